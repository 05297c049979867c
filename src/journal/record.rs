//! Transforming and culling geometry on its way into the journal.

use std::{ops::Range, rc::Rc};

use glam::{Mat4, Vec2, Vec4, Vec4Swizzles};
use smallvec::SmallVec;

use super::{
    Area, Journal, MaterialId, Mesh, Traits,
    item::{END, Gate, Geometry, Item, Key, Paint},
    recording::{Clear, FIXED_WORDS, POSITION_WORDS, Recording},
};
use crate::{
    color::{Color, ColorMask},
    driver::Silhouette,
    error::Result,
    math::Rect,
    state::{Buffers, Mode},
};

/// One layer of a [`Brush`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    /// Where a rectangle's texture coordinates from 0 to 1 go.
    pub coords: Rect,
    /// The size of the GL texture.
    pub texels: Vec2,
    /// Whether its coordinates are the position in the model instead.
    pub is_positional: bool,
}

/// A material, and what the journal needs to know to record draws with it.
#[derive(Debug)]
pub(crate) struct Brush {
    pub material: MaterialId,
    pub traits: Traits,
    pub windows: SmallVec<[Window; 2]>,
    /// Where the journal [has](Journal::carry) the uniforms that go in each vertex.
    pub carried: Range<usize>,
    pub point_size: f32,
}

impl Brush {
    #[inline]
    fn stride(&self) -> usize {
        FIXED_WORDS + 2 * self.windows.len() + self.carried.len()
    }
}

/// All that is needed to record geometry, apart from the geometry.
pub(crate) struct Draw<'a> {
    pub brush: &'a Brush,
    pub color: [u8; 4],
    /// From the model's coordinates to clip coordinates.
    pub matrix: Mat4,
    pub scissor: Area,
    pub shape: Option<&'a Rc<Silhouette>>,
}

impl Draw<'_> {
    /// Writes the position and the colour of a vertex.
    #[inline]
    fn fill(&self, vertex: &mut [u32], position: Vec4) {
        vertex[..POSITION_WORDS].copy_from_slice(&position.to_array().map(f32::to_bits));
        vertex[POSITION_WORDS] = u32::from_ne_bytes(self.color);
    }
}

