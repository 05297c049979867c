//! Mullion's own limits. Past them a call fails at once with [`Error::TooLarge`].
//!
//! The driver's limits are in [`Context::limits`].
//!
//! [`Error::TooLarge`]: crate::Error::TooLarge
//! [`Context::limits`]: crate::Context::limits

/// The longest side of a bitmap, an image file or a sliced texture, in pixels.
pub const IMAGE_SIDE: u32 = 1 << 16;

/// The most bytes in one bitmap, decoded image, texture or buffer.
pub const BYTES: usize = 1 << 30;

/// The most bytes in a blend string.
pub const BLEND_STRING: usize = 4096;

/// The most bytes of GLSL in one snippet.
pub const SNIPPET: usize = 1 << 20;

/// The most layers in a pipeline. The driver's texture units may allow fewer.
pub const LAYERS: usize = 32;

/// The most clips pushed on a framebuffer at once.
pub const CLIP_DEPTH: usize = 4096;

/// The most clips at once that are not screen-aligned rectangles: what 8 stencil bits can count.
pub const SHAPED_CLIP_DEPTH: usize = 255;

/// The most lines and curves in a path.
pub const PATH_SEGMENTS: usize = 1 << 18;

/// The most vertices that a path may be flattened or tessellated into.
pub const PATH_VERTICES: usize = 1 << 22;

/// The most pieces that a region of a texture may be cut into by its slices and repeats.
pub const TEXTURE_PIECES: usize = 1 << 20;

/// The operators, dots and opening brackets in one statement of a snippet or a shader. Compilers
/// recurse on each, and Mesa's overflows its stack. What macros expand to is not counted.
pub const STATEMENT_OPERATORS: usize = 2048;
