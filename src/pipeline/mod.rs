//! Pipelines: all the state that geometry is drawn with.

mod active;
mod blend_string;
mod brush;
mod gradient;
mod layer;
mod resolve;
mod uniform;

use std::rc::Rc;

pub use active::ActiveUniform;
pub use gradient::{Gradient, Spread};
pub use layer::Layer;
pub(crate) use resolve::{Destination, Resolved, Usage};
use smallvec::SmallVec;
pub use uniform::Uniform;

use crate::{
    color::{Color, ColorMask},
    context::Context,
    driver::Raster,
    error::Result,
    program::{PointSize, Shape, Snippet},
    state::{Blend, Compare, CullMode, DepthState, Winding},
};

/// The state that geometry is drawn with: a colour, texture layers, blending, tests and snippets.
///
/// A pipeline is a value. Cloning is cheap, a clone changes on its own, and a draw keeps the state
/// that it was made with. Pipelines with equal state share programs and batches.
///
/// ```
/// use mullion::{Blend, Color, Pipeline};
///
/// let mut glow = Pipeline::new();
/// glow.set_color(Color::rgb(0.4, 0.2, 0.0));
/// glow.set_blend(Blend::ADD);
/// let mut brighter = glow.clone();
/// brighter.set_color(Color::rgb(0.8, 0.4, 0.0));
/// assert_ne!(glow.color(), brighter.color());
/// ```
#[derive(Clone, Debug)]
#[doc(alias("CoglPipeline", "cogl_pipeline_copy"))]
pub struct Pipeline {
    /// Apart from the rest because it travels in the vertices: changing it copies nothing.
    color: [u8; 4],
    state: Rc<State>,
}

#[derive(Clone, Debug, Default)]
struct State {
    /// All that the shaders depend on.
    shape: Rc<Shape>,
    /// In order of index, as are the layers of `shape`.
    layers: SmallVec<[Layer; 1]>,
    uniforms: SmallVec<[(Rc<str>, Uniform); 1]>,
    alpha_reference: f32,
    /// `None` is 1.
    opacity: Option<f32>,
    point_size: f32,
    raster: Raster,
    memo: brush::Memo,
}

impl Default for Pipeline {
    fn default() -> Self {
        Self::new()
    }
}

impl From<Color> for Pipeline {
    /// A default pipeline in one colour.
    fn from(color: Color) -> Self {
        Self { color: color.to_bytes(), state: Rc::default() }
    }
}

impl Pipeline {
    /// A pipeline that draws opaque white.
    #[doc(alias = "cogl_pipeline_new")]
    pub fn new() -> Self {
        Color::WHITE.into()
    }

    fn edit(&mut self) -> &mut State {
        let state = Rc::make_mut(&mut self.state);
        state.memo.forget();
        state
    }

    fn edit_shape(&mut self) -> &mut Shape {
        Shape::edit(&mut self.edit().shape)
    }

    /// The colour, to eight bits a channel.
    #[doc(alias = "cogl_pipeline_get_color")]
    pub fn color(&self) -> Color {
        Color::from_bytes(self.color)
    }

    /// Sets the colour of vertices that have none of their own. The default blend expects it
    /// premultiplied; to fade what is drawn, [set an opacity](Self::set_opacity).
    #[doc(alias("cogl_pipeline_set_color", "cogl_pipeline_set_color4f"))]
    #[inline]
    pub fn set_color(&mut self, color: Color) {
        self.color = color.to_bytes();
    }

    /// Sets the colour from red, green, blue and alpha bytes.
    #[doc(alias = "cogl_pipeline_set_color4ub")]
    #[inline]
    pub fn set_color_bytes(&mut self, rgba: [u8; 4]) {
        self.color = rgba;
    }

    pub(crate) fn color_bytes(&self) -> [u8; 4] {
        self.color
    }

    /// How much of what it draws shows, from 0 to 1.
    pub fn opacity(&self) -> f32 {
        self.state.opacity.unwrap_or(1.0)
    }

    /// Fades all that it draws, whatever the colours, layers and snippets: 1 leaves it as it is, and 0
    /// makes it invisible. This comes after the alpha test.
    pub fn set_opacity(&mut self, opacity: f32) {
        let opacity = (opacity < 1.0).then(|| opacity.max(0.0));
        self.edit().opacity = opacity;
        if self.state.shape.fades != opacity.is_some() {
            self.edit_shape().fades = opacity.is_some();
        }
    }

    /// Whether it differs from a new one in its colour alone.
    pub(crate) fn is_plain(&self) -> bool {
        let State { shape, raster, opacity, layers, .. } = &*self.state;
        (layers.is_empty() && shape.snippets.is_empty() && opacity.is_none())
            && (shape.alpha_test, *raster) == (Compare::Always, Raster::default())
    }

    /// The alpha test's comparison and reference.
    pub fn alpha_test(&self) -> (Compare, f32) {
        (self.state.shape.alpha_test, self.state.alpha_reference)
    }

    /// Discards fragments unless their alpha compares so with `reference`.
    #[doc(alias = "cogl_pipeline_set_alpha_test_function")]
    pub fn set_alpha_test(&mut self, function: Compare, reference: f32) {
        self.edit().alpha_reference = reference;
        if function != self.state.shape.alpha_test {
            self.edit_shape().alpha_test = function;
        }
    }

    /// How fragments join the framebuffer.
    pub fn blend(&self) -> Blend {
        self.state.raster.blend
    }

    /// Sets how fragments join the framebuffer. A blend string parses into a [`Blend`].
    #[doc(alias = "cogl_pipeline_set_blend")]
    pub fn set_blend(&mut self, blend: Blend) {
        self.edit().raster.blend = blend;
    }

