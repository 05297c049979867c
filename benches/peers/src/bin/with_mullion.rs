//! The job with Mullion.

use mullion::{Bitmap, Color, Context, Pbuffer, PixelFormat, Rect};
use mullion_peers::SIDE;

fn main() -> mullion::Result<()> {
    let target = Pbuffer::new(&Context::new()?, SIDE as u32, SIDE as u32)?;
    target.clear(Color::TRANSPARENT)?;
    target.draw_rectangle(&Color::RED.into(), Rect::new(-0.5, -0.5, 0.5, 0.5))?;
    let mut pixel = Bitmap::from_data(PixelFormat::Rgba8888Pre, 1, 1, [0; 4])?;
    target.read_pixels(SIDE / 2, SIDE / 2, &mut pixel)?;
    println!("{:?}", pixel.data());
    Ok(())
}
