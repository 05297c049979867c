//! `CoglIndices`: numbers of vertices, in a buffer.

use std::{cell::RefCell, ffi::c_void};

use super::note_edit;
use crate::{
    abi::{Array, Obj, Ref, Result, Unowned, count},
    buffer::{self, Buffer},
    context::Context,
    enums::CoglIndicesType,
};

pub struct Indices {
    pub core: RefCell<mullion::Indices>,
    buffer: Ref<Buffer>,
}

object!(Indices as CoglIndices, cogl_is_indices, cogl_indices_get_gtype);

impl Indices {
    fn wrap(core: mullion::Indices) -> Ref<Self> {
        let buffer = Buffer::wrap(&buffer::INDEX, core.buffer().clone());
        Ref::new(Self { core: RefCell::new(core), buffer })
    }
}

/// The indices that a context lends for rectangles. They double in length as needed, and the
/// shorter ones stay, since the program may still hold them.
#[derive(Default)]
pub struct RectangleIndices(RefCell<Vec<Ref<Indices>>>);

impl RectangleIndices {
    fn get(&self, context: &mullion::Context, rectangles: u32) -> Result<Unowned<Indices>> {
        /// As many as 8-bit indices reach.
        const FEWEST: u32 = 64;
        let mut all = self.0.borrow_mut();
        if let Some(enough) = all.iter().find(|it| it.core.borrow().count() / 6 >= rectangles) {
            return Ok(enough.unowned());
        }
        let room = rectangles.max(FEWEST).next_power_of_two();
        Ok(all.push_mut(Indices::wrap(mullion::Indices::for_rectangles(context, room)?)).unowned())
    }
}

entry!(
    fn cogl_indices_new(
        context: &Obj<Context>,
        kind: CoglIndicesType,
        data: Array<c_void>,
        n_indices: i32,
    ) -> Ref<Indices> {
        let bytes = data.take_as::<u8>(kind.get()?.size().saturating_mul(count(n_indices)?))?;
        let buffer = mullion::Buffer::from_data(&context.core, bytes)?;
        Indices::wrap(mullion::Indices::from_buffer(&buffer, kind.get()?, 0)?)
    }

    fn cogl_indices_new_for_buffer(
        kind: CoglIndicesType,
        buffer: &Obj<Buffer>,
        offset: usize,
    ) -> Ref<Indices> {
        let core = mullion::Indices::from_buffer(&buffer.core, kind.get()?, offset)?;
        Ref::new(Indices { core: RefCell::new(core), buffer: buffer.to_ref() })
    }

    fn cogl_indices_get_buffer(indices: &Obj<Indices>) -> Unowned<Buffer> {
        indices.buffer.unowned()
    }

    fn cogl_indices_get_type(indices: &Obj<Indices>) -> CoglIndicesType {
        indices.core.borrow().index_type().into()
    }

    fn cogl_indices_get_offset(indices: &Obj<Indices>) -> usize {
        indices.core.borrow().offset()
    }

    fn cogl_indices_set_offset(indices: &Obj<Indices>, offset: usize) {
        let mut core = indices.core.borrow_mut();
        *core = mullion::Indices::from_buffer(core.buffer(), core.index_type(), offset)?;
        note_edit();
    }

    fn cogl_get_rectangle_indices(context: &Obj<Context>, n_rectangles: i32) -> Unowned<Indices> {
        context.rectangle_indices.get(&context.core, count(n_rectangles)?)?
    }
);
