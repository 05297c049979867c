//! The only code that calls GL.

pub(crate) mod binding;
pub(crate) mod caps;
