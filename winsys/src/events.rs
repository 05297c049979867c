//! A window's events: their queue, and the timer that paces frames where the platform does not.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use crate::clock::now;
use crate::{Output, Region};

/// Events kept for a program that never takes them. Past this, the oldest frame events go.
const MAX_EVENTS: usize = 256;
/// Frames kept waiting for their timer, or for their window to be shown.
const MAX_WAITING: usize = 64;
/// The pace of the timer on an output that does not state its own.
const DEFAULT_REFRESH_RATE: f32 = 60.0;

/// Something that happened to a window.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// Now is the time to draw the next frame. One follows each swap.
    FrameSync(FrameInfo),
    /// A frame has reached the screen, or was replaced before it could. One follows each sync.
    FrameComplete(FrameInfo),
    /// The size changed. Of several changes not yet taken, only the last is kept.
    Resized {
        /// The new width in pixels.
        width: u32,
        /// The new height in pixels.
        height: u32,
    },
    /// This part needs drawing again.
    Dirty(Region),
    /// The user asked to close the window.
    CloseRequested,
    /// The window was shown or hidden.
    Visibility(bool),
    /// The number of pixels to a logical unit changed.
    Scale(f64),
    /// The window became fullscreen, maximised or minimised, or stopped being so.
    State(WindowState),
    /// The window became the active one, or stopped being it.
    Focus(bool),
    /// A monitor was plugged in or switched on. Every window hears of it.
    OutputAdded(Arc<Output>),
    /// A monitor was unplugged or switched off.
    OutputRemoved(Arc<Output>),
}

/// What the desktop has made of a window. A backend fills in a [`WindowState::default`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct WindowState {
    /// It fills an output.
    pub fullscreen: bool,
    /// It fills the part of an output that the desktop leaves to windows.
    pub maximized: bool,
    /// It has been put away, and so is not visible. Wayland does not tell.
    pub minimized: bool,
}

impl WindowState {
    #[cfg(any(x11, feature = "egl-wayland"))]
    pub(crate) fn fills_output(self) -> bool {
        self.fullscreen || self.maximized
    }
}

/// Where a frame's timing comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Timing {
    /// The compositor or the display hardware.
    Platform,
    /// A timer at the output's refresh rate, since the platform gives no timing.
    Timer,
}

/// What is known about one frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrameInfo {
    /// The value of [`Window::frame_counter`](crate::Window::frame_counter) before its swap.
    pub frame_counter: u64,
    /// When it was shown, on `CLOCK_MONOTONIC`. `None` at sync, and for a frame never shown.
    pub presentation_time: Option<Duration>,
    /// Refreshes a second, if known.
    pub refresh_rate: Option<f32>,
    /// Whether the times were measured or estimated.
    pub timing: Timing,
    /// The output that the window is on, if known.
    pub output: Option<Arc<Output>>,
}

/// Where a backend reports what happens to one window. Reports that change nothing are dropped.
#[derive(Clone, Debug)]
pub struct EventSink(Rc<RefCell<State>>);

#[derive(Debug)]
struct State {
    size: (u32, u32),
    scale: f64,
    visible: bool,
    state: WindowState,
    focused: bool,
    throttled: bool,
    /// That of the frames that the backend reports.
    timing: Timing,
    output: Option<Arc<Output>>,
    /// All of the monitors, once a backend has listed them.
    outputs: Option<Vec<Output>>,
    queue: VecDeque<Event>,
    /// Whether the queue has grown since the last dispatch.
    fresh: bool,
    /// Frames that the timer is to report, each with its time.
    waiting: VecDeque<(u64, Duration)>,
    /// Frames that the platform has yet to sync, and to complete.
    unsynced: VecDeque<u64>,
    incomplete: VecDeque<u64>,
}

impl EventSink {
    pub(crate) fn new(size: (u32, u32)) -> Self {
        Self(Rc::new(RefCell::new(State {
            size,
            scale: 1.0,
            visible: false,
            state: WindowState::default(),
            focused: false,
            throttled: true,
            timing: Timing::Platform,
            output: None,
            outputs: None,
            queue: VecDeque::new(),
            fresh: false,
            waiting: VecDeque::new(),
            unsynced: VecDeque::new(),
            incomplete: VecDeque::new(),
        })))
    }

    /// The size last reported.
    pub fn size(&self) -> (u32, u32) {
        self.0.borrow().size
    }

    /// Whether the program wants its swaps to wait for the display.
    pub fn is_throttled(&self) -> bool {
        self.0.borrow().throttled
    }

