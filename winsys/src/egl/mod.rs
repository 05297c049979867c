//! What the EGL backends share. Each adds a [`Platform`] to one display, context and surface.

mod claim;
mod context;
mod devices;
mod display;
mod ffi;
#[cfg(feature = "egl-kms")]
pub(crate) mod kms;
mod sharing;
mod surface;
#[cfg(feature = "egl-surfaceless")]
pub(crate) mod surfaceless;
#[cfg(feature = "egl-wayland")]
pub(crate) mod wayland;
#[cfg(feature = "egl-x11")]
pub(crate) mod x11;

use std::rc::Rc;

use claim::Tenure;
use context::Context;
use display::Display;
pub(crate) use sharing::sharer;

use crate::backend::{self, Server, WindowSpec};
use crate::library::Extensions;
use crate::{Config, Error, NativeHandles, Result};

/// What differs from one EGL platform to the next.
trait Platform {
    fn tenure(&self) -> Tenure;

    /// What else `eglGetPlatformDisplay` needs to know.
    fn display_attribute(&self) -> Option<(ffi::Int, ffi::Int)> {
        None
    }

    /// Whether `eglGetDisplay`, which is told no platform, would take a display of `kind` for what it
    /// is, with drivers that have these `client` extensions. A wrong guess is a crash.
    fn is_guessed_right(&self, _kind: ffi::Int, _client: &Extensions) -> bool {
        false
    }

    /// Corrects what EGL says of a config's windows.
    fn describe(&self, config: &mut Config) {
        config.window = false;
    }

    fn server(&self) -> Option<&dyn Server> {
        None
    }

    fn native(&self) -> NativeHandles {
        NativeHandles::default()
    }

    /// Fails once the server is gone.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// See [`backend::Context::shield`].
    fn shield(&self, calls: &mut dyn FnMut()) {
        calls();
    }

    fn create_window(&self, _: Rc<Context>, _: &WindowSpec) -> Result<Box<dyn backend::Window>> {
        Err(Error::unsupported("windows"))
    }

    fn import_pixmap(&self, _: Rc<Context>, _pixmap: u32) -> Result<Box<dyn backend::Pixmap>> {
        Err(Error::unsupported("X11 pixmaps; use glx or egl-x11"))
    }
}
