//! The arguments of `mullion render`.

use std::{num::NonZeroU64, path::PathBuf, time::Duration};

#[derive(clap::Args)]
pub struct Options {
    /// A PNG, JPEG, WebP, GIF, BMP or TIFF file, or `-` for standard input [default: a built-in scene]
    pub image: Option<PathBuf>,
    /// The PNG, JPEG or WebP file to write, or `-` for standard output
    #[arg(short, long, value_name = "FILE", default_value = "mullion.png")]
    pub output: PathBuf,
    /// The format to write [default: by the file's name, else png]
    #[arg(long, ignore_case = true, conflicts_with = "window")]
    pub format: Option<Format>,
    /// The quality of a JPEG, from 1 to 100 [default: 92]
    #[arg(long, value_name = "N", conflicts_with = "window")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=100))]
    pub quality: Option<u8>,
    /// Convert the image's colours to sRGB, rather than carry its profile along
    #[arg(long)]
    pub srgb: bool,
    /// Stretch the picture to this size. `150x` and `x150` keep its proportions [default: its own]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    pub size: Option<Size>,
    /// GLSL that changes `cogl_color_out`, the premultiplied colour of each pixel
    #[arg(long, value_name = "FILE", group = "code")]
    pub snippet: Option<PathBuf>,
    /// A whole fragment shader, with a `main` or a `mainImage`
    #[arg(long, value_name = "FILE", group = "code")]
    pub shader: Option<PathBuf>,
    /// Set a uniform of the snippet or the shader. Give it once for each
    #[arg(long = "uniform", value_name = "NAME=V[,V...]", requires = "code")]
    #[arg(value_parser = parse_setting)]
    pub uniforms: Vec<Setting>,
    /// What the clock says at the first frame
    #[arg(long, value_name = "SECONDS", default_value = "0", allow_negative_numbers = true)]
    #[arg(value_parser = parse_number)]
    pub time: f64,
    /// Take at least N samples in each pixel [default: 4 for the scene, where offered]
    #[arg(long, value_name = "N")]
    pub samples: Option<u32>,
    /// Show the picture in a window until that is closed, and write no file
    #[arg(long, conflicts_with = "output")]
    pub window: bool,
    /// Write N frames, as with `-o frame%03d.png`; or close the window after them
    #[arg(long, value_name = "N")]
    pub frames: Option<NonZeroU64>,
    /// How many written frames make a second
    #[arg(long, value_name = "N", default_value = "30", value_parser = parse_rate)]
    #[arg(conflicts_with = "window")]
    pub fps: f64,
    /// Run the driver in a GPU process, so that a shader that crashes or hangs it is only an error
    #[arg(long)]
    pub isolate: bool,
    /// Give up if one piece of work takes longer. It implies --isolate
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Png,
    #[value(alias = "jpg")]
    Jpeg,
    Webp,
}

#[derive(Clone, Copy)]
pub enum Size {
    Both(u32, u32),
    Width(u32),
    Height(u32),
}

impl Size {
    /// For a picture that has a size of its own.
    pub fn of(self, (width, height): (u32, u32)) -> (u32, u32) {
        let scaled = |side: u32, to: u32, from: u32| {
            (f64::from(side) * f64::from(to) / f64::from(from)).round().max(1.0) as u32
        };
        match self {
            Self::Both(width, height) => (width, height),
            Self::Width(wanted) => (wanted, scaled(height, wanted, width)),
            Self::Height(wanted) => (scaled(width, wanted, height), wanted),
        }
    }
}

/// One `--uniform`.
#[derive(Clone)]
pub struct Setting {
    pub name: String,
    pub numbers: Vec<f64>,
}

fn parse_number(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|it: &f64| (*it as f32).is_finite());
    number.ok_or_else(|| format!("`{text}` is not a number such as 2.5"))
}

fn parse_rate(text: &str) -> Result<f64, &'static str> {
    parse_number(text).ok().filter(|it| *it > 0.0).ok_or("expected a positive number, such as 60")
}

fn parse_setting(text: &str) -> Result<Setting, String> {
    let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
    let (name, values) = parts.ok_or("expected a name and its numbers, such as tint=1,0.5,0")?;
    let number = |text: &str| match text.trim().parse::<bool>() {
        Ok(truth) => Ok(u8::from(truth).into()),
        Err(_) => parse_number(text),
    };
    let numbers = values.split(',').map(number).collect::<Result<_, _>>()?;
    Ok(Setting { name: name.trim().to_owned(), numbers })
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.trim().parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    time.filter(|it| !it.is_zero()).ok_or("expected a positive number of seconds, such as 2.5")
}

fn parse_size(text: &str) -> Result<Size, &'static str> {
    let side = |text: &str| text.parse().ok().filter(|side| *side > 0);
    let size = text.split_once(['x', 'X', '×']).and_then(|(w, h)| match (w.trim(), h.trim()) {
        (width, "") => side(width).map(Size::Width),
        ("", height) => side(height).map(Size::Height),
        (width, height) => Some(Size::Both(side(width)?, side(height)?)),
    });
    size.ok_or("expected sides from 1 to 4294967295, such as 640x480, 640x or x480")
}
