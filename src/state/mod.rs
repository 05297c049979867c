//! Fixed-function state as plain values, shared by the public objects and the driver.

mod blend;
mod raster;
mod sampling;
mod vertex;

pub use blend::{Blend, BlendFactor};
pub use raster::{Buffers, Compare, CullMode, DepthState, Winding};
pub use sampling::{Components, Filter, TextureType, Wrap};
pub use vertex::{AttributeType, IndexType, Mode, UpdateHint};
