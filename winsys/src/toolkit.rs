//! Holds on to a toolkit's display or window, so that safe code can draw into it.
//!
//! A `raw-window-handle` handle is valid for as long as its owner is borrowed. An owner that is kept
//! in an `Rc` is borrowed for as long as that lives.

use std::any::Any;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::rc::Rc;

use raw_window_handle::{HandleError, HasDisplayHandle, HasWindowHandle};
use raw_window_handle::{RawDisplayHandle, RawWindowHandle};

use crate::{Error, Renderer, Result};

/// Something that is only ever kept alive.
pub(crate) struct Owner(AssertUnwindSafe<Rc<dyn Any>>);

impl Clone for Owner {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(self.0.0.clone()))
    }
}

impl fmt::Debug for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Owner")
    }
}

fn refusal(what: &str) -> impl Fn(HandleError) -> Error {
    move |error| Error::Unavailable(format!("the toolkit gives no handle of its {what}: {error}"))
}

/// A toolkit's display, or why it gave none.
#[derive(Clone, Debug)]
pub(crate) struct ToolkitDisplay {
    pub(crate) handle: Result<RawDisplayHandle>,
    pub(crate) owner: Owner,
}

impl ToolkitDisplay {
    pub(crate) fn of(owner: Rc<impl HasDisplayHandle + 'static>) -> Self {
        let handle = owner.display_handle().map(|it| it.as_raw()).map_err(refusal("display"));
        Self { handle, owner: Owner(AssertUnwindSafe(owner)) }
    }
}

/// A toolkit's window, or why it gave none.
#[derive(Clone, Debug)]
pub(crate) struct ToolkitWindow {
    handle: Result<RawWindowHandle>,
    display: ToolkitDisplay,
}

impl ToolkitWindow {
    pub(crate) fn new(owner: impl HasWindowHandle + HasDisplayHandle + 'static) -> Self {
        let owner = Rc::new(owner);
        let handle = owner.window_handle().map(|it| it.as_raw()).map_err(refusal("window"));
        Self { handle, display: ToolkitDisplay::of(owner) }
    }

    pub(crate) fn owner(&self) -> Owner {
        self.display.owner.clone()
    }

    /// The handle, if it means something to `renderer`.
    pub(crate) fn handle_on(&self, renderer: &Renderer) -> Result<RawWindowHandle> {
        use RawDisplayHandle::{Xcb, Xlib};
        match (renderer.raw_display(), self.display.handle.clone()?) {
            // An X window is a number, which any connection may use and the server checks.
            (Some(Xlib(_) | Xcb(_)), Xlib(_) | Xcb(_)) => self.handle.clone(),
            (Some(ours), theirs) if ours == theirs => self.handle.clone(),
            _ => Err(Error::BadMatch(
                "the toolkit's window is not on the renderer's display; give the window to \
                 RendererBuilder::toolkit_display too"
                    .to_owned(),
            )),
        }
    }
}
