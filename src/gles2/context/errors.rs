//! The errors that a context has recorded.

use std::mem;

use crate::gles2::types::{CallError, refusal};

/// After this many, a context's errors are logged at the debug level only.
const LOUD_ERRORS: u32 = 32;

#[derive(Default)]
pub(super) struct Errors {
    /// The first of each code since that code was last read.
    unread: Vec<CallError>,
    pub last: Option<CallError>,
    /// The first since the innermost `checked` began.
    pub watched: Option<CallError>,
    count: u32,
    knows_of_loss: bool,
}

pub(super) fn loss(method: &'static str) -> CallError {
    refusal!(ContextLost, "the context is lost").in_method(method)
}

impl Errors {
    /// Gives the level at which to log it.
    pub fn add(&mut self, error: &CallError) -> log::Level {
        if self.unread.iter().all(|unread| unread.code() != error.code()) {
            self.unread.push(error.clone());
        }
        self.watched.get_or_insert_with(|| error.clone());
        self.last = Some(error.clone());
        self.count = self.count.saturating_add(1);
        if self.count <= LOUD_ERRORS { log::Level::Warn } else { log::Level::Debug }
    }

    /// Has the loss of the context take the place of all earlier errors, once.
    pub fn note_loss(&mut self) {
        if !mem::replace(&mut self.knows_of_loss, true) {
            self.unread = vec![loss("get_error")];
        }
    }

    pub fn take_oldest(&mut self) -> Option<CallError> {
        (!self.unread.is_empty()).then(|| self.unread.remove(0))
    }
}
