//! `CoglFramebuffer`: what onscreens and offscreens have in common.
//!
//! The core builds a framebuffer in one step. Cogl's is configured, and allocated at its first use,
//! so the state that is set before then waits in a list.

pub mod degenerate;
pub mod draw;
mod events;
mod fence;
pub mod matrices;
pub mod offscreen;
pub mod onscreen;
pub mod state;
mod x11_events;

use std::cell::{Cell, OnceCell, RefCell};

use mullion::Region;

use crate::{
    abi::{Class, GType, Obj, Ref, Result, Unowned, gtype, length, misuse, object::Unknown},
    context::Context,
    enums::CoglStereoMode,
};

pub enum Target {
    Texture(offscreen::Offscreen),
    Window(Box<onscreen::Onscreen>),
}

type Change = Box<dyn Fn(&mullion::Framebuffer) -> mullion::Result<()>>;

pub struct Framebuffer {
    core: OnceCell<mullion::Framebuffer>,
    waiting: RefCell<Vec<Change>>,
    /// The viewport last set, as it was given and as the core has it.
    viewport: Cell<Option<([f32; 4], Region)>>,
    fences: RefCell<Vec<Ref<fence::FenceClosure>>>,
    samples: Cell<u32>,
    depth_texture: Cell<bool>,
    stereo_mode: Cell<CoglStereoMode>,
    pub target: Target,
    pub context: Ref<Context>,
}

fn interface() -> GType {
    once!(gtype::register_interface(c"CoglFramebuffer"))
}

object!(Framebuffer as CoglFramebuffer {
    ONSCREEN = CoglOnscreen: interface, cogl_is_onscreen, cogl_onscreen_get_gtype;
    OFFSCREEN = CoglOffscreen: interface, cogl_is_offscreen, cogl_offscreen_get_gtype;
});

impl Framebuffer {
    fn create(class: &'static Class, context: Ref<Context>, target: Target) -> Ref<Self> {
        let (core, waiting, viewport, fences, samples, depth_texture, stereo_mode) =
            Default::default();
        let new = Self {
            core,
            waiting,
            viewport,
            fences,
            samples,
            depth_texture,
            stereo_mode,
            target,
            context,
        };
        Ref::of_class(class, new)
    }

    /// Changes the core's state, now or when it is allocated.
    #[inline]
    pub fn change(
        &self,
        change: impl Fn(&mullion::Framebuffer) -> mullion::Result<()> + 'static,
    ) -> Result<()> {
        match self.core.get() {
            Some(core) => change(core)?,
            None => self.waiting.borrow_mut().push(Box::new(change)),
        }
        Ok(())
    }

    /// As [`Self::change`], for what cannot fail.
    #[inline]
    pub fn set(&self, set: impl Fn(&mullion::Framebuffer) + 'static) -> Result<()> {
        self.change(move |core| {
            set(core);
            Ok(())
        })
    }

    /// Reads the core's state without allocating: until then, from a one-pixel stand-in.
    pub fn get<T>(&self, get: impl FnOnce(&mullion::Framebuffer) -> T) -> Result<T> {
        if let Some(core) = self.core.get() {
            return Ok(get(core));
        }
        let stand_in = mullion::Offscreen::new(&mullion::Texture::new(&self.context.core, 1, 1)?)?;
        // A change that fails is reported at allocation.
        self.waiting.borrow().iter().for_each(|change| drop(change(&stand_in)));
        Ok(get(&stand_in))
    }

    pub fn size(&self) -> (u32, u32) {
        match (self.core.get(), &self.target) {
            (Some(core), _) => (core.width(), core.height()),
            (None, Target::Texture(offscreen)) => offscreen.texture.size(),
            (None, Target::Window(onscreen)) => onscreen.size.get(),
        }
    }

    fn check_unallocated(&self) -> Result<()> {
        self.core.get().map_or(Ok(()), |_| Err(misuse("the framebuffer is allocated already")))
    }
}

impl Obj<Framebuffer> {
    /// The core's framebuffer, allocated now if need be.
    #[inline]
    pub fn core(&self) -> Result<&mullion::Framebuffer> {
        self.core.get().map_or_else(|| self.allocate(), Ok)
    }

    #[cold]
    fn allocate(&self) -> Result<&mullion::Framebuffer> {
        let core = match &self.target {
            Target::Texture(offscreen) => offscreen.allocate(self)?,
            Target::Window(onscreen) => onscreen.allocate(self)?,
        };
        let core = self.core.get_or_init(|| core);
        for error in self.waiting.take().iter().filter_map(|change| change(core).err()) {
            crate::abi::warn("cogl_framebuffer_allocate", error);
        }
        Ok(core)
    }
}

impl Drop for Framebuffer {
    fn drop(&mut self) {
        self.context.display.onscreens.borrow_mut().retain(|other| !other.holds(self));
    }
}

entry!(
    fn cogl_is_framebuffer(object: Unknown) -> bool {
        object.is_a::<Framebuffer>()
    }

    fn cogl_framebuffer_get_gtype() -> GType {
        interface()
    }

    #[throws(Framebuffer)]
    fn cogl_framebuffer_allocate(framebuffer: &Obj<Framebuffer>) -> bool {
        framebuffer.core()?;
        true
    }

    fn cogl_framebuffer_get_context(framebuffer: &Obj<Framebuffer>) -> Unowned<Context> {
        framebuffer.context.unowned()
    }

    fn cogl_framebuffer_get_width(framebuffer: &Obj<Framebuffer>) -> i32 {
        framebuffer.size().0 as i32
    }

    fn cogl_framebuffer_get_height(framebuffer: &Obj<Framebuffer>) -> i32 {
        framebuffer.size().1 as i32
    }

    fn cogl_framebuffer_set_samples_per_pixel(framebuffer: &Obj<Framebuffer>, samples: i32) {
        framebuffer.check_unallocated()?;
        framebuffer.samples.set(length(samples));
    }

    fn cogl_framebuffer_get_samples_per_pixel(framebuffer: &Obj<Framebuffer>) -> i32 {
        framebuffer.core.get().map_or(framebuffer.samples.get(), |core| core.config().samples)
            as i32
    }

    fn cogl_framebuffer_set_depth_texture_enabled(framebuffer: &Obj<Framebuffer>, enabled: bool) {
        framebuffer.check_unallocated()?;
        framebuffer.depth_texture.set(enabled);
    }

    fn cogl_framebuffer_get_depth_texture_enabled(framebuffer: &Obj<Framebuffer>) -> bool {
        framebuffer.depth_texture.get()
    }
);
