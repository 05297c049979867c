//! The tests that triangles and fragments must pass.

/// A comparison of an incoming value with a reference, for the alpha and depth tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(alias("CoglPipelineAlphaFunc", "CoglDepthTestFunction"))]
pub enum Compare {
    /// Nothing passes.
    Never,
    /// `incoming < reference`
    Less,
    /// `incoming == reference`
    Equal,
    /// `incoming <= reference`
    LessOrEqual,
    /// `incoming > reference`
    Greater,
    /// `incoming != reference`
    NotEqual,
    /// `incoming >= reference`
    GreaterOrEqual,
    /// Everything passes.
    Always,
}

/// How a pipeline uses the depth buffer. By default it does not.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("CoglDepthState", "cogl_depth_state_init"))]
pub struct DepthState {
    /// Whether fragments are tested. Without the test, nothing is written either.
    #[doc(alias("cogl_depth_state_set_test_enabled", "cogl_depth_state_get_test_enabled"))]
    pub test: bool,
    /// How a fragment's depth must compare with the stored one.
    #[doc(alias("cogl_depth_state_set_test_function", "cogl_depth_state_get_test_function"))]
    pub function: Compare,
    /// Whether fragments that pass store their depth.
    #[doc(alias("cogl_depth_state_set_write_enabled", "cogl_depth_state_get_write_enabled"))]
    pub write: bool,
    /// The depths, from 0 to 1, that the near and far planes are given.
    #[doc(alias("cogl_depth_state_set_range", "cogl_depth_state_get_range"))]
    pub range: [f32; 2],
}

impl DepthState {
    /// Nearer fragments hide farther ones.
    pub const ENABLED: Self = Self { test: true, ..Self::DISABLED };
    /// The depth buffer is neither read nor written.
    pub const DISABLED: Self =
        Self { test: false, function: Compare::Less, write: true, range: [0.0, 1.0] };
}

impl Default for DepthState {
    fn default() -> Self {
        Self::DISABLED
    }
}

/// Which triangles are left undrawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[doc(alias = "CoglPipelineCullFaceMode")]
pub enum CullMode {
    /// None.
    #[default]
    None,
    /// Those that face the viewer.
    Front,
    /// Those that face away.
    Back,
    /// All.
    Both,
}

/// The order in which a triangle's corners appear on screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[doc(alias = "CoglWinding")]
pub enum Winding {
    /// Clockwise.
    Clockwise,
    /// Counter-clockwise.
    #[default]
    CounterClockwise,
}

bitflags::bitflags! {
    /// Some of a framebuffer's buffers.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    #[doc(alias = "CoglBufferBit")]
    pub struct Buffers: u8 {
        /// The colour buffer.
        const COLOR = 1;
        /// The depth buffer.
        const DEPTH = 2;
        /// The stencil buffer, which clips use.
        const STENCIL = 4;
    }
}
