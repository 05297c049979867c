//! Attributes: where the values of one input of the vertex shader come from.

use std::{ops::Range, rc::Rc};

use glam::Vec4;

use super::direct::Uploaded;
use crate::{
    buffer::Buffer,
    driver::{BufferKind, Input},
    error::{Error, Result, at_most},
    state::AttributeType,
};

/// The least that ES 3.1 lets a driver allow.
const MOST_STRIDE: usize = 2048;

/// Where an attribute's values lie in a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AttributeLayout {
    /// The type of each component.
    pub kind: AttributeType,
    /// From 1 to 4. Those left out are 0, and 1 for the fourth.
    pub components: u8,
    /// The byte at which the first vertex's value starts.
    pub offset: usize,
    /// The bytes from one vertex's value to the next, or 0 if nothing lies between them.
    pub stride: usize,
}

impl AttributeLayout {
    fn size(&self) -> usize {
        self.kind.size() * usize::from(self.components)
    }

    fn step(&self) -> usize {
        if self.stride == 0 { self.size() } else { self.stride }
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Values {
    Array(Buffer, AttributeLayout),
    Constant(Vec<[f32; 4]>),
}

/// One input of the vertex shader: a value for each vertex from a buffer, or one for all.
///
/// The name is one that a snippet declares, or `cogl_position_in`, `cogl_color_in`,
/// `cogl_normal_in`, `cogl_point_size_in`, or `cogl_tex_coordN_in` for the layer with index `N`.
///
/// ```
/// use mullion::{Attribute, AttributeLayout, AttributeType, Buffer, Context, Mode, Primitive};
///
/// let corners = Buffer::from_data(&Context::new()?, &[[0_i16, 1], [-1, -1], [1, -1]])?;
/// let layout = AttributeLayout { kind: AttributeType::I16, components: 2, offset: 0, stride: 0 };
/// let position = Attribute::new("cogl_position_in", &corners, layout)?;
/// let color = Attribute::constant("cogl_color_in", &[1.0, 0.0, 0.0])?;
/// let triangle = Primitive::new(Mode::Triangles, 3, [position, color]);
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "CoglAttribute")]
pub struct Attribute {
    name: Rc<str>,
    values: Values,
    normalized: bool,
}

/// The layer that an attribute of this name has the coordinates of.
pub(super) fn layer_of(name: &str) -> Option<u32> {
    name.strip_prefix("cogl_tex_coord")?.strip_suffix("_in")?.parse().ok()
}

impl Attribute {
    /// An attribute that reads a buffer.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for an unknown `cogl_` name or a wrong number of components, or
    /// [`Error::TooLarge`] for a stride above 2048.
    #[doc(alias = "cogl_attribute_new")]
    pub fn new(name: &str, buffer: &Buffer, layout: AttributeLayout) -> Result<Self> {
        if !(1..=4).contains(&layout.components) {
            let message = format!("`{name}` has {} components, not 1 to 4", layout.components);
            return Err(Error::Invalid(message));
        }
        at_most("the attribute's stride", layout.stride, MOST_STRIDE)?;
        Self::named(name, Values::Array(buffer.clone(), layout))
    }

    /// An attribute that is the same for all vertices: 1 to 4 floats.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for an unknown `cogl_` name or another number of floats.
    #[doc(alias("cogl_attribute_new_const_1f", "cogl_attribute_new_const_2fv"))]
    #[doc(alias("cogl_attribute_new_const_3fv", "cogl_attribute_new_const_4fv"))]
    pub fn constant(name: &str, value: &[f32]) -> Result<Self> {
        if !(1..=4).contains(&value.len()) {
            return Err(Error::Invalid(format!("`{name}` has {} floats, not 1 to 4", value.len())));
        }
        Self::named(name, Values::Constant(vec![completed(value.iter().copied())]))
    }

    /// A matrix attribute that is the same for all vertices: 4, 9 or 16 floats, column by column.
    ///
    /// # Errors
    ///
    /// As [`Attribute::constant`].
    #[doc(alias("cogl_attribute_new_const_2x2fv", "cogl_attribute_new_const_3x3fv"))]
    #[doc(alias = "cogl_attribute_new_const_4x4fv")]
    pub fn constant_matrix(name: &str, value: &[f32]) -> Result<Self> {
        if ![4, 9, 16].contains(&value.len()) {
            return Err(Error::Invalid(format!(
                "`{name}` has {} floats, not 4, 9 or 16",
                value.len()
            )));
        }
        let columns = value.chunks(value.len().isqrt());
        let columns = columns.map(|column| completed(column.iter().copied()));
        Self::named(name, Values::Constant(columns.collect()))
    }

    fn named(name: &str, values: Values) -> Result<Self> {
        let name = if name == "cogl_tex_coord_in" { "cogl_tex_coord0_in" } else { name };
        let normalized = matches!(name, "cogl_color_in" | "cogl_normal_in");
        let known = normalized
            || matches!(name, "cogl_position_in" | "cogl_point_size_in")
            || layer_of(name).is_some();
        if name.starts_with("cogl_") && !known {
            return Err(Error::Invalid(format!("`{name}` is no built-in attribute")));
        }
        Ok(Self { name: name.into(), values, normalized })
    }

