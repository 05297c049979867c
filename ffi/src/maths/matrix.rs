//! `CoglMatrix`: sixteen floats in the caller's memory, column by column.

use std::{ffi::c_void, ptr::NonNull};

use mullion::{
    Rect,
    glam::{Mat4, Quat, Vec3, Vec4},
    math::{self, Euler, MatrixStack},
};

use crate::abi::{Array, GType, Out, Result, Stored, count, gtype, length, misuse, value::ULong};

c_struct! {
    struct CoglMatrix {
        xx: f32, yx: f32, zx: f32, wx: f32, xy: f32, yy: f32, zy: f32, wy: f32,
        xz: f32, yz: f32, zz: f32, wz: f32, xw: f32, yw: f32, zw: f32, ww: f32,
        private_floats: [f32; 16], private_words: [ULong; 3],
    }
}

impl Stored for Mat4 {
    type Layout = CoglMatrix;

    #[inline]
    fn load(matrix: &CoglMatrix) -> Self {
        // SAFETY: the struct starts with sixteen floats.
        Self::from_cols_array(unsafe { &*std::ptr::from_ref(matrix).cast() })
    }

    #[inline]
    #[rustfmt::skip]
    fn store(self) -> CoglMatrix {
        let [xx, yx, zx, wx, xy, yy, zy, wy, xz, yz, zz, wz, xw, yw, zw, ww] = self.to_cols_array();
        CoglMatrix {
            xx, yx, zx, wx, xy, yy, zy, wy, xz, yz, zz, wz, xw, yw, zw, ww,
            private_floats: [0.0; 16], private_words: [ULong(0); 3],
        }
    }
}

by_pointer!(Mat4);

/// Stores the inverse, or the identity if there is none, and says which.
pub fn invert(matrix: Mat4, into: &Out<Mat4>) -> bool {
    let mut stack = MatrixStack::new();
    stack.set(matrix);
    let inverse = stack.inverse();
    into.set(inverse.unwrap_or(Mat4::IDENTITY));
    inverse.is_some()
}

fn multiply(matrix: &Out<Mat4>, by: Mat4) {
    matrix.update(|old| old * by);
}

/// Transforms points of `size_in` floats to points of `size_out`, which may be in the same place.
fn map_points(
    matrix: Mat4,
    (size_in, stride_in, points_in): (i32, usize, *const c_void),
    (size_out, stride_out, points_out): (usize, usize, *mut c_void),
    points: i32,
) -> Result<()> {
    let (size_in, points) = (count(size_in)?, length(points) as usize);
    if !(2..=size_out).contains(&size_in) {
        return Err(misuse(format!("points have 2 to {size_out} components, not {size_in}")));
    }
    if points > 0 && (points_in.is_null() || points_out.is_null()) {
        return Err(misuse("an array is NULL"));
    }
    for index in 0..points {
        let mut point = Vec4::W;
        // SAFETY: the caller of the entry point has this many points, this far apart.
        unsafe {
            let from = points_in.byte_add(index * stride_in);
            from.copy_to_nonoverlapping((&raw mut point).cast(), size_in * size_of::<f32>());
            point = matrix * point;
            let to = points_out.byte_add(index * stride_out);
            to.copy_from_nonoverlapping((&raw const point).cast(), size_out * size_of::<f32>());
        }
    }
    Ok(())
}

pub fn print(matrix: Mat4) {
    for [a, b, c, d] in matrix.transpose().to_cols_array_2d() {
        println!("\t{a:.6} {b:.6} {c:.6} {d:.6}");
    }
}

