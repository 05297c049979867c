//! A GL surface anywhere on Linux, and safe ways to draw on it.
//!
//! ```
//! use mullion::{Color, Context, Pbuffer, Pipeline, Rect};
//!
//! let context = Context::new()?; // MULLION_WINSYS, else the first backend that works
//! let target = Pbuffer::new(&context, 640, 480)?; // or an Onscreen, or an Offscreen
//! target.clear(Color::BLACK)?;
//! target.draw_rectangle(&Pipeline::from(Color::RED), Rect::new(-0.5, 0.5, 0.5, -0.5))?;
//! assert_eq!(target.read_bitmap()?.pixel(320, 240), Some([255, 0, 0, 255]));
//! # Ok::<(), mullion::Error>(())
//! ```
//!
//! A [`Context`] owns [`Texture`]s, [`Buffer`]s and [`Framebuffer`]s. Rectangles, [`Primitive`]s
//! and [`Path`]s are drawn to a framebuffer with the state in a [`Pipeline`]. [`winsys`] is the
//! layer below, which finds a backend and makes GL contexts and surfaces.
//!
//! Searching for a Cogl function's name finds what replaces it.

// No module uses one above it. A draw flows down the list once.

// The GPU process, and the GL functions that write commands for it.
#[cfg(feature = "isolation")]
mod isolation;

// OpenGL ES 2.0, validated as WebGL is. It has contexts of its own.
pub mod gles2;

// YUV frames, and the draw that converts them.
mod video;

// Fonts, layouts and labels.
#[cfg(feature = "text")]
mod text;

// Rasterised glyphs, for that and for the C library.
mod glyphs;

// Windows, pbuffers, offscreens; matrices, clips, read-back.
mod framebuffer;

// Outlines, and their tessellation.
mod path;

// Attributes, indices, vertex types.
mod primitive;

// State, layers, uniforms, blend strings.
mod pipeline;

// Plain, 3D, sliced, atlas, sub, pixmap and shared textures.
mod texture;

// Bytes for vertices, indices and pixels.
mod buffer;

// What all of those share, and the main loop.
mod context;

// The pages that small textures share.
mod atlas;

// Snippets, generated GLSL, the cache of programs.
mod program;

// Recorded work, and the passes that cull, order and merge it.
mod journal;

// The only code that calls GL.
mod driver;

// The front end that a user's GLSL passes before a driver sees it.
mod glsl;

// Formats, bitmaps, image files.
mod pixels;

// Blending, tests, sampling and vertex formats, as plain values.
mod state;

// Colours and colour masks.
mod color;

// Rectangles, projections, matrix stacks.
pub mod math;

// Why a call failed.
mod error;

// What not every driver can do.
mod feature;

// How large anything may be.
pub mod limits;

pub use buffer::{Buffer, Mapping, PixelLayout};
pub use bytemuck;
pub use color::{Color, ColorMask};
pub use context::{Context, Display, Loader};
pub use driver::{
    Fault, Stats,
    caps::{Identity, Limits},
};
pub use error::{BlendStringError, BlendStringErrorKind, Error, Result};
pub use feature::Feature;
pub use framebuffer::{
    CallbackId, Fence, Framebuffer, Offscreen, OffscreenBuilder, Onscreen, OnscreenBuilder,
    Pbuffer, PbufferBuilder, TileTarget, Tiler,
};
pub use glam;
pub use glyphs::{Glyph, GlyphCache, GlyphPage};
#[cfg(feature = "isolation")]
#[doc(hidden)]
pub use isolation::ON_LOAD;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub use isolation::fuzz as fuzz_gpu_process;
pub use math::Rect;
pub use mullion_winsys as winsys;
pub use path::{Cap, FillRule, Join, Path, Stroke};
pub use pipeline::{ActiveUniform, Gradient, Layer, Pipeline, Spread, Uniform};
pub use pixels::{Bitmap, ColorProfile, Difference, Encoding, PixelFormat};
pub use primitive::{Attribute, AttributeLayout, Index, Indices, Primitive, Vertex, vertex};
pub use program::{Combine, CombineArg, CombineFunction, CombineSource, Hook, Snippet};
pub use state::{
    AttributeType, Blend, BlendFactor, Buffers, Compare, Components, CullMode, DepthState, Filter,
    IndexType, Mode, TextureType, UpdateHint, Winding, Wrap,
};
#[cfg(feature = "text")]
pub use text::{Align, Font, TextLayout, TextLayoutBuilder};
pub use texture::{Piece, PixmapTexture, SharedTexture, Texture, TextureKind};
pub use video::{ChromaSiting, VideoFormat, VideoTexture, YuvEncoding};
pub use winsys::{DmaBuf, DmaBufPlane, Event, FrameInfo, Region, Renderer, WindowState};

/// Compiles and runs the Rust in the manual.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($name:ident $path:literal)*) => {$(#[doc = include_str!($path)] mod $name {})*};
    }

    pages! {
        readme "../README.md"
        architecture "../docs/architecture.md"
        backends "../docs/backends.md"
        drawing "../docs/drawing.md"
        gles2 "../docs/gles2.md"
        guide "../docs/guide.md"
        headless "../docs/headless.md"
        images "../docs/images.md"
        isolation "../docs/isolation.md"
        performance "../docs/performance.md"
        render_tests "../docs/render-tests.md"
        video "../docs/video.md"
    }

    #[cfg(feature = "text")]
    pages!(text "../docs/text.md");
}
