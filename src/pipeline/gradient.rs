//! Gradients: a row of texels that is looked up by the position in the model.

use glam::{Mat4, Vec2, Vec4};

use super::Pipeline;
use crate::{
    color::Color,
    context::Context,
    error::{Error, Result},
    pixels::{Bitmap, PixelFormat},
    program::{Hook, Snippet},
    state::Wrap,
    texture::Texture,
};

/// A sharp step is one of these wide. It is a power of two, so that any driver can repeat it.
const TEXELS: u32 = 2048;

/// What a [`Gradient`] shows beyond its ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Spread {
    /// The colour at the nearer end.
    #[default]
    Pad,
    /// Itself again.
    Repeat,
    /// Itself again, backwards and forwards in turn.
    Reflect,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Course {
    Linear(Vec2, Vec2),
    Radial(Vec2, f32),
}

/// Colours that change along a line, or outwards from a point. It lies in the coordinates of whatever
/// it is drawn on, so it moves with the matrices.
///
/// ```
/// use mullion::{Color, Context, Gradient, Pbuffer, Rect};
///
/// let context = Context::new()?;
/// let dusk = Gradient::linear([0.0, 0.0], [0.0, 64.0]).stop(0.0, Color::BLUE).stop(0.5, Color::RED);
/// let target = Pbuffer::new(&context, 64, 64)?;
/// target.use_pixel_coordinates();
/// target.draw_rectangle(&dusk.pipeline(&context)?, Rect::new(0.0, 0.0, 64.0, 64.0))?;
/// assert_eq!(target.read_bitmap()?.pixel(9, 40), Some([255, 0, 0, 255]));
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Gradient {
    course: Course,
    stops: Vec<(f32, Color)>,
    spread: Spread,
}

impl Gradient {
    /// It runs from 0 at one point to 1 at the other.
    pub fn linear(from: impl Into<Vec2>, to: impl Into<Vec2>) -> Self {
        Self::along(Course::Linear(from.into(), to.into()))
    }

    /// It runs from 0 at the centre to 1 at the radius.
    pub fn radial(centre: impl Into<Vec2>, radius: f32) -> Self {
        Self::along(Course::Radial(centre.into(), radius))
    }

    fn along(course: Course) -> Self {
        Self { course, stops: Vec::new(), spread: Spread::Pad }
    }

    /// Adds a colour at a place from 0 to 1, in any order. Two at one place make a sharp step.
    ///
    /// It is premultiplied, as a pipeline's is: fade one with [`Color::with_opacity`].
    pub fn stop(mut self, at: f32, color: Color) -> Self {
        self.stops.push((at, color));
        self
    }

    /// Adds several [stops](Self::stop).
    pub fn stops(mut self, stops: impl IntoIterator<Item = (f32, Color)>) -> Self {
        self.stops.extend(stops);
        self
    }

    /// Sets what it shows beyond its ends.
    pub fn spread(self, spread: Spread) -> Self {
        Self { spread, ..self }
    }

    /// A pipeline that has it as layer 0. Keep that, since each has a texture of its own.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it has no stops or no length, or a stop is not from 0 to 1; or as
    /// [`Texture::allocate`].
    pub fn pipeline(&self, context: &Context) -> Result<Pipeline> {
        let mut pipeline = Pipeline::new();
        pipeline.set_layer_plane(0, self.course.matrix()?);
        let ramp = self.ramp(TEXELS.min(context.limits().texture_size))?;
        pipeline.set_layer_texture(0, &Texture::from_pixels(context, &ramp)?);
        pipeline.set_layer_wrap(
            0,
            match self.spread {
                Spread::Pad => Wrap::ClampToEdge,
                Spread::Repeat => Wrap::Repeat,
                Spread::Reflect => Wrap::MirroredRepeat,
            },
        );
        if let Course::Radial(..) = self.course {
            let distance = "cogl_tex_coord.st = vec2(length(cogl_tex_coord.st), 0.5);";
            pipeline.add_layer_snippet(0, &Snippet::new(Hook::TextureLookup).with_pre(distance))?;
        }
        Ok(pipeline)
    }

    fn ramp(&self, texels: u32) -> Result<Bitmap> {
        if let Some((at, _)) = self.stops.iter().find(|(at, _)| !(0.0..=1.0).contains(at)) {
            return Err(Error::Invalid(format!("a gradient's stop is from 0 to 1, not at {at}")));
        }
        let mut stops = self.stops.clone();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (Some(&(_, first)), Some(&(_, last))) = (stops.first(), stops.last()) else {
            return Err(Error::invalid("a gradient needs at least one stop"));
        };
        let color = |texel: u32| {
            let at = (texel as f32 + 0.5) / texels as f32;
            let next = stops.partition_point(|stop| stop.0 <= at);
            // The outermost texels are what a padded gradient shows beyond its ends.
            match stops.get(next.wrapping_sub(1)).zip(stops.get(next)) {
                _ if texel == 0 || next == 0 => first,
                Some((&(start, from), &(end, to))) if texel < texels - 1 => {
                    let [from, to] = [from, to].map(|it| Vec4::from_array(it.into()));
                    from.lerp(to, (at - start) / (end - start)).to_array().into()
                }
                _ => last,
            }
        };
        let bytes = (0..texels).flat_map(|texel| color(texel).to_bytes());
        Bitmap::from_data(PixelFormat::Rgba8888Pre, texels, 1, bytes.collect())
    }
}

impl Course {
    /// From the model to where the gradient is `s`, or the distance from the origin.
    fn matrix(self) -> Result<Mat4> {
        let (origin, s, t) = match self {
            Self::Linear(from, to) => (from, (to - from) / from.distance_squared(to), Vec2::ZERO),
            Self::Radial(centre, radius) => (centre, Vec2::X / radius.max(0.0), Vec2::Y / radius),
        };
        let row = |axis: Vec2| axis.extend(0.0).extend(-axis.dot(origin));
        let matrix = Mat4::from_cols(row(s), row(t), Vec4::ZERO, Vec4::W).transpose();
        let wrong =
            || Error::Invalid(format!("a gradient needs a finite length above 0: {self:?}"));
        matrix.is_finite().then_some(matrix).ok_or_else(wrong)
    }
}
