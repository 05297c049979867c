//! Rendering into a file, a numbered sequence of them, or standard output.

use std::{
    ffi::OsString,
    io::{self, IsTerminal, Write},
    os::unix::ffi::{OsStrExt, OsStringExt},
    path::{Path, PathBuf},
};

use mullion::{Bitmap, Context, Encoding, PixelFormat, Rect, Region, Tiler};

use super::{
    inputs::Frame,
    options::{Format, Options},
    picture::{Medium, Picture, Subject, describe},
};
use crate::{Outcome, misuse, streams::Output};

pub struct Files<'a> {
    options: &'a Options,
    encoding: Encoding,
    output: Output,
}

/// Puts a number in place of each `%d` or `%03d`, and `%` in place of `%%`. `None` if there is no place.
fn numbered(pattern: &Path, number: u64) -> Option<PathBuf> {
    let (mut rest, mut name, mut has_place) = (pattern.as_os_str().as_bytes(), Vec::new(), false);
    while let [first, tail @ ..] = rest {
        let (digits, after) =
            tail.split_at(tail.iter().take_while(|it| it.is_ascii_digit()).count());
        rest = match (first, digits, after) {
            (b'%', [], [b'%', after @ ..]) => {
                name.push(b'%');
                after
            }
            (b'%', _, [b'd', after @ ..]) if digits.len() <= 3 => {
                let width = digits.iter().fold(0, |width, it| width * 10 + usize::from(it - b'0'));
                name.extend(format!("{number:0width$}").bytes());
                has_place = true;
                after
            }
            _ => {
                name.push(*first);
                tail
            }
        };
    }
    has_place.then(|| OsString::from_vec(name).into())
}

/// A line on a terminal, which is gone when the work is.
struct Progress(bool);

impl Progress {
    fn show(&self, text: std::fmt::Arguments<'_>) {
        if self.0 {
            let _ = write!(io::stderr(), "\r{text}\x1b[K");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.show(format_args!(""));
    }
}

impl<'a> Files<'a> {
    pub fn new(options: &'a Options) -> Outcome<Self> {
        let encoding = match options.format {
            None => Encoding::for_path(&options.output)?,
            Some(Format::Png) => Encoding::Png,
            Some(Format::Jpeg) => Encoding::JPEG,
            Some(Format::Webp) => Encoding::WebP,
        };
        let encoding = match (encoding, options.quality) {
            (_, None) => encoding,
            (Encoding::Jpeg(_), Some(quality)) => Encoding::Jpeg(quality),
            _ => misuse("--quality is for JPEG; PNG and WebP are written without loss")?,
        };
        let output = Output::new(&options.output, encoding)?;
        if options.frames.is_some()
            && !output.is_standard()
            && numbered(&options.output, 0).is_none()
        {
            misuse::<()>(
                "--frames needs a place for the number, as in `-o frame%03d.png`, or else --window",
            )?;
        }
        Ok(Self { options, encoding, output })
    }

    pub fn write(&self, context: &Context, subject: Subject) -> Outcome {
        let (options, size @ (width, height)) = (self.options, subject.size);
        let too_large =
            |error| format!("cannot render {width}x{height}: {error}; use --size to shrink it");
        self.encoding.check(width, height).map_err(too_large)?;
        let tiler = Tiler::with_config(context, subject.config, width, height)?;
        let has_alpha = !matches!(self.encoding, Encoding::Jpeg(_));
        let format = if has_alpha { PixelFormat::Rgba8888Pre } else { PixelFormat::Rgb888 };
        // Its pages are not touched, so this only tries the limits.
        Bitmap::new(format, width, height).map_err(too_large)?;
        let profile = subject.image.as_ref().and_then(Bitmap::profile);
        let mut picture = Picture::new(tiler.framebuffer(), subject, Medium::File { has_alpha })?;

        let count = options.frames.map_or(1, u64::from);
        let progress = Progress(options.frames.is_some() && io::stderr().is_terminal());
        for number in 0..count {
            progress.show(format_args!("frame {} of {count}", number + 1));
            let seconds = options.time + number as f64 / options.fps;
            let pixels = render(
                &tiler,
                &mut picture,
                &Frame { size, number, seconds, step: options.fps.recip() },
                format,
            )?;
            if number + 1 == count {
                picture.release(tiler.framebuffer())?;
            }
            let name = options.frames.and_then(|_| numbered(&options.output, number));
            self.output
                .write(&pixels.with_profile(profile), name.as_ref().unwrap_or(&options.output))?;
        }
        drop(progress);

        let mut report = self.output.report();
        describe(tiler.framebuffer(), &mut report)?;
        let frames = options.frames.map(|count| format!("{count} frames of ")).unwrap_or_default();
        Ok(writeln!(report, "wrote:   {} ({frames}{width}x{height})", options.output.display())?)
    }
}

fn render(
    tiler: &Tiler,
    picture: &mut Picture,
    frame: &Frame,
    format: PixelFormat,
) -> mullion::Result<Bitmap> {
    let (columns, rows) = frame.size;
    picture.begin(frame)?;
    let pixels = tiler.render(format, |tile| {
        let Region { x, y, width, height } = tile.region();
        let across = |pixels: u32| (x as u32 + pixels) as f32 / columns as f32;
        let down = |pixels: u32| (y as u32 + pixels) as f32 / rows as f32;
        picture.draw(
            tile,
            frame,
            Rect::new(across(0), down(0), across(width), down(height)),
            tile.crop(),
        )
    })?;
    Bitmap::from_data(
        format.with_premultiplied(!picture.is_straight()),
        columns,
        rows,
        pixels.into_data(),
    )
}
