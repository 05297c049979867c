//! Writing and reading a texture's pixels.

use mullion_winsys::Region;

use super::{Backing, Company, Texture, TextureKind};
use crate::{
    error::{Error, Result},
    feature::Feature,
    journal::Access,
    math::RegionExt,
    pixels::{Bitmap, PixelFormat, are_opaque},
    state::{Components, TextureType},
};

impl Texture {
    /// Its size with all its images one below another.
    fn stacked_size(&self) -> (u32, u32) {
        match self.0.kind {
            TextureKind::Volume(depth) => (self.width(), self.height() * depth),
            _ => self.0.size,
        }
    }

    /// Overwrites a region with `pixels`, converted to suit, whose top left goes to (`x`, `y`).
    /// Draws made before keep the old pixels.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBounds`], [`Error::Invalid`] for a depth texture, or as [`Texture::allocate`].
    #[doc(alias("cogl_texture_set_region", "cogl_texture_set_data"))]
    pub fn set_region(&self, x: i32, y: i32, pixels: &Bitmap<impl AsRef<[u8]>>) -> Result<()> {
        self.write(Region::new(x, y, pixels.width(), pixels.height()), pixels.whole()?)
    }

    /// The alpha of `pixels` alone, for a texture whose storage has been widened to hold more.
    fn without_colors(&self, pixels: Bitmap<&[u8]>) -> Result<Option<Bitmap>> {
        let is_widened = self.components() == Components::Alpha
            && matches!(&*self.0.backing.borrow(), Backing::Whole(it) if it.components != Components::Alpha);
        is_widened.then(|| pixels.converted(PixelFormat::A8)).transpose()
    }

    fn write(&self, region: Region, pixels: Bitmap<&[u8]>) -> Result<()> {
        region.check_inside("texture", self.stacked_size())?;
        if let Backing::Part(root, own) = &*self.0.backing.borrow() {
            // Its parent knows the borders outside it that hold copies of these pixels.
            return root.write(region.moved(own.x, own.y), pixels);
        }
        if self.components() == Components::Depth {
            return Err(Error::invalid("a depth texture can be drawn to, but not uploaded to"));
        }
        let is_whole = pixels.size() == self.stacked_size();
        if is_whole && self.stage(pixels)? {
            return Ok(());
        }
        self.allocate_for(is_whole)?;
        if let Backing::Staged(staged) = &mut *self.0.backing.borrow_mut() {
            return staged.view_mut(region)?.copy_from(&pixels);
        }
        self.upload((region.x, region.y), pixels)
    }

    /// Gives GL some pixels that lie inside it. It has its own GL textures, or a place in an atlas.
    pub(super) fn upload(&self, (x, y): (i32, i32), pixels: Bitmap<&[u8]>) -> Result<()> {
        let region = Region::new(x, y, pixels.width(), pixels.height());
        let narrowed = self.without_colors(pixels)?;
        let pixels = narrowed.as_ref().map_or(Ok(pixels), Bitmap::whole)?;
        let mut room = self.context().atlases().room.borrow_mut();
        let padded =
            self.has_slot().then(|| self.pad_for_atlas(region, pixels, &mut room)).transpose()?;
        let (region, pixels) = match &padded {
            Some((region, pixels)) => (*region, pixels.whole()?),
            None => (region, pixels),
        };
        for tile in self.tiles() {
            let part = if padded.is_some() { region } else { region.within(tile.holds) };
            if !part.has_no_pixels() {
                let pixels = pixels.view(part.moved(-region.x, -region.y))?;
                let written = part.moved(tile.origin.0, tile.origin.1);
                let at = [written.x, written.y, tile.image as i32];
                if let Some(slot) = &tile.slot {
                    let is_whole = part.within(tile.covers) == tile.covers;
                    slot.is_opaque.update(|was| (was || is_whole) && are_opaque(pixels.data()));
                }
                self.context()
                    .settled((&tile.storage, Access::Write(written.into())), |session| {
                        session.upload(&tile.storage, self.is_premultiplied(), 0, at, pixels)
                    })?;
            }
        }
        Ok(())
    }

    /// Overwrites a region of a mipmap level, where level 0 is the texture itself and each has half
    /// the sides of the one before. Turn [automatic mipmaps](Texture::set_auto_mipmap) off to keep
    /// it when level 0 changes.
    ///
    /// # Errors
    ///
    /// As [`Texture::set_region`]; or [`Error::Invalid`] if there is no such level, or if the
    /// texture is not one whole 2D GL texture; or [`Error::Unsupported`] for its size.
    pub fn set_level_region(
        &self,
        level: u32,
        x: i32,
        y: i32,
        pixels: &Bitmap<impl AsRef<[u8]>>,
    ) -> Result<()> {
        if level == 0 {
            return self.set_region(x, y, pixels);
        }
        let last = match self.texture_type() {
            TextureType::TwoD => self.width().max(self.height()).ilog2(),
            _ => 0,
        };
        if level > last {
            return Err(Error::Invalid(format!("the texture has levels 0 to {last}, not {level}")));
        }
        self.stop_sharing()?;
        let (storage, pixels) = (self.whole_storage()?, pixels.whole()?);
        if storage.is_in_image() {
            return Err(Error::invalid("a texture in shared memory has only level 0"));
        }
        if !self.only_tile()?.has_power_of_two_sides() {
            let what = "mipmapping a texture of this size";
            Feature::TextureNpot.require(&self.context().gpu().caps, what)?;
        }
        Region::new(x, y, pixels.width(), pixels.height())
            .check_inside("mipmap level", storage.level_size(level))?;
        let narrowed = self.without_colors(pixels)?;
        let pixels = narrowed.as_ref().map_or(Ok(pixels), Bitmap::whole)?;
        self.context().settled((&storage, Access::Any), |session| {
            session.upload(&storage, self.is_premultiplied(), level, [x, y, 0], pixels)
        })
    }

    /// Fills `into`, in its own format, with the pixels from (`x`, `y`) on.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBounds`], or as [`Texture::allocate`].
    #[doc(alias = "cogl_texture_get_data")]
    pub fn read_pixels(&self, x: i32, y: i32, into: &mut Bitmap<impl AsMut<[u8]>>) -> Result<()> {
        self.read(Region::new(x, y, into.width(), into.height()), into.whole_mut()?)
    }

    fn read(&self, region: Region, mut into: Bitmap<&mut [u8]>) -> Result<()> {
        region.check_inside("texture", self.stacked_size())?;
        self.prepare(self.context(), Company::Any)?;
        let format = PixelFormat::Rgba8888.with_premultiplied(self.is_premultiplied());
        for tile in self.tiles() {
            let part = region.within(tile.covers);
            if !part.has_no_pixels() {
                let into = into.view_mut(part.moved(-region.x, -region.y))?;
                let source = (part.moved(tile.origin.0, tile.origin.1), format);
                self.context().settled((&tile.storage, Access::Read), |session| {
                    session.read_storage(&tile.storage, tile.image, source, into)
                })?;
            }
        }
        Ok(())
    }

    /// All its pixels as RGBA, premultiplied if the texture is.
    ///
    /// # Errors
    ///
    /// As [`Texture::allocate`] and [`Bitmap::new`].
    pub fn read_bitmap(&self) -> Result<Bitmap> {
        let (width, height) = self.stacked_size();
        let format = PixelFormat::Rgba8888.with_premultiplied(self.is_premultiplied());
        let mut bitmap = Bitmap::new(format, width, height)?;
        self.read_pixels(0, 0, &mut bitmap)?;
        Ok(bitmap)
    }
}
