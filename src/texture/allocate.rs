//! Giving a texture its memory, and getting it ready to be sampled.

use std::rc::Rc;

use mullion_winsys::Region;

use super::{Backing, Texture, TextureKind, Tile};
use crate::{
    atlas::Shelf,
    context::Context,
    driver::Storage,
    error::{Error, Result, at_most},
    feature::Feature,
    limits,
    pixels::{Bitmap, PixelFormat},
    state::Components,
};

/// Smaller slices would be little but border, and there would be too many of them.
const LEAST_SLICE: u32 = 16;

/// Whether a use of a texture lets it share a GL texture with others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Company {
    None,
    /// If it is of [`TextureKind::Atlas`].
    IfAsked,
    Any,
}

pub(super) fn slice_side(context: &Context, asked: u32) -> u32 {
    asked.min(context.limits().texture_size).max(LEAST_SLICE)
}

pub(super) fn check_size(context: &Context, kind: TextureKind, size: (u32, u32)) -> Result<()> {
    let ((width, height), driver) = (size, context.limits());
    let (depth, longest) = match kind {
        TextureKind::Volume(depth) => {
            Feature::Texture3D.require(&context.gpu().caps, "a 3D texture")?;
            (depth, driver.texture_3d_size)
        }
        TextureKind::Sliced(_) => (1, limits::IMAGE_SIDE),
        _ => (1, driver.texture_size),
    };
    if [width, height, depth].contains(&0) {
        return Err(Error::Invalid(format!("a texture cannot be {width}x{height}x{depth} pixels")));
    }
    at_most("the texture's width", width, longest)?;
    at_most("the texture's height", height, longest)?;
    at_most("the texture's depth", depth, longest)?;
    let pixels = u64::from(width) * u64::from(height) * u64::from(depth);
    at_most("the texture's size in bytes", 4 * pixels, limits::BYTES)
}

/// Cuts a side into spans `(covered, held)`, each as a start and a length. A slice holds one texel
/// of each neighbour, so that filtering across the cut finds what it would in one large texture.
fn spans(length: u32, side: u32) -> Vec<[(u32, u32); 2]> {
    let step = if length <= side { length } else { side - 2 };
    let span = |start: u32| {
        let end = (start + step).min(length);
        let first = start.saturating_sub(1);
        [(start, end - start), (first, (end + 1).min(length) - first)]
    };
    (0..length).step_by(step as usize).map(span).collect()
}

impl Texture {
    /// Allocates its memory now, so that a failure shows here and not at its first use. The pixels
    /// of a plain texture of up to 128² may wait in our own memory until then.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`], after which it can be tried again, or [`Error::Unsupported`] for its
    /// components.
    #[doc(alias = "cogl_texture_allocate")]
    pub fn allocate(&self) -> Result<()> {
        self.allocate_for(false)
    }

    /// `overwritten` says that every pixel is about to be written.
    pub(super) fn allocate_for(&self, overwritten: bool) -> Result<()> {
        match &*self.0.backing.borrow() {
            Backing::Unallocated(_) => {}
            Backing::Part(root, _) => return root.allocate(),
            _ => return Ok(()),
        }
        let before = self.0.backing.replace(Backing::Unallocated(None));
        let fill = || {
            if let (false, Backing::Unallocated(Some(bitmap))) = (overwritten, &before) {
                return self.set_region(0, 0, bitmap);
            }
            self.0.backing.replace(self.new_backing()?);
            if overwritten { Ok(()) } else { self.zero() }
        };
        fill().inspect_err(|_| drop(self.0.backing.replace(before)))
    }

    fn new_backing(&self) -> Result<Backing> {
        let (caps, components) = (&self.context().gpu().caps, self.components());
        match components {
            Components::Rg => Feature::TextureRg.require(caps, "a red-green texture")?,
            Components::Depth => Feature::DepthTexture.require(caps, "a depth texture")?,
            _ => {}
        }
        let is_volume = matches!(self.0.kind, TextureKind::Volume(_));
        if self.is_srgb() && (is_volume || components != Components::Rgba) {
            let kind = self.0.kind;
            let message =
                format!("an sRGB texture is 2D and RGBA, not {kind:?} and {components:?}");
            return Err(Error::Invalid(message));
        }
        match self.0.kind {
            TextureKind::Volume(_) if components == Components::Depth => {
                Err(Error::invalid("a 3D texture cannot hold depths"))
            }
            TextureKind::Sliced(side) if self.is_sliced() => {
                self.new_slices(slice_side(self.context(), side)).map(Backing::Slices)
            }
            TextureKind::Atlas if let Some(slot) = self.place_on(Shelf::Asked)? => {
                Ok(Backing::Atlas(slot))
            }
            _ => self.new_storage(self.0.size).map(Backing::Whole),
        }
    }

