//! Buffers.

use std::ops::Range;

use bytemuck::NoUninit;

use super::{calls::Context3D, state::State};
use crate::{
    driver::executor::{Command, Kind},
    gles2::{
        device::{Held, Slot, name_in, vacate},
        objects::{Buffer, BufferData, Value},
        types::{
            BufferParameter, BufferTarget, BufferUsage, Checked, bytes, refusal, require, zeroed,
        },
    },
};

fn check_size(size: usize) -> Checked {
    require!(size <= i32::MAX as usize, InvalidValue, "{size} bytes is over the limit of 2 GiB");
    Ok(())
}

impl State {
    fn buffer_slot(&mut self, target: BufferTarget) -> &mut Slot<BufferData> {
        match target {
            BufferTarget::Array => &mut self.array_buffer,
            BufferTarget::ElementArray => &mut self.vertices.indices,
        }
    }

    pub fn bound_buffer(&mut self, target: BufferTarget) -> Checked<Held<BufferData>> {
        let bound = self.buffer_slot(target).clone();
        bound.ok_or_else(|| refusal!(InvalidOperation, "no buffer is bound to {target}"))
    }

    fn fill_buffer(&mut self, target: BufferTarget, data: &[u8], usage: BufferUsage) -> Checked {
        check_size(data.len())?;
        let buffer = self.bound_buffer(target)?;
        let mut indices = Vec::new();
        if target == BufferTarget::ElementArray {
            indices = zeroed(data.len())?;
            indices.copy_from_slice(data);
        }
        let empty = || BufferData { target: Some(target), usage: Some(usage), ..<_>::default() };
        // If the driver fails, nothing is known of the old storage.
        buffer.data.replace(empty());
        self.allocate(Command::BufferData(target as u32, data, usage as u32))?;
        buffer.data.replace(BufferData { size: data.len(), indices, ..empty() });
        Ok(())
    }

    /// The bound buffer, and a range of bytes that it has.
    pub fn buffer_range(
        &mut self,
        target: BufferTarget,
        offset: usize,
        length: usize,
    ) -> Checked<(Held<BufferData>, Range<usize>)> {
        let buffer = self.bound_buffer(target)?;
        let (range, size) = (buffer.data.borrow().range(offset, length), buffer.data.borrow().size);
        let range = range.ok_or_else(|| {
            refusal!(InvalidValue, "{length} bytes at {offset} do not fit in a buffer of {size}")
        })?;
        Ok((buffer, range))
    }

    pub fn update_buffer(&mut self, target: BufferTarget, offset: usize, data: &[u8]) -> Checked {
        let (buffer, range) = self.buffer_range(target, offset, data.len())?;
        if target == BufferTarget::ElementArray {
            let mut buffer = buffer.data.borrow_mut();
            buffer.largest.retain(|(_, old), _| old.end <= range.start || range.end <= old.start);
            buffer.indices[range].copy_from_slice(data);
        }
        self.pass(Command::BufferSubData(target as u32, offset, data))
    }
}

/// # Buffers
impl Context3D {
    /// Makes a buffer with no storage.
    #[doc(alias = "createBuffer")]
    pub fn create_buffer(&self) -> Buffer {
        Buffer(self.create("create_buffer", Kind::Buffer, None))
    }

    /// Deletes a buffer, and unbinds it from this context and from the bound vertex array.
    #[doc(alias = "deleteBuffer")]
    pub fn delete_buffer(&self, buffer: &Buffer) {
        self.delete("delete_buffer", &buffer.0, |state| {
            for &target in BufferTarget::ALL {
                if vacate(state.buffer_slot(target), &buffer.0) {
                    state.send(Command::BindBuffer(target as u32, 0));
                }
            }
            state.vertices.forget(&buffer.0);
        });
    }

    /// Whether this is a buffer of this share group that has been bound and not deleted.
    #[doc(alias = "isBuffer")]
    pub fn is_buffer(&self, buffer: &Buffer) -> bool {
        self.is_live(&buffer.0)
    }

    /// Binds a buffer, or none. Its first target is its only one.
    #[doc(alias = "bindBuffer")]
    pub fn bind_buffer<'a>(&self, target: BufferTarget, buffer: impl Into<Option<&'a Buffer>>) {
        let buffer = buffer.into();
        self.call("bind_buffer", |state| {
            let held = state.hold(buffer.map(|buffer| &buffer.0))?;
            if let Some(held) = &held {
                let first = *held.data.borrow_mut().target.get_or_insert(target);
                require!(
                    first == target,
                    InvalidOperation,
                    "the buffer is for {first}, not {target}"
                );
            }
            state.send(Command::BindBuffer(target as u32, name_in(&held)));
            *state.buffer_slot(target) = held;
            Ok(())
        });
    }

    /// Replaces the storage of the bound buffer with a copy of `data`.
    #[doc(alias = "bufferData")]
    pub fn buffer_data<T: NoUninit>(&self, target: BufferTarget, data: &[T], usage: BufferUsage) {
        self.call("buffer_data", |state| state.fill_buffer(target, bytes(data), usage));
    }

    /// Replaces the storage of the bound buffer with `size` bytes of zero.
    #[doc(alias = "bufferData")]
    pub fn buffer_data_size(&self, target: BufferTarget, size: usize, usage: BufferUsage) {
        self.call("buffer_data_size", |state| {
            check_size(size)?;
            state.fill_buffer(target, &zeroed(size)?, usage)
        });
    }

    /// Overwrites the bound buffer from byte `offset`.
    #[doc(alias = "bufferSubData")]
    pub fn buffer_sub_data<T: NoUninit>(&self, target: BufferTarget, offset: usize, data: &[T]) {
        self.call("buffer_sub_data", |state| state.update_buffer(target, offset, bytes(data)));
    }

    /// A property of the bound buffer.
    #[doc(alias = "getBufferParameter")]
    pub fn get_buffer_parameter(&self, target: BufferTarget, name: BufferParameter) -> Value {
        self.call("get_buffer_parameter", |state| {
            let buffer = state.bound_buffer(target)?;
            let buffer = buffer.data.borrow();
            Ok(match name {
                BufferParameter::Size => Value::Int(buffer.size as i32),
                BufferParameter::Usage => {
                    Value::of(buffer.usage.unwrap_or(BufferUsage::StaticDraw))
                }
            })
        })
    }
}
