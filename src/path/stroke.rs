//! How a path's outline is drawn.

use std::rc::Rc;

use crate::error::{Error, Result};

/// The shape of a stroke's corners.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Join {
    /// Pointed, or bevelled past the [limit](Stroke::miter_limit).
    #[default]
    Miter,
    /// Rounded.
    Round,
    /// Cut off.
    Bevel,
}

/// The shape of a stroke's ends, and of those of its dashes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cap {
    /// It ends where the path does.
    #[default]
    Butt,
    /// With half a disc.
    Round,
    /// With half a square.
    Square,
}

/// How [`Framebuffer::draw_stroke`](crate::Framebuffer::draw_stroke) draws a path's outline. Lengths are
/// in the path's own units, and the defaults are SVG's.
///
/// ```
/// use mullion::{Cap, Color, Context, Path, Pbuffer, Stroke};
///
/// let target = Pbuffer::new(&Context::new()?, 64, 64)?;
/// target.use_pixel_coordinates();
/// let dots = Stroke::new(6.0).cap(Cap::Round).dashes([0.0, 12.0]).smooth(true);
/// target.draw_stroke(&Color::RED.into(), Path::new().ellipse([32.0; 2], [24.0; 2]), &dots)?;
/// assert_eq!(target.read_bitmap()?.pixel(56, 32), Some([255, 0, 0, 255]));
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Stroke {
    pub(crate) width: f32,
    pub(super) join: Join,
    pub(super) cap: Cap,
    pub(super) miter_limit: f32,
    pub(super) dashes: Option<Rc<[f32]>>,
    pub(super) dash_offset: f32,
    pub(crate) is_smooth: bool,
}

impl Stroke {
    /// A solid one. With a width of 0 it draws nothing.
    pub fn new(width: f32) -> Self {
        let (join, cap, dashes, dash_offset, is_smooth) = Default::default();
        Self { width, join, cap, miter_limit: 4.0, dashes, dash_offset, is_smooth }
    }

    /// Sets the shape of its corners.
    pub fn join(self, join: Join) -> Self {
        Self { join, ..self }
    }

    /// Sets the shape of its ends.
    pub fn cap(self, cap: Cap) -> Self {
        Self { cap, ..self }
    }

    /// Sets how many widths a [`Join::Miter`] may measure from its inner corner to its point. The
    /// default is 4.
    pub fn miter_limit(self, miter_limit: f32) -> Self {
        Self { miter_limit, ..self }
    }

    /// Sets the lengths that are drawn and left out in turn, from the start of each figure. With none
    /// it is solid. A length of 0 with a cap is a dot.
    pub fn dashes(self, lengths: impl IntoIterator<Item = f32>) -> Self {
        let lengths: Rc<[f32]> = lengths.into_iter().collect();
        Self { dashes: lengths.iter().any(|it| *it != 0.0).then_some(lengths), ..self }
    }

    /// Sets how far into its dashes it starts.
    pub fn dash_offset(self, dash_offset: f32) -> Self {
        Self { dash_offset, ..self }
    }

    /// Fades its edges over one pixel, on a framebuffer that has no samples to smooth them. It is off
    /// by default, and each pixel is then either covered or not.
    pub fn smooth(self, is_smooth: bool) -> Self {
        Self { is_smooth, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        let dashes = self.dashes.iter().flat_map(|all| all.iter().map(|it| ("dash", *it, 0.0)));
        let own = [
            ("width", self.width, 0.0),
            ("miter limit", self.miter_limit.clamp(f32::MIN, 1e9), 1.0),
            ("dash offset", self.dash_offset, -1e9),
        ];
        match own
            .into_iter()
            .chain(dashes)
            .find(|(_, value, least)| !(*least..=1e9).contains(value))
        {
            Some((what, value, least)) => Err(Error::Invalid(format!(
                "a stroke's {what} is from {least} to 1e9, not {value}"
            ))),
            None => Ok(()),
        }
    }
}
