//! The matrices, viewport, clips and pixels of the current framebuffer.

use mullion::{Color, glam::Mat4};

use super::stacks::{STATE, current_framebuffer, draw_framebuffer as current};
use crate::{
    abi::{ArrayMut, Obj, Out, misuse, value::ULong, value::set_optional},
    context,
    enums::{CoglPixelFormat, CoglReadPixelsFlags},
    framebuffer::{Framebuffer, Target, draw::*, matrices::*, state::*},
    primitive::{Primitive, cogl_framebuffer_push_primitive_clip},
};

forward! {
    fn cogl_push_matrix() = cogl_framebuffer_push_matrix on current();
    fn cogl_pop_matrix() = cogl_framebuffer_pop_matrix on current();
    fn cogl_scale(x: f32, y: f32, z: f32) = cogl_framebuffer_scale on current();
    fn cogl_translate(x: f32, y: f32, z: f32) = cogl_framebuffer_translate on current();
    fn cogl_rotate(angle: f32, x: f32, y: f32, z: f32) = cogl_framebuffer_rotate on current();
    fn cogl_transform(matrix: Mat4) = cogl_framebuffer_transform on current();
    fn cogl_get_modelview_matrix(matrix: Out<Mat4>)
        = cogl_framebuffer_get_modelview_matrix on current();
    fn cogl_set_modelview_matrix(matrix: Mat4) = cogl_framebuffer_set_modelview_matrix on current();
    fn cogl_get_projection_matrix(matrix: Out<Mat4>)
        = cogl_framebuffer_get_projection_matrix on current();
    fn cogl_set_projection_matrix(matrix: Mat4)
        = cogl_framebuffer_set_projection_matrix on current();
    fn cogl_perspective(fovy: f32, aspect: f32, z_near: f32, z_far: f32)
        = cogl_framebuffer_perspective on current();
    fn cogl_frustum(left: f32, right: f32, bottom: f32, top: f32, z_near: f32, z_far: f32)
        = cogl_framebuffer_frustum on current();
    fn cogl_get_viewport(viewport: Out<[f32; 4]>) = cogl_framebuffer_get_viewport4fv on current();

    fn cogl_clip_push_window_rectangle(x: i32, y: i32, width: i32, height: i32)
        = cogl_framebuffer_push_scissor_clip on current();
    fn cogl_clip_push_rectangle(x0: f32, y0: f32, x1: f32, y1: f32)
        = cogl_framebuffer_push_rectangle_clip on current();
    fn cogl_clip_push_primitive(primitive: &Obj<Primitive>, x1: f32, y1: f32, x2: f32, y2: f32)
        = cogl_framebuffer_push_primitive_clip on current();
    fn cogl_clip_pop() = cogl_framebuffer_pop_clip on current();
}

entry!(
    fn cogl_ortho(left: f32, right: f32, bottom: f32, top: f32, z_near: f32, z_far: f32) {
        cogl_framebuffer_orthographic(&*current()?, left, top, right, bottom, z_near, z_far)?;
    }

    fn cogl_set_viewport(x: i32, y: i32, width: i32, height: i32) {
        cogl_framebuffer_set_viewport(
            &*current()?,
            x as f32,
            y as f32,
            width as f32,
            height as f32,
        )?;
    }

    fn cogl_viewport(width: u32, height: u32) {
        cogl_framebuffer_set_viewport(&*current()?, 0.0, 0.0, width as f32, height as f32)?;
    }

    fn cogl_clip_push_window_rect(x: f32, y: f32, width: f32, height: f32) {
        cogl_clip_push_window_rectangle(x as i32, y as i32, width as i32, height as i32)?;
    }

    fn cogl_clip_push(x: f32, y: f32, width: f32, height: f32) {
        cogl_clip_push_rectangle(x, y, x + width, y + height)?;
    }

    /// Cogl documents this and the next two as having no effect.
    fn cogl_clip_ensure() {}

    fn cogl_clip_stack_save() {}

    fn cogl_clip_stack_restore() {}

    fn cogl_clear(color: Color, buffers: ULong) {
        cogl_framebuffer_clear(&*current()?, buffers, color)?;
    }

    fn cogl_read_pixels(
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        source: CoglReadPixelsFlags,
        format: CoglPixelFormat,
        pixels: ArrayMut<u8>,
    ) {
        if source != CoglReadPixelsFlags::COLOR_BUFFER {
            return Err(misuse("only the colour buffer can be read"));
        }
        cogl_framebuffer_read_pixels(&*current()?, x, y, width, height, format, pixels)?;
    }

    fn cogl_get_bitmasks(
        red: Option<Out<i32>>,
        green: Option<Out<i32>>,
        blue: Option<Out<i32>>,
        alpha: Option<Out<i32>>,
    ) {
        let bits = current()?.core()?.config();
        for (out, bits) in
            [(red, bits.red), (green, bits.green), (blue, bits.blue), (alpha, bits.alpha)]
        {
            set_optional(out, bits as i32);
        }
    }

    fn cogl_framebuffer_get_color_format(framebuffer: &Obj<Framebuffer>) -> CoglPixelFormat {
        match &framebuffer.target {
            Target::Texture(offscreen) => offscreen.texture.format()?.into(),
            Target::Window(_) => CoglPixelFormat::RGBA_8888_PRE,
        }
    }

    /// Only the stub backend has to be told. A real window reports its own size, and Clutter calls
    /// this for one stage while another's is current.
    fn cogl_onscreen_clutter_backend_set_size_CLUTTER(width: i32, height: i32) {
        if let Some(framebuffer) = current_framebuffer()
            && framebuffer.context.core.renderer().backend() == "stub"
        {
            framebuffer
                .onscreen()?
                .resize((crate::abi::count(width)?, crate::abi::count(height)?))?;
        }
    }

    fn cogl_flush() {
        let context = context::default()?;
        // Programs call this before GL calls of their own, which may need the depth buffer.
        context.core.end_gl();
        context.core.flush()?;
    }

    fn cogl_begin_gl() {
        let framebuffer = current()?;
        if STATE.with(|state| state.in_raw_gl.get()) {
            return Err(misuse("it cannot be nested"));
        }
        // SAFETY: the contract of this function is that of `begin_gl`.
        unsafe { framebuffer.core()?.begin_gl() }?;
        STATE.with(|state| state.in_raw_gl.set(true));
    }

    fn cogl_end_gl() {
        if !STATE.with(|state| state.in_raw_gl.take()) {
            return Err(misuse("cogl_begin_gl has not been called"));
        }
        current()?.context.core.end_gl();
    }
);
