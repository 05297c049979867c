//! Geometry: attributes, indices, and the primitives that combine them.

mod attribute;
mod check;
mod direct;
mod indices;
mod pairs;
pub mod vertex;

use std::cell::RefCell;

pub use attribute::{Attribute, AttributeLayout};
pub(crate) use check::Checked;
pub use indices::{Index, Indices};
pub use vertex::Vertex;

use crate::{buffer::Buffer, context::Context, error::Result, state::Mode};

/// Vertices, and how they are joined. Clones share the buffers.
///
/// ```
/// use mullion::{Color, Context, Mode, Pbuffer, Primitive, vertex::P2};
///
/// let context = Context::new()?;
/// let corners = [P2::new([0.0, 1.0]), P2::new([-1.0, -1.0]), P2::new([1.0, -1.0])];
/// let triangle = Primitive::from_vertices(&context, Mode::Triangles, &corners)?;
/// let target = Pbuffer::new(&context, 8, 8)?;
/// target.draw_primitive(&Color::RED.into(), &triangle)?;
/// assert_eq!(target.read_bitmap()?.pixel(4, 4), Some([255, 0, 0, 255]));
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("CoglPrimitive", "cogl_primitive_copy"))]
pub struct Primitive {
    mode: Mode,
    attributes: Vec<Attribute>,
    indices: Option<Indices>,
    first: u32,
    count: u32,
    repeats: bool,
    checked: RefCell<Option<Checked>>,
}

impl Primitive {
    /// A primitive of the first `count` vertices of `attributes`.
    #[doc(alias("cogl_primitive_new", "cogl_primitive_new_with_attributes"))]
    pub fn new(mode: Mode, count: u32, attributes: impl IntoIterator<Item = Attribute>) -> Self {
        let attributes = attributes.into_iter().collect();
        Self {
            mode,
            attributes,
            indices: None,
            first: 0,
            count,
            repeats: true,
            checked: RefCell::default(),
        }
    }

    /// A primitive with a copy of `vertices`: one of the [stock types](vertex), or your own.
    ///
    /// # Errors
    ///
    /// As [`Buffer::new`] and [`Attribute::new`].
    #[doc(alias("cogl_primitive_new_p2", "cogl_primitive_new_p2c4", "cogl_primitive_new_p2t2"))]
    #[doc(alias("cogl_primitive_new_p3", "cogl_primitive_new_p3c4", "cogl_primitive_new_p3t2"))]
    #[doc(alias("cogl_primitive_new_p2t2c4", "cogl_primitive_new_p3t2c4"))]
    pub fn from_vertices<V: Vertex>(context: &Context, mode: Mode, vertices: &[V]) -> Result<Self> {
        let attributes = V::attributes(&Buffer::from_data(context, vertices)?)?;
        Ok(Self::new(mode, vertices.len() as u32, attributes))
    }

    fn edit(&mut self) -> &mut Self {
        *self.checked.get_mut() = None;
        self
    }

    /// How the vertices are joined.
    #[doc(alias = "cogl_primitive_get_mode")]
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Sets how the vertices are joined.
    #[doc(alias = "cogl_primitive_set_mode")]
    pub fn set_mode(&mut self, mode: Mode) {
        self.edit().mode = mode;
    }

    /// The first vertex drawn, or the first index if there are indices.
    #[doc(alias = "cogl_primitive_get_first_vertex")]
    pub fn first(&self) -> u32 {
        self.first
    }

    /// Sets the first vertex drawn, or the first index if there are indices.
    #[doc(alias = "cogl_primitive_set_first_vertex")]
    pub fn set_first(&mut self, first: u32) {
        self.edit().first = first;
    }

    /// How many vertices are drawn, or indices if there are any.
    #[doc(alias = "cogl_primitive_get_n_vertices")]
    pub fn count(&self) -> u32 {
        self.count
    }

    /// Sets how many vertices are drawn, or indices if there are any.
    #[doc(alias = "cogl_primitive_set_n_vertices")]
    pub fn set_count(&mut self, count: u32) {
        self.edit().count = count;
    }

    /// Whether [`Wrap::Automatic`](crate::Wrap::Automatic) repeats on it, as it does by default.
    pub fn repeats_automatically(&self) -> bool {
        self.repeats
    }

    /// Sets whether [`Wrap::Automatic`](crate::Wrap::Automatic) repeats on it, or clamps.
    pub fn set_repeats_automatically(&mut self, repeats: bool) {
        self.repeats = repeats;
    }

    /// The attributes.
    #[doc(alias = "cogl_primitive_foreach_attribute")]
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// Replaces the attributes.
    #[doc(alias = "cogl_primitive_set_attributes")]
    pub fn set_attributes(&mut self, attributes: impl IntoIterator<Item = Attribute>) {
        self.edit().attributes = attributes.into_iter().collect();
    }

    /// The indices, if the vertices are visited through some.
    #[doc(alias = "cogl_primitive_get_indices")]
    pub fn indices(&self) -> Option<&Indices> {
        self.indices.as_ref()
    }

    /// Visits the vertices through `indices`, and sets the count to all of them; or, with `None`,
    /// in order, and leaves the count.
    #[doc(alias = "cogl_primitive_set_indices")]
    pub fn set_indices(&mut self, indices: Option<Indices>) {
        self.count = indices.as_ref().map_or(self.count, Indices::count);
        self.edit().indices = indices;
    }
}
