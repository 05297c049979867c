//! Atlases: RGBA textures that many small ones share.

use std::{
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use etagere::{AllocId, BucketedAtlasAllocator, size2};
use mullion_winsys::Region;
use smallvec::SmallVec;

use crate::{
    driver::{Gpu, Storage},
    error::Result,
    journal::{Access, Journal},
    math::RegionExt,
    state::Components,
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
pub(crate) enum Shelf {
    /// Those for textures of [`TextureKind::Atlas`](crate::TextureKind::Atlas).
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
    pub room: RefCell<Vec<u8>>,
}

impl Atlases {
    /// Counts a texture that could go in an atlas unasked, and says whether it should.
    pub fn admits(&self, journal: &Journal) -> bool {
        /// So few would save no more than uploading to a page that is in use can cost.
        const FEW: u32 = 8;
        let (epoch, (known, count)) = (journal.epoch(), self.newcomers.get());
        let count = if known == epoch { count.saturating_add(1) } else { 1 };
        self.newcomers.set((epoch, count));
        count > FEW
    }

    /// Finds a place for a texture and its border, unless it does not belong in an atlas.
    pub fn place(
        &self,
        gpu: &Rc<Gpu>,
        journal: &RefCell<Journal>,
        shelf: Shelf,
        size: (u32, u32),
    ) -> Result<Option<Rc<Slot>>> {
        let slot = self.find_slot(gpu, journal, shelf, size)?;
        if let (Some(slot), Shelf::Unasked) = (&slot, shelf) {
            self.spare.replace(Some(slot.page.clone()));
        }
        Ok(slot)
    }

    fn find_slot(
        &self,
        gpu: &Rc<Gpu>,
        journal: &RefCell<Journal>,
        shelf: Shelf,
        size: (u32, u32),
    ) -> Result<Option<Rc<Slot>>> {
        let limit = if shelf == Shelf::Asked { LAST_SIDE } else { LAST_SIDE_UNASKED };
        let limit = limit.min(gpu.caps.limits.texture_size);
        if size.0.max(size.1) > LONGEST_MEMBER.min(limit / 2) {
            return Ok(None);
        }
        let pages = &self.pages[shelf as usize];
        pages.borrow_mut().retain(|page| page.strong_count() > 0);
        let live: SmallVec<[_; 4]> = pages.borrow().iter().filter_map(Weak::upgrade).collect();
        if let Some(slot) = live.iter().find_map(|page| page.take(size)) {
            return Ok(Some(slot));
        }
        if let Some(page) = live.last() {
            while page.grow(gpu, journal, limit)? {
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
            storage: RefCell::new(new_page_storage(gpu, side)?),
            allocator: RefCell::new(BucketedAtlasAllocator::new(size2(side as i32, side as i32))),
        });
        pages.borrow_mut().push(Rc::downgrade(&page));
        Ok(page.take(size))
    }
}

pub(crate) struct Slot {
    page: Rc<Page>,
    id: AllocId,
    /// The top left of the border.
    corner: (i32, i32),
    pub is_opaque: Cell<bool>,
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

fn new_page_storage(gpu: &Rc<Gpu>, side: u32) -> Result<Rc<Storage>> {
    gpu.run(|session| {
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
    fn grow(&self, gpu: &Rc<Gpu>, journal: &RefCell<Journal>, limit: u32) -> Result<bool> {
        let old = self.storage.borrow().clone();
        let side = 2 * old.size.0;
        if side > limit {
            return Ok(false);
        }
        let new = new_page_storage(gpu, side)?;
        journal.borrow_mut().make_way(&old, Access::Read)?;
        gpu.run(|session| session.copy_region(&old, Region::of_size(old.size), &new))?;
        self.storage.replace(new);
        self.allocator.borrow_mut().grow(size2(side as i32, side as i32));
        Ok(true)
    }
}
