//! What both examples share. The toolkit owns the window and the input, and Mullion draws.

use std::error::Error;

use mullion::winsys::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use mullion::{Color, Context, Onscreen, Pipeline, Rect, Renderer};

pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// A toolkit's window, and Mullion's hold on it.
pub struct Canvas<W> {
    // Fields are dropped in order, and the window has to outlive the framebuffer.
    onscreen: Onscreen,
    pub window: W,
    /// Where the pointer is, from 0 to 1 across and down.
    pub pointer: (f32, f32),
}

impl<W: HasDisplayHandle + HasWindowHandle> Canvas<W> {
    pub fn new(window: W, (width, height): (u32, u32)) -> Result<Self> {
        let display = window.display_handle().map_err(|error| error.to_string())?.as_raw();
        let handle = window.window_handle().map_err(|error| error.to_string())?.as_raw();
        // SAFETY: the window keeps its display open, and `Canvas` drops it last.
        let (backend, onscreen) = unsafe {
            (
                Renderer::builder().foreign_display(display),
                Onscreen::builder(width, height).foreign(handle),
            )
        };
        let onscreen = onscreen.build(&Context::with_backend(&backend)?)?;
        Ok(Self { onscreen, window, pointer: (0.5, 0.5) })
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
