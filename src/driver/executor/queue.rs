//! Commands that wait to be run together.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::{Command, Components, Executor};

/// Enough to make the cost of a run's start vanish, and few enough to stay in the cache and to keep
/// the driver's threads fed.
const MAX_COMMANDS: usize = 256;
const MAX_WORDS: usize = 4096;

/// A command, with the place of its slice in [`Queue::words`].
enum Entry {
    Whole(Command<'static>),
    Uniform { location: i32, count: i32, shape: Components<'static>, words: Range<usize> },
    BufferSubData { target: u32, offset: usize, bytes: Range<usize> },
}

#[derive(Default)]
pub(crate) struct Queue {
    entries: Vec<Entry>,
    words: Vec<u32>,
}

impl Queue {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Adds a command, unless the queue is full or the command is not worth copying.
    #[inline(always)]
    pub fn push(&mut self, command: Command<'_>) -> bool {
        let entry = match command {
            _ if self.entries.len() >= MAX_COMMANDS => None,
            Command::Uniform(location, count, components) => {
                let (shape, values) = match components {
                    Components::Floats(n, it) => (Components::Floats(n, &[]), cast_slice(it)),
                    Components::Ints(n, it) => (Components::Ints(n, &[]), cast_slice(it)),
                    Components::Matrices(n, it) => (Components::Matrices(n, &[]), cast_slice(it)),
                };
                self.room(values.len()).map(|words| {
                    self.words.extend_from_slice(values);
                    Entry::Uniform { location, count, shape, words }
                })
            }
            Command::BufferSubData(target, offset, data) => {
                self.room(data.len().div_ceil(4)).map(|words| {
                    self.words.resize(words.end, 0);
                    let bytes = words.start * 4..words.start * 4 + data.len();
                    cast_slice_mut(&mut self.words)[bytes.clone()].copy_from_slice(data);
                    Entry::BufferSubData { target, offset, bytes }
                })
            }
            Command::DrawBuffers(colors) => Some(Entry::Whole(Command::DrawBuffers(colors))),
            _ => command.without_slices().map(Entry::Whole),
        };
        entry.map(|entry| self.entries.push(entry)).is_some()
    }

    /// Where that many more words would go.
    #[inline(always)]
    fn room(&self, words: usize) -> Option<Range<usize>> {
        Some(self.words.len()..self.words.len() + words).filter(|it| it.end <= MAX_WORDS)
    }

    /// Runs the commands in order, and forgets them.
    ///
    /// # Safety
    ///
    /// As for [`Executor::run`], of each in its turn.
    pub unsafe fn run(&mut self, executor: &Executor) {
        for entry in &self.entries {
            // SAFETY: the caller's promise, and each slice is a copy of the one that was pushed.
            unsafe {
                match *entry {
                    Entry::Whole(command) => executor.run(command),
                    Entry::Uniform { location, count, shape, ref words } => {
                        let values = &self.words[words.clone()];
                        let components = match shape {
                            Components::Floats(n, _) => Components::Floats(n, cast_slice(values)),
                            Components::Ints(n, _) => Components::Ints(n, cast_slice(values)),
                            Components::Matrices(n, _) => {
                                Components::Matrices(n, cast_slice(values))
                            }
                        };
                        executor.run(Command::Uniform(location, count, components));
                    }
                    Entry::BufferSubData { target, offset, ref bytes } => {
                        let data = &cast_slice(&self.words)[bytes.clone()];
                        executor.run(Command::BufferSubData(target, offset, data));
                    }
                }
            }
        }
        self.entries.clear();
        self.words.clear();
    }
}