    pub(super) fn new_storage(&self, size: (u32, u32)) -> Result<Rc<Storage>> {
        let depth = if let TextureKind::Volume(depth) = self.0.kind { Some(depth) } else { None };
        let storage = self.context().gpu().run(|session| match self.is_srgb() {
            true => session.create_rgba_storage(size, true),
            false => session.create_storage(size, depth, self.components()),
        })?;
        storage.auto_mipmap.set(self.0.auto_mipmap.get());
        Ok(storage)
    }

    fn new_slices(&self, side: u32) -> Result<Vec<Tile>> {
        let (columns, rows) = (spans(self.width(), side), spans(self.height(), side));
        let cells = rows.iter().flat_map(|row| columns.iter().map(move |column| (column, row)));
        let tiles = cells.map(|(column, row)| {
            let [covers, holds] = [0, 1].map(|which| {
                let ((x, width), (y, height)) = (column[which], row[which]);
                Region::new(x as i32, y as i32, width, height)
            });
            let storage = self.new_storage((holds.width, holds.height))?;
            Ok(Tile { holds, ..self.tile(&storage, (-holds.x, -holds.y), covers) })
        });
        tiles.collect()
    }

    fn zero(&self) -> Result<()> {
        if self.is_in_atlas() {
            let zeros = Bitmap::new(PixelFormat::A8, self.width(), self.height())?;
            return self.set_region(0, 0, &zeros);
        }
        self.context().gpu().run(|session| {
            let tiles = self.tiles().into_iter().filter(|tile| tile.image == 0);
            tiles.into_iter().try_for_each(|tile| match tile.storage.components {
                Components::Depth => session.clear_depths(&tile.storage),
                _ => session.zero(&tile.storage),
            })
        })
    }

    /// Gets it ready to be sampled in `context`.
    pub(crate) fn prepare(&self, context: &Context, company: Company) -> Result<()> {
        if self.context() != context {
            return Err(Error::WrongContext("texture"));
        }
        let root = self.root();
        root.allocate()?;
        root.follow_pixmap()?;
        root.unstage(company == Company::Any)?;
        match company {
            Company::Any => Ok(()),
            Company::IfAsked if root.0.kind == TextureKind::Atlas => Ok(()),
            _ => root.leave_atlas(),
        }
    }

    /// Gets it ready to have its GL textures handed out.
    pub(super) fn pin(&self, company: Company) -> Result<()> {
        self.prepare(self.context(), company)?;
        self.root().0.is_pinned.set(true);
        Ok(())
    }

    /// Moves a texture of alpha into RGBA storage, in which it samples as before. A foreign one
    /// stays where its owner can see it.
    pub(crate) fn widen(&self) -> Result<()> {
        let narrow = self.whole_storage()?;
        if narrow.components != Components::Alpha || narrow.depth.is_some() || !narrow.owned {
            return Ok(());
        }
        let context = self.context();
        let wide = context
            .gpu()
            .run(|session| session.create_storage(narrow.size, None, Components::Rgba))?;
        wide.auto_mipmap.set(narrow.auto_mipmap.get());
        let pixels = self.read_bitmap()?;
        self.root().0.backing.replace(Backing::Whole(wide));
        self.set_region(0, 0, &pixels)
            .inspect_err(|_| drop(self.root().0.backing.replace(Backing::Whole(narrow))))
    }

    /// The one GL texture that it is the whole of, to draw to or to give mipmap levels.
    pub(crate) fn whole_storage(&self) -> Result<Rc<Storage>> {
        self.pin(Company::None)?;
        let tile = self.only_tile().ok().filter(Tile::is_whole).map(|tile| tile.storage);
        tile.ok_or_else(|| Error::invalid("this cannot be done with a sub-texture or a sliced one"))
    }
}
