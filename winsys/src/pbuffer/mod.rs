//! Pbuffers: off-screen surfaces with the behaviour of `glXCreatePbuffer` on every backend.

mod emulated;

use std::fmt;

use emulated::Emulated;
pub(crate) use emulated::{Objects, can_emulate};

use crate::backend::{Surface, SurfaceSpec};
use crate::config::Wanted;
use crate::current::Id;
use crate::guarded::Guarded;
use crate::{Attribute, Config, ConfigRequest, Context, Demand, Error, Region, Result};

/// One of a pbuffer's colour buffers. With no back buffer, both mean the only one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Buffer {
    /// The one that drawing goes to.
    #[default]
    Back,
    /// The one that the last swap filled.
    Front,
}

/// A report that the server took a pbuffer's memory for something else.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clobber {
    /// The part affected.
    pub area: Region,
    /// Whether the contents were saved. If not, draw that part again.
    pub saved: bool,
}

/// Describes a [`Pbuffer`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct PbufferBuilder {
    size: (u32, u32),
    wanted: Option<Wanted>,
    largest: bool,
    preserved: bool,
    double_buffered: bool,
    emulated: bool,
}

impl PbufferBuilder {
    /// Takes the config closest to `request`, in place of the context's request.
    pub fn config(mut self, request: ConfigRequest) -> Self {
        self.wanted = Some(Wanted::Closest(request));
        self
    }

    /// Takes the buffer sizes of one of [`Renderer::configs`](crate::Renderer::configs).
    pub fn exact_config(mut self, config: Config) -> Self {
        self.wanted = Some(Wanted::Exact(config));
        self
    }

    /// Takes the largest pbuffer available if the size asked for is too large. Off by default.
    pub fn largest(mut self, largest: bool) -> Self {
        self.largest = largest;
        self
    }

    /// Whether the contents must survive a shortage of memory. On by default.
    pub fn preserved(mut self, preserved: bool) -> Self {
        self.preserved = preserved;
        self
    }

    /// Adds a back buffer, as a request for [`Attribute::DoubleBuffered`] does. Off by default.
    pub fn double_buffered(mut self, double_buffered: bool) -> Self {
        self.double_buffered = double_buffered;
        self
    }

    /// Uses framebuffer objects even where the platform has pbuffers, as
    /// `MULLION_DISABLE=native-pbuffers` does. Switching among those needs no window-system call.
    pub fn emulated(mut self, emulated: bool) -> Self {
        self.emulated = emulated;
        self
    }

    /// Makes the pbuffer, with undefined contents. It leaves `context` current, and may change the
    /// framebuffer binding but no other GL state.
    ///
    /// # Errors
    ///
    /// - [`Error::BadSize`] over the driver's limit, and [`Error::BadAlloc`] with too little memory.
    /// - [`Error::BadConfig`] for another renderer's config, and [`Error::NoConfig`] if none fits.
    /// - [`Error::BadMatch`] if the config cannot be had for a pbuffer of this context.
    pub fn build(mut self, context: &Context) -> Result<Pbuffer> {
        self.emulated |= context.renderer().disabled().contains("native-pbuffers");
        let configs = self.negotiate(context)?;
        let (storage, config, size) = self.allocate(context, &configs)?;
        Ok(Pbuffer { storage, config, size, configs, spec: self, context: context.clone() })
    }

    /// The best config, and after it the best that can be emulated, if that is another.
    fn negotiate(&mut self, context: &Context) -> Result<Vec<Config>> {
        let request = match self.wanted.unwrap_or(Wanted::Closest(context.config_request())) {
            Wanted::Closest(request) => request,
            Wanted::Exact(config) => {
                let config = context.renderer().listed(&config)?;
                return match config.pbuffer {
                    true => Ok(vec![Config { srgb: false, ..config }]),
                    false => Err(Error::BadMatch(format!("pbuffers cannot have {config}"))),
                };
            }
        };
        self.double_buffered |= request.wants(Attribute::DoubleBuffered);
        let request = [Attribute::DoubleBuffered, Attribute::Window, Attribute::Transparent]
            .into_iter()
            .fold(request, |request, each| request.with(each, Demand::Any))
            .with(Attribute::Pbuffer, Demand::YES);
        let choice = context.renderer().choose_config(&request)?;
        let srgb = request.wants(Attribute::Srgb);
        let all = choice.candidates().iter().map(|it| Config { srgb: srgb && it.srgb, ..*it });

        let gl = context.gl()?;
        let emulable = |config: &Config| emulated::obstacle(&gl, config).is_none();
        let best = all.clone().find(|it| self.is_native(context, it, (1, 1)) || emulable(it));
        // A context that is tied to its config may still take a twin of the best one.
        let twin_of = |best: Config| {
            let same = |it: &Config| {
                best.is_compatible(&Config { double_buffered: best.double_buffered, ..*it })
            };
            all.clone()
                .find(|it| same(it) && it.srgb == best.srgb && self.is_native(context, it, (1, 1)))
                .unwrap_or(best)
        };
        let mut configs: Vec<_> =
            best.map(twin_of).into_iter().chain(all.clone().find(emulable)).collect();
        configs.dedup();
        // With none usable, the closest one's failure gives the reason.
        Ok(if configs.is_empty() { all.take(1).collect() } else { configs })
    }

