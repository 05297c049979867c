//! `CoglQuaternion` and `CoglEuler`, in the caller's memory. Angles are in degrees.

use std::ffi::c_void;

use mullion::{
    glam::{Mat4, Quat, Vec3},
    math::{self, Euler},
};

use crate::abi::{Array, GType, Out, Stored, gtype};

c_struct! {
    struct CoglQuaternion { w: f32, x: f32, y: f32, z: f32, private_padding: [f32; 4] }
    struct CoglEuler { heading: f32, pitch: f32, roll: f32, private_padding: [f32; 5] }
}

const fn quaternion(w: f32, x: f32, y: f32, z: f32) -> CoglQuaternion {
    CoglQuaternion { w, x, y, z, private_padding: [0.0; 4] }
}

impl Stored for Quat {
    type Layout = CoglQuaternion;

    fn load(from: &CoglQuaternion) -> Self {
        Self::from_xyzw(from.x, from.y, from.z, from.w)
    }

    fn store(self) -> CoglQuaternion {
        quaternion(self.w, self.x, self.y, self.z)
    }
}

impl Stored for Euler {
    type Layout = CoglEuler;

    fn load(from: &CoglEuler) -> Self {
        Self::new(from.heading, from.pitch, from.roll)
    }

    fn store(self) -> CoglEuler {
        let Self { heading, pitch, roll } = self;
        CoglEuler { heading, pitch, roll, private_padding: [0.0; 5] }
    }
}

by_pointer!(Quat, Euler);

fn about(axis: Vec3, degrees: f32) -> Quat {
    axis.try_normalize()
        .map_or(Quat::IDENTITY, |it| Quat::from_axis_angle(it, degrees.to_radians()))
}

entry!(
    fn cogl_euler_get_gtype() -> GType {
        once!(gtype::register_boxed::<CoglEuler>(c"CoglEuler"))
    }

    fn cogl_euler_init(euler: Out<Euler>, heading: f32, pitch: f32, roll: f32) {
        euler.set(Euler::new(heading, pitch, roll));
    }

    fn cogl_euler_init_from_matrix(euler: Out<Euler>, matrix: Mat4) {
        euler.set(Euler::from_matrix(&matrix));
    }

    fn cogl_euler_init_from_quaternion(euler: Out<Euler>, quaternion: Quat) {
        euler.set(Euler::from_quat(quaternion));
    }

    fn cogl_euler_equal(a: Array<c_void>, b: Array<c_void>) -> bool {
        a.take_as::<f32>(3)? == b.take_as::<f32>(3)?
    }

    fn cogl_euler_copy(euler: Option<Euler>) -> Option<*mut CoglEuler> {
        euler.map(|euler| gtype::boxed(euler.store()))
    }

    fn cogl_euler_free(euler: *mut CoglEuler) {
        // SAFETY: the caller gives up a copy.
        unsafe { gtype::unbox(euler) }
    }

    fn cogl_quaternion_get_gtype() -> GType {
        once!(gtype::register_boxed::<CoglQuaternion>(c"CoglQuaternion"))
    }

    fn cogl_quaternion_init(quaternion: Out<Quat>, angle: f32, x: f32, y: f32, z: f32) {
        quaternion.set(about(Vec3::new(x, y, z), angle));
    }

    fn cogl_quaternion_init_from_angle_vector(quaternion: Out<Quat>, angle: f32, axis: Vec3) {
        quaternion.set(about(axis, angle));
    }

    fn cogl_quaternion_init_identity(quaternion: Out<Quat>) {
        quaternion.set(Quat::IDENTITY);
    }

    fn cogl_quaternion_init_from_array(quaternion: Out<Quat>, array: Array<f32>) {
        let wxyz = array.take(4)?;
        quaternion.set(Quat::from_xyzw(wxyz[1], wxyz[2], wxyz[3], wxyz[0]));
    }

    fn cogl_quaternion_init_from_x_rotation(quaternion: Out<Quat>, angle: f32) {
        quaternion.set(about(Vec3::X, angle));
    }

    fn cogl_quaternion_init_from_y_rotation(quaternion: Out<Quat>, angle: f32) {
        quaternion.set(about(Vec3::Y, angle));
    }

    fn cogl_quaternion_init_from_z_rotation(quaternion: Out<Quat>, angle: f32) {
        quaternion.set(about(Vec3::Z, angle));
    }

    fn cogl_quaternion_init_from_euler(quaternion: Out<Quat>, euler: Euler) {
        quaternion.set(euler.to_quat());
    }

    fn cogl_quaternion_init_from_quaternion(quaternion: Out<Quat>, source: Quat) {
        quaternion.set(source);
    }

    fn cogl_quaternion_init_from_matrix(quaternion: Out<Quat>, matrix: Mat4) {
        quaternion.set(Quat::from_mat4(&matrix));
    }

    fn cogl_quaternion_equal(a: Array<c_void>, b: Array<c_void>) -> bool {
        a.take_as::<f32>(4)? == b.take_as::<f32>(4)?
    }

    fn cogl_quaternion_copy(quaternion: Option<Quat>) -> Option<*mut CoglQuaternion> {
        quaternion.map(|quaternion| gtype::boxed(quaternion.store()))
    }

    fn cogl_quaternion_free(quaternion: *mut CoglQuaternion) {
        // SAFETY: the caller gives up a copy.
        unsafe { gtype::unbox(quaternion) }
    }

    fn cogl_quaternion_get_rotation_angle(quaternion: Quat) -> f32 {
        quaternion.to_axis_angle().1.to_degrees()
    }

    fn cogl_quaternion_get_rotation_axis(quaternion: Quat, axis: Out<Vec3>) {
        axis.set(quaternion.to_axis_angle().0);
    }

    fn cogl_quaternion_normalize(quaternion: Out<Quat>) {
        quaternion.update(Quat::normalize);
    }

    fn cogl_quaternion_dot_product(a: Quat, b: Quat) -> f32 {
        a.dot(b)
    }

    fn cogl_quaternion_invert(quaternion: Out<Quat>) {
        quaternion.update(Quat::conjugate);
    }

    fn cogl_quaternion_multiply(result: Out<Quat>, left: Quat, right: Quat) {
        result.set(left * right);
    }

    fn cogl_quaternion_pow(quaternion: Out<Quat>, exponent: f32) {
        quaternion.update(|old| math::quat_pow(old, exponent));
    }

    fn cogl_quaternion_slerp(result: Out<Quat>, a: Quat, b: Quat, t: f32) {
        result.set(a.slerp(b, t));
    }

    fn cogl_quaternion_nlerp(result: Out<Quat>, a: Quat, b: Quat, t: f32) {
        result.set(a.lerp(b, t));
    }

    fn cogl_quaternion_squad(result: Out<Quat>, prev: Quat, a: Quat, b: Quat, next: Quat, t: f32) {
        result.set(math::squad(prev, a, b, next, t));
    }

    fn cogl_get_static_identity_quaternion() -> *const CoglQuaternion {
        static IDENTITY: CoglQuaternion = quaternion(1.0, 0.0, 0.0, 0.0);
        &raw const IDENTITY
    }

    fn cogl_get_static_zero_quaternion() -> *const CoglQuaternion {
        static ZERO: CoglQuaternion = quaternion(0.0, 0.0, 0.0, 0.0);
        &raw const ZERO
    }
);
