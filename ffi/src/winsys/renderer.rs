//! `CoglRenderer`: a choice of backend, which is configured and then connected.

use std::cell::{Cell, OnceCell, RefCell};

use mullion::winsys::{Constraint, RendererBuilder};

use super::{display::Template, output::Outputs, xlib::Xlib};
use crate::{
    abi::{Domain, Failure, Obj, Ref, Result, misuse},
    enums::{CoglDriver, CoglRendererConstraint, CoglRendererError, CoglWinsysID},
};

const BACKENDS: [(CoglWinsysID, &str); 6] = [
    (CoglWinsysID::STUB, "stub"),
    (CoglWinsysID::GLX, "glx"),
    (CoglWinsysID::EGL_XLIB, "egl-x11"),
    (CoglWinsysID::EGL_NULL, "egl-surfaceless"),
    (CoglWinsysID::EGL_WAYLAND, "egl-wayland"),
    (CoglWinsysID::EGL_KMS, "egl-kms"),
];

#[derive(Default)]
pub struct Renderer {
    builder: RefCell<RendererBuilder>,
    winsys: Cell<CoglWinsysID>,
    driver: Cell<CoglDriver>,
    constraints: Cell<u32>,
    /// The contexts made on it, whose callbacks it dispatches.
    pub contexts: RefCell<Vec<mullion::Context>>,
    /// The template of the display last set up on it.
    pub template: Cell<Template>,
    /// The list that `cogl_poll_renderer_get_info` lends.
    pub(super) poll_fds: RefCell<Vec<super::poll::CoglPollFD>>,
    pub outputs: Outputs,
    pub xlib: Xlib,
    core: OnceCell<mullion::Renderer>,
}

/// The linker takes from an archive only what is named, and a GPU process starts from this.
#[used]
static GPU_PROCESS: &extern "C" fn() = &mullion::ON_LOAD;

object!(Renderer as CoglRenderer, cogl_is_renderer, cogl_renderer_get_gtype);

fn refusal(message: String) -> Failure {
    Failure::new(Domain::Renderer, CoglRendererError::BAD_CONSTRAINT.0, message)
}

/// Whether `COGL_DRIVER`, or else `asked`, wants nothing drawn. The ES 2.0 driver serves the rest.
fn wants_no_drawing(asked: CoglDriver) -> Result<bool> {
    let variable = std::env::var("COGL_DRIVER").unwrap_or_default();
    let driver = match variable.trim().to_lowercase().as_str() {
        "" | "any" => asked,
        "nop" => CoglDriver::NOP,
        "gl" | "gl3" | "gles2" => CoglDriver::GLES2,
        other => {
            return Err(refusal(format!("COGL_DRIVER is gles2, gl, gl3 or nop, not `{other}`")));
        }
    };
    match driver {
        CoglDriver::NOP => Ok(true),
        CoglDriver::ANY | CoglDriver::GL | CoglDriver::GL3 | CoglDriver::GLES2 => Ok(false),
        _ => Err(refusal("there is no GLES 1 or WebGL driver; ask for GLES 2".to_owned())),
    }
}

impl Renderer {
    /// The connection, which must have been made.
    pub fn core(&self) -> Result<&mullion::Renderer> {
        self.core.get().ok_or_else(|| misuse("the renderer is not connected yet"))
    }

    fn check_unconnected(&self) -> Result<()> {
        self.core.get().map_or(Ok(()), |_| Err(misuse("the renderer is connected already")))
    }

    /// Changes how it will connect.
    pub fn configure(&self, change: impl FnOnce(RendererBuilder) -> RendererBuilder) -> Result<()> {
        self.check_unconnected()?;
        let changed = change(self.builder.borrow().clone());
        *self.builder.borrow_mut() = changed;
        Ok(())
    }

    /// All that has been asked for.
    pub fn selection(&self) -> Result<RendererBuilder> {
        let (mut builder, winsys) = (self.builder.borrow().clone(), self.winsys.get());
        // Cogl mirrors an offscreen in its vertices, which decides the pixels that edges cover.
        let mut disabled = mullion::winsys::Disabled::from_env();
        disabled.add("clip-control");
        builder = builder.disabled(disabled);
        if wants_no_drawing(self.driver.get())? {
            builder = builder.backend("stub");
        } else if winsys != CoglWinsysID::ANY {
            let known = BACKENDS.iter().find(|(id, _)| *id == winsys);
            let missing = || refusal(format!("there is no backend with the id {}", winsys.0));
            builder = builder.backend(known.ok_or_else(missing)?.1);
        }
        for (flag, constraint) in [
            (CoglRendererConstraint::USES_X11, Constraint::UsesX11),
            (CoglRendererConstraint::USES_XLIB, Constraint::UsesX11),
            (CoglRendererConstraint::USES_EGL, Constraint::UsesEgl),
        ] {
            if self.constraints.get() & flag.0 != 0 {
                builder = builder.constraint(constraint);
            }
        }
        Ok(builder)
    }

    /// Takes `core` as its connection, unless it has one.
    pub fn adopt(&self, core: mullion::Renderer) -> &mullion::Renderer {
        self.core.get_or_init(|| {
            self.xlib.attach(&core);
            core
        })
    }

    pub fn connect(&self) -> Result<&mullion::Renderer> {
        match self.core.get() {
            Some(core) => Ok(core),
            None => Ok(self.adopt(self.selection()?.build()?)),
        }
    }
}

entry!(
    fn cogl_renderer_new() -> Ref<Renderer> {
        Ref::new(Renderer::default())
    }

    #[throws(Winsys)]
    fn cogl_renderer_connect(renderer: &Obj<Renderer>) -> bool {
        renderer.connect()?;
        true
    }

    fn cogl_renderer_set_winsys_id(renderer: &Obj<Renderer>, winsys_id: CoglWinsysID) {
        renderer.check_unconnected()?;
        renderer.winsys.set(winsys_id);
    }

    fn cogl_renderer_get_winsys_id(renderer: &Obj<Renderer>) -> CoglWinsysID {
        let backend = renderer.core()?.backend();
        BACKENDS.iter().find(|(_, name)| *name == backend).map_or(CoglWinsysID::ANY, |it| it.0)
    }

    fn cogl_renderer_add_constraint(renderer: &Obj<Renderer>, constraint: CoglRendererConstraint) {
        renderer.check_unconnected()?;
        renderer.constraints.update(|all| all | constraint.0);
    }

    fn cogl_renderer_remove_constraint(
        renderer: &Obj<Renderer>,
        constraint: CoglRendererConstraint,
    ) {
        renderer.check_unconnected()?;
        renderer.constraints.update(|all| all & !constraint.0);
    }

    fn cogl_renderer_set_driver(renderer: &Obj<Renderer>, driver: CoglDriver) {
        renderer.check_unconnected()?;
        renderer.driver.set(driver);
    }

    fn cogl_renderer_get_driver(renderer: &Obj<Renderer>) -> CoglDriver {
        if renderer.core()?.backend() == "stub" { CoglDriver::NOP } else { CoglDriver::GLES2 }
    }

    fn cogl_renderer_get_n_fragment_texture_units(renderer: &Obj<Renderer>) -> i32 {
        let context = match renderer.contexts.borrow().first() {
            Some(context) => context.clone(),
            None => mullion::Context::with_display(&mullion::Display::new(renderer.core()?))?,
        };
        context.limits().texture_units as i32
    }
);
