//! The attributes of a drawing buffer: what is asked for, and what is given.

/// A property of a [`Graphics3D`](crate::gles2::Graphics3D)'s drawing buffer. Each defaults to 0.
///
/// `Width` and `Height` are given exactly. Of the others, at least what was asked for is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(alias = "PP_Graphics3DAttrib")]
#[non_exhaustive]
pub enum Attribute {
    /// Bits of red.
    RedSize,
    /// Bits of green.
    GreenSize,
    /// Bits of blue.
    BlueSize,
    /// Bits of alpha. With 0 there is no alpha channel.
    AlphaSize,
    /// Bits of depth.
    DepthSize,
    /// Bits of stencil.
    StencilSize,
    /// Samples per pixel, or 0 for no antialiasing.
    Samples,
    /// 1 for antialiasing, or 0.
    SampleBuffers,
    /// The width in pixels.
    Width,
    /// The height in pixels.
    Height,
}

impl Attribute {
    /// Every attribute.
    pub const ALL: &[Self] = &[
        Self::RedSize,
        Self::GreenSize,
        Self::BlueSize,
        Self::AlphaSize,
        Self::DepthSize,
        Self::StencilSize,
        Self::Samples,
        Self::SampleBuffers,
        Self::Width,
        Self::Height,
    ];
}

/// What a swap to a window leaves in the colour buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum SwapBehavior {
    /// The picture is gone: every buffer is cleared to its initial value.
    #[default]
    #[doc(alias = "PP_GRAPHICS3DATTRIB_BUFFER_DESTROYED")]
    Destroyed,
    /// The picture stays.
    #[doc(alias = "PP_GRAPHICS3DATTRIB_BUFFER_PRESERVED")]
    Preserved,
}

/// What a context really has, in WebGL's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(alias = "Canvas3DContextAttributes")]
#[non_exhaustive]
pub struct ContextAttributes {
    /// Whether the drawing buffer has an alpha channel.
    pub alpha: bool,
    /// Whether it has a depth buffer.
    pub depth: bool,
    /// Whether it has a stencil buffer.
    pub stencil: bool,
    /// Whether it is multisampled.
    pub antialias: bool,
    /// Whether a swap leaves the picture in it.
    pub preserve_drawing_buffer: bool,
    /// Whether the driver, too, guards against access outside buffers, and reports resets.
    pub robust: bool,
    /// Whether its colours count as already multiplied by their alpha.
    pub premultiplied_alpha: bool,
}

/// The rules that a context was built with.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conventions {
    pub webgl: bool,
    /// The calls are those of a program that expects a driver. It may do all that ES 2.0 allows and
    /// that is safe, and new storage is undefined.
    pub as_driver: bool,
    /// Whether the drawing buffer's colours are not premultiplied.
    pub straight_alpha: bool,
}

/// A value for each [`Attribute`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Attributes([u32; Attribute::ALL.len()]);

impl Attributes {
    pub fn get(&self, attribute: Attribute) -> u32 {
        self.0[attribute as usize]
    }

    pub fn with(mut self, attribute: Attribute, value: u32) -> Self {
        self.0[attribute as usize] = value;
        self
    }

    pub fn size(&self) -> (u32, u32) {
        (self.get(Attribute::Width), self.get(Attribute::Height))
    }

    pub fn with_size(self, (width, height): (u32, u32)) -> Self {
        self.with(Attribute::Width, width).with(Attribute::Height, height)
    }
}
