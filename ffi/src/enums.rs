//! Cogl's enums, and the Rust enums that they stand for.

use mullion::{
    AttributeType, Compare, Components, CullMode, FillRule, Filter, Hook, IndexType, Mode,
    PixelFormat, TextureType, UpdateHint, Winding, Wrap,
};

// Errors.
c_enum! {
    CoglSystemError "COGL_SYSTEM_ERROR_" { UNSUPPORTED = 0, NO_MEMORY = 1 }
    CoglRendererError "COGL_RENDERER_ERROR_" { XLIB_DISPLAY_OPEN = 0, BAD_CONSTRAINT = 1 }
    CoglBitmapError "COGL_BITMAP_ERROR_" { FAILED = 0, UNKNOWN_TYPE = 1, CORRUPT_IMAGE = 2 }
    CoglBlendStringError "COGL_BLEND_STRING_ERROR_" {
        PARSE_ERROR = 0, ARGUMENT_PARSE_ERROR = 1, INVALID_ERROR = 2, GPU_UNSUPPORTED_ERROR = 3,
    }
    CoglBufferError "COGL_BUFFER_ERROR_" { MAP = 0 }
    CoglTextureError "COGL_TEXTURE_ERROR_" { SIZE = 0, FORMAT = 1, BAD_PARAMETER = 2, TYPE = 3 }
    CoglTexturePixmapX11Error "COGL_TEXTURE_PIXMAP_X11_ERROR_" { X11 = 0 }
    CoglFramebufferError "COGL_FRAMEBUFFER_ERROR_" { ALLOCATE = 0 }
    CoglGLES2ContextError "COGL_GLES2_CONTEXT_ERROR_" { UNSUPPORTED = 0, DRIVER = 1 }
}

// Renderers, contexts and events.
c_enum! {
    CoglWinsysID "COGL_WINSYS_ID_" {
        ANY = 0, STUB = 1, GLX = 2, EGL_XLIB = 3, EGL_NULL = 4, EGL_GDL = 5, EGL_WAYLAND = 6,
        EGL_KMS = 7, EGL_ANDROID = 8, EGL_MIR = 9, WGL = 10, SDL = 11,
    }
    CoglRendererConstraint "COGL_RENDERER_CONSTRAINT_" {
        USES_X11 = 1, USES_XLIB = 2, USES_EGL = 4, SUPPORTS_COGL_GLES2 = 8,
    }
    CoglDriver "COGL_DRIVER_" { ANY = 0, NOP = 1, GL = 2, GL3 = 3, GLES1 = 4, GLES2 = 5, WEBGL = 6 }
    CoglFeatureID "COGL_FEATURE_ID_" {
        TEXTURE_NPOT_BASIC = 1, TEXTURE_NPOT_MIPMAP = 2, TEXTURE_NPOT_REPEAT = 3, TEXTURE_NPOT = 4,
        TEXTURE_RECTANGLE = 5, TEXTURE_3D = 6, GLSL = 7, ARBFP = 8, OFFSCREEN = 9,
        OFFSCREEN_MULTISAMPLE = 10, ONSCREEN_MULTIPLE = 11, UNSIGNED_INT_INDICES = 12,
        DEPTH_RANGE = 13, POINT_SPRITE = 14, MAP_BUFFER_FOR_READ = 15, MAP_BUFFER_FOR_WRITE = 16,
        MIRRORED_REPEAT = 17, SWAP_BUFFERS_EVENT = 18, GLES2_CONTEXT = 19, DEPTH_TEXTURE = 20,
        PRESENTATION_TIME = 21, FENCE = 22, PER_VERTEX_POINT_SIZE = 23, TEXTURE_RG = 24,
        BUFFER_AGE = 25,
    }
    CoglSubpixelOrder "COGL_SUBPIXEL_ORDER_" {
        UNKNOWN = 0, NONE = 1, HORIZONTAL_RGB = 2, HORIZONTAL_BGR = 3, VERTICAL_RGB = 4,
        VERTICAL_BGR = 5,
    }
    CoglFilterReturn "COGL_FILTER_" { CONTINUE = 0, REMOVE = 1 }
    CoglPollFDEvent "COGL_POLL_FD_EVENT_" { IN = 1, PRI = 2, OUT = 4, ERR = 8, HUP = 16, NVAL = 32 }
    CoglFrameEvent "COGL_FRAME_EVENT_" { SYNC = 1, COMPLETE = 2 }
}

