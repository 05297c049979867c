//! The only code that calls GL. It takes plain data, and knows nothing of the objects above it.

/// Calls a GL function that takes no pointer.
macro_rules! call {
    ($session:expr, $function:ident($($argument:expr),*)) => {{
        let gl: &$crate::driver::binding::Gl = $session.gl;
        call!(@with gl, $function, [] $($argument,)*)
    }};
    (@with $gl:ident, $function:ident, [$($done:ident)*] $next:expr, $($rest:expr,)*) => {{
        let argument = $crate::driver::gpu::not_a_pointer($next);
        call!(@with $gl, $function, [$($done)* argument] $($rest,)*)
    }};
    (@with $gl:ident, $function:ident, [$($done:ident)*]) => {
        // SAFETY: a session exists only while its context is current, and GL checks numbers itself.
        unsafe { $gl.$function($($done),*) }
    };
}

mod ancillary;
mod attachments;
pub(crate) mod binding;
mod buffer;
pub(crate) mod caps;
mod copy;
mod debugging;
mod draw;
pub(crate) mod executor;
mod feature;
mod fence;
mod gpu;
mod image;
mod mirror;
mod orientation;
mod program;
mod quirks;
mod read;
mod srgb;
mod state;
mod stencil;
mod stream;
mod target;
mod texture;

pub(crate) use buffer::{BufferKind, BufferObject};
pub(crate) use debugging::Debugging;
pub(crate) use draw::{Binding, Elements, Filters, Input, Material, Pass, Raster};
pub(crate) use fence::Sync;
pub use gpu::{Fault, Stats};
pub(crate) use gpu::{Gpu, Session};
pub(crate) use mirror::Mirror;
#[cfg(feature = "isolation")]
pub(crate) use orientation::set_flip_y;
pub(crate) use program::{
    AttributeSlot, LinkError, Program, Role, Stage, UniformSlot, UniformType,
};
pub(crate) use quirks::Quirks;
pub(crate) use read::PendingRead;
pub(crate) use stencil::{Clip, Silhouette, Stencil, StencilEdit};
pub(crate) use stream::Stream;
pub(crate) use target::{Surface, Target};
pub(crate) use texture::{Sampler, Storage};
