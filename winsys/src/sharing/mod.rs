//! Sharing the memory of textures with other contexts, threads, processes and devices.
#![cfg_attr(not(egl), allow(dead_code, reason = "only EGL can share"))]

mod dma_buf;
mod fence;
mod image;
mod loader;
mod loan;

use std::ffi::c_void;
use std::os::fd::OwnedFd;
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;

pub use dma_buf::{DmaBuf, DmaBufPlane};
pub use image::Image;
pub use loader::Loader;
pub(crate) use loan::{Ledger, Loan};

use crate::backend::{self, Options};
use crate::{Context, Error, Result};

/// A way to share memory, which not every backend and driver has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sharing {
    /// [`Image`]s of textures, and [`Loader`]s.
    Images,
    /// [`Image::from_dma_buf`].
    DmaBufImport,
    /// [`Image::to_dma_buf`].
    DmaBufExport,
}

/// An `EGLImage`, as a number.
pub(crate) type RawImage = usize;

/// A display, as far as any thread may use it while it is open.
pub(crate) trait Hub: Send + Sync {
    /// Equal for two that are the same display.
    fn address(&self) -> usize;

    /// Whether it stays open when its renderers have gone.
    fn is_permanent(&self) -> bool;

    /// # Safety
    ///
    /// It is open, and the image is one of its own that is not used again.
    unsafe fn destroy(&self, image: RawImage);

    /// The display once more, for this thread, with no windows.
    ///
    /// # Safety
    ///
    /// It stays open for as long as the result lives.
    unsafe fn join(&self, options: &Options) -> Rc<dyn backend::Display>;
}

/// A backend's context that can share. It is current for every call that reaches GL.
pub(crate) trait Sharer {
    fn offers(&self, sharing: Sharing) -> bool;

    fn hub(&self) -> Arc<dyn Hub>;

    fn image_of_texture(&self, name: u32) -> Result<RawImage>;

    /// The buffer has been checked.
    fn image_of_dma_buf(&self, buffer: &DmaBuf) -> Result<RawImage>;

    fn modifiers(&self, fourcc: u32) -> Vec<u64>;

    /// # Safety
    ///
    /// The image is a live one of this display.
    unsafe fn bind_image(&self, image: RawImage) -> Result<()>;

    /// # Safety
    ///
    /// As for [`bind_image`](Self::bind_image).
    unsafe fn export(&self, image: RawImage, size: (u32, u32)) -> Result<DmaBuf>;

    /// `None` if the driver has no sync files.
    fn export_fence(&self) -> Option<OwnedFd>;

    /// Has the GPU wait for a sync file, unless that is false.
    fn queue_fence(&self, fence: OwnedFd) -> bool;
}

fn sharer(context: &dyn backend::Context) -> Option<&dyn Sharer> {
    #[cfg(egl)]
    return crate::egl::sharer(context);
    #[cfg(not(egl))]
    {
        _ = context;
        None
    }
}

/// Sharing. It takes one of the `egl-` backends, and a renderer that is not isolated.
impl Context {
    /// Whether EGL offers this. GL has to offer `GL_OES_EGL_image` as well.
    pub fn can_share(&self, sharing: Sharing) -> bool {
        sharer(&***self.raw()).is_some_and(|it| it.offers(sharing))
    }

    /// The modifiers with which a dma-buf of this format can be imported, as far as the driver says.
    /// [`DmaBuf::LINEAR`] and [`DmaBuf::IMPLICIT`] may work unlisted.
    pub fn dma_buf_modifiers(&self, fourcc: u32) -> Vec<u64> {
        self.sharing(Sharing::DmaBufImport, |it| Ok(it.modifiers(fourcc))).unwrap_or_default()
    }

    /// Gives the bound `GL_TEXTURE_2D` the memory of an `EGLImage` that other code made.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`]. A refusal is a GL error.
    ///
    /// # Safety
    ///
    /// `image` is a live image of this renderer's `EGLDisplay`, and the bound texture is the caller's own.
    pub unsafe fn bind_egl_image(&self, image: NonNull<c_void>) -> Result<()> {
        // SAFETY: the caller's promise.
        self.sharing(Sharing::Images, |it| unsafe {
            it.bind_image(image.expose_provenance().get())
        })
    }

    fn sharing<T>(
        &self,
        needed: Sharing,
        work: impl FnOnce(&dyn Sharer) -> Result<T>,
    ) -> Result<T> {
        let sharer = sharer(&***self.raw()).filter(|it| it.offers(needed)).ok_or_else(|| {
            let backend = self.renderer().backend();
            Error::Unsupported(format!("this driver, on {backend}, lacks Sharing::{needed:?}"))
        })?;
        self.with_current(|| work(sharer))?
    }
}
