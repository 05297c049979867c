//! Renderers come and go on SDL's Wayland connection, and SDL carries on.
#![forbid(unsafe_code)]

use mullion::{Color, Context, Pbuffer, Renderer};
use mullion_toolkit_examples::Result;

#[test]
fn sdl_outlives_the_renderers_on_its_display() -> Result {
    let sdl = sdl2::init()?;
    let (video, mut events) = (sdl.video()?, sdl.event_pump()?);
    assert_eq!(video.current_video_driver(), "wayland");
    let mut theirs = video.window("SDL", 64, 64).build()?.into_canvas().build()?;
    let window = theirs.window().clone();
    // The compositor names an output of ours to SDL only once its window is on the screen.
    let mut frames = |count| {
        for _ in 0..count {
            theirs.clear();
            theirs.present();
            events.poll_iter().for_each(drop);
        }
    };
    frames(5);
    for pause in [0, 3, 0, 0] {
        let context = Context::with_backend(&Renderer::builder().toolkit_display(window.clone()))?;
        let target = Pbuffer::new(&context, 2, 2)?;
        target.clear(Color::RED)?;
        assert_eq!(target.read_bitmap()?.pixel(0, 0), Some([255, 0, 0, 255]));
        frames(pause);
        drop((target, context));
        frames(3);
    }
    Ok(())
}
