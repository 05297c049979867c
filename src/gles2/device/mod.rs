//! GL contexts, the objects that we make in them for ourselves, and the ways round drivers' faults.
//!
//! Nothing here checks a command: that is done above.

// No module uses one above it.

// Contexts that take turns.
mod share_group;

// What we draw on and with.
mod copier;
mod drawing_buffer;
mod shader_rebinder;

// One context, and its queue of commands.
mod gl_context;

// When a GL name is given back.
mod names;

pub(crate) use copier::Copier;
pub(crate) use drawing_buffer::DrawingBuffer;
pub(crate) use gl_context::Device;
pub(crate) use names::{Held, Namespace, Object, Slot, name_in, vacate};
pub(crate) use share_group::{ContextFactory, Member, ShareGroup};
