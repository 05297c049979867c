//! Atlases: RGBA textures that many small ones share.
//!
//! Each texture has a border that repeats its edge, so that filtering never reaches a neighbour.

use std::{
    cell::RefCell,
    rc::{Rc, Weak},
};

use etagere::{AllocId, BucketedAtlasAllocator, size2};

use super::{Backing, Texture};
use crate::{
    Bitmap, Components, Context, PixelFormat, Region, Result, driver::Storage, math::RegionExt,
};

const FIRST_SIDE: u32 = 256;
const LAST_SIDE: u32 = 4096;
/// A longer texture would save few batches for the room that it takes.
const LONGEST_MEMBER: u32 = 512;

struct Page {
    storage: RefCell<Rc<Storage>>,
    allocator: RefCell<BucketedAtlasAllocator>,
}

/// A context's pages. Each lives as long as a texture is on it.
#[derive(Default)]
pub(crate) struct Atlases(RefCell<Vec<Weak<Page>>>);

pub(super) struct Slot {
    page: Rc<Page>,
    id: AllocId,
    /// The top left of the border.
    corner: (i32, i32),
}

impl Slot {
    pub fn storage(&self) -> Rc<Storage> {
        self.page.storage.borrow().clone()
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
    fn take(self: &Rc<Self>, (width, height): (u32, u32)) -> Option<Slot> {
        let space =
            self.allocator.borrow_mut().allocate(size2(width as i32 + 2, height as i32 + 2))?;
        let corner = space.rectangle.min.to_tuple();
        Some(Slot { page: self.clone(), id: space.id, corner })
    }

    /// Doubles both sides, unless they are at `limit`. Every texture keeps its place.
    fn grow(&self, context: &Context, limit: u32) -> Result<bool> {
        let old = self.storage.borrow().clone();
        let side = 2 * old.size.0;
        if side > limit {
            return Ok(false);
        }
        let new = new_page_storage(context, side)?;
        context
            .settled(&old, |session| session.copy_region(&old, Region::of_size(old.size), &new))?;
        self.storage.replace(new);
        self.allocator.borrow_mut().grow(size2(side as i32, side as i32));
        Ok(true)
    }
}

impl Texture {
    /// Finds it a place, unless it does not belong in an atlas.
    pub(super) fn place_in_atlas(&self) -> Result<Option<Slot>> {
        let (context, size) = (self.context(), self.0.size);
        let limit = LAST_SIDE.min(context.limits().texture_size);
        if size.0.max(size.1) > LONGEST_MEMBER.min(limit / 2)
            || matches!(self.components(), Components::Rg | Components::Depth)
            || context.display().renderer().disabled().contains("atlas")
        {
            return Ok(None);
        }
        let pages = &context.atlases().0;
        pages.borrow_mut().retain(|page| page.strong_count() > 0);
        let live: Vec<_> = pages.borrow().iter().filter_map(Weak::upgrade).collect();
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
        let (page, (x, y)) = match &*self.0.backing.borrow() {
            Backing::Atlas(slot) => (slot.storage(), slot.origin()),
            _ => return Ok(()),
        };
        let (own, region) = (self.new_storage(self.0.size)?, Region::of_size(self.0.size));
        self.context()
            .settled(&page, |session| session.copy_region(&page, region.moved(x, y), &own))?;
        self.0.backing.replace(Backing::Whole(own));
        Ok(())
    }

    /// The RGBA pixels that sample as `pixels` would in a texture of its own, with the border
    /// wherever `region` touches it, and the region that they are for.
    pub(super) fn pad_for_atlas(
        &self,
        region: Region,
        pixels: Bitmap<&[u8]>,
    ) -> Result<(Region, Bitmap)> {
        let format = PixelFormat::Rgba8888.with_premultiplied(self.is_premultiplied());
        if region.has_no_pixels() {
            return Ok((region, Bitmap::new(format, region.width, region.height)?));
        }
        let inner = match self.components() {
            Components::Alpha => pixels.converted(PixelFormat::A8)?.converted(format)?,
            Components::Rgb => pixels.converted(PixelFormat::Rgb888)?.converted(format)?,
            _ => pixels.converted(format)?,
        };
        let (left, top) = (u32::from(region.x == 0), u32::from(region.y == 0));
        let width = left + region.width + u32::from(region.right_edge() == self.width().into());
        let height = top + region.height + u32::from(region.bottom_edge() == self.height().into());
        let mut padded = Bitmap::new(format, width, height)?;
        let (source, _) = inner.data().as_chunks::<4>();
        for (y, row) in (0u32..).zip(padded.rows_mut()) {
            let start = y.saturating_sub(top).min(region.height - 1) * region.width;
            for (x, pixel) in (0u32..).zip(row.as_chunks_mut().0) {
                *pixel = source[(start + x.saturating_sub(left).min(region.width - 1)) as usize];
            }
        }
        Ok((Region::new(region.x - left as i32, region.y - top as i32, width, height), padded))
    }
}
