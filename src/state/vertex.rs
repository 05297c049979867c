//! How vertices are stored and joined.

/// How vertices are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(alias = "CoglVerticesMode")]
pub enum Mode {
    /// A point at each vertex.
    Points,
    /// A line for each pair.
    Lines,
    /// A line from each vertex to the next, and from the last to the first.
    LineLoop,
    /// A line from each vertex to the next.
    LineStrip,
    /// A triangle for each three.
    Triangles,
    /// A triangle from each vertex and the two before it.
    TriangleStrip,
    /// A triangle from each vertex, the one before it, and the first.
    TriangleFan,
}

impl Mode {
    /// The mode that draws the same, with no vertex shared between two points, lines or triangles.
    pub(crate) fn separate(self) -> Self {
        match self {
            Self::Points => Self::Points,
            Self::Lines | Self::LineLoop | Self::LineStrip => Self::Lines,
            Self::Triangles | Self::TriangleStrip | Self::TriangleFan => Self::Triangles,
        }
    }

    /// The vertices, out of `count`, that [that mode](Self::separate) has to visit.
    pub(crate) fn separated(self, count: usize) -> impl Iterator<Item = usize> {
        let visits = match self {
            Self::Points => count,
            Self::Lines => count - count % 2,
            Self::LineLoop if count > 1 => 2 * count,
            Self::LineLoop | Self::LineStrip => 2 * count.saturating_sub(1),
            Self::Triangles => count - count % 3,
            Self::TriangleStrip | Self::TriangleFan => 3 * count.saturating_sub(2),
        };
        (0..visits).map(move |visit| match (self, visit / 3, visit % 3) {
            (Self::LineLoop | Self::LineStrip, ..) => visit.div_ceil(2) % count,
            (Self::TriangleFan, _, 0) => 0,
            // Every other triangle of a strip is turned round, so that all wind the same way.
            (Self::TriangleStrip, triangle, corner @ 0..2) => triangle + (corner ^ (triangle % 2)),
            (Self::TriangleStrip | Self::TriangleFan, triangle, corner) => triangle + corner,
            _ => visit,
        })
    }
}

/// The type of an attribute's components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "CoglAttributeType")]
pub enum AttributeType {
    /// `i8`
    I8,
    /// `u8`
    U8,
    /// `i16`
    I16,
    /// `u16`
    U16,
    /// `f32`
    F32,
}

impl AttributeType {
    /// The size of one component in bytes.
    pub const fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::F32 => 4,
        }
    }
}

/// The type of indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(alias = "CoglIndicesType")]
pub enum IndexType {
    /// `u8`
    U8,
    /// `u16`
    U16,
    /// `u32`. Needs [`Feature::UnsignedIntIndices`](crate::Feature::UnsignedIntIndices).
    U32,
}

impl IndexType {
    /// The size of one index in bytes.
    pub const fn size(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 => 2,
            Self::U32 => 4,
        }
    }
}

/// How often a buffer will change, so that the driver can place it well.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[doc(alias = "CoglBufferUpdateHint")]
pub enum UpdateHint {
    /// Hardly ever.
    #[default]
    Static,
    /// Now and then.
    Dynamic,
    /// After every use or two.
    Stream,
}
