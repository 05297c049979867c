//! `CoglOffscreen`: a framebuffer over a texture.

use std::cell::OnceCell;

use mullion::Region;

use super::{Framebuffer, OFFSCREEN, Target};
use crate::{
    abi::{Domain, Failure, Obj, Ref, Result, Unowned, length, misuse},
    context,
    enums::CoglSystemError,
    texture::{Detail, Texture},
};

pub struct Offscreen {
    pub core: OnceCell<mullion::Offscreen>,
    depth: OnceCell<Ref<Texture>>,
    pub texture: Ref<Texture>,
}

impl Offscreen {
    pub(super) fn allocate(&self, framebuffer: &Framebuffer) -> Result<mullion::Framebuffer> {
        let texture = self.texture.core()?;
        if texture.is_sliced() {
            let message = "a sliced texture cannot be drawn to";
            return Err(Failure::new(Domain::System, CoglSystemError::UNSUPPORTED.0, message));
        }
        let builder = mullion::Offscreen::builder(texture)
            .widen_alpha(true)
            .samples(framebuffer.samples.get());
        let core = builder.depth_texture(framebuffer.depth_texture.get()).build()?;
        if let Some(depth) = core.depth_texture() {
            self.depth.get_or_init(|| Texture::wrap(depth.clone(), Detail::None));
        }
        Ok(mullion::Framebuffer::clone(self.core.get_or_init(|| core)))
    }
}

impl Obj<Framebuffer> {
    /// The core's offscreen, allocated now if need be, unless this is an onscreen.
    pub fn offscreen(&self) -> Result<Option<&mullion::Offscreen>> {
        self.core()?;
        Ok(if let Target::Texture(offscreen) = &self.target { offscreen.core.get() } else { None })
    }
}

entry!(
    fn cogl_offscreen_new_with_texture(texture: &Obj<Texture>) -> Ref<Framebuffer> {
        let context = context::object_for(texture.context())?;
        let (core, depth, texture) = (OnceCell::new(), OnceCell::new(), texture.to_ref());
        Framebuffer::create(
            &OFFSCREEN,
            context,
            Target::Texture(Offscreen { core, depth, texture }),
        )
    }

    /// It is allocated at once. A failure gives `NULL`, and no warning.
    fn cogl_offscreen_new_to_texture(texture: &Obj<Texture>) -> Option<Ref<Framebuffer>> {
        Some(cogl_offscreen_new_with_texture(texture)?).filter(|new| new.core().is_ok())
    }

    fn cogl_framebuffer_get_depth_texture(
        framebuffer: &Obj<Framebuffer>,
    ) -> Option<Unowned<Texture>> {
        framebuffer.core()?;
        match &framebuffer.target {
            Target::Texture(offscreen) => offscreen.depth.get().map(|depth| depth.unowned()),
            Target::Window(_) => return Err(misuse("an onscreen has no depth texture")),
        }
    }

    /// An onscreen's samples are resolved by its swap.
    fn cogl_framebuffer_resolve_samples(framebuffer: &Obj<Framebuffer>) {
        framebuffer.offscreen()?.map(mullion::Offscreen::resolve).transpose()?;
    }

    fn cogl_framebuffer_resolve_samples_region(
        framebuffer: &Obj<Framebuffer>,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
    ) {
        let region = Region::new(x, y, length(width), length(height));
        framebuffer.offscreen()?.map(|core| core.resolve_region(region)).transpose()?;
    }
);
