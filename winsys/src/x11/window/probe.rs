//! Waits for the window manager, whose protocol has no replies.
//!
//! It handles requests in order, and passes on those about windows that it does not manage. So once
//! a window that is never shown has the width that we asked for, all earlier requests are answered.

use std::cell::Cell;
use std::time::{Duration, Instant};

use x11rb::connection::Connection as _;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt, CreateWindowAux, WindowClass};

use crate::Result;
use crate::x11::Connection;

/// How long a window manager may take. A later answer arrives as events.
const PATIENCE: Duration = Duration::from_secs(2);

/// Asks until `is_done`, or patience runs out, and returns which. Sleeping on the socket would take
/// events from a program that reads them itself.
pub(super) fn wait_until(mut is_done: impl FnMut() -> Result<bool>) -> Result<bool> {
    let start = Instant::now();
    while !is_done()? {
        if start.elapsed() > PATIENCE {
            return Ok(false);
        }
        std::thread::sleep(Duration::from_micros(100).max(start.elapsed() / 8));
    }
    Ok(true)
}

/// The window, once it is needed, and the width that was last asked for.
#[derive(Default)]
pub(super) struct Probe(Cell<Option<(u32, u16)>>);

impl Probe {
    /// Returns whether the window manager has answered. One that has stalled costs only one wait.
    pub(super) fn wait(&self, x11: &Connection) -> Result<bool> {
        let (id, width) = self.0.get().map_or_else(|| create(x11), Ok)?;
        let has = |width| {
            x11.request("GetGeometry", |xcb| Ok(xcb.get_geometry(id)?.reply()?.width == width))
        };
        if !has(width)? {
            return Ok(false);
        }
        let width = width % 2 + 1;
        self.0.set(Some((id, width)));
        x11.request("ConfigureWindow", |xcb| {
            let size = ConfigureWindowAux::new().width(u32::from(width));
            Ok(xcb.configure_window(id, &size).map(|it| it.ignore_error())?)
        })?;
        wait_until(|| has(width))
    }

    pub(super) fn window(&self) -> Option<u32> {
        self.0.get().map(|(id, _)| id)
    }
}

fn create(x11: &Connection) -> Result<(u32, u16)> {
    x11.request("CreateWindow", |xcb| {
        let (id, aux) = (xcb.generate_id()?, CreateWindowAux::new());
        xcb.create_window(0, id, x11.screen.root, 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &aux)?
            .check()?;
        Ok((id, 1))
    })
}
