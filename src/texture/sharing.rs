//! Handing textures to other contexts, processes and devices, and taking theirs, with no copy.

use std::{ffi::c_void, ptr::NonNull, rc::Rc, sync::Arc};

use mullion_winsys::{self as winsys, DmaBuf, Image};

use super::{Backing, Company, Texture, TextureKind, Tile, allocate, components_of};
use crate::{
    context::Context,
    driver::Storage,
    error::{Error, Result},
    feature::Feature,
    journal::Access,
    pixels::PixelFormat,
    state::Components,
};

/// The memory of a [`Texture`], on its way to a context on any thread. It outlives the texture and
/// the context that it came from.
///
/// ```
/// use mullion::{Color, Context, Offscreen, Texture};
///
/// let context = Context::new()?;
/// let loader = context.loader()?;
/// let loading = std::thread::spawn(move || {
///     let texture = Texture::new(&loader.context()?, 64, 64)?;
///     Offscreen::new(&texture)?.clear(Color::RED)?;
///     texture.share()
/// });
/// let texture = Texture::from_shared(&context, &loading.join().unwrap()?)?;
/// assert_eq!(texture.read_bitmap()?.pixel(0, 0), Some([255, 0, 0, 255]));
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SharedTexture {
    image: Arc<Image>,
    size: (u32, u32),
    components: Components,
    premultiplied: bool,
    srgb: bool,
}

impl Texture {
    /// Waits until all that was drawn to it or uploaded has arrived, and gives a handle to its memory.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] without [`Feature::EglImage`]; [`Error::Invalid`] unless it is one whole
    /// 2D texture of RGB or RGBA, in memory that is not imported; or as [`Texture::allocate`].
    pub fn share(&self) -> Result<SharedTexture> {
        self.context().require(Feature::EglImage, "sharing a texture")?;
        let (components, premultiplied, srgb) =
            (self.components(), self.is_premultiplied(), self.is_srgb());
        Ok(SharedTexture {
            image: self.image()?,
            size: self.0.size,
            components,
            premultiplied,
            srgb,
        })
    }

