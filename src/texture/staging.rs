//! Small textures that wait in our memory until their first use shows where they belong.
//!
//! Many that are first drawn together, on plain rectangles, go in an atlas unasked. And one that is
//! overwritten while recorded draws still need its old pixels simply starts again somewhere else.

use super::{Backing, Texture, TextureKind};
use crate::{
    atlas::Shelf,
    error::Result,
    pixels::{Bitmap, PixelFormat},
    state::Components,
};

const LONGEST: u32 = 128;
/// A GPU that allows less than this is too old to address a page precisely.
const LEAST_TEXTURE_SIZE: u32 = 8192;

impl Texture {
    /// Keeps `pixels`, which replace all of its own, unless they should go to GL now.
    pub(super) fn stage(&self, pixels: Bitmap<&[u8]>) -> Result<bool> {
        let (context, (width, height)) = (self.context(), self.0.size);
        let format = match self.components() {
            _ if self.is_srgb() => return Ok(false),
            Components::Alpha => PixelFormat::A8,
            Components::Rgb => PixelFormat::Rgb888,
            Components::Rgba => PixelFormat::Rgba8888.with_premultiplied(self.is_premultiplied()),
            _ => return Ok(false),
        };
        let journal = context.journal();
        let is_free_to_move = journal.tuning.auto_atlas
            && matches!(self.0.kind, TextureKind::Plain | TextureKind::ANY_SIZE)
            && width.max(height) <= LONGEST
            && context.limits().texture_size >= LEAST_TEXTURE_SIZE
            && (!self.0.is_pinned.get() && self.0.auto_mipmap.get() && self.0.pixmap.is_none());
        let gains = is_free_to_move
            && match &*self.0.backing.borrow() {
                Backing::Unallocated(_) | Backing::Staged(_) => true,
                Backing::Whole(storage) => journal.involves(storage) && !storage.is_in_image(),
                Backing::Atlas(slot) => slot.is_lent_to(&journal),
                _ => false,
            };
        drop(journal);
        if gains {
            context.gpu().check_alive()?;
            if !self.is_allocated() {
                context.gpu().rehearse_allocation("a texture")?;
            }
            self.0.backing.replace(Backing::Staged(pixels.converted(format)?));
            context.journal().forget_brushes();
        }
        Ok(gains)
    }

    /// Gives the pixels to GL, if they are waiting.
    pub(super) fn unstage(&self, may_share: bool) -> Result<()> {
        if !matches!(*self.0.backing.borrow(), Backing::Staged(_)) {
            return Ok(());
        }
        let is_one_of_many =
            may_share && self.context().atlases().admits(&self.context().journal());
        let slot = is_one_of_many.then(|| self.place_on(Shelf::Unasked)).transpose()?.flatten();
        let staged = self.0.backing.replace(match slot {
            Some(slot) => Backing::Atlas(slot),
            None => Backing::Whole(self.new_storage(self.0.size)?),
        });
        let Backing::Staged(pixels) = &staged else { return Ok(()) };
        let uploaded = pixels.whole().and_then(|pixels| self.upload((0, 0), pixels));
        uploaded.inspect_err(|_| drop(self.0.backing.replace(staged)))
    }
}
