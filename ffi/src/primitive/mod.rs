//! `CoglPrimitive`, and the calls that draw attributes without one.
//!
//! The core's primitive holds copies of its attributes and indices, while C's shares them. So each
//! change to one of those is counted, and a primitive that is behind the count compares its copies.

pub mod attribute;
pub mod indices;

use std::{
    cell::{self, Cell, RefCell},
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use mullion::{Vertex, vertex};

use self::{attribute::Attribute, indices::Indices};
use crate::{
    abi::{
        Array, Obj, Ref, Result, Unowned, UserData, count, length, object::Objects, value::Bool,
    },
    buffer::{self, Buffer},
    context::Context,
    enums::CoglVerticesMode,
    framebuffer::{Framebuffer, degenerate},
    pipeline::Pipeline,
};

static EDITS: AtomicUsize = AtomicUsize::new(0);

fn note_edit() {
    EDITS.fetch_add(1, Relaxed);
}

#[derive(Clone)]
pub struct Primitive {
    core: RefCell<mullion::Primitive>,
    /// The value of [`EDITS`] when `core` was last brought up to date.
    edits: Cell<usize>,
    attributes: RefCell<Vec<Ref<Attribute>>>,
    indices: RefCell<Option<Ref<Indices>>>,
}

object!(Primitive as CoglPrimitive, cogl_is_primitive, cogl_primitive_get_gtype);

callback!(
    fn CoglPrimitiveAttributeCallback(
        primitive: Unowned<Primitive>,
        attribute: Unowned<Attribute>,
        user_data: UserData,
    ) -> Bool;
);

impl Primitive {
    pub fn new(
        mode: CoglVerticesMode,
        vertices: i32,
        attributes: Vec<Ref<Attribute>>,
    ) -> Result<Self> {
        let copies = attributes.iter().map(|it| it.core.borrow().clone());
        let mut core = mullion::Primitive::new(mode.get()?, length(vertices), copies);
        // The manual says that automatic wrapping repeats on a primitive. Cogl itself clamps.
        core.set_repeats_automatically(false);
        let (edits, attributes) = (Cell::new(EDITS.load(Relaxed)), RefCell::new(attributes));
        Ok(Self { core: RefCell::new(core), edits, attributes, indices: RefCell::default() })
    }

    #[inline]
    pub fn core(&self) -> cell::Ref<'_, mullion::Primitive> {
        if self.edits.get() != EDITS.load(Relaxed) {
            self.catch_up();
        }
        self.core.borrow()
    }

    /// Sets only what differs, so that the core keeps what it has checked.
    #[cold]
    fn catch_up(&self) {
        self.edits.set(EDITS.load(Relaxed));
        let (mut core, attributes) = (self.core.borrow_mut(), self.attributes.borrow());
        let attributes: Vec<_> = attributes.iter().map(|it| it.core.borrow().clone()).collect();
        if core.attributes() != attributes {
            core.set_attributes(attributes);
        }
        let indices = self.indices.borrow().as_ref().map(|it| it.core.borrow().clone());
        if core.indices() != indices.as_ref() {
            let count = core.count();
            core.set_indices(indices);
            core.set_count(count);
        }
    }

    #[inline]
    fn draw(&self, framebuffer: &Obj<Framebuffer>, pipeline: &Obj<Pipeline>) -> Result<()> {
        framebuffer.draw(pipeline, |core, state| core.draw_primitive(state, &self.core()))
    }
}

fn from_vertices<V: Vertex>(
    context: &Context,
    mode: CoglVerticesMode,
    vertices: i32,
    data: Option<Array<impl Sized>>,
) -> Result<Ref<Primitive>> {
    let size = size_of::<V>().saturating_mul(count(vertices)?);
    let buffer = Buffer::create(&buffer::ATTRIBUTE, context, size, data)?;
    let attributes = V::attributes(&buffer.core)?.into_iter();
    let attributes = attributes.map(|core| Attribute::wrap(core, Some(&buffer))).collect();
    Ok(Ref::new(Primitive::new(mode, vertices, attributes)?))
}

/// Each C vertex is laid out as the core's of the same name.
macro_rules! stock_vertices {
    ($($function:ident $name:ident $core:ident { $($float:ident)* $(; $($byte:ident)*)? })*) => {$(
        c_struct! { struct $name { $($float: f32,)* $($($byte: u8,)*)? } }
        const _: () = assert!(size_of::<$name>() == size_of::<vertex::$core>());
        entry!(fn $function(
            context: &Obj<Context>, mode: CoglVerticesMode, n_vertices: i32, data: Option<Array<$name>>,
        ) -> Ref<Primitive> {
            from_vertices::<vertex::$core>(context, mode, n_vertices, data)?
        });
    )*};
}

stock_vertices! {
    cogl_primitive_new_p2 CoglVertexP2 P2 { x y }
    cogl_primitive_new_p3 CoglVertexP3 P3 { x y z }
    cogl_primitive_new_p2c4 CoglVertexP2C4 P2C4 { x y; r g b a }
    cogl_primitive_new_p3c4 CoglVertexP3C4 P3C4 { x y z; r g b a }
    cogl_primitive_new_p2t2 CoglVertexP2T2 P2T2 { x y s t }
    cogl_primitive_new_p3t2 CoglVertexP3T2 P3T2 { x y z s t }
    cogl_primitive_new_p2t2c4 CoglVertexP2T2C4 P2T2C4 { x y s t; r g b a }
    cogl_primitive_new_p3t2c4 CoglVertexP3T2C4 P3T2C4 { x y z s t; r g b a }
}