    /// Its name in the shader.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether integers are scaled to the range 0 to 1, or -1 to 1. By default only those of
    /// `cogl_color_in` and `cogl_normal_in` are.
    #[doc(alias = "cogl_attribute_get_normalized")]
    pub fn is_normalized(&self) -> bool {
        self.normalized
    }

    /// Sets whether integers are scaled.
    #[doc(alias = "cogl_attribute_set_normalized")]
    pub fn set_normalized(&mut self, normalized: bool) {
        self.normalized = normalized;
    }

    /// The buffer that it reads, unless it is constant.
    #[doc(alias = "cogl_attribute_get_buffer")]
    #[inline]
    pub fn buffer(&self) -> Option<&Buffer> {
        match &self.values {
            Values::Array(buffer, _) => Some(buffer),
            Values::Constant(_) => None,
        }
    }

    /// Reads another buffer, with the same layout.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it is constant.
    #[doc(alias = "cogl_attribute_set_buffer")]
    pub fn set_buffer(&mut self, buffer: &Buffer) -> Result<()> {
        let Values::Array(own, _) = &mut self.values else {
            return Err(Error::Invalid(format!(
                "`{}` is constant, and reads no buffer",
                self.name
            )));
        };
        *own = buffer.clone();
        Ok(())
    }

    pub(super) fn layout(&self) -> Option<AttributeLayout> {
        match self.values {
            Values::Array(_, layout) => Some(layout),
            Values::Constant(_) => None,
        }
    }

    /// Fails unless it has a value for every vertex up to `last`.
    pub(super) fn check_reach(&self, last: u32) -> Result<()> {
        let Values::Array(buffer, layout) = &self.values else { return Ok(()) };
        let size = buffer.bytes()?.len();
        let start = layout.step().saturating_mul(last as usize).saturating_add(layout.offset);
        let needed = start.saturating_add(layout.size());
        if needed > size {
            return Err(Error::OutOfBounds(format!(
                "vertex {last} of `{}` ends at byte {needed}, but its buffer has {size}",
                self.name
            )));
        }
        Ok(())
    }

    /// What the shader would get for vertices that [are within reach](Self::check_reach).
    pub(super) fn decode(
        &self,
        vertices: impl Iterator<Item = u32>,
    ) -> Result<impl Iterator<Item = Vec4>> {
        let bytes = self.buffer().map(Buffer::bytes).transpose()?;
        Ok(vertices.map(move |vertex| match &self.values {
            Values::Constant(columns) => columns[0].into(),
            Values::Array(_, layout) => {
                let bytes = bytes.as_deref().unwrap_or_default();
                let own =
                    &bytes[layout.offset + layout.step() * vertex as usize..][..layout.size()];
                let components = own.chunks(layout.kind.size());
                completed(components.map(|bytes| self.component(layout.kind, bytes))).into()
            }
        }))
    }

    fn component(&self, kind: AttributeType, bytes: &[u8]) -> f32 {
        let (value, most) = match kind {
            AttributeType::I8 => (f32::from(bytes[0] as i8), 127.0),
            AttributeType::U8 => (f32::from(bytes[0]), 255.0),
            AttributeType::I16 => (f32::from(bytemuck::pod_read_unaligned::<i16>(bytes)), 32767.0),
            AttributeType::U16 => (f32::from(bytemuck::pod_read_unaligned::<u16>(bytes)), 65535.0),
            AttributeType::F32 => return bytemuck::pod_read_unaligned(bytes),
        };
        if self.normalized { (value / most).max(-1.0) } else { value }
    }

    /// The bytes of its buffer that vertices [within reach](Self::check_reach) are read from.
    pub(super) fn reach(&self, (first, last): (u32, u32)) -> Range<usize> {
        let Some(layout) = self.layout() else { return 0..0 };
        let [first, last] = [first, last].map(|n| layout.offset + layout.step() * n as usize);
        first..last + layout.size()
    }

    /// Adds to `buffers` the one that it names, in which the `needed` bytes are up to date.
    pub(super) fn input(&self, needed: Range<usize>, buffers: &mut Uploaded) -> Result<Input<'_>> {
        Ok(match &self.values {
            Values::Constant(columns) => Input::Constant(columns),
            &Values::Array(ref buffer, AttributeLayout { kind, components, offset, stride }) => {
                let object = buffer.upload(BufferKind::Vertices, needed)?;
                let (buffer, normalized) = (object.name, self.normalized);
                buffers.push(object);
                Input::Array { buffer, offset, stride, components, kind, normalized }
            }
        })
    }
}

fn completed(components: impl Iterator<Item = f32>) -> [f32; 4] {
    let mut vector = [0.0, 0.0, 0.0, 1.0];
    vector.iter_mut().zip(components).for_each(|(own, given)| *own = given);
    vector
}
