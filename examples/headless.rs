//! Draws a picture with no display, and saves it.

use mullion::{Color, Context, Path, Pbuffer, Rect};

fn main() -> mullion::Result<()> {
    let context = Context::new()?; // MULLION_WINSYS, else the first backend that works
    let target = Pbuffer::new(&context, 320, 240)?;
    target.use_pixel_coordinates();
    target.clear(Color::rgb(0.1, 0.2, 0.4))?;
    target
        .fill_path(&Color::rgb(1.0, 0.7, 0.2).into(), Path::new().ellipse([160.0; 2], [80.0; 2]))?;
    target.draw_rectangle(
        &Color::new(0.0, 0.1, 0.2, 0.8).into(),
        Rect::new(0.0, 160.0, 320.0, 240.0),
    )?;
    target.read_bitmap()?.save("headless.png")
}
