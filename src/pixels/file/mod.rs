//! Image files, whether on disk, in memory or in a stream.

// No module uses one above it.

// Bitmaps to PNG, JPEG and WebP.
mod encode;

// Any of six formats to an upright bitmap.
mod decode;

// What three of them need beyond the `image` crate.
mod jpeg;
mod png;
mod tiff;

// The channels of a file, and their way to RGB.
mod samples;

// Writing a file whole, or not at all.
mod replace;

// EXIF's eight orientations.
mod turn;

// What a failure says.
mod fault;

pub use encode::Encoding;
