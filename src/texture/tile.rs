//! The parts of GL textures that a texture consists of.

use std::rc::Rc;

use mullion_winsys::Region;
use smallvec::{SmallVec, smallvec};

use super::{Backing, Texture, TextureKind};
use crate::{
    atlas::Slot,
    driver::Storage,
    error::{Error, Result},
    feature::Feature,
    math::{Rect, RegionExt},
    state::Components,
};

/// Regions are in the texture's own pixels.
#[derive(Clone)]
pub(crate) struct Tile {
    pub storage: Rc<Storage>,
    /// Its place, if the storage is a page of an atlas.
    pub slot: Option<Rc<Slot>>,
    /// Where the texture's top left is in the storage, or would be.
    pub(super) origin: (i32, i32),
    /// Which of the storage's images, if it is a volume.
    pub(super) image: u32,
    /// What it is drawn and read for.
    pub(super) covers: Region,
    /// What it has a copy of, which includes the border that filtering reaches into.
    pub(super) holds: Region,
    /// Whether the storage is a texture that can repeat and have mipmaps, by its kind and the driver.
    pub(super) abilities: Abilities,
}

#[derive(Clone, Copy)]
pub(super) struct Abilities {
    pub rectangle: bool,
    pub npot: bool,
}

impl Tile {
    /// The storage's coordinates of a region of the texture.
    pub(super) fn coords(&self, Rect { x1, y1, x2, y2 }: Rect) -> Rect {
        let (width, height) = self.storage.size;
        let s = |x: f32| (x + self.origin.0 as f32) / width as f32;
        let t = |y: f32| (y + self.origin.1 as f32) / height as f32;
        Rect::new(s(x1), t(y1), s(x2), t(y2))
    }

    /// The storage's coordinates of all that it covers.
    pub fn window(&self) -> Rect {
        let Region { x, y, width, height } = self.covers;
        self.coords(Rect::with_size(x as f32, y as f32, width as f32, height as f32))
    }

    pub fn is_whole(&self) -> bool {
        (self.covers.width, self.covers.height) == self.storage.size
    }

    pub fn is_opaque(&self, mipmapped: bool) -> bool {
        self.slot
            .as_ref()
            .map_or_else(|| self.storage.is_opaque(mipmapped), |it| it.is_opaque.get())
    }

    pub fn has_power_of_two_sides(&self) -> bool {
        let Storage { size: (width, height), depth, .. } = *self.storage;
        [width, height, depth.unwrap_or(1)].into_iter().all(u32::is_power_of_two)
    }

    pub fn can_repeat(&self) -> bool {
        self.is_whole()
            && !self.abilities.rectangle
            && (self.abilities.npot || self.has_power_of_two_sides())
    }

    pub fn why_no_repeat(&self) -> Error {
        if self.is_whole() && !self.abilities.rectangle {
            let what = "repeating a texture of this size on a primitive or under a layer matrix";
            return Error::Unsupported { what, feature: Feature::TextureNpot };
        }
        Error::invalid("a sub-texture or rectangle texture repeats only on plain rectangles")
    }

    pub fn can_have_mipmaps(&self) -> bool {
        !self.abilities.rectangle && self.storage.components != Components::Depth
    }
}

impl Texture {
    pub(super) fn tile(&self, storage: &Rc<Storage>, origin: (i32, i32), covers: Region) -> Tile {
        let abilities = Abilities {
            rectangle: self.0.kind == TextureKind::Rectangle,
            npot: self.context().has_feature(Feature::TextureNpot),
        };
        Tile {
            storage: storage.clone(),
            slot: None,
            origin,
            image: 0,
            covers,
            holds: covers,
            abilities,
        }
    }

    /// None until it is allocated. A volume has one for each image.
    pub(super) fn tiles(&self) -> SmallVec<[Tile; 1]> {
        let whole = Region::of_size(self.0.size);
        match &*self.0.backing.borrow() {
            Backing::Unallocated(_) | Backing::Staged(_) => SmallVec::new(),
            Backing::Whole(storage) => {
                let images = (0..storage.depth.unwrap_or(1)).map(|image| {
                    let top = (image * whole.height) as i32;
                    Tile { image, ..self.tile(storage, (0, -top), whole.moved(0, top)) }
                });
                images.collect()
            }
            Backing::Slices(tiles) => tiles.iter().cloned().collect(),
            Backing::Atlas(slot) => {
                let tile = self.tile(&slot.storage(), slot.origin(), whole);
                smallvec![Tile { slot: Some(slot.clone()), ..tile }]
            }
            Backing::Part(root, region) => {
                let inside = |area: Region| area.within(*region).moved(-region.x, -region.y);
                let tiles = root.tiles().into_iter().map(|tile| Tile {
                    origin: (tile.origin.0 + region.x, tile.origin.1 + region.y),
                    covers: inside(tile.covers),
                    holds: inside(tile.holds),
                    ..tile
                });
                tiles.filter(|tile| !tile.covers.has_no_pixels()).collect()
            }
        }
    }

    /// What a shader samples for it. It is allocated.
    pub(crate) fn only_tile(&self) -> Result<Tile> {
        if let Backing::Whole(storage) = &*self.0.backing.borrow() {
            return Ok(self.tile(storage, (0, 0), Region::of_size(self.0.size)));
        }
        match self.tiles().into_inner() {
            Ok([tile]) => Ok(tile),
            Err(tiles) => Err(Error::Invalid(format!(
                "the texture is in {} slices, so it can only fill paths and plain rectangles",
                tiles.len()
            ))),
        }
    }
}
