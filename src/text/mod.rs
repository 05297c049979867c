//! Text. `cosmic-text` shapes it and breaks its lines, and `swash` rasterises the glyphs.

// No module uses one above it.

// Putting glyphs on a framebuffer.
mod draw;

// A face and a size, and the layouts of its labels.
mod font;

// The size at which glyphs are rasterised.
mod grid;

// Shaped lines.
mod layout;

// The faces that fonts share, and their glyphs.
mod library;

// From outlines to pixels.
mod raster;

pub use font::{Font, TextLayoutBuilder};
pub use layout::{Align, TextLayout};
