//! The behaviour of the drawing core, on the backend that `MULLION_WINSYS` names.
//!
//! Expected pixels are computed here from the formulas of the specifications, never by the library.

mod agreement;
mod blend_strings;
mod clips;
mod common;
mod dma_bufs;
mod faults;
mod files;
mod framebuffers;
mod geometry;
mod gradients;
mod graph;
mod hidden;
mod journal;
mod layers;
mod limits;
mod maths;
mod passes;
mod paths;
mod pipelines;
mod pixels;
mod random;
mod scenes;
mod sharing;
mod snippets;
mod srgb;
mod strokes;
mod textures;
mod video;