    /// A plain texture in the memory of one that was [shared](Texture::share).
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] without [`Feature::EglImage`], or [`Error::Winsys`] if it comes from
    /// another display, as it may unless one context was made by the other's
    /// [loader](Context::loader).
    pub fn from_shared(context: &Context, shared: &SharedTexture) -> Result<Self> {
        context.require(Feature::EglImage, "taking a shared texture")?;
        let SharedTexture { ref image, size, components, premultiplied, srgb } = *shared;
        // SAFETY: the bound texture is the new one, and the driver laid the memory out.
        let bind = |gl: &winsys::Context| unsafe { image.bind(gl) };
        let mut storage = context.gpu().run(|it| it.adopt_memory(size, components, bind))?;
        (storage.srgb, storage.image) = (srgb, image.clone().into());
        let texture = Self::over(context, TextureKind::Plain, Rc::new(storage), premultiplied);
        texture.0.is_pinned.set(false);
        Ok(texture)
    }

    /// Waits until all that was drawn to it or uploaded has arrived, and describes its memory, in
    /// whichever format and layout the driver chose. Later changes show there too.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] without [`Feature::DmaBufExport`], [`Error::Invalid`] if it is sRGB, or
    /// as [`Texture::share`].
    pub fn to_dma_buf(&self) -> Result<DmaBuf> {
        self.context().require(Feature::DmaBufExport, "exporting a dma-buf")?;
        if self.is_srgb() {
            return Err(Error::invalid(
                "an sRGB texture cannot be exported: DRM has no such format",
            ));
        }
        let (image, gpu) = (self.image()?, self.context().gpu());
        self.pin(Company::None)?;
        let buffer = gpu.run_winsys(|gl| image.to_dma_buf(gl, self.0.size))?;
        // A driver may have moved or unpacked the pixels, for others to read.
        gpu.run(|session| session.finish()).map(|()| buffer)
    }

    /// A plain texture that shows a dma-buf in an RGB format, and can only be read. Any alpha counts
    /// as premultiplied. For YUV, see [`VideoTexture::set_dma_buf`](crate::VideoTexture::set_dma_buf).
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] without [`Feature::DmaBufImport`]; [`Error::Winsys`] if the description
    /// does not fit the descriptors, or the driver refuses it; or as [`Texture::with_kind`].
    pub fn from_dma_buf(context: &Context, buffer: &DmaBuf) -> Result<Self> {
        context.require(Feature::DmaBufImport, "importing a dma-buf")?;
        let format =
            if buffer.has_alpha() { PixelFormat::Rgba8888Pre } else { PixelFormat::Rgb888 };
        // SAFETY: the bound texture is the new one, which is only read.
        let bind = |gl: &winsys::Context| unsafe { Image::from_dma_buf(gl, buffer)?.bind(gl) };
        Self::imported(context, (buffer.width, buffer.height), format, bind)
    }

    /// A plain texture that shows an `EGLImage` of other code's, and can only be read. `format` gives
    /// the components and the premultiplication. The image may be destroyed afterwards.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] without [`Feature::EglImage`], [`Error::Driver`] if a `GL_TEXTURE_2D`
    /// cannot show it, or as [`Texture::with_kind`].
    ///
    /// # Safety
    ///
    /// `image` is a live image of this size, on the `EGLDisplay` of the context's renderer.
    #[doc(alias = "cogl_egl_texture_2d_new_from_image")]
    pub unsafe fn from_egl_image(
        context: &Context,
        image: NonNull<c_void>,
        size: (u32, u32),
        format: PixelFormat,
    ) -> Result<Self> {
        context.require(Feature::EglImage, "importing an EGL image")?;
        // SAFETY: the caller's promise.
        Self::imported(context, size, format, |gl| unsafe { gl.bind_egl_image(image) })
    }

    fn imported(
        context: &Context,
        size: (u32, u32),
        format: PixelFormat,
        bind: impl FnOnce(&winsys::Context) -> winsys::Result<()>,
    ) -> Result<Self> {
        allocate::check_size(context, TextureKind::Plain, size)?;
        let mut storage =
            context.gpu().run(|it| it.adopt_memory(size, components_of(format), bind))?;
        // A driver may draw whole tiles, for which only memory that it laid out itself has room.
        storage.is_imported = true;
        storage.shared.set(true);
        let premultiplied = format.is_premultiplied() || !format.has_alpha();
        Ok(Self::over(context, TextureKind::Plain, Rc::new(storage), premultiplied))
    }

    fn image(&self) -> Result<Arc<Image>> {
        self.prepare(self.context(), Company::None)?;
        let can_share = |Tile { storage, .. }: &Tile| {
            matches!(self.components(), Components::Rgb | Components::Rgba)
                && (storage.depth.is_none() && !storage.is_imported)
        };
        let tile = self.only_tile().ok().filter(Tile::is_whole).filter(can_share);
        let refusal = "only a whole 2D texture of RGB or RGBA, that is not imported, can be shared";
        let storage = tile.ok_or_else(|| Error::invalid(refusal))?.storage;
        self.context().settled((&storage, Access::Any), |session| session.finished_image(&storage))
    }

    /// Gives it memory of its own if it is shared with another context, unless something counts on
    /// its staying where it is.
    pub(super) fn stop_sharing(&self) -> Result<()> {
        let root = &self.root().0;
        let shared: Rc<Storage> = match &*root.backing.borrow() {
            Backing::Whole(it) if it.image.get().is_some() && !root.is_pinned.get() => it.clone(),
            _ => return Ok(()),
        };
        let own = root.context.settled((&shared, Access::Read), |it| it.private_copy(&shared))?;
        own.auto_mipmap.set(root.auto_mipmap.get());
        root.backing.replace(Backing::Whole(own));
        Ok(())
    }
}
