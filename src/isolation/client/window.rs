//! A window that the GPU process has, and what it tells of it.

use std::{cell::RefCell, rc::Rc};

use mullion_winsys::{
    Error, Region, Result, Timing,
    backend::{self, EventSink, Pacing, Swap, WindowSpec},
    raw_window_handle::{RawWindowHandle, XlibWindowHandle},
};
use rustc_hash::FxHashMap;

use super::{encoder::Encoder, process::Process};
use crate::isolation::protocol::{Notice, Opened, Request, WindowPlan, Wish};

/// Where the notices of one GPU process go.
#[derive(Default)]
pub(super) struct Listeners {
    windows: RefCell<FxHashMap<u32, Listener>>,
    /// Why the display server is gone.
    pub disconnection: RefCell<Option<Error>>,
}

struct Listener {
    events: EventSink,
    /// The frames that have been sent, and are not complete.
    frames: Vec<u64>,
    failure: Option<Error>,
}

impl Listeners {
    /// Passes on what has arrived for one window, or for all.
    pub fn hear(&self, process: &Process, window: Option<u32>) {
        let mut windows = self.windows.borrow_mut();
        for (name, notice) in process.take_notices(window) {
            match (windows.get_mut(&name), notice) {
                (Some(listener), notice) => listener.hear(notice),
                (None, Notice::Failed(error)) if name == 0 => {
                    *self.disconnection.borrow_mut() = Some(error)
                }
                (None, _) => {}
            }
        }
        if process.loss().is_some() {
            // An idle program would never find out. This has it draw, and meet the error.
            for (_, mut listener) in windows.drain() {
                let (width, height) = listener.events.size();
                listener.events.dirty(Region::new(0, 0, width, height));
                listener.give_up();
            }
        }
    }

    pub fn are_waiting(&self) -> bool {
        self.windows.borrow().values().any(|listener| !listener.frames.is_empty())
    }
}

impl Listener {
    fn hear(&mut self, notice: Notice) {
        let events = &self.events;
        let time_by = |timer| events.timing(if timer { Timing::Timer } else { Timing::Platform });
        match notice {
            Notice::Sync(frame, by_timer) => {
                time_by(by_timer);
                events.frame_sync(frame);
            }
            Notice::Complete(frame, by_timer, time, rate) => {
                time_by(by_timer);
                events.frame_complete(frame, time, rate);
                self.frames.retain(|each| *each != frame);
            }
            Notice::Resized(size) => events.resized(size),
            Notice::Dirty(area) => events.dirty(area),
            Notice::CloseRequested => events.close_requested(),
            Notice::Visible(visible) => events.visible(visible),
            Notice::Scale(scale) => events.scale(scale),
            Notice::State(state) => events.state(state),
            Notice::Focus(focused) => events.focus(focused),
            Notice::Output(output) => events.output(output),
            Notice::Outputs(outputs) => events.outputs(&outputs),
            Notice::Failed(error) => {
                self.failure = Some(error);
                self.give_up();
            }
        }
    }

    /// No frame will be shown now, and a program may be waiting to hear of one.
    fn give_up(&mut self) {
        self.frames.drain(..).for_each(|frame| self.events.frame_complete(frame, None, None));
    }
}

pub(super) struct Window {
    name: u32,
    opened: Opened,
    encoder: Rc<Encoder>,
    listeners: Rc<Listeners>,
}