// Pixels and textures.
c_enum! {
    CoglPixelFormat "COGL_PIXEL_FORMAT_" as PixelFormat {
        ANY = 0, A_8 = 0x11 => A8, RGB_565 = 0x4 => Rgb565, RGBA_4444 = 0x15 => Rgba4444,
        RGBA_5551 = 0x16 => Rgba5551, YUV = 0x7, G_8 = 0x8 => Gray8, RG_88 = 0x9 => Rg88,
        RGB_888 = 0x2 => Rgb888, BGR_888 = 0x22 => Bgr888,
        RGBA_8888 = 0x13 => Rgba8888, BGRA_8888 = 0x33 => Bgra8888,
        ARGB_8888 = 0x53 => Argb8888, ABGR_8888 = 0x73 => Abgr8888,
        RGBA_1010102 = 0x1d => Rgba1010102, BGRA_1010102 = 0x3d => Bgra1010102,
        ARGB_2101010 = 0x5d => Argb2101010, ABGR_2101010 = 0x7d => Abgr2101010,
        RGBA_8888_PRE = 0x93 => Rgba8888Pre, BGRA_8888_PRE = 0xb3 => Bgra8888Pre,
        ARGB_8888_PRE = 0xd3 => Argb8888Pre, ABGR_8888_PRE = 0xf3 => Abgr8888Pre,
        RGBA_4444_PRE = 0x95 => Rgba4444Pre, RGBA_5551_PRE = 0x96 => Rgba5551Pre,
        RGBA_1010102_PRE = 0x9d => Rgba1010102Pre, BGRA_1010102_PRE = 0xbd => Bgra1010102Pre,
        ARGB_2101010_PRE = 0xdd => Argb2101010Pre, ABGR_2101010_PRE = 0xfd => Abgr2101010Pre,
        DEPTH_16 = 0x109, DEPTH_32 = 0x103, DEPTH_24_STENCIL_8 = 0x303,
    }
    CoglTextureType "COGL_TEXTURE_" as TextureType {
        TYPE_2D = 0 => TwoD, TYPE_3D = 1 => ThreeD, TYPE_RECTANGLE = 2 => Rectangle,
    }
    CoglTextureComponents "COGL_TEXTURE_COMPONENTS_" as Components {
        A = 1 => Alpha, RG = 2 => Rg, RGB = 3 => Rgb, RGBA = 4 => Rgba, DEPTH = 5 => Depth,
    }
    CoglTexturePixmapX11ReportLevel "COGL_TEXTURE_PIXMAP_X11_DAMAGE_" {
        RAW_RECTANGLES = 0, DELTA_RECTANGLES = 1, BOUNDING_BOX = 2, NON_EMPTY = 3,
    }
}

// Buffers and geometry.
c_enum! {
    CoglBufferUpdateHint "COGL_BUFFER_UPDATE_HINT_" as UpdateHint {
        STATIC = 0 => Static, DYNAMIC = 1 => Dynamic, STREAM = 2 => Stream,
    }
    CoglBufferAccess "COGL_BUFFER_ACCESS_" { READ = 1, WRITE = 2, READ_WRITE = 3 }
    CoglBufferMapHint "COGL_BUFFER_MAP_HINT_" { DISCARD = 1, DISCARD_RANGE = 2 }
    CoglAttributeType "COGL_ATTRIBUTE_TYPE_" as AttributeType {
        BYTE = 0x1400 => I8, UNSIGNED_BYTE = 0x1401 => U8, SHORT = 0x1402 => I16,
        UNSIGNED_SHORT = 0x1403 => U16, FLOAT = 0x1406 => F32,
    }
    CoglIndicesType "COGL_INDICES_TYPE_" as IndexType {
        UNSIGNED_BYTE = 0 => U8, UNSIGNED_SHORT = 1 => U16, UNSIGNED_INT = 2 => U32,
    }
    CoglVerticesMode "COGL_VERTICES_MODE_" as Mode {
        POINTS = 0 => Points, LINES = 1 => Lines, LINE_LOOP = 2 => LineLoop,
        LINE_STRIP = 3 => LineStrip, TRIANGLES = 4 => Triangles,
        TRIANGLE_STRIP = 5 => TriangleStrip, TRIANGLE_FAN = 6 => TriangleFan,
    }
    CoglPathFillRule "COGL_PATH_FILL_RULE_" as FillRule {
        NON_ZERO = 0 => NonZero, EVEN_ODD = 1 => EvenOdd,
    }
}

