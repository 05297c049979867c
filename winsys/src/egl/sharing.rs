//! EGL's images, dma-bufs and sync files.

use std::any::Any;
use std::ffi::c_void;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};
use std::ptr;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use super::ffi::{self, Egl, Int, sharing as ext};
use super::{Context, Display, Platform, Tenure};
use crate::backend::{self, Context as _, Options};
use crate::sharing::{Hub, RawImage, Sharer};
use crate::{Api, Config, DmaBuf, Error, Result, Sharing};

const MODIFIERS: &str = "EGL_EXT_image_dma_buf_import_modifiers";
const SYNC_FILES: &str = "EGL_ANDROID_native_fence_sync";

/// For each plane, the first of the attributes for its descriptor, offset and stride, and the first
/// of those for the low and high halves of its modifier. The others follow in that order.
const PLANES: [(Int, Int); 4] = [
    (ext::DMA_BUF_PLANE0_FD_EXT, ext::DMA_BUF_PLANE0_MODIFIER_LO_EXT),
    (ext::DMA_BUF_PLANE1_FD_EXT, ext::DMA_BUF_PLANE1_MODIFIER_LO_EXT),
    (ext::DMA_BUF_PLANE2_FD_EXT, ext::DMA_BUF_PLANE2_MODIFIER_LO_EXT),
    (ext::DMA_BUF_PLANE3_FD_EXT, ext::DMA_BUF_PLANE3_MODIFIER_LO_EXT),
];

pub(crate) fn sharer(context: &dyn backend::Context) -> Option<&dyn Sharer> {
    (context as &dyn Any).downcast_ref::<Context>().map(|context| context as _)
}

/// The functions, which a program that shares nothing never looks up.
fn functions(egl: &Egl) -> &'static ext::Egl {
    struct Table(ext::Egl);
    // SAFETY: it holds only addresses of functions, which EGL lets any thread call.
    unsafe impl Send for Table {}
    // SAFETY: as above.
    unsafe impl Sync for Table {}
    static TABLE: OnceLock<Table> = OnceLock::new();
    &TABLE.get_or_init(|| Table(ext::Egl::load_with(|name| egl.function(name, Api::Gles, true)))).0
}

fn pointer(address: usize) -> *mut c_void {
    ptr::with_exposed_provenance_mut(address)
}

impl Context {
    fn has(&self, extension: &str) -> bool {
        self.display.extensions.offers(extension)
    }

    /// # Safety
    ///
    /// The display offers the `kind` of source, which takes these arguments.
    unsafe fn create_image(
        &self,
        context: ffi::EGLContext,
        (kind, source): (Int, usize),
        attributes: impl IntoIterator<Item = (Int, Int)>,
    ) -> Result<RawImage> {
        let (Display { egl, raw, .. }, list) = (&*self.display, ffi::attributes(attributes));
        let (kind, source) = (kind.cast_unsigned(), ptr::without_provenance(source));
        // SAFETY: the caller's promise, and the list is terminated.
        let image = unsafe { egl.ext.CreateImageKHR(*raw, context, kind, source, list.as_ptr()) };
        if image.is_null() {
            return Err(self.display.error("eglCreateImage"));
        }
        Ok(image.expose_provenance())
    }

    /// Gives `work` a sync object around a sync file, or around a new fence if that is -1. The sync
    /// file is EGL's once there is an object.
    fn with_sync<T>(&self, fd: Int, work: impl FnOnce(ext::types::EGLSyncKHR) -> T) -> Option<T> {
        if !self.has(SYNC_FILES) {
            return None;
        }
        let (call, display) = (functions(self.display.egl), self.display.raw);
        let list = ffi::attributes([(ext::SYNC_NATIVE_FENCE_FD_ANDROID, fd)]);
        let kind = ext::SYNC_NATIVE_FENCE_ANDROID.cast_unsigned();
        // SAFETY: the extension is offered, and the list is terminated.
        let sync = unsafe { call.CreateSyncKHR(display, kind, list.as_ptr()) };
        (!sync.is_null()).then(|| {
            let result = work(sync);
            // SAFETY: the object is ours. EGL keeps it for as long as the GPU waits on it.
            unsafe { call.DestroySyncKHR(display, sync) };
            result
        })
    }
}