    /// ES cannot read the front buffer of a native pbuffer, so one with a back buffer is emulated.
    /// So is one with samples where that can be done, since llvmpipe reads only a native one's first.
    fn is_native(&self, context: &Context, config: &Config, size: (u32, u32)) -> bool {
        let fits = size.0.max(size.1).max(1) <= config.native_pbuffer_limit;
        let resolves_better = config.samples > 0
            && context.gl().is_ok_and(|gl| emulated::obstacle(&gl, config).is_none());
        let suits = !self.emulated && !self.double_buffered && !resolves_better;
        fits && suits && context.accepts(config)
    }

    /// Drivers ignore their own limits and `GLX_LARGEST_PBUFFER`, so both are handled here.
    fn allocate(&self, context: &Context, configs: &[Config]) -> Result<Allocation> {
        let max = context.gl()?.max_size;
        let (width, height) = self.size;
        if width.max(height) > max && !self.largest {
            return Err(Error::BadSize { what: "pbuffer", width, height, min: 0, max });
        }
        let size = (width.min(max), height.min(max));
        let attempt = |size| self.attempt(context, configs, size);
        if self.largest { largest(size, attempt) } else { attempt(size) }
    }

    fn attempt(
        &self,
        context: &Context,
        configs: &[Config],
        size: (u32, u32),
    ) -> Result<Allocation> {
        // Neither X11 nor GL has surfaces with no pixels.
        let real = (size.0.max(1), size.1.max(1));
        let finish = |storage, config| {
            Ok((storage, Config { double_buffered: self.double_buffered, ..config }, size))
        };
        let (best, emulable) = (configs[0], configs[configs.len() - 1]);
        if self.is_native(context, &best, real) {
            let config = context.renderer().listed(&best)?.for_surface(context.api(), best.srgb);
            let spec = SurfaceSpec { config, size: real, preserved: self.preserved };
            match context.create(|raw| raw.create_pbuffer(&spec)) {
                Ok(surface) => return finish(Storage::Native { id: Id::new(), surface }, config),
                // The X server may be short of memory where the GPU is not, and EGL of sRGB.
                Err(Error::BadAlloc { .. } | Error::BadMatch(_)) if can_emulate(&emulable) => {}
                Err(error) => return Err(error),
            }
        }
        let (emulated, config) = Emulated::new(context, emulable, real, self.double_buffered)?;
        finish(Storage::Emulated(emulated), config)
    }
}

/// Finds the largest fraction of `size`, to within 1/256, that `attempt` has memory for.
fn largest<T>(size: (u32, u32), attempt: impl Fn((u32, u32)) -> Result<T>) -> Result<T> {
    const WHOLE: u64 = 256;
    match attempt(size) {
        Err(Error::BadAlloc { .. }) => {}
        other => return other,
    }
    let part = |n: u64| {
        let scale = |side: u32| (u64::from(side) * n / WHOLE) as u32;
        (scale(size.0), scale(size.1))
    };
    let (mut fits, mut fails) = (0, WHOLE);
    while fails - fits > 1 {
        let middle = fits.midpoint(fails);
        match attempt(part(middle)) {
            Ok(_) => fits = middle,
            Err(Error::BadAlloc { .. }) => fails = middle,
            Err(error) => return Err(error),
        }
    }
    attempt(part(fits))
}

type Allocation = (Storage, Config, (u32, u32));

enum Storage {
    Native { id: Id, surface: Guarded<Box<dyn Surface>> },
    Emulated(Emulated),
}

/// An off-screen surface of one context: native where the platform has them, else emulated with
/// framebuffer objects. Row 0 is the bottom one in both.
///
/// To draw, call [`make_current`](Self::make_current) and bind
/// [`draw_framebuffer`](Self::draw_framebuffer). To read, bind
/// [`read_framebuffer`](Self::read_framebuffer). Dropping a pbuffer deletes those objects, and GL
/// may hand out their names again.
///
/// ```
/// use mullion_winsys::{Context, Pbuffer};
///
/// let pbuffer = Pbuffer::builder(1_000_000, 1).largest(true).build(&Context::new()?)?;
/// assert!(pbuffer.size().0 < 1_000_000);
/// # Ok::<(), mullion_winsys::Error>(())
/// ```
pub struct Pbuffer {
    storage: Storage,
    config: Config,
    size: (u32, u32),
    /// What `spec` negotiated. Never empty.
    configs: Vec<Config>,
    spec: PbufferBuilder,
    context: Context,
}

