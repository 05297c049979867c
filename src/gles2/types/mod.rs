//! Plain values: constants, errors, attributes, extensions and pixels. None of them needs a context.

// No module uses one above it.

// Why a context failed.
mod error;

// What is made of the constants.
mod attributes;
mod extension;
mod pixels;
mod place;
mod report;
mod sampling;
mod surface;
mod variable;

// GL's constants.
mod enums;

// Why a call was refused. Its macros name it wherever they are used.
pub(super) mod call_error;

// How constants are declared.
mod gl_enums;

pub(crate) use attributes::Attributes;
pub use attributes::{Attribute, ContextAttributes, SwapBehavior};
pub use call_error::{CallError, ErrorCode};
pub(crate) use call_error::{Checked, refusal, require, signed};
pub use enums::*;
pub use error::{Error, Fault};
pub use extension::Extension;
pub(crate) use extension::Extensions;
pub(crate) use pixels::{Rows, Texel, Transfer, bytes, zeroed};
pub(crate) use place::{Area, Place};
pub use report::{Shortfall, VettingReport};
pub(crate) use sampling::Sampling;
pub(crate) use surface::Surface;
pub(crate) use variable::Base;
