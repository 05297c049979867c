//! Clips: a scissor rectangle, and shapes counted in the stencil buffer.

use std::rc::Rc;

use glam::Vec4;

use super::{Pass, Raster, Session, Target, binding::gl};
use crate::{Blend, Buffers, ColorMask, Mode, Region, Result, math::RegionExt};

/// The intersection of all the clips on a framebuffer.
#[derive(Clone, Debug)]
pub(crate) struct Clip {
    pub scissor: Region,
    pub shape: Option<Rc<Silhouette>>,
}

impl Clip {
    pub const NONE: Self =
        Self { scissor: Region::new(0, 0, i32::MAX as u32, i32::MAX as u32), shape: None };
}

impl PartialEq for Clip {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let identity = |clip: &Self| clip.shape.as_ref().map(Rc::as_ptr);
        self.scissor == other.scissor && identity(self) == identity(other)
    }
}

/// A shape in clip coordinates, inside its parent's.
#[derive(Debug)]
pub(crate) struct Silhouette {
    pub parent: Option<Rc<Silhouette>>,
    /// One more than its parent's.
    pub level: u8,
    /// Holds all of the shape that the clips around it let through.
    pub scissor: Region,
    pub viewport: Region,
    pub mode: Mode,
    pub vertices: Vec<Vec4>,
}

impl Session<'_> {
    pub(super) fn set_scissor_within(&mut self, target: &Target, scissor: Region) {
        let whole = Region::of_size(target.size());
        let scissor = Some(scissor.within(whole)).filter(|scissor| *scissor != whole);
        self.set_scissor(scissor.map(|scissor| target.orient(scissor)));
    }

    /// May change any other state, and streams vertices of its own.
    pub(super) fn set_clip(&mut self, target: &Target, clip: &Clip) -> Result<()> {
        self.take_turn(target, clip.shape.is_some());
        if let Some(shape) = &clip.shape
            && target.stencil.borrow().as_ptr() != Rc::as_ptr(shape)
        {
            self.draw_silhouettes(target, shape)?;
        }
        self.set_stencil(clip.shape.as_ref().map(|shape| (shape.level, gl::KEEP)));
        self.set_scissor_within(target, clip.scissor);
        Ok(())
    }

    /// Leaves a shape's level wherever it and all its parents cover. Each shape raises only the
    /// pixels that are at its parent's level, so its triangles may overlap.
    fn draw_silhouettes(&mut self, target: &Target, innermost: &Rc<Silhouette>) -> Result<()> {
        target.forget_stencil();
        self.reset_ancillaries(target, innermost.scissor, Buffers::STENCIL)?;
        let hidden =
            Raster { blend: Blend::REPLACE, color_mask: ColorMask::empty(), ..Raster::default() };
        self.set_raster(&hidden, &Pass::whole(target.size()), false);
        let shapes = std::iter::successors(Some(&**innermost), |shape| shape.parent.as_deref());
        for shape in shapes.collect::<Vec<_>>().into_iter().rev() {
            self.set_viewport(target.orient(shape.viewport));
            self.set_stencil(Some((shape.level - 1, gl::INCR)));
            self.draw_plain(target, shape.mode, &shape.vertices)?;
        }
        target.stencil.replace(Rc::downgrade(innermost));
        Ok(())
    }
}
