//! Framebuffer configs and requests for them, as plain data.

mod choose;

use std::fmt;

pub use choose::{Choice, Mismatch};

use crate::Api;

/// The buffers that a surface has. A backend fills in a [`Config::default`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Config {
    /// The backend's id, unique within one renderer.
    pub id: u32,
    /// Bits of red.
    pub red: u32,
    /// Bits of green.
    pub green: u32,
    /// Bits of blue.
    pub blue: u32,
    /// Bits of alpha.
    pub alpha: u32,
    /// Bits of depth.
    pub depth: u32,
    /// Bits of stencil.
    pub stencil: u32,
    /// Samples in a pixel, or 0 with no multisampling.
    pub samples: u32,
    /// Whether a surface can encode its colours as sRGB. A surface's own config says whether it does.
    pub srgb: bool,
    /// Whether its windows and native pbuffers do that under ES even when no request asks, as on GLX.
    pub always_srgb: bool,
    /// Whether there is a back buffer.
    pub double_buffered: bool,
    /// Whether the desktop shows through a window's alpha.
    pub transparent: bool,
    /// Whether windows can have this config.
    pub window: bool,
    /// Whether pbuffers, native or emulated, can have this config.
    pub pbuffer: bool,
    /// The longest side of a native pbuffer, or 0 where the platform has none.
    pub native_pbuffer_limit: u32,
    /// Whether the driver warns that this config is slow.
    pub slow: bool,
    /// The X11 visual id or the DRM format, or 0.
    pub native_visual: u32,
}

impl Config {
    /// The value of one attribute. Yes is 1 and no is 0.
    pub fn get(&self, attribute: Attribute) -> u32 {
        match attribute {
            Attribute::Window => self.window.into(),
            Attribute::Pbuffer => self.pbuffer.into(),
            Attribute::Transparent => self.transparent.into(),
            Attribute::Red => self.red,
            Attribute::Green => self.green,
            Attribute::Blue => self.blue,
            Attribute::Samples => self.samples,
            Attribute::Alpha => self.alpha,
            Attribute::Depth => self.depth,
            Attribute::Stencil => self.stencil,
            Attribute::Srgb => self.srgb.into(),
            Attribute::DoubleBuffered => self.double_buffered.into(),
        }
    }

    /// What a window or native pbuffer of this config is like under `api`, if sRGB is `wanted` or not.
    pub(crate) fn for_surface(self, api: Api, wanted: bool) -> Self {
        Self { srgb: self.srgb && (wanted || (self.always_srgb && api == Api::Gles)), ..self }
    }

    /// Whether a context made for `self` can draw to a surface of `other` (EGL 1.5, 2.2).
    pub(crate) fn is_compatible(&self, other: &Self) -> bool {
        let buffers = |c: &Self| (c.red, c.green, c.blue, c.alpha, c.depth, c.stencil, c.samples);
        buffers(self) == buffers(other) && self.double_buffered == other.double_buffered
    }
}

impl fmt::Display for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { id, red, green, blue, alpha, depth, stencil, samples, .. } = self;
        write!(f, "config {id}: RGBA {red}/{green}/{blue}/{alpha}, ")?;
        write!(f, "depth {depth}, stencil {stencil}, samples {samples}")?;
        let flags = [
            (self.srgb, "sRGB"),
            (self.double_buffered, "double-buffered"),
            (self.transparent, "transparent"),
            (self.window, "window"),
            (self.pbuffer, "pbuffer"),
            (self.slow, "slow"),
        ];
        flags.iter().filter(|(set, _)| *set).try_for_each(|(_, name)| write!(f, ", {name}"))
    }
}

/// Something that a [`ConfigRequest`] can ask about. Each is the [`Config`] field of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Attribute {
    /// Usable for windows.
    Window,
    /// Usable for pbuffers.
    Pbuffer,
    /// The desktop shows through.
    Transparent,
    /// Bits of red.
    Red,
    /// Bits of green.
    Green,
    /// Bits of blue.
    Blue,
    /// Samples in a pixel.
    Samples,
    /// Bits of alpha.
    Alpha,
    /// Bits of depth.
    Depth,
    /// Bits of stencil.
    Stencil,
    /// sRGB encoding.
    Srgb,
    /// A back buffer.
    DoubleBuffered,
}

impl Attribute {
    /// Every attribute, the one that weighs most in a choice first.
    pub const ALL: &[Self] = &[
        Self::Window,
        Self::Pbuffer,
        Self::Transparent,
        Self::Red,
        Self::Green,
        Self::Blue,
        Self::Samples,
        Self::Alpha,
        Self::Depth,
        Self::Stencil,
        Self::Srgb,
        Self::DoubleBuffered,
    ];
}

