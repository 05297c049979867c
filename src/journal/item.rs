//! One piece of recorded work, and all that the passes need to know of it.

use std::{
    hash::{Hash, Hasher},
    ops::Range,
};

use super::{Area, MaterialId};
use crate::{driver::StencilEdit, state::Mode};

bitflags::bitflags! {
    /// What is known of an item. A [`Brush`](super::Brush) has those that its draws can have.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub(crate) struct Traits: u16 {
        /// Its vertices are in clip coordinates. If not, its shaders transform them.
        const TRANSFORMED = 1;
        /// Its fragments have an alpha of 1.
        const OPAQUE = 1 << 1;
        /// Nothing shows through it, of the colours that it covers.
        const HIDES = 1 << 2;
        /// It hides even where it is not opaque.
        const REPLACES = 1 << 3;
        /// Every fragment has the colour of its first vertex.
        const FLAT = 1 << 4;
        /// Its textures are sampled at its vertices' coordinates and between them. Nothing
        /// else is sampled, and nothing else depends on those coordinates.
        const PLAIN_LOOKUPS = 1 << 5;
        /// Each pixel shows exactly one texel of each of its textures.
        const ALIGNED = 1 << 6;
        /// It is a rectangle with its sides along the target's, and with no foreshortening.
        const LEVEL = 1 << 7;
        /// It is a rectangle, under any matrix.
        const RECTANGLE = 1 << 8;
        const TESTS_DEPTH = 1 << 9;
        const WRITES_DEPTH = 1 << 10;
        /// Its fragment shader may ask which pixel of the target it is on.
        const KNOWS_PLACE = 1 << 11;
        /// Other code may change one of its textures.
        const WATCHED = 1 << 12;
        /// None of its textures is shrunk, so only their first levels are sampled.
        const FULL_SIZE = 1 << 13;
    }
}

/// What an item does to the pixels that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Paint {
    Material(MaterialId),
    /// With the vertices of the direct draw that has this number in the recording.
    Direct(MaterialId, u16),
    /// The one with this number in the recording.
    Clear(u16),
    Stencil(StencilEdit),
}

/// Which pixels of the stencil buffer let an item through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gate {
    Open,
    /// Those inside the shape with this number in the recording, which the driver puts there.
    Shape(u16),
    /// Those that earlier items have raised to this level.
    Level(u8),
}

/// Items can be one draw of GL's if their keys are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key {
    pub paint: Paint,
    pub gate: Gate,
    /// Its number in the recording.
    pub view: u16,
    /// Points, lines or triangles, unless it is direct.
    pub mode: Mode,
    /// [`Area::ALL`] unless the geometry reaches beyond it.
    pub scissor: Area,
}

impl Hash for Key {
    /// One word, from the parts that commonly differ.
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let paint = match self.paint {
            Paint::Material(MaterialId(number))
            | Paint::Direct(_, number)
            | Paint::Clear(number) => number,
            Paint::Stencil(_) => u16::MAX,
        };
        let shape = if let Gate::Shape(number) = self.gate { number } else { 0 };
        let corner = self.scissor.low ^ (self.scissor.high << 5_u32);
        let parts = [paint, self.view ^ (shape << 5), corner.x as u16, corner.y as u16];
        hasher.write_u64(bytemuck::cast(parts));
    }
}

/// Where an item's vertices and indices lie in the recording.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Geometry {
    pub first_word: u32,
    pub first_index: u32,
    pub vertices: u16,
    pub indices: u16,
    /// The words of a vertex.
    pub stride: u16,
}

impl Geometry {
    #[inline]
    pub fn words(self) -> Range<usize> {
        let first = self.first_word as usize;
        first..first + usize::from(self.vertices) * usize::from(self.stride)
    }

    #[inline]
    pub fn indices(self) -> Range<usize> {
        self.first_index as usize..self.first_index as usize + usize::from(self.indices)
    }
}

/// The end of a list of items.
pub(super) const END: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub key: Key,
    pub traits: Traits,
    /// Holds every pixel that it may change or test, and is not empty unless culling is off.
    pub bounds: Area,
    pub geometry: Geometry,
    /// In the recording, the item before it in its task. In a plan, the next in its batch.
    pub link: u32,
}

impl Item {
    /// The same, for only the pixels of `area`.
    pub fn narrowed(self, area: Area) -> Self {
        let scissor = self.key.scissor.within(area);
        Self { key: Key { scissor, ..self.key }, bounds: self.bounds.within(area), ..self }
    }
}
