//! For the glutin backend, on the display of the backend under test.

use glutin::config::ConfigTemplateBuilder;
use glutin::context::{ContextApi, ContextAttributesBuilder};
use glutin::display::{Display, DisplayApiPreference};
use glutin::prelude::*;
use mullion_winsys::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use mullion_winsys::{Context, Error, Glutin, Renderer, RendererBuilder, Window};

use crate::common::{GREEN, Gl};
use crate::{Stage, expect_on_screen, present};

fn assert_draws_into(toolkit: &Stage, builder: RendererBuilder) -> Context {
    let context = builder.backend("glutin").build_context(&Context::builder()).unwrap();
    assert!(matches!(Window::new(&context, 8, 8), Err(Error::Unsupported(_))));
    // SAFETY: the toolkit's window outlives this one.
    let window = unsafe {
        Window::builder(120, 90).foreign(toolkit.window.window_handle().unwrap().as_raw())
    };
    let window = window.build(&context).unwrap();
    present(&Gl::new(&context), &window, GREEN);
    expect_on_screen(GREEN, (120, 90));
    context
}

/// glutin leaves this to the program. A later connection at the same address would get the old display.
fn terminate_egl(toolkit: &Stage) {
    let display = toolkit.window.display_handle().unwrap().as_raw();
    // SAFETY: the connection is open, and all that glutin made on it is gone.
    unsafe { glutin::api::egl::display::Display::new(display).unwrap().terminate() }
}

#[test]
fn it_draws_into_a_toolkits_window() {
    let toolkit = Stage::new();
    let display = toolkit.window.display_handle().unwrap().as_raw();
    // SAFETY: the toolkit's display outlives the renderer.
    assert_draws_into(&toolkit, unsafe { Renderer::builder().foreign_display(display) });
    terminate_egl(&toolkit);
}

#[test]
fn it_adopts_the_applications_context() {
    let toolkit = Stage::new();
    let display = toolkit.window.display_handle().unwrap().as_raw();
    // SAFETY: the toolkit's display outlives all of this.
    let theirs = unsafe {
        let display = Display::new(display, DisplayApiPreference::Egl).unwrap();
        let mut configs = display.find_configs(ConfigTemplateBuilder::new().build()).unwrap();
        let attributes =
            ContextAttributesBuilder::new().with_context_api(ContextApi::Gles(None)).build(None);
        display.create_context(&configs.find(|it| it.alpha_size() == 8).unwrap(), &attributes)
    };
    let theirs = std::rc::Rc::new(theirs.unwrap().treat_as_possibly_current());
    let context =
        assert_draws_into(&toolkit, Renderer::builder().register(Glutin::adopt(theirs.clone())));
    context.make_current().unwrap();
    assert!(theirs.is_current());
    drop((context, theirs));
    terminate_egl(&toolkit);
}
