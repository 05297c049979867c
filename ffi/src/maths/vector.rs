//! `cogl_vector3_*`: three floats in the caller's memory.

use std::ffi::c_void;

use mullion::glam::Vec3;

use crate::abi::{Array, Out, Stored, gtype};

impl Stored for Vec3 {
    type Layout = [f32; 3];

    fn load(floats: &[f32; 3]) -> Self {
        Self::from(*floats)
    }

    fn store(self) -> [f32; 3] {
        self.into()
    }
}

by_pointer!(Vec3);

entry!(
    fn cogl_vector3_init(vector: Out<Vec3>, x: f32, y: f32, z: f32) {
        vector.set(Vec3::new(x, y, z));
    }

    fn cogl_vector3_init_zero(vector: Out<Vec3>) {
        vector.set(Vec3::ZERO);
    }

    fn cogl_vector3_equal(a: Array<c_void>, b: Array<c_void>) -> bool {
        a.take_as::<f32>(3)? == b.take_as::<f32>(3)?
    }

    fn cogl_vector3_equal_with_epsilon(a: Vec3, b: Vec3, epsilon: f32) -> bool {
        (a - b).abs().cmplt(Vec3::splat(epsilon)).all()
    }

    fn cogl_vector3_copy(vector: Option<Vec3>) -> Option<*mut [f32; 3]> {
        vector.map(|vector| gtype::boxed(vector.store()))
    }

    fn cogl_vector3_free(vector: *mut [f32; 3]) {
        // SAFETY: the caller gives up a copy.
        unsafe { gtype::unbox(vector) }
    }

    fn cogl_vector3_invert(vector: Out<Vec3>) {
        vector.update(|old| -old);
    }

    fn cogl_vector3_add(result: Out<Vec3>, a: Vec3, b: Vec3) {
        result.set(a + b);
    }

    fn cogl_vector3_subtract(result: Out<Vec3>, a: Vec3, b: Vec3) {
        result.set(a - b);
    }

    fn cogl_vector3_multiply_scalar(vector: Out<Vec3>, scalar: f32) {
        vector.update(|old| old * scalar);
    }

    fn cogl_vector3_divide_scalar(vector: Out<Vec3>, scalar: f32) {
        vector.update(|old| old / scalar);
    }

    fn cogl_vector3_normalize(vector: Out<Vec3>) {
        vector.update(|old| old.normalize_or(old));
    }

    fn cogl_vector3_magnitude(vector: Vec3) -> f32 {
        vector.length()
    }

    fn cogl_vector3_cross_product(result: Out<Vec3>, a: Vec3, b: Vec3) {
        result.set(a.cross(b));
    }

    fn cogl_vector3_dot_product(a: Vec3, b: Vec3) -> f32 {
        a.dot(b)
    }

    fn cogl_vector3_distance(a: Vec3, b: Vec3) -> f32 {
        a.distance(b)
    }
);
