//! A window that fills one output.

use std::rc::Rc;
use std::thread;
use std::time::Duration;

use raw_window_handle::{GbmWindowHandle, RawWindowHandle};

use super::head::Head;
use super::seat::Seat;
use crate::backend::{self, Pacing, Swap, WindowSpec};
use crate::egl::Context;
use crate::{Error, Result, WindowState};

/// How long a swap takes while there is no flip to wait for.
const IDLE_FRAME: Duration = Duration::from_millis(16);

pub(super) struct Window(Rc<Head>);

impl Window {
    pub(super) fn create(seat: &Rc<Seat>, context: Rc<Context>, spec: &WindowSpec) -> Result<Self> {
        if spec.foreign().is_some() {
            return Err(Error::unsupported("foreign windows"));
        }
        let head = Rc::new(Head::new(seat, context, spec)?);
        seat.raise(&head);
        Ok(Self(head))
    }
}

impl backend::Window for Window {
    fn surface(&self) -> &dyn backend::Surface {
        &self.0.surfaces.egl
    }

    fn present(&self, frame: u64, swap: Swap<'_>) -> Result<Pacing> {
        self.0.present(frame, swap)
    }

    /// A program may do nothing but draw and swap, and count on the swap to set its pace.
    fn swap_while_hidden(&self) -> Result<()> {
        if self.0.is_shown() {
            thread::sleep(IDLE_FRAME);
            self.0.seat.refresh()?;
        }
        Ok(())
    }

    fn set_visible(&self, visible: bool) -> Result<()> {
        let head = &self.0;
        if visible {
            head.events.state(WindowState { fullscreen: true, ..WindowState::default() });
            head.seat.raise(head);
        }
        // The old picture can only be brought back by the master, which may be ours to take again.
        let refreshed = head.seat.refresh();
        head.set_shown(visible).and(refreshed)?;
        head.seat.refresh()
    }

    fn resize(&self, size: (u32, u32)) -> Result<()> {
        self.0.resize(size)
    }

    fn raw_handle(&self) -> Option<RawWindowHandle> {
        Some(GbmWindowHandle::new(self.0.surfaces.lend()).into())
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // If the device has gone, there is nothing to give back.
        let _ = backend::Window::set_visible(self, false);
    }
}