    /// The colour of `CONSTANT` in the blend.
    pub fn blend_constant(&self) -> Color {
        self.state.raster.blend_constant
    }

    /// Sets the colour of `CONSTANT` in the blend. It starts transparent.
    #[doc(alias = "cogl_pipeline_set_blend_constant")]
    pub fn set_blend_constant(&mut self, color: Color) {
        self.edit().raster.blend_constant = color;
    }

    /// The channels that may be written.
    #[doc(alias = "cogl_pipeline_get_color_mask")]
    pub fn color_mask(&self) -> ColorMask {
        self.state.raster.color_mask
    }

    /// Sets the channels that may be written, of those that the framebuffer allows.
    #[doc(alias = "cogl_pipeline_set_color_mask")]
    pub fn set_color_mask(&mut self, mask: ColorMask) {
        self.edit().raster.color_mask = mask;
    }

    /// How the depth buffer is used.
    #[doc(alias = "cogl_pipeline_get_depth_state")]
    pub fn depth_state(&self) -> DepthState {
        self.state.raster.depth
    }

    /// Sets how the depth buffer is used.
    #[doc(alias = "cogl_pipeline_set_depth_state")]
    pub fn set_depth_state(&mut self, depth: DepthState) {
        self.edit().raster.depth = depth;
    }

    /// Which triangles are left undrawn.
    pub fn cull_mode(&self) -> CullMode {
        self.state.raster.cull
    }

    /// Sets which triangles are left undrawn.
    #[doc(alias = "cogl_pipeline_set_cull_face_mode")]
    pub fn set_cull_mode(&mut self, mode: CullMode) {
        self.edit().raster.cull = mode;
    }

    /// The winding of triangles that face the viewer.
    pub fn front_winding(&self) -> Winding {
        self.state.raster.front
    }

    /// Sets the winding of triangles that face the viewer.
    #[doc(alias = "cogl_pipeline_set_front_face_winding")]
    pub fn set_front_winding(&mut self, winding: Winding) {
        self.edit().raster.front = winding;
    }

    /// The size of points in pixels, or 0 if none is set.
    #[doc(alias = "cogl_pipeline_get_point_size")]
    pub fn point_size(&self) -> f32 {
        self.state.point_size
    }

    /// Sets the size of points in pixels. A pipeline that draws points needs one.
    #[doc(alias = "cogl_pipeline_set_point_size")]
    pub fn set_point_size(&mut self, size: f32) {
        self.edit().point_size = size;
        self.set_per_vertex_point_size(self.per_vertex_point_size());
    }

    /// Whether each point has its own size.
    #[doc(alias = "cogl_pipeline_get_per_vertex_point_size")]
    pub fn per_vertex_point_size(&self) -> bool {
        self.state.shape.point_size == PointSize::PerVertex
    }

    /// Sets whether points take their size from the attribute `cogl_point_size_in`, or from a
    /// snippet that writes `cogl_point_size_out`.
    #[doc(alias = "cogl_pipeline_set_per_vertex_point_size")]
    pub fn set_per_vertex_point_size(&mut self, enabled: bool) {
        let source = match (enabled, self.state.point_size > 0.0) {
            (true, _) => PointSize::PerVertex,
            (false, true) => PointSize::Uniform,
            (false, false) => PointSize::Unset,
        };
        if source != self.state.shape.point_size {
            self.edit_shape().point_size = source;
        }
    }

    /// The value given to a uniform, if any.
    pub fn uniform(&self, name: &str) -> Option<&Uniform> {
        self.state.uniforms.iter().find(|(known, _)| **known == *name).map(|(_, value)| value)
    }

    /// Gives a value to a uniform that a snippet declares, or with `name[i]` to an array from that
    /// element on. A sampler takes a layer's position among the layers, as an `i32`.
    ///
    /// A uniform with no value is zero. A name that the shaders do not use is ignored; a value of
    /// the wrong type fails the draw.
    #[doc(alias("cogl_pipeline_get_uniform_location", "cogl_pipeline_set_uniform_1f"))]
    #[doc(alias("cogl_pipeline_set_uniform_1i", "cogl_pipeline_set_uniform_float"))]
    #[doc(alias("cogl_pipeline_set_uniform_int", "cogl_pipeline_set_uniform_matrix"))]
    pub fn set_uniform(&mut self, name: &str, value: impl Into<Uniform>) {
        let uniforms = &mut self.edit().uniforms;
        // The latest goes last, so that it wins where an array and its elements are both set.
        let name = match uniforms.iter().position(|(known, _)| **known == *name) {
            Some(position) => uniforms.remove(position).0,
            None => name.into(),
        };
        uniforms.push((name, value.into()));
    }

    /// Adds a snippet on one of the hooks of the whole pipeline.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`](crate::Error::Invalid) if its hook [is per layer](crate::Hook::is_per_layer), or
    /// [`Error::TooLarge`](crate::Error::TooLarge). Errors in the GLSL show at the first draw.
    #[doc(alias = "cogl_pipeline_add_snippet")]
    pub fn add_snippet(&mut self, snippet: &Snippet) -> Result<()> {
        snippet.check(false)?;
        self.edit_shape().snippets.push(snippet.clone());
        Ok(())
    }

    /// Builds the shaders now, so that the first draw neither waits for them nor fails on them.
    ///
    /// # Errors
    ///
    /// [`Error::Shader`](crate::Error::Shader) with the compiler's log, or what a draw would say
    /// about too many layers, GLSL past the [`limits`](crate::limits) or a missing feature.
    pub fn compile(&self, context: &Context) -> Result<()> {
        context.programs().get(context.gpu(), &self.state.shape).map(drop)
    }
}
