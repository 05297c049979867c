//! Pixel formats, conversion between them, bitmaps and image files. Knows no GL.

mod bitmap;
mod compare;
mod convert;
mod file;
mod format;
mod profile;
mod resize;
mod srgb;
mod vector;

pub use bitmap::Bitmap;
pub use compare::Difference;
pub(crate) use convert::{Converter, are_opaque};
pub use file::Encoding;
pub use format::PixelFormat;
pub use profile::ColorProfile;
pub(crate) use srgb::{Transfer, halved_in_light};
pub(crate) use vector::Isa;
