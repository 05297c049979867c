//! A dashboard of 1,000 labels and 200 stroked curves, beside femtovg on the same driver.
//!
//! Both smooth their edges with fringes and no samples, and are given the same font, text and paths.
//! They take turns, frame by frame. With a folder as its argument, it saves their pictures there.

use std::{env, error::Error, fs, path::PathBuf, time::Instant};

use femtovg::{Baseline, Canvas, LineJoin, Paint, renderer::OpenGl};
use mullion::{Bitmap, Color, Context, Font, Join, Path, Pbuffer, Pipeline, Stroke};

type Outcome<T> = Result<T, Box<dyn Error>>;
/// Draws the frame with that number, and waits for it.
type Side = Box<dyn FnMut(u32) -> Outcome<()>>;

const SIZE: (u32, u32) = (1920, 1080);
const FRAMES: u32 = 61;
const FONT: &str = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf";
const EM: f32 = 11.0;
const PEN: f32 = 2.0;

#[derive(Clone, Copy)]
struct Scene {
    name: &'static str,
    /// Whether each curve, and one label in five, is new in every frame.
    is_live: bool,
    opacity: f32,
}

const SCENES: [Scene; 3] = [
    Scene { name: "kept", is_live: false, opacity: 1.0 },
    Scene { name: "live", is_live: true, opacity: 1.0 },
    Scene { name: "live, translucent", is_live: true, opacity: 0.6 },
];

/// One of 200: five labels above a curve of three cubic segments.
struct Tile {
    labels: [(String, [f32; 2]); 5],
    start: [f32; 2],
    cubics: [[[f32; 2]; 3]; 3],
    color: Color,
}

impl Tile {
    fn new(number: u32, frame: u32) -> Self {
        let (x, y) = ((number % 20) as f32 * 96.0 + 6.0, (number / 20) as f32 * 108.0 + 4.0);
        let text = |row| match row {
            0 => format!("Sensor {number}"),
            1 => format!("{:.1} kPa", f64::from((number * 37 + frame * 13) % 9973) / 10.0),
            row => {
                format!("{} {}", ["min", "mean", "max"][row - 2], number as usize * 7 + row * 91)
            }
        };
        let point = |step: usize| {
            let phase = step as f32 * 1.3 + number as f32 + frame as f32 / 10.0;
            [x + step as f32 * 9.0, y + 84.0 + 14.0 * phase.sin()]
        };
        Self {
            labels: std::array::from_fn(|row| (text(row), [x, y + 13.0 * row as f32])),
            start: point(0),
            cubics: [0, 3, 6].map(|first| [1, 2, 3].map(|step| point(first + step))),
            color: Color::from_hsl(number as f32 * 11.0, 0.8, 0.6),
        }
    }
}

/// Keeps the tiles and a path for each, and makes both again in every frame of a live scene.
fn side<P: 'static>(
    scene: Scene,
    path: fn(&Tile) -> P,
    mut draw: impl FnMut(&[(P, Tile)]) -> Outcome<()> + 'static,
) -> Side {
    let mut tiles = Vec::new();
    Box::new(move |frame| {
        if scene.is_live || tiles.is_empty() {
            tiles = (0..200).map(|it| Tile::new(it, frame)).map(|it| (path(&it), it)).collect();
        }
        draw(&tiles)
    })
}

fn ours(scene: Scene, target: Pbuffer) -> Outcome<Side> {
    let (font, ink) = (Font::from_bytes(fs::read(FONT)?, EM)?, Pipeline::new());
    let (pen, mut paint) = (Stroke::new(PEN).join(Join::Bevel).smooth(true), Pipeline::new());
    target.use_pixel_coordinates();
    let path = |tile: &Tile| {
        let mut path = Path::new();
        tile.cubics
            .iter()
            .fold(path.move_to(tile.start), |path, &[a, b, to]| path.curve_to(a, b, to));
        path
    };
    Ok(side(scene, path, move |tiles| {
        target.clear(Color::BLACK)?;
        for (path, tile) in tiles {
            tile.labels
                .iter()
                .try_for_each(|(text, at)| target.draw_text(&ink, &font, text, *at))?;
            paint.set_color(tile.color.with_opacity(scene.opacity));
            target.draw_stroke(&paint, path, &pen)?;
        }
        Ok(target.finish()?)
    }))
}

