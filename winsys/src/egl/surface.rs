//! An `EGLSurface`, for a pbuffer or a window.

use std::cell::Cell;
use std::rc::Rc;

use super::display::SRGB;
use super::ffi::api::{EGL1_0, EGL1_1};
use super::ffi::{self, EGLSurface, Int};
use super::{Context, Display};
use crate::backend::{self, SurfaceSpec, Swap};
use crate::{Config, Error, Result};

pub(super) struct Surface {
    raw: Cell<EGLSurface>,
    #[cfg(egl_windows)]
    config: Config,
    /// What else a window surface is made with.
    #[cfg(egl_windows)]
    attribute: Option<(Int, Int)>,
    context: Rc<Context>,
}

fn colour_space(config: &Config) -> Option<(Int, Int)> {
    config.srgb.then_some(SRGB)
}

impl Surface {
    pub(super) fn pbuffer(context: Rc<Context>, spec: &SurfaceSpec) -> Result<Self> {
        let (display, (width, height)) = (&context.display, spec.size);
        display.platform.check()?;
        let size = [(ffi::WIDTH, width.cast_signed()), (ffi::HEIGHT, height.cast_signed())];
        let list = ffi::attributes(size.into_iter().chain(colour_space(&spec.config)));
        let config = display.handle(&spec.config)?;
        // SAFETY: the config is this display's, and the list is terminated.
        let raw =
            unsafe { display.egl.core.eglCreatePbufferSurface(display.raw, config, list.as_ptr()) };
        if raw.is_null() {
            return Err(match display.error("eglCreatePbufferSurface") {
                Error::Platform { reason, .. } if reason == "EGL_BAD_ALLOC" => {
                    Error::BadAlloc { width, height }
                }
                Error::Platform { reason, .. } if reason == "EGL_BAD_MATCH" => {
                    Error::BadMatch(format!("the driver has no pbuffers of {}", spec.config))
                }
                other => other,
            });
        }
        Ok(Self {
            raw: Cell::new(raw),
            #[cfg(egl_windows)]
            config: spec.config,
            #[cfg(egl_windows)]
            attribute: None,
            context,
        })
    }

    /// A window surface that has yet to be given its window, by [`replace`](Self::replace).
    #[cfg(egl_windows)]
    pub(super) fn unattached(context: Rc<Context>, config: &Config) -> Self {
        Self { raw: Cell::new(ffi::NO_SURFACE), config: *config, attribute: None, context }
    }

    /// Has the desktop ignore the alpha of a surface that is unattached. Returns whether it can.
    #[cfg(feature = "egl-wayland")]
    pub(super) fn present_opaque(&mut self) -> bool {
        /// It is newer than the generated binding.
        const PRESENT_OPAQUE_EXT: Int = 0x31df;
        let is_offered = self.context.display.extensions.offers("EGL_EXT_present_opaque");
        self.attribute = is_offered.then_some((PRESENT_OPAQUE_EXT, 1));
        is_offered
    }

    /// # Safety
    ///
    /// As for [`replace`](Self::replace).
    #[cfg(feature = "egl-kms")]
    pub(super) unsafe fn window(
        context: Rc<Context>,
        config: &Config,
        native: *mut std::ffi::c_void,
    ) -> Result<Self> {
        let surface = Self::unattached(context, config);
        // SAFETY: the caller's promise.
        unsafe { surface.replace(native) }.map(|()| surface)
    }

