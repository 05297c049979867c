//! Drawing rectangles and primitives.

use std::cell::Ref;

use glam::{Mat4, Vec2};
use smallvec::SmallVec;

use super::{Framebuffer, State};
use crate::{
    error::{Error, Result, at_most},
    feature::Feature,
    journal::{Brush, Draw, Mesh},
    limits,
    math::Rect,
    pipeline::{Destination, Layer, Pipeline, Usage},
    primitive::{Checked, Primitive},
    state::{Mode, Wrap},
    texture::Texture,
};

/// The texture coordinates of each layer.
type Coords = SmallVec<[Rect; 4]>;

impl State {
    /// From the model's coordinates to clip coordinates.
    #[inline]
    pub(super) fn matrix(&self) -> Mat4 {
        self.projection * self.modelview.matrix()
    }
}

/// Drawing. Besides the errors of [any draw](Framebuffer), these may return:
///
/// - [`Error::Shader`] if the pipeline's snippets do not compile;
/// - [`Error::Invalid`] for a coordinate that is not finite, or a uniform of the wrong type;
/// - [`Error::WrongContext`] for a texture or buffer of another context;
/// - [`Error::TooLarge`] for too many layers, and [`Error::Unsupported`].
impl Framebuffer {
    /// Draws a rectangle, with the whole of each layer's texture on it.
    ///
    /// # Errors
    ///
    /// Those above.
    #[doc(alias = "cogl_framebuffer_draw_rectangle")]
    #[inline]
    pub fn draw_rectangle(&self, pipeline: &Pipeline, rect: Rect) -> Result<()> {
        self.draw_multitextured_rectangle(pipeline, rect, &[])
    }

    /// Draws a rectangle with a part of the first layer's texture. Its coordinates run from 0 to 1
    /// for every kind of texture, and beyond as the layer's wrap mode says.
    ///
    /// # Errors
    ///
    /// Those above.
    #[doc(alias = "cogl_framebuffer_draw_textured_rectangle")]
    #[inline]
    pub fn draw_textured_rectangle(
        &self,
        pipeline: &Pipeline,
        rect: Rect,
        coords: Rect,
    ) -> Result<()> {
        self.draw_multitextured_rectangle(pipeline, rect, &[coords])
    }

    /// Draws rectangles in order.
    ///
    /// # Errors
    ///
    /// Those above. The rectangles before the one that failed are drawn.
    #[doc(alias = "cogl_framebuffer_draw_rectangles")]
    pub fn draw_rectangles(&self, pipeline: &Pipeline, rects: &[Rect]) -> Result<()> {
        rects.iter().try_for_each(|rect| self.draw_rectangle(pipeline, *rect))
    }

    /// Draws rectangles in order, each with the coordinates that follow it.
    ///
    /// # Errors
    ///
    /// As [`Framebuffer::draw_rectangles`].
    #[doc(alias = "cogl_framebuffer_draw_textured_rectangles")]
    pub fn draw_textured_rectangles(&self, pipeline: &Pipeline, rects: &[[Rect; 2]]) -> Result<()> {
        let mut rects = rects.iter();
        rects.try_for_each(|[rect, coords]| self.draw_textured_rectangle(pipeline, *rect, *coords))
    }

    /// Draws a rectangle with coordinates for each layer in order. Layers with none get
    /// [`Rect::UNIT`]. Any of them may have a texture of any kind.
    ///
    /// # Errors
    ///
    /// Those above.
    #[doc(alias = "cogl_framebuffer_draw_multitextured_rectangle")]
    pub fn draw_multitextured_rectangle(
        &self,
        pipeline: &Pipeline,
        rect: Rect,
        coords: &[Rect],
    ) -> Result<()> {
        self.rectangle(&self.state(), pipeline, rect, coords)
    }

