use std::ffi::c_void;
use std::rc::Rc;

use glow::HasContext;
use mullion_testkit::in_child;
use mullion_winsys::backend::{self, Backend, ContextSpec, Options};
use mullion_winsys::{Config, Constraint, Context, Error, Renderer, Result, Window};

/// Runs `body` with no display server and no choice of backend, but for `variables`.
fn headless(variables: &[(&str, &str)], body: impl FnOnce()) {
    let unset = ["DISPLAY", "WAYLAND_DISPLAY", "MULLION_WINSYS", "COGL_RENDERER", "MULLION_DEVICE"];
    in_child(&[&unset.map(|name| (name, ""))[..], variables].concat(), body);
}

fn chosen() -> String {
    Renderer::new().unwrap().backend().to_owned()
}

#[test]
fn with_no_display_it_is_surfaceless_and_loads_no_other_backend() {
    headless(&[], || {
        assert_eq!(chosen(), "egl-surfaceless");
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        assert!(!maps.contains("libGLX") && !maps.contains("libwayland-egl"));
        let error = Window::new(&Context::new().unwrap(), 8, 8).unwrap_err();
        assert!(error.to_string().contains("has no windows"));
    });
}

#[test]
fn the_variables_forgive_case_spaces_and_underscores() {
    headless(&[("MULLION_WINSYS", " GLX , Egl_Surfaceless,stub")], || {
        assert_eq!(chosen(), "egl-surfaceless")
    });
    headless(&[("MULLION_WINSYS", " "), ("COGL_RENDERER", "STUB")], || {
        assert_eq!(chosen(), "stub")
    });
    headless(&[("MULLION_WINSYS", "stub"), ("COGL_RENDERER", "GLX")], || {
        assert_eq!(chosen(), "stub")
    });
}

#[test]
fn a_named_backend_never_falls_back() {
    headless(&[("COGL_RENDERER", "EGL_XLIB")], || {
        assert_eq!(
            Renderer::new().unwrap_err().to_string(),
            "no backend works:\n  egl-x11: DISPLAY is not set"
        );
    });
}

#[test]
fn an_unknown_backend_lists_the_valid_ones() {
    let message = Renderer::builder().backend("vulkan").build().unwrap_err().to_string();
    assert!(message.contains("`vulkan`") && message.contains("glx, egl-x11"), "{message}");
}

#[test]
fn with_no_driver_each_backend_gives_its_reason_and_what_to_install() {
    headless(&[("__EGL_VENDOR_LIBRARY_FILENAMES", "/nonexistent")], || {
        let message = Context::new().unwrap_err().to_string();
        for part in
            ["egl-wayland: WAYLAND_DISPLAY", "glx: DISPLAY", "egl-surfaceless:", "libegl-mesa0"]
        {
            assert!(message.contains(part), "{message}");
        }
        assert!(!message.contains("egl-kms") && !message.contains("stub"));
    });
}

#[test]
fn constraints_narrow_the_order_and_only_windows_bring_in_kms() {
    headless(&[("MULLION_DEVICE", "/nonexistent")], || {
        let tried = |constraint| match Renderer::builder().constraint(constraint).build() {
            Err(Error::NoBackend { failures, .. }) => {
                failures.into_iter().map(|it| it.0).collect::<Vec<_>>()
            }
            other => panic!("{other:?}"),
        };
        assert_eq!(tried(Constraint::UsesX11), ["glx", "egl-x11"]);
        assert_eq!(tried(Constraint::Windows), ["egl-wayland", "glx", "egl-x11", "egl-kms"]);
        assert!(
            Renderer::builder().backend("stub").constraint(Constraint::UsesEgl).build().is_err()
        );
    });
}

#[test]
fn a_device_is_picked_by_index_or_as_software() {
    let surfaceless = || Renderer::builder().backend("egl-surfaceless");
    let devices = surfaceless().build().unwrap().devices();
    let software = devices.iter().find(|device| device.software).unwrap();
    for name in ["software", &software.index.to_string()] {
        surfaceless().device(name).build().unwrap();
    }
    let message = surfaceless().device("99").build().unwrap_err().to_string();
    assert!(message.contains("`99`") && message.contains("(software)"), "{message}");
}

#[test]
fn a_probe_reports_on_every_backend() {
    headless(&[("MULLION_DEVICE", "software")], || {
        let probes =
            Renderer::builder().probe().map(|it| (it.name, it.outcome.is_ok())).collect::<Vec<_>>();
        for (name, works) in
            [("glx", false), ("egl-kms", false), ("egl-surfaceless", true), ("stub", true)]
        {
            assert!(probes.contains(&(name.to_owned(), works)), "{probes:?}");
        }
    });
}

#[test]
fn the_stub_answers_as_a_plain_es_2_driver() {
    let context = Renderer::builder().backend("stub").build_context(&Context::builder()).unwrap();
    // SAFETY: the stub needs nothing current, and these calls take no pointer.
    unsafe {
        let gl = glow::Context::from_loader_function(|name| context.get_proc_address(name));
        assert_eq!((gl.version().major, gl.version().minor), (2, 0));
        let program = gl.create_program().unwrap();
        gl.link_program(program);
        assert!(gl.get_program_link_status(program) && gl.create_program() != Ok(program));
    }
    assert!(context.get_proc_address("glBindVertexArray").is_null());
}

/// A backend from outside the crate, with only what the traits require.
struct Outside;

impl Backend for Outside {
    fn name(&self) -> &str {
        "outside"
    }

    fn connect(&self, _: &Options) -> Result<Rc<dyn backend::Display>> {
        Ok(Rc::new(Self))
    }
}

impl backend::Display for Outside {
    fn configs(&self) -> Vec<Config> {
        let mut config = Config::default();
        (config.id, config.native_pbuffer_limit) = (77, 64);
        vec![config]
    }

    fn create_context(self: Rc<Self>, _: &ContextSpec<'_>) -> Result<Rc<dyn backend::Context>> {
        Ok(self)
    }
}

// SAFETY: it gives out no function.
unsafe impl backend::Context for Outside {
    fn make_current(&self) -> Result<()> {
        Ok(())
    }

    fn release(&self) {}

    fn is_current(&self) -> bool {
        true
    }

    fn get_proc_address(&self, _: &str) -> *const c_void {
        std::ptr::null()
    }
}

#[test]
fn an_outside_backend_is_selected_by_environment_variable() {
    headless(&[("MULLION_WINSYS", "Outside")], || {
        let context =
            Renderer::builder().register(Outside).build_context(&Context::builder()).unwrap();
        assert_eq!((context.renderer().backend(), context.config().id), ("outside", 77));
        let error = mullion_winsys::Pbuffer::new(&context, 8, 8).unwrap_err();
        assert!(error.to_string().contains("the driver lacks gl"), "{error}");
    });
}
