//! X11 pixmaps as the source of a texture.

use std::cell::Cell;
use std::fmt;

use crate::guarded::Guarded;
use crate::{Context, Error, Region, Result, backend};

/// An X11 pixmap that a texture can show, and a record of what in it has changed.
///
/// Before each use of the texture, call [`take_damage`](Self::take_damage). If anything changed,
/// [`bind`](Self::bind) again where that works, or else [`read`](Self::read) and upload that part.
/// At first all of it counts as changed.
///
/// ```no_run
/// # let (context, xid) = (mullion_winsys::Context::new()?, 0);
/// let pixmap = mullion_winsys::X11Pixmap::new(&context, xid)?;
/// pixmap.track_damage()?;
/// if let Some(area) = pixmap.take_damage() {
///     let rgba = pixmap.read(area)?;
/// }
/// # Ok::<(), mullion_winsys::Error>(())
/// ```
pub struct X11Pixmap {
    raw: Guarded<Box<dyn backend::Pixmap>>,
    damage: Cell<Option<Region>>,
    context: Context,
}

impl X11Pixmap {
    /// Starts to use a pixmap, which stays its owner's.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] off X11, or [`Error::Platform`] if there is no such pixmap.
    pub fn new(context: &Context, pixmap: u32) -> Result<Self> {
        let raw = context.with_current(|| context.create(|raw| raw.import_pixmap(pixmap)))??;
        let damage = Cell::new(Some(Region::of_size(raw.size())));
        Ok(Self { raw, damage, context: context.clone() })
    }

    /// The width and height.
    pub fn size(&self) -> (u32, u32) {
        self.raw.size()
    }

    /// Whether it has an alpha channel, which by X11's custom is premultiplied.
    pub fn has_alpha(&self) -> bool {
        self.raw.depth() == 32
    }

    /// Has the server report changes, which [`Renderer::dispatch`](crate::Renderer::dispatch) collects.
    ///
    /// # Errors
    ///
    /// [`Error::Library`] or [`Error::Unsupported`] without the DAMAGE extension.
    pub fn track_damage(&self) -> Result<()> {
        self.raw.live()?.track_damage(None)
    }

    /// Collects changes from the program's own `Damage` object instead.
    ///
    /// # Errors
    ///
    /// As for [`track_damage`](Self::track_damage).
    pub fn track_foreign_damage(&self, damage: u32) -> Result<()> {
        self.raw.live()?.track_damage(Some(damage))
    }

    /// Records a change by hand.
    pub fn add_damage(&self, area: Region) {
        if let Some(area) = area.intersection(Region::of_size(self.size())) {
            self.damage.set(Some(self.damage.get().map_or(area, |old| old.union(area))));
        }
    }

    /// The bounds of what changed since the last call.
    pub fn take_damage(&self) -> Option<Region> {
        if let Some(area) = self.raw.live().ok().and_then(|raw| raw.take_damage()) {
            self.add_damage(area);
        }
        self.damage.take()
    }

    /// Whether [`bind`](Self::bind) works.
    pub fn is_zero_copy(&self) -> bool {
        self.raw.y_inverted().is_some()
    }

    /// Whether row 0 of the texture is the pixmap's top row. It always is after `read`.
    pub fn is_y_inverted(&self) -> bool {
        self.raw.y_inverted().unwrap_or(true)
    }

    /// Makes the context current, and gives its bound `GL_TEXTURE_2D` the pixmap's contents with
    /// no copy. Use the same texture each time.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless [`is_zero_copy`](Self::is_zero_copy), or the server's refusal.
    pub fn bind(&self) -> Result<()> {
        self.context.make_current()?;
        self.raw.live()?.bind()
    }

    /// Copies `area` from the server as RGBA bytes, from the top row down, with no padding.
    ///
    /// # Errors
    ///
    /// [`Error::BadMatch`] if `area` is empty or not within the pixmap, or the server's refusal.
    pub fn read(&self, area: Region) -> Result<Vec<u8>> {
        let (width, height) = self.size();
        if area.intersection(Region::of_size(self.size())) != Some(area) {
            return Err(Error::BadMatch(format!(
                "{area:?} is not within a {width}x{height} pixmap"
            )));
        }
        self.raw.live()?.read(area)
    }
}

impl fmt::Debug for X11Pixmap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("X11Pixmap").field("size", &self.size()).finish_non_exhaustive()
    }
}
