//! Attribute, index and pixel buffers, which differ only in name.

use std::{cell::RefCell, ffi::c_void};

use mullion::{Mapping, UpdateHint};

use crate::{
    abi::{Array, Class, Domain, Failure, Handle, Obj, Ref, Result, object::Unknown},
    context::Context,
    enums::{CoglBufferAccess, CoglBufferError, CoglBufferMapHint, CoglBufferUpdateHint},
};

pub struct Buffer {
    mapping: RefCell<Option<Mapping>>,
    pub core: mullion::Buffer,
}

object!(Buffer as CoglBuffer {
    ATTRIBUTE = CoglAttributeBuffer, cogl_is_attribute_buffer, cogl_attribute_buffer_get_gtype;
    INDEX = CoglIndexBuffer, cogl_is_index_buffer, cogl_index_buffer_get_gtype;
    PIXEL = CoglPixelBuffer, cogl_is_pixel_buffer, cogl_pixel_buffer_get_gtype;
});

impl Buffer {
    pub fn wrap(class: &'static Class, core: mullion::Buffer) -> Ref<Self> {
        Ref::of_class(class, Self { core, mapping: RefCell::default() })
    }

    /// Of zeros if there is no `data`.
    pub fn create(
        class: &'static Class,
        context: &Context,
        size: usize,
        data: Option<Array<impl Sized>>,
    ) -> Result<Ref<Self>> {
        let core = match data {
            Some(data) => mullion::Buffer::from_data(&context.core, data.take_as::<u8>(size)?)?,
            None => mullion::Buffer::new(&context.core, size)?,
        };
        Ok(Self::wrap(class, core))
    }
}

entry!(
    fn cogl_is_buffer(object: Unknown) -> bool {
        object.is_a::<Buffer>()
    }

    fn cogl_attribute_buffer_new_with_size(context: &Obj<Context>, bytes: usize) -> Ref<Buffer> {
        Buffer::create(&ATTRIBUTE, context, bytes, None::<Array<u8>>)?
    }

    fn cogl_attribute_buffer_new(
        context: &Obj<Context>,
        bytes: usize,
        data: Option<Array<c_void>>,
    ) -> Ref<Buffer> {
        Buffer::create(&ATTRIBUTE, context, bytes, data)?
    }

    fn cogl_index_buffer_new(context: &Obj<Context>, bytes: usize) -> Ref<Buffer> {
        Buffer::create(&INDEX, context, bytes, None::<Array<u8>>)?
    }

    fn cogl_pixel_buffer_new(
        context: &Obj<Context>,
        size: usize,
        data: Option<Array<c_void>>,
    ) -> Ref<Buffer> {
        Buffer::create(&PIXEL, context, size, data)?
    }

    fn cogl_buffer_get_size(buffer: Handle<Buffer>) -> u32 {
        buffer.core.size() as u32
    }

    fn cogl_buffer_set_update_hint(buffer: Handle<Buffer>, hint: CoglBufferUpdateHint) {
        buffer.core.set_update_hint(hint.get().unwrap_or(UpdateHint::Static));
    }

    fn cogl_buffer_get_update_hint(buffer: Handle<Buffer>) -> CoglBufferUpdateHint {
        buffer.core.update_hint().into()
    }

    fn cogl_buffer_set_data(
        buffer: &Obj<Buffer>,
        offset: usize,
        data: Array<c_void>,
        size: usize,
    ) -> bool {
        buffer.core.set_data(offset, data.take_as::<u8>(size)?)?;
        true
    }

    /// Mapping never waits for a draw, so the hints would gain nothing.
    #[throws(Buffer)]
    fn cogl_buffer_map_range(
        buffer: &Obj<Buffer>,
        offset: usize,
        size: usize,
        access: CoglBufferAccess,
        _hints: CoglBufferMapHint,
    ) -> *mut c_void {
        let mapping = buffer.core.map_range(offset..offset.saturating_add(size));
        let failed = |error: mullion::Error| {
            Failure::new(Domain::Buffer, CoglBufferError::MAP.0, error.to_string())
        };
        let mut mapping = mapping.map_err(failed)?;
        let bytes = match access.0 & CoglBufferAccess::WRITE.0 {
            0 => mapping.as_ptr().cast_mut(),
            _ => mapping.as_mut_ptr(),
        };
        buffer.mapping.replace(Some(mapping));
        bytes.cast()
    }

    fn cogl_buffer_map(
        buffer: &Obj<Buffer>,
        access: CoglBufferAccess,
        hints: CoglBufferMapHint,
    ) -> *mut c_void {
        cogl_buffer_map_range(buffer, 0, buffer.core.size(), access, hints)?
    }

    fn cogl_buffer_unmap(buffer: Handle<Buffer>) {
        buffer.mapping.take();
    }
);
