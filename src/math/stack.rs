//! A stack of transforms, for walking a scene graph.

use glam::{Mat4, Quat, Vec3};

use super::Euler;
use crate::error::{Error, Result};

/// A current matrix, and the ones saved beneath it. Each operation multiplies on the right, so it
/// applies to the model before those that came earlier.
///
/// ```
/// use mullion::{glam::Vec3, math::MatrixStack};
///
/// let mut stack = MatrixStack::new();
/// let parent = stack.entry();
/// stack.push();
/// stack.translate(Vec3::new(3.0, 4.0, 0.0));
/// assert_eq!(parent.translation_to(&stack.entry()), Some(Vec3::new(3.0, 4.0, 0.0)));
/// stack.pop()?;
/// assert!(stack.entry().is_identity());
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[doc(alias = "CoglMatrixStack")]
pub struct MatrixStack {
    top: Mat4,
    saved: Vec<Mat4>,
}

impl MatrixStack {
    /// A stack that holds the identity.
    #[doc(alias = "cogl_matrix_stack_new")]
    pub fn new() -> Self {
        Self::default()
    }

    /// Saves the current matrix.
    #[doc(alias = "cogl_matrix_stack_push")]
    #[inline]
    pub fn push(&mut self) {
        self.saved.push(self.top);
    }

    /// Restores the matrix last saved.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if none is saved.
    #[doc(alias = "cogl_matrix_stack_pop")]
    #[inline]
    pub fn pop(&mut self) -> Result<()> {
        let unbalanced = || Error::invalid("a matrix was popped with none pushed");
        self.top = self.saved.pop().ok_or_else(unbalanced)?;
        Ok(())
    }

    /// The current matrix.
    #[doc(alias = "cogl_matrix_stack_get")]
    #[inline]
    pub fn matrix(&self) -> Mat4 {
        self.top
    }

    /// The current matrix's inverse, if it has one.
    #[doc(alias = "cogl_matrix_stack_get_inverse")]
    pub fn inverse(&self) -> Option<Mat4> {
        self.top.try_inverse()
    }

    /// The current transform, to keep and compare.
    #[doc(alias = "cogl_matrix_stack_get_entry")]
    pub fn entry(&self) -> MatrixEntry {
        MatrixEntry(self.top)
    }

    /// Replaces the current matrix: with the identity, say, or a projection from [`math`](super).
    #[doc(alias("cogl_matrix_stack_set", "cogl_matrix_stack_load_identity"))]
    #[doc(alias("cogl_matrix_stack_frustum", "cogl_matrix_stack_perspective"))]
    #[doc(alias = "cogl_matrix_stack_orthographic")]
    #[inline]
    pub fn set(&mut self, matrix: Mat4) {
        self.top = matrix;
    }

    /// Multiplies by `matrix`.
    #[doc(alias = "cogl_matrix_stack_multiply")]
    #[inline]
    pub fn multiply(&mut self, matrix: Mat4) {
        self.top *= matrix;
    }

    /// Moves the model.
    #[doc(alias = "cogl_matrix_stack_translate")]
    #[inline]
    pub fn translate(&mut self, offset: Vec3) {
        self.top.w_axis = self.top * offset.extend(1.0);
    }

    /// Scales the model.
    #[doc(alias = "cogl_matrix_stack_scale")]
    #[inline]
    pub fn scale(&mut self, factors: Vec3) {
        self.top.x_axis *= factors.x;
        self.top.y_axis *= factors.y;
        self.top.z_axis *= factors.z;
    }

    /// Turns the model about `axis`, by the right-hand rule.
    #[doc(alias = "cogl_matrix_stack_rotate")]
    pub fn rotate(&mut self, degrees: f32, axis: Vec3) {
        self.multiply(super::rotation(degrees, axis));
    }

    /// Turns the model by a unit quaternion.
    #[doc(alias = "cogl_matrix_stack_rotate_quaternion")]
    pub fn rotate_quat(&mut self, rotation: Quat) {
        self.multiply(Mat4::from_quat(rotation));
    }

    /// Turns the model by Euler angles.
    #[doc(alias = "cogl_matrix_stack_rotate_euler")]
    pub fn rotate_euler(&mut self, rotation: Euler) {
        self.multiply(rotation.to_matrix());
    }
}

/// The transform that a [`MatrixStack`] held at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("CoglMatrixEntry", "cogl_matrix_entry_equal"))]
pub struct MatrixEntry(Mat4);

impl MatrixEntry {
    /// The transform as a matrix.
    #[doc(alias = "cogl_matrix_entry_get")]
    pub fn matrix(&self) -> Mat4 {
        self.0
    }

    /// Whether it moves nothing.
    #[doc(alias = "cogl_matrix_entry_is_identity")]
    pub fn is_identity(&self) -> bool {
        self.0 == Mat4::IDENTITY
    }

    /// The translation that leads from this transform to `other`, if nothing else differs.
    #[doc(alias = "cogl_matrix_entry_calculate_translation")]
    pub fn translation_to(&self, other: &Self) -> Option<Vec3> {
        let (from, to) = (self.0, other.0);
        if (from.x_axis, from.y_axis, from.z_axis) != (to.x_axis, to.y_axis, to.z_axis) {
            return None;
        }
        let offset = from.try_inverse()? * (to.w_axis - from.w_axis);
        (offset.w.abs() < 1e-4).then(|| offset.truncate())
    }
}
