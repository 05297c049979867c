//! The behaviour of windows, judged by what is on the screen.
//!
//! `scripts/test` picks the modules that apply to each backend: `all` everywhere, `desktop` on X11
//! and Wayland, and the rest by name.

mod all;
#[path = "../common/mod.rs"]
mod common;
mod desktop;
#[cfg(feature = "glutin")]
mod glutin;
mod kms;
mod wayland;
mod wm;
mod x11;

use std::sync::MutexGuard;
use std::time::Duration;

use common::Gl;
use mullion_testkit::{lock_screen, screenshot, wait_until};
use mullion_winsys::{Context, Event, Window, WindowBuilder};

/// A shown window, with the screen to itself.
struct Stage {
    gl: Gl,
    window: Window,
    _screen: MutexGuard<'static, ()>,
}

impl Stage {
    fn new() -> Self {
        Self::with(Window::builder(120, 90))
    }

    fn with(builder: WindowBuilder) -> Self {
        Self::on(common::context, builder)
    }

    fn on(context: impl FnOnce() -> Context, builder: WindowBuilder) -> Self {
        let _screen = lock_screen();
        let context = context();
        let window = builder.build(&context).unwrap();
        window.show().unwrap();
        Self { gl: Gl::new(&context), window, _screen }
    }

    fn context(&self) -> &Context {
        self.window.context()
    }

    fn present(&self, colour: [u8; 4]) {
        present(&self.gl, &self.window, colour);
    }

    /// Dispatches until `pick` takes an event.
    fn expect<T>(&self, mut pick: impl FnMut(Event) -> Option<T>) -> T {
        let mut found = None;
        wait_until("the event comes", || {
            self.context().renderer().wait(Some(Duration::from_millis(20))).unwrap();
            found = std::iter::from_fn(|| self.window.next_event()).find_map(&mut pick);
            found.is_some()
        });
        found.unwrap()
    }

    fn expect_event(&self, wanted: &Event) {
        self.expect(|event| (event == *wanted).then_some(()));
    }
}

fn present(gl: &Gl, window: &Window, colour: [u8; 4]) {
    window.make_current().unwrap();
    gl.bind(0);
    gl.clear(colour);
    window.swap_buffers().unwrap();
}

/// Waits until the pixels of `colour` on the screen span `size`, and gives their top left corner.
fn expect_on_screen([red, green, blue, _]: [u8; 4], size: (u32, u32)) -> (u32, u32) {
    let mut bounds = None;
    wait_until(&format!("{:?} spans {size:?}", [red, green, blue]), || {
        bounds = screenshot().bounds_of([red, green, blue]);
        bounds.is_some_and(|(.., width, height)| (width, height) == size)
    });
    bounds.map(|(x, y, ..)| (x, y)).unwrap()
}

fn expect_gone([red, green, blue, _]: [u8; 4]) {
    wait_until("the colour has gone", || screenshot().bounds_of([red, green, blue]).is_none());
}
