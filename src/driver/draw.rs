//! Draws and clears.

use std::{ffi::c_void, ptr, rc::Rc};

use mullion_winsys::Region;

use super::{
    AttributeSlot, BufferKind, Program, Sampler, Session, Stencil, Storage, Target, binding::gl,
    state::Switch,
};
use crate::{
    color::{Color, ColorMask},
    error::Result,
    math::RegionExt,
    state::{AttributeType, Blend, Buffers, CullMode, DepthState, IndexType, Mode, Winding},
};

/// A pipeline's fixed-function state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Raster {
    pub blend: Blend,
    pub blend_constant: Color,
    pub depth: DepthState,
    pub cull: CullMode,
    pub front: Winding,
    pub color_mask: ColorMask,
}

impl Default for Raster {
    fn default() -> Self {
        let (blend, blend_constant, depth, cull, front) = Default::default();
        Self { blend, blend_constant, depth, cull, front, color_mask: ColorMask::all() }
    }
}

/// A framebuffer's own state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pass {
    pub size: (u32, u32),
    pub viewport: Region,
    pub color_mask: ColorMask,
    pub dither: bool,
    pub depth_write: bool,
}

impl Pass {
    pub fn whole((width, height): (u32, u32)) -> Self {
        Self {
            size: (width, height),
            viewport: Region::new(0, 0, width, height),
            color_mask: ColorMask::all(),
            dither: true,
            depth_write: true,
        }
    }
}

/// A texture on a unit.
#[derive(Clone)]
pub(crate) struct Binding {
    pub storage: Rc<Storage>,
    pub sampler: Sampler,
}

impl PartialEq for Binding {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.storage, &other.storage) && self.sampler == other.sampler
    }
}

/// Which of a sampler's filters a draw needs. Fewer make less work for a software driver.
#[derive(Clone, Copy)]
pub(crate) enum Filters {
    AsAsked,
    /// That for enlarging.
    One,
    /// None, since every lookup is at a texel's centre.
    None,
}

/// All that a pipeline comes down to, apart from its colour.
#[derive(Clone, Copy)]
pub(crate) struct Material<'a> {
    pub program: &'a Rc<Program>,
    pub raster: Raster,
    pub bindings: &'a [Binding],
    /// The program's block of uniforms.
    pub block: &'a [u32],
    pub filters: Filters,
}

impl Material<'_> {
    /// The same picture with less work, for fragments that are all opaque.
    pub fn for_opaque_fragments(mut self) -> Self {
        if self.raster.blend == Blend::OVER {
            self.raster.blend = Blend::REPLACE;
        }
        self
    }
}

/// Where an attribute's values come from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Input<'a> {
    Array {
        buffer: u32,
        offset: usize,
        stride: usize,
        components: u8,
        kind: AttributeType,
        normalized: bool,
    },
    /// One value for all vertices, in columns.
    Constant(&'a [[f32; 4]]),
}

impl Input<'_> {
    /// What GL gives an attribute that has no data.
    pub const MISSING: Self = Input::Constant(&[[0.0, 0.0, 0.0, 1.0]]);

    pub fn floats(buffer: u32, offset: usize, stride: usize, components: u8) -> Self {
        let kind = AttributeType::F32;
        Self::Array { buffer, offset, stride, components, kind, normalized: false }
    }
}

/// The vertices that a draw visits.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Elements {
    Run { first: u32, count: u32 },
    Indexed { buffer: u32, offset: usize, kind: IndexType, count: u32 },
}

impl Elements {
    pub fn count(&self) -> u32 {
        let (Self::Run { count, .. } | Self::Indexed { count, .. }) = self;
        *count
    }

    /// Takes away its first `taken` visits, which it has.
    pub fn split_off(&mut self, taken: u32) -> Self {
        let (before, rest);
        match *self {
            Self::Run { first, count } => {
                before = Self::Run { first, count: taken };
                rest = Self::Run { first: first + taken, count: count - taken };
            }
            Self::Indexed { buffer, offset, kind, count } => {
                before = Self::Indexed { buffer, offset, kind, count: taken };
                let offset = offset + taken as usize * kind.size();
                rest = Self::Indexed { buffer, offset, kind, count: count - taken };
            }
        }
        *self = rest;
        before
    }
}

/// GL takes an offset into the bound buffer in the place of a pointer.
fn as_pointer(offset: usize) -> *const c_void {
    ptr::without_provenance(offset)
}