type Attributes = Objects<Attribute>;

entry!(
    fn cogl_primitive_new_with_attributes(
        mode: CoglVerticesMode,
        n_vertices: i32,
        attributes: Attributes,
        n_attributes: i32,
    ) -> Ref<Primitive> {
        Ref::new(Primitive::new(mode, n_vertices, attributes.take(n_attributes)?)?)
    }

    fn cogl_primitive_copy(primitive: &Obj<Primitive>) -> Ref<Primitive> {
        Ref::new(Primitive::clone(primitive))
    }

    fn cogl_primitive_get_first_vertex(primitive: &Obj<Primitive>) -> i32 {
        primitive.core().first() as i32
    }

    /// One that is negative is beyond any buffer, which matters only to a draw.
    fn cogl_primitive_set_first_vertex(primitive: &Obj<Primitive>, first_vertex: i32) {
        primitive.core.borrow_mut().set_first(first_vertex.cast_unsigned());
    }

    fn cogl_primitive_get_n_vertices(primitive: &Obj<Primitive>) -> i32 {
        primitive.core().count() as i32
    }

    fn cogl_primitive_set_n_vertices(primitive: &Obj<Primitive>, n_vertices: i32) {
        primitive.core.borrow_mut().set_count(length(n_vertices));
    }

    fn cogl_primitive_get_mode(primitive: &Obj<Primitive>) -> CoglVerticesMode {
        primitive.core().mode().into()
    }

    fn cogl_primitive_set_mode(primitive: &Obj<Primitive>, mode: CoglVerticesMode) {
        primitive.core.borrow_mut().set_mode(mode.get()?);
    }

    fn cogl_primitive_set_attributes(
        primitive: &Obj<Primitive>,
        attributes: Attributes,
        n_attributes: i32,
    ) {
        let _old = primitive.attributes.replace(attributes.take(n_attributes)?);
        primitive.catch_up();
    }

    fn cogl_primitive_set_indices(
        primitive: &Obj<Primitive>,
        indices: Option<&Obj<Indices>>,
        n_indices: i32,
    ) {
        cogl_primitive_set_n_vertices(primitive, n_indices)?;
        let _old = primitive.indices.replace(indices.map(Obj::to_ref));
        primitive.catch_up();
    }

    fn cogl_primitive_get_indices(primitive: &Obj<Primitive>) -> Option<Unowned<Indices>> {
        primitive.indices.borrow().as_deref().map(Obj::unowned)
    }

    fn cogl_primitive_foreach_attribute(
        primitive: &Obj<Primitive>,
        callback: CoglPrimitiveAttributeCallback,
        user_data: UserData,
    ) {
        let (primitive, attributes) = (primitive.to_ref(), primitive.attributes.borrow().clone());
        for attribute in attributes {
            if callback.call(primitive.unowned(), attribute.unowned(), user_data).0 == 0 {
                break;
            }
        }
    }

    fn cogl_primitive_draw(
        primitive: &Obj<Primitive>,
        framebuffer: &Obj<Framebuffer>,
        pipeline: &Obj<Pipeline>,
    ) {
        primitive.draw(framebuffer, pipeline)?;
    }

    fn cogl_framebuffer_draw_primitive(
        framebuffer: &Obj<Framebuffer>,
        pipeline: &Obj<Pipeline>,
        primitive: &Obj<Primitive>,
    ) {
        primitive.draw(framebuffer, pipeline)?;
    }

    fn cogl_framebuffer_draw_attributes(
        framebuffer: &Obj<Framebuffer>,
        pipeline: &Obj<Pipeline>,
        mode: CoglVerticesMode,
        first_vertex: i32,
        n_vertices: i32,
        attributes: Attributes,
        n_attributes: i32,
    ) {
        cogl_framebuffer_draw_indexed_attributes(
            framebuffer,
            pipeline,
            mode,
            first_vertex,
            n_vertices,
            None,
            attributes,
            n_attributes,
        )?;
    }

    fn cogl_framebuffer_draw_indexed_attributes(
        framebuffer: &Obj<Framebuffer>,
        pipeline: &Obj<Pipeline>,
        mode: CoglVerticesMode,
        first_vertex: i32,
        n_vertices: i32,
        indices: Option<&Obj<Indices>>,
        attributes: Attributes,
        n_attributes: i32,
    ) {
        let primitive =
            cogl_primitive_new_with_attributes(mode, n_vertices, attributes, n_attributes)?;
        cogl_primitive_set_indices(&primitive, indices, n_vertices)?;
        cogl_primitive_set_first_vertex(&primitive, first_vertex)?;
        primitive.draw(framebuffer, pipeline)?;
    }

    /// The core finds the bounds itself.
    fn cogl_framebuffer_push_primitive_clip(
        framebuffer: &Obj<Framebuffer>,
        primitive: &Obj<Primitive>,
        _x1: f32,
        _y1: f32,
        _x2: f32,
        _y2: f32,
    ) {
        let core = framebuffer.core()?;
        degenerate::clipped(core, core.push_primitive_clip(&primitive.core()))?;
    }
);
