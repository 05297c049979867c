//! A texture's life in an atlas.
//!
//! It has a border that repeats its edge, so that filtering never reaches a neighbour.

use std::rc::Rc;

use mullion_winsys::Region;

use super::{Backing, Texture};
use crate::{
    atlas::{Shelf, Slot},
    error::Result,
    journal::Access,
    math::RegionExt,
    pixels::{Bitmap, PixelFormat},
    state::Components,
};

impl Texture {
    /// Finds it a place, unless it does not belong in an atlas.
    pub(super) fn place_on(&self, shelf: Shelf) -> Result<Option<Rc<Slot>>> {
        if matches!(self.components(), Components::Rg | Components::Depth)
            || self.is_srgb()
            || self.context().renderer().disabled().contains("atlas")
        {
            return Ok(None);
        }
        self.context().place_in_atlas(shelf, self.0.size)
    }

    /// Moves it into a GL texture of its own, if it is in an atlas.
    pub(super) fn leave_atlas(&self) -> Result<()> {
        let (page, (x, y), is_opaque) = match &*self.0.backing.borrow() {
            Backing::Atlas(slot) => (slot.storage(), slot.origin(), slot.is_opaque.get()),
            _ => return Ok(()),
        };
        let (own, region) = (self.new_storage(self.0.size)?, Region::of_size(self.0.size));
        self.context().settled((&page, Access::Read), |session| {
            session.copy_region(&page, region.moved(x, y), &own)
        })?;
        own.note_alpha(is_opaque, true);
        self.0.backing.replace(Backing::Whole(own));
        Ok(())
    }

    /// The RGBA pixels that sample as `pixels` would in a texture of its own, with the border
    /// wherever `region` touches it, and the region that they are for.
    pub(super) fn pad_for_atlas<'a>(
        &self,
        region: Region,
        pixels: Bitmap<&[u8]>,
        room: &'a mut Vec<u8>,
    ) -> Result<(Region, Bitmap<&'a mut [u8]>)> {
        let format = PixelFormat::Rgba8888.with_premultiplied(self.is_premultiplied());
        if region.has_no_pixels() {
            return Ok((
                region,
                Bitmap::from_data(format, region.width, region.height, &mut room[..0])?,
            ));
        }
        let narrowed = match self.components() {
            Components::Alpha => Some(PixelFormat::A8),
            Components::Rgb => Some(PixelFormat::Rgb888),
            _ => None,
        };
        let narrowed = narrowed.filter(|it| *it != pixels.format()).map(|it| pixels.converted(it));
        let narrowed = narrowed.transpose()?;
        let pixels = narrowed.as_ref().map_or(Ok(pixels), Bitmap::whole)?;

        let (left, top) = (u32::from(region.x == 0), u32::from(region.y == 0));
        let width = left + region.width + u32::from(region.right_edge() == self.width().into());
        let height = top + region.height + u32::from(region.bottom_edge() == self.height().into());
        room.resize(4 * (width * height) as usize, 0);
        let mut padded = Bitmap::from_data(format, width, height, &mut room[..])?;
        padded.view_mut(Region { x: left as i32, y: top as i32, ..region })?.copy_from(&pixels)?;
        let (texels, row) = (padded.data_mut().as_chunks_mut::<4>().0, width as usize);
        let [(first, last), (upper, lower)] = [(left, region.width), (top, region.height)]
            .map(|(start, length)| (start as usize, (start + length - 1) as usize));
        for texels in texels.chunks_exact_mut(row) {
            (texels[0], texels[row - 1]) = (texels[first], texels[last]);
        }
        texels.copy_within(upper * row..(upper + 1) * row, 0);
        texels.copy_within(lower * row..(lower + 1) * row, texels.len() - row);
        Ok((Region::new(region.x - left as i32, region.y - top as i32, width, height), padded))
    }
}
