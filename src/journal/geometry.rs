//! Transforming, culling and clipping geometry on its way into the journal.

use glam::{Mat4, Vec2, Vec4, Vec4Swizzles};

use super::{Journal, MaterialId};
use crate::{
    Error, Rect, Region, Result,
    driver::{Clip, Pass},
    math::RegionExt,
};

/// The words of a vertex before its texture coordinates: a position and a colour.
pub(super) const FIXED_WORDS: usize = 5;

/// All that is needed to record geometry, apart from the geometry.
pub(crate) struct Draw<'a> {
    pub material: MaterialId,
    pub color: [u8; 4],
    /// From the model's coordinates to clip coordinates.
    pub matrix: Mat4,
    pub clip: &'a Clip,
}

/// Triangles that are few enough to copy into the journal.
#[derive(Debug, Default)]
pub(crate) struct Mesh {
    pub positions: Vec<Vec4>,
    /// Empty if the pipeline's colour is used.
    pub colors: Vec<[u8; 4]>,
    /// By the index of the layer that they are for.
    pub tex_coords: Vec<(u32, Vec<Vec2>)>,
    pub indices: Vec<u16>,
}

/// The map from clip coordinates to a target's pixels.
#[derive(Clone, Copy)]
pub(crate) struct Screen {
    centre: Vec2,
    half: Vec2,
    whole: Region,
}

impl Screen {
    pub fn new(pass: &Pass) -> Self {
        let Region { x, y, width, height } = pass.viewport;
        let half = Vec2::new(width as f32, height as f32) / 2.0;
        let centre = Vec2::new(x as f32, y as f32) + half;
        Self { centre, half: half * Vec2::new(1.0, -1.0), whole: Region::of_size(pass.size) }
    }

    #[inline]
    pub fn pixel(&self, position: Vec4) -> Vec2 {
        self.centre + self.half * position.xy() / position.w
    }

    /// The least and the greatest pixel coordinates, unless something is behind the eye.
    #[inline]
    pub fn extent(&self, positions: impl Iterator<Item = Vec4>) -> Result<Option<(Vec2, Vec2)>> {
        let (mut low, mut high, mut nearest) = (Vec4::INFINITY, Vec4::NEG_INFINITY, Vec4::INFINITY);
        // Stays zero unless something is NaN or infinite.
        let mut poison = Vec4::ZERO;
        for position in positions {
            let projected = position / position.wwww();
            (low, high, nearest) = (low.min(projected), high.max(projected), nearest.min(position));
            poison += position * 0.0;
        }
        if poison != Vec4::ZERO {
            return Err(Error::not_finite("a coordinate or a matrix"));
        }
        let [a, b] = [low, high].map(|corner| self.centre + self.half * corner.xy());
        Ok((nearest.w > 0.0).then(|| (a.min(b), a.max(b))))
    }

    /// The pixels of the target that geometry of this extent may touch.
    #[inline]
    pub fn bounds(&self, extent: Option<(Vec2, Vec2)>) -> Region {
        /// Less than a rasteriser can resolve, and more than our rounding errors.
        const SLACK: f32 = 1.0 / 512.0;
        let Some((low, high)) = extent else { return self.whole };
        let size = Vec2::new(self.whole.width as f32, self.whole.height as f32);
        // With no negative values, truncating is rounding down.
        let low = (low + SLACK).max(Vec2::ZERO).min(size).as_ivec2();
        let high = (high + (1.0 - SLACK)).max(Vec2::ZERO).min(size).as_ivec2().max(low);
        Region::new(low.x, low.y, (high.x - low.x) as u32, (high.y - low.y) as u32)
    }
}

#[inline]
fn transform(matrix: &Mat4, rect: Rect) -> [Vec4; 4] {
    let [left, right] = [rect.x1, rect.x2].map(|x| matrix.x_axis * x);
    let [top, bottom] = [rect.y1, rect.y2].map(|y| matrix.y_axis * y + matrix.w_axis);
    [left + top, left + bottom, right + bottom, right + top]
}

/// Whether rectangles keep their sides along the screen's, with no foreshortening.
#[inline]
fn is_upright(matrix: &Mat4) -> bool {
    [matrix.x_axis.y, matrix.x_axis.w, matrix.y_axis.x, matrix.y_axis.w] == [0.0; 4]
}

