//! A window of the program's, and its events as notices.

use std::{collections::VecDeque, rc::Rc, sync::Arc};

use mullion_winsys::{
    self as winsys, Context, Event, Output, Region, Result, Timing,
    raw_window_handle::{HasWindowHandle, RawWindowHandle},
};

use crate::isolation::protocol::{Notice, Opened, WindowPlan, Wish};

/// As many frames as a window keeps track of.
const FRAMES: usize = 64;

pub(super) struct Window {
    pub raw: Rc<winsys::Window>,
    pub context: u32,
    /// Our number for each frame that is not complete, and the program's.
    frames: VecDeque<(u64, u64)>,
    output: Option<Arc<Output>>,
    knows_outputs: bool,
}

impl Window {
    pub fn new(name: u32, context: &Context, plan: &WindowPlan) -> Result<Self> {
        let mut builder = winsys::Window::builder(plan.size.0, plan.size.1)
            .exact_config(plan.config)
            .transparent(plan.transparent)
            .app_id(&plan.app_id)
            .decorated(plan.decorated)
            .close_requests(plan.close_requests);
        if let Some(output) = &plan.output {
            builder = builder.output(output);
        }
        let raw = Rc::new(context.with_current(|| builder.build(context))??);
        Ok(Self { raw, context: name, frames: VecDeque::new(), output: None, knows_outputs: false })
    }

    pub fn describe(&self) -> Opened {
        let x11_window = self.raw.window_handle().ok().and_then(|handle| match handle.as_raw() {
            RawWindowHandle::Xlib(handle) => handle.window.try_into().ok(),
            _ => None,
        });
        Opened { has_swap_region: self.raw.has_swap_region(), x11_window }
    }

    pub fn grant(&self, wish: Wish) -> Result<u32> {
        let window = &self.raw;
        match wish {
            Wish::Visible(true) => window.show(),
            Wish::Visible(false) => window.hide(),
            Wish::Size((width, height)) => window.resize(width, height),
            Wish::MinSize((width, height)) => window.set_min_size(width, height),
            Wish::Title(title) => window.set_title(&title),
            Wish::Resizable(resizable) => window.set_resizable(resizable),
            Wish::Fullscreen(fullscreen) => window.set_fullscreen(fullscreen),
            Wish::Maximized(maximized) => window.set_maximized(maximized),
            Wish::Minimize => window.minimize(),
            Wish::Throttled(throttled) => window.set_throttled(throttled),
            Wish::BufferAge => return window.buffer_age(),
        }
        .map(|()| 0)
    }

    /// The parts are measured from the bottom left corner.
    pub fn swap(&mut self, frame: u64, is_region: bool, parts: &[[i32; 4]]) -> Result<()> {
        let top = self.raw.size().1.cast_signed();
        let upright = |&[x, y, width, height]: &[i32; 4]| {
            let y = top.saturating_sub(y).saturating_sub(height);
            Region::new(x, y, width.cast_unsigned(), height.cast_unsigned())
        };
        let parts: Vec<_> = parts.iter().map(upright).collect();
        if self.frames.len() == FRAMES {
            self.frames.pop_front();
        }
        self.frames.push_back((self.raw.frame_counter(), frame));
        match is_region {
            true => self.raw.swap_region(&parts),
            false => self.raw.swap_buffers_with_damage(&parts),
        }
    }

    pub fn next_notice(&mut self) -> Option<Notice> {
        if !std::mem::replace(&mut self.knows_outputs, true) {
            return Some(self.outputs());
        }
        if self.raw.output() != self.output {
            self.output = self.raw.output();
            return Some(Notice::Output(self.output.as_deref().cloned()));
        }
        loop {
            let event = self.raw.next_event()?;
            if let Some(notice) = self.notice_of(event) {
                return Some(notice);
            }
        }
    }

    fn outputs(&self) -> Notice {
        Notice::Outputs(self.raw.context().renderer().outputs().unwrap_or_default())
    }

    fn notice_of(&mut self, event: Event) -> Option<Notice> {
        let place = |ours| self.frames.iter().position(|frame| frame.0 == ours);
        Some(match event {
            Event::FrameSync(info) => Notice::Sync(
                self.frames[place(info.frame_counter)?].1,
                info.timing == Timing::Timer,
            ),
            Event::FrameComplete(info) => {
                let (_, frame) = self.frames.remove(place(info.frame_counter)?)?;
                let by_timer = info.timing == Timing::Timer;
                Notice::Complete(frame, by_timer, info.presentation_time, info.refresh_rate)
            }
            Event::Resized { width, height } => Notice::Resized((width, height)),
            Event::Dirty(area) => Notice::Dirty(area),
            Event::CloseRequested => Notice::CloseRequested,
            Event::Visibility(visible) => Notice::Visible(visible),
            Event::Scale(scale) => Notice::Scale(scale),
            Event::State(state) => Notice::State(state),
            Event::Focus(focused) => Notice::Focus(focused),
            Event::OutputAdded(_) | Event::OutputRemoved(_) => self.outputs(),
            _ => return None,
        })
    }
}
