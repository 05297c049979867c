//! From the shape of a pipeline to a GL program: snippets, generated GLSL, and the cache.

// The programs that a context has built.
mod cache;

// A program's twin, whose uniforms travel in the vertices.
mod carrier;

// A shape to GLSL, with the user's own lines told apart.
mod generate;
mod listing;
mod packing;

// What the GLSL depends on.
mod combine;
mod shape;
mod snippet;
mod source;

pub(crate) use cache::{Linked, Place, Programs};
pub use combine::{Combine, CombineArg, CombineFunction, CombineSource};
pub(crate) use shape::{LayerShape, PointSize, Shape};
pub use snippet::{Hook, Snippet};
