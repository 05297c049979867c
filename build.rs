//! Generates the GL binding: ES 2.0 and the extensions in use, as a struct of function pointers.

use std::{env, error::Error, fs, path::PathBuf};

use gl_generator::{Api, Fallbacks, Profile, Registry, StructGenerator};

/// One spelling of each optional function and constant. `driver::binding` loads each function
/// under whichever name the driver really offers.
const EXTENSIONS: &[&str] = &[
    "GL_ANGLE_framebuffer_blit",
    "GL_ANGLE_framebuffer_multisample",
    "GL_ANGLE_instanced_arrays",
    "GL_APPLE_sync",
    "GL_EXT_blend_minmax",
    "GL_EXT_clip_control",
    "GL_EXT_color_buffer_half_float",
    "GL_EXT_discard_framebuffer",
    "GL_EXT_draw_buffers",
    "GL_EXT_map_buffer_range",
    "GL_EXT_multisampled_render_to_texture",
    "GL_EXT_occlusion_query_boolean",
    "GL_EXT_sRGB",
    "GL_EXT_texture_compression_s3tc",
    "GL_EXT_texture_filter_anisotropic",
    "GL_EXT_texture_rg",
    "GL_EXT_unpack_subimage",
    "GL_MESA_framebuffer_flip_y",
    "GL_NV_pixel_buffer_object",
    "GL_OES_compressed_ETC1_RGB8_texture",
    "GL_OES_depth24",
    "GL_OES_depth_texture",
    "GL_OES_mapbuffer",
    "GL_OES_packed_depth_stencil",
    "GL_OES_rgb8_rgba8",
    "GL_OES_standard_derivatives",
    "GL_OES_texture_3D",
    "GL_OES_texture_half_float",
    "GL_OES_vertex_array_object",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let mut code = Vec::new();
    Registry::new(Api::Gles2, (2, 0), Profile::Core, Fallbacks::None, EXTENSIONS)
        .write_bindings(StructGenerator, &mut code)?;
    // The generator's example is not one that can be run as a doctest.
    fs::write(folder.join("gl.rs"), String::from_utf8(code)?.replace("~~~ignore", "~~~text"))?;
    Ok(())
}
