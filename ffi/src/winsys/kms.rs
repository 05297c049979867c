//! The KMS calls. Each onscreen has one output to itself, and its size is that output's mode.

use std::ptr::NonNull;

use mullion::winsys::raw_window_handle::DrmDisplayHandle;

use super::{display::Display, renderer::Renderer};
use crate::{
    abi::{ArrayMut, Failure, Obj, Ref, Result, count, misuse},
    framebuffer::Framebuffer,
};

opaque!(GbmDevice = "struct gbm_device");

/// The header spells it out, because it holds a type of libdrm's.
#[repr(C)]
pub struct CoglKmsCrtc {
    id: u32,
    x: u32,
    y: u32,
    /// A `drmModeModeInfo`, whose third and eighth 16-bit words are the size.
    mode: [u16; 34],
    connectors: *const u32,
    count: u32,
    ignore: i32,
}

spelled!(CoglKmsCrtc = "CoglKmsCrtc");

fn onscreens(display: &Display) -> Result<Vec<Ref<Framebuffer>>> {
    if display.renderer.core()?.native().drm_fd.is_none() {
        return Err(misuse("the renderer does not use KMS"));
    }
    Ok(display.live_onscreens())
}

entry!(
    fn cogl_kms_renderer_set_kms_fd(renderer: &Obj<Renderer>, fd: i32) {
        let handle = DrmDisplayHandle::new(count(fd).map(|_: u32| fd)?);
        // SAFETY: the caller keeps the descriptor open for as long as the renderer.
        renderer.configure(|builder| unsafe { builder.foreign_display(handle.into()) })?;
    }

    fn cogl_kms_renderer_get_kms_fd(renderer: &Obj<Renderer>) -> i32 {
        renderer.core().ok().and_then(|core| core.native().drm_fd).unwrap_or(-1)
    }

    fn cogl_kms_renderer_get_gbm(renderer: &Obj<Renderer>) -> Option<NonNull<GbmDevice>> {
        renderer.core().ok().and_then(|core| core.native().gbm_device).map(NonNull::cast)
    }

    /// A window that is shown again sets its mode at the next swap.
    fn cogl_kms_display_queue_modes_reset(display: &Obj<Display>) {
        for onscreen in onscreens(display)? {
            if let Some(core) = onscreen.onscreen()?.core.get().filter(|core| core.is_visible()) {
                core.hide()?;
                core.show()?;
            }
        }
    }

    #[throws(Winsys)]
    fn cogl_kms_display_set_layout(
        display: &Obj<Display>,
        width: i32,
        height: i32,
        crtcs: ArrayMut<*mut CoglKmsCrtc>,
        n_crtcs: i32,
    ) -> bool {
        let (size, onscreens) = ((count(width)?, count(height)?), onscreens(display)?);
        let crtcs = crtcs.take_as::<Option<&CoglKmsCrtc>>(count(n_crtcs)?)?.iter().flatten();
        let lit: Vec<_> = crtcs.filter(|crtc| crtc.count > 0 && crtc.ignore == 0).collect();
        let is_whole = |crtc: &CoglKmsCrtc| {
            (crtc.x, crtc.y) == (0, 0) && (crtc.mode[2].into(), crtc.mode[7].into()) == size
        };
        if !matches!(lit[..], [only] if is_whole(only)) {
            return Err(Failure::unsupported("a layout is one CRTC that shows the whole onscreen"));
        }
        for onscreen in onscreens {
            onscreen.onscreen()?.resize(size)?;
        }
        true
    }

    fn cogl_kms_display_set_ignore_crtc(display: &Obj<Display>, _id: u32, ignore: bool) {
        onscreens(display)?;
        if ignore {
            return Err(Failure::unsupported(
                "a CRTC cannot be ignored; hide its onscreen instead",
            ));
        }
    }
);
