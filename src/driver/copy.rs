//! The driver's own small programs, and the copies between textures that use them.

use std::rc::Rc;

use glam::Vec4;
use mullion_winsys::Region;

use super::{
    Elements, Input, Pass, Raster, Sampler, Session, Storage, Stream, Target, binding::gl,
    gpu::Garbage,
};
use crate::{
    error::{Error, Result},
    math::Rect,
    state::{Blend, Mode},
};

const VERTEX: &str = "#version 100
attribute vec4 cogl_position_in;
uniform vec2 flip_and_image;
varying vec3 at;
void main() {
  gl_Position = cogl_position_in * vec4(1.0, flip_and_image.x, 1.0, 1.0);
  gl_PointSize = 1.0;
  at = vec3(cogl_position_in.xy * 0.5 + 0.5, flip_and_image.y);
}";

const PRECISION: &str = "#ifdef GL_FRAGMENT_PRECISION_HIGH
precision highp float;
#else
precision mediump float;
#endif
varying vec3 at;";

#[derive(Clone, Copy)]
enum Paint {
    Green,
    Texture2D,
    Texture3D,
}

/// For each [`Paint`] built so far, its program and the location of `flip_and_image`.
pub(super) type CopyPrograms = [Option<(u32, i32)>; 3];

fn viewport_corners() -> [Vec4; 4] {
    Rect::VIEWPORT.corners().map(|[x, y]| Vec4::new(x, y, 0.0, 1.0))
}

impl Session<'_> {
    fn copy_program(&mut self, paint: Paint) -> Result<(u32, i32)> {
        if let Some(built) = self.private.copy_programs[paint as usize] {
            return Ok(built);
        }
        let (head, color) = match paint {
            Paint::Green => ("", "vec4(0.0, 1.0, 0.0, 1.0)"),
            Paint::Texture2D => ("uniform mediump sampler2D image;", "texture2D(image, at.st)"),
            Paint::Texture3D => (
                "#extension GL_OES_texture_3D : enable\nuniform mediump sampler3D image;",
                "texture3D(image, at)",
            ),
        };
        let fragment =
            format!("#version 100\n{head}\n{PRECISION}\nvoid main() {{ gl_FragColor = {color}; }}");
        let name =
            self.build_program(VERTEX, &fragment).map_err(|error| Error::Driver(error.log))?;
        self.private.permanent.push(Garbage::Program(name));
        // SAFETY: the name is a C string.
        let location = unsafe { self.gl.GetUniformLocation(name, c"flip_and_image".as_ptr()) };
        Ok(*self.private.copy_programs[paint as usize].insert((name, location)))
    }

    fn prepare_paint(
        &mut self,
        paint: Paint,
        uniform: [f32; 2],
        positions: Input<'_>,
    ) -> Result<()> {
        let (program, location) = self.copy_program(paint)?;
        self.use_program(program);
        call!(self, Uniform2f(location, uniform[0], uniform[1]));
        let array = self.set_input(0, 1, positions);
        self.enable_arrays(array);
        Ok(())
    }

    fn paint(
        &mut self,
        paint: Paint,
        uniform: [f32; 2],
        mode: Mode,
        vertices: &[Vec4],
    ) -> Result<()> {
        let (buffer, offset) = self.stream(Stream::Own, bytemuck::cast_slice(vertices))?;
        self.prepare_paint(paint, uniform, Input::floats(buffer, offset, 0, 4))?;
        // SAFETY: the one array holds exactly these vertices.
        unsafe { self.draw(mode, Elements::Run { first: 0, count: vertices.len() as u32 }) };
        Ok(())
    }

    /// Draws vertices in clip coordinates, in green, with the fixed-function state as it is.
    pub fn draw_plain(&mut self, target: &Target, mode: Mode, vertices: &[Vec4]) -> Result<()> {
        self.paint(Paint::Green, [target.flip(), 0.0], mode, vertices)
    }

    /// Sets the program and the input that [`draw_plain`](Self::draw_plain) would.
    pub(super) fn prepare_plain(&mut self, target: &Target, positions: Input<'_>) -> Result<()> {
        self.prepare_paint(Paint::Green, [target.flip(), 0.0], positions)
    }

    /// Like [`draw_plain`](Self::draw_plain), for a rectangle that fills the viewport.
    pub(super) fn cover_viewport(&mut self) -> Result<()> {
        self.paint(Paint::Green, [1.0, 0.0], Mode::TriangleFan, &viewport_corners())
    }

    /// Fills the bound framebuffer with one image of a texture of the same size, texel for texel.
    pub(super) fn paint_with(&mut self, source: &Storage, image: u32) -> Result<()> {
        let pass = Pass { dither: false, ..Pass::whole(source.size) };
        self.set_raster(&Raster { blend: Blend::REPLACE, ..Raster::default() }, &pass, false);
        self.private.cache.forget_rectangles();
        self.set_viewport(pass.viewport);
        self.set_scissor(None);
        self.set_stencil(None);
        self.bind_for_sampling(0, source, Sampler::EXACT);
        let (paint, images) = source.depth.map_or((Paint::Texture2D, 1), |n| (Paint::Texture3D, n));
        let (uniform, corners) = ([1.0, (image as f32 + 0.5) / images as f32], viewport_corners());
        self.encoding(source.srgb, |it| it.paint(paint, uniform, Mode::TriangleFan, &corners))
    }

    /// An RGBA texture that samples as one image of `source` does now. Any texture can be copied
    /// so, even one that cannot be attached to a framebuffer.
    pub fn duplicate(&mut self, source: &Storage, image: u32) -> Result<Rc<Storage>> {
        self.refresh(source, false)?;
        let copy = self.create_rgba_storage(source.size, source.srgb)?;
        let _bound = self.attach_color(&copy);
        self.paint_with(source, image)?;
        Ok(copy)
    }

    /// Copies a region of an RGBA texture to the top left of another texture.
    pub fn copy_region(&mut self, source: &Storage, from: Region, target: &Storage) -> Result<()> {
        let _bound = self.attach_color(source);
        self.copy_out(from, target);
        self.check_errors("a copy between textures")
    }

    /// Copies a region of the bound framebuffer, in GL's coordinates, to the top left of a texture.
    pub fn copy_out(&mut self, from: Region, target: &Storage) {
        self.bind_for_editing(target);
        let (width, height) = (from.width as i32, from.height as i32);
        call!(self, CopyTexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, from.x, from.y, width, height));
        target.touch();
    }
}
