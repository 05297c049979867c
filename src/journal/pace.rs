//! When to send the first parts of a frame ahead.
//!
//! A driver that has work early draws while we record. But what has been sent cannot be dropped when
//! something later covers it, or when all that is wanted of it is one pixel.

/// The vertices after which the journal is sent on.
const VERTICES_PER_FLUSH: u32 = 4096 * 4;
/// The same for the first part of a frame, during which the driver has nothing to do.
const VERTICES_WHILE_IDLE: u32 = VERTICES_PER_FLUSH / 2;
/// For how many flushes nothing is sent early, after waiting has been seen to pay.
const PATIENCE: u8 = 8;

pub(super) struct Pace {
    is_on: bool,
    vertices: u32,
    room: u32,
    patience: u8,
    is_whole_frame: bool,
}

impl Pace {
    pub fn new(is_on: bool) -> Self {
        Self { is_on, vertices: 0, room: VERTICES_WHILE_IDLE, patience: 0, is_whole_frame: true }
    }

    #[inline]
    pub fn count(&mut self, vertices: u32) {
        self.vertices = self.vertices.saturating_add(vertices);
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.vertices >= self.room && self.patience == 0 && self.is_on
    }

    /// Whether no other part of its frame comes before the last flush, or after it.
    pub fn is_whole_frame(&self) -> bool {
        self.is_whole_frame
    }

    /// Notes that much of what was recorded did not have to be drawn.
    pub fn be_patient(&mut self) {
        self.patience = PATIENCE;
    }

    /// Notes that the journal is empty again.
    pub fn restart(&mut self) {
        self.vertices = 0;
    }

    /// Notes a flush, which is `early` unless the program needs it.
    pub fn note_flush(&mut self, early: bool) {
        self.is_whole_frame = !early && self.room == VERTICES_WHILE_IDLE;
        self.room = if early { VERTICES_PER_FLUSH } else { VERTICES_WHILE_IDLE };
        self.patience = self.patience.saturating_sub(1);
    }
}
