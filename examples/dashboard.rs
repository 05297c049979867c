//! A kiosk's screen: labels in several scripts, a chart, a gauge and a moving video frame.
//!
//! `cargo run --features text --example dashboard` writes `dashboard.png`. With an argument it runs in a
//! window, or on a bare screen: for that many frames if it is a number.

#![forbid(unsafe_code)]

use std::{env, time::Instant};

use mullion::{glam::Vec2, *};

const SIZE: Vec2 = Vec2::new(800.0, 450.0);
const CAMERA: (u32, u32) = (192, 108);
const TEAL: Color = Color::rgb(0.2, 0.85, 0.75);
const AMBER: Color = Color::rgb(1.0, 0.7, 0.2);

/// What a camera would give: ripples, in NV12.
fn camera_frame(seconds: f32) -> Vec<u8> {
    let (width, height) = CAMERA;
    let wave = |x: u32, y: u32| {
        (Vec2::new(x as f32 - 60.0, y as f32 - 40.0).length() / 5.0 - 4.0 * seconds).sin()
    };
    let luma = (0..width * height).map(|n| (110.0 + 45.0 * wave(n % width, n / width)) as u8);
    let chroma = (0..width * height / 4)
        .flat_map(|n| [180 - (n % (width / 2) / 2) as u8, 80 + (n / width) as u8]);
    luma.chain(chroma).collect()
}

fn panel(x: f32, y: f32, width: f32, height: f32) -> Path {
    Path::new().rounded_rectangle(Rect::with_size(x, y, width, height), 10.0).clone()
}

fn draw(target: &Framebuffer, font: &Font, camera: &VideoTexture, seconds: f32) -> Result<()> {
    let (context, ink) = (target.context(), Pipeline::from(Color::WHITE));
    let [dim, rule, faint] = [0.6, 0.25, 0.08].map(|it| Color::WHITE.with_opacity(it).into());
    let scale = (Vec2::new(target.width() as f32, target.height() as f32) / SIZE).min_element();
    target.use_pixel_coordinates();
    target.set_modelview(glam::Mat4::from_scale(glam::Vec3::new(scale, scale, 1.0)));
    target.clear(Color::rgb(0.05, 0.07, 0.12))?;
    target.draw_text(&ink, &font.with_size(28.0).bold(), "Harbour station 🌊", [24.0, 16.0])?;
    let welcome =
        "Welcome · Добро пожаловать · Καλώς ήρθατε · مرحبا بكم · ברוכים הבאים · स्वागत है · ยินดีต้อนรับ";
    target.draw_text(&dim, font, welcome, [24.0, 58.0])?;
    target.fill_path(&faint, &panel(24.0, 96.0, 480.0, 330.0))?;
    target.fill_path(&faint, &panel(520.0, 96.0, 256.0, 170.0))?;

    // The chart.
    target.draw_text(&ink, font, "Tide, in metres", [40.0, 108.0])?;
    let grid = Stroke::new(1.0).dashes([3.0, 5.0]);
    for (label, y) in [("3", 160.5), ("2", 235.5), ("1", 310.5), ("0", 385.5)] {
        target.draw_stroke(&rule, Path::new().polyline([[64.0, y], [484.0, y]]), &grid)?;
        target.draw_text(&dim, font, label, [42.0, y - 10.0])?;
    }
    let tide = |at: f32| {
        275.0 - 70.0 * (at / 34.0 + seconds).sin() - 28.0 * (at / 13.0 + 2.0 * seconds).cos()
    };
    let mut line = Path::new();
    line.polyline((16..=121).map(|step| step as f32 * 4.0).map(|x| [x, tide(x)]));
    let fade = Gradient::linear([0.0, 170.0], [0.0, 385.0]).stop(0.0, TEAL.with_opacity(0.5));
    let fade = fade.stop(1.0, Color::TRANSPARENT).pipeline(context)?;
    target.fill_path(&fade, line.clone().line_to([484.0, 385.0]).line_to([64.0, 385.0]))?;
    target.draw_stroke(&TEAL.into(), &line, &Stroke::new(3.0).join(Join::Round).smooth(true))?;

    // The gauge.
    let (share, pen) = (0.7 + 0.25 * seconds.sin(), Stroke::new(14.0).cap(Cap::Round).smooth(true));
    let arc = |share: f32| {
        Path::new().arc([648.0, 200.0], [78.0; 2], 160.0, 160.0 + 220.0 * share).clone()
    };
    let heat = Gradient::linear([570.0, 0.0], [726.0, 0.0]);
    let heat = heat.stops([(0.0, TEAL), (0.7, AMBER), (1.0, Color::RED)]);
    target.draw_stroke(&faint, &arc(1.0), &pen)?;
    target.draw_stroke(&heat.pipeline(context)?, &arc(share), &pen)?;
    let reading = format!("{:.0}", share * 40.0);
    for (size, text, y) in [(44.0, &*reading, 160.0), (15.0, "knots of wind", 216.0)] {
        let layout = font.with_size(size).layout(text).width(256.0).align(Align::Center).build()?;
        target.draw_layout(&ink, &layout, [520.0, y])?;
    }

    // The camera.
    camera.set_frame(&camera_frame(seconds))?;
    let mut picture = Pipeline::new();
    picture.set_layer_texture(0, camera);
    target.fill_path(&picture, &panel(520.0, 282.0, 256.0, 144.0))?;
    target.draw_text(&ink, font, "🔴 Live", [532.0, 292.0])
}

fn main() -> Result<()> {
    let argument = env::args().nth(1);
    let context = if argument.is_some() { Context::for_windows()? } else { Context::new()? };
    let font = Font::system(15.0)?;
    let camera =
        VideoTexture::new(&context, VideoFormat::Nv12, YuvEncoding::BT709, CAMERA.0, CAMERA.1)?;
    let Some(argument) = argument else {
        let target = Pbuffer::new(&context, SIZE.x as u32, SIZE.y as u32)?;
        draw(&target, &font, &camera, 0.0)?;
        return target.read_bitmap()?.save("dashboard.png");
    };

    let window = Onscreen::builder(SIZE.x as u32, SIZE.y as u32).title("Harbour station");
    let (window, start) = (window.resizable(true).build(&context)?, Instant::now());
    let ends_the_wait = |it: &Event| matches!(it, Event::FrameSync(_) | Event::CloseRequested);
    window.show()?;
    for _ in 0..argument.parse().unwrap_or(u64::MAX) {
        draw(&window, &font, &camera, start.elapsed().as_secs_f32())?;
        window.swap_buffers()?;
        loop {
            match window.events().find(ends_the_wait) {
                Some(Event::CloseRequested) => return Ok(()),
                Some(_) => break,
                None => context.wait(None)?,
            }
        }
    }
    Ok(())
}
