//! An animated window, paced by frame events. An argument ends it after that many frames.

use std::time::Instant;

use mullion::{Color, Context, Event, Framebuffer, Onscreen, Rect};

fn draw(target: &Framebuffer, seconds: f32) -> mullion::Result<()> {
    target.clear(Color::rgb(0.08, 0.08, 0.11))?;
    target.push_matrix();
    target.scale(target.height() as f32 / target.width() as f32, 1.0, 1.0);
    for square in (0..16u8).map(f32::from) {
        target.rotate(12.0 * seconds.sin(), [0.0, 0.0, 1.0]);
        target.scale(0.85, 0.85, 1.0);
        target.draw_rectangle(&Color::from_hsl(22.0 * square, 0.7, 0.5).into(), Rect::VIEWPORT)?;
    }
    target.pop_matrix()
}

fn main() -> mullion::Result<()> {
    let frames = std::env::args().nth(1).and_then(|frames| frames.parse().ok()).unwrap_or(u64::MAX);
    let context = Context::for_windows()?;
    let window = Onscreen::builder(640, 480).title("Mullion").resizable(true).build(&context)?;
    window.show()?;

    let start = Instant::now();
    while window.frame_counter() < frames {
        draw(&window, start.elapsed().as_secs_f32())?;
        window.swap_buffers()?;
        // Each swap is answered by one sync, which a hidden window gets only once it shows again.
        let mut ready = false;
        while !ready {
            context.wait(None)?;
            for event in window.events() {
                match event {
                    Event::FrameSync(_) => ready = true,
                    Event::CloseRequested => return Ok(()),
                    _ => {}
                }
            }
        }
    }
    Ok(())
}
