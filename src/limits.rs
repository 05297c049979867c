//! Mullion's own limits. Past them a call fails at once with [`Error::TooLarge`].
//!
//! A shader past one fails to build, and the error or the log names the line.
//!
//! The driver's limits are in [`Context::limits`].
//!
//! [`Error::TooLarge`]: crate::Error::TooLarge
//! [`Context::limits`]: crate::Context::limits

/// The longest side of a bitmap, an image file or a sliced texture, in pixels.
pub const IMAGE_SIDE: u32 = 1 << 16;

/// The most bytes in one bitmap, decoded image, texture or buffer.
pub const BYTES: usize = 1 << 30;

/// The most bytes in all the distinct [colour profiles](crate::ColorProfile) of a process. Past it, an
/// image with a new one is converted to sRGB as it is decoded.
pub const PROFILES: usize = 1 << 24;

/// The most bytes of textures in a [`GlyphCache`](crate::GlyphCache). Past it, the cache evicts.
pub const GLYPHS: usize = 1 << 24;

/// The most bytes in one text.
pub const TEXT: usize = 1 << 20;

/// The most bytes in a blend string.
pub const BLEND_STRING: usize = 4096;

/// The most bytes of GLSL in one snippet.
pub const SNIPPET: usize = 1 << 20;

/// The most layers in a pipeline. The driver may allow [fewer](crate::Limits::layers).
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

/// The operators, dots and opening brackets in one statement of a snippet or a shader as it is
/// written, and the depth of an expression once macros are expanded. Compilers recurse on each, and
/// Mesa's overflows its stack.
pub const STATEMENT_OPERATORS: usize = 2048;

/// The most bytes in one shader, or in all the snippets of a pipeline.
pub const SHADER_SOURCE: usize = 1 << 23;

/// The most tokens in a shader, with every token that is copied as its macros are expanded. A long
/// token counts once more for each 32 bytes.
pub const SHADER_TOKENS: usize = 1 << 19;

/// How deeply blocks and other statements may nest in one function, structs in structs, and macros
/// in the arguments of macros. A chain of `else if` is one level.
pub const SHADER_NESTING: usize = 128;

/// How deeply branches may nest once calls are inlined. Each `if`, `else if`, `?:`, `&&` and `||`
/// around a piece of code counts, and each `return`, `break` and `continue` that can skip it.
pub const SHADER_BRANCHES: usize = 640;

/// How deeply loops may nest once calls are inlined. Each doubles the time that Mesa takes.
pub const SHADER_LOOPS: usize = 16;

/// How deeply calls may nest. Each snippet on a hook is one call.
pub const SHADER_CALLS: usize = 256;

/// How deep an expression may be once each variable in it is replaced by its own expression, as
/// Mesa may do. That stops at a scalar or a vector which one expression uses twice, or which is
/// updated again and again, as by `x += y`.
pub const SHADER_JOINED: usize = 2304;

/// The most operations in a row that lead to one value, through variables, calls and short loops.
/// A built-in function counts as 3.
pub const SHADER_CHAIN: usize = 10_240;

/// The size of a shader once calls are inlined and short loops are unrolled. An operand counts 1
/// and an operator about 2. Some things count for the code that they stand for: a sine 64, a
/// branch or a texture lookup 128, an array's index that varies 256, and a loop 2,048.
pub const SHADER_SIZE: usize = 1 << 19;

/// The operands and operators in all the functions of a shader, each with its calls inlined. Mesa
/// holds such a copy of every function, even of one that nothing calls.
pub const SHADER_COPIES: usize = 1 << 21;

/// The most components in one variable of a shader, other than a uniform. A `vec4 a[8]` has 32.
pub const SHADER_VARIABLE: usize = 4096;

/// The most components in all the uniforms of a shader, and in one struct. The driver may allow
/// fewer.
pub const SHADER_UNIFORMS: usize = 1 << 16;
