//! Generates the bindings of GLX and of EGL's extensions, the few GL functions that this crate calls, and the stub's
//! do-nothing ES 2.0, all from the Khronos registry.

use std::{env, error::Error, fmt::Write, fs, path::PathBuf};

use gl_generator::{Api, Enum, Fallbacks, Profile, Registry, StructGenerator};

const EGL_EXTENSIONS: &str = "EGL_EXT_buffer_age EGL_EXT_create_context_robustness \
    EGL_EXT_device_base EGL_EXT_device_drm EGL_EXT_pixel_format_float EGL_EXT_platform_base \
    EGL_EXT_platform_device EGL_KHR_create_context EGL_EXT_swap_buffers_with_damage EGL_KHR_gl_colorspace \
    EGL_KHR_image_base EGL_KHR_image_pixmap EGL_KHR_platform_gbm EGL_KHR_platform_wayland \
    EGL_KHR_platform_x11 EGL_KHR_swap_buffers_with_damage EGL_MESA_platform_surfaceless \
    EGL_NOK_swap_region";

/// Those that are loaded only when a program shares memory.
const EGL_SHARING: &str = "EGL_ANDROID_native_fence_sync EGL_EXT_image_dma_buf_import \
    EGL_EXT_image_dma_buf_import_modifiers EGL_KHR_fence_sync EGL_KHR_gl_texture_2D_image \
    EGL_KHR_wait_sync EGL_MESA_image_dma_buf_export";

const GLX_EXTENSIONS: &str = "GLX_ARB_create_context GLX_ARB_create_context_profile \
    GLX_ARB_create_context_robustness GLX_ARB_framebuffer_sRGB GLX_EXT_buffer_age \
    GLX_EXT_create_context_es2_profile GLX_EXT_swap_control GLX_EXT_texture_from_pixmap \
    GLX_MESA_copy_sub_buffer GLX_MESA_swap_control";

const GL_FUNCTIONS: &str = "BindFramebuffer BindRenderbuffer BindTexture BlitFramebuffer \
    CheckFramebufferStatus Clear ClearColor ColorMask DeleteFramebuffers DeleteRenderbuffers \
    DeleteTextures Disable Enable Flush FramebufferRenderbuffer FramebufferTexture2D \
    GenFramebuffers GenRenderbuffers GenTextures GetError GetFloatv GetGraphicsResetStatus \
    GetIntegerv GetStringi IsEnabled RenderbufferStorage RenderbufferStorageMultisample Scissor \
    TexImage2D TexParameteri Viewport";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let write = |name, registry: Registry| {
        let mut text = Vec::new();
        registry.write_bindings(StructGenerator, &mut text)?;
        // The generator's one example is not Rust that could run as a doctest.
        fs::write(folder.join(name), String::from_utf8_lossy(&text).replace("~~~ignore", "~~~text"))
    };

    write("egl.rs", egl_extensions(EGL_EXTENSIONS))?;
    write("egl_sharing.rs", egl_extensions(EGL_SHARING))?;
    write("glx.rs", registry(Api::Glx, (1, 4), GLX_EXTENSIONS))?;
    let mut gl = registry(Api::Gles2, (3, 2), "");
    gl.cmds.retain(|cmd| GL_FUNCTIONS.split(' ').any(|name| name == cmd.proto.ident));
    write("gl.rs", gl)?;
    fs::write(folder.join("stub.rs"), do_nothing(&registry(Api::Gles2, (2, 0), ""))?)?;

    // `egl` stands for any of the EGL backends, and `x11` for either X11 one.
    for (alias, features) in [
        ("egl", &["EGL_SURFACELESS", "EGL_X11", "EGL_WAYLAND", "EGL_KMS"][..]),
        ("egl_windows", &["EGL_X11", "EGL_WAYLAND", "EGL_KMS"]),
        ("x11", &["GLX", "EGL_X11"]),
    ] {
        println!("cargo::rustc-check-cfg=cfg({alias})");
        if features.iter().any(|name| env::var_os(format!("CARGO_FEATURE_{name}")).is_some()) {
            println!("cargo::rustc-cfg={alias}");
        }
    }
    Ok(())
}

fn registry(api: Api, version: (u8, u8), extensions: &str) -> Registry {
    let extensions: Vec<_> = extensions.split_whitespace().collect();
    Registry::new(api, version, Profile::Core, Fallbacks::None, extensions)
}

/// What `khronos-egl` lacks, with constants of the type that it gives its own.
fn egl_extensions(names: &str) -> Registry {
    let (core, mut all) = (registry(Api::Egl, (1, 4), ""), registry(Api::Egl, (1, 4), names));
    // That crate declares this function never to return null, which it does.
    all.cmds.retain(|cmd| !core.cmds.contains(cmd) || cmd.proto.ident == "GetProcAddress");
    let added = all.enums.difference(&core.enums).filter(|it| !it.cast).cloned();
    all.enums = added.map(|it| Enum { ty: "EGLint".into(), ..it }).collect();
    all
}

/// A `match` on `name` that gives, for each function, one of the same type that returns zero.
fn do_nothing(registry: &Registry) -> Result<String, std::fmt::Error> {
    let mut text = String::from("match name {\n");
    for cmd in &registry.cmds {
        let parameters: Vec<_> = cmd.params.iter().map(|it| format!("_: {}", it.ty)).collect();
        let result = match &*cmd.proto.ty {
            "()" => "{}".to_owned(),
            ty if ty.starts_with('*') => format!("-> {ty} {{ std::ptr::null() }}"),
            ty => format!("-> {ty} {{ 0 }}"),
        };
        let (name, parameters) = (&cmd.proto.ident, parameters.join(", "));
        writeln!(
            text,
            "\"gl{name}\" => {{ extern \"system\" fn f({parameters}) {result} f as _ }}"
        )?;
    }
    Ok(text.replace("__gl_imports::raw", "std::ffi") + "_ => std::ptr::null(),\n}")
}
