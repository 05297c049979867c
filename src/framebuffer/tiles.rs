//! Pictures that are larger than any framebuffer.

use std::ops::Deref;

use glam::Mat4;
use mullion_winsys::{ConfigRequest, Region};

use super::{Framebuffer, Pbuffer};
use crate::{
    color::Color,
    context::Context,
    error::Result,
    math::{self, Rect, RegionExt},
    pixels::{Bitmap, PixelFormat},
};

/// A tile of this side takes 32 MiB with its depths, and is still mostly pixels and little overhead.
const SIDE: u32 = 2048;

/// Draws a picture of any size within the [`limits`](crate::limits), a tile at a time, in one small
/// pbuffer.
///
/// ```
/// use mullion::{Color, Context, PixelFormat, Rect, Tiler};
///
/// let tiler = Tiler::new(&Context::new()?, 20_000, 2)?;
/// let banner = tiler.render(PixelFormat::Rgb888, |tile| {
///     tile.draw_rectangle(&Color::RED.into(), Rect::new(100.0, 0.0, 19_900.0, 2.0))
/// })?;
/// assert_eq!(banner.pixel(19_899, 1), Some([255, 0, 0, 255]));
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Debug)]
pub struct Tiler {
    pbuffer: Pbuffer,
    size: (u32, u32),
}

/// One tile of a [`Tiler`]'s picture, and the framebuffer to draw it on. It starts transparent, with
/// matrices that count in the pixels of the whole picture.
#[derive(Debug)]
pub struct TileTarget<'a> {
    tiler: &'a Tiler,
    region: Region,
}

impl Tiler {
    /// With the config of a [`Pbuffer::new`].
    ///
    /// # Errors
    ///
    /// As [`Pbuffer::new`].
    pub fn new(context: &Context, width: u32, height: u32) -> Result<Self> {
        Self::with_config(context, context.display().config(), width, height)
    }

    /// With the config that is closest to `config`.
    ///
    /// # Errors
    ///
    /// As [`Pbuffer::new`].
    pub fn with_config(
        context: &Context,
        config: ConfigRequest,
        width: u32,
        height: u32,
    ) -> Result<Self> {
        let tile = Pbuffer::builder(width.clamp(1, SIDE), height.clamp(1, SIDE));
        let pbuffer = tile.config(config).largest(true).build(context)?;
        Ok(Self { pbuffer, size: (width, height) })
    }

    /// The pbuffer that every tile is drawn on. Its other settings last from one to the next.
    pub fn framebuffer(&self) -> &Framebuffer {
        &self.pbuffer
    }

    /// Has `draw` draw each tile, and puts them together.
    ///
    /// # Errors
    ///
    /// As [`Bitmap::new`], those of [any draw](Framebuffer), and those of `draw`.
    pub fn render(
        &self,
        format: PixelFormat,
        mut draw: impl FnMut(&TileTarget<'_>) -> Result<()>,
    ) -> Result<Bitmap> {
        let ((width, height), target) = (self.size, &self.pbuffer);
        let mut picture = Bitmap::new(format, width, height)?;
        let starts = |length: u32, side: u32| (0..length as i32).step_by(side.max(1) as usize);
        for y in starts(height, target.height()) {
            for x in starts(width, target.width()) {
                let region = Region::new(x, y, target.width(), target.height());
                let tile =
                    TileTarget { tiler: self, region: region.within(Region::of_size(self.size)) };
                target.set_viewport(tile.region.moved(-x, -y))?;
                let view = Rect::with_size(
                    x as f32,
                    y as f32,
                    tile.region.width as f32,
                    tile.region.height as f32,
                );
                target.set_projection(math::orthographic(view, -1.0, 1.0));
                target.set_modelview(Mat4::IDENTITY);
                target.clear(Color::TRANSPARENT)?;
                draw(&tile)?;
                target.read_pixels(0, 0, &mut picture.view_mut(tile.region)?)?;
            }
        }
        Ok(picture)
    }
}

impl TileTarget<'_> {
    /// The picture's pixels that it stands for.
    pub fn region(&self) -> Region {
        self.region
    }

    /// Makes a projection of the whole picture one of this tile: set `tile.crop() * projection`.
    pub fn crop(&self) -> Mat4 {
        let ((columns, rows), Region { x, y, width, height }) = (self.tiler.size, self.region);
        let axis = |whole: u32, start: i32, part: u32| {
            let (whole, start, part) = (f64::from(whole), f64::from(start), f64::from(part));
            ((whole / part) as f32, ((whole - 2.0 * start - part) / part) as f32)
        };
        let ((wider, right), (taller, down)) = (axis(columns, x, width), axis(rows, y, height));
        Mat4::from_translation([right, -down, 0.0].into())
            * Mat4::from_scale([wider, taller, 1.0].into())
    }
}

impl Deref for TileTarget<'_> {
    type Target = Framebuffer;

    fn deref(&self) -> &Framebuffer {
        &self.tiler.pbuffer
    }
}