    /// The window has this size in pixels.
    pub fn resized(&self, size: (u32, u32)) {
        let mut state = self.0.borrow_mut();
        if std::mem::replace(&mut state.size, size) != size {
            state.push(Event::Resized { width: size.0, height: size.1 });
            state.dirty(Region::of_size(size));
        }
    }

    /// This part needs drawing again.
    pub fn dirty(&self, area: Region) {
        self.0.borrow_mut().dirty(area);
    }

    /// The user asked to close the window.
    pub fn close_requested(&self) {
        self.0.borrow_mut().push(Event::CloseRequested);
    }

    /// The window is shown, or is hidden and so has no focus.
    pub fn visible(&self, visible: bool) {
        let mut state = self.0.borrow_mut();
        if std::mem::replace(&mut state.visible, visible) == visible {
            return;
        }
        if !visible && std::mem::take(&mut state.focused) {
            state.push(Event::Focus(false));
        }
        state.push(Event::Visibility(visible));
        let all = Region::of_size(state.size);
        state.dirty(all);
        if !visible {
            // The platform may never answer for these. The timer will, once the window is back.
            while let Some(frame) = state.incomplete.pop_front() {
                match state.unsynced.contains(&frame) {
                    true => state.wait_for_timer(frame),
                    false => state.complete(frame, None, None),
                }
            }
            state.unsynced.clear();
        }
    }

    /// The window has this many pixels to a logical unit.
    pub fn scale(&self, scale: f64) {
        let mut state = self.0.borrow_mut();
        if std::mem::replace(&mut state.scale, scale) != scale {
            state.push(Event::Scale(scale));
        }
    }

    /// The window is on this output.
    pub fn output(&self, output: Option<Output>) {
        self.0.borrow_mut().output = output.map(Arc::new);
    }

    /// These are all of the monitors. Of every list but the first, the window hears what differs.
    pub fn outputs(&self, outputs: &[Output]) {
        let mut state = self.0.borrow_mut();
        let Some(before) = state.outputs.replace(outputs.to_vec()) else { return };
        let only_in = |these: &[Output], those: &[Output]| -> Vec<_> {
            let is_alone = |it: &&Output| those.iter().all(|other| other.name != it.name);
            these.iter().filter(is_alone).cloned().map(Arc::new).collect()
        };
        let removed = only_in(&before, outputs).into_iter().map(Event::OutputRemoved);
        let added = only_in(outputs, &before).into_iter().map(Event::OutputAdded);
        removed.chain(added).for_each(|event| state.push(event));
    }

    /// The window is in this state.
    pub fn state(&self, new: WindowState) {
        let mut state = self.0.borrow_mut();
        if std::mem::replace(&mut state.state, new) != new {
            state.push(Event::State(new));
        }
    }

    /// The window is the active one, or is not.
    pub fn focus(&self, focused: bool) {
        let mut state = self.0.borrow_mut();
        if std::mem::replace(&mut state.focused, focused) != focused {
            state.push(Event::Focus(focused));
        }
    }

    /// The frames reported from now on have this timing. At first it is the platform's.
    pub fn timing(&self, timing: Timing) {
        self.0.borrow_mut().timing = timing;
    }

    /// The platform is ready for the frame after `frame`.
    pub fn frame_sync(&self, frame: u64) {
        self.0.borrow_mut().sync(frame);
    }