    fn rectangle(
        &self,
        state: &State,
        pipeline: &Pipeline,
        rect: Rect,
        coords: &[Rect],
    ) -> Result<()> {
        self.check_depth_test(state, pipeline)?;
        let layers = pipeline.layers();
        let coords = &coords[..coords.len().min(layers.len())];
        let usage = Usage::Rectangles { overflowing: overflowing(coords)? };
        let brush = match self.brush(state, pipeline, usage)? {
            Some(brush) => brush,
            None => {
                at_most("the number of layers", layers.len(), self.context().limits().layers)?;
                for (position, layer) in layers.iter().enumerate() {
                    let own = coords.get(position).copied().unwrap_or(Rect::UNIT);
                    if let Some(texture) = self.needs_pieces(layer, own)? {
                        return self.rectangle_in_pieces(
                            state,
                            pipeline,
                            rect,
                            coords,
                            (position, texture),
                        );
                    }
                }
                pipeline.record(&self.destination(state), usage)?
            }
        };
        self.context().journal().add_rectangle(&state.draw(&brush, pipeline), rect, coords)
    }

    #[inline]
    fn check_depth_test(&self, state: &State, pipeline: &Pipeline) -> Result<()> {
        if state.clip.shape.is_some() && pipeline.depth_state().test && self.target().takes_turns()
        {
            let what = "a depth test inside a shaped clip";
            return Err(Error::Unsupported { what, feature: Feature::OffscreenDepthWithStencil });
        }
        Ok(())
    }