impl fmt::Display for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Window => "window",
            Self::Pbuffer => "pbuffer",
            Self::Transparent => "transparent",
            Self::Red => "red",
            Self::Green => "green",
            Self::Blue => "blue",
            Self::Samples => "samples",
            Self::Alpha => "alpha",
            Self::Depth => "depth",
            Self::Stencil => "stencil",
            Self::Srgb => "sRGB",
            Self::DoubleBuffered => "double-buffered",
        })
    }
}

/// How much of one [`Attribute`] is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Demand {
    /// Any value will do. Smaller buffers win.
    #[default]
    Any,
    /// This much or more. The least that is enough wins.
    AtLeast(u32),
    /// This value and no other.
    Exactly(u32),
    /// This much if it can be had, else the nearest. `Prefer(0)` prefers to do without.
    Prefer(u32),
}

impl Demand {
    /// Requires a yes-or-no attribute.
    pub const YES: Self = Self::Exactly(1);
    /// Forbids an attribute.
    pub const NO: Self = Self::Exactly(0);

    /// The value aimed at.
    pub(crate) fn target(self) -> u32 {
        match self {
            Self::Any => 0,
            Self::AtLeast(target) | Self::Exactly(target) | Self::Prefer(target) => target,
        }
    }
}

impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => write!(f, "any"),
            Self::AtLeast(n) => write!(f, "at least {n}"),
            Self::Exactly(n) => write!(f, "exactly {n}"),
            Self::Prefer(n) => write!(f, "preferably {n}"),
        }
    }
}

/// What a program wants of a [`Config`]. The default prefers 8 bits of each colour.
///
/// ```
/// use mullion_winsys::{Attribute, ConfigRequest, Demand, Renderer};
///
/// let request = ConfigRequest::new()
///     .at_least(Attribute::Depth, 16)
///     .with(Attribute::Samples, Demand::Prefer(64));
/// let choice = Renderer::new()?.choose_config(&request)?;
/// assert!(choice.config().depth >= 16);
/// println!("{choice}"); // says that 64 samples could not be had
/// # Ok::<(), mullion_winsys::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConfigRequest([Demand; Attribute::ALL.len()]);

impl Default for ConfigRequest {
    fn default() -> Self {
        Self(Default::default()).color(Demand::Prefer(8))
    }
}

impl ConfigRequest {
    /// The default request.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the demand for one attribute.
    #[must_use]
    pub fn with(mut self, attribute: Attribute, demand: Demand) -> Self {
        self.0[attribute as usize] = demand;
        self
    }

    /// Short for [`Demand::AtLeast`].
    #[must_use]
    pub fn at_least(self, attribute: Attribute, value: u32) -> Self {
        self.with(attribute, Demand::AtLeast(value))
    }

    /// Short for [`Demand::Prefer`].
    #[must_use]
    pub fn prefer(self, attribute: Attribute, value: u32) -> Self {
        self.with(attribute, Demand::Prefer(value))
    }

    /// Sets the demand for each of red, green and blue.
    #[must_use]
    pub fn color(self, demand: Demand) -> Self {
        self.with(Attribute::Red, demand)
            .with(Attribute::Green, demand)
            .with(Attribute::Blue, demand)
    }

    /// The demand for one attribute.
    pub fn get(&self, attribute: Attribute) -> Demand {
        self.0[attribute as usize]
    }

    /// Like [`choose`](Self::choose), where a config that can do without sRGB meets a demand for none.
    pub(crate) fn choose_for_surface(&self, configs: &[Config]) -> Result<Choice, Mismatch> {
        let refuses = matches!(self.get(Attribute::Srgb), Demand::Exactly(0) | Demand::Prefer(0));
        let configs: Vec<_> =
            configs.iter().map(|it| it.for_surface(Api::Gles, !refuses)).collect();
        self.choose(&configs)
    }

    /// Whether the request asks for some of `attribute`.
    pub(crate) fn wants(&self, attribute: Attribute) -> bool {
        self.get(attribute).target() > 0
    }

    /// Sets a demand, unless there is one already.
    pub(crate) fn or(self, attribute: Attribute, demand: Demand) -> Self {
        if self.get(attribute) == Demand::Any { self.with(attribute, demand) } else { self }
    }

    /// A request for buffers like those of `config`.
    pub(crate) fn like(config: &Config) -> Self {
        use Attribute::*;
        [Red, Green, Blue, Alpha, Depth, Stencil, Samples]
            .into_iter()
            .fold(Self::new(), |request, each| request.at_least(each, config.get(each)))
    }
}

/// How a builder was told its config.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wanted {
    Closest(ConfigRequest),
    Exact(Config),
}