impl Window {
    pub fn new(encoder: Rc<Encoder>, listeners: Rc<Listeners>, spec: &WindowSpec) -> Result<Self> {
        if spec.foreign().is_some() {
            let reason = "a toolkit's window or Wayland surface cannot cross to a GPU process";
            return Err(Error::Unsupported(reason.to_owned()));
        }
        let plan = WindowPlan {
            config: spec.surface.config,
            size: spec.surface.size,
            transparent: spec.transparent,
            output: spec.output.clone(),
            app_id: spec.app_id.clone(),
            decorated: spec.decorated,
            close_requests: spec.close_requests,
        };
        let (process, name) = (&encoder.process, encoder.process.new_name());
        let opened = process.request(&Request::NewWindow(name, encoder.name, plan.into()))?;
        let listener = Listener { events: spec.events.clone(), frames: Vec::new(), failure: None };
        listeners.windows.borrow_mut().insert(name, listener);
        listeners.hear(process, Some(name));
        Ok(Self { name, opened, encoder, listeners })
    }

    fn ask(&self, wish: Wish) -> Result<u32> {
        let outcome = self.encoder.process.request(&Request::Window(self.name, wish));
        self.listeners.hear(&self.encoder.process, Some(self.name));
        outcome
    }

    fn wish(&self, wish: Wish) -> Result<()> {
        self.ask(wish).map(drop)
    }
}

impl backend::Surface for Window {
    fn make_current(&self) -> Result<()> {
        self.encoder.make_current(Some(self.name))
    }

    fn has_swap_region(&self) -> bool {
        self.opened.has_swap_region
    }

    fn buffer_age(&self) -> u32 {
        self.ask(Wish::BufferAge).unwrap_or(0)
    }

    fn set_throttled(&self, throttled: bool) {
        // As with a driver, this is a hint.
        let _ = self.wish(Wish::Throttled(throttled));
    }
}

impl backend::Window for Window {
    fn surface(&self) -> &dyn backend::Surface {
        self
    }

    fn set_visible(&self, visible: bool) -> Result<()> {
        self.wish(Wish::Visible(visible))
    }

    fn resize(&self, size: (u32, u32)) -> Result<()> {
        self.wish(Wish::Size(size))
    }

    /// A swap's failure is known only later, and is then that of another.
    fn present(&self, frame: u64, swap: Swap<'_>) -> Result<Pacing> {
        /// As many as an [`EventSink`] keeps track of.
        const FRAMES: usize = 64;
        if let Some(listener) = self.listeners.windows.borrow_mut().get_mut(&self.name) {
            let failure = listener.failure.take().or(self.listeners.disconnection.borrow().clone());
            failure.map_or(Ok(()), Err)?;
            listener.frames.drain(..listener.frames.len().saturating_sub(FRAMES));
            listener.frames.push(frame);
        }
        let (is_region, parts) = match swap {
            Swap::Region(parts) => (true, parts),
            Swap::Damage(parts) => (false, parts),
            _ => (false, &[][..]),
        };
        self.encoder.process.swap(&Request::Swap(self.name, frame, is_region, parts.to_vec()))?;
        Ok(Pacing::Platform)
    }

    fn set_title(&self, title: &str) -> Result<()> {
        self.wish(Wish::Title(title.to_owned()))
    }

    fn set_resizable(&self, resizable: bool) -> Result<()> {
        self.wish(Wish::Resizable(resizable))
    }

    fn set_min_size(&self, size: (u32, u32)) -> Result<()> {
        self.wish(Wish::MinSize(size))
    }

    fn set_fullscreen(&self, fullscreen: bool) -> Result<()> {
        self.wish(Wish::Fullscreen(fullscreen))
    }

    fn set_maximized(&self, maximized: bool) -> Result<()> {
        self.wish(Wish::Maximized(maximized))
    }

    fn minimize(&self) -> Result<()> {
        self.wish(Wish::Minimize)
    }

    /// An X11 window is only a number, which means the same in any process.
    fn raw_handle(&self) -> Option<RawWindowHandle> {
        Some(XlibWindowHandle::new(self.opened.x11_window?.into()).into())
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.listeners.windows.borrow_mut().remove(&self.name);
        self.encoder.window.update(|last| last.filter(|name| *name != self.name));
        self.encoder.process.send(&Request::DropWindow(self.name), &[]);
        self.encoder.process.flush();
    }
}
