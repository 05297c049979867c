//! A way round a crash in Mesa's share groups, seen in 22.3.
//!
//! When one context deletes or relinks a program that another has drawn with, the other frees its
//! own copy at its next flush. That unbinds whatever shaders it has bound, without its state cache
//! knowing, and its next draw with the same program dereferences null. So a context draws nothing
//! with one spare program as it stops running, and with a second as it starts again. The cache is
//! then true before the program's own next draw.

use std::rc::Rc;

use super::{
    gl_context::Device,
    names::{Namespace, Object},
};
use crate::driver::{
    binding::gl,
    executor::{Command, Kind},
};

/// Each point is clipped away, so not even an occlusion query sees it.
const SOURCES: [[&str; 2]; 2] = [
    ["void main() { gl_Position = vec4(0, 0, 8, 1); }", "void main() { gl_FragColor = vec4(0); }"],
    ["void main() { gl_Position = vec4(0, 0, 9, 1); }", "void main() { gl_FragColor = vec4(1); }"],
];

/// Its methods change the program and the framebuffer and renderbuffer bindings.
pub(crate) struct ShaderRebinder {
    programs: [Rc<Object<()>>; 2],
    framebuffer: Rc<Object<()>>,
    _renderbuffer: Rc<Object<()>>,
}

impl ShaderRebinder {
    pub fn new(device: &Device, shared: &Rc<Namespace>) -> Option<Self> {
        if !device.caps.identity.version.contains("Mesa") {
            return None;
        }
        // The framebuffer goes with its context, so nobody need collect it.
        let framebuffer = device.create(&Rc::default(), Kind::Framebuffer);
        let renderbuffer = device.create(shared, Kind::Renderbuffer);
        let (point, name) = (gl::COLOR_ATTACHMENT0, renderbuffer.name());
        device.send(Command::BindRenderbuffer(gl::RENDERBUFFER, name));
        device.send(Command::RenderbufferStorage(0, gl::RGBA4, 1, 1));
        device.send(Command::BindFramebuffer(gl::FRAMEBUFFER, framebuffer.name()));
        device.send(Command::FramebufferRenderbuffer(
            gl::FRAMEBUFFER,
            point,
            gl::RENDERBUFFER,
            name,
        ));
        let programs = SOURCES.map(|sources| device.build_program(shared, sources));
        Some(Self { programs, framebuffer, _renderbuffer: renderbuffer })
    }

    pub fn stop(&self, device: &Device) {
        self.draw(device, 0);
    }

    pub fn start(&self, device: &Device) {
        device.send(Command::Flush());
        self.draw(device, 1);
    }

    fn draw(&self, device: &Device, program: usize) {
        device.send(Command::BindFramebuffer(gl::FRAMEBUFFER, self.framebuffer.name()));
        device.send(Command::UseProgram(self.programs[program].name()));
        device.send(Command::DrawArrays(gl::POINTS, 0, 1));
    }
}
