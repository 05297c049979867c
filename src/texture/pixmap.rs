//! Textures that show X11 pixmaps.

use std::{cell::Cell, ops::Deref, rc::Rc};

use mullion_winsys::{Region, X11Pixmap};

use super::{Backing, Inner, Texture, TextureKind, allocate};
use crate::{
    context::Context,
    error::Result,
    journal::Access,
    math::RegionExt,
    pixels::{Bitmap, PixelFormat},
    state::Components,
};

/// A [`Texture`] that shows an X11 pixmap: with no copy where the driver can, else by copying what
/// has changed before each use.
///
/// ```no_run
/// use mullion::{Context, PixmapTexture, Renderer, winsys::Constraint};
///
/// # let pixmap = 0;
/// let context = Context::with_backend(&Renderer::builder().constraint(Constraint::UsesX11))?;
/// let texture = PixmapTexture::new(&context, pixmap, true)?;
/// texture.read_bitmap()?.save("pixmap.png")?;
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "CoglTexturePixmapX11")]
pub struct PixmapTexture {
    texture: Texture,
    source: Rc<Source>,
}

#[derive(Debug)]
pub(super) struct Source {
    pixmap: X11Pixmap,
    /// Whether the texture is the pixmap's own memory.
    binds: Cell<bool>,
}

impl Source {
    /// Has the pixmap copied from now on, and says whether it was not before.
    pub(super) fn stop_binding(&self) -> bool {
        self.binds.take()
    }
}

impl PixmapTexture {
    /// Shows a pixmap, which stays its owner's. With `automatic`, the changes that the server
    /// reports to [`Context::dispatch`] are shown too.
    ///
    /// # Errors
    ///
    /// [`Error::Winsys`](crate::Error::Winsys) off X11 or if there is no such pixmap, or as
    /// [`Texture::with_kind`].
    #[doc(alias = "cogl_texture_pixmap_x11_new")]
    pub fn new(context: &Context, pixmap: u32, automatic: bool) -> Result<Self> {
        let pixmap = context.gpu().run_winsys(|gl| X11Pixmap::new(gl, pixmap))?;
        allocate::check_size(context, TextureKind::Plain, pixmap.size())?;
        if automatic {
            pixmap.track_damage()?;
        }
        let inner =
            Inner::new(context, TextureKind::Plain, pixmap.size(), Backing::Unallocated(None));
        inner.components.set(if pixmap.has_alpha() { Components::Rgba } else { Components::Rgb });
        let binds = Cell::new(pixmap.is_zero_copy() && pixmap.is_y_inverted());
        let source = Rc::new(Source { pixmap, binds });
        let texture = Texture(Rc::new(Inner { pixmap: Some(source.clone()), ..inner }));
        Ok(Self { texture, source })
    }

    /// Says that a region of the pixmap has changed.
    #[doc(alias = "cogl_texture_pixmap_x11_update_area")]
    pub fn update(&self, region: Region) {
        self.source.pixmap.add_damage(region);
    }

    /// Whether the texture is the pixmap's own memory. That ends at its first draw with mipmaps, or
    /// when it is made sRGB.
    #[doc(alias = "cogl_texture_pixmap_x11_is_using_tfp_extension")]
    pub fn is_zero_copy(&self) -> bool {
        self.source.binds.get()
    }

    /// Follows the changes that the program's own `Damage` object reports, in place of any other.
    ///
    /// # Errors
    ///
    /// [`Error::Winsys`](crate::Error::Winsys) if the server lacks the DAMAGE extension.
    #[doc(alias = "cogl_texture_pixmap_x11_set_damage_object")]
    pub fn track_damage_object(&self, damage: u32) -> Result<()> {
        Ok(self.source.pixmap.track_foreign_damage(damage)?)
    }
}

impl Deref for PixmapTexture {
    type Target = Texture;

    fn deref(&self) -> &Texture {
        &self.texture
    }
}

impl Texture {
    /// Whether it may change with no call that the journal would hear of.
    pub(crate) fn changes_unseen(&self) -> bool {
        self.root().0.pixmap.is_some()
    }

    /// Gives it memory of its own if it is a pixmap's or an image's, which has no room for smaller
    /// levels.
    pub(crate) fn make_room_for_mipmaps(&self) -> Result<()> {
        let root = &self.root().0;
        if let Some(source) = root.pixmap.as_ref().filter(|it| it.stop_binding()) {
            root.backing.replace(Backing::Unallocated(None));
            source.pixmap.add_damage(Region::of_size(root.size));
        }
        self.stop_sharing()
    }

    /// Catches up with its pixmap, if it has one. It is allocated.
    pub(super) fn follow_pixmap(&self) -> Result<()> {
        let Some(Source { pixmap, binds }) = self.0.pixmap.as_deref() else { return Ok(()) };
        let Some(changed) = pixmap.take_damage() else { return Ok(()) };
        let follow = || {
            if binds.get() {
                let storage = self.only_tile()?.storage;
                return self.context().settled((&storage, Access::Any), |session| {
                    session.bind_pixmap(&storage, pixmap)
                });
            }
            let Region { x, y, width, height } = changed;
            let pixels = pixmap.read(changed)?;
            self.set_region(
                x,
                y,
                &Bitmap::from_data(PixelFormat::Rgba8888Pre, width, height, pixels)?,
            )
        };
        follow().inspect_err(|_| pixmap.add_damage(changed))
    }
}
