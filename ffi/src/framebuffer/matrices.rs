//! A framebuffer's model-view and projection matrices.

use mullion::{
    Rect,
    glam::{Mat4, Quat},
    math::{self, Euler},
};

use super::Framebuffer;
use crate::abi::{Obj, Out};

entry!(
    fn cogl_framebuffer_push_matrix(framebuffer: &Obj<Framebuffer>) {
        framebuffer.set(mullion::Framebuffer::push_matrix)?;
    }

    fn cogl_framebuffer_pop_matrix(framebuffer: &Obj<Framebuffer>) {
        framebuffer.change(mullion::Framebuffer::pop_matrix)?;
    }

    fn cogl_framebuffer_identity_matrix(framebuffer: &Obj<Framebuffer>) {
        cogl_framebuffer_set_modelview_matrix(framebuffer, Mat4::IDENTITY)?;
    }

    fn cogl_framebuffer_scale(framebuffer: &Obj<Framebuffer>, x: f32, y: f32, z: f32) {
        framebuffer.set(move |core| core.scale(x, y, z))?;
    }

    fn cogl_framebuffer_translate(framebuffer: &Obj<Framebuffer>, x: f32, y: f32, z: f32) {
        framebuffer.set(move |core| core.translate(x, y, z))?;
    }

    fn cogl_framebuffer_rotate(framebuffer: &Obj<Framebuffer>, angle: f32, x: f32, y: f32, z: f32) {
        framebuffer.set(move |core| core.rotate(angle, [x, y, z]))?;
    }

    fn cogl_framebuffer_rotate_quaternion(framebuffer: &Obj<Framebuffer>, quaternion: Quat) {
        framebuffer.set(move |core| core.rotate_quat(quaternion.normalize()))?;
    }

    fn cogl_framebuffer_rotate_euler(framebuffer: &Obj<Framebuffer>, euler: Euler) {
        framebuffer.set(move |core| core.rotate_euler(euler))?;
    }

    fn cogl_framebuffer_transform(framebuffer: &Obj<Framebuffer>, matrix: Mat4) {
        framebuffer.set(move |core| core.transform(matrix))?;
    }

    fn cogl_framebuffer_set_modelview_matrix(framebuffer: &Obj<Framebuffer>, matrix: Mat4) {
        framebuffer.set(move |core| core.set_modelview(matrix))?;
    }

    fn cogl_framebuffer_get_modelview_matrix(framebuffer: &Obj<Framebuffer>, matrix: Out<Mat4>) {
        matrix.set(framebuffer.get(mullion::Framebuffer::modelview)?);
    }

    fn cogl_framebuffer_set_projection_matrix(framebuffer: &Obj<Framebuffer>, matrix: Mat4) {
        framebuffer.set(move |core| core.set_projection(matrix))?;
    }

    fn cogl_framebuffer_get_projection_matrix(framebuffer: &Obj<Framebuffer>, matrix: Out<Mat4>) {
        matrix.set(framebuffer.get(mullion::Framebuffer::projection)?);
    }

    fn cogl_framebuffer_perspective(
        framebuffer: &Obj<Framebuffer>,
        fov_y: f32,
        aspect: f32,
        z_near: f32,
        z_far: f32,
    ) {
        let matrix = math::perspective(fov_y, aspect, z_near, z_far);
        cogl_framebuffer_set_projection_matrix(framebuffer, matrix)?;
    }

    fn cogl_framebuffer_frustum(
        framebuffer: &Obj<Framebuffer>,
        left: f32,
        right: f32,
        bottom: f32,
        top: f32,
        z_near: f32,
        z_far: f32,
    ) {
        let matrix = math::frustum(left, right, bottom, top, z_near, z_far);
        cogl_framebuffer_set_projection_matrix(framebuffer, matrix)?;
    }

    fn cogl_framebuffer_orthographic(
        framebuffer: &Obj<Framebuffer>,
        x1: f32,
        y1: f32,
        x2: f32,
        y2: f32,
        z_near: f32,
        z_far: f32,
    ) {
        let matrix = math::orthographic(Rect::new(x1, y1, x2, y2), z_near, z_far);
        cogl_framebuffer_set_projection_matrix(framebuffer, matrix)?;
    }
);
