//! Two windows on one context, each driven by its own callback. An argument ends each after that
//! many frames.

use std::{cell::RefCell, rc::Rc};

use mullion::{Color, Context, Event, Onscreen, Path};

fn main() -> mullion::Result<()> {
    let frames = std::env::args().nth(1).and_then(|frames| frames.parse().ok()).unwrap_or(u64::MAX);
    let context = Context::for_windows()?;
    let mut ring = Path::new();
    ring.ellipse([0.0; 2], [0.8, 0.5]).ellipse([0.0; 2], [0.6, 0.3]);

    let open = Rc::new(RefCell::new([None, None]));
    for (slot, (title, hue, speed)) in
        [("Left", 30.0, 2.0), ("Right", 190.0, -3.0)].into_iter().enumerate()
    {
        let window = Onscreen::builder(300, 300).title(title).build(&context)?;
        let (ring, windows) = (ring.clone(), open.clone());
        let draw = move |window: &Onscreen| {
            window.clear(Color::rgb(0.08, 0.08, 0.11))?;
            window.rotate(speed, [0.0, 0.0, 1.0]);
            window.fill_path(&Color::from_hsl(hue, 0.8, 0.55).into(), &ring)?;
            window.swap_buffers()
        };
        window.show()?;
        draw(&window)?;
        window.add_callback(move |window, event| match event {
            Event::FrameSync(_) if window.frame_counter() < frames => draw(window),
            Event::FrameSync(_) | Event::CloseRequested => {
                windows.borrow_mut()[slot] = None;
                Ok(())
            }
            _ => Ok(()),
        });
        open.borrow_mut()[slot] = Some(window);
    }
    while open.borrow().iter().any(Option::is_some) {
        context.wait(None)?;
    }
    Ok(())
}
