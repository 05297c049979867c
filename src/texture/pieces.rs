//! Cutting a region of a texture at its slices and its repeats.

use super::{Company, Texture, TextureKind, Tile};
use crate::{
    context::Context,
    error::{Error, Result, at_most},
    limits,
    math::{Rect, RegionExt},
    state::Wrap,
};

/// A part of a region of a texture that one GL texture can draw with no wrapping.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Piece {
    /// A whole GL texture.
    pub texture: Texture,
    /// The coordinates in `texture`, from 0 to 1 whatever its kind.
    pub coords: Rect,
    /// The part of the region, in the region's own coordinates and direction.
    pub covers: Rect,
    /// The same part, as fractions of the region.
    pub fraction: Rect,
}

/// A stretch of one axis over which the texture's coordinate changes evenly.
#[derive(Clone, Copy)]
struct Span {
    fraction: [f64; 2],
    /// In pixels of the texture.
    pixels: [f64; 2],
}

impl Span {
    /// The part of it that is within `low..high` of a texture `length` pixels long.
    fn within(self, low: f64, high: f64, length: f64) -> Option<Self> {
        let ([start, end], [from, to]) = (self.fraction, self.pixels);
        if from == to {
            return (low <= from && (from < high || high == length)).then_some(self);
        }
        let pixels = self.pixels.map(|pixel| pixel.max(low).min(high));
        let fraction = pixels.map(|pixel| match (pixel - from) / (to - from) {
            1.0 => end,
            along => start + (end - start) * along,
        });
        (pixels[0] != pixels[1]).then_some(Self { fraction, pixels })
    }
}

/// Cuts `from..to`, in either direction, wherever `wrap` starts the texture anew.
fn spans(from: f32, to: f32, wrap: Wrap, length: u32) -> Result<Vec<Span>> {
    let (from, to, length) = (f64::from(from), f64::from(to), f64::from(length));
    let (low, high) = (from.min(to), from.max(to));
    let mut cuts = vec![low];
    if wrap == Wrap::ClampToEdge {
        cuts.extend([0.0, 1.0].into_iter().filter(|cut| low < *cut && *cut < high));
    } else {
        let repeats = (high.ceil() - low.floor()) as u64;
        at_most("the number of times that the texture repeats", repeats, limits::TEXTURE_PIECES)?;
        cuts.extend((1..repeats).map(|repeat| low.floor() + repeat as f64));
    }
    cuts.push(high);
    if from > to {
        cuts.reverse();
    }
    let spans = cuts.windows(2).map(|ends| {
        let ends = [ends[0], ends[1]];
        let period = ((ends[0] + ends[1]) / 2.0).floor();
        let pixels = ends.map(|end| match wrap {
            // The middle of the edge's texels, so that no neighbour is mixed in.
            Wrap::ClampToEdge if period < 0.0 => 0.5,
            Wrap::ClampToEdge if period >= 1.0 => length - 0.5,
            Wrap::MirroredRepeat if period.rem_euclid(2.0) == 1.0 => {
                (1.0 - (end - period)) * length
            }
            _ => (end - period) * length,
        });
        let fraction =
            if from == to { [0.0, 1.0] } else { ends.map(|end| (end - from) / (to - from)) };
        Span { fraction, pixels }
    });
    Ok(spans.collect())
}

impl Texture {
    /// The pieces that make up `region`, which is in coordinates from 0 to 1 and may reach beyond
    /// them as `wrap` says for s and t. [`Wrap::Automatic`] repeats.
    ///
    /// With these, geometry of your own can show a sliced texture, or repeat a sub-texture.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] past [`limits::TEXTURE_PIECES`], [`Error::Invalid`] for coordinates that
    /// are not finite, or as [`Texture::allocate`].
    #[doc(alias = "cogl_meta_texture_foreach_in_region")]
    pub fn pieces(&self, region: Rect, wrap: [Wrap; 2]) -> Result<Vec<Piece>> {
        if !region.is_finite() {
            return Err(Error::not_finite("a texture coordinate"));
        }
        self.pin(Company::IfAsked)?;
        let columns = spans(region.x1, region.x2, wrap[0], self.width())?;
        let rows = spans(region.y1, region.y2, wrap[1], self.height())?;
        let (width, height) = (f64::from(self.width()), f64::from(self.height()));
        let mut pieces = Vec::new();
        for tile in self.tiles().iter().filter(|tile| tile.image == 0) {
            let (area, texture) = (tile.covers, self.texture_of(tile));
            let (left, right) = (area.x.into(), area.right_edge() as f64);
            let (top, bottom) = (area.y.into(), area.bottom_edge() as f64);
            let columns: Vec<_> =
                columns.iter().filter_map(|s| s.within(left, right, width)).collect();
            let rows: Vec<_> = rows.iter().filter_map(|s| s.within(top, bottom, height)).collect();
            let total = pieces.len() as u64 + columns.len() as u64 * rows.len() as u64;
            at_most("the number of pieces of the texture", total, limits::TEXTURE_PIECES)?;
            for (row, column) in rows.iter().flat_map(|row| columns.iter().map(move |c| (row, c))) {
                let rect = |x: [f64; 2], y: [f64; 2]| {
                    Rect::new(x[0] as f32, y[0] as f32, x[1] as f32, y[1] as f32)
                };
                let fraction = rect(column.fraction, row.fraction);
                let coords = tile.coords(rect(column.pixels, row.pixels));
                let (texture, covers) = (texture.clone(), region.select(fraction));
                pieces.push(Piece { texture, coords, covers, fraction });
            }
        }
        Ok(pieces)
    }

    fn texture_of(&self, tile: &Tile) -> Self {
        let kind = match self.0.kind {
            kind @ (TextureKind::Rectangle | TextureKind::Volume(_)) => kind,
            _ => TextureKind::Plain,
        };
        Self::over(self.context(), kind, tile.storage.clone(), self.is_premultiplied())
    }

    /// Whether a rectangle must be cut up to show it. `overflow` has the wrap modes of s and t, if
    /// the rectangle's coordinates are not within 0 to 1.
    pub(crate) fn needs_pieces(
        &self,
        context: &Context,
        overflow: Option<[Wrap; 2]>,
    ) -> Result<bool> {
        if overflow.is_none() && !self.is_sliced() {
            return Ok(false);
        }
        self.prepare(context, Company::None)?;
        let Ok(tile) = self.only_tile() else { return Ok(true) };
        let clamps = |wrap| wrap == [Wrap::ClampToEdge; 2] && tile.is_whole();
        Ok(overflow.is_some_and(|wrap| !tile.can_repeat() && !clamps(wrap)))
    }
}
