//! The GPU's copy of a buffer whose bytes are in our own memory.
//!
//! On a tile-based GPU it holds only what draws have read, so the rest can be written freely. When
//! something that it holds changes, pending draws keep that storage and the next gets its own.

use std::{ops::Range, rc::Rc};

use super::{BufferKind, BufferObject, Session};
use crate::{error::Result, math::hull, state::UpdateHint};

/// New storage of more bytes than this costs more than storing and loading a target does.
const MOST_RENEWED: usize = 8 << 20;
/// Each old storage lasts until its pass has been drawn, so one pass may leave only this much.
const MOST_RENEWED_IN_A_PASS: usize = 64 << 20;
/// New storage of this many bytes costs less than waiting for an earlier pass to read the old.
const CHEAPLY_RENEWED: usize = 256 << 10;
const LEAST_CAPACITY: usize = 16 << 10;

pub(crate) struct Mirror {
    pub object: Rc<BufferObject>,
    kind: BufferKind,
    /// The bytes that have been written to its present storage.
    held: Range<usize>,
    /// Those of them that have changed since.
    stale: Range<usize>,
}

impl Mirror {
    /// Whether it holds these bytes, and nothing that has changed.
    pub fn has(&self, needed: Range<usize>) -> bool {
        self.stale.is_empty() && hull(self.held.clone(), needed) == self.held
    }

    pub fn mark_changed(&mut self, range: Range<usize>) {
        let changed = range.start.max(self.held.start)..range.end.min(self.held.end);
        self.stale = hull(self.stale.clone(), changed);
    }
}

impl Session<'_> {
    pub fn create_mirror(&mut self, kind: BufferKind) -> Mirror {
        Mirror { object: Rc::new(self.create_buffer()), kind, held: 0..0, stale: 0..0 }
    }

    /// Notes that draws up to now may have read a mirror.
    pub fn note_drawn(&self, object: &BufferObject) {
        object.pass.set(Some(self.private.pass.number));
    }

    /// Makes a mirror hold at least the `needed` part of `bytes` as it is now.
    pub fn update_mirror(
        &mut self,
        mirror: &mut Mirror,
        hint: UpdateHint,
        bytes: &[u8],
        needed: Range<usize>,
    ) -> Result<()> {
        let (name, kind, whole) = (mirror.object.name, mirror.kind, 0..bytes.len());
        let needed = if self.extends_by_mapping() { needed } else { whole.clone() };
        let (mut held, stale) = (mirror.held.clone(), std::mem::take(&mut mirror.stale));
        let is_in_pass = mirror.object.pass.get() == Some(self.private.pass.number);
        self.bind_buffer(kind, name);
        let (size, renewed) = (held.len().max(needed.end), self.private.pass.renewed);
        let most = if is_in_pass { MOST_RENEWED } else { CHEAPLY_RENEWED };
        let is_worth_it = self.gpu.quirks.tiled && size <= most && renewed < MOST_RENEWED_IN_A_PASS;
        if needed.end > mirror.object.capacity.get()
            || !stale.is_empty() && (stale == held || is_worth_it)
        {
            self.private.pass.renewed += size;
            // What stays if the allocation fails.
            mirror.object.capacity.set(0);
            mirror.held = 0..0;
            let capacity = needed.end.next_power_of_two().max(LEAST_CAPACITY).min(bytes.len());
            if needed == whole {
                self.fill_buffer(kind, hint, bytes);
                held = whole;
            } else {
                self.allocate_buffer(kind, hint, capacity);
                held = needed.start..needed.start;
            }
            self.check_allocation("a buffer")?;
            mirror.object.capacity.set(capacity);
        } else if !stale.is_empty() {
            self.overwrite_buffer(kind, stale.start, &bytes[stale]);
        }
        mirror.held = hull(held.clone(), needed);
        for new in [mirror.held.start..held.start, held.end..mirror.held.end] {
            self.extend_buffer(kind, new.start, &bytes[new]);
        }
        Ok(())
    }
}
