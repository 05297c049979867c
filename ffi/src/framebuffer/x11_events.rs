//! What an onscreen's callbacks owe to X events. Cogl calls the resize callbacks after each
//! `ConfigureNotify`, a move included, and not for a window that it has only adopted. It calls no dirty
//! callback before the first `Expose`.

use std::{
    cell::{Cell, OnceCell},
    ffi::{c_int, c_ulong},
    rc::Rc,
};

use mullion::winsys::{
    Event, FilterId,
    raw_window_handle::{HasWindowHandle, RawWindowHandle},
};

const EXPOSE: c_int = 12;
const CONFIGURE_NOTIFY: c_int = 22;

/// The start of an `XAnyEvent`.
#[repr(C)]
struct AnyEvent {
    kind: c_int,
    serial: c_ulong,
    is_sent: c_int,
    display: usize,
    window: c_ulong,
}

#[derive(Default)]
struct Heard {
    configure: Cell<bool>,
    awaits_configure: Cell<bool>,
    awaits_expose: Cell<bool>,
}

#[derive(Default)]
pub struct X11Events {
    heard: Rc<Heard>,
    filter: OnceCell<(mullion::Renderer, FilterId)>,
}

impl X11Events {
    /// It does nothing off X11.
    pub fn watch(&self, core: &mullion::Onscreen, is_foreign: bool) {
        let Ok(RawWindowHandle::Xlib(window)) = core.window_handle().map(|it| it.as_raw()) else {
            return;
        };
        let (renderer, heard) = (core.context().renderer().clone(), self.heard.clone());
        heard.awaits_configure.set(is_foreign);
        heard.awaits_expose.set(true);
        let filter = renderer.add_xlib_filter(move |event| {
            // SAFETY: every `XEvent` begins so.
            let event = unsafe { event.cast::<AnyEvent>().as_ref() };
            match (event.window == window.window, event.kind) {
                (true, EXPOSE) => heard.awaits_expose.set(false),
                (true, CONFIGURE_NOTIFY) => {
                    heard.awaits_configure.set(false);
                    heard.configure.set(true);
                }
                _ => {}
            }
            false
        });
        self.filter.get_or_init(|| (renderer, filter));
    }

    /// Whether the core says this where Cogl says nothing.
    pub fn is_too_early(&self, event: &Event) -> bool {
        match event {
            Event::Resized { .. } => self.heard.awaits_configure.get(),
            Event::Dirty(_) => self.heard.awaits_expose.get(),
            _ => false,
        }
    }

    pub fn owe_resize(&self) -> bool {
        self.heard.configure.get()
    }

    pub fn take_resize(&self) -> bool {
        self.heard.configure.take()
    }
}

impl Drop for X11Events {
    fn drop(&mut self) {
        if let Some((renderer, filter)) = self.filter.take() {
            renderer.remove_xlib_filter(filter);
        }
    }
}
