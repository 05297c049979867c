//! Geometry that is small enough to copy into the journal.

use glam::{Vec2, Vec4, Vec4Swizzles};
use smallvec::SmallVec;

use crate::{math::Rect, state::Mode};

#[derive(Debug)]
pub(crate) struct Mesh {
    /// Points, lines or triangles.
    pub mode: Mode,
    pub positions: SmallVec<[Vec4; 4]>,
    /// Empty if the pipeline's colour is used.
    pub colors: SmallVec<[[u8; 4]; 4]>,
    /// The vertices that have only a share of the pipeline's colour.
    pub faded: Vec<(u32, f32)>,
    /// By the index of the layer that they are for.
    pub tex_coords: Vec<(u32, Vec<Vec2>)>,
    /// In place of those, the rectangle that every layer is spread over.
    pub spread: Option<Rect>,
    pub indices: SmallVec<[u16; 16]>,
}

impl Mesh {
    /// One with no vertices yet, that will join them as `mode` does when it visits them in `order`.
    pub fn new(mode: Mode, order: &[u16]) -> Self {
        let indices = mode.separated(order.len()).map(|visit| order[visit]).collect();
        let (positions, colors, faded, tex_coords, spread) = Default::default();
        Self { mode: mode.separate(), positions, colors, faded, tex_coords, spread, indices }
    }

    #[inline]
    pub fn fade(color: [u8; 4], share: f32) -> [u8; 4] {
        color.map(|channel| (f32::from(channel) * share + 0.5) as u8)
    }

    /// None if the layer has none.
    pub(super) fn coords(&self, layer: u32, is_positional: bool) -> impl Iterator<Item = Vec2> {
        let own = self.tex_coords.iter().rfind(|(index, _)| *index == layer);
        (0..self.positions.len()).map_while(move |vertex| match self.spread {
            _ if is_positional => Some(self.positions[vertex].xy()),
            Some(rect) => Some(rect.fraction_at(self.positions[vertex].xy())),
            None => own?.1.get(vertex).copied(),
        })
    }
}
