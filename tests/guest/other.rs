//! Another user of GL in the process, which calls EGL or GLX itself.

use std::{ffi::CString, ptr, sync::LazyLock};

use glow::HasContext;
use libloading::Library;

/// Every argument and result here is a handle, a pointer or a small number.
pub type Word = usize;

pub struct Api(LazyLock<Library>);

macro_rules! apis {
    ($($name:ident $file:literal)*) => {$(
        // SAFETY: it is a system library, whose initialisers ask nothing of the caller.
        pub static $name: Api = Api(LazyLock::new(|| unsafe { Library::new($file) }.unwrap()));
    )*};
}

apis!(EGL "libEGL.so.1" GLX "libGLX.so.0" XLIB "libX11.so.6" WAYLAND "libwayland-client.so.0");

impl Api {
    /// # Safety
    ///
    /// The arguments are right for the function.
    pub unsafe fn call(&self, name: &str, arguments: &[Word]) -> Word {
        let [a, b, c, d, e] = std::array::from_fn(|at| arguments.get(at).copied().unwrap_or(0));
        type Function = unsafe extern "C" fn(Word, Word, Word, Word, Word) -> Word;
        // SAFETY: the caller's promise. These go in registers, so a function can ignore the rest.
        unsafe { self.0.get::<Function>(name.as_bytes()).unwrap()(a, b, c, d, e) }
    }

    /// # Safety
    ///
    /// As for [`call`](Self::call).
    pub unsafe fn succeeds(&self, name: &str, arguments: &[Word]) -> bool {
        // SAFETY: the caller's promise.
        unsafe { self.call(name, arguments) as u32 != 0 }
    }
}

pub fn address<T>(values: &[T]) -> Word {
    values.as_ptr().expose_provenance()
}

pub const SURFACELESS: Word = 0x31dd;
const EGL_NONE: i32 = 0x3038;

/// Initialises the display of a platform, as a toolkit does.
///
/// # Safety
///
/// `native` is a display of that platform.
pub unsafe fn egl_display(platform: Word, native: Word) -> Word {
    // SAFETY: the caller's promise.
    unsafe {
        let display = EGL.call("eglGetPlatformDisplay", &[platform, native]);
        assert!(EGL.succeeds("eglInitialize", &[display]));
        display
    }
}

/// A context that owns the first names of each kind, and whose pixel store suits no upload of ours.
/// It is never destroyed.
pub struct Other {
    api: &'static Api,
    prefix: &'static str,
    /// The display, the surface twice, and the context.
    binding: [Word; 4],
    gl: glow::Context,
    objects: Vec<(glow::Texture, glow::Buffer, glow::Framebuffer)>,
}

impl Other {
    pub fn egl() -> Self {
        // SAFETY: that platform has no native display.
        Self::on_egl_display(unsafe { egl_display(SURFACELESS, 0) })
    }

    pub fn on_egl_display(display: Word) -> Self {
        let es2 = [0x3098, 2, EGL_NONE];
        // SAFETY: EGL checks its handles, and the list is terminated.
        let context = unsafe { EGL.call("eglCreateContext", &[display, 0, 0, address(&es2)]) };
        Self::start(&EGL, "egl", [display, 0, 0, context])
    }

    pub fn glx() -> Self {
        const DRAWABLE_TYPE: i32 = 0x8010;
        const RGBA_TYPE: Word = 0x8014;
        let (wanted, size) = ([DRAWABLE_TYPE, 4, 0], [0x8040, 1, 0x8041, 1, 0]);
        let mut count = 0_i32;
        // SAFETY: the lists are terminated, and Xvfb has configs for pbuffers.
        unsafe {
            let display = XLIB.call("XOpenDisplay", &[]);
            let arguments = [display, 0, address(&wanted), (&raw mut count).expose_provenance()];
            let config = *ptr::with_exposed_provenance(GLX.call("glXChooseFBConfig", &arguments));
            let surface = GLX.call("glXCreatePbuffer", &[display, config, address(&size)]);
            let context = GLX.call("glXCreateNewContext", &[display, config, RGBA_TYPE, 0, 1]);
            Self::start(&GLX, "glX", [display, surface, surface, context])
        }
    }

    fn start(api: &'static Api, prefix: &'static str, binding: [Word; 4]) -> Self {
        make_current(api, binding);
        // SAFETY: the context is current, and no call takes a pointer but to a C string.
        unsafe {
            let gl = glow::Context::from_loader_function(|name| {
                let name = CString::new(name).unwrap();
                let name = address(name.as_bytes_with_nul());
                ptr::with_exposed_provenance(api.call(&format!("{prefix}GetProcAddress"), &[name]))
            });
            let objects = std::iter::repeat_with(|| {
                let (texture, buffer) = (gl.create_texture().unwrap(), gl.create_buffer().unwrap());
                let framebuffer = gl.create_framebuffer().unwrap();
                gl.bind_texture(glow::TEXTURE_2D, Some(texture));
                gl.bind_buffer(glow::ARRAY_BUFFER, Some(buffer));
                gl.bind_framebuffer(glow::FRAMEBUFFER, Some(framebuffer));
                (texture, buffer, framebuffer)
            });
            let objects = objects.take(16).collect();
            gl.pixel_store_i32(glow::UNPACK_ALIGNMENT, 8);
            gl.clear_color(0.25, 0.5, 0.75, 1.0);
            Self { api, prefix, binding, gl, objects }
        }
    }

    pub fn make_current(&self) {
        make_current(self.api, self.binding);
    }

    pub fn is_current(&self) -> bool {
        // SAFETY: it takes no arguments.
        unsafe {
            self.api.call(&format!("{}GetCurrentContext", self.prefix), &[]) == self.binding[3]
        }
    }

    /// Asserts that it is current, and that no call of anybody else's has reached it.
    pub fn assert_undisturbed(&self) {
        assert!(self.is_current(), "the thread was not given back");
        let (gl, mut color) = (&self.gl, [0.0; 4]);
        // SAFETY: the context is current, and a colour has four parts.
        unsafe {
            for &(texture, buffer, framebuffer) in &self.objects {
                assert!(
                    gl.is_texture(texture)
                        && gl.is_buffer(buffer)
                        && gl.is_framebuffer(framebuffer)
                );
            }
            gl.get_parameter_f32_slice(glow::COLOR_CLEAR_VALUE, &mut color);
            let bindings =
                [glow::TEXTURE_BINDING_2D, glow::ARRAY_BUFFER_BINDING, glow::FRAMEBUFFER_BINDING];
            assert_eq!(bindings.map(|name| gl.get_parameter_i32(name)), [16; 3]);
            assert_eq!((color, gl.get_error()), ([0.25, 0.5, 0.75, 1.0], glow::NO_ERROR));
        }
    }
}

/// Takes the thread, also from a context of the other API.
fn make_current(api: &Api, binding: [Word; 4]) {
    // SAFETY: the handles are the driver's own.
    unsafe {
        if let display @ 1.. = GLX.call("glXGetCurrentDisplay", &[]) {
            GLX.call("glXMakeCurrent", &[display]);
        }
        EGL.call("eglReleaseThread", &[]);
        let name = if ptr::eq(api, &EGL) { "eglMakeCurrent" } else { "glXMakeContextCurrent" };
        assert!(api.succeeds(name, &binding));
    }
}