    /// The platform showed `frame` at `time` on `CLOCK_MONOTONIC`, or never. It implies the sync.
    pub fn frame_complete(&self, frame: u64, time: Option<Duration>, refresh_rate: Option<f32>) {
        let mut state = self.0.borrow_mut();
        state.sync(frame);
        if let Some(index) = state.incomplete.iter().position(|&each| each == frame) {
            state.incomplete.remove(index);
            state.complete(frame, time, refresh_rate);
        }
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn is_visible(&self) -> bool {
        self.0.borrow().visible
    }

    pub(crate) fn current_state(&self) -> WindowState {
        self.0.borrow().state
    }

    pub(crate) fn has_focus(&self) -> bool {
        self.0.borrow().focused
    }

    pub(crate) fn current_scale(&self) -> f64 {
        self.0.borrow().scale
    }

    pub(crate) fn current_output(&self) -> Option<Arc<Output>> {
        self.0.borrow().output.clone()
    }

    pub(crate) fn set_throttled(&self, throttled: bool) {
        self.0.borrow_mut().throttled = throttled;
    }

    pub(crate) fn has_events(&self) -> bool {
        !self.0.borrow().queue.is_empty()
    }

    pub(crate) fn next(&self) -> Option<Event> {
        self.0.borrow_mut().queue.pop_front()
    }

    /// Notes that `frame` was swapped, and who will say when it is shown.
    pub(crate) fn swapped(&self, frame: u64, timing: Timing) {
        let state = &mut *self.0.borrow_mut();
        match timing {
            Timing::Timer => state.wait_for_timer(frame),
            Timing::Platform => {
                push_bounded(&mut state.unsynced, frame);
                push_bounded(&mut state.incomplete, frame);
            }
        }
    }

    /// When the next dispatch is due.
    pub(crate) fn due(&self) -> Option<Duration> {
        let state = self.0.borrow();
        if state.fresh && !state.queue.is_empty() {
            return Some(Duration::ZERO);
        }
        state.waiting.front().filter(|_| state.visible).map(|&(_, due)| due)
    }

    /// Reports the frames whose time has come.
    pub(crate) fn tick(&self) {
        let mut state = self.0.borrow_mut();
        while state.visible
            && let Some((frame, due)) = state.waiting.pop_front_if(|(_, due)| *due <= now())
        {
            let info = state.info(frame, Timing::Timer);
            state.push(Event::FrameSync(info.clone()));
            state.push(Event::FrameComplete(FrameInfo { presentation_time: Some(due), ..info }));
        }
        state.fresh = false;
    }
}

fn push_bounded<T>(queue: &mut VecDeque<T>, item: T) {
    if queue.len() == MAX_WAITING {
        queue.pop_front();
    }
    queue.push_back(item);
}

impl State {
    fn push(&mut self, event: Event) {
        let is_series = |event: &Event| {
            use Event::{FrameComplete, FrameSync, OutputAdded, OutputRemoved, Visibility};
            matches!(
                event,
                FrameSync(_) | FrameComplete(_) | Visibility(_) | OutputAdded(_) | OutputRemoved(_)
            )
        };
        // Of other news, only the latest of each kind matters.
        if !is_series(&event) {
            self.queue.retain(|old| std::mem::discriminant(old) != std::mem::discriminant(&event));
        }
        if self.queue.len() >= MAX_EVENTS {
            self.queue.remove(self.queue.iter().position(is_series).unwrap_or(0));
        }
        self.queue.push_back(event);
        self.fresh = true;
    }

    fn dirty(&mut self, area: Region) {
        let area = self.queue.iter().fold(area, |area, event| match event {
            Event::Dirty(earlier) => area.union(*earlier),
            _ => area,
        });
        if self.visible
            && let Some(area) = area.intersection(Region::of_size(self.size))
        {
            self.push(Event::Dirty(area));
        }
    }

    fn info(&self, frame_counter: u64, timing: Timing) -> FrameInfo {
        let output = self.output.clone();
        let refresh_rate = match timing {
            Timing::Platform => output.as_ref().and_then(|output| output.refresh_rate),
            Timing::Timer => Some(self.timer_rate()),
        };
        FrameInfo { frame_counter, presentation_time: None, refresh_rate, timing, output }
    }

    fn sync(&mut self, up_to: u64) {
        while let Some(frame) = self.unsynced.pop_front_if(|frame| *frame <= up_to) {
            self.push(Event::FrameSync(self.info(frame, self.timing)));
        }
    }

    fn complete(&mut self, frame: u64, presentation_time: Option<Duration>, rate: Option<f32>) {
        let info = self.info(frame, self.timing);
        let refresh_rate = rate.or(info.refresh_rate);
        self.push(Event::FrameComplete(FrameInfo { presentation_time, refresh_rate, ..info }));
    }

    fn timer_rate(&self) -> f32 {
        let stated = self.output.as_ref().and_then(|output| output.refresh_rate);
        stated.filter(|rate| (1.0..=1000.0).contains(rate)).unwrap_or(DEFAULT_REFRESH_RATE)
    }

    /// The timer ticks on a fixed grid, as a display does, so that drawing time adds no drift.
    fn wait_for_timer(&mut self, frame: u64) {
        let (now, period) = (now(), Duration::from_secs_f32(self.timer_rate().recip()));
        let into_period = Duration::from_nanos((now.as_nanos() % period.as_nanos()) as u64);
        let due = if self.throttled { now - into_period + period } else { now };
        push_bounded(&mut self.waiting, (frame, due));
    }
}