impl Session<'_> {
    /// Sets the viewport and the clip of the bound target.
    pub fn set_view(
        &mut self,
        target: &Target,
        pass: &Pass,
        (scissor, stencil): (Region, Stencil<'_>),
    ) -> Result<()> {
        self.set_clip(target, scissor, stencil)?;
        self.set_viewport(target.orient(pass.viewport));
        Ok(())
    }

    /// Sets all that a draw on the bound target needs, apart from its inputs.
    pub fn prepare(
        &mut self,
        target: &Target,
        pass: &Pass,
        clip: (Region, Stencil<'_>),
        material: Material<'_>,
    ) -> Result<()> {
        let depth = material.raster.depth;
        if depth.test {
            self.use_depths(target, depth.write && pass.depth_write)?;
        }
        self.set_view(target, pass, clip)?;
        self.set_raster(&material.raster, pass, target.is_mirrored_by_shaders());
        self.load_program(material.program, material.block);
        for (unit, Binding { storage, sampler }) in material.bindings.iter().enumerate() {
            let sampler = match material.filters {
                Filters::AsAsked => *sampler,
                Filters::One => Sampler { min: sampler.mag, ..*sampler },
                Filters::None => Sampler { wrap: sampler.wrap, ..Sampler::EXACT },
            };
            self.bind_for_sampling(unit, storage, sampler);
        }
        Ok(())
    }

    /// Points each of a program's attributes at its data, and switches all other arrays off.
    pub fn set_inputs<'a>(
        &mut self,
        program: &Program,
        mut input: impl FnMut(&AttributeSlot) -> Input<'a>,
    ) {
        let mut arrays = 0;
        for slot in &program.attributes {
            arrays |= self.set_input(slot.location, slot.columns, input(slot));
        }
        self.enable_arrays(arrays);
    }

    /// Returns the bit of the array to enable, if any.
    pub(super) fn set_input(&mut self, location: u32, columns: u32, input: Input<'_>) -> u32 {
        let constant = match input {
            Input::Constant(constant) => constant,
            Input::Array { .. } => &[],
        };
        for column in u32::from(constant.is_empty())..columns {
            let [x, y, z, w] = constant.get(column as usize).copied().unwrap_or_default();
            call!(self, VertexAttrib4f(location + column, x, y, z, w));
        }
        let Input::Array { buffer, offset, stride, components, kind, normalized } = input else {
            return 0;
        };
        let kind = match kind {
            AttributeType::I8 => gl::BYTE,
            AttributeType::U8 => gl::UNSIGNED_BYTE,
            AttributeType::I16 => gl::SHORT,
            AttributeType::U16 => gl::UNSIGNED_SHORT,
            AttributeType::F32 => gl::FLOAT,
        };
        self.bind_buffer(BufferKind::Vertices, buffer);
        let (size, stride, start) = (components.into(), stride as i32, as_pointer(offset));
        // SAFETY: this only records the offset. `draw` answers for what is read.
        unsafe {
            self.gl.VertexAttribPointer(location, size, kind, normalized.into(), stride, start)
        };
        1 << location
    }

    /// Draws with the state and inputs last set.
    ///
    /// # Safety
    ///
    /// Every input names a live buffer that holds each vertex visited, and the indices, if any, lie
    /// within a live buffer.
    pub unsafe fn draw(&mut self, mode: Mode, elements: Elements) {
        // `Mode` is in GL's order.
        let mode = gl::POINTS + mode as u32;
        let count = match elements {
            Elements::Run { first, count } => {
                // SAFETY: the caller vouches for the vertices.
                unsafe { self.gl.DrawArrays(mode, first as i32, count as i32) };
                count
            }
            Elements::Indexed { buffer, offset, kind, count } => {
                let kind = match kind {
                    IndexType::U8 => gl::UNSIGNED_BYTE,
                    IndexType::U16 => gl::UNSIGNED_SHORT,
                    IndexType::U32 => gl::UNSIGNED_INT,
                };
                self.bind_buffer(BufferKind::Indices, buffer);
                // SAFETY: the caller vouches for the indices and the vertices.
                unsafe { self.gl.DrawElements(mode, count as i32, kind, as_pointer(offset)) };
                count
            }
        };
        self.private.pass.has_draws = true;
        self.private.pass.unstarted = self.private.pass.unstarted.saturating_add(count);
        self.private.stats.draw_calls += 1;
        self.private.stats.vertices += u64::from(count);
    }

    /// Clears the part of the bound target that is inside `scissor`.
    pub fn clear(
        &mut self,
        target: &Target,
        pass: &Pass,
        scissor: Region,
        mut buffers: Buffers,
        color: Color,
    ) -> Result<()> {
        self.take_turn(target, false);
        buffers.set(Buffers::DEPTH, buffers.contains(Buffers::DEPTH) && pass.depth_write);
        let whole = Region::of_size(target.size());
        if buffers.contains(Buffers::DEPTH) && scissor.within(whole) == whole {
            buffers = self.note_far(target, buffers);
        }
        if buffers.is_empty() {
            return Ok(());
        }
        if buffers.contains(Buffers::STENCIL) {
            target.forget_stencil();
        }
        if buffers.contains(Buffers::COLOR) {
            self.set_color_mask(pass.color_mask);
            self.switch(Switch::Dither, pass.dither);
            call!(self, ClearColor(color.red, color.green, color.blue, color.alpha));
        } else if self.private.pass.has_draws {
            return self.reset_ancillaries(target, scissor, buffers);
        }
        self.set_scissor_within(target, scissor);
        self.clear_with_gl(buffers);
        Ok(())
    }

    pub(super) fn clear_with_gl(&mut self, buffers: Buffers) {
        if buffers.contains(Buffers::DEPTH) {
            self.set_depth_write(true);
        }
        let bit = |buffer, bit| if buffers.contains(buffer) { bit } else { 0 };
        let mask = bit(Buffers::COLOR, gl::COLOR_BUFFER_BIT)
            | bit(Buffers::DEPTH, gl::DEPTH_BUFFER_BIT)
            | bit(Buffers::STENCIL, gl::STENCIL_BUFFER_BIT);
        call!(self, Clear(mask));
    }
}
