//! The stock vertex types, and the trait for your own.
//!
//! `P` is a position, `T` the texture coordinates of layer 0, `C` a premultiplied colour, and each
//! digit the number of components.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};

use super::{Attribute, AttributeLayout};
use crate::{buffer::Buffer, error::Result, state::AttributeType};

/// One attribute of a [`Vertex`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    name: &'static str,
    offset: usize,
    kind: AttributeType,
    components: u8,
}

impl Field {
    /// The [attribute](Attribute) `name`, at byte `offset` of the vertex.
    pub const fn new(
        name: &'static str,
        offset: usize,
        kind: AttributeType,
        components: u8,
    ) -> Self {
        Self { name, offset, kind, components }
    }
}

/// A struct whose fields are attributes.
///
/// To derive `Pod`, depend on `bytemuck`, or name the one that Mullion exports as below.
///
/// ```
/// use std::mem::offset_of;
/// use mullion::{AttributeType::F32, Vertex, bytemuck::{Pod, Zeroable}, vertex::Field};
///
/// #[derive(Clone, Copy, Pod, Zeroable)]
/// #[bytemuck(crate = "mullion::bytemuck")]
/// #[repr(C)]
/// struct Lit {
///     position: [f32; 3],
///     normal: [f32; 3],
/// }
///
/// impl Vertex for Lit {
///     const FIELDS: &[Field] = &[
///         Field::new("cogl_position_in", offset_of!(Lit, position), F32, 3),
///         Field::new("cogl_normal_in", offset_of!(Lit, normal), F32, 3),
///     ];
/// }
/// ```
pub trait Vertex: Pod {
    /// Its attributes.
    const FIELDS: &[Field];

    /// The attributes that read a buffer of these vertices.
    ///
    /// # Errors
    ///
    /// As [`Attribute::new`].
    fn attributes(buffer: &Buffer) -> Result<Vec<Attribute>> {
        let attribute = |&Field { name, offset, kind, components }| {
            let stride = size_of::<Self>();
            Attribute::new(name, buffer, AttributeLayout { kind, components, offset, stride })
        };
        Self::FIELDS.iter().map(attribute).collect()
    }
}

macro_rules! stock_vertices {
    ($($name:ident $alias:literal { $($field:ident: [$rust:ident; $count:literal]),* })*) => {$(
        #[doc = concat!("A vertex of", $(" `", stringify!($field), "`",)* ".")]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
        #[repr(C)]
        #[doc(alias = $alias)]
        pub struct $name {
            $(
                #[doc = concat!("`", stock_vertices!(@attribute $field), "`")]
                pub $field: [$rust; $count],
            )*
        }

        impl $name {
            /// A vertex from its fields.
            pub const fn new($($field: [$rust; $count]),*) -> Self {
                Self { $($field),* }
            }
        }

        impl Vertex for $name {
            const FIELDS: &[Field] = &[$(Field::new(
                stock_vertices!(@attribute $field),
                offset_of!($name, $field),
                stock_vertices!(@type $rust),
                $count,
            )),*];
        }
    )*};
    (@attribute position) => { "cogl_position_in" };
    (@attribute tex_coord) => { "cogl_tex_coord0_in" };
    (@attribute color) => { "cogl_color_in" };
    (@type f32) => { AttributeType::F32 };
    (@type u8) => { AttributeType::U8 };
}

stock_vertices! {
    P2 "CoglVertexP2" { position: [f32; 2] }
    P3 "CoglVertexP3" { position: [f32; 3] }
    P2C4 "CoglVertexP2C4" { position: [f32; 2], color: [u8; 4] }
    P3C4 "CoglVertexP3C4" { position: [f32; 3], color: [u8; 4] }
    P2T2 "CoglVertexP2T2" { position: [f32; 2], tex_coord: [f32; 2] }
    P3T2 "CoglVertexP3T2" { position: [f32; 3], tex_coord: [f32; 2] }
    P2T2C4 "CoglVertexP2T2C4" { position: [f32; 2], tex_coord: [f32; 2], color: [u8; 4] }
    P3T2C4 "CoglVertexP3T2C4" { position: [f32; 3], tex_coord: [f32; 2], color: [u8; 4] }
}
