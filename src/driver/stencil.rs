//! Clips: a scissor rectangle, and shapes counted in the stencil buffer.

use std::rc::Rc;

use glam::{Vec2, Vec4};
use mullion_winsys::Region;
use smallvec::SmallVec;

use super::{Input, Pass, Raster, Session, Target, binding::gl};
use crate::{
    color::ColorMask,
    error::Result,
    math::RegionExt,
    state::{Blend, Buffers, Mode},
};

/// The intersection of all the clips on a framebuffer.
#[derive(Clone, Debug)]
pub(crate) struct Clip {
    pub scissor: Region,
    pub shape: Option<Rc<Silhouette>>,
}

impl Clip {
    pub const NONE: Self =
        Self { scissor: Region::new(0, 0, i32::MAX as u32, i32::MAX as u32), shape: None };

    pub fn parts(&self) -> (Region, Stencil<'_>) {
        (self.scissor, self.shape.as_deref().map_or(Stencil::Off, Stencil::Shape))
    }
}

/// A shape in clip coordinates, inside its parent's.
#[derive(Clone, Debug)]
pub(crate) struct Silhouette {
    /// Tells it from all others of its context.
    pub serial: u64,
    pub parent: Option<Rc<Silhouette>>,
    /// One more than its parent's.
    pub level: u8,
    /// Holds all of the shape that the clips around it let through.
    pub scissor: Region,
    pub viewport: Region,
    pub mode: Mode,
    pub vertices: Vec<Vec4>,
    /// If it is known to be convex, its corners in pixels, each turn going from x towards y.
    pub outline: Vec<Vec2>,
    /// Some pixels that are wholly inside that.
    pub middle: Region,
}

impl Default for Silhouette {
    fn default() -> Self {
        let (serial, parent, level, scissor, viewport, vertices, outline, middle) =
            Default::default();
        Self {
            serial,
            parent,
            level,
            scissor,
            viewport,
            mode: Mode::Triangles,
            vertices,
            outline,
            middle,
        }
    }
}

impl Silhouette {
    /// It, and then its parents.
    pub fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |shape| shape.parent.as_deref())
    }

    /// Its mode is one of triangles.
    pub fn triangles(&self) -> impl Iterator<Item = [Vec4; 3]> {
        let mut corners = self.mode.separated(self.vertices.len()).map(|at| self.vertices[at]);
        std::iter::from_fn(move || Some([corners.next()?, corners.next()?, corners.next()?]))
    }
}

/// Which pixels of the stencil buffer let a draw through.
#[derive(Clone, Copy)]
pub(crate) enum Stencil<'a> {
    Off,
    /// Those inside it. It is put there first, within its scissor.
    Shape(&'a Silhouette),
    /// Those that have been [raised](StencilEdit::Raise) to this.
    Level(u8),
}

/// What a draw that shows nothing does to the stencil buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StencilEdit {
    Zero,
    /// Adds one to the pixels that are at this level, so its triangles may overlap.
    Raise(u8),
}

impl Session<'_> {
    pub(super) fn set_scissor_within(&mut self, target: &Target, scissor: Region) {
        let whole = Region::of_size(target.size());
        let scissor = Some(scissor.within(whole)).filter(|scissor| *scissor != whole);
        self.set_scissor(scissor.map(|scissor| target.orient(scissor)));
    }

    /// May change any other state, and streams vertices of its own.
    pub(super) fn set_clip(
        &mut self,
        target: &Target,
        scissor: Region,
        stencil: Stencil<'_>,
    ) -> Result<()> {
        self.take_turn(target, !matches!(stencil, Stencil::Off));
        let level = match stencil {
            Stencil::Off => None,
            Stencil::Level(level) => Some(level),
            Stencil::Shape(shape) => {
                if target.stencil.get() != Some(shape.serial) {
                    self.draw_silhouettes(target, shape)?;
                }
                Some(shape.level)
            }
        };
        self.set_stencil(level.map(|level| (level, gl::KEEP)));
        self.set_scissor_within(target, scissor);
        Ok(())
    }

    /// Leaves a shape's level wherever it and all its parents cover.
    fn draw_silhouettes(&mut self, target: &Target, innermost: &Silhouette) -> Result<()> {
        target.forget_stencil();
        self.reset_ancillaries(target, innermost.scissor, Buffers::STENCIL)?;
        for shape in innermost.lineage().collect::<SmallVec<[_; 8]>>().into_iter().rev() {
            self.set_edit(target, shape.viewport, StencilEdit::Raise(shape.level - 1));
            self.draw_plain(target, shape.mode, &shape.vertices)?;
        }
        target.stencil.set(Some(innermost.serial));
        Ok(())
    }

    /// Sets all that a draw needs which changes only the bound target's stencil buffer.
    pub fn prepare_stencil(
        &mut self,
        target: &Target,
        (viewport, scissor): (Region, Region),
        edit: StencilEdit,
        positions: Input<'_>,
    ) -> Result<()> {
        target.forget_stencil();
        self.set_scissor_within(target, scissor);
        self.set_edit(target, viewport, edit);
        self.prepare_plain(target, positions)
    }

    fn set_edit(&mut self, target: &Target, viewport: Region, edit: StencilEdit) {
        let hidden =
            Raster { blend: Blend::REPLACE, color_mask: ColorMask::empty(), ..Raster::default() };
        self.set_raster(&hidden, &Pass::whole(target.size()), false);
        self.set_viewport(target.orient(viewport));
        self.set_stencil(Some(match edit {
            StencilEdit::Zero => (0, gl::ZERO),
            StencilEdit::Raise(level) => (level, gl::INCR),
        }));
    }
}