entry!(
    fn cogl_matrix_get_gtype() -> GType {
        once!(gtype::register_boxed::<CoglMatrix>(c"CoglMatrix"))
    }

    fn cogl_gtype_matrix_get_type() -> GType {
        cogl_matrix_get_gtype()?
    }

    fn cogl_matrix_copy(matrix: Option<Mat4>) -> Option<*mut CoglMatrix> {
        matrix.map(|matrix| gtype::boxed(matrix.store()))
    }

    fn cogl_matrix_free(matrix: *mut CoglMatrix) {
        // SAFETY: the caller gives up a copy.
        unsafe { gtype::unbox(matrix) }
    }

    fn cogl_matrix_init_identity(matrix: Out<Mat4>) {
        matrix.set(Mat4::IDENTITY);
    }

    fn cogl_matrix_init_translation(matrix: Out<Mat4>, x: f32, y: f32, z: f32) {
        matrix.set(Mat4::from_translation(Vec3::new(x, y, z)));
    }

    fn cogl_matrix_init_from_array(matrix: Out<Mat4>, array: Array<f32>) {
        matrix.set(Mat4::from_cols_slice(array.take(16)?));
    }

    fn cogl_matrix_init_from_quaternion(matrix: Out<Mat4>, quaternion: Quat) {
        matrix.set(Mat4::from_quat(quaternion.normalize()));
    }

    fn cogl_matrix_init_from_euler(matrix: Out<Mat4>, euler: Euler) {
        matrix.set(euler.to_matrix());
    }

    fn cogl_matrix_get_array(matrix: *const CoglMatrix) -> *const f32 {
        NonNull::new(matrix.cast_mut()).ok_or_else(|| misuse("`matrix` is NULL"))?;
        matrix.cast()
    }

    fn cogl_matrix_multiply(result: Out<Mat4>, a: Mat4, b: Mat4) {
        result.set(a * b);
    }

    fn cogl_matrix_rotate(matrix: Out<Mat4>, angle: f32, x: f32, y: f32, z: f32) {
        multiply(&matrix, math::rotation(angle, Vec3::new(x, y, z)));
    }

    fn cogl_matrix_rotate_quaternion(matrix: Out<Mat4>, quaternion: Quat) {
        multiply(&matrix, Mat4::from_quat(quaternion.normalize()));
    }

    fn cogl_matrix_rotate_euler(matrix: Out<Mat4>, euler: Euler) {
        multiply(&matrix, euler.to_matrix());
    }

    fn cogl_matrix_translate(matrix: Out<Mat4>, x: f32, y: f32, z: f32) {
        matrix.update(|old| Mat4 { w_axis: old * Vec4::new(x, y, z, 1.0), ..old });
    }

    fn cogl_matrix_scale(matrix: Out<Mat4>, x: f32, y: f32, z: f32) {
        multiply(&matrix, Mat4::from_diagonal(Vec4::new(x, y, z, 1.0)));
    }

    fn cogl_matrix_transpose(matrix: Out<Mat4>) {
        matrix.update(|old| old.transpose());
    }

    /// Cogl 1.22 turns by the camera's rotation where `gluLookAt` turns by its inverse. Programs
    /// have been tuned to that picture, so this does the same.
    fn cogl_matrix_look_at(
        matrix: Out<Mat4>,
        eye_x: f32,
        eye_y: f32,
        eye_z: f32,
        object_x: f32,
        object_y: f32,
        object_z: f32,
        up_x: f32,
        up_y: f32,
        up_z: f32,
    ) {
        let eye = Vec3::new(eye_x, eye_y, eye_z);
        let back = (eye - Vec3::new(object_x, object_y, object_z)).normalize_or_zero();
        let right = Vec3::new(up_x, up_y, up_z).cross(back).normalize_or_zero();
        let [x, y, z] = [right, back.cross(right), back].map(|axis| axis.extend(0.0));
        multiply(&matrix, Mat4::from_cols(x, y, z, Vec4::W) * Mat4::from_translation(-eye));
    }

    fn cogl_matrix_frustum(
        matrix: Out<Mat4>,
        left: f32,
        right: f32,
        bottom: f32,
        top: f32,
        z_near: f32,
        z_far: f32,
    ) {
        multiply(&matrix, math::frustum(left, right, bottom, top, z_near, z_far));
    }

    fn cogl_matrix_perspective(
        matrix: Out<Mat4>,
        fov_y: f32,
        aspect: f32,
        z_near: f32,
        z_far: f32,
    ) {
        multiply(&matrix, math::perspective(fov_y, aspect, z_near, z_far));
    }

    fn cogl_matrix_orthographic(
        matrix: Out<Mat4>,
        x1: f32,
        y1: f32,
        x2: f32,
        y2: f32,
        z_near: f32,
        z_far: f32,
    ) {
        multiply(&matrix, math::orthographic(Rect::new(x1, y1, x2, y2), z_near, z_far));
    }

    fn cogl_matrix_ortho(
        matrix: Out<Mat4>,
        left: f32,
        right: f32,
        bottom: f32,
        top: f32,
        z_near: f32,
        z_far: f32,
    ) {
        cogl_matrix_orthographic(matrix, left, top, right, bottom, z_near, z_far)?;
    }

    /// Spreads `width` by `height` units, from the top left, over the frustum's section at `z_2d`.
    fn cogl_matrix_view_2d_in_frustum(
        matrix: Out<Mat4>,
        left: f32,
        right: f32,
        bottom: f32,
        top: f32,
        z_near: f32,
        z_2d: f32,
        width: f32,
        height: f32,
    ) {
        let [left, right, bottom, top] = [left, right, bottom, top].map(|at| at / z_near * z_2d);
        let (across, down) = ((right - left) / width, (top - bottom) / height);
        let scale = Mat4::from_diagonal(Vec4::new(across, -down, across, 1.0));
        multiply(&matrix, Mat4 { w_axis: Vec4::new(left, top, -z_2d, 1.0), ..scale });
    }

    fn cogl_matrix_view_2d_in_perspective(
        matrix: Out<Mat4>,
        fov_y: f32,
        aspect: f32,
        z_near: f32,
        z_2d: f32,
        width: f32,
        height: f32,
    ) {
        let top = z_near * (fov_y.to_radians() / 2.0).tan();
        let side = top * aspect;
        cogl_matrix_view_2d_in_frustum(
            matrix, -side, side, -top, top, z_near, z_2d, width, height,
        )?;
    }

    fn cogl_matrix_equal(a: Array<c_void>, b: Array<c_void>) -> bool {
        a.take_as::<f32>(16)? == b.take_as::<f32>(16)?
    }

    fn cogl_matrix_is_identity(matrix: Mat4) -> bool {
        matrix == Mat4::IDENTITY
    }

    fn cogl_matrix_get_inverse(matrix: Mat4, inverse: Out<Mat4>) -> bool {
        invert(matrix, &inverse)
    }

    fn cogl_matrix_transform_point(
        matrix: Mat4,
        x: Out<f32>,
        y: Out<f32>,
        z: Out<f32>,
        w: Out<f32>,
    ) {
        let places = [x, y, z, w];
        let point = matrix * Vec4::from(places.each_ref().map(Out::get));
        places.iter().zip(point.to_array()).for_each(|(place, value)| place.set(value));
    }

    fn cogl_matrix_transform_points(
        matrix: Mat4,
        n_components: i32,
        stride_in: usize,
        points_in: *const c_void,
        stride_out: usize,
        points_out: *mut c_void,
        n_points: i32,
    ) {
        let from = (n_components, stride_in, points_in);
        map_points(matrix, from, (3, stride_out, points_out), n_points)?;
    }

    fn cogl_matrix_project_points(
        matrix: Mat4,
        n_components: i32,
        stride_in: usize,
        points_in: *const c_void,
        stride_out: usize,
        points_out: *mut c_void,
        n_points: i32,
    ) {
        let from = (n_components, stride_in, points_in);
        map_points(matrix, from, (4, stride_out, points_out), n_points)?;
    }

    fn cogl_debug_matrix_print(matrix: Mat4) {
        print(matrix);
    }
);
