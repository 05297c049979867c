//! The Wayland calls of a client's renderer, and those that give a compositor its clients' pixels.

use std::{
    ffi::{CStr, c_char, c_void},
    ptr::{self, NonNull},
    slice,
};

use libloading::Library;
use mullion::{Components, Region, winsys::raw_window_handle::WaylandDisplayHandle};

use super::{display::Display, renderer::Renderer};
use crate::{
    abi::{Failure, Obj, Ref, Result, count, misuse},
    context::Context,
    enums::CoglPixelFormat,
    shape::Shape,
    texture::{Detail, Texture},
};

opaque! {
    WlDisplay = "struct wl_display",
    WlResource = "struct wl_resource",
    WlShmBuffer = "struct wl_shm_buffer",
}

type Pointer = *mut c_void;

/// libwayland-server, which the compositor has loaded already.
struct Server(Library);

impl Server {
    fn load() -> Result<Self> {
        // SAFETY: the library has no initialiser that could do harm.
        let library = unsafe { Library::new("libwayland-server.so.0") };
        library.map(Self).map_err(|error| Failure::unsupported(error.to_string()))
    }

    /// # Safety
    ///
    /// The function takes `object` alone, and returns an `R`.
    unsafe fn call<T, R>(&self, function: &str, object: NonNull<T>) -> Result<R> {
        // SAFETY: the caller's promise.
        unsafe {
            let function = self.0.get::<unsafe extern "C" fn(NonNull<T>) -> R>(function.as_bytes());
            Ok(function.map_err(|error| Failure::unsupported(error.to_string()))?(object))
        }
    }

    /// Lends a buffer's pixels, safe from a client that truncates its file.
    fn read<T>(
        &self,
        buffer: NonNull<WlShmBuffer>,
        work: impl FnOnce(mullion::Bitmap<&[u8]>) -> Result<T>,
    ) -> Result<T> {
        // SAFETY: each takes a `wl_shm_buffer` and returns 32 bits.
        let get =
            |what| unsafe { self.call::<_, i32>(&format!("wl_shm_buffer_get_{what}"), buffer) };
        // Wayland's formats are little-endian numbers. The spare byte of the second is not alpha.
        let is_opaque = match get("format")? {
            0 => false,
            1 => true,
            other => {
                return Err(Failure::unsupported(format!(
                    "wl_shm format {other:#x} is neither ARGB8888 nor XRGB8888"
                )));
            }
        };
        let shape = Shape::new(
            CoglPixelFormat::BGRA_8888_PRE,
            get("width")?,
            get("height")?,
            get("stride")?,
        )?;
        // SAFETY: the types are libwayland's, and it has checked that the pool holds the rows.
        unsafe {
            self.call::<_, ()>("wl_shm_buffer_begin_access", buffer)?;
            let done =
                self.call::<_, *const u8>("wl_shm_buffer_get_data", buffer).and_then(|data| {
                    let pixels = shape.over(slice::from_raw_parts(data, shape.length()))?;
                    if !is_opaque {
                        return work(pixels);
                    }
                    let opaque = pixels.converted(mullion::PixelFormat::Rgb888)?;
                    work(opaque.view(Region::new(0, 0, shape.width, shape.height))?)
                });
            self.call::<_, ()>("wl_shm_buffer_end_access", buffer)?;
            done
        }
    }
}

/// EGL's extension for compositors.
struct Egl<'a> {
    context: &'a mullion::Context,
    display: Pointer,
}

impl<'a> Egl<'a> {
    fn new(context: &'a mullion::Context) -> Result<Self> {
        const EXTENSIONS: i32 = 0x3055;
        let missing = || Failure::unsupported("the backend lacks EGL_WL_bind_wayland_display");
        let display = context.renderer().try_native()?.egl_display.ok_or_else(missing)?.as_ptr();
        let egl = Self { context, display };
        // SAFETY: the type is EGL's. An initialised display has a list of extensions.
        let extensions = unsafe {
            let query: unsafe extern "C" fn(Pointer, i32) -> *const c_char =
                egl.function("eglQueryString")?;
            CStr::from_ptr(query(display, EXTENSIONS)).to_string_lossy()
        };
        let is_there = extensions.split(' ').any(|name| name == "EGL_WL_bind_wayland_display");
        is_there.then_some(egl).ok_or_else(missing)
    }

    /// # Safety
    ///
    /// `F` is the function's type.
    unsafe fn function<F>(&self, name: &str) -> Result<F> {
        let address = NonNull::new(self.context.get_proc_address(name).cast_mut());
        let address =
            address.ok_or_else(|| Failure::unsupported(format!("the driver lacks {name}")))?;
        // SAFETY: the caller's promise.
        Ok(unsafe { std::mem::transmute_copy(&address) })
    }

