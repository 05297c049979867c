//! What Cogl's maths has beyond [`glam`], whose vectors, quaternions and matrices Mullion uses.
//!
//! Angles are in degrees here, as in Cogl; `glam`'s are in radians.

mod euler;
mod polygon;
mod rect;
mod stack;

use std::ops::Range;

pub use euler::Euler;
use glam::{Mat4, Quat, Vec3, Vec4};
pub(crate) use polygon::{convex_triangles, edges};
pub use rect::Rect;
pub(crate) use rect::RegionExt;
pub use stack::{MatrixEntry, MatrixStack};

/// A parallel projection that puts `view`'s first corner at the top left of the viewport and its
/// second at the bottom right. `near` and `far` are distances along negative z.
#[doc(alias = "cogl_matrix_orthographic")]
pub fn orthographic(view: Rect, near: f32, far: f32) -> Mat4 {
    let (low, high) = (Vec3::new(view.x1, view.y2, -near), Vec3::new(view.x2, view.y1, -far));
    let size = high - low;
    let mut matrix = Mat4::from_scale(2.0 / size);
    matrix.w_axis = (-(high + low) / size).extend(1.0);
    matrix
}

/// A perspective projection whose side planes cross the near plane at the given coordinates.
#[doc(alias = "cogl_matrix_frustum")]
pub fn frustum(left: f32, right: f32, bottom: f32, top: f32, near: f32, far: f32) -> Mat4 {
    let (width, height, depth) = (right - left, top - bottom, far - near);
    Mat4::from_cols(
        Vec4::X * (2.0 * near / width),
        Vec4::Y * (2.0 * near / height),
        Vec4::new((right + left) / width, (top + bottom) / height, -(far + near) / depth, -1.0),
        Vec4::Z * (-2.0 * far * near / depth),
    )
}

/// A perspective projection from a vertical field of view in degrees, and width over height.
#[doc(alias = "cogl_matrix_perspective")]
pub fn perspective(fov_y: f32, aspect: f32, near: f32, far: f32) -> Mat4 {
    let top = near * (fov_y.to_radians() / 2.0).tan();
    frustum(-top * aspect, top * aspect, -top, top, near, far)
}

/// A right-handed rotation about `axis`, which need not be normalised. A zero axis rotates nothing.
#[doc(alias = "cogl_matrix_rotate")]
pub fn rotation(degrees: f32, axis: Vec3) -> Mat4 {
    let Some(axis) = axis.try_normalize() else { return Mat4::IDENTITY };
    // Exact quarter turns keep rectangles aligned with the screen, so that they clip cheaply.
    let (sin, cos) = match degrees.rem_euclid(360.0) {
        90.0 => (1.0, 0.0),
        180.0 => (0.0, -1.0),
        270.0 => (-1.0, 0.0),
        other => other.to_radians().sin_cos(),
    };
    let turn = |v: Vec3| {
        let along = axis * axis.dot(v);
        (along + (v - along) * cos + axis.cross(v) * sin).extend(0.0)
    };
    Mat4::from_cols(turn(Vec3::X), turn(Vec3::Y), turn(Vec3::Z), Vec4::W)
}

/// A unit quaternion's rotation, `exponent` times over.
#[doc(alias = "cogl_quaternion_pow")]
pub fn quat_pow(rotation: Quat, exponent: f32) -> Quat {
    let (axis, angle) = rotation.to_axis_angle();
    Quat::from_axis_angle(axis, angle * exponent)
}

/// Spherical quadrangle interpolation, in Cogl's argument order: the curve runs from `a` at `t = 0`
/// to `b` at `t = 1`, drawn towards `previous` and `next` in between.
#[doc(alias = "cogl_quaternion_squad")]
pub fn squad(previous: Quat, a: Quat, b: Quat, next: Quat, t: f32) -> Quat {
    a.slerp(b, t).slerp(previous.slerp(next, t), 2.0 * t * (1.0 - t))
}

/// The least range that holds all that is in either.
pub(crate) fn hull(a: Range<usize>, b: Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (_, true) => a,
        (true, _) => b,
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}