impl Sharer for Context {
    fn offers(&self, sharing: Sharing) -> bool {
        let has_images = self.has("EGL_KHR_image_base") && self.has("EGL_KHR_gl_texture_2D_image");
        has_images
            && match sharing {
                Sharing::Images => true,
                Sharing::DmaBufImport => self.has("EGL_EXT_image_dma_buf_import"),
                Sharing::DmaBufExport => self.has("EGL_MESA_image_dma_buf_export"),
            }
    }

    fn hub(&self) -> Arc<dyn Hub> {
        let Display { egl, raw, platform, .. } = &*self.display;
        Arc::new(Borrowed { egl, display: raw.expose_provenance(), tenure: platform.tenure() })
    }

    fn image_of_texture(&self, name: u32) -> Result<RawImage> {
        let context = self.native().map_or(ffi::NO_CONTEXT, |raw| raw.as_ptr());
        let (source, keep) =
            ((ext::GL_TEXTURE_2D_KHR, name as usize), (ffi::ext::IMAGE_PRESERVED_KHR, 1));
        // SAFETY: this kind takes a name in the place of a pointer, and EGL validates it.
        unsafe { self.create_image(context, source, [keep]) }
    }

    fn image_of_dma_buf(&self, buffer: &DmaBuf) -> Result<RawImage> {
        let whole = [ffi::WIDTH, ffi::HEIGHT, ext::LINUX_DRM_FOURCC_EXT].into_iter();
        let values = [buffer.width, buffer.height, buffer.fourcc].map(u32::cast_signed);
        let mut attributes: Vec<_> = whole.zip(values).collect();
        let is_explicit = buffer.modifier != DmaBuf::IMPLICIT && self.has(MODIFIERS);
        for (plane, (place, modifier)) in buffer.planes.iter().zip(PLANES) {
            let values = [plane.fd.as_raw_fd(), plane.offset as Int, plane.stride as Int];
            attributes.extend((place..).zip(values));
            if is_explicit {
                attributes
                    .extend((modifier..).zip([0, 32].map(|bit| (buffer.modifier >> bit) as Int)));
            }
        }
        // SAFETY: this kind takes no context and no source. The planes lie within their dma-bufs.
        unsafe { self.create_image(ffi::NO_CONTEXT, (ext::LINUX_DMA_BUF_EXT, 0), attributes) }
    }

    fn modifiers(&self, fourcc: u32) -> Vec<u64> {
        if !self.has(MODIFIERS) {
            return Vec::new();
        }
        let query = |modifiers: &mut [u64], external: &mut [ffi::Boolean]| {
            let (call, display, mut count) = (functions(self.display.egl), self.display.raw, 0);
            let (room, modifiers) = (modifiers.len() as Int, modifiers.as_mut_ptr());
            // SAFETY: both arrays have that much room. With none, it only counts.
            unsafe {
                let (format, external) = (fourcc.cast_signed(), external.as_mut_ptr());
                call.QueryDmaBufModifiersEXT(display, format, room, modifiers, external, &mut count)
            };
            usize::try_from(count).unwrap_or(0)
        };
        let count = query(&mut [], &mut []);
        let (mut modifiers, mut external) = (vec![0; count], vec![0; count]);
        let count = query(&mut modifiers, &mut external);
        // The others need a sampler of their own kind.
        let all = modifiers.into_iter().zip(external).take(count);
        all.filter(|(_, external)| *external == ffi::FALSE).map(|(modifier, _)| modifier).collect()
    }

    unsafe fn bind_image(&self, image: RawImage) -> Result<()> {
        // SAFETY: the context is current, and the caller vouches for the image.
        unsafe { self.image_binder().map(|bind| bind(crate::gl::TEXTURE_2D, pointer(image))) }
            .ok_or_else(|| Error::unsupported("GL_OES_EGL_image"))
    }