    /// A texture that is the memory of a client's EGL buffer.
    fn import(&self, buffer: NonNull<WlResource>) -> Result<mullion::Texture> {
        const WIDTH_HEIGHT_AND_FORMAT: [i32; 3] = [0x3057, 0x3056, 0x3080];
        const WAYLAND_BUFFER: u32 = 0x31d5;
        const GL_TEXTURE_2D: u32 = 0x0de1;
        let buffer: Pointer = buffer.as_ptr().cast();
        // SAFETY: the types are those of the extensions, the buffer is the caller's, and the
        // texture's context is current while it is bound.
        unsafe {
            let query: unsafe extern "C" fn(Pointer, Pointer, i32, &mut i32) -> u32 =
                self.function("eglQueryWaylandBufferWL")?;
            let create: unsafe extern "C" fn(
                Pointer,
                Pointer,
                u32,
                Pointer,
                *const i32,
            ) -> Pointer = self.function("eglCreateImageKHR")?;
            let destroy: unsafe extern "C" fn(Pointer, Pointer) -> u32 =
                self.function("eglDestroyImageKHR")?;
            let bind: unsafe extern "C" fn(u32, u32) = self.function("glBindTexture")?;
            let attach: unsafe extern "C" fn(u32, Pointer) =
                self.function("glEGLImageTargetTexture2DOES")?;
            let [width, height, format] = WIDTH_HEIGHT_AND_FORMAT.map(|attribute| {
                let mut value = 0;
                query(self.display, buffer, attribute, &mut value);
                value
            });
            let components = match format {
                0x305d => Components::Rgb,
                0x305e => Components::Rgba,
                _ => return Err(Failure::unsupported("the buffer is neither RGB nor RGBA")),
            };
            let texture = mullion::Texture::new(self.context, count(width)?, count(height)?)?;
            texture.set_components(components)?;
            let name = texture.gl_name()?;
            let image = create(self.display, ptr::null_mut(), WAYLAND_BUFFER, buffer, ptr::null());
            if image.is_null() {
                return Err(Failure::unsupported("EGL cannot make an image of the buffer"));
            }
            let attached = self.context.gl_context().with_current(|| {
                bind(GL_TEXTURE_2D, name);
                attach(GL_TEXTURE_2D, image);
            });
            destroy(self.display, image);
            attached?;
            self.context.end_gl();
            Ok(texture)
        }
    }
}

type Bind = unsafe extern "C" fn(Pointer, NonNull<WlDisplay>) -> u32;

/// A compositor's tie to an EGL display, which may well outlive it.
pub struct Offer {
    unbind: Bind,
    egl_display: Pointer,
    compositor: NonNull<WlDisplay>,
    context: mullion::winsys::Context,
}

impl Drop for Offer {
    fn drop(&mut self) {
        // SAFETY: the program keeps its display for as long as Cogl's, which owns this.
        let unbind = || unsafe { (self.unbind)(self.egl_display, self.compositor) };
        // That fails after a fork and during exit, when the driver must be left alone.
        let _ = self.context.with_current(unbind);
    }
}

/// Lets the clients of the display's compositor use EGL. Where the driver cannot, they use shared
/// memory instead.
pub fn offer_egl(display: &Display, context: &mullion::Context) {
    // SAFETY: the types are the extension's, and the program keeps its display as long as Cogl's.
    unsafe {
        if let Some(compositor) = display.compositor.get()
            && let Ok(egl) = Egl::new(context)
            && let Ok(bind) = egl.function::<Bind>("eglBindWaylandDisplayWL")
            && let Ok(unbind) = egl.function("eglUnbindWaylandDisplayWL")
            && bind(egl.display, compositor) != 0
        {
            display.offer.set(Some(Offer {
                unbind,
                egl_display: egl.display,
                compositor,
                context: context.gl_context().clone(),
            }));
        }
    }
}

entry!(
    fn cogl_wayland_renderer_set_foreign_display(
        renderer: &Obj<Renderer>,
        display: NonNull<WlDisplay>,
    ) {
        let handle = WaylandDisplayHandle::new(display.cast());
        // SAFETY: the caller keeps the display open for as long as the renderer.
        renderer.configure(|builder| unsafe { builder.foreign_display(handle.into()) })?;
    }

    fn cogl_wayland_renderer_set_event_dispatch_enabled(renderer: &Obj<Renderer>, enable: bool) {
        renderer.configure(|builder| builder.event_retrieval(enable))?;
    }

    fn cogl_wayland_renderer_get_display(renderer: &Obj<Renderer>) -> NonNull<WlDisplay> {
        let display = renderer.core()?.native().wayland_display;
        display.ok_or_else(|| misuse("the renderer does not use Wayland"))?.cast()
    }

    fn cogl_wayland_display_set_compositor_display(
        display: &Obj<Display>,
        wayland_display: Option<NonNull<WlDisplay>>,
    ) {
        display.compositor.set(wayland_display);
    }

    #[throws(Texture)]
    fn cogl_wayland_texture_2d_new_from_buffer(
        context: &Obj<Context>,
        buffer: NonNull<WlResource>,
    ) -> Ref<Texture> {
        let server = Server::load()?;
        // SAFETY: it takes a resource, and returns its `wl_shm_buffer` or null.
        let core = match unsafe { server.call("wl_shm_buffer_get", buffer) }? {
            Some(shared) => server.read(shared, |pixels| {
                Ok(mullion::Texture::from_pixels(&context.core, &pixels)?)
            })?,
            None => Egl::new(&context.core)?.import(buffer)?,
        };
        Texture::wrap(core, Detail::None)
    }

    #[throws(Texture)]
    fn cogl_wayland_texture_set_region_from_shm_buffer(
        texture: &Obj<Texture>,
        src_x: i32,
        src_y: i32,
        width: i32,
        height: i32,
        shm_buffer: NonNull<WlShmBuffer>,
        dst_x: i32,
        dst_y: i32,
        level: i32,
    ) -> bool {
        let (core, part) =
            (texture.core()?, Region::new(src_x, src_y, count(width)?, count(height)?));
        Server::load()?.read(shm_buffer, |pixels| {
            Ok(core.set_level_region(count(level)?, dst_x, dst_y, &pixels.view(part)?)?)
        })?;
        true
    }
);
