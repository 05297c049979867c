//! The enums that only the 1.x API has, and the `GType` of every enum.

use std::ffi::{CStr, c_char};

use crate::{
    abi::{
        GType,
        error::c_string,
        glib::{self, GEnumValue},
        value::Enum,
    },
    enums::*,
};

c_enum! {
    CoglBufferTarget "COGL_" { WINDOW_BUFFER = 2, OFFSCREEN_BUFFER = 4 }
    CoglFogMode "COGL_FOG_MODE_" { LINEAR = 0, EXPONENTIAL = 1, EXPONENTIAL_SQUARED = 2 }
    CoglShaderType "COGL_SHADER_TYPE_" { VERTEX = 0, FRAGMENT = 1 }
    CoglTextureFlags "COGL_TEXTURE_" { NONE = 0, NO_AUTO_MIPMAP = 1, NO_SLICING = 2, NO_ATLAS = 4 }
    CoglFeatureFlags "COGL_FEATURE_" {
        TEXTURE_RECTANGLE = 1 << 1, TEXTURE_NPOT = 1 << 2, TEXTURE_YUV = 1 << 3,
        TEXTURE_READ_PIXELS = 1 << 4, SHADERS_GLSL = 1 << 5, OFFSCREEN = 1 << 6,
        OFFSCREEN_MULTISAMPLE = 1 << 7, OFFSCREEN_BLIT = 1 << 8, FOUR_CLIP_PLANES = 1 << 9,
        STENCIL_BUFFER = 1 << 10, VBOS = 1 << 11, PBOS = 1 << 12, UNSIGNED_INT_INDICES = 1 << 13,
        DEPTH_RANGE = 1 << 14, TEXTURE_NPOT_BASIC = 1 << 15, TEXTURE_NPOT_MIPMAP = 1 << 16,
        TEXTURE_NPOT_REPEAT = 1 << 17, POINT_SPRITE = 1 << 18, TEXTURE_3D = 1 << 19,
        SHADERS_ARBFP = 1 << 20, MAP_BUFFER_FOR_READ = 1 << 21, MAP_BUFFER_FOR_WRITE = 1 << 22,
        ONSCREEN_MULTIPLE = 1 << 23, DEPTH_TEXTURE = 1 << 24,
    }
    CoglWinsysFeature "COGL_WINSYS_FEATURE_" {
        MULTIPLE_ONSCREEN = 0, SWAP_THROTTLE = 1, VBLANK_COUNTER = 2, VBLANK_WAIT = 3,
        TEXTURE_FROM_PIXMAP = 4, SWAP_BUFFERS_EVENT = 5, SWAP_REGION = 6, SWAP_REGION_THROTTLE = 7,
        SWAP_REGION_SYNCHRONIZED = 8, BUFFER_AGE = 9, SYNC_AND_COMPLETE_EVENT = 10, N_FEATURES = 11,
    }
    CoglMaterialFilter "COGL_MATERIAL_FILTER_" {
        NEAREST = 0x2600, LINEAR = 0x2601, NEAREST_MIPMAP_NEAREST = 0x2700,
        LINEAR_MIPMAP_NEAREST = 0x2701, NEAREST_MIPMAP_LINEAR = 0x2702, LINEAR_MIPMAP_LINEAR = 0x2703,
    }
    CoglMaterialWrapMode "COGL_MATERIAL_WRAP_MODE_" {
        REPEAT = 0x2901, CLAMP_TO_EDGE = 0x812f, AUTOMATIC = 0x207,
    }
    CoglMaterialAlphaFunc "COGL_MATERIAL_ALPHA_FUNC_" {
        NEVER = 0x200, LESS = 0x201, EQUAL = 0x202, LEQUAL = 0x203, GREATER = 0x204,
        NOTEQUAL = 0x205, GEQUAL = 0x206, ALWAYS = 0x207,
    }
    CoglMaterialLayerType "COGL_MATERIAL_LAYER_TYPE_" { TEXTURE = 0 }
}

