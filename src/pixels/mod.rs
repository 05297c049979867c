//! Pixel formats, conversion between them, bitmaps and image files. Knows no GL.

mod bitmap;
mod convert;
mod file;
mod format;
mod vector;

pub use bitmap::Bitmap;
pub(crate) use convert::{Converter, are_opaque};
pub use format::PixelFormat;
pub(crate) use vector::Isa;
