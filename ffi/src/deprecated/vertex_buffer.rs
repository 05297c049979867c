//! Vertex buffers: named arrays in the caller's memory, which are copied when they are submitted.

use std::{
    cell::{RefCell, RefMut},
    ffi::c_void,
    mem::ManuallyDrop,
};

use mullion::{Attribute, AttributeLayout, Buffer, Indices, Primitive};

use super::draw::with_source;
use crate::{
    abi::{Array, Chars, Handle, Ref, Result, Unowned, count, misuse},
    context,
    enums::{CoglAttributeType, CoglIndicesType, CoglVerticesMode},
};

enum Values {
    /// The caller keeps them until they are submitted.
    Lent {
        pointer: Array<c_void>,
        layout: AttributeLayout,
        normalized: bool,
    },
    Submitted(Attribute),
}

struct Entry {
    /// With any `::detail`, by which several arrays can stand for one attribute.
    name: String,
    enabled: bool,
    values: Values,
}

pub struct VertexBuffer {
    vertices: u32,
    entries: RefCell<Vec<Entry>>,
}

pub struct VertexIndices(Indices);

object!(VertexBuffer as CoglVertexBuffer, cogl_is_vertex_buffer);
object!(VertexIndices as CoglVertexBufferIndices, cogl_is_vertex_buffer_indices);
counted!(VertexBuffer: cogl_vertex_buffer_ref cogl_vertex_buffer_unref);

