//! Rendering into a window.

use std::{
    fs,
    io::{self, Write},
    num::NonZeroU64,
    os::unix::fs::MetadataExt,
    path::Path,
    time::{Duration, Instant},
};

use mullion::{Color, Context, Event, Onscreen, Rect, Region, glam::Mat4};

use super::{
    effect::Code,
    inputs::Frame,
    options::Options,
    picture::{Medium, Picture, Subject, describe},
};
use crate::{Outcome, streams};

/// Notices that a file has been saved. It goes by the name, since many editors replace the file, and
/// it polls, since no notice comes from a network's file system.
struct Watch<'a> {
    path: &'a Path,
    loaded: Option<Stamp>,
    seen: (Option<Stamp>, Instant),
}

type Stamp = (u64, u64, i64, i64);

impl<'a> Watch<'a> {
    const PERIOD: Duration = Duration::from_millis(100);

    /// `None` for a stream, which cannot be read again.
    fn new(path: &'a Path) -> Option<Self> {
        let stamp = Self::stamp(path).filter(|_| !streams::is_standard(path))?;
        // It may have been saved since it was read.
        Some(Self { path, loaded: None, seen: (Some(stamp), Instant::now()) })
    }

    fn stamp(path: &Path) -> Option<Stamp> {
        let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some((file.ino(), file.len(), file.ctime(), file.ctime_nsec()))
    }

    /// Whether it has changed, and then stood still for long enough to be whole.
    fn is_due(&mut self) -> bool {
        if self.seen.1.elapsed() < Self::PERIOD {
            return false;
        }
        let stamp = Self::stamp(self.path);
        let is_still = std::mem::replace(&mut self.seen, (stamp, Instant::now())).0 == stamp;
        is_still && stamp.is_some() && std::mem::replace(&mut self.loaded, stamp) != stamp
    }
}

/// Draws a frame whenever one is wanted and the last has been taken, so a still picture costs nothing.
pub fn show(context: &Context, subject: Subject, options: &Options) -> Outcome {
    let name = options.shader.as_ref().or(options.image.as_ref()).and_then(|path| path.file_name());
    let title = name.map_or("Mullion".into(), |name| name.to_string_lossy());
    let window = Onscreen::builder(subject.size.0, subject.size.1).title(&title);
    let window = window.config(subject.config).resizable(true).build(context)?;
    let fixed_size = (subject.image.is_some() && options.shader.is_none()).then_some(subject.size);
    let mut picture = Picture::new(&window, subject, Medium::Window)?;
    let mut watch = Code::path(options).and_then(Watch::new);
    // Nobody need be reading.
    let _ = describe(&window, &mut io::stdout());

    let (start, frames) = (Instant::now(), options.frames);
    let (mut stale, mut ready, mut last) = (false, true, -1.0 / 60.0);
    window.show()?;
    loop {
        context.wait(watch.as_ref().map(|_| Watch::PERIOD))?;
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
        if let Some(watch) = &mut watch
            && watch.is_due()
        {
            match Code::load(watch.path, options).and_then(|code| picture.set_code(&code)) {
                Ok(()) => stale = true,
                Err(error) => drop(writeln!(
                    io::stderr(),
                    "mullion: {error}\nmullion: the last good code stays"
                )),
            }
        }
        let number = window.frame_counter();
        if stale && ready && frames.is_none_or(|frames| number < frames.get()) {
            let (size, now) = (
                fixed_size.unwrap_or((window.width(), window.height())),
                start.elapsed().as_secs_f64(),
            );
            let frame = Frame { size, number, seconds: options.time + now, step: now - last };
            draw(&window, &mut picture, &frame)?;
            (stale, ready, last) = (false, false, now);
        }
    }
}

/// In the middle, if it is smaller than the window.
fn draw(window: &Onscreen, picture: &mut Picture, frame: &Frame) -> mullion::Result<()> {
    let ((width, height), margin) =
        (frame.size, |room: u32, used| (room.saturating_sub(used) / 2) as i32);
    window.clear(Color::BLACK)?;
    window.set_viewport(Region::new(
        margin(window.width(), width),
        margin(window.height(), height),
        width,
        height,
    ))?;
    picture.begin(frame)?;
    picture.draw(window, frame, Rect::UNIT, Mat4::IDENTITY)?;
    window.swap_buffers()
}
