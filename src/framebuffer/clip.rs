//! A framebuffer's stack of clips.

use std::rc::Rc;

use glam::{Vec2, Vec4};
use mullion_winsys::Region;

use super::{Framebuffer, State};
use crate::{
    driver::{Clip, Silhouette},
    error::{Error, Result, at_most},
    journal::{Screen, trace},
    limits,
    math::{Rect, RegionExt},
    path::{Geometry, Path, Style},
    primitive::Primitive,
    state::Mode,
};

/// How far from level, in pixels, an edge may be and still be clipped by the scissor alone.
const LEVEL: f32 = 1.0 / 256.0;

/// Clips. Each one pushed narrows what the ones before let through, and holds its place on screen
/// whatever the matrices do afterwards.
impl Framebuffer {
    /// Clips to a region of pixels.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] past [`limits::CLIP_DEPTH`].
    #[doc(alias = "cogl_framebuffer_push_scissor_clip")]
    pub fn push_scissor_clip(&self, region: Region) -> Result<()> {
        self.state().narrow(region, None)
    }

    /// Clips to a rectangle under the present matrices. If that leaves it level with the screen,
    /// its edges are rounded to whole pixels.
    ///
    /// # Errors
    ///
    /// As [`Framebuffer::push_primitive_clip`].
    #[doc(alias = "cogl_framebuffer_push_rectangle_clip")]
    pub fn push_rectangle_clip(&self, rect: Rect) -> Result<()> {
        let mut state = self.state();
        let (matrix, screen) = (state.matrix(), Screen::new(&state.pass));
        let corners = rect.corners().map(|[x, y]| matrix * Vec4::new(x, y, 0.0, 1.0));
        if let Some((low, high)) = screen.extent(corners.into_iter())? {
            let on_bounds =
                |pixel: Vec2| ((pixel - low).abs().min((pixel - high).abs())).max_element() < LEVEL;
            let [a, b, c, d] = corners.map(|corner| screen.pixel(corner));
            let is_level = |from: Vec2, to: Vec2| (to - from).abs().min_element() < LEVEL;
            if [a, b, c, d].into_iter().all(on_bounds) && is_level(a, b) && is_level(b, c) {
                let [low, high] = [low, high]
                    .map(|corner| (corner + 0.5).clamp(Vec2::ZERO, Vec2::splat(1e9)).as_ivec2());
                let size = high - low;
                return state.narrow(Region::new(low.x, low.y, size.x as u32, size.y as u32), None);
            }
        }
        self.push_shape(
            &mut state,
            Mode::TriangleFan,
            &rect.corners().map(Vec2::from),
            |vertices| {
                vertices.extend(rect.corners().map(|[x, y]| Vec4::new(x, y, 0.0, 1.0)));
                Ok(())
            },
        )
    }

    /// Clips to the silhouette of a primitive under the present matrices. Its triangles may
    /// overlap, and it may be changed afterwards.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] past [`limits::CLIP_DEPTH`] or [`limits::SHAPED_CLIP_DEPTH`];
    /// [`Error::Invalid`] for coordinates that are not finite, or with no stencil buffer; or what
    /// drawing the primitive would give.
    #[doc(alias = "cogl_framebuffer_push_primitive_clip")]
    pub fn push_primitive_clip(&self, primitive: &Primitive) -> Result<()> {
        primitive.check(self.context())?;
        self.push_shape(&mut self.state(), primitive.mode(), &[], |into| primitive.positions(into))
    }

    /// Clips to the inside of a path under the present matrices.
    ///
    /// # Errors
    ///
    /// As [`Framebuffer::push_primitive_clip`] and [`Framebuffer::fill_path`].
    #[doc(alias = "cogl_framebuffer_push_path_clip")]
    pub fn push_path_clip(&self, path: &Path) -> Result<()> {
        self.push_geometry_clip(&*path.geometry(Style::Fill, || self.scale_at(path))?)
    }

    pub(super) fn push_geometry_clip(&self, fill: &Geometry) -> Result<()> {
        self.push_shape(&mut self.state(), Mode::Triangles, fill.convex_outline(), |vertices| {
            vertices.extend(fill.visited().map(|point| point.extend(0.0).extend(1.0)));
            Ok(())
        })
    }

    /// Removes the clip last pushed.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if there is none.
    #[doc(alias = "cogl_framebuffer_pop_clip")]
    pub fn pop_clip(&self) -> Result<()> {
        let mut state = self.0.state.borrow_mut();
        let unbalanced = || Error::invalid("a clip was popped with none pushed");
        state.clip = state.outer_clips.pop().ok_or_else(unbalanced)?;
        Ok(())
    }

    /// `add_vertices` gives them in the model's coordinates. So does `convex`, unless it is empty,
    /// for the corners of a convex outline that they fill.
    fn push_shape(
        &self,
        state: &mut State,
        mode: Mode,
        convex: &[Vec2],
        add_vertices: impl FnOnce(&mut Vec<Vec4>) -> Result<()>,
    ) -> Result<()> {
        let (matrix, screen) = (state.matrix(), Screen::new(&state.pass));
        let shape = self.context().journal().shapes.make(|shape| {
            add_vertices(&mut shape.vertices)?;
            shape.vertices.iter_mut().for_each(|vertex| *vertex = matrix * *vertex);
            let extent = screen.extent(shape.vertices.iter().copied())?;
            if shape.vertices.is_empty() {
                return Ok(());
            }
            // Lines and points reach half a pixel beyond their vertices.
            let margin = f32::from(u8::from(mode.separate() != Mode::Triangles));
            let bounds = screen.bounds(extent.map(|(low, high)| (low - margin, high + margin)));
            shape.scissor = Region::from(bounds).within(state.clip.scissor);
            shape.level = self.next_level(state)?;
            (shape.parent, shape.viewport, shape.mode) =
                (state.clip.shape.clone(), state.pass.viewport, mode);
            let corners = convex.iter().map(|corner| matrix * corner.extend(0.0).extend(1.0));
            trace(shape, &screen, corners);
            Ok(())
        })?;
        match shape.vertices.is_empty() {
            true => state.narrow(Region::default(), None),
            false => state.narrow(shape.scissor, Some(shape)),
        }
    }

    /// The value that one more shaped clip has in the stencil buffer.
    fn next_level(&self, state: &State) -> Result<u8> {
        let bits = self.config().stencil;
        if bits == 0 {
            return Err(Error::invalid(
                "this clip is no level rectangle, and the framebuffer has no stencil buffer for it",
            ));
        }
        let level = state.clip.shape.as_ref().map_or(0, |parent| usize::from(parent.level)) + 1;
        let most = limits::SHAPED_CLIP_DEPTH.min((1 << bits.min(8)) - 1);
        at_most("the number of nested clips that are not level rectangles", level, most)?;
        Ok(level as u8)
    }
}

impl State {
    fn narrow(&mut self, scissor: Region, shape: Option<Rc<Silhouette>>) -> Result<()> {
        at_most("the number of nested clips", self.outer_clips.len() + 1, limits::CLIP_DEPTH)?;
        let scissor = scissor.within(self.clip.scissor);
        let narrower = Clip { scissor, shape: shape.or_else(|| self.clip.shape.clone()) };
        self.outer_clips.push(std::mem::replace(&mut self.clip, narrower));
        Ok(())
    }
}
