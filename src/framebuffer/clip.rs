//! A framebuffer's stack of clips.

use std::rc::Rc;

use glam::{Vec2, Vec4};

use super::{Framebuffer, State};
use crate::{
    Error, Mode, Path, Primitive, Rect, Region, Result,
    driver::{Clip, Silhouette},
    error::at_most,
    journal::Screen,
    limits,
    math::RegionExt,
    path::Style,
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
        self.push_shape(&mut state, Mode::TriangleFan, corners.to_vec())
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
        let (mut state, mut vertices) = (self.state(), primitive.positions()?);
        let matrix = state.matrix();
        vertices.iter_mut().for_each(|vertex| *vertex = matrix * *vertex);
        self.push_shape(&mut state, primitive.mode(), vertices)
    }

    /// Clips to the inside of a path under the present matrices.
    ///
    /// # Errors
    ///
    /// As [`Framebuffer::push_primitive_clip`] and [`Framebuffer::fill_path`].
    #[doc(alias = "cogl_framebuffer_push_path_clip")]
    pub fn push_path_clip(&self, path: &Path) -> Result<()> {
        self.push_primitive_clip(&*self.path_primitive(path, Style::Fill, &[])?)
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

    fn push_shape(&self, state: &mut State, mode: Mode, vertices: Vec<Vec4>) -> Result<()> {
        let screen = Screen::new(&state.pass);
        let extent = screen.extent(vertices.iter().copied())?;
        if vertices.is_empty() {
            return state.narrow(Region::default(), None);
        }
        let bits = self.config().stencil;
        if bits == 0 {
            return Err(Error::invalid(
                "this clip is no level rectangle, and the framebuffer has no stencil buffer for it",
            ));
        }
        let parent = state.clip.shape.clone();
        let level = parent.as_ref().map_or(0, |parent| usize::from(parent.level)) + 1;
        let most = limits::SHAPED_CLIP_DEPTH.min((1 << bits.min(8)) - 1);
        at_most("the number of nested clips that are not level rectangles", level, most)?;
        // Lines and points reach half a pixel beyond their vertices.
        let is_thin = !matches!(mode, Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan);
        let margin = f32::from(u8::from(is_thin));
        let bounds = screen.bounds(extent.map(|(low, high)| (low - margin, high + margin)));
        let (scissor, viewport) = (bounds.within(state.clip.scissor), state.pass.viewport);
        let shape = Silhouette { parent, level: level as u8, scissor, viewport, mode, vertices };
        state.narrow(scissor, Some(Rc::new(shape)))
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
