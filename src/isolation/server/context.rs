//! A context of the program's, and the first vetting of its arguments.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use mullion_winsys::Window;

use super::names::{Located, Own, Shared};
use crate::{
    driver::binding::gl,
    gles2::{AsDriver, Checked, refusal, require},
};

pub(super) struct Context {
    pub own: RefCell<Own>,
    pub shared: Rc<RefCell<Shared>>,
    /// The window that is framebuffer 0, and its size then.
    surface: Cell<Option<(*const Window, (u32, u32))>>,
    pub gl: AsDriver,
}

impl Context {
    pub fn new(gl: AsDriver, share: Option<&Self>) -> Self {
        let shared = share.map(|other| other.shared.clone()).unwrap_or_default();
        Self { own: RefCell::default(), shared, surface: Cell::new(None), gl }
    }

    /// What `glGetString` gives. The version keeps what the driver says of itself.
    pub fn strings(&self) -> Vec<String> {
        let (identity, mut extensions) = (self.gl.identity(), self.gl.extensions());
        // The program's end has these, since commands run in the order that they are sent.
        extensions.push("GL_APPLE_sync".to_owned());
        let after_number = identity.version.split_once('.').and_then(|it| it.1.split_once(' '));
        let version = format!("OpenGL ES 2.0 {}", after_number.map_or("", |it| it.1));
        vec![
            identity.vendor,
            identity.renderer,
            version,
            "OpenGL ES GLSL ES 1.00".to_owned(),
            extensions.join(" "),
        ]
    }

    pub fn program(&self, name: u32) -> Checked<Rc<Located>> {
        self.shared.borrow().programs.get(name).cloned()
    }

    pub fn draw_on(&self, window: Option<&Rc<Window>>) {
        let surface = window.map(|it| (Rc::as_ptr(it), it.size()));
        if self.surface.replace(surface) != surface {
            self.gl.draw_on(window);
        }
    }

    pub fn let_go_of(&self, window: &Rc<Window>) {
        if self.surface.get().is_some_and(|(address, _)| address == Rc::as_ptr(window)) {
            self.draw_on(None);
        }
    }
}

/// One of a set of constants.
#[inline]
pub(super) fn known<T: TryFrom<u32>>(number: u32) -> Checked<T> {
    number.try_into().map_err(|_| refusal!(InvalidEnum, "{number:#06x} is not taken here"))
}

#[inline]
pub(super) fn count(number: i32) -> Checked<u32> {
    number.try_into().map_err(|_| refusal!(InvalidValue, "{number} is negative"))
}

pub(super) fn check_renderbuffer(target: u32) -> Checked {
    require!(target == gl::RENDERBUFFER, InvalidEnum, "{target:#06x} is not RENDERBUFFER");
    Ok(())
}
