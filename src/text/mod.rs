//! Text. `cosmic-text` shapes it and breaks its lines, and `swash` rasterises the glyphs.

// No module uses one above it.

// Putting glyphs on a framebuffer.
mod draw;

// A face and a size, and the layouts of its labels.
mod font;

// Shaped lines.
mod layout;

// The faces that fonts share, and their glyphs.
mod library;

pub use font::{Font, TextLayoutBuilder};
pub use layout::{Align, TextLayout};
