//! EGL images that any thread may hold.

use std::fmt;
use std::sync::Arc;

use super::{DmaBuf, Hub, Ledger, RawImage, Sharer, Sharing};
use crate::guarded::Guarded;
use crate::{Context, Error, Result};

/// Memory that the textures of several contexts can show, if those have one `EGLDisplay`.
///
/// Unlike the rest of this crate it can go to another thread. A texture keeps the memory when the
/// image is dropped. The image does not keep its display open: see [`Loader`](super::Loader).
pub struct Image(Guarded<Held>);

struct Held {
    raw: RawImage,
    hub: Arc<dyn Hub>,
    ledger: Ledger,
}

impl Image {
    /// The first level of a 2D texture, by its GL name. The caller sees to it that drawing has
    /// finished before another context looks.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`], or the driver's refusal.
    pub fn from_texture(context: &Context, name: u32) -> Result<Self> {
        context
            .sharing(Sharing::Images, |it| Ok(Self::new(context, it, it.image_of_texture(name)?)))
    }

    /// The memory of a dma-buf in an RGB format. Its descriptors stay the caller's.
    ///
    /// # Errors
    ///
    /// [`Error::BadMatch`] if the description does not fit the descriptors, or the driver does not
    /// list the modifier; [`Error::Unsupported`]; or the driver's refusal.
    pub fn from_dma_buf(context: &Context, buffer: &DmaBuf) -> Result<Self> {
        context.sharing(Sharing::DmaBufImport, |it| {
            buffer.check()?;
            // A driver that knows no modifiers may take any buffer for a linear one.
            let (modifier, known) = (buffer.modifier, it.modifiers(buffer.fourcc));
            if !buffer.is_in_rows() && !known.contains(&modifier) {
                return Err(Error::BadMatch(format!(
                    "the driver does not know the dma-buf's modifier {modifier:#x}; it lists {known:x?}"
                )));
            }
            Ok(Self::new(context, it, it.image_of_dma_buf(buffer)?))
        })
    }

    fn new(context: &Context, sharer: &dyn Sharer, raw: RawImage) -> Self {
        let hub = sharer.hub();
        let ledger =
            if hub.is_permanent() { Ledger::default() } else { context.renderer().ledger() };
        Self(Guarded::new(Held { raw, hub, ledger }))
    }

    /// Gives the context's bound `GL_TEXTURE_2D` this memory.
    ///
    /// # Errors
    ///
    /// [`Error::BadMatch`] for a context of another display, [`Error::Disconnected`] if its own has
    /// closed, or [`Error::Unsupported`]. A refusal is a GL error.
    ///
    /// # Safety
    ///
    /// The bound texture is the caller's own. If the memory is a dma-buf's, nothing draws to it unless
    /// the driver laid it out, since a driver may write whole tiles.
    pub unsafe fn bind(&self, context: &Context) -> Result<()> {
        // SAFETY: the image lives, on the sharer's display.
        self.in_context(context, Sharing::Images, |it| unsafe { it.bind_image(self.0.raw) })
    }

    /// Describes its memory as a dma-buf. EGL does not tell its `size`.
    ///
    /// # Errors
    ///
    /// As for [`bind`](Self::bind), or the driver's refusal.
    pub fn to_dma_buf(&self, context: &Context, size: (u32, u32)) -> Result<DmaBuf> {
        // SAFETY: the image lives, on the sharer's display.
        self.in_context(context, Sharing::DmaBufExport, |it| unsafe { it.export(self.0.raw, size) })
    }

    fn in_context<T>(
        &self,
        context: &Context,
        needed: Sharing,
        work: impl FnOnce(&dyn Sharer) -> Result<T>,
    ) -> Result<T> {
        context.sharing(needed, |sharer| {
            let held = self.0.live()?;
            if held.hub.address() != sharer.hub().address() {
                let reason = "the image belongs to another EGL display; make one of the two \
                              contexts with the other's loader";
                return Err(Error::BadMatch(reason.to_owned()));
            }
            held.ledger.while_open(|| work(sharer))?
        })
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        // SAFETY: the image is ours. A display that has closed has destroyed it already.
        let _ = self.ledger.while_open(|| unsafe { self.hub.destroy(self.raw) });
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Image").finish_non_exhaustive()
    }
}
