//! GLX 1.3 and later. Its files match those of the EGL backends.

mod context;
mod display;
mod ffi;
mod pixmap;
mod surface;

use std::rc::Rc;

use context::Context;
use display::Display;

use crate::backend::{self, Backend, Options};
use crate::{Constraint, Result, x11};

pub(crate) struct Glx;

impl Backend for Glx {
    fn name(&self) -> &str {
        "glx"
    }

    fn satisfies(&self, constraint: Constraint) -> bool {
        matches!(constraint, Constraint::UsesX11 | Constraint::Windows)
    }

    fn is_automatic(&self, options: &Options) -> bool {
        options.wants_server()
    }

    fn check_environment(&self) -> Result<()> {
        x11::own_display::display_name().map(drop)
    }

    fn connect(&self, options: &Options) -> Result<Rc<dyn backend::Display>> {
        let x11 = x11::Connection::open(options)?;
        Ok(Rc::new(x11::alone(|| Display::open(x11, options.disabled()))?))
    }
}
