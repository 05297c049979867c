//! Paces a surface by its frame callbacks.

use std::cell::Cell;
use std::time::Duration;

use wayland_client::Proxy;
use wayland_client::protocol::wl_callback::WlCallback;

use super::base::Base;
use crate::backend::EventSink;
use crate::{Result, clock};

/// How long a swap waits for the last frame's callback, which a covered surface never gets.
const THROTTLE_LIMIT: Duration = Duration::from_millis(100);

/// A frame callback. It has no destructor request, and one that never fires would leak.
struct Callback(WlCallback);

impl Drop for Callback {
    fn drop(&mut self) {
        if let Some(backend) = self.0.backend().upgrade() {
            // One that has fired is gone already.
            let _ = backend.destroy_object(&self.0.id());
        }
    }
}

/// The frame callback that has yet to come.
#[derive(Clone, Copy)]
struct Awaited {
    frame: u64,
    /// The last frame swapped without waiting for it.
    last: u64,
}

#[derive(Default)]
pub(super) struct Frames {
    awaited: Cell<Option<Awaited>>,
    callback: Cell<Option<Callback>>,
}

impl Frames {
    /// Stops waiting for a surface that has left the screen.
    pub(super) fn forget(&self) {
        self.awaited.set(None);
    }

    /// The compositor is ready for another frame.
    pub(super) fn done(&self, base: &Base, events: &EventSink, frame: u64) {
        let Some(Awaited { last, .. }) = self.awaited.get().filter(|it| it.frame == frame) else {
            return;
        };
        self.awaited.set(None);
        events.frame_sync(last);
        // Those that no feedback will come for. Only the last of them can be on the screen.
        let first = frame + u64::from(base.globals.presentation.is_some());
        for each in first..=last {
            events.frame_complete(each, (each == last).then(clock::now), None);
        }
    }

    /// Waits for the last frame's callback, and asks for this one's.
    pub(super) fn throttle(&self, base: &Base, frame: u64) -> Result<()> {
        if self.awaited.get().is_some_and(|it| it.frame == it.last) {
            base.connection.read_until(THROTTLE_LIMIT, || self.awaited.get().is_none())?;
        }
        // While the compositor is silent, one request is enough and no swap waits again.
        let awaited = self.awaited.get().unwrap_or_else(|| {
            let (surface, queue) = (&base.surface, &base.connection.handle);
            self.callback.set(Some(Callback(surface.frame(queue, (base.key, frame)))));
            if let Some(presentation) = &base.globals.presentation {
                presentation.feedback(surface, queue, (base.key, frame));
            }
            Awaited { frame, last: frame }
        });
        self.awaited.set(Some(Awaited { last: frame, ..awaited }));
        Ok(())
    }
}
