//! Draw calls. Every check here reads our own copy of the state, never the driver's.

use smallvec::SmallVec;

use super::{calls::Context3D, state::State};
use crate::{
    driver::{binding::gl, executor::Command},
    gles2::{
        device::name_in,
        objects::{Link, bits},
        types::{
            BufferTarget, Checked, DrawMode, Extension, IndexType, Surface, TextureTarget, bytes,
            refusal, require, signed, zeroed,
        },
    },
};

/// Texture bindings that must read as opaque black during one draw.
type Blanks = SmallVec<[(usize, TextureTarget); 4]>;

/// The most vertices for which a constant attribute 0 is spelled out on desktop GL.
const MAX_EMULATED_VERTICES: u32 = 1 << 24;

impl State {
    fn draw_arrays(
        &mut self,
        mode: DrawMode,
        first: u32,
        count: u32,
        instances: Option<u32>,
    ) -> Checked {
        let (start, length) = (signed("first", first)?, signed("count", count)?);
        let command = match instances {
            None => Command::DrawArrays(mode as u32, start, length),
            Some(copies) => Command::DrawArraysInstancedANGLE(
                mode as u32,
                start,
                length,
                self.instances(copies)?,
            ),
        };
        if instances == Some(0) {
            return self.draw(command, None, instances);
        }
        require!(
            start.checked_add(length).is_some(),
            InvalidOperation,
            "{first} + {count} overflows"
        );
        self.draw(command, count.checked_sub(1).map(|last| first + last), instances)
    }

    fn draw_elements(
        &mut self,
        mode: DrawMode,
        count: u32,
        kind: IndexType,
        offset: usize,
        instances: Option<u32>,
    ) -> Checked {
        if kind == IndexType::UnsignedInt {
            self.need_for(kind, Extension::ElementIndexUint)?;
        }
        let length = signed("count", count)?;
        let command = match instances {
            None => Command::DrawElements(mode as u32, length, kind as u32, offset),
            Some(copies) => Command::DrawElementsInstancedANGLE(
                mode as u32,
                length,
                kind as u32,
                offset,
                self.instances(copies)?,
            ),
        };
        require!(
            offset.is_multiple_of(kind.size()),
            InvalidOperation,
            "offset {offset} is not aligned for {kind}"
        );
        let mut last = None;
        if count > 0 && instances != Some(0) {
            let buffer = self.bound_buffer(BufferTarget::ElementArray)?;
            let mut indices = buffer.data.borrow_mut();
            let range = indices
                .range(offset, kind.size().saturating_mul(count as usize))
                .ok_or_else(|| {
                    let size = indices.size;
                    refusal!(
                        InvalidOperation,
                        "{count} of {kind} at {offset} do not fit in {size} bytes"
                    )
                })?;
            last = Some(indices.largest_index(kind, range));
        }
        self.draw(command, last, instances)
    }

    fn instances(&self, count: u32) -> Checked<i32> {
        self.need(Extension::InstancedArrays)?;
        signed("the instance count", count)
    }

    /// Checks and runs a draw that reads vertices up to `last`, or none at all.
    #[inline]
    fn draw(&mut self, command: Command<'_>, last: Option<u32>, instances: Option<u32>) -> Checked {
        let Surface { colors: attached, floats_32, stencil, .. } = self.draw_surface()?;
        let as_driver = self.conventions.as_driver;
        if stencil.is_some() && self.raster.stencil_test && !as_driver {
            self.raster.check_stencil()?;
        }
        let link = self.current_link()?;
        let colors = self.selected_colors() & link.outputs;
        if floats_32 & colors != 0 && self.raster.blend {
            self.need(Extension::FloatBlend)?;
        }
        let needed = if as_driver { link.attribute_slots } else { u32::MAX };
        let unbacked = self.vertices.enabled & needed & !self.vertices.backed;
        require!(
            unbacked == 0,
            InvalidOperation,
            "attribute {} is enabled but has no buffer",
            unbacked.trailing_zeros()
        );
        let (blanks, borrows) = self.check_samplers(&link)?;
        let (Some(last), Some(last_instance)) = (last, instances.unwrap_or(1).checked_sub(1))
        else {
            return Ok(());
        };
        self.check_attributes(link.attribute_slots, last, last_instance, instances.is_some())?;

        let fed = self.feed(link.attribute_slots);
        let emulated = fed & 1 == 0 && self.spell_out_attribute_0(last)?;
        self.blank(&blanks, true);
        self.send_writing(command, colors, attached);
        self.blank(&blanks, false);
        if emulated {
            self.restore_attribute_0();
        }
        if borrows {
            // The core may change its texture as soon as this returns.
            self.device.submit();
        }
        Ok(())
    }

    /// WebGL 1.0, "Enabled Vertex Attributes and Range Checking".
    fn check_attributes(
        &self,
        used: u32,
        last: u32,
        last_instance: u32,
        instanced: bool,
    ) -> Checked {
        let read = used & self.vertices.enabled;
        let mut advances = read == 0 && !instanced;
        for index in bits(read) {
            let pointer = &self.vertices.pointers[index];
            advances |= pointer.divisor == 0;
            let element = last_instance.checked_div(pointer.divisor).unwrap_or(last);
            let size = pointer.buffer.as_ref().map_or(0, |buffer| buffer.data.borrow().size);
            let end = pointer.end_of(element);
            require!(
                end <= size as u64,
                InvalidOperation,
                "element {element} of attribute {index} ends at byte {end}, but its buffer has {size}"
            );
        }
        require!(advances, InvalidOperation, "at least one array in use must have a divisor of 0");
        Ok(())
    }

