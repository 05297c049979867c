//! Draws into a winit window. The square follows the pointer, and any key quits.

use mullion_toolkit_examples::{Canvas, Result};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

struct App {
    canvas: Option<Canvas<Window>>,
    outcome: Result,
}

impl App {
    fn open(&mut self, events: &ActiveEventLoop) -> Result {
        let wishes = Window::default_attributes().with_title("Mullion in winit");
        let window = events.create_window(wishes.with_inner_size(PhysicalSize::new(400, 400)))?;
        let size = window.inner_size().into();
        self.canvas = Some(Canvas::new(window, size)?);
        Ok(())
    }

    fn stop_on_error(&mut self, events: &ActiveEventLoop, outcome: Result) {
        if outcome.is_err() {
            self.outcome = outcome;
            events.exit();
        }
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let outcome = self.open(events);
        self.stop_on_error(events, outcome);
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(canvas) = &mut self.canvas else { return };
        let size = canvas.window.inner_size();
        match event {
            WindowEvent::CloseRequested
            | WindowEvent::KeyboardInput { is_synthetic: false, .. } => events.exit(),
            WindowEvent::CursorMoved { position, .. } => {
                canvas.pointer =
                    (position.x as f32 / size.width as f32, position.y as f32 / size.height as f32);
                canvas.window.request_redraw();
            }
            WindowEvent::RedrawRequested => {
                let outcome = canvas.draw(size.into());
                self.stop_on_error(events, outcome);
            }
            _ => {}
        }
    }
}

fn main() -> Result {
    let mut app = App { canvas: None, outcome: Ok(()) };
    EventLoop::new()?.run_app(&mut app)?;
    app.outcome
}
