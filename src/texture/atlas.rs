//! Atlases: RGBA textures that many small ones share.
//!
//! Each texture has a border that repeats its edge, so that filtering never reaches a neighbour.

use std::{
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use etagere::{AllocId, BucketedAtlasAllocator, size2};
use smallvec::SmallVec;

use super::{Backing, Texture};
use crate::{
    Bitmap, Components, Context, PixelFormat, Region, Result,
    driver::Storage,
    journal::{Access, Journal},
    math::RegionExt,
};

const FIRST_SIDE: u32 = 256;
const LAST_SIDE: u32 = 4096;
/// The longest side and the number of the pages that nobody asked for.
const LAST_SIDE_UNASKED: u32 = 2048;
const MOST_UNASKED: usize = 4;
/// A longer texture would save few batches for the room that it takes.
const LONGEST_MEMBER: u32 = 512;

struct Page {
    storage: RefCell<Rc<Storage>>,
    allocator: RefCell<BucketedAtlasAllocator>,
}

/// Which pages a texture may go on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shelf {
    /// Those for textures of [`TextureKind::Atlas`](super::TextureKind::Atlas).
    Asked,
    Unasked,
}

#[derive(Default)]
pub(crate) struct Atlases {
    /// By [`Shelf`]. Each lives as long as a texture is on it.
    pages: [RefCell<Vec<Weak<Page>>>; 2],
    /// The last that was used unasked. Textures that live for a frame will want it again.
    spare: RefCell<Option<Rc<Page>>>,
    /// An epoch of the journal, and how many small textures were first used in it.
    newcomers: Cell<(u64, u32)>,
    /// Where pixels get their border.
    pub(super) room: RefCell<Vec<u8>>,
}

impl Atlases {
    /// Counts a texture that could go in an atlas unasked, and says whether it should.
    pub(super) fn admits(&self, context: &Context) -> bool {
        /// So few would save no more than uploading to a page that is in use can cost.
        const FEW: u32 = 8;
        let (epoch, (known, count)) = (context.journal().epoch(), self.newcomers.get());
        let count = if known == epoch { count.saturating_add(1) } else { 1 };
        self.newcomers.set((epoch, count));
        count > FEW
    }
}

pub(crate) struct Slot {
    page: Rc<Page>,
    id: AllocId,
    /// The top left of the border.
    corner: (i32, i32),
    pub(super) is_opaque: Cell<bool>,
    /// The last epoch of the journal that held it.
    lent_in: Cell<u64>,
}

impl Slot {
    pub fn storage(&self) -> Rc<Storage> {
        self.page.storage.borrow().clone()
    }

    /// Keeps the place from other textures for as long as recorded draws may sample it.
    pub fn lend_to(self: Rc<Self>, journal: &mut Journal) {
        if self.lent_in.replace(journal.epoch()) != journal.epoch() {
            journal.lease(self);
        }
    }

    pub fn is_lent_to(&self, journal: &Journal) -> bool {
        self.lent_in.get() == journal.epoch()
    }

    pub fn origin(&self) -> (i32, i32) {
        (self.corner.0 + 1, self.corner.1 + 1)
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.page.allocator.borrow_mut().deallocate(self.id);
    }
}

fn new_page_storage(context: &Context, side: u32) -> Result<Rc<Storage>> {
    context.gpu().run(|session| {
        let storage = session.create_storage((side, side), None, Components::Rgba)?;
        session.zero(&storage).map(|()| storage)
    })
}

impl Page {
    fn take(self: &Rc<Self>, (width, height): (u32, u32)) -> Option<Rc<Slot>> {
        let space =
            self.allocator.borrow_mut().allocate(size2(width as i32 + 2, height as i32 + 2))?;
        let corner = space.rectangle.min.to_tuple();
        let (is_opaque, lent_in) = Default::default();
        Some(Rc::new(Slot { page: self.clone(), id: space.id, corner, is_opaque, lent_in }))
    }

    /// Doubles both sides, unless they are at `limit`. Every texture keeps its place.
    fn grow(&self, context: &Context, limit: u32) -> Result<bool> {
        let old = self.storage.borrow().clone();
        let side = 2 * old.size.0;
        if side > limit {
            return Ok(false);
        }
        let new = new_page_storage(context, side)?;
        context.settled((&old, Access::Read), |session| {
            session.copy_region(&old, Region::of_size(old.size), &new)
        })?;
        self.storage.replace(new);
        self.allocator.borrow_mut().grow(size2(side as i32, side as i32));
        Ok(true)
    }
}

impl Texture {
    /// Finds it a place, unless it does not belong in an atlas.
    pub(super) fn place_on(&self, shelf: Shelf) -> Result<Option<Rc<Slot>>> {
        let slot = self.find_slot(shelf)?;
        if let (Some(slot), Shelf::Unasked) = (&slot, shelf) {
            self.context().atlases().spare.replace(Some(slot.page.clone()));
        }
        Ok(slot)
    }

    fn find_slot(&self, shelf: Shelf) -> Result<Option<Rc<Slot>>> {
        let (context, size) = (self.context(), self.0.size);
        let limit = if shelf == Shelf::Asked { LAST_SIDE } else { LAST_SIDE_UNASKED };
        let limit = limit.min(context.limits().texture_size);
        if size.0.max(size.1) > LONGEST_MEMBER.min(limit / 2)
            || matches!(self.components(), Components::Rg | Components::Depth)
            || context.display().renderer().disabled().contains("atlas")
        {
            return Ok(None);
        }
        let pages = &context.atlases().pages[shelf as usize];
        pages.borrow_mut().retain(|page| page.strong_count() > 0);
        let live: SmallVec<[_; 4]> = pages.borrow().iter().filter_map(Weak::upgrade).collect();
        if let Some(slot) = live.iter().find_map(|page| page.take(size)) {
            return Ok(Some(slot));
        }
        if let Some(page) = live.last() {
            while page.grow(context, limit)? {
                if let Some(slot) = page.take(size) {
                    return Ok(Some(slot));
                }
            }
        }
        if shelf == Shelf::Unasked && live.len() >= MOST_UNASKED {
            return Ok(None);
        }
        let side = (size.0.max(size.1) + 2).next_power_of_two().max(FIRST_SIDE).min(limit);
        let page = Rc::new(Page {
            storage: RefCell::new(new_page_storage(context, side)?),
            allocator: RefCell::new(BucketedAtlasAllocator::new(size2(side as i32, side as i32))),
        });
        pages.borrow_mut().push(Rc::downgrade(&page));
        Ok(page.take(size))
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