    /// Starts afresh on `native`, and stays current if it was.
    ///
    /// # Safety
    ///
    /// `native` is what `eglCreatePlatformWindowSurface` takes on this platform, or on a platformless
    /// display what `eglCreateWindowSurface` does. The window outlives the surface.
    #[cfg(egl_windows)]
    pub(super) unsafe fn replace(&self, native: *mut std::ffi::c_void) -> Result<()> {
        let (display, config) = (&self.context.display, &self.config);
        let handle = display.handle(config)?;
        let list = ffi::attributes(colour_space(config).into_iter().chain(self.attribute));
        let old = self.raw.get();
        let was_current = !old.is_null() && self.context.current_surface() == Some(old);
        if was_current {
            backend::Context::release(&*self.context);
        }
        self.destroy();
        // SAFETY: the caller's promise, and the list is terminated.
        self.raw.set(unsafe {
            let Display { egl, raw, .. } = &**display;
            match display.is_platformless {
                true => egl.core.eglCreateWindowSurface(*raw, handle, native, list.as_ptr()),
                false => egl
                    .ext
                    .CreatePlatformWindowSurfaceEXT(*raw, handle, native, list.as_ptr())
                    .cast_mut(),
            }
        });
        let outcome = match self.raw.get() {
            ffi::NO_SURFACE => Err(display.error("eglCreatePlatformWindowSurface")),
            new if was_current => self.context.bind(new),
            _ => Ok(()),
        };
        outcome.inspect_err(|_| crate::current::forget())
    }

    /// Trades windows with a surface of the same context and config, and stays current if it was.
    #[cfg(feature = "egl-kms")]
    pub(super) fn exchange(&self, other: &Self) -> Result<()> {
        let was_current = self.context.current_surface() == Some(self.raw.get());
        self.raw.swap(&other.raw);
        if !was_current {
            return Ok(());
        }
        backend::Context::release(&*self.context);
        self.context.bind(self.raw.get()).inspect_err(|_| crate::current::forget())
    }

    fn destroy(&self) {
        let Display { egl, raw, platform, .. } = &*self.context.display;
        let surface = self.raw.replace(ffi::NO_SURFACE);
        if !surface.is_null() {
            // SAFETY: the surface is ours, and its handle is forgotten.
            platform.shield(&mut || unsafe { _ = egl.core.eglDestroySurface(*raw, surface) });
        }
    }
}

impl backend::Surface for Surface {
    fn make_current(&self) -> Result<()> {
        self.context.bind(self.raw.get())
    }

    fn swap(&self, swap: Swap<'_>) -> Result<()> {
        let display = &*self.context.display;
        let (egl, raw, surface) = (&display.egl.ext, display.raw, self.raw.get());
        let has = |name| display.extensions.offers(name);
        let (Swap::Damage(rects) | Swap::Region(rects)) = swap;
        let (count, list) = (rects.len() as Int, rects.as_ptr().cast::<Int>().cast_mut());
        // SAFETY: each function's extension is offered, and it only reads `count` rectangles.
        let done = unsafe {
            match swap {
                Swap::Region([]) => ffi::TRUE,
                Swap::Region(_) => egl.SwapBuffersRegionNOK(raw, surface, count, list),
                Swap::Damage([_, ..]) if has("EGL_KHR_swap_buffers_with_damage") => {
                    egl.SwapBuffersWithDamageKHR(raw, surface, list, count)
                }
                Swap::Damage([_, ..]) if has("EGL_EXT_swap_buffers_with_damage") => {
                    egl.SwapBuffersWithDamageEXT(raw, surface, list, count)
                }
                Swap::Damage(_) => display.egl.core.eglSwapBuffers(raw, surface),
            }
        };
        if done == ffi::FALSE { Err(display.error("eglSwapBuffers")) } else { Ok(()) }
    }

    fn has_swap_region(&self) -> bool {
        self.context.display.extensions.offers("EGL_NOK_swap_region")
    }

    fn buffer_age(&self) -> u32 {
        let Display { egl, raw, extensions, .. } = &*self.context.display;
        let mut age = 0;
        if extensions.offers("EGL_EXT_buffer_age") {
            // SAFETY: the surface is this display's.
            unsafe {
                egl.core.eglQuerySurface(*raw, self.raw.get(), ffi::ext::BUFFER_AGE_EXT, &mut age)
            };
        }
        age.try_into().unwrap_or(0)
    }

    fn set_throttled(&self, throttled: bool) {
        let Display { egl, raw, .. } = &*self.context.display;
        // SAFETY: the display is initialised. A driver with no vsync ignores the call.
        unsafe { egl.core.eglSwapInterval(*raw, throttled.into()) };
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        self.destroy();
    }
}
