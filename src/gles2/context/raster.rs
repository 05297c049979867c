//! The fixed stages after the vertex shader: viewport, culling, tests, blending and clears.

use super::{calls::Context3D, settings::switch, state::State};
use crate::{
    driver::executor::Command,
    gles2::types::{
        BlendEquation, BlendFactor, BufferMask, Capability, Checked, Comparison, Extension, Face,
        HintMode, HintTarget, StencilOp, Winding, require, signed,
    },
};

/// ES 2 clamps colours and depths as they are set, and later versions do not. NaN becomes 0.
fn unit(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

impl State {
    fn set_capability(&mut self, capability: Capability, on: bool) -> Checked {
        match capability {
            Capability::Blend => self.raster.blend = on,
            Capability::ScissorTest => self.raster.scissor_test = on,
            Capability::StencilTest => self.raster.stencil_test = on,
            _ => {}
        }
        self.pass(switch(capability as u32, on))
    }

    /// A colour as it is kept. Once floats can be drawn on, it is clamped only as it is used.
    fn color(&self, channels: [f32; 4]) -> [f32; 4] {
        let is_free = self.enabled.has_float_colors();
        channels.map(|it| if is_free && !it.is_nan() { it } else { unit(it) })
    }

    fn set_blend_factors(&self, factors: [BlendFactor; 4]) -> Checked {
        use BlendFactor::*;
        require!(
            factors[1] != SrcAlphaSaturate && factors[3] != SrcAlphaSaturate,
            InvalidEnum,
            "SRC_ALPHA_SATURATE can only weigh the source"
        );
        let uses = |kinds: [BlendFactor; 2]| factors[..2].iter().any(|one| kinds.contains(one));
        require!(
            self.conventions.as_driver
                || !(uses([ConstantColor, OneMinusConstantColor])
                    && uses([ConstantAlpha, OneMinusConstantAlpha])),
            InvalidOperation,
            "the constant colour and the constant alpha cannot be used together"
        );
        let [a, b, c, d] = factors.map(u32::from);
        self.pass(Command::BlendFuncSeparate(a, b, c, d))
    }
}

/// # Fixed stages
impl Context3D {
    /// Switches a stage on.
    pub fn enable(&self, capability: Capability) {
        self.call("enable", |state| state.set_capability(capability, true));
    }

    /// Switches a stage off.
    pub fn disable(&self, capability: Capability) {
        self.call("disable", |state| state.set_capability(capability, false));
    }

    /// Whether a stage is on.
    #[doc(alias = "isEnabled")]
    pub fn is_enabled(&self, capability: Capability) -> bool {
        self.call("is_enabled", |state| Ok(state.device.integer(capability as u32) != 0))
    }

    /// Maps normalised device coordinates to a rectangle, measured from the bottom left.
    pub fn viewport(&self, x: i32, y: i32, width: u32, height: u32) {
        self.call("viewport", |state| {
            state.pass(Command::Viewport(x, y, signed("width", width)?, signed("height", height)?))
        });
    }

    /// Sets the rectangle of the scissor test, measured from the bottom left.
    pub fn scissor(&self, x: i32, y: i32, width: u32, height: u32) {
        self.call("scissor", |state| {
            state.pass(Command::Scissor(x, y, signed("width", width)?, signed("height", height)?))
        });
    }

    /// Maps depth to a part of 0 to 1. `near` may not exceed `far`.
    #[doc(alias = "depthRange")]
    pub fn depth_range(&self, near: f32, far: f32) {
        self.call("depth_range", |state| {
            let is_allowed = near <= far || state.conventions.as_driver;
            require!(is_allowed, InvalidOperation, "near ({near}) must be at most far ({far})");
            state.pass(Command::DepthRangef(unit(near), unit(far)))
        });
    }

    /// Chooses the faces that culling drops.
    #[doc(alias = "cullFace")]
    pub fn cull_face(&self, face: Face) {
        self.call("cull_face", |state| state.pass(Command::CullFace(face as u32)));
    }

    /// Chooses which winding faces the front.
    #[doc(alias = "frontFace")]
    pub fn front_face(&self, winding: Winding) {
        self.call("front_face", |state| state.pass(Command::FrontFace(winding as u32)));
    }

    /// Sets the width of lines, in pixels.
    #[doc(alias = "lineWidth")]
    pub fn line_width(&self, width: f32) {
        self.call("line_width", |state| {
            require!(width > 0.0, InvalidValue, "the width is {width}, but must be positive");
            state.pass(Command::LineWidth(width))
        });
    }

    /// Offsets the depth of triangles by their slope and by a constant.
    #[doc(alias = "polygonOffset")]
    pub fn polygon_offset(&self, factor: f32, units: f32) {
        self.call("polygon_offset", |state| state.pass(Command::PolygonOffset(factor, units)));
    }

    /// Sets the share of a pixel's samples that a fragment may cover.
    #[doc(alias = "sampleCoverage")]
    pub fn sample_coverage(&self, value: f32, invert: bool) {
        self.call("sample_coverage", |state| {
            state.pass(Command::SampleCoverage(unit(value), invert))
        });
    }

    /// Trades quality for speed, if the driver cares to.
    pub fn hint(&self, target: HintTarget, mode: HintMode) {
        self.call("hint", |state| {
            if target == HintTarget::FragmentShaderDerivative {
                state.need_for(target, Extension::StandardDerivatives)?;
            }
            state.pass(Command::Hint(target as u32, mode as u32))
        });
    }

    /// Sets the depth test.
    #[doc(alias = "depthFunc")]
    pub fn depth_func(&self, comparison: Comparison) {
        self.call("depth_func", |state| state.pass(Command::DepthFunc(comparison as u32)));
    }

    /// Sets the stencil test of both faces.
    #[doc(alias = "stencilFunc")]
    pub fn stencil_func(&self, comparison: Comparison, reference: i32, mask: u32) {
        self.stencil_func_separate(Face::FrontAndBack, comparison, reference, mask);
    }

    /// Sets the stencil test of a face. At a draw, both faces must agree in reference and mask.
    #[doc(alias = "stencilFuncSeparate")]
    pub fn stencil_func_separate(
        &self,
        face: Face,
        comparison: Comparison,
        reference: i32,
        mask: u32,
    ) {
        self.call("stencil_func_separate", |state| {
            for face in state.raster.faces(face) {
                (face.reference, face.value_mask) = (reference, mask);
            }
            state.pass(Command::StencilFuncSeparate(
                face as u32,
                comparison as u32,
                reference,
                mask,
            ))
        });
    }

    /// Sets what happens to the stencil value of both faces when the stencil test fails, when the
    /// depth test fails, and when both pass.
    #[doc(alias = "stencilOp")]
    pub fn stencil_op(&self, fail: StencilOp, depth_fail: StencilOp, pass: StencilOp) {
        self.stencil_op_separate(Face::FrontAndBack, fail, depth_fail, pass);
    }

    /// [`stencil_op`](Self::stencil_op) for one face.
    #[doc(alias = "stencilOpSeparate")]
    pub fn stencil_op_separate(
        &self,
        face: Face,
        fail: StencilOp,
        depth_fail: StencilOp,
        pass: StencilOp,
    ) {
        let command =
            Command::StencilOpSeparate(face as u32, fail as u32, depth_fail as u32, pass as u32);
        self.call("stencil_op_separate", |state| state.pass(command));
    }

    /// Sets the colour that the constant blend factors use.
    #[doc(alias = "blendColor")]
    pub fn blend_color(&self, red: f32, green: f32, blue: f32, alpha: f32) {
        self.call("blend_color", |state| {
            let color @ [red, green, blue, alpha] = state.color([red, green, blue, alpha]);
            state.raster.blend_color = color;
            state.pass(Command::BlendColor(red, green, blue, alpha))
        });
    }

    /// Sets the blend equation of all channels.
    #[doc(alias = "blendEquation")]
    pub fn blend_equation(&self, equation: BlendEquation) {
        self.blend_equation_separate(equation, equation);
    }

    /// Sets the blend equations of colour and of alpha.
    #[doc(alias = "blendEquationSeparate")]
    pub fn blend_equation_separate(&self, rgb: BlendEquation, alpha: BlendEquation) {
        self.call("blend_equation_separate", |state| {
            for equation in [rgb, alpha] {
                if matches!(equation, BlendEquation::Min | BlendEquation::Max) {
                    state.need_for(equation, Extension::BlendMinMax)?;
                }
            }
            state.pass(Command::BlendEquationSeparate(rgb as u32, alpha as u32))
        });
    }

    /// Sets the blend factors of all channels.
    #[doc(alias = "blendFunc")]
    pub fn blend_func(&self, src: BlendFactor, dst: BlendFactor) {
        self.call("blend_func", |state| state.set_blend_factors([src, dst, src, dst]));
    }

    /// Sets the blend factors of colour and of alpha.
    #[doc(alias = "blendFuncSeparate")]
    pub fn blend_func_separate(
        &self,
        src_rgb: BlendFactor,
        dst_rgb: BlendFactor,
        src_alpha: BlendFactor,
        dst_alpha: BlendFactor,
    ) {
        let factors = [src_rgb, dst_rgb, src_alpha, dst_alpha];
        self.call("blend_func_separate", |state| state.set_blend_factors(factors));
    }

    /// Chooses the colour channels that draws and clears write.
    #[doc(alias = "colorMask")]
    pub fn color_mask(&self, red: bool, green: bool, blue: bool, alpha: bool) {
        self.call("color_mask", |state| {
            state.raster.color_mask = [red, green, blue, alpha];
            state.pass(Command::ColorMask(red, green, blue, alpha))
        });
    }

    /// Chooses whether draws and clears write depth.
    #[doc(alias = "depthMask")]
    pub fn depth_mask(&self, write: bool) {
        self.call("depth_mask", |state| {
            state.raster.depth_mask = write;
            state.pass(Command::DepthMask(write))
        });
    }

    /// Chooses the stencil bits that draws and clears write.
    #[doc(alias = "stencilMask")]
    pub fn stencil_mask(&self, mask: u32) {
        self.stencil_mask_separate(Face::FrontAndBack, mask);
    }

    /// [`stencil_mask`](Self::stencil_mask) for one face. At a draw, both faces must agree.
    #[doc(alias = "stencilMaskSeparate")]
    pub fn stencil_mask_separate(&self, face: Face, mask: u32) {
        self.call("stencil_mask_separate", |state| {
            state.raster.faces(face).iter_mut().for_each(|face| face.write_mask = mask);
            state.pass(Command::StencilMaskSeparate(face as u32, mask))
        });
    }

    /// Sets the colour that a clear writes.
    #[doc(alias = "clearColor")]
    pub fn clear_color(&self, red: f32, green: f32, blue: f32, alpha: f32) {
        self.call("clear_color", |state| {
            let color @ [red, green, blue, alpha] = state.color([red, green, blue, alpha]);
            state.raster.clear_color = color;
            state.pass(Command::ClearColor(red, green, blue, alpha))
        });
    }

    /// Sets the depth that a clear writes.
    #[doc(alias = "clearDepth")]
    pub fn clear_depth(&self, depth: f32) {
        self.call("clear_depth", |state| {
            state.raster.clear_depth = unit(depth);
            state.pass(Command::ClearDepthf(unit(depth)))
        });
    }

    /// Sets the stencil value that a clear writes.
    #[doc(alias = "clearStencil")]
    pub fn clear_stencil(&self, value: i32) {
        self.call("clear_stencil", |state| {
            state.raster.clear_stencil = value;
            state.pass(Command::ClearStencil(value))
        });
    }

    /// Fills buffers of the framebuffer with their clear values.
    pub fn clear(&self, mask: BufferMask) {
        self.call("clear", |state| {
            mask.check()?;
            let attached = state.draw_surface()?.colors;
            state.send_writing(Command::Clear(mask.bits()), state.selected_colors(), attached);
            Ok(())
        });
    }
}

impl BufferMask {
    pub(crate) fn check(self) -> Checked {
        let unknown = self.difference(Self::all()).bits();
        require!(unknown == 0, InvalidValue, "the mask has unknown bits {unknown:#x}");
        Ok(())
    }
}
