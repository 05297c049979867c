//! `CoglContext`, its features, and the default context of the calls that take none.

use std::{cell::RefCell, ffi::c_void, mem::ManuallyDrop, ptr::NonNull};

use mullion::Feature;

use crate::{
    abi::{Obj, Ref, Result, Unowned, UserData, misuse, value::Enum},
    enums::CoglFeatureID,
    primitive::indices::RectangleIndices,
    winsys::{
        display::{Display, cogl_display_new},
        renderer::Renderer,
        wayland, xlib,
    },
};

pub struct Context {
    pub rectangle_indices: RectangleIndices,
    pub core: mullion::Context,
    pub display: Ref<Display>,
}

object!(Context as CoglContext, cogl_is_context, cogl_context_get_gtype);

callback!(
    fn CoglFeatureCallback(feature: CoglFeatureID, user_data: UserData);
);

thread_local! {
    /// Every context, the newest last. Never dropped, so that it works in `atexit` handlers.
    static ALL: ManuallyDrop<RefCell<Vec<Unowned<Context>>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

pub fn all() -> Vec<Ref<Context>> {
    // SAFETY: a context that is dropped leaves the list.
    ALL.with(|all| all.borrow().iter().filter_map(|it| unsafe { it.upgrade() }).collect())
}

fn newest(wanted: impl Fn(&Ref<Context>) -> bool) -> Option<Ref<Context>> {
    // SAFETY: a context that is dropped leaves the list.
    let upgrade = |context: &Unowned<Context>| unsafe { context.upgrade() };
    ALL.with(|all| all.borrow().iter().rev().filter_map(upgrade).find(wanted))
}

/// The newest context. If there is none, this makes one that lasts for ever.
pub fn default() -> Result<Ref<Context>> {
    if let Some(context) = newest(|_| true) {
        return Ok(context);
    }
    let context = cogl_context_new(None)?;
    std::mem::forget(context.clone());
    Ok(context)
}

pub fn object_for(core: &mullion::Context) -> Result<Ref<Context>> {
    newest(|context| context.core == *core).ok_or_else(|| misuse("its CoglContext has been freed"))
}

impl Context {
    pub fn has_feature(&self, feature: CoglFeatureID) -> bool {
        use CoglFeatureID as Id;
        let has = |feature| self.core.has_feature(feature);
        match feature {
            Id::TEXTURE_NPOT_BASIC
            | Id::TEXTURE_RECTANGLE
            | Id::GLSL
            | Id::OFFSCREEN
            | Id::DEPTH_RANGE
            | Id::POINT_SPRITE
            | Id::MAP_BUFFER_FOR_READ
            | Id::MAP_BUFFER_FOR_WRITE
            | Id::MIRRORED_REPEAT
            | Id::GLES2_CONTEXT
            | Id::PER_VERTEX_POINT_SIZE => true,
            Id::TEXTURE_NPOT_MIPMAP | Id::TEXTURE_NPOT_REPEAT | Id::TEXTURE_NPOT => {
                has(Feature::TextureNpot)
            }
            Id::TEXTURE_3D => has(Feature::Texture3D),
            Id::OFFSCREEN_MULTISAMPLE => has(Feature::OffscreenMultisample),
            Id::UNSIGNED_INT_INDICES => has(Feature::UnsignedIntIndices),
            Id::DEPTH_TEXTURE => has(Feature::DepthTexture),
            Id::FENCE => has(Feature::Fence),
            Id::TEXTURE_RG => has(Feature::TextureRg),
            Id::ONSCREEN_MULTIPLE
            | Id::SWAP_BUFFERS_EVENT
            | Id::PRESENTATION_TIME
            | Id::BUFFER_AGE => has(Feature::Onscreen),
            _ => false,
        }
    }

    /// The native GL context, if the backend's name starts with `platform`.
    fn native(&self, platform: &str) -> Result<Option<NonNull<c_void>>> {
        match self.core.renderer().backend() {
            backend if backend.starts_with(platform) => {
                Ok(Some(self.core.gl_context().try_native()?))
            }
            backend => Err(misuse(format!("the backend is {backend}, not {platform}"))),
        }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        ALL.with(|all| all.borrow_mut().retain(|other| !other.holds(self)));
        self.display.renderer.contexts.borrow_mut().retain(|other| *other != self.core);
    }
}

/// The default display and a context on it, with no GL context made only to try the backend.
fn connect() -> Result<(Ref<Display>, mullion::Context)> {
    let renderer = Ref::new(Renderer::default());
    if let Some(display) = xlib::DEFAULT_DISPLAY.get() {
        xlib::cogl_xlib_renderer_set_foreign_display(&renderer, display)?;
    }
    let core = mullion::Context::with_backend(&renderer.selection()?)?;
    renderer.adopt(core.renderer().clone());
    let display = cogl_display_new(Some(&renderer), None)?;
    display.set_up()?;
    Ok((display, core))
}

entry!(
    #[throws(Winsys)]
    fn cogl_context_new(display: Option<&Obj<Display>>) -> Ref<Context> {
        let (display, core) = match display {
            Some(display) => (display.to_ref(), mullion::Context::with_display(display.set_up()?)?),
            None => connect()?,
        };
        wayland::offer_egl(&display, &core);
        display.renderer.contexts.borrow_mut().push(core.clone());
        let context =
            Ref::new(Context { core, display, rectangle_indices: RectangleIndices::default() });
        ALL.with(|all| all.borrow_mut().push(context.unowned()));
        context
    }

    fn cogl_context_get_display(context: &Obj<Context>) -> Unowned<Display> {
        context.display.unowned()
    }

    fn cogl_context_get_renderer(context: &Obj<Context>) -> Unowned<Renderer> {
        context.display.renderer.unowned()
    }

    fn cogl_has_feature(context: &Obj<Context>, feature: CoglFeatureID) -> bool {
        context.has_feature(feature)
    }

    fn cogl_foreach_feature(
        context: &Obj<Context>,
        callback: CoglFeatureCallback,
        user_data: UserData,
    ) {
        let all = CoglFeatureID::VALUES.iter().map(|&(_, id)| CoglFeatureID(id));
        let present: Vec<_> = all.filter(|&feature| context.has_feature(feature)).collect();
        present.into_iter().for_each(|feature| callback.call(feature, user_data));
    }

    /// Nanoseconds on the clock of presentation times, which is GLib's monotonic one.
    fn cogl_get_clock_time(_context: &Obj<Context>) -> i64 {
        crate::abi::glib::g_get_monotonic_time() * 1000
    }

    fn cogl_egl_context_get_egl_display(context: &Obj<Context>) -> Option<NonNull<c_void>> {
        context.native("egl")?;
        context.core.renderer().native().egl_display
    }

    fn cogl_egl_context_get_egl_context(context: &Obj<Context>) -> Option<NonNull<c_void>> {
        context.native("egl")?
    }

    fn cogl_glx_context_get_glx_context(context: &Obj<Context>) -> Option<NonNull<c_void>> {
        context.native("glx")?
    }
);