type Register = unsafe extern "C" fn(*const c_char, *const GEnumValue) -> GType;

unsafe extern "C" {
    fn g_flags_register_static(name: *const c_char, values: *const GEnumValue) -> GType;
}

const ENUM: Register = glib::g_enum_register_static;
const FLAGS: Register = g_flags_register_static;

/// Each value's nick is its name without `prefix`.
fn register<E: Enum>(register: Register, prefix: &str) -> GType {
    let keep = |text: &str| Box::leak(c_string(text).into_boxed_c_str()) as &CStr;
    let values = E::VALUES.iter().map(|&(name, value)| {
        let name = format!("{}{name}", E::PREFIX);
        let nick = name.trim_start_matches(prefix).to_lowercase().replace('_', "-");
        GEnumValue { value: value as i32, name: keep(&name).as_ptr(), nick: keep(&nick).as_ptr() }
    });
    let end = GEnumValue { value: 0, name: std::ptr::null(), nick: std::ptr::null() };
    let table = Vec::from_iter(values.chain([end])).leak();
    // SAFETY: GObject copies the name, and the table, which flags share, is never freed.
    unsafe { register(c_string(E::NAME).as_ptr(), table.as_ptr()) }
}

macro_rules! types {
    ($($function:ident = $kind:ident $enum:ident $(without $prefix:literal)?,)*) => {
        entry!($(fn $function() -> GType {
            once!(register::<$enum>($kind, [$($prefix,)? $enum::PREFIX][0]))
        })*);
    };
}

types! {
    cogl_attribute_type_get_type = ENUM CoglAttributeType,
    cogl_bitmap_error_get_type = ENUM CoglBitmapError,
    cogl_blend_string_error_get_type = ENUM CoglBlendStringError,
    cogl_buffer_bit_get_type = FLAGS CoglBufferBit,
    cogl_buffer_target_get_type = FLAGS CoglBufferTarget,
    cogl_color_mask_get_type = FLAGS CoglColorMask,
    cogl_depth_test_function_get_type = ENUM CoglDepthTestFunction,
    cogl_feature_flags_get_type = FLAGS CoglFeatureFlags,
    cogl_filter_return_get_type = ENUM CoglFilterReturn,
    cogl_fog_mode_get_type = ENUM CoglFogMode,
    cogl_indices_type_get_type = ENUM CoglIndicesType without "COGL_INDICES_TYPE_UNSIGNED_",
    cogl_material_alpha_func_get_type = ENUM CoglMaterialAlphaFunc,
    cogl_material_filter_get_type = ENUM CoglMaterialFilter,
    cogl_material_layer_type_get_type = ENUM CoglMaterialLayerType,
    cogl_material_wrap_mode_get_type = ENUM CoglMaterialWrapMode,
    cogl_pixel_format_get_type = ENUM CoglPixelFormat,
    cogl_read_pixels_flags_get_type = FLAGS CoglReadPixelsFlags,
    cogl_renderer_error_get_type = ENUM CoglRendererError,
    cogl_shader_type_get_type = ENUM CoglShaderType,
    cogl_stereo_mode_get_type = ENUM CoglStereoMode,
    cogl_system_error_get_type = ENUM CoglSystemError without "",
    cogl_texture_components_get_type = ENUM CoglTextureComponents,
    cogl_texture_error_get_type = ENUM CoglTextureError,
    cogl_texture_flags_get_type = FLAGS CoglTextureFlags,
    cogl_texture_type_get_type = ENUM CoglTextureType without "COGL_TEXTURE_TYPE_",
    cogl_vertices_mode_get_type = ENUM CoglVerticesMode,
    cogl_winding_get_type = ENUM CoglWinding,
    cogl_winsys_feature_get_type = ENUM CoglWinsysFeature,
}
