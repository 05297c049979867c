//! The context: one GL context, and all that the objects made on it share.

mod display;
mod events;
mod sharing;

use std::{
    cell::{Cell, RefCell, RefMut},
    ffi::c_void,
    fmt,
    rc::{Rc, Weak},
};

pub use display::Display;
pub(crate) use events::Listener;
use mullion_winsys::{self as winsys, Renderer, Sharing};
pub use sharing::Loader;

use crate::{
    atlas::{Atlases, Shelf, Slot},
    driver::{
        Debugging, Fault, Gpu, Session, Stats, Storage,
        caps::{Identity, Limits},
    },
    error::{Error, Result},
    feature::Feature,
    journal::{Access, Journal},
    pixels::{Bitmap, PixelFormat},
    program::Programs,
    state::{Components, TextureType},
};

struct Shared {
    display: Display,
    gpu: Rc<Gpu>,
    journal: RefCell<Journal>,
    programs: RefCell<Programs>,
    atlases: Atlases,
    /// What layers with no texture sample: a 2D texture and a 3D one.
    white: RefCell<[Option<Rc<Storage>>; 2]>,
    listeners: events::Listeners,
    /// Unknown until it is asked.
    exports_dma_bufs: Cell<Option<bool>>,
}

/// A connection to a GPU, on which textures, buffers and framebuffers are made. Clones share it.
///
/// Each of those keeps its context alive, so they can be dropped in any order. A thread can have
/// several contexts, and each makes itself current when it must.
///
/// ```
/// let context = mullion::Context::new()?;
/// println!("{} on {}", context.identity().renderer, context.renderer().backend());
/// # Ok::<(), mullion::Error>(())
/// ```
///
/// A context and its objects stay on the thread that made them. Give each thread its own.
///
/// ```compile_fail
/// let context = mullion::Context::new().unwrap();
/// std::thread::spawn(move || drop(context));
/// ```
#[derive(Clone)]
#[doc(alias = "CoglContext")]
pub struct Context(Rc<Shared>);

/// Names a context without keeping it alive.
#[derive(Debug)]
pub(crate) struct WeakContext(Weak<Shared>);

impl WeakContext {
    #[inline]
    pub fn is(&self, context: &Context) -> bool {
        self.0.as_ptr() == Rc::as_ptr(&context.0)
    }
}

impl Context {
    /// A context on the backend that `MULLION_WINSYS` names, else on the first that works.
    ///
    /// # Errors
    ///
    /// [`Error::Winsys`], with each backend's reason and what to install.
    #[doc(alias = "cogl_context_new")]
    pub fn new() -> Result<Self> {
        Self::with_backend(&Renderer::builder())
    }

    /// Like [`Context::new`], but on a backend that has windows. With no display server, that is
    /// the screen itself, through KMS.
    ///
    /// # Errors
    ///
    /// As [`Context::new`].
    pub fn for_windows() -> Result<Self> {
        Self::with_backend(&Renderer::builder().constraint(winsys::Constraint::Windows))
    }

    /// A context on the first backend that works, of those that `selection` allows.
    ///
    /// # Errors
    ///
    /// As [`Context::new`].
    pub fn with_backend(selection: &winsys::RendererBuilder) -> Result<Self> {
        let gl_context =
            selection.build_context(&display::gl_context(Display::default_config()))?;
        Self::over(Display::of(&gl_context), gl_context)
    }

    /// A context whose windows and pbuffers are as `display` says.
    ///
    /// # Errors
    ///
    /// [`Error::Winsys`] if the driver refuses.
    pub fn with_display(display: &Display) -> Result<Self> {
        Self::over(
            display.clone(),
            display::gl_context(display.config()).build(display.renderer())?,
        )
    }

    /// Draws with a GL context that was made or adopted through [`winsys`].
    ///
    /// # Errors
    ///
    /// [`Error::Winsys`] if it cannot be made current, or has a core profile.
    ///
    /// # Safety
    ///
    /// Whenever other code, or another `Context`, has changed the GL context's state,
    /// [`Context::end_gl`] is called before this one is used again.
    pub unsafe fn from_gl_context(gl_context: winsys::Context) -> Result<Self> {
        let version = gl_context.version()?;
        if version.profile == winsys::Profile::Core {
            let reason =
                format!("the drawing core needs ES or a compatibility profile, not {version}");
            return Err(winsys::Error::Unsupported(reason).into());
        }
        let context = Self::over(Display::of(&gl_context), gl_context)?;
        context.gpu().has_raw_gl.set(true);
        context.journal().is_guest = true;
        Ok(context)
    }

    fn over(display: Display, gl_context: winsys::Context) -> Result<Self> {
        let gpu = Gpu::new(gl_context)?;
        let (programs, atlases, white, listeners, exports_dma_bufs) = Default::default();
        let journal = RefCell::new(Journal::new(&gpu));
        Ok(Self(Rc::new(Shared {
            display,
            gpu,
            journal,
            programs,
            atlases,
            white,
            listeners,
            exports_dma_bufs,
        })))
    }

    /// The display that it was made for.
    #[doc(alias = "cogl_context_get_display")]
    pub fn display(&self) -> &Display {
        &self.0.display
    }

    /// The backend's connection.
    pub fn renderer(&self) -> &Renderer {
        self.0.display.renderer()
    }

    /// The GL context, for its native handle or to share with.
    pub fn gl_context(&self) -> &winsys::Context {
        &self.0.gpu.context
    }