fn theirs(scene: Scene, target: Pbuffer) -> Outcome<Side> {
    let context = target.context().clone();
    // SAFETY: `end_gl` follows the GL calls, which touch none of Mullion's objects.
    let renderer = unsafe {
        target.begin_gl()?;
        OpenGl::new_from_function(|name| context.get_proc_address(name))?
    };
    let mut canvas = Canvas::new(renderer)?;
    canvas.set_size(SIZE.0, SIZE.1, 1.0);
    let font = canvas.add_font(FONT)?;
    context.end_gl();
    let ink = Paint::color(femtovg::Color::white()).with_font(&[font]).with_font_size(EM);
    let ink = ink.with_text_baseline(Baseline::Top);
    // As with ours, overlaps are kept from showing only where they would.
    let pen = Paint::default().with_line_width(PEN).with_line_join(LineJoin::Bevel);
    let mut pen = pen.with_stencil_strokes(scene.opacity < 1.0);
    let path = |tile: &Tile| {
        let mut path = femtovg::Path::new();
        path.move_to(tile.start[0], tile.start[1]);
        tile.cubics
            .iter()
            .for_each(|[a, b, to]| path.bezier_to(a[0], a[1], b[0], b[1], to[0], to[1]));
        path
    };
    Ok(side(scene, path, move |tiles| {
        // SAFETY: as above.
        unsafe { target.begin_gl() }?;
        canvas.clear_rect(0, 0, SIZE.0, SIZE.1, femtovg::Color::black());
        for (path, Tile { labels, color, .. }) in tiles {
            for (text, [x, y]) in labels {
                canvas.fill_text(*x, *y, text, &ink)?;
            }
            pen.set_color(femtovg::Color::rgbaf(color.red, color.green, color.blue, scene.opacity));
            canvas.stroke_path(path, &pen);
        }
        canvas.flush();
        context.end_gl();
        Ok(target.finish()?)
    }))
}

/// The mean level, and the share of the lit pixels that are neither dark nor full.
fn light(picture: &Bitmap) -> (f64, f64) {
    let levels = picture.data().chunks(4).map(|it| it[0].max(it[1]).max(it[2]));
    let count = |wanted: fn(&u8) -> bool| levels.clone().filter(wanted).count() as f64;
    let mean = levels.clone().map(f64::from).sum::<f64>() / count(|_| true);
    (mean, count(|it| (16..128).contains(it)) / count(|it| *it >= 16))
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> Outcome<()> {
    println!(
        "{:18}{:>12}{:>12}{:>10}{:>12}",
        "scene", "femtovg ms", "Mullion ms", "speed-up", "draw calls"
    );
    for scene in SCENES {
        // femtovg draws to framebuffer 0, which only a native pbuffer is.
        let target = || -> Outcome<_> { Ok(Pbuffer::new(&Context::new()?, SIZE.0, SIZE.1)?) };
        let targets = [target()?, target()?];
        let mut sides = [theirs(scene, targets[0].clone())?, ours(scene, targets[1].clone())?];
        let mut times = Vec::new();
        for frame in 0..FRAMES {
            targets[1].context().take_stats();
            let [theirs, ours] = sides.each_mut().map(|side| {
                let start = Instant::now();
                side(frame).map(|()| start.elapsed().as_secs_f64() * 1e3)
            });
            times.push([theirs?, ours?]);
        }
        let calls = targets[1].context().take_stats().draw_calls;
        let pictures = [targets[0].read_bitmap()?, targets[1].read_bitmap()?];
        if let Some(folder) = env::args_os().nth(1).map(PathBuf::from) {
            pictures[0].save(folder.join(format!("{} femtovg.png", scene.name)))?;
            pictures[1].save(folder.join(format!("{} mullion.png", scene.name)))?;
        }
        let [a, b] = pictures.each_ref().map(light);
        assert!(
            (a.0 / b.0 - 1.0).abs() < 0.15 && (a.1 - b.1).abs() < 0.1,
            "unlike pictures: {a:?}, {b:?}"
        );
        let [theirs, ours] = [0, 1].map(|side| median(times.iter().map(|pair| pair[side])));
        let ratio = median(times.iter().map(|[theirs, ours]| theirs / ours));
        println!("{:18}{theirs:12.1}{ours:12.1}{ratio:10.2}{calls:12}", scene.name);
        // Its objects are deleted on whichever context is current.
        targets[0].context().gl_context().make_current()?;
        let [theirs, _] = sides;
        drop(theirs);
    }
    Ok(())
}
