//! What sRGB textures need that not every GL does unasked: encoding, and mipmaps.

use mullion_winsys::Region;

use super::{Session, Storage, binding::gl};
use crate::{
    error::Result,
    math::RegionExt,
    pixels::{Bitmap, PixelFormat, halved_in_light},
};

impl Session<'_> {
    /// Runs `work` with GL encoding what it draws, if that goes to `srgb`. ES always does.
    pub(super) fn encoding<T>(&mut self, srgb: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        const DESKTOP_FRAMEBUFFER_SRGB: u32 = 0x8db9;
        // The switch is the window system's, which sets it to suit each surface and remembers that.
        if !(srgb && self.gpu.caps.desktop) || call!(self, IsEnabled(DESKTOP_FRAMEBUFFER_SRGB)) != 0
        {
            return work(self);
        }
        call!(self, Enable(DESKTOP_FRAMEBUFFER_SRGB));
        let result = work(self);
        call!(self, Disable(DESKTOP_FRAMEBUFFER_SRGB));
        result
    }

    /// Makes the smaller levels in our own memory, since `GL_EXT_sRGB` forbids `glGenerateMipmap`.
    pub(super) fn compute_mipmaps(&mut self, storage: &Storage) -> Result<()> {
        let (format, (width, height)) = (PixelFormat::Rgba8888, storage.size);
        let mut pixels = Bitmap::new(format, width, height)?;
        self.read_storage(
            storage,
            0,
            (Region::of_size(storage.size), format),
            pixels.whole_mut()?,
        )?;
        self.bind_for_adding_levels(storage);
        let [internal, layout, kind] = storage.gl_format();
        for level in 1..=width.max(height).ilog2() as i32 {
            pixels = halved_in_light(&pixels)?;
            let (width, height) = (pixels.width() as i32, pixels.height() as i32);
            let (target, internal, data) =
                (gl::TEXTURE_2D, internal as i32, pixels.data().as_ptr().cast());
            // SAFETY: with an alignment of 1, GL reads exactly the bitmap's packed RGBA bytes.
            unsafe {
                self.gl.TexImage2D(target, level, internal, width, height, 0, layout, kind, data)
            };
        }
        Ok(())
    }
}
