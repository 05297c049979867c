//! `mullion render`: into a pbuffer and a file, or into a window.

use std::{
    io::{self, Write},
    num::NonZeroU64,
    path::PathBuf,
    time::{Duration, Instant},
};

use mullion::{
    Bitmap, Color, Context, Display, Event, Framebuffer, Hook, Onscreen, Pbuffer, Region, Renderer,
    Snippet,
    winsys::{Attribute, ConfigRequest, Constraint, Isolation},
};

use crate::{Outcome, picture::Picture};

const SCENE_SIZE: (u32, u32) = (960, 600);

#[derive(clap::Args)]
pub struct Options {
    /// A PNG or JPEG file [default: a built-in scene]
    image: Option<PathBuf>,
    /// The PNG or JPEG file to write
    #[arg(short, long, value_name = "FILE", default_value = "mullion.png")]
    output: PathBuf,
    /// Stretch the picture to this size [default: its own]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<(u32, u32)>,
    /// GLSL that changes `cogl_color_out`, the premultiplied colour of each pixel
    #[arg(long, value_name = "FILE")]
    snippet: Option<PathBuf>,
    /// Take at least N samples in each pixel [default: 4 for the scene, where offered]
    #[arg(long, value_name = "N")]
    samples: Option<u32>,
    /// Show the picture in a window until that is closed, and write no file
    #[arg(long, conflicts_with = "output")]
    window: bool,
    /// Close the window after N frames
    #[arg(long, value_name = "N", requires = "window")]
    frames: Option<NonZeroU64>,
    /// Run the driver in a GPU process, so that a shader that crashes or hangs it is only an error
    #[arg(long)]
    isolate: bool,
    /// Give up if one piece of work takes longer. It implies --isolate
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.trim().parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    time.filter(|it| !it.is_zero()).ok_or("expected a positive number of seconds, such as 2.5")
}

fn parse_size(text: &str) -> Result<(u32, u32), &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| *side > 0);
    let sides = text.split_once(['x', 'X', '×']).and_then(|(w, h)| side(w).zip(side(h)));
    sides.ok_or("expected a width and a height from 1 to 4294967295, such as 640x480")
}

pub fn run(options: &Options, out: &mut impl Write) -> Outcome {
    let image = options.image.as_ref().map(Bitmap::from_file).transpose()?;
    let snippet = options.snippet.as_ref().map(|file| Snippet::from_file(Hook::Fragment, file));
    let snippet = snippet.transpose()?;
    let own_size = image.as_ref().map(|image| (image.width(), image.height()));
    let (width, height) = options.size.or(own_size).unwrap_or(SCENE_SIZE);
    let config = config(options.samples, image.is_none());

    let mut renderer = Renderer::builder();
    if options.isolate || options.timeout.is_some() {
        let limits = Isolation::from_env()?;
        renderer = renderer.isolation(options.timeout.map_or(limits, |it| limits.time_limit(it)));
    }
    let context = if options.window {
        // Some drivers tie a context to one config.
        let renderer = renderer.constraint(Constraint::Windows).build()?;
        Context::with_display(&Display::with_config(&renderer, config)?)?
    } else {
        Context::with_backend(&renderer)?
    };
    let job = Job { image, snippet, size: (width, height), config };
    let outcome = job.run(&context, options, out);
    // A frame that a lost process never showed counts as complete, so success proves nothing.
    context.gl_context().loss().map_or(outcome, |loss| Err(loss.to_string().into()))
}

struct Job {
    image: Option<Bitmap>,
    snippet: Option<Snippet>,
    size: (u32, u32),
    config: ConfigRequest,
}

impl Job {
    fn run(self, context: &Context, options: &Options, out: &mut impl Write) -> Outcome {
        let Self { image, snippet, size: (width, height), config } = self;
        if options.window {
            let name = options.image.as_ref().and_then(|path| path.file_name());
            let title = name.map_or("Mullion".into(), |name| name.to_string_lossy());
            let window = Onscreen::builder(width, height).title(&title).config(config);
            let window = window.resizable(true).build(context)?;
            let picture = Picture::new(&window, image, snippet, (width, height), false)?;
            // Nobody need be reading.
            let _ = describe(&window, out);
            return show(&window, picture, (width, height), options.frames);
        }

        let target = Pbuffer::builder(width, height).config(config).build(context)?;
        let mut picture = Picture::new(&target, image, snippet, (width, height), true)?;
        picture.draw(&target, 0.0)?;
        picture.read(&target)?.save(&options.output)?;
        describe(&target, out)?;
        Ok(writeln!(out, "wrote:   {} ({width}x{height})", options.output.display())?)
    }
}

fn config(samples: Option<u32>, has_edges: bool) -> ConfigRequest {
    let config = Display::default_config();
    match samples {
        Some(samples) => config.at_least(Attribute::Samples, samples),
        None => config.prefer(Attribute::Samples, if has_edges { 4 } else { 0 }),
    }
}

fn describe(target: &Framebuffer, out: &mut impl Write) -> io::Result<()> {
    let context = target.context();
    writeln!(out, "backend: {}", context.renderer().backend())?;
    writeln!(out, "GPU:     {}, {}", context.identity().renderer, context.identity().version)?;
    writeln!(out, "config:  {}", target.config())
}

/// Draws a frame whenever one is wanted and the last has been taken, so a still picture costs nothing.
fn show(
    window: &Onscreen,
    mut picture: Picture,
    size: (u32, u32),
    frames: Option<NonZeroU64>,
) -> Outcome {
    let start = Instant::now();
    let (mut stale, mut ready) = (false, true);
    window.show()?;
    loop {
        window.context().wait(None)?;
        for event in window.events() {
            match event {
                Event::CloseRequested => return Ok(()),
                Event::FrameComplete(frame)
                    if NonZeroU64::new(frame.frame_counter + 1) == frames =>
                {
                    return Ok(());
                }
                Event::FrameSync(_) => {
                    ready = true;
                    stale |= picture.is_animated() || frames.is_some();
                }
                Event::Dirty(_) | Event::Resized { .. } => stale = true,
                _ => {}
            }
        }
        if stale && ready && frames.is_none_or(|frames| window.frame_counter() < frames.get()) {
            window.clear(Color::BLACK)?;
            if !picture.is_animated() {
                let margin = |room: u32, used: u32| (room.saturating_sub(used) / 2) as i32;
                let (x, y) = (margin(window.width(), size.0), margin(window.height(), size.1));
                window.set_viewport(Region::new(x, y, size.0, size.1))?;
            }
            picture.draw(window, start.elapsed().as_secs_f32())?;
            window.swap_buffers()?;
            (stale, ready) = (false, false);
        }
    }
}