thread_local! {
    /// What `cogl_vertex_buffer_indices_get_for_quads` has lent, the longest last.
    static FOR_QUADS: ManuallyDrop<RefCell<Vec<Ref<VertexIndices>>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

/// The attribute's name in shaders.
fn shader_name(name: &str) -> Result<String> {
    let name = name.split_once("::").map_or(name, |(name, _detail)| name);
    Ok(match name {
        "gl_Vertex" => "cogl_position_in".to_owned(),
        "gl_Color" => "cogl_color_in".to_owned(),
        "gl_Normal" => "cogl_normal_in".to_owned(),
        _ if let Some(unit) = name.strip_prefix("gl_MultiTexCoord") => {
            format!("cogl_tex_coord{unit}_in")
        }
        _ if name.starts_with("gl_") => {
            return Err(misuse(format!("`{name}` is no built-in attribute")));
        }
        _ => name.to_owned(),
    })
}

impl VertexBuffer {
    /// The entries, and the position of the one with this name.
    fn find(&self, name: &str) -> Result<(RefMut<'_, Vec<Entry>>, usize)> {
        let entries = self.entries.borrow_mut();
        let position = entries.iter().position(|entry| entry.name == name);
        Ok((entries, position.ok_or_else(|| misuse(format!("there is no attribute `{name}`")))?))
    }

    /// Copies what is still lent, and gives the attributes that are enabled.
    fn submit(&self) -> Result<Vec<Attribute>> {
        let (context, mut enabled) = (context::default()?, Vec::new());
        for entry in self.entries.borrow_mut().iter_mut() {
            if let Values::Lent { pointer, layout, normalized } = &entry.values {
                let size = layout.kind.size() * usize::from(layout.components);
                let length = (self.vertices as usize)
                    .checked_sub(1)
                    .map_or(0, |last| last * layout.stride + size);
                let buffer = Buffer::from_data(&context.core, pointer.take_as::<u8>(length)?)?;
                let mut attribute = Attribute::new(&shader_name(&entry.name)?, &buffer, *layout)?;
                attribute.set_normalized(*normalized || attribute.is_normalized());
                entry.values = Values::Submitted(attribute);
            }
            if let (true, Values::Submitted(attribute)) = (entry.enabled, &entry.values) {
                enabled.push(attribute.clone());
            }
        }
        Ok(enabled)
    }

    fn draw(
        &self,
        mode: CoglVerticesMode,
        indices: Option<Indices>,
        first: i32,
        length: i32,
    ) -> Result<()> {
        let mut primitive = Primitive::new(mode.get()?, 0, self.submit()?);
        primitive.set_indices(indices);
        primitive.set_first(count(first)?);
        primitive.set_count(count(length)?);
        with_source(|target, source| target.draw_primitive(source, &primitive))
    }
}

entry!(
    fn cogl_vertex_buffer_new(n_vertices: u32) -> Ref<VertexBuffer> {
        Ref::new(VertexBuffer { vertices: n_vertices, entries: RefCell::default() })
    }

    fn cogl_vertex_buffer_get_n_vertices(handle: Handle<VertexBuffer>) -> u32 {
        handle.vertices
    }

    fn cogl_vertex_buffer_add(
        handle: Handle<VertexBuffer>,
        name: Chars<'_>,
        components: u8,
        kind: CoglAttributeType,
        normalized: bool,
        stride: u16,
        pointer: Array<c_void>,
    ) {
        shader_name(&name)?;
        if !(1..=4).contains(&components) {
            return Err(misuse(format!("an attribute has 1 to 4 components, not {components}")));
        }
        let kind = kind.get()?;
        let stride =
            if stride == 0 { kind.size() * usize::from(components) } else { stride.into() };
        let layout = AttributeLayout { kind, components, offset: 0, stride };
        let values = Values::Lent { pointer, layout, normalized };
        let mut entries = handle.entries.borrow_mut();
        match entries.iter_mut().find(|entry| entry.name == name) {
            Some(entry) => entry.values = values,
            None => entries.push(Entry { name: name.into_owned(), enabled: true, values }),
        }
    }

    fn cogl_vertex_buffer_delete(handle: Handle<VertexBuffer>, name: Chars<'_>) {
        let (mut entries, position) = handle.find(&name)?;
        entries.remove(position);
    }

    fn cogl_vertex_buffer_enable(handle: Handle<VertexBuffer>, name: Chars<'_>) {
        let (mut entries, position) = handle.find(&name)?;
        entries[position].enabled = true;
    }

    fn cogl_vertex_buffer_disable(handle: Handle<VertexBuffer>, name: Chars<'_>) {
        let (mut entries, position) = handle.find(&name)?;
        entries[position].enabled = false;
    }

    fn cogl_vertex_buffer_submit(handle: Handle<VertexBuffer>) {
        handle.submit()?;
    }

    fn cogl_vertex_buffer_draw(
        handle: Handle<VertexBuffer>,
        mode: CoglVerticesMode,
        first: i32,
        count: i32,
    ) {
        handle.draw(mode, None, first, count)?;
    }

    /// The range of the indices is found, not trusted.
    fn cogl_vertex_buffer_draw_elements(
        handle: Handle<VertexBuffer>,
        mode: CoglVerticesMode,
        indices: Handle<VertexIndices>,
        _min_index: i32,
        _max_index: i32,
        indices_offset: i32,
        count: i32,
    ) {
        handle.draw(mode, Some(indices.0.clone()), indices_offset, count)?;
    }

    fn cogl_vertex_buffer_indices_new(
        kind: CoglIndicesType,
        indices: Array<c_void>,
        length: i32,
    ) -> Ref<VertexIndices> {
        let kind = kind.get()?;
        let bytes: &[u8] = indices.take_as(kind.size().saturating_mul(count(length)?))?;
        let buffer = Buffer::from_data(&context::default()?.core, bytes)?;
        Ref::new(VertexIndices(Indices::from_buffer(&buffer, kind, 0)?))
    }

    fn cogl_vertex_buffer_indices_get_type(indices: Handle<VertexIndices>) -> CoglIndicesType {
        indices.0.index_type().into()
    }

    fn cogl_vertex_buffer_indices_get_for_quads(n_indices: u32) -> Unowned<VertexIndices> {
        let context = context::default()?;
        FOR_QUADS.with(|lent| -> Result<_> {
            let mut lent = lent.borrow_mut();
            let serves = |it: &&Ref<VertexIndices>| {
                it.0.count() >= n_indices && *it.0.buffer().context() == context.core
            };
            if let Some(known) = lent.iter().find(serves) {
                return Ok(known.unowned());
            }
            let quads = n_indices.div_ceil(6).next_power_of_two();
            let made = Ref::new(VertexIndices(Indices::for_rectangles(&context.core, quads)?));
            lent.push(made.clone());
            Ok(made.unowned())
        })?
    }
);