    /// Gets the journal ready for a draw, and finds the pipeline's brush if it is there.
    #[inline]
    fn brush<'a>(
        &self,
        state: &State,
        pipeline: &'a Pipeline,
        usage: Usage,
    ) -> Result<Option<Ref<'a, Brush>>> {
        let mut journal = self.context().journal();
        journal.begin(self.target(), &state.pass)?;
        Ok(pipeline.brush(self.context(), journal.stamp(), usage))
    }

    fn destination<'a>(&'a self, state: &'a State) -> Destination<'a> {
        let (modelview, projection) = (state.modelview.matrix(), state.projection);
        Destination {
            context: self.context(),
            target: self.target(),
            pass: &state.pass,
            modelview,
            projection,
        }
    }

    /// The layer's texture, if GL cannot show these coordinates of it on one rectangle.
    fn needs_pieces<'a>(&self, layer: &'a Layer, coords: Rect) -> Result<Option<&'a Texture>> {
        let Some(texture) = layer.texture() else { return Ok(None) };
        let [s, t, _] = layer.wrap();
        let overflow = (!is_within_unit(coords)).then_some([s, t]);
        let needed = texture.needs_pieces(self.context(), overflow)?;
        Ok((needed && layer.matrix() == Mat4::IDENTITY).then_some(texture))
    }

    /// Each layer cuts the pieces of the others, so the limit is on all their repeats together.
    fn check_repeats(&self, layers: &[Layer], coords: &[Rect]) -> Result<()> {
        let mut repeats = Vec2::ZERO;
        for (layer, own) in layers.iter().zip(coords) {
            if self.needs_pieces(layer, *own)?.is_some() {
                let [s, t, _] = layer.wrap().map(|wrap| wrap != Wrap::ClampToEdge);
                let spans = Vec2::new(own.x2 - own.x1, own.y2 - own.y1).abs();
                repeats += Vec2::select([s, t].into(), spans, Vec2::ZERO);
            }
        }
        let pieces = repeats.max(Vec2::ONE).element_product() as u64;
        at_most("the number of times that the textures repeat", pieces, limits::TEXTURE_PIECES)
    }

    fn rectangle_in_pieces(
        &self,
        state: &State,
        pipeline: &Pipeline,
        rect: Rect,
        coords: &[Rect],
        (position, texture): (usize, &Texture),
    ) -> Result<()> {
        let (layers, mut pipeline) = (pipeline.layers(), pipeline.clone());
        let coords =
            (0..layers.len()).map(|layer| coords.get(layer).copied().unwrap_or(Rect::UNIT));
        let coords: Coords = coords.collect();
        self.check_repeats(layers, &coords)?;
        let (index, [s, t, p]) = (layers[position].index(), layers[position].wrap());
        pipeline.set_layer_wrap_per_axis(index, [Wrap::ClampToEdge, Wrap::ClampToEdge, p]);
        for piece in texture.pieces(coords[position], [s, t])? {
            if pipeline.layers()[position].texture() != Some(&piece.texture) {
                pipeline.set_layer_texture(index, &piece.texture);
            }
            let mut parts: Coords =
                coords.iter().map(|whole| whole.select(piece.fraction)).collect();
            parts[position] = bytemuck::cast(
                bytemuck::cast::<_, [f32; 4]>(piece.coords).map(|c| c.clamp(0.0, 1.0)),
            );
            self.rectangle(state, &pipeline, rect.select(piece.fraction), &parts)?;
        }
        Ok(())
    }

    /// Draws a primitive. Layer `N` takes its coordinates from `cogl_tex_coordN_in`.
    ///
    /// # Errors
    ///
    /// Those above; [`Error::OutOfBounds`] if it would read outside a buffer; [`Error::Invalid`] if
    /// a buffer is mapped or a texture is in several slices.
    #[doc(alias("cogl_primitive_draw", "cogl_framebuffer_draw_primitive"))]
    pub fn draw_primitive(&self, pipeline: &Pipeline, primitive: &Primitive) -> Result<()> {
        let usage = Usage::Primitive { repeats: primitive.repeats_automatically() };
        let (state, checked) = (self.state(), primitive.check(self.context())?);
        if self.record_mesh(&state, pipeline, checked.mesh.as_deref(), usage)? {
            return Ok(());
        }
        self.record_direct(&state, pipeline, (primitive, &checked), usage)
    }

    /// False if there is no mesh, or if the journal cannot take it.
    pub(super) fn record_mesh(
        &self,
        state: &State,
        pipeline: &Pipeline,
        mesh: Option<&Mesh>,
        usage: Usage,
    ) -> Result<bool> {
        self.check_depth_test(state, pipeline)?;
        let Some(mesh) = mesh.filter(|_| self.context().journal().tuning.mesh_merging) else {
            return Ok(false);
        };
        if mesh.mode == Mode::Points && !pipeline.has_one_point_size() {
            return Ok(false);
        }
        let brush = match self.brush(state, pipeline, usage)? {
            Some(brush) => brush,
            None if pipeline.allows_cpu_transform() => {
                pipeline.record(&self.destination(state), usage)?
            }
            None => return Ok(false),
        };
        let layers = pipeline.layers().iter().map(Layer::index);
        self.context().journal().add_mesh(&state.draw(&brush, pipeline), mesh, layers)?;
        Ok(true)
    }

    /// Has a checked primitive drawn straight from its buffers.
    pub(super) fn record_direct(
        &self,
        state: &State,
        pipeline: &Pipeline,
        (primitive, checked): (&Primitive, &Checked),
        usage: Usage,
    ) -> Result<()> {
        if !state.matrix().is_finite() {
            return Err(Error::not_finite("a matrix"));
        }
        let to = self.destination(state);
        pipeline.resolve(&to, usage, false, |resolved| {
            primitive.record_direct(checked, (&to, &state.clip), (resolved, pipeline.color()))
        })
    }
}

impl State {
    #[inline]
    fn draw<'a>(&'a self, brush: &'a Brush, pipeline: &Pipeline) -> Draw<'a> {
        let (scissor, shape) = (self.clip.scissor.into(), self.clip.shape.as_ref());
        Draw { brush, color: pipeline.color_bytes(), matrix: self.matrix(), scissor, shape }
    }
}

#[inline]
fn is_within_unit(Rect { x1, y1, x2, y2 }: Rect) -> bool {
    [x1, y1, x2, y2].iter().all(|coordinate| (0.0..=1.0).contains(coordinate))
}

/// A bit for each layer whose coordinates are not within 0 to 1.
#[inline]
fn overflowing(coords: &[Rect]) -> Result<u32> {
    let mut mask = 0;
    for (layer, coords) in (0..u32::BITS).zip(coords).filter(|(_, c)| !is_within_unit(**c)) {
        if !coords.is_finite() {
            return Err(Error::not_finite("a texture coordinate"));
        }
        mask |= 1 << layer;
    }
    Ok(mask)
}
