//! Binds a pixmap to a texture with `GLX_EXT_texture_from_pixmap`.

use std::cell::Cell;
use std::ptr;
use std::rc::Rc;

use super::Display;
use super::ffi::{self, GLXPixmap};
use crate::Result;
use crate::x11::ZeroCopy;

const BUFFER: i32 = ffi::FRONT_LEFT_EXT.cast_signed();

struct Pixmap {
    raw: GLXPixmap,
    y_inverted: bool,
    bound: Cell<bool>,
    display: Rc<Display>,
}

pub(super) fn import(display: &Rc<Display>, pixmap: u32, depth: u8) -> Option<Box<dyn ZeroCopy>> {
    let Display { glx, raw: dpy, x11, extensions, configs, .. } = &**display;
    extensions.offers("GLX_EXT_texture_from_pixmap").then_some(())?;
    let (bindable, format) = match depth {
        32 => (ffi::BIND_TO_TEXTURE_RGBA_EXT, ffi::TEXTURE_FORMAT_RGBA_EXT),
        _ => (ffi::BIND_TO_TEXTURE_RGB_EXT, ffi::TEXTURE_FORMAT_RGB_EXT),
    };
    let fits = configs.iter().filter(|&&(config, handle)| {
        let get = |name| display.attribute(handle, name);
        x11.depth_of(config.native_visual) == Some(depth)
            && config.red + config.green + config.blue
                == u32::from(if depth == 32 { 24 } else { depth })
            && get(ffi::DRAWABLE_TYPE) & ffi::PIXMAP_BIT != 0
            && get(ffi::BIND_TO_TEXTURE_TARGETS_EXT) & ffi::TEXTURE_2D_BIT_EXT != 0
            && get(bindable) != 0
    });
    let leanest = fits.min_by_key(|(it, _)| (it.samples, it.srgb, it.double_buffered, it.depth));
    let &(_, config) = leanest?;

    let list = ffi::attributes([
        (ffi::TEXTURE_TARGET_EXT, ffi::TEXTURE_2D_EXT),
        (ffi::TEXTURE_FORMAT_EXT, format),
    ]);
    // SAFETY: the config is this display's, the list is terminated, and the server checks the pixmap.
    let (raw, code) =
        x11.trap_alone(|| unsafe { glx.CreatePixmap(*dpy, config, pixmap.into(), list.as_ptr()) });
    // X.Org answers "don't care", and its pixmaps have the top row first.
    let y_inverted = display.attribute(config, ffi::Y_INVERTED_EXT) != 0;
    let made = (raw != 0).then(|| Pixmap {
        raw,
        y_inverted,
        bound: Cell::new(false),
        display: display.clone(),
    });
    Some(Box::new(made.filter(|_| code.is_none())?))
}

impl ZeroCopy for Pixmap {
    fn y_inverted(&self) -> bool {
        self.y_inverted
    }

    fn bind(&self) -> Result<()> {
        let Display { glx, raw, x11, .. } = &*self.display;
        // The extension defines a texture's contents only as of the moment that it is bound.
        // SAFETY: the extension is offered, and the pixmap is this display's.
        let ((), code) = x11.trap_quickly(|| unsafe {
            if self.bound.replace(true) {
                glx.ReleaseTexImageEXT(*raw, self.raw, BUFFER);
            }
            glx.BindTexImageEXT(*raw, self.raw, BUFFER, ptr::null());
        });
        if code.is_some() { Err(x11.error("glXBindTexImageEXT", code)) } else { Ok(()) }
    }
}

impl Drop for Pixmap {
    fn drop(&mut self) {
        let Display { glx, raw, x11, .. } = &*self.display;
        // SAFETY: the pixmap is ours. Destroying it also releases it from its texture.
        x11.trap_alone(|| unsafe { glx.DestroyPixmap(*raw, self.raw) });
    }
}