// Pipelines.
c_enum! {
    CoglPipelineFilter "COGL_PIPELINE_FILTER_" as Filter {
        NEAREST = 0x2600 => Nearest, LINEAR = 0x2601 => Linear,
        NEAREST_MIPMAP_NEAREST = 0x2700 => NearestMipmapNearest,
        LINEAR_MIPMAP_NEAREST = 0x2701 => LinearMipmapNearest,
        NEAREST_MIPMAP_LINEAR = 0x2702 => NearestMipmapLinear,
        LINEAR_MIPMAP_LINEAR = 0x2703 => LinearMipmapLinear,
    }
    CoglPipelineWrapMode "COGL_PIPELINE_WRAP_MODE_" as Wrap {
        REPEAT = 0x2901 => Repeat, MIRRORED_REPEAT = 0x8370 => MirroredRepeat,
        CLAMP_TO_EDGE = 0x812f => ClampToEdge, AUTOMATIC = 0x207 => Automatic,
    }
    CoglPipelineCullFaceMode "COGL_PIPELINE_CULL_FACE_MODE_" as CullMode {
        NONE = 0 => None, FRONT = 1 => Front, BACK = 2 => Back, BOTH = 3 => Both,
    }
    CoglWinding "COGL_WINDING_" as Winding {
        CLOCKWISE = 0 => Clockwise, COUNTER_CLOCKWISE = 1 => CounterClockwise,
    }
    CoglColorMask "COGL_COLOR_MASK_" { NONE = 0, RED = 1, GREEN = 2, BLUE = 4, ALPHA = 8, ALL = 15 }
    CoglSnippetHook "COGL_SNIPPET_HOOK_" as Hook {
        VERTEX = 0 => Vertex, VERTEX_TRANSFORM = 1 => VertexTransform,
        VERTEX_GLOBALS = 2 => VertexGlobals, POINT_SIZE = 3 => PointSize,
        FRAGMENT = 2048 => Fragment, FRAGMENT_GLOBALS = 2049 => FragmentGlobals,
        TEXTURE_COORD_TRANSFORM = 4096 => TextureCoordTransform,
        LAYER_FRAGMENT = 6144 => LayerFragment, TEXTURE_LOOKUP = 6145 => TextureLookup,
    }
}

macro_rules! comparisons {
    ($($name:ident $prefix:literal),*) => {
        c_enum! {$(
            $name $prefix as Compare {
                NEVER = 0x200 => Never, LESS = 0x201 => Less, EQUAL = 0x202 => Equal,
                LEQUAL = 0x203 => LessOrEqual, GREATER = 0x204 => Greater,
                NOTEQUAL = 0x205 => NotEqual, GEQUAL = 0x206 => GreaterOrEqual,
                ALWAYS = 0x207 => Always,
            }
        )*}
    };
}

comparisons! {
    CoglPipelineAlphaFunc "COGL_PIPELINE_ALPHA_FUNC_",
    CoglDepthTestFunction "COGL_DEPTH_TEST_FUNCTION_"
}

// Framebuffers.
c_enum! {
    CoglBufferBit "COGL_BUFFER_BIT_" { COLOR = 1, DEPTH = 2, STENCIL = 4 }
    CoglReadPixelsFlags "COGL_READ_PIXELS_" { COLOR_BUFFER = 1 }
    CoglStereoMode "COGL_STEREO_" { BOTH = 0, LEFT = 1, RIGHT = 2 }
}

impl From<CoglColorMask> for mullion::ColorMask {
    fn from(mask: CoglColorMask) -> Self {
        Self::from_bits_truncate(mask.0 as u8)
    }
}

impl From<mullion::ColorMask> for CoglColorMask {
    fn from(mask: mullion::ColorMask) -> Self {
        Self(mask.bits().into())
    }
}
