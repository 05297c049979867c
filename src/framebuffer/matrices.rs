//! A framebuffer's model-view stack and projection.

use std::cell::RefMut;

use glam::{Mat4, Quat, Vec3};

use super::Framebuffer;
use crate::{
    error::Result,
    math::{self, Euler, MatrixStack, Rect},
};

/// Matrices. Each transform applies to the model before those that came earlier.
impl Framebuffer {
    #[inline]
    fn stack(&self) -> RefMut<'_, MatrixStack> {
        RefMut::map(self.0.state.borrow_mut(), |state| &mut state.modelview)
    }

    /// Saves the model-view matrix.
    #[doc(alias = "cogl_framebuffer_push_matrix")]
    #[inline]
    pub fn push_matrix(&self) {
        self.stack().push();
    }

    /// Restores the model-view matrix last saved.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`](crate::Error::Invalid) if none is saved.
    #[doc(alias = "cogl_framebuffer_pop_matrix")]
    #[inline]
    pub fn pop_matrix(&self) -> Result<()> {
        self.stack().pop()
    }

    /// The model-view matrix.
    #[doc(alias = "cogl_framebuffer_get_modelview_matrix")]
    #[inline]
    pub fn modelview(&self) -> Mat4 {
        self.stack().matrix()
    }

    /// Replaces the model-view matrix.
    #[doc(alias("cogl_framebuffer_set_modelview_matrix", "cogl_framebuffer_identity_matrix"))]
    #[inline]
    pub fn set_modelview(&self, matrix: Mat4) {
        self.stack().set(matrix);
    }

    /// Multiplies the model-view matrix by `matrix`.
    #[doc(alias = "cogl_framebuffer_transform")]
    #[inline]
    pub fn transform(&self, matrix: Mat4) {
        self.stack().multiply(matrix);
    }

    /// Moves the model.
    #[doc(alias = "cogl_framebuffer_translate")]
    #[inline]
    pub fn translate(&self, x: f32, y: f32, z: f32) {
        self.stack().translate(Vec3::new(x, y, z));
    }

    /// Scales the model.
    #[doc(alias = "cogl_framebuffer_scale")]
    #[inline]
    pub fn scale(&self, x: f32, y: f32, z: f32) {
        self.stack().scale(Vec3::new(x, y, z));
    }

    /// Turns the model about `axis`, by the right-hand rule.
    #[doc(alias = "cogl_framebuffer_rotate")]
    pub fn rotate(&self, degrees: f32, axis: impl Into<Vec3>) {
        let axis = axis.into();
        self.stack().rotate(degrees, axis);
    }

    /// Turns the model by a unit quaternion.
    #[doc(alias = "cogl_framebuffer_rotate_quaternion")]
    pub fn rotate_quat(&self, rotation: Quat) {
        self.stack().rotate_quat(rotation);
    }

    /// Turns the model by Euler angles.
    #[doc(alias = "cogl_framebuffer_rotate_euler")]
    pub fn rotate_euler(&self, rotation: Euler) {
        self.stack().rotate_euler(rotation);
    }

    /// The projection matrix.
    #[doc(alias = "cogl_framebuffer_get_projection_matrix")]
    pub fn projection(&self) -> Mat4 {
        self.0.state.borrow().projection
    }

    /// Replaces the projection matrix, with one from [`math`] for instance.
    #[doc(alias("cogl_framebuffer_set_projection_matrix", "cogl_framebuffer_orthographic"))]
    #[doc(alias("cogl_framebuffer_perspective", "cogl_framebuffer_frustum"))]
    pub fn set_projection(&self, matrix: Mat4) {
        self.0.state.borrow_mut().projection = matrix;
    }

    /// Sets the projection so that a unit is a pixel, from the top left of the present viewport.
    pub fn use_pixel_coordinates(&self) {
        let viewport = self.viewport();
        let view = Rect::new(0.0, 0.0, viewport.width.max(1) as f32, viewport.height.max(1) as f32);
        self.set_projection(math::orthographic(view, -1.0, 1.0));
    }
}
