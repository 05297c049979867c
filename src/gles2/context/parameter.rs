//! `get_parameter`: from our copy of the state where we keep one, and otherwise from the driver.

use super::{calls::Context3D, state::State};
use crate::{
    driver::executor::Request,
    gles2::{
        objects::{Buffer, Framebuffer, Program, Renderbuffer, Texture, Value, VertexArray},
        types::{Checked, CompressedFormat, Extension, Format, Parameter, PixelType},
    },
};

impl Parameter {
    pub(crate) fn extension(self) -> Option<Extension> {
        match self {
            Self::FragmentShaderDerivativeHint => Some(Extension::StandardDerivatives),
            Self::MaxSamples => Some(Extension::FramebufferMultisample),
            Self::MaxTextureMaxAnisotropy => Some(Extension::TextureFilterAnisotropic),
            Self::ReadFramebufferBinding => Some(Extension::FramebufferBlit),
            Self::VertexArrayBinding => Some(Extension::VertexArrayObject),
            _ => None,
        }
    }
}

impl State {
    pub fn parameter(&self, name: Parameter) -> Value {
        use Parameter::*;
        let integers = || self.ask(Request::Integers(name as u32)).integers;
        let floats = || self.ask(Request::Floats(name as u32)).floats;
        let int = |value: usize| Value::Int(value as i32);
        let (identity, [front, back]) = (&self.device.caps.identity, self.raster.stencil);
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
            ImplementationColorReadType => Value::of(PixelType::UnsignedByte),
            CompressedTextureFormats => {
                let formats =
                    CompressedFormat::ALL.iter().filter(|one| self.enabled.has(one.extension()));
                Value::Enums(formats.map(|&one| one.into()).collect())
            }
            MaxCombinedTextureImageUnits => int(self.units.len()),
            MaxVertexAttribs => int(self.limits.attribs as usize),
            StencilRef => Value::Int(front.reference),
            StencilValueMask => Value::Unsigned(front.value_mask),
            StencilWritemask => Value::Unsigned(front.write_mask),
            StencilBackRef => Value::Int(back.reference),
            StencilBackValueMask => Value::Unsigned(back.value_mask),
            StencilBackWritemask => Value::Unsigned(back.write_mask),

            Vendor => Value::Text(identity.vendor.clone()),
            Renderer => Value::Text(identity.renderer.clone()),
            Version => Value::Text(format!("OpenGL ES 2.0 ({})", identity.version)),
            ShadingLanguageVersion => {
                Value::Text(format!("OpenGL ES GLSL ES 1.00 ({})", identity.glsl_version))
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
            BlendColor | ColorClearValue => Value::floats(&floats()[..4]),
            MaxViewportDims => Value::ints(&integers()[..2]),
            ScissorBox | Viewport => Value::ints(&integers()[..4]),
            AlphaBits | BlueBits | DepthBits | GreenBits | RedBits | SampleBuffers | Samples
            | StencilBits => Value::Int(self.draw_surface().map_or(0, |_| integers()[0])),
            MaxCubeMapTextureSize
            | MaxFragmentUniformVectors
            | MaxRenderbufferSize
            | MaxSamples
            | MaxTextureImageUnits
            | MaxTextureSize
            | MaxVaryingVectors
            | MaxVertexTextureImageUnits
            | MaxVertexUniformVectors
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
            name.extension().map_or(Ok(()), |extension| state.need_for(name, extension))?;
            Ok(state.parameter(name))
        })
    }
}
