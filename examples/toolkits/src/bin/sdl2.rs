//! Draws into an SDL2 window. The square follows the pointer, and any key quits.

use mullion_toolkit_examples::{Canvas, Result};
use sdl2::event::Event;

fn main() -> Result {
    let sdl = sdl2::init()?;
    let window = sdl.video()?.window("Mullion in SDL2", 400, 400).resizable().build()?;
    let size = window.size();
    let mut canvas = Canvas::new(window, size)?;

    for event in sdl.event_pump()?.wait_iter() {
        let (width, height) = canvas.window.size();
        match event {
            Event::Quit { .. } | Event::KeyDown { .. } => break,
            Event::MouseMotion { x, y, .. } => {
                canvas.pointer = (x as f32 / width as f32, y as f32 / height as f32);
            }
            _ => {}
        }
        canvas.draw((width, height))?;
    }
    Ok(())
}
