//! The GPU process: the driver runs in a second process, and the program only writes commands.
//!
//! To the rest of the library this is one more backend, whose GL functions encode their arguments.
//! The other process is the program's own file, started again: see [`launch`].

// No module uses one above it.

// What runs as the library is loaded.
mod entry;

// The program's end: a display, contexts, windows and GL functions.
mod client;

// The GPU process: its loop, its objects, its limits and its sandbox.
mod server;

// Starting the process, and handing it its ends of the channel.
mod launch;

// What the two say to each other.
mod protocol;

// Messages through shared memory.
mod channel;

// Values as words.
mod wire;

// Bytes through shared memory.
mod ring;

pub use entry::ON_LOAD;
#[cfg(feature = "fuzzing")]
pub use server::fuzz;
