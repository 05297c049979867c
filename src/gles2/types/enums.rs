//! GL's constants, as one enum for each set that a method accepts.

use super::{
    call_error::{CallError, refusal},
    gl_enums::gl_enums,
};
use crate::driver::binding::gl;

bitflags::bitflags! {
    /// The buffers that a clear or a blit touches. The bits are GL's.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct BufferMask: u32 {
        /// `COLOR_BUFFER_BIT`
        const COLOR = gl::COLOR_BUFFER_BIT;
        /// `DEPTH_BUFFER_BIT`
        const DEPTH = gl::DEPTH_BUFFER_BIT;
        /// `STENCIL_BUFFER_BIT`
        const STENCIL = gl::STENCIL_BUFFER_BIT;
    }
}

gl_enums! {
    /// A stage that can be switched on and off.
    Capability {
        Blend = BLEND,
        CullFace = CULL_FACE,
        DepthTest = DEPTH_TEST,
        Dither = DITHER,
        PolygonOffsetFill = POLYGON_OFFSET_FILL,
        SampleAlphaToCoverage = SAMPLE_ALPHA_TO_COVERAGE,
        SampleCoverage = SAMPLE_COVERAGE,
        ScissorTest = SCISSOR_TEST,
        StencilTest = STENCIL_TEST,
    }
    /// How the weighted source and destination combine.
    BlendEquation {
        Add = FUNC_ADD,
        Subtract = FUNC_SUBTRACT,
        ReverseSubtract = FUNC_REVERSE_SUBTRACT,
        Min = MIN_EXT,
        Max = MAX_EXT,
    }
    /// The weight of the source or the destination in blending.
    BlendFactor {
        Zero = ZERO,
        One = ONE,
        SrcColor = SRC_COLOR,
        OneMinusSrcColor = ONE_MINUS_SRC_COLOR,
        DstColor = DST_COLOR,
        OneMinusDstColor = ONE_MINUS_DST_COLOR,
        SrcAlpha = SRC_ALPHA,
        OneMinusSrcAlpha = ONE_MINUS_SRC_ALPHA,
        DstAlpha = DST_ALPHA,
        OneMinusDstAlpha = ONE_MINUS_DST_ALPHA,
        ConstantColor = CONSTANT_COLOR,
        OneMinusConstantColor = ONE_MINUS_CONSTANT_COLOR,
        ConstantAlpha = CONSTANT_ALPHA,
        OneMinusConstantAlpha = ONE_MINUS_CONSTANT_ALPHA,
        SrcAlphaSaturate = SRC_ALPHA_SATURATE,
    }
    /// A depth or stencil test.
    Comparison {
        Never = NEVER,
        Less = LESS,
        Equal = EQUAL,
        LessOrEqual = LEQUAL,
        Greater = GREATER,
        NotEqual = NOTEQUAL,
        GreaterOrEqual = GEQUAL,
        Always = ALWAYS,
    }
    /// What a test's outcome does to the stencil value.
    StencilOp {
        Keep = KEEP,
        Zero = ZERO,
        Replace = REPLACE,
        Incr = INCR,
        IncrWrap = INCR_WRAP,
        Decr = DECR,
        DecrWrap = DECR_WRAP,
        Invert = INVERT,
    }
    /// A side of a triangle.
    Face {
        Front = FRONT,
        Back = BACK,
        FrontAndBack = FRONT_AND_BACK,
    }
    /// The order of a triangle's vertices on screen.
    Winding {
        Clockwise = CW,
        CounterClockwise = CCW,
    }
    /// What a hint is about.
    HintTarget {
        GenerateMipmap = GENERATE_MIPMAP_HINT,
        FragmentShaderDerivative = FRAGMENT_SHADER_DERIVATIVE_HINT_OES,
    }
    /// What a hint asks for.
    HintMode {
        Fastest = FASTEST,
        Nicest = NICEST,
        DontCare = DONT_CARE,
    }
    /// What a buffer holds.
    BufferTarget {
        Array = ARRAY_BUFFER,
        ElementArray = ELEMENT_ARRAY_BUFFER,
    }
    /// How often a buffer will change.
    BufferUsage {
        StreamDraw = STREAM_DRAW,
        StaticDraw = STATIC_DRAW,
        DynamicDraw = DYNAMIC_DRAW,
    }
    /// A property of a buffer.
    BufferParameter {
        Size = BUFFER_SIZE,
        Usage = BUFFER_USAGE,
    }
    /// How vertices form primitives.
    DrawMode {
        Points = POINTS,
        Lines = LINES,
        LineLoop = LINE_LOOP,
        LineStrip = LINE_STRIP,
        Triangles = TRIANGLES,
        TriangleStrip = TRIANGLE_STRIP,
        TriangleFan = TRIANGLE_FAN,
    }
    /// The type of an index.
    IndexType {
        UnsignedByte = UNSIGNED_BYTE,
        UnsignedShort = UNSIGNED_SHORT,
        UnsignedInt = UNSIGNED_INT,
    }
    /// The type of an attribute's components in a buffer. As in WebGL, there is no `FIXED`.
    AttribType {
        Byte = BYTE,
        UnsignedByte = UNSIGNED_BYTE,
        Short = SHORT,
        UnsignedShort = UNSIGNED_SHORT,
        Float = FLOAT,
    }
    /// A property of a vertex attribute.
    AttribParameter {
        BufferBinding = VERTEX_ATTRIB_ARRAY_BUFFER_BINDING,
        Enabled = VERTEX_ATTRIB_ARRAY_ENABLED,
        Size = VERTEX_ATTRIB_ARRAY_SIZE,
        Stride = VERTEX_ATTRIB_ARRAY_STRIDE,
        Type = VERTEX_ATTRIB_ARRAY_TYPE,
        Normalized = VERTEX_ATTRIB_ARRAY_NORMALIZED,
        Divisor = VERTEX_ATTRIB_ARRAY_DIVISOR_ANGLE,
        Current = CURRENT_VERTEX_ATTRIB,
    }
    /// A kind of texture.
    TextureTarget {
        Texture2D = TEXTURE_2D,
        CubeMap = TEXTURE_CUBE_MAP,
    }
    /// A 2D texture, or one face of a cube map.
    ImageTarget {
        Texture2D = TEXTURE_2D,
        PositiveX = TEXTURE_CUBE_MAP_POSITIVE_X,
        NegativeX = TEXTURE_CUBE_MAP_NEGATIVE_X,
        PositiveY = TEXTURE_CUBE_MAP_POSITIVE_Y,
        NegativeY = TEXTURE_CUBE_MAP_NEGATIVE_Y,
        PositiveZ = TEXTURE_CUBE_MAP_POSITIVE_Z,
        NegativeZ = TEXTURE_CUBE_MAP_NEGATIVE_Z,
    }
    /// A setting of a texture.
    TextureParameter {
        MinFilter = TEXTURE_MIN_FILTER,
        MagFilter = TEXTURE_MAG_FILTER,
        WrapS = TEXTURE_WRAP_S,
        WrapT = TEXTURE_WRAP_T,
        MaxAnisotropy = TEXTURE_MAX_ANISOTROPY_EXT,
    }
    /// How texels are sampled.
    Filter {
        Nearest = NEAREST,
        Linear = LINEAR,
        NearestMipmapNearest = NEAREST_MIPMAP_NEAREST,
        LinearMipmapNearest = LINEAR_MIPMAP_NEAREST,
        NearestMipmapLinear = NEAREST_MIPMAP_LINEAR,
        LinearMipmapLinear = LINEAR_MIPMAP_LINEAR,
    }
    /// What lies beyond a texture's edge.
    Wrap {
        Repeat = REPEAT,
        ClampToEdge = CLAMP_TO_EDGE,
        MirroredRepeat = MIRRORED_REPEAT,
    }
    /// The channels of a pixel.
    Format {
        Alpha = ALPHA,
        Luminance = LUMINANCE,
        LuminanceAlpha = LUMINANCE_ALPHA,
        Rgb = RGB,
        Rgba = RGBA,
        DepthComponent = DEPTH_COMPONENT,
        DepthStencil = DEPTH_STENCIL_OES,
        Srgb = SRGB_EXT,
        SrgbAlpha = SRGB_ALPHA_EXT,
    }
    /// How a pixel's channels are stored.
    PixelType {
        UnsignedByte = UNSIGNED_BYTE,
        UnsignedShort565 = UNSIGNED_SHORT_5_6_5,
        UnsignedShort4444 = UNSIGNED_SHORT_4_4_4_4,
        UnsignedShort5551 = UNSIGNED_SHORT_5_5_5_1,
        Float = FLOAT,
        HalfFloat = HALF_FLOAT_OES,
        UnsignedShort = UNSIGNED_SHORT,
        UnsignedInt = UNSIGNED_INT,
        UnsignedInt248 = UNSIGNED_INT_24_8_OES,
    }
    /// A block compression scheme. Each needs its extension.
    CompressedFormat {
        RgbDxt1 = COMPRESSED_RGB_S3TC_DXT1_EXT,
        RgbaDxt1 = COMPRESSED_RGBA_S3TC_DXT1_EXT,
        RgbaDxt3 = COMPRESSED_RGBA_S3TC_DXT3_EXT,
        RgbaDxt5 = COMPRESSED_RGBA_S3TC_DXT5_EXT,
        RgbEtc1 = ETC1_RGB8_OES,
    }
    /// A setting for pixel transfers.
    PixelStore {
        PackAlignment = PACK_ALIGNMENT,
        UnpackAlignment = UNPACK_ALIGNMENT,
        UnpackFlipY = UNPACK_FLIP_Y_WEBGL(0x9240),
        UnpackPremultiplyAlpha = UNPACK_PREMULTIPLY_ALPHA_WEBGL(0x9241),
        UnpackColorspaceConversion = UNPACK_COLORSPACE_CONVERSION_WEBGL(0x9243),
    }
    /// Whether a bitmap's colours are converted on their way into a texture.
    ColorspaceConversion {
        None = NONE,
        BrowserDefault = BROWSER_DEFAULT_WEBGL(0x9244),
    }
    /// Both framebuffer bindings, or with the blit extension one of them.
    FramebufferTarget {
        Framebuffer = FRAMEBUFFER,
        Read = READ_FRAMEBUFFER_ANGLE,
        Draw = DRAW_FRAMEBUFFER_ANGLE,
    }
    /// A place for an image in a framebuffer. Colours after the first come with the draw buffers.
    Attachment {
        Color0 = COLOR_ATTACHMENT0,
        Depth = DEPTH_ATTACHMENT,
        Stencil = STENCIL_ATTACHMENT,
        DepthStencil = DEPTH_STENCIL_ATTACHMENT(0x821A),
        Color1 = COLOR_ATTACHMENT1_EXT,
        Color2 = COLOR_ATTACHMENT2_EXT,
        Color3 = COLOR_ATTACHMENT3_EXT,
        Color4 = COLOR_ATTACHMENT4_EXT,
        Color5 = COLOR_ATTACHMENT5_EXT,
        Color6 = COLOR_ATTACHMENT6_EXT,
        Color7 = COLOR_ATTACHMENT7_EXT,
        Color8 = COLOR_ATTACHMENT8_EXT,
        Color9 = COLOR_ATTACHMENT9_EXT,
        Color10 = COLOR_ATTACHMENT10_EXT,
        Color11 = COLOR_ATTACHMENT11_EXT,
        Color12 = COLOR_ATTACHMENT12_EXT,
        Color13 = COLOR_ATTACHMENT13_EXT,
        Color14 = COLOR_ATTACHMENT14_EXT,
        Color15 = COLOR_ATTACHMENT15_EXT,
    }
    /// Where one output of a fragment shader goes.
    DrawBuffer {
        None = NONE,
        Back = BACK,
        Color0 = COLOR_ATTACHMENT0_EXT,
        Color1 = COLOR_ATTACHMENT1_EXT,
        Color2 = COLOR_ATTACHMENT2_EXT,
        Color3 = COLOR_ATTACHMENT3_EXT,
        Color4 = COLOR_ATTACHMENT4_EXT,
        Color5 = COLOR_ATTACHMENT5_EXT,
        Color6 = COLOR_ATTACHMENT6_EXT,
        Color7 = COLOR_ATTACHMENT7_EXT,
        Color8 = COLOR_ATTACHMENT8_EXT,
        Color9 = COLOR_ATTACHMENT9_EXT,
        Color10 = COLOR_ATTACHMENT10_EXT,
        Color11 = COLOR_ATTACHMENT11_EXT,
        Color12 = COLOR_ATTACHMENT12_EXT,
        Color13 = COLOR_ATTACHMENT13_EXT,
        Color14 = COLOR_ATTACHMENT14_EXT,
        Color15 = COLOR_ATTACHMENT15_EXT,
    }
    /// A property of an attachment.
    AttachmentParameter {
        ObjectType = FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE,
        ObjectName = FRAMEBUFFER_ATTACHMENT_OBJECT_NAME,
        TextureLevel = FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL,
        TextureCubeMapFace = FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE,
        ComponentType = FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE_EXT,
        ColorEncoding = FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING_EXT,
    }
    /// Whether a framebuffer can be used, or why not.
    FramebufferStatus {
        Complete = FRAMEBUFFER_COMPLETE,
        IncompleteAttachment = FRAMEBUFFER_INCOMPLETE_ATTACHMENT,
        MissingAttachment = FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT,
        IncompleteDimensions = FRAMEBUFFER_INCOMPLETE_DIMENSIONS,
        IncompleteMultisample = FRAMEBUFFER_INCOMPLETE_MULTISAMPLE_ANGLE,
        Unsupported = FRAMEBUFFER_UNSUPPORTED,
    }
    /// What a renderbuffer stores. `Rgb8` and `Rgba8` come with the multisample extension.
    RenderbufferFormat {
        Rgba4 = RGBA4,
        Rgb565 = RGB565,
        Rgb5A1 = RGB5_A1,
        Rgb8 = RGB8_OES,
        Rgba8 = RGBA8_OES,
        DepthComponent16 = DEPTH_COMPONENT16,
        StencilIndex8 = STENCIL_INDEX8,
        DepthStencil = DEPTH_STENCIL_OES,
        Srgb8Alpha8 = SRGB8_ALPHA8_EXT,
        Rgb16F = RGB16F_EXT,
        Rgba16F = RGBA16F_EXT,
        Rgba32F = RGBA32F_EXT(0x8814),
    }
    /// A property of a renderbuffer.
    RenderbufferParameter {
        Width = RENDERBUFFER_WIDTH,
        Height = RENDERBUFFER_HEIGHT,
        InternalFormat = RENDERBUFFER_INTERNAL_FORMAT,
        RedSize = RENDERBUFFER_RED_SIZE,
        GreenSize = RENDERBUFFER_GREEN_SIZE,
        BlueSize = RENDERBUFFER_BLUE_SIZE,
        AlphaSize = RENDERBUFFER_ALPHA_SIZE,
        DepthSize = RENDERBUFFER_DEPTH_SIZE,
        StencilSize = RENDERBUFFER_STENCIL_SIZE,
        Samples = RENDERBUFFER_SAMPLES_ANGLE,
    }
    /// A programmable stage.
    ShaderType {
        Vertex = VERTEX_SHADER,
        Fragment = FRAGMENT_SHADER,
    }
    /// A property of a shader.
    ShaderParameter {
        ShaderType = SHADER_TYPE,
        DeleteStatus = DELETE_STATUS,
        CompileStatus = COMPILE_STATUS,
    }
    /// A property of a program.
    ProgramParameter {
        DeleteStatus = DELETE_STATUS,
        LinkStatus = LINK_STATUS,
        ValidateStatus = VALIDATE_STATUS,
        AttachedShaders = ATTACHED_SHADERS,
        ActiveAttributes = ACTIVE_ATTRIBUTES,
        ActiveUniforms = ACTIVE_UNIFORMS,
    }
    /// A numeric format of the shading language.
    Precision {
        LowFloat = LOW_FLOAT,
        MediumFloat = MEDIUM_FLOAT,
        HighFloat = HIGH_FLOAT,
        LowInt = LOW_INT,
        MediumInt = MEDIUM_INT,
        HighInt = HIGH_INT,
    }
    /// The type of a uniform or an attribute.
    VariableType {
        Float = FLOAT,
        FloatVec2 = FLOAT_VEC2,
        FloatVec3 = FLOAT_VEC3,
        FloatVec4 = FLOAT_VEC4,
        Int = INT,
        IntVec2 = INT_VEC2,
        IntVec3 = INT_VEC3,
        IntVec4 = INT_VEC4,
        Bool = BOOL,
        BoolVec2 = BOOL_VEC2,
        BoolVec3 = BOOL_VEC3,
        BoolVec4 = BOOL_VEC4,
        FloatMat2 = FLOAT_MAT2,
        FloatMat3 = FLOAT_MAT3,
        FloatMat4 = FLOAT_MAT4,
        Sampler2D = SAMPLER_2D,
        SamplerCube = SAMPLER_CUBE,
    }
    /// What an occlusion query finds out.
    QueryTarget {
        AnySamplesPassed = ANY_SAMPLES_PASSED_EXT,
        AnySamplesPassedConservative = ANY_SAMPLES_PASSED_CONSERVATIVE_EXT,
    }
    /// A property of an occlusion query.
    QueryParameter {
        Result = QUERY_RESULT_EXT,
        ResultAvailable = QUERY_RESULT_AVAILABLE_EXT,
    }
}
