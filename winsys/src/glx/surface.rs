//! A `GLXWindow` or a `GLXPbuffer`.

use std::cell::Cell;
use std::rc::Rc;

use super::ffi::{self, GLXDrawable, GLXFBConfig, GLXPbufferClobberEvent};
use super::{Context, Display};
use crate::backend::{self, SurfaceSpec, Swap};
use crate::x11::{Drawable, Listener, xlib::Event};
use crate::{Clobber, Config, Error, Region, Result};

const BAD_ALLOC: u8 = 11;

pub(super) struct Surface {
    raw: Cell<GLXDrawable>,
    config: GLXFBConfig,
    /// `Some` for a pbuffer.
    clobbers: Option<Rc<Clobbers>>,
    context: Rc<Context>,
}

/// The reports about one pbuffer that have not been taken, merged into one.
struct Clobbers {
    pbuffer: GLXDrawable,
    event_kind: i32,
    pending: Cell<Option<Clobber>>,
}

impl Surface {
    pub(super) fn pbuffer(
        context: Rc<Context>,
        spec: &SurfaceSpec,
    ) -> Result<Box<dyn backend::Surface>> {
        let Display { glx, raw: dpy, x11, event_base, .. } = &*context.display;
        x11.check()?;
        let (config, (width, height)) = (context.display.handle(&spec.config)?, spec.size);
        let list = ffi::attributes([
            (ffi::PBUFFER_WIDTH, width),
            (ffi::PBUFFER_HEIGHT, height),
            (ffi::PRESERVED_CONTENTS, spec.preserved.into()),
        ]);
        // SAFETY: the config is this display's, and the list is terminated.
        let (raw, code) = x11.trap_alone(|| unsafe {
            let raw = glx.CreatePbuffer(*dpy, config, list.as_ptr());
            if raw != 0 {
                glx.SelectEvent(*dpy, raw, ffi::PBUFFER_CLOBBER_MASK.into());
            }
            raw
        });
        let clobbers =
            Rc::new(Clobbers { pbuffer: raw, event_kind: *event_base, pending: Cell::new(None) });
        x11.listen(Rc::<Clobbers>::downgrade(&clobbers));
        let surface = Self { raw: Cell::new(raw), config, clobbers: Some(clobbers), context };
        match code {
            Some(BAD_ALLOC) => Err(Error::BadAlloc { width, height }),
            _ => surface.verify("glXCreatePbuffer", code).map(|()| Box::new(surface) as _),
        }
    }

    pub(super) fn window(
        context: Rc<Context>,
        config: &Config,
        window: u32,
    ) -> Result<Box<dyn Drawable>> {
        let config = context.display.handle(config)?;
        let surface = Self { raw: Cell::new(0), config, clobbers: None, context };
        surface.renew(window).map(|()| Box::new(surface) as _)
    }

    /// GLX gives out an id before the server has had its say. `destroy` frees the client's half.
    fn verify(&self, call: &'static str, code: Option<u8>) -> Result<()> {
        match self.raw.get() == 0 || code.is_some() {
            true => Err(self.context.display.x11.error(call, code)),
            false => Ok(()),
        }
    }

    fn destroy(&self) {
        let Display { glx, raw: dpy, x11, .. } = &*self.context.display;
        let raw = self.raw.replace(0);
        if raw != 0 {
            // SAFETY: the drawable is ours. The trap is for one that the server refused or destroyed.
            x11.trap_alone(|| unsafe {
                match self.clobbers {
                    Some(_) => glx.DestroyPbuffer(*dpy, raw),
                    None => glx.DestroyWindow(*dpy, raw),
                }
            });
        }
    }
}

impl Drawable for Surface {
    fn surface(&self) -> &dyn backend::Surface {
        self
    }

    fn renew(&self, window: u32) -> Result<()> {
        let Display { glx, raw: dpy, x11, .. } = &*self.context.display;
        let old = self.raw.get();
        let was_current = old != 0 && self.context.current_drawable() == Some(old);
        if was_current {
            backend::Context::release(&*self.context);
        }
        self.destroy();
        // SAFETY: the config is this display's, and the server checks the window.
        let (raw, code) = x11.trap_alone(|| unsafe {
            glx.CreateWindow(*dpy, self.config, window.into(), [0].as_ptr())
        });
        self.raw.set(raw);
        let rebind = |()| if was_current { self.context.bind(raw) } else { Ok(()) };
        self.verify("glXCreateWindow", code)
            .and_then(rebind)
            .inspect_err(|_| crate::current::forget())
    }
}

impl backend::Surface for Surface {
    fn make_current(&self) -> Result<()> {
        self.context.bind(self.raw.get())
    }

    fn swap(&self, swap: Swap<'_>) -> Result<()> {
        let Display { glx, raw, x11, .. } = &*self.context.display;
        // SAFETY: the drawable is this display's, and a region is sent only with its extension.
        let ((), code) = x11.trap_quickly(|| unsafe {
            match swap {
                Swap::Damage(_) => glx.SwapBuffers(*raw, self.raw.get()),
                Swap::Region(rects) => {
                    for &[x, y, width, height] in rects {
                        glx.CopySubBufferMESA(*raw, self.raw.get(), x, y, width, height);
                    }
                }
            }
        });
        if code.is_some() { Err(x11.error("glXSwapBuffers", code)) } else { Ok(()) }
    }

    fn has_swap_region(&self) -> bool {
        self.context.display.extensions.offers("GLX_MESA_copy_sub_buffer")
    }

    fn buffer_age(&self) -> u32 {
        let Display { glx, raw, extensions, .. } = &*self.context.display;
        let (name, mut age) = (ffi::BACK_BUFFER_AGE_EXT.cast_signed(), 0);
        if extensions.offers("GLX_EXT_buffer_age") {
            // SAFETY: the drawable is this display's, and is current.
            unsafe { glx.QueryDrawable(*raw, self.raw.get(), name, &mut age) };
        }
        age
    }

    fn set_throttled(&self, throttled: bool) {
        let Display { glx, raw, extensions, .. } = &*self.context.display;
        // SAFETY: each function's extension is offered, and the drawable is current.
        unsafe {
            if extensions.offers("GLX_EXT_swap_control") {
                glx.SwapIntervalEXT(*raw, self.raw.get(), throttled.into());
            } else if extensions.offers("GLX_MESA_swap_control") {
                glx.SwapIntervalMESA(throttled.into());
            }
        }
    }

    fn next_clobber(&self) -> Option<Clobber> {
        self.clobbers.as_ref()?.pending.take()
    }
}

impl Listener for Clobbers {
    fn hear(&self, event: &Event) {
        // SAFETY: both are plain data, and no larger than an `XEvent`.
        let (kind, event) = unsafe {
            (event.any.kind, &*std::ptr::from_ref(event).cast::<GLXPbufferClobberEvent>())
        };
        // This event has no field for its type. Mesa stores the GLX value in that place, where
        // other libraries keep the X one and so cannot say that the contents were saved.
        let saved = kind == ffi::SAVED.cast_signed();
        let is_clobber = saved || kind == ffi::DAMAGED.cast_signed() || kind == self.event_kind;
        if is_clobber && event.drawable == self.pbuffer {
            let area = Region::new(
                event.x,
                event.y,
                event.width.unsigned_abs(),
                event.height.unsigned_abs(),
            );
            let old = self.pending.get().unwrap_or(Clobber { area, saved });
            self.pending
                .set(Some(Clobber { area: old.area.union(area), saved: old.saved && saved }));
        }
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        self.destroy();
    }
}