    /// The strings by which the driver names itself.
    pub fn identity(&self) -> &Identity {
        &self.0.gpu.caps.identity
    }

    /// The driver's limits.
    #[doc(alias = "cogl_renderer_get_n_fragment_texture_units")]
    pub fn limits(&self) -> Limits {
        self.0.gpu.caps.limits
    }

    /// Whether the driver and the backend have a feature, and `MULLION_DISABLE` has left it on.
    #[doc(alias("cogl_has_feature", "cogl_has_features"))]
    pub fn has_feature(&self, feature: Feature) -> bool {
        feature.is_in(&self.gpu().caps)
            && match feature {
                Feature::Onscreen => self.renderer().has_windows(),
                Feature::EglImage => self.gl_context().can_share(Sharing::Images),
                Feature::DmaBufImport => self.gl_context().can_share(Sharing::DmaBufImport),
                Feature::DmaBufExport => self.exports_dma_bufs(),
                _ => true,
            }
    }

    pub(crate) fn require(&self, feature: Feature, what: &'static str) -> Result<()> {
        if self.has_feature(feature) { Ok(()) } else { Err(Error::Unsupported { what, feature }) }
    }

    /// The features that it has.
    #[doc(alias = "cogl_foreach_feature")]
    pub fn features(&self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(|feature| self.has_feature(*feature))
    }

    /// The driver's GL extensions, less those that `MULLION_DISABLE` hides.
    pub fn extensions(&self) -> impl Iterator<Item = &str> {
        self.0.gpu.caps.extensions().iter().map(String::as_str)
    }

    /// The work given to the driver since the context was made or this was last called. Recorded
    /// draws count once they are [flushed](Context::flush).
    pub fn take_stats(&self) -> Stats {
        std::mem::take(&mut self.0.gpu.stats())
    }

    /// Sends all recorded draws to the driver, without waiting for them. Reading, swapping and
    /// finishing do this themselves.
    ///
    /// # Errors
    ///
    /// [`Error::ContextLost`], or the loss of the window system.
    #[doc(alias = "cogl_flush")]
    pub fn flush(&self) -> Result<()> {
        // A program that calls this does not count on work being sent unasked.
        self.journal().is_guest = false;
        self.journal().flush()?;
        self.0.gpu.run(|session| {
            session.kick();
            Ok(())
        })
    }

    /// The address of a GL function, or null. Trust only [`Context::extensions`] on which exist.
    pub fn get_proc_address(&self, name: &str) -> *const c_void {
        self.gl_context().get_proc_address(name)
    }

    /// Says that other code has made GL calls, as after
    /// [`Framebuffer::begin_gl`](crate::Framebuffer::begin_gl), so that no cached state is trusted.
    #[doc(alias = "cogl_end_gl")]
    pub fn end_gl(&self) {
        self.0.gpu.has_raw_gl.set(true);
        self.0.gpu.forget_state();
    }

    /// Sets what to check and print, in place of `MULLION_DEBUG`: a comma list of `gl-errors`,
    /// `shaders`, `batches` and `wireframe`.
    pub fn set_debug(&self, list: &str) {
        self.0.gpu.debugging.set(Debugging::parse(list));
    }

    /// Makes a failure happen, so that a program's recovery from it can be tested.
    pub fn inject_fault(&self, fault: Fault) {
        self.0.gpu.inject(fault);
    }

    #[inline]
    pub(crate) fn gpu(&self) -> &Rc<Gpu> {
        &self.0.gpu
    }

    #[inline]
    pub(crate) fn journal(&self) -> RefMut<'_, Journal> {
        self.0.journal.borrow_mut()
    }

    pub(crate) fn programs(&self) -> RefMut<'_, Programs> {
        self.0.programs.borrow_mut()
    }

    pub(crate) fn atlases(&self) -> &Atlases {
        &self.0.atlases
    }

    pub(crate) fn place_in_atlas(
        &self,
        shelf: Shelf,
        size: (u32, u32),
    ) -> Result<Option<Rc<Slot>>> {
        self.0.atlases.place(&self.0.gpu, &self.0.journal, shelf, size)
    }

    pub(crate) fn downgrade(&self) -> WeakContext {
        WeakContext(Rc::downgrade(&self.0))
    }

    /// Runs `work` once nothing is recorded that has to come before its `access` to `storage`.
    pub(crate) fn settled<T>(
        &self,
        (storage, access): (&Storage, Access),
        work: impl FnOnce(&mut Session<'_>) -> Result<T>,
    ) -> Result<T> {
        self.journal().make_way(storage, access)?;
        self.0.gpu.run(work)
    }

    pub(crate) fn white(&self, texture_type: TextureType) -> Result<Rc<Storage>> {
        let depth = (texture_type == TextureType::ThreeD).then_some(1);
        let mut white = self.0.white.borrow_mut();
        let white = &mut white[usize::from(depth.is_some())];
        if let Some(white) = white {
            return Ok(white.clone());
        }
        let pixel = Bitmap::from_data(PixelFormat::Rgb888, 1, 1, &[255; 3][..])?;
        self.0.gpu.run(|session| {
            let storage = session.create_storage((1, 1), depth, Components::Rgb)?;
            session.upload(&storage, false, 0, [0; 3], pixel)?;
            Ok(white.insert(storage).clone())
        })
    }
}

impl PartialEq for Context {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Context {}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Context({} on {})", self.identity().renderer, self.renderer().backend())
    }
}
