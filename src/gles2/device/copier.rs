//! Draws a texture over a whole framebuffer, in a GL context of its own, so that neither the
//! program's state nor the drawing core's is touched.

use std::rc::Rc;

use super::{
    gl_context::Device,
    names::{Namespace, Object},
};
use crate::{
    driver::{
        binding::gl,
        executor::{Command, Components, Kind, Request},
    },
    gles2::types::{Error, Fault, Sampling, bytes},
};

const VERTEX: &str = "
    attribute vec2 position;
    uniform float direction;
    varying vec2 uv;
    void main() {
        uv = 0.5 + 0.5 * position * vec2(1.0, direction);
        gl_Position = vec4(position, 0.0, 1.0);
    }";
const FRAGMENT: &str = "
    #ifdef GL_FRAGMENT_PRECISION_HIGH
    varying highp vec2 uv;
    #else
    varying mediump vec2 uv;
    #endif
    uniform sampler2D picture;
    uniform lowp float straight;
    void main() {
        gl_FragColor = texture2D(picture, uv);
        gl_FragColor.rgb *= max(gl_FragColor.a, 1.0 - straight);
    }";
/// One triangle that covers the viewport.
const CORNERS: [f32; 6] = [-1.0, -1.0, 3.0, -1.0, -1.0, 3.0];

pub(crate) struct Copier {
    pub device: Device,
    names: Rc<Namespace>,
    direction: i32,
    straight: i32,
    _objects: [Rc<Object<()>>; 2],
}

impl Copier {
    /// Takes over a context.
    pub fn new(device: Device) -> Result<Self, Error> {
        let names = Rc::default();
        let program = device.build_program(&names, [VERTEX, FRAGMENT]);
        let buffer = device.create(&names, Kind::Buffer);
        device.send(Command::UseProgram(program.name()));
        device.send(Command::BindBuffer(gl::ARRAY_BUFFER, buffer.name()));
        device.send(Command::BufferData(gl::ARRAY_BUFFER, bytes(&CORNERS), gl::STATIC_DRAW));
        device.send(Command::VertexAttribPointer(0, 2, gl::FLOAT, false, 0, 0));
        device.send(Command::EnableVertexAttribArray(0));
        device.send(Command::Disable(gl::DITHER));
        let [direction, straight] = [c"direction", c"straight"]
            .map(|name| device.ask(Request::UniformLocation(program.name(), name)).integers[0]);
        let copier = Self { device, names, direction, straight, _objects: [program, buffer] };
        copier.device.check().map_err(|_| Error::Unsupported("a working shader compiler"))?;
        Ok(copier)
    }

    /// Has every copy from now on multiply the colours by their alpha.
    pub fn premultiply(&self) {
        self.device.send(Command::Uniform(self.straight, 1, Components::Floats(1, &[1.0])));
    }

    /// Stretches a texture over the bound framebuffer.
    pub fn draw(&self, texture: u32, size: (u32, u32), flipped: bool) {
        let direction = [if flipped { -1.0 } else { 1.0 }];
        self.device.cover(size);
        self.device.send(Command::Uniform(self.direction, 1, Components::Floats(1, &direction)));
        self.device.send(Command::BindTexture(gl::TEXTURE_2D, texture));
        self.device.send(Command::DrawArrays(gl::TRIANGLES, 0, 3));
        self.device.send(Command::BindTexture(gl::TEXTURE_2D, 0));
    }

    /// Copies one texture over another of the same size, and waits until that is done. This changes
    /// the filters and wrap modes of `from`.
    pub fn copy(&self, from: u32, to: u32, size: (u32, u32), flipped: bool) -> Result<(), Error> {
        let device = &self.device;
        let framebuffer = device.create::<()>(&self.names, Kind::Framebuffer);
        device.send(Command::BindFramebuffer(gl::FRAMEBUFFER, framebuffer.name()));
        device.send(Command::FramebufferTexture2D(
            gl::FRAMEBUFFER,
            gl::COLOR_ATTACHMENT0,
            gl::TEXTURE_2D,
            to,
            0,
        ));
        device.send(Command::BindTexture(gl::TEXTURE_2D, from));
        Sampling::SINGLE_LEVEL.commands().into_iter().for_each(|command| device.send(command));
        self.draw(from, size, flipped);
        drop(framebuffer);
        device.collect(&self.names);
        device.finish()?;
        Ok(device.check().map_err(|_| Fault::OutOfMemory)?)
    }
}

impl Drop for Copier {
    fn drop(&mut self) {
        self.device.abandon(&self.names);
    }
}
