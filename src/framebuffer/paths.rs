//! Filling and stroking paths.

use glam::{Vec2, Vec4Swizzles};

use super::Framebuffer;
use crate::{
    error::Result,
    path::{Finish, Geometry, Path, Stroke, Style},
    pipeline::{Layer, Pipeline, Usage},
    program::{Hook, Snippet},
    texture::Texture,
};

/// Paths.
impl Framebuffer {
    /// Fills a path. Each layer's texture is spread over its bounding rectangle.
    ///
    /// # Errors
    ///
    /// Those of [`Framebuffer::draw_rectangle`], and [`Error::TooLarge`](crate::Error::TooLarge) past the
    /// [`limits`](crate::limits) of paths.
    #[doc(alias("cogl_framebuffer_fill_path", "cogl_path_fill"))]
    pub fn fill_path(&self, pipeline: &Pipeline, path: &Path) -> Result<()> {
        if pipeline.layers().iter().filter_map(Layer::texture).any(Texture::is_sliced) {
            let bounds = path.bounds()?;
            self.push_path_clip(path)?;
            return self.draw_rectangle(pipeline, bounds).and(self.pop_clip());
        }
        self.draw_geometry(pipeline, &*path.geometry(Style::Fill, || self.scale_at(path))?)
    }

    /// Draws a path's outline one pixel wide, whatever the matrices. For any other width, see
    /// [`draw_stroke`](Self::draw_stroke).
    ///
    /// # Errors
    ///
    /// As [`Framebuffer::fill_path`].
    #[doc(alias("cogl_framebuffer_stroke_path", "cogl_path_stroke"))]
    pub fn stroke_path(&self, pipeline: &Pipeline, path: &Path) -> Result<()> {
        self.draw_geometry(pipeline, &*path.geometry(Style::Hairline, || self.scale_at(path))?)
    }

    /// Draws a path's outline with a width, joins, caps and dashes. It covers each pixel once, however
    /// it turns or crosses itself. Each layer's texture is spread over its bounding rectangle.
    ///
    /// # Errors
    ///
    /// As [`Framebuffer::fill_path`], and [`Error::Invalid`] for a length of the stroke that makes no
    /// sense, or a texture in several slices.
    ///
    /// [`Error::Invalid`]: crate::Error::Invalid
    pub fn draw_stroke(&self, pipeline: &Pipeline, path: &Path, stroke: &Stroke) -> Result<()> {
        let scale = self.scale_at(path);
        // In steps of an eighth of an octave, so that a zoom does not work it out in every frame.
        let pixel = (-(scale.log2() * 8.0).round() / 8.0).exp2();
        let is_fringed = stroke.is_smooth && self.config().samples == 0 && pixel.is_normal();
        let fringe = if is_fringed { pixel } else { 0.0 };
        let may_overlap = pipeline.is_plain() && pipeline.color_bytes()[3] == 255;
        let finish = Finish { may_overlap, fringe, has_stencil: self.config().stencil > 0 };
        let geometry = path.widened(stroke, finish, scale)?;
        if geometry.needs_stencil {
            self.push_geometry_clip(&geometry)?;
            return self.draw_rectangle(pipeline, geometry.bounds).and(self.pop_clip());
        }
        let mut own = if finish.is_shaded() { self.edge_shader()? } else { pipeline }.clone();
        // The fringes alone are a pixel wide, so a thinner stroke is paler instead.
        own.set_color(pipeline.color().with_opacity((stroke.width / fringe).min(1.0)));
        self.draw_geometry(&own, &geometry)
    }

    /// Fades the colour where `s` comes within 1 of `t` or of `-t`.
    fn edge_shader(&self) -> Result<&Pipeline> {
        if let Some(known) = self.0.edge_shader.get() {
            return Ok(known);
        }
        let fade = "cogl_texel = vec4(clamp(cogl_tex_coord.t - abs(cogl_tex_coord.s), 0.0, 1.0));";
        let mut pipeline = Pipeline::new();
        pipeline.add_layer_snippet(0, &Snippet::new(Hook::TextureLookup).with_replace(fade))?;
        Ok(self.0.edge_shader.get_or_init(|| pipeline))
    }

    fn draw_geometry(&self, pipeline: &Pipeline, geometry: &Geometry) -> Result<()> {
        let state = self.state();
        if self.record_mesh(&state, pipeline, geometry.mesh.as_ref(), Usage::Path)? {
            return Ok(());
        }
        let primitive = geometry.primitive(self.context(), pipeline)?;
        let checked = primitive.check(self.context())?;
        self.record_direct(&state, pipeline, (&primitive, &checked), Usage::Path)
    }

    /// The pixels to a unit of a path, near its pen.
    pub(super) fn scale_at(&self, path: &Path) -> f32 {
        let state = self.state();
        let (matrix, viewport) = (state.matrix(), state.pass.viewport);
        let half = Vec2::new(viewport.width as f32, viewport.height as f32) / 2.0;
        let longest =
            (matrix.x_axis.xy() * half).length().max((matrix.y_axis.xy() * half).length());
        let w = (matrix * path.pen().extend(0.0).extend(1.0)).w.abs().max(1e-3);
        longest / w
    }
}
