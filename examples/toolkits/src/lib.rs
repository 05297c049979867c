//! What both examples share. The toolkit owns the window and the input, and Mullion draws.
#![forbid(unsafe_code)]

use std::error::Error;
use std::rc::Rc;

use mullion::winsys::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use mullion::{Color, Context, Onscreen, Pipeline, Rect, Renderer};

pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// A toolkit's window, and Mullion's hold on it.
pub struct Canvas<W> {
    pub window: Rc<W>,
    onscreen: Onscreen,
    /// Where the pointer is, from 0 to 1 across and down.
    pub pointer: (f32, f32),
}

impl<W: HasDisplayHandle + HasWindowHandle + 'static> Canvas<W> {
    pub fn new(window: W, (width, height): (u32, u32)) -> Result<Self> {
        let window = Rc::new(window);
        let context = Context::with_backend(&Renderer::builder().toolkit_display(window.clone()))?;
        let onscreen = Onscreen::builder(width, height).toolkit_window(window.clone());
        Ok(Self { onscreen: onscreen.build(&context)?, window, pointer: (0.5, 0.5) })
    }

    /// Draws an orange square under the pointer, in a window that is now `width` by `height`.
    pub fn draw(&self, (width, height): (u32, u32)) -> Result {
        if width == 0 || height == 0 {
            return Ok(());
        }
        if (self.onscreen.width(), self.onscreen.height()) != (width, height) {
            self.onscreen.resize(width, height)?;
        }
        let mut orange = Pipeline::new();
        orange.set_color(Color::rgb(1.0, 0.4, 0.0));
        let (x, y) = (self.pointer.0 * 2.0 - 1.0, 1.0 - self.pointer.1 * 2.0);
        self.onscreen.clear(Color::rgb(0.0, 0.2, 0.4))?;
        self.onscreen.draw_rectangle(&orange, Rect::new(x - 0.2, y + 0.2, x + 0.2, y - 0.2))?;
        Ok(self.onscreen.swap_buffers()?)
    }
}