#[inline]
fn set_coords(vertex: &mut [u32], layer: usize, coords: [f32; 2]) {
    vertex[FIXED_WORDS + 2 * layer..][..2].copy_from_slice(&coords.map(f32::to_bits));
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

/// How texels lie on pixels, with both given for two opposite corners.
#[inline]
fn fit(pixels: Vec4, texels: Vec4) -> Traits {
    /// A filter has weights of eight bits, and so would not notice this much.
    const CLOSE: f32 = 1.0 / 1024.0;
    /// Adding and subtracting it rounds to a whole number.
    const ROUNDER: f32 = (3 << 22) as f32;
    let across = |it: Vec4| it - it.zwxy();
    let is_mirrored = (across(pixels) * across(texels)).cmplt(Vec4::ZERO);
    let offset = Vec4::select(is_mirrored, pixels + texels, pixels - texels);
    let error = (offset - (offset + ROUNDER - ROUNDER)).abs().max(across(offset).abs());
    let mut traits = Traits::empty();
    traits.set(
        Traits::FULL_SIZE,
        across(texels).abs().cmple(across(pixels).abs() * (1.0 + CLOSE)).all(),
    );
    traits.set(Traits::ALIGNED, !traits.is_empty() && error.cmplt(Vec4::splat(CLOSE)).all());
    traits
}

impl Journal {
    /// `coords` has the texture coordinates of the first layers.
    #[inline]
    pub fn add_rectangle(&mut self, draw: &Draw<'_>, rect: Rect, coords: &[Rect]) -> Result<()> {
        let (brush, screen) = (draw.brush, &self.cursor.screen);
        let (mut corners, mut traits) = (transform(&draw.matrix, rect), brush.traits);
        let mut extent = screen.extent(corners.into_iter())?;
        if !traits.contains(Traits::TRANSFORMED) {
            (corners, extent) = (transform(&Mat4::IDENTITY, rect), None);
        }
        let bounds = screen.bounds(extent);
        if self.tuning.culling && !bounds.meets(draw.scissor) {
            return Ok(());
        }
        let is_level = extent.is_some() && is_upright(&draw.matrix);
        let mut fits = Traits::empty();
        fits.set(
            Traits::ALIGNED | Traits::FULL_SIZE,
            is_level && traits.contains(Traits::PLAIN_LOOKUPS),
        );

        let stride = brush.stride();
        let (geometry, vertices) = self.recording.add_corners(stride);
        for (vertex, position) in vertices.chunks_exact_mut(stride).zip(corners) {
            draw.fill(vertex, position);
        }
        for (layer, window) in brush.windows.iter().enumerate() {
            let own = match coords.get(layer) {
                _ if window.is_positional => rect,
                Some(part) => window.coords.select(*part),
                None => window.coords,
            };
            for (vertex, st) in vertices.chunks_exact_mut(stride).zip(own.corners()) {
                set_coords(vertex, layer, st);
            }
            if !fits.is_empty() {
                let pixels = (screen.pixel(corners[0]), screen.pixel(corners[2]));
                let texels = Vec4::from((window.texels, window.texels));
                fits &= fit(pixels.into(), Vec4::new(own.x1, own.y1, own.x2, own.y2) * texels);
            }
        }
        traits.set(Traits::RECTANGLE, extent.is_some());
        traits.set(Traits::LEVEL, is_level);
        traits |= fits;
        self.add_draw(draw, Mode::Triangles, geometry, bounds, (traits, draw.color[3] == 255))
    }

    /// `layers` has the index of each layer. The brush takes transformed vertices.
    pub fn add_mesh(
        &mut self,
        draw: &Draw<'_>,
        mesh: &Mesh,
        layers: impl Iterator<Item = u32>,
    ) -> Result<()> {
        let (recording, screen, stride) =
            (&mut self.recording, &self.cursor.screen, draw.brush.stride());
        let first_word = recording.words.len();
        recording.words.resize(first_word + mesh.positions.len() * stride, 0);
        let vertices = recording.words[first_word..].chunks_exact_mut(stride).zip(&mesh.positions);
        let extent = screen.extent(vertices.map(|(vertex, position)| {
            let position = draw.matrix * *position;
            draw.fill(vertex, position);
            position
        }));
        let extent = extent.inspect_err(|_| recording.words.truncate(first_word))?;
        let width = match mesh.mode {
            Mode::Points => draw.brush.point_size.max(1.0) / 2.0 + 1.0,
            Mode::Lines => 1.0,
            _ => 0.0,
        };
        let bounds = screen.bounds(extent.map(|(low, high)| (low - width, high + width)));
        let is_unseen = self.tuning.culling && !bounds.meets(draw.scissor);
        if mesh.indices.is_empty() || is_unseen {
            recording.words.truncate(first_word);
            return Ok(());
        }

        let vertices = &mut recording.words[first_word..];
        for (vertex, color) in vertices.chunks_exact_mut(stride).zip(&mesh.colors) {
            vertex[POSITION_WORDS] = u32::from_ne_bytes(*color);
        }
        for &(vertex, share) in &mesh.faded {
            let color = u32::from_ne_bytes(Mesh::fade(draw.color, share));
            vertices[vertex as usize * stride + POSITION_WORDS] = color;
        }
        for (layer, (index, window)) in layers.zip(&draw.brush.windows).enumerate() {
            let coords = mesh.coords(index, window.is_positional);
            for (vertex, st) in vertices.chunks_exact_mut(stride).zip(coords) {
                set_coords(vertex, layer, st.into());
            }
        }
        let geometry = Geometry {
            first_word: first_word as u32,
            first_index: recording.indices.len() as u32,
            vertices: mesh.positions.len() as u16,
            indices: mesh.indices.len() as u16,
            stride: stride as u16,
        };
        recording.indices.extend_from_slice(&mesh.indices);
        let (mut traits, mut is_opaque) = (draw.brush.traits, draw.color[3] == 255);
        if let [first, ..] = mesh.colors[..] {
            is_opaque = mesh.colors.iter().all(|color| color[3] == 255);
            if mesh.colors.iter().any(|color| *color != first) {
                traits -= Traits::FLAT;
            }
        }
        if !mesh.faded.is_empty() {
            traits -= Traits::FLAT | Traits::OPAQUE;
        }
        self.add_draw(draw, mesh.mode, geometry, bounds, (traits, is_opaque))?;
        if mesh.mode == Mode::Triangles { Ok(()) } else { self.flush_if_watched() }
    }

    #[inline(always)]
    fn add_draw(
        &mut self,
        draw: &Draw<'_>,
        mode: Mode,
        geometry: Geometry,
        bounds: Area,
        (mut traits, has_opaque_vertices): (Traits, bool),
    ) -> Result<()> {
        if !draw.brush.carried.is_empty() {
            let Recording { words, carried, .. } = &mut self.recording;
            let (carried, stride) =
                (&carried[draw.brush.carried.clone()], usize::from(geometry.stride));
            let vertices = words[geometry.words()].chunks_exact_mut(stride);
            vertices.for_each(|vertex| vertex[stride - carried.len()..].copy_from_slice(carried));
        }
        if !has_opaque_vertices {
            traits -= Traits::OPAQUE;
        }
        if !traits.intersects(Traits::OPAQUE | Traits::REPLACES) {
            traits -= Traits::HIDES;
        }
        traits &= self.cursor.traits;

        // A draw that its clip does not cut can share a batch with those of other clips.
        let (mut scissor, mut shape) = (draw.scissor, draw.shape);
        let visible = bounds.within(scissor);
        if self.tuning.cpu_clipping {
            shape = shape.filter(|shape| !super::shapes::lets_through(shape, visible));
            if visible == bounds {
                scissor = Area::ALL;
            }
        }
        let gate = shape.map_or(Gate::Open, |it| Gate::Shape(self.recording.shape_number(it)));
        let paint = Paint::Material(draw.brush.material);
        let key = Key { paint, gate, view: self.cursor.view, mode, scissor };
        self.add(key, traits, visible, geometry)
    }

    /// Clears the part of the target that is inside `scissor`.
    pub fn add_clear(&mut self, scissor: Area, mut buffers: Buffers, color: Color) -> Result<()> {
        let (pass, whole) = (self.cursor.pass, self.cursor.screen.whole);
        if !pass.depth_write {
            buffers -= Buffers::DEPTH;
        }
        let bounds = scissor.within(whole);
        if buffers.is_empty() || bounds.is_empty() {
            return Ok(());
        }
        let mut traits = Traits::empty();
        let hides = buffers.contains(Buffers::COLOR) && pass.color_mask == ColorMask::all();
        traits.set(Traits::HIDES, hides);
        traits.set(Traits::WRITES_DEPTH, buffers.contains(Buffers::DEPTH));

        let target = self.graph.current().target.clone();
        if buffers.contains(Buffers::COLOR) {
            target.note_alpha(color.alpha >= 1.0, hides && bounds == whole);
            self.forget_brushes();
        }
        // What `occlusion` would drop anyway need not fill the journal meanwhile.
        if let [only] = &self.graph.tasks[..]
            && (self.tuning.occlusion && hides && bounds == whole)
            && buffers.contains(only.ancillaries)
        {
            self.reset();
            self.begin(&target, &pass)?;
        }
        let paint = Paint::Clear(self.recording.clears.len() as u16);
        self.recording.clears.push(Clear { buffers, color });
        self.graph.current().ancillaries |= buffers - Buffers::COLOR;
        let (gate, view, mode) = (Gate::Open, self.cursor.view, Mode::Triangles);
        self.add(Key { paint, gate, view, mode, scissor }, traits, bounds, Geometry::default())?;
        self.flush_if_watched()
    }

    #[inline(always)]
    pub(super) fn add(
        &mut self,
        key: Key,
        traits: Traits,
        bounds: Area,
        geometry: Geometry,
    ) -> Result<()> {
        let task = self.graph.current();
        let link = std::mem::replace(&mut task.last_item, self.recording.items.len() as u32);
        if traits.contains(Traits::WRITES_DEPTH) {
            task.ancillaries |= Buffers::DEPTH;
        }
        self.recording.is_mixed |= link != task.last_item.checked_sub(1).unwrap_or(END);
        self.recording.items.push(Item { key, traits, bounds, geometry, link });
        self.pace.count(geometry.vertices.into());
        if self.tuning.batching { Ok(()) } else { self.flush() }
    }
}
