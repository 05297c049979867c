//! Plain values: constants, errors, attributes, extensions and pixels. None of them needs a context.

// No module uses one above it.

// Why a context failed.
mod error;

// What is made of the constants.
mod attributes;
mod place;
mod report;
mod sampling;
mod surface;
mod transfer;
mod variable;

// What a constant stands for, and the extension that it needs.
mod parameter;
mod texel;

// What can be switched on.
mod extension;

// GL's constants.
mod enums;

// Why a call was refused. Its macros name it wherever they are used.
pub(crate) mod call_error;

// How constants are declared.
mod gl_enums;

pub use attributes::{Attribute, ContextAttributes, SwapBehavior};
pub(crate) use attributes::{Attributes, Conventions};
pub use call_error::{CallError, ErrorCode};
pub(crate) use call_error::{Checked, refusal, require, signed};
pub use enums::*;
pub use error::{Error, Fault};
pub use extension::Extension;
pub(crate) use extension::Extensions;
pub use parameter::Parameter;
pub(crate) use place::{Area, Place};
pub use report::{Shortfall, VettingReport};
pub(crate) use sampling::Sampling;
pub(crate) use surface::Surface;
pub use texel::PixelElement;
pub(crate) use texel::Texel;
pub(crate) use transfer::{Rows, Transfer, bytes, zeroed};
pub(crate) use variable::Base;