impl Pbuffer {
    /// Makes a pbuffer with the context's config request. A side may be 0.
    ///
    /// # Errors
    ///
    /// See [`PbufferBuilder::build`].
    pub fn new(context: &Context, width: u32, height: u32) -> Result<Self> {
        Self::builder(width, height).build(context)
    }

    /// Starts to describe a pbuffer.
    pub fn builder(width: u32, height: u32) -> PbufferBuilder {
        PbufferBuilder {
            size: (width, height),
            wanted: None,
            largest: false,
            preserved: true,
            double_buffered: false,
            emulated: false,
        }
    }

    /// The context that draws to it.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// The width and height that it really has.
    pub fn size(&self) -> (u32, u32) {
        self.size
    }

    /// The buffers that it really has.
    pub fn config(&self) -> Config {
        self.config
    }

    /// Whether it is the platform's own kind of pbuffer.
    pub fn is_native(&self) -> bool {
        matches!(self.storage, Storage::Native { .. })
    }

    /// Whether the contents were asked to survive a shortage of memory.
    pub fn is_preserved(&self) -> bool {
        self.spec.preserved
    }

    /// Makes the context current, so that it can draw to this pbuffer.
    ///
    /// # Errors
    ///
    /// See [`Context::make_current`].
    #[inline]
    pub fn make_current(&self) -> Result<()> {
        match &self.storage {
            Storage::Native { id, surface } => self.context.bind(*id, &***surface)?,
            Storage::Emulated(_) => self.context.make_current()?,
        }
        self.context.dress_for(self.size, self.config.srgb)
    }

    /// The GL framebuffer to bind for drawing: 0 if native. Only a resize changes it.
    #[inline]
    pub fn draw_framebuffer(&self) -> u32 {
        match &self.storage {
            Storage::Native { .. } => 0,
            Storage::Emulated(emulated) => emulated.draw_framebuffer(),
        }
    }

    /// Makes the pbuffer current, resolves any multisampling, and gives the GL framebuffer to bind
    /// for reading. It may change the framebuffer binding, but no other GL state.
    ///
    /// # Errors
    ///
    /// See [`Context::make_current`].
    pub fn read_framebuffer(&self, buffer: Buffer) -> Result<u32> {
        self.make_current()?;
        match &self.storage {
            Storage::Native { .. } => Ok(0),
            Storage::Emulated(emulated) => emulated.read_framebuffer(buffer),
        }
    }

    /// Moves the back buffer to the front, and leaves the back buffer undefined. With no back
    /// buffer it only flushes. It may change the framebuffer binding, but no other GL state.
    ///
    /// # Errors
    ///
    /// See [`Context::make_current`].
    pub fn swap_buffers(&mut self) -> Result<()> {
        self.context.clone().visit(|| {
            self.make_current()?;
            if let Storage::Emulated(emulated) = &mut self.storage {
                emulated.swap()?;
            }
            self.context.gl().map(|gl| gl.flush())
        })
    }

    /// Changes the size, and leaves the contents undefined. On failure nothing changes.
    ///
    /// # Errors
    ///
    /// See [`PbufferBuilder::build`].
    pub fn resize(&mut self, width: u32, height: u32) -> Result<()> {
        self.spec.size = (width, height);
        let allocation = self.spec.allocate(&self.context, &self.configs)?;
        self.unbind();
        (self.storage, self.config, self.size) = allocation;
        self.make_current()
    }

    /// The next report of lost memory that [`Renderer::dispatch`](crate::Renderer::dispatch)
    /// received. Only native GLX pbuffers can lose theirs.
    pub fn next_clobber(&self) -> Option<Clobber> {
        match &self.storage {
            Storage::Native { surface, .. } => surface.next_clobber(),
            Storage::Emulated(_) => None,
        }
    }

    fn unbind(&self) {
        if let Storage::Native { id, .. } = self.storage {
            self.context.unbind(id);
        }
    }
}

impl Drop for Pbuffer {
    fn drop(&mut self) {
        self.unbind();
    }
}

impl fmt::Debug for Pbuffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Pbuffer");
        f.field("size", &self.size).field("config", &self.config).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_nearly_all_the_memory_there_is() {
        let found = largest((4000, 2000), |(width, height)| match width * height <= 1_000_000 {
            true => Ok((width, height)),
            false => Err(Error::BadAlloc { width, height }),
        });
        assert_eq!(found, Ok((1406, 703)));
    }
}
