//! A backend that needs no system library, accepts every call and draws nothing.
//!
//! It serves to test logic, and to measure what the layers above it cost.

mod gl;

use std::cell::Cell;
use std::ffi::c_void;
use std::rc::Rc;

use crate::backend::{self, Backend, ContextSpec, EventSink, Options, SurfaceSpec, WindowSpec};
use crate::wishes::Wishes;
use crate::{Config, Constraint, Output, Region, Result, WindowState};

const SCREEN: (u32, u32) = (1920, 1080);

/// The backend, and also each of its objects that has no state.
pub(crate) struct Stub;

impl Backend for Stub {
    fn name(&self) -> &str {
        "stub"
    }

    fn satisfies(&self, constraint: Constraint) -> bool {
        constraint == Constraint::Windows
    }

    fn connect(&self, _: &Options) -> Result<Rc<dyn backend::Display>> {
        Ok(Rc::new(Self))
    }
}

impl backend::Display for Stub {
    fn configs(&self) -> Vec<Config> {
        let mut configs = Vec::new();
        for alpha in [0, 8] {
            for (depth, stencil) in [(0, 0), (16, 0), (24, 8)] {
                for samples in [0, 4] {
                    configs.push(Config {
                        id: configs.len() as u32 + 1,
                        red: 8,
                        green: 8,
                        blue: 8,
                        alpha,
                        depth,
                        stencil,
                        samples,
                        double_buffered: true,
                        transparent: alpha > 0,
                        window: true,
                        native_pbuffer_limit: gl::MAX_SIZE.cast_unsigned(),
                        ..Config::default()
                    });
                }
            }
        }
        configs
    }

    fn create_context(self: Rc<Self>, _: &ContextSpec<'_>) -> Result<Rc<dyn backend::Context>> {
        Ok(self)
    }

    fn server(&self) -> Option<&dyn backend::Server> {
        Some(self)
    }
}

fn output() -> Output {
    let area = Region::of_size(SCREEN);
    Output { name: "stub".to_owned(), area, refresh_rate: Some(60.0), ..Output::default() }
}

// SAFETY: it gives out no handle and no event.
unsafe impl backend::Server for Stub {
    fn outputs(&self) -> Result<Vec<Output>> {
        Ok(vec![output()])
    }
}

// SAFETY: `gl::lookup` gives correctly typed functions, which need no current context.
unsafe impl backend::Context for Stub {
    fn make_current(&self) -> Result<()> {
        Ok(())
    }

    fn release(&self) {}

    fn is_current(&self) -> bool {
        true
    }

    fn get_proc_address(&self, name: &str) -> *const c_void {
        gl::lookup(name)
    }

    fn is_configless(&self) -> bool {
        true
    }

    fn create_pbuffer(self: Rc<Self>, _: &SurfaceSpec) -> Result<Box<dyn backend::Surface>> {
        Ok(Box::new(Self))
    }

    fn create_window(self: Rc<Self>, spec: &WindowSpec) -> Result<Box<dyn backend::Window>> {
        spec.events.output(Some(output()));
        spec.events.visible(spec.foreign().is_some());
        let (events, size) = (spec.events.clone(), Cell::new(spec.surface.size));
        Ok(Box::new(Window { events, size, wishes: Cell::default() }))
    }
}

impl backend::Surface for Stub {
    fn make_current(&self) -> Result<()> {
        Ok(())
    }
}

/// A window on a desktop that grants every wish.
struct Window {
    events: EventSink,
    /// The size while it does not fill the output.
    size: Cell<(u32, u32)>,
    wishes: Cell<Wishes>,
}

impl Window {
    fn grant(&self, wishes: Wishes) -> Result<()> {
        let Wishes { fullscreen, maximized, .. } = wishes;
        self.wishes.set(wishes);
        self.size.update(|size| wishes.at_least_min(size));
        self.events.state(WindowState { fullscreen, maximized, ..self.events.current_state() });
        self.events.resized(if wishes.fills_output() { SCREEN } else { self.size.get() });
        Ok(())
    }

    fn set_minimized(&self, minimized: bool) {
        self.events.state(WindowState { minimized, ..self.events.current_state() });
    }
}

impl backend::Window for Window {
    fn surface(&self) -> &dyn backend::Surface {
        &Stub
    }

    fn set_visible(&self, visible: bool) -> Result<()> {
        self.set_minimized(false);
        self.events.visible(visible);
        Ok(())
    }

    fn resize(&self, size: (u32, u32)) -> Result<()> {
        self.size.set(size);
        self.grant(self.wishes.get())
    }

    fn set_min_size(&self, min_size: (u32, u32)) -> Result<()> {
        self.grant(Wishes { min_size, ..self.wishes.get() })
    }

    fn set_fullscreen(&self, fullscreen: bool) -> Result<()> {
        self.grant(Wishes { fullscreen, ..self.wishes.get() })
    }

    fn set_maximized(&self, maximized: bool) -> Result<()> {
        self.grant(Wishes { maximized, ..self.wishes.get() })
    }

    fn minimize(&self) -> Result<()> {
        if self.events.is_visible() {
            self.set_minimized(true);
            self.events.visible(false);
        }
        Ok(())
    }
}