    /// Also says whether any of them reads a texture of the drawing core.
    fn check_samplers(&self, link: &Link) -> Checked<(Blanks, bool)> {
        let (mut blanks, mut borrows) = (Blanks::new(), false);
        for (index, sampler) in link.samplers.iter().enumerate() {
            let (unit, target) = (sampler.unit.get(), sampler.target);
            require!(
                link.samplers[..index]
                    .iter()
                    .all(|other| other.unit.get() != unit || other.target == target),
                InvalidOperation,
                "a sampler2D and a samplerCube both read texture unit {unit}"
            );
            let Some(texture) = &self.units[unit][target.index()] else { continue };
            let drawn_on = self
                .draw_framebuffer
                .as_ref()
                .is_some_and(|framebuffer| framebuffer.data.borrow().attaches(texture));
            require!(
                !drawn_on,
                InvalidOperation,
                "feedback loop: the texture on unit {unit} is also drawn on"
            );
            let data = texture.data.borrow();
            if !data.is_complete(self.enabled) {
                blanks.push((unit, target));
            } else if data.loan.is_some() {
                self.resend_sampling(unit, texture.name(), data.sampling);
                borrows = true;
            }
        }
        Ok((blanks, borrows))
    }

    /// A later GL may take a texture that ES 2 calls incomplete. Texture 0 never has an image, so
    /// with it in that texture's place every driver gives opaque black.
    fn blank(&self, blanks: &Blanks, hide: bool) {
        for &(unit, target) in blanks {
            let name = if hide { 0 } else { name_in(&self.units[unit][target.index()]) };
            self.bind_on_unit(unit, target, name);
        }
    }

    /// Desktop GL draws nothing unless attribute 0 is an array, so its constant becomes one.
    fn spell_out_attribute_0(&self, last: u32) -> Checked<bool> {
        let Some(buffer) = &self.attribute_0 else {
            return Ok(false);
        };
        require!(
            last < MAX_EMULATED_VERTICES,
            OutOfMemory,
            "vertex {last} is too far for a constant attribute 0 on desktop GL; use an array there"
        );
        let mut copies = zeroed((last as usize + 1) * 16)?;
        copies
            .chunks_exact_mut(16)
            .for_each(|copy| copy.copy_from_slice(bytes(&self.constants[0])));
        self.send(Command::BindBuffer(gl::ARRAY_BUFFER, buffer.name()));
        let stored = self.allocate(Command::BufferData(gl::ARRAY_BUFFER, &copies, gl::STREAM_DRAW));
        self.send(Command::VertexAttribPointer(0, 4, gl::FLOAT, false, 0, 0));
        self.send(Command::EnableVertexAttribArray(0));
        if self.vertices.pointers[0].divisor != 0 {
            self.send(Command::VertexAttribDivisorANGLE(0, 0));
        }
        stored.inspect_err(|_| self.restore_attribute_0()).map(|()| true)
    }

    fn restore_attribute_0(&self) {
        self.send(Command::DisableVertexAttribArray(0));
        self.resend_pointer(0);
        if let divisor @ 1.. = self.vertices.pointers[0].divisor {
            self.send(Command::VertexAttribDivisorANGLE(0, divisor));
        }
    }
}

/// # Drawing
impl Context3D {
    /// Draws `count` vertices, starting at `first`.
    #[doc(alias = "drawArrays")]
    pub fn draw_arrays(&self, mode: DrawMode, first: u32, count: u32) {
        self.call("draw_arrays", |state| state.draw_arrays(mode, first, count, None));
    }

    /// Draws the vertices that `count` indices name, from byte `offset` of the bound index buffer.
    #[doc(alias = "drawElements")]
    pub fn draw_elements(&self, mode: DrawMode, count: u32, kind: IndexType, offset: usize) {
        self.call("draw_elements", |state| state.draw_elements(mode, count, kind, offset, None));
    }

    /// Repeats [`draw_arrays`](Self::draw_arrays). Needs [`Extension::InstancedArrays`].
    #[doc(alias = "drawArraysInstancedANGLE")]
    pub fn draw_arrays_instanced(&self, mode: DrawMode, first: u32, count: u32, instances: u32) {
        self.call("draw_arrays_instanced", |state| {
            state.draw_arrays(mode, first, count, Some(instances))
        });
    }

    /// Repeats [`draw_elements`](Self::draw_elements). Needs [`Extension::InstancedArrays`].
    #[doc(alias = "drawElementsInstancedANGLE")]
    pub fn draw_elements_instanced(
        &self,
        mode: DrawMode,
        count: u32,
        kind: IndexType,
        offset: usize,
        instances: u32,
    ) {
        self.call("draw_elements_instanced", |state| {
            state.draw_elements(mode, count, kind, offset, Some(instances))
        });
    }
}
