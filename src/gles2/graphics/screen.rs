//! The window that a context is bound to, and the swap that waits for it.

use std::collections::VecDeque;

use mullion_winsys::{Event, Window, WindowBuilder};

use crate::gles2::{device::Copier, types::Fault};

/// Window events kept for a program that never takes them.
const MAX_EVENTS: usize = 64;

/// Gets the owner of the swaps.
pub(super) type Callback<Owner> = Box<dyn FnOnce(&mut Owner, Result<(), Fault>)>;

/// A window, and the context that copies frames to it.
pub(super) struct Screen {
    pub window: Window,
    pub copier: Copier,
    pub builder: WindowBuilder,
}

pub(super) struct Pending<Owner> {
    pub callback: Callback<Owner>,
    /// The window's frame that has yet to complete, if any.
    pub frame: Option<u64>,
    /// What to report even if the context has been restored since.
    pub fault: Option<Fault>,
}

pub(super) struct Swaps<Owner> {
    pub screen: Option<Screen>,
    pub pending: Option<Pending<Owner>>,
    pub events: VecDeque<Event>,
}

impl<Owner> Swaps<Owner> {
    pub fn new() -> Self {
        Self { screen: None, pending: None, events: VecDeque::new() }
    }

    pub fn is_due(&self) -> bool {
        self.pending.as_ref().is_some_and(|pending| pending.frame.is_none())
    }

    pub fn stop_waiting(&mut self) {
        if let Some(pending) = &mut self.pending {
            pending.frame = None;
        }
    }

    /// Keeps the window's frame events for ourselves, and the rest for the program.
    pub fn sort_events(&mut self) {
        while let Some(event) = self.screen.as_ref().and_then(|screen| screen.window.next_event()) {
            match (event, &mut self.pending) {
                (Event::FrameComplete(info), Some(pending)) => {
                    pending.frame.take_if(|frame| *frame <= info.frame_counter);
                }
                (Event::FrameComplete(_) | Event::FrameSync(_), _) => {}
                (event, _) => {
                    self.events.drain(..self.events.len().saturating_sub(MAX_EVENTS - 1));
                    self.events.push_back(event);
                }
            }
        }
    }
}
