//! From outlines to pixels.

use std::panic;

use cosmic_text::{CacheKey, CacheKeyFlags, FontSystem, SwashCache, SwashContent};
use glam::{IVec2, Vec2};
use mullion_winsys::Region;
use swash::scale::Source;

use crate::{
    error::{Error, Result},
    pixels::{Bitmap, PixelFormat},
};

/// How many glyphs are kept in memory for making strips of.
const KEPT: usize = 2048;

/// Pixels, and where their top left is. `None` if there is no ink.
type Picture = Option<(Bitmap, Vec2)>;

/// Runs other people's code on a font, which may be damaged in ways that it does not expect.
pub(super) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T> {
    panic::catch_unwind(panic::AssertUnwindSafe(work)).map_err(|_| {
        Error::invalid("the text cannot be shaped or rasterised; a font may be damaged")
    })
}

pub(super) struct Rasteriser<'a> {
    pub system: &'a mut FontSystem,
    pub swash: &'a mut SwashCache,
}

impl Rasteriser<'_> {
    pub fn glyph(&mut self, key: CacheKey) -> Result<Picture> {
        let image = guarded(|| self.swash.get_image_uncached(self.system, key))?;
        let Some(image) = image.filter(|it| !it.data.is_empty()) else { return Ok(None) };
        let format = match (image.content, image.source) {
            (SwashContent::Mask, _) => PixelFormat::A8,
            // Layers are blended together, whereas a bitmap is the font's own PNG.
            (_, Source::ColorOutline(_)) => PixelFormat::Rgba8888Pre,
            _ => PixelFormat::Rgba8888,
        };
        let place = image.placement;
        let ink = Bitmap::from_data(format, place.width, place.height, image.data)?;
        let corner = Vec2::new(place.left as f32, -(place.top as f32));
        // One that will not lie on the pixels needs a margin for the filter to fade into.
        framed(&ink, corner, key.flags.contains(CacheKeyFlags::DISABLE_HINTING).into())
    }

    /// Small glyphs over one another, each with its origin. `None` too if any has colours of its own.
    pub fn strip(
        &mut self,
        glyphs: impl Iterator<Item = (CacheKey, Vec2)> + Clone,
    ) -> Result<Picture> {
        if self.swash.image_cache.len() > KEPT {
            self.swash.image_cache.clear();
        }
        guarded(|| glyphs.clone().for_each(|(key, _)| _ = self.swash.get_image(self.system, key)))?;
        let images = glyphs.filter_map(|(key, origin)| {
            let image =
                self.swash.image_cache.get(&key)?.as_ref().filter(|it| !it.data.is_empty())?;
            let place = image.placement;
            let corner = origin.as_ivec2() + IVec2::new(place.left, -place.top);
            Some((image, corner, corner + IVec2::new(place.width as i32, place.height as i32)))
        });
        let extent = images.clone().map(|(_, low, high)| (low, high)).reduce(hull);
        let is_plain = images.clone().all(|(image, ..)| image.content == SwashContent::Mask);
        let Some((first, last)) = extent.filter(|_| is_plain) else { return Ok(None) };
        let mut all =
            Bitmap::new(PixelFormat::A8, first.x.abs_diff(last.x), first.y.abs_diff(last.y))?;
        for (image, low, high) in images {
            let mut part = all.view_mut(between(low - first, high - first))?;
            for (under, over) in part.rows_mut().flatten().zip(&image.data) {
                *under += ((u32::from(255 - *under) * u32::from(*over) + 127) / 255) as u8;
            }
        }
        framed(&all, first.as_vec2(), 0)
    }
}

fn hull(a: (IVec2, IVec2), b: (IVec2, IVec2)) -> (IVec2, IVec2) {
    (a.0.min(b.0), a.1.max(b.1))
}

fn between(low: IVec2, high: IVec2) -> Region {
    Region::new(low.x, low.y, low.x.abs_diff(high.x), low.y.abs_diff(high.y))
}

/// With exactly `margin` blank pixels around the ink. Each pixel more would cost time in every frame.
fn framed(pixels: &Bitmap, corner: Vec2, margin: u32) -> Result<Picture> {
    let (format, size) = (pixels.format(), pixels.format().bytes_per_pixel());
    let inked = (0..).zip(pixels.rows()).flat_map(|(y, row)| {
        let columns = (0..).zip(row.chunks_exact(size)).filter(move |(_, it)| it[size - 1] > 0);
        columns.map(move |(x, _)| (IVec2::new(x, y), IVec2::new(x, y) + 1))
    });
    let Some((low, high)) = inked.reduce(hull) else { return Ok(None) };
    let ink = between(low, high);
    let mut framed = Bitmap::new(format, ink.width + 2 * margin, ink.height + 2 * margin)?;
    let inside = Region { x: margin as i32, y: margin as i32, ..ink };
    framed.view_mut(inside)?.copy_from(&pixels.view(ink)?)?;
    Ok(Some((framed, corner + low.as_vec2() - margin as f32)))
}