    unsafe fn export(&self, image: RawImage, (width, height): (u32, u32)) -> Result<DmaBuf> {
        let (call, display, image) =
            (functions(self.display.egl), self.display.raw, pointer(image));
        let (mut fourcc, mut count, mut modifiers) = (0, 0, [DmaBuf::IMPLICIT; PLANES.len()]);
        let [mut fds, mut strides, mut offsets] = [-1, 0, 0].map(|none| [none; PLANES.len()]);
        // SAFETY: the caller vouches for the image, and none has more planes than the arrays hold.
        let is_exported = unsafe {
            let (modifiers, fds) = (modifiers.as_mut_ptr(), fds.as_mut_ptr());
            let (strides, offsets) = (strides.as_mut_ptr(), offsets.as_mut_ptr());
            call.ExportDMABUFImageQueryMESA(display, image, &mut fourcc, &mut count, modifiers) != 0
                && call.ExportDMABUFImageMESA(display, image, fds, strides, offsets) != 0
        };
        let refusal =
            || Error::Unsupported("the driver cannot export this texture's memory".to_owned());
        let mut buffer =
            DmaBuf::new(fourcc.cast_unsigned(), width, height).with_modifier(modifiers[0]);
        let count = if is_exported { count.try_into().unwrap_or(0) } else { 0 };
        for ((fd, offset), stride) in fds.into_iter().zip(offsets).zip(strides).take(count) {
            let fd = match fd {
                // SAFETY: EGL opened it for us.
                0.. => Arc::new(unsafe { OwnedFd::from_raw_fd(fd) }),
                // A plane with none lies in the buffer before.
                _ => buffer.planes.last().ok_or_else(refusal)?.fd.clone(),
            };
            buffer = buffer.with_plane(fd, offset.cast_unsigned(), stride.cast_unsigned());
        }
        Some(buffer).filter(|it| !it.planes.is_empty()).ok_or_else(refusal)
    }

    fn export_fence(&self) -> Option<OwnedFd> {
        // SAFETY: that is the type of the function, which every GL has.
        let flush: Option<extern "system" fn()> =
            unsafe { std::mem::transmute(self.get_proc_address("glFlush")) };
        let fd = self.with_sync(-1, |sync| {
            // The sync file comes to be at the next flush.
            flush.inspect(|flush| flush());
            // SAFETY: the object is alive.
            unsafe { functions(self.display.egl).DupNativeFenceFDANDROID(self.display.raw, sync) }
        })?;
        // SAFETY: EGL opened it for us.
        (fd >= 0).then(|| unsafe { OwnedFd::from_raw_fd(fd) })
    }

    fn queue_fence(&self, fence: OwnedFd) -> bool {
        let fd = fence.as_raw_fd();
        let wait = |sync| {
            let _now_egls = fence.into_raw_fd();
            // SAFETY: the extension is offered, and the object is alive.
            unsafe { functions(self.display.egl).WaitSyncKHR(self.display.raw, sync, 0) != 0 }
        };
        self.has("EGL_KHR_wait_sync") && self.with_sync(fd, wait) == Some(true)
    }
}

/// A display that a renderer has open, perhaps on another thread.
#[derive(Clone, Copy)]
struct Borrowed {
    egl: &'static Egl,
    display: usize,
    tenure: Tenure,
}

impl Platform for Borrowed {
    fn tenure(&self) -> Tenure {
        self.tenure
    }

    /// A surface would use the connection, whose replies and events are the other thread's to read.
    fn describe(&self, config: &mut Config) {
        (config.window, config.native_pbuffer_limit) = (false, 0);
    }
}

impl Hub for Borrowed {
    fn address(&self) -> usize {
        self.display
    }

    fn is_permanent(&self) -> bool {
        self.tenure == Tenure::Everyones
    }

    unsafe fn destroy(&self, image: RawImage) {
        // SAFETY: the caller's promise.
        unsafe { self.egl.ext.DestroyImageKHR(pointer(self.display), pointer(image)) };
    }

    unsafe fn join(&self, options: &Options) -> Rc<dyn backend::Display> {
        // SAFETY: the caller's promise.
        Rc::new(unsafe { Display::over(self.egl, pointer(self.display), Box::new(*self), options) })
    }
}