impl Journal {
    /// `coords` has the texture coordinates of each layer.
    #[inline]
    pub fn add_rectangle(
        &mut self,
        draw: &Draw<'_>,
        rect: Rect,
        coords: impl ExactSizeIterator<Item = Rect>,
    ) -> Result<()> {
        let mut corners = transform(&draw.matrix, rect);
        let mut extent = self.screen.extent(corners.into_iter())?;
        if !draw.material.transformed {
            (corners, extent) = (transform(&Mat4::IDENTITY, rect), None);
        }
        let bounds = self.screen.bounds(extent);
        let visible = bounds.within(draw.clip.scissor);
        if visible.has_no_pixels() && self.tuning.culling {
            return Ok(());
        }

        // Without a scissor of its own, a draw can share a batch with those of other clips.
        let mut part = Rect::UNIT;
        let mut scissored = visible != bounds;
        if scissored
            && self.tuning.cpu_clipping
            && extent.is_some()
            && draw.clip.shape.is_none()
            && is_upright(&draw.matrix)
            && let Some(inside) = self.part_inside(&corners, draw.clip.scissor)
        {
            (part, scissored) = (inside, false);
            corners = transform(&draw.matrix, rect.select(part));
        }
        let batch = self.place_clipped(draw, scissored, visible);

        let (first_word, stride) = (self.words.len(), FIXED_WORDS + 2 * coords.len());
        self.words.resize(first_word + 4 * stride, 0);
        let vertices = &mut self.words[first_word..];
        for (vertex, position) in vertices.chunks_exact_mut(stride).zip(corners) {
            vertex[..4].copy_from_slice(&position.to_array().map(f32::to_bits));
            vertex[4] = u32::from_ne_bytes(draw.color);
        }
        for (layer, whole) in coords.enumerate() {
            let coords = if part == Rect::UNIT { whole } else { whole.select(part) };
            for (vertex, st) in vertices.chunks_exact_mut(stride).zip(coords.corners()) {
                vertex[FIXED_WORDS + 2 * layer..][..2].copy_from_slice(&st.map(f32::to_bits));
            }
        }
        self.commit(batch, (first_word, 4), [0, 1, 2, 0, 2, 3].into_iter(), draw.color[3] == 255)
    }

    /// The fraction of an upright rectangle that is inside a scissor.
    fn part_inside(&self, corners: &[Vec4; 4], scissor: Region) -> Option<Rect> {
        /// Cutting a longer side could put its edge a visible part of a pixel off.
        const LONGEST: f32 = 16384.0;
        let (first, second) = (self.screen.pixel(corners[0]), self.screen.pixel(corners[2]));
        let low = Vec2::new(scissor.x as f32, scissor.y as f32);
        let high = Vec2::new(scissor.right_edge() as f32, scissor.bottom_edge() as f32);
        let size = second - first;
        let [from, to] = [first, second].map(|corner| (corner.max(low).min(high) - first) / size);
        let part = Rect::new(from.x, from.y, to.x, to.y);
        (part.is_finite() && size.abs().max_element() <= LONGEST).then_some(part)
    }

    #[inline]
    fn place_clipped(&mut self, draw: &Draw<'_>, scissored: bool, visible: Region) -> usize {
        let needs_clip = scissored || draw.clip.shape.is_some() || !self.tuning.cpu_clipping;
        self.place(draw.material, if needs_clip { draw.clip } else { &Clip::NONE }, visible)
    }

    /// `layers` has the index of each layer. The material takes transformed vertices.
    pub fn add_mesh(
        &mut self,
        draw: &Draw<'_>,
        mesh: &Mesh,
        layers: impl ExactSizeIterator<Item = u32>,
    ) -> Result<()> {
        let (first_word, stride) = (self.words.len(), FIXED_WORDS + 2 * layers.len());
        self.words.resize(first_word + mesh.positions.len() * stride, 0);
        let vertices = self.words[first_word..].chunks_exact_mut(stride).zip(&mesh.positions);
        let extent = self.screen.extent(vertices.map(|(vertex, position)| {
            let position = draw.matrix * *position;
            vertex[..4].copy_from_slice(&position.to_array().map(f32::to_bits));
            vertex[4] = u32::from_ne_bytes(draw.color);
            position
        }));
        let bounds = self.screen.bounds(extent.inspect_err(|_| self.words.truncate(first_word))?);
        let visible = bounds.within(draw.clip.scissor);
        if mesh.indices.is_empty() || (visible.has_no_pixels() && self.tuning.culling) {
            self.words.truncate(first_word);
            return Ok(());
        }

        let vertices = &mut self.words[first_word..];
        for (vertex, color) in vertices.chunks_exact_mut(stride).zip(&mesh.colors) {
            vertex[4] = u32::from_ne_bytes(*color);
        }
        for (layer, index) in layers.enumerate() {
            let given = mesh.tex_coords.iter().filter(|(own, _)| *own == index);
            let coords = given.flat_map(|(_, coords)| coords);
            for (vertex, st) in vertices.chunks_exact_mut(stride).zip(coords) {
                vertex[FIXED_WORDS + 2 * layer..][..2]
                    .copy_from_slice(&st.to_array().map(f32::to_bits));
            }
        }
        let opaque = match &mesh.colors[..] {
            [] => draw.color[3] == 255,
            colors => colors.iter().all(|color| color[3] == 255),
        };
        let batch = self.place_clipped(draw, visible != bounds, visible);
        let vertices = (first_word, mesh.positions.len() as u32);
        self.commit(batch, vertices, mesh.indices.iter().copied(), opaque)
    }
}
