//! `get_parameter`: from our copy of the state where we keep one, and otherwise from the driver.

use super::{calls::Context3D, state::State};
use crate::{
    driver::executor::Request,
    gles2::{
        objects::{Buffer, Framebuffer, Program, Renderbuffer, Texture, Value, VertexArray},
        types::{Checked, CompressedFormat, Format, Parameter, require},
    },
};

impl State {
    pub fn parameter(&self, name: Parameter) -> Value {
        use Parameter::*;
        let integers = || self.ask(Request::Integers(name as u32)).integers;
        let floats = || self.ask(Request::Floats(name as u32)).floats;
        let int = |value: usize| Value::Int(value as i32);
        let (identity, [front, back]) = (&self.device.caps.identity, self.raster.stencil);
        let (most, limit) = (self.limits.shaders, |value: u32| int(value as usize));
        let [api, language] = match self.conventions.webgl {
            true => ["WebGL 1.0", "WebGL GLSL ES 1.0"],
            false => ["OpenGL ES 2.0", "OpenGL ES GLSL ES 1.00"],
        };
        match name {
            ArrayBufferBinding => Value::held(&self.array_buffer, Buffer::of),
            ElementArrayBufferBinding => Value::held(&self.vertices.indices, Buffer::of),
            CurrentProgram => Value::held(&self.program, Program::of),
            FramebufferBinding => Value::held(&self.draw_framebuffer, Framebuffer::of),
            ReadFramebufferBinding => Value::held(&self.read_framebuffer, Framebuffer::of),
            RenderbufferBinding => Value::held(&self.renderbuffer, Renderbuffer::of),
            TextureBinding2D => Value::held(&self.units[self.active_unit][0], Texture::of),
            TextureBindingCubeMap => Value::held(&self.units[self.active_unit][1], Texture::of),
            VertexArrayBinding => Value::held(&self.vertex_array, VertexArray::of),

            PackAlignment => int(self.transfer.pack_alignment),
            UnpackAlignment => int(self.transfer.unpack_alignment),
            UnpackFlipY => Value::Bool(self.transfer.flip_y),
            UnpackPremultiplyAlpha => Value::Bool(self.transfer.premultiply),
            ImplementationColorReadFormat => Value::of(Format::Rgba),
            ImplementationColorReadType => {
                Value::of(self.read_surface().unwrap_or_default().read_type())
            }
            UnpackColorspaceConversion => Value::of(self.transfer.colorspace),
            BlendColor => Value::floats(&self.raster.blend_color),
            ColorClearValue => Value::floats(&self.raster.clear_color),
            CompressedTextureFormats => {
                let formats =
                    CompressedFormat::ALL.iter().filter(|one| self.enabled.has(one.extension()));
                Value::Enums(formats.map(|&one| one.into()).collect())
            }
            MaxColorAttachments | MaxDrawBuffers => limit(most.draw_buffers),
            MaxCombinedTextureImageUnits => limit(most.combined_units),
            MaxFragmentUniformVectors => limit(most.fragment_uniforms),
            MaxTextureImageUnits => limit(most.fragment_units),
            MaxVaryingVectors => limit(most.varyings),
            MaxVertexAttribs => limit(most.attributes),
            MaxVertexTextureImageUnits => limit(most.vertex_units),
            MaxVertexUniformVectors => limit(most.vertex_uniforms),
            DrawBuffer0 | DrawBuffer1 | DrawBuffer2 | DrawBuffer3 | DrawBuffer4 | DrawBuffer5
            | DrawBuffer6 | DrawBuffer7 | DrawBuffer8 | DrawBuffer9 | DrawBuffer10
            | DrawBuffer11 | DrawBuffer12 | DrawBuffer13 | DrawBuffer14 | DrawBuffer15 => {
                self.draw_buffer(name.draw_buffer().unwrap_or(0))
            }
            StencilRef => Value::Int(front.reference),
            StencilValueMask => Value::Unsigned(front.value_mask),
            StencilWritemask => Value::Unsigned(front.write_mask),
            StencilBackRef => Value::Int(back.reference),
            StencilBackValueMask => Value::Unsigned(back.value_mask),
            StencilBackWritemask => Value::Unsigned(back.write_mask),

            Vendor => Value::Text(identity.vendor.clone()),
            Renderer => Value::Text(identity.renderer.clone()),
            Version => Value::Text(format!("{api} ({})", identity.version)),
            ShadingLanguageVersion => {
                Value::Text(format!("{language} ({})", identity.glsl_version))
            }

            Blend
            | CullFace
            | DepthTest
            | DepthWritemask
            | Dither
            | PolygonOffsetFill
            | SampleAlphaToCoverage
            | SampleCoverage
            | SampleCoverageInvert
            | ScissorTest
            | StencilTest => Value::bools(&integers()[..1]),
            ColorWritemask => Value::bools(&integers()[..4]),
            ActiveTexture
            | BlendDstAlpha
            | BlendDstRgb
            | BlendEquationAlpha
            | BlendEquationRgb
            | BlendSrcAlpha
            | BlendSrcRgb
            | CullFaceMode
            | DepthFunc
            | FragmentShaderDerivativeHint
            | FrontFace
            | GenerateMipmapHint
            | StencilBackFail
            | StencilBackFunc
            | StencilBackPassDepthFail
            | StencilBackPassDepthPass
            | StencilFail
            | StencilFunc
            | StencilPassDepthFail
            | StencilPassDepthPass => Value::Enum(integers()[0] as u32),
            DepthClearValue
            | LineWidth
            | MaxTextureMaxAnisotropy
            | PolygonOffsetFactor
            | PolygonOffsetUnits
            | SampleCoverageValue => Value::floats(&floats()[..1]),
            AliasedLineWidthRange | AliasedPointSizeRange | DepthRange => {
                Value::floats(&floats()[..2])
            }
            MaxViewportDims => Value::ints(&integers()[..2]),
            ScissorBox | Viewport => Value::ints(&integers()[..4]),
            AlphaBits | BlueBits | DepthBits | GreenBits | RedBits | SampleBuffers | Samples
            | StencilBits => Value::Int(self.draw_surface().map_or(0, |_| integers()[0])),
            MaxCubeMapTextureSize
            | MaxRenderbufferSize
            | MaxSamples
            | MaxTextureSize
            | StencilClearValue
            | SubpixelBits => Value::ints(&integers()[..1]),
        }
    }
}

/// # State
impl Context3D {
    /// A piece of the state, or a limit.
    #[doc(alias = "getParameter")]
    pub fn get_parameter(&self, name: Parameter) -> Value {
        self.call("get_parameter", |state| -> Checked<Value> {
            state.need_for(name, name.extension())?;
            let count = state.limits.shaders.draw_buffers;
            let exists = name.draw_buffer().is_none_or(|index| index < count);
            require!(
                exists || !state.conventions.webgl,
                InvalidEnum,
                "{name} is not below the limit of {count}"
            );
            let is_of_reads = matches!(
                name,
                Parameter::ImplementationColorReadFormat | Parameter::ImplementationColorReadType
            );
            require!(
                !(is_of_reads && state.conventions.webgl) || state.color_source().is_ok(),
                InvalidOperation,
                "the framebuffer cannot be read"
            );
            Ok(state.parameter(name))
        })
    }
}
