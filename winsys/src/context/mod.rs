//! GL contexts, and making them current.

mod builder;

use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::c_void;
use std::fmt;
use std::ptr::NonNull;
use std::rc::Rc;

pub use builder::ContextBuilder;
pub(crate) use builder::Spare;

use crate::backend::{self, Surface, SurfaceSpec};
use crate::current::{self, Id};
use crate::exit::Pass;
use crate::gl::{self, Gl};
use crate::guarded::{Guarded, Live};
use crate::pbuffer::Objects;
use crate::{Config, ConfigRequest, Error, Loss, Renderer, Result, Version};

/// The kind of GL that a context speaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Api {
    /// OpenGL ES, version 2.0 or later.
    Gles,
    /// Desktop OpenGL. Unasked, it stands in for ES 2.0 on a GLX that has no ES profile, and then has
    /// `GL_ARB_ES2_compatibility`.
    DesktopGl,
}

/// Whether the GPU was reset under a context, and whose fault it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResetStatus {
    /// No reset, or the context is not robust and cannot tell.
    NoError,
    /// This context caused a reset.
    Guilty,
    /// Another context caused a reset.
    Innocent,
    /// There was a reset of unknown cause.
    Unknown,
}

/// A GL context, of ES 2.0 unless it was asked to be another. Clones share it, and it keeps its [`Renderer`] alive.
///
/// Other code may make its own GLX or EGL contexts current on the same thread. Each `make_current`,
/// here and on surfaces, asks the driver whether there is anything to do, and takes the thread until
/// further notice. [`with_current`](Self::with_current) only borrows it.
///
/// ```
/// use mullion_winsys::Context;
///
/// let first = Context::new()?;
/// let second = Context::builder().share(&first).build(first.renderer())?;
/// second.make_current()?;
/// assert!(second.is_current() && !first.is_current());
/// # Ok::<(), mullion_winsys::Error>(())
/// ```
///
/// It stays on its thread:
///
/// ```compile_fail
/// let context = mullion_winsys::Context::new().unwrap();
/// std::thread::spawn(move || context.make_current());
/// ```
#[derive(Clone)]
pub struct Context(Rc<Shared>);

struct Shared {
    id: Id,
    config: Config,
    request: ConfigRequest,
    gl: OnceCell<Gl>,
    has_had_surface: Cell<bool>,
    /// Whether we have switched desktop GL's sRGB encoding on.
    encodes: Cell<bool>,
    /// What was dropped while the context was not current.
    garbage: RefCell<Vec<Objects>>,
    /// Counts the contexts that share objects with this one.
    group: Rc<()>,
    /// A 1x1 pbuffer, where a context cannot be current with no surface.
    stand_in: OnceCell<Guarded<Box<dyn Surface>>>,
    raw: Guarded<Rc<dyn backend::Context>>,
    renderer: Renderer,
}

impl Context {
    /// Makes a context on the backend that `MULLION_WINSYS` names, else on the first that works.
    ///
    /// # Errors
    ///
    /// See [`RendererBuilder::build_context`](crate::RendererBuilder::build_context).
    pub fn new() -> Result<Self> {
        Renderer::builder().build_context(&Self::builder())
    }

    /// Starts to describe a context.
    pub fn builder() -> ContextBuilder {
        ContextBuilder::default()
    }

    /// The renderer.
    pub fn renderer(&self) -> &Renderer {
        &self.0.renderer
    }

    /// The config that it was made for.
    pub fn config(&self) -> Config {
        self.0.config
    }

    /// The request that its surfaces use unless they are given another.
    pub fn config_request(&self) -> ConfigRequest {
        self.0.request
    }

    /// The kind of GL.
    pub fn api(&self) -> Api {
        self.0.raw.api()
    }

    /// The version that it really has, which may be later than the one asked for.
    ///
    /// # Errors
    ///
    /// As for [`make_current`](Self::make_current), since only a current context can tell.
    pub fn version(&self) -> Result<Version> {
        self.learn(|gl| gl.version)
    }

    /// Whether it really is a debug context.
    ///
    /// # Errors
    ///
    /// As for [`version`](Self::version).
    pub fn is_debug(&self) -> Result<bool> {
        self.learn(|gl| gl.is_debug)
    }

    /// Gives a fact about the driver, and leaves current whatever was.
    fn learn<T>(&self, fact: impl Fn(&Gl) -> T) -> Result<T> {
        match self.0.gl.get() {
            Some(gl) => Ok(fact(gl)),
            None => current::borrowing_the_thread(|| self.visit(|| self.gl().map(|gl| fact(&gl)))),
        }
    }

    /// Whether it has robust buffer access and reset notification.
    pub fn is_robust(&self) -> bool {
        self.0.raw.is_robust()
    }

    /// Whether it can draw to surfaces of any config, and not only to those like its own.
    pub fn is_configless(&self) -> bool {
        self.0.raw.is_configless()
    }

    /// Why the GPU process of an [isolated](crate::RendererBuilder::isolate) context has ended, if it
    /// has. A new context starts a new process.
    pub fn loss(&self) -> Option<Loss> {
        self.0.raw.live().ok()?.loss()
    }

    /// The `EGLContext` or `GLXContext`.
    pub fn native(&self) -> Option<NonNull<c_void>> {
        self.0.raw.native()
    }

    /// Like [`native`](Self::native), with the reason if there is none.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if the renderer is [isolated](crate::RendererBuilder::isolate), or its
    /// backend has no such handle.
    pub fn try_native(&self) -> Result<NonNull<c_void>> {
        let renderer = self.renderer();
        renderer.refuse_if_isolated("a raw EGL or GLX context")?;
        self.native().ok_or_else(|| {
            Error::Unsupported(format!("{} has no raw EGL or GLX context", renderer.backend()))
        })
    }

    /// The address of a GL function, or null. Drivers also answer for names that do not exist, so
    /// trust only the version and extension strings.
    pub fn get_proc_address(&self, name: &str) -> *const c_void {
        // A driver's table of names is among what it frees as the process ends.
        Pass::new().map_or(std::ptr::null(), |_pass| self.0.raw.get_proc_address(name))
    }

    /// Makes the context current, on whatever surface. If it is current already, its surface stays.
    ///
    /// # Errors
    ///
    /// [`Error::Forked`], [`Error::Exiting`], [`Error::ContextLost`], [`Error::Disconnected`] or the
    /// driver's refusal.
    #[inline]
    pub fn make_current(&self) -> Result<()> {
        if self.recheck_current() { Ok(()) } else { self.0.bind(Id::NONE, None) }
    }

    /// Runs `work` with the context current, as a guest in the process.
    ///
    /// If another library's context was current, it is so again afterwards. And if another thread
    /// ends the process meanwhile, that waits for `work` before it shuts the driver down. So put
    /// GL calls of your own in here, but nothing that sleeps.
    ///
    /// ```
    /// let context = mullion_winsys::Context::new()?;
    /// assert!(context.with_current(|| context.is_current())?);
    /// # Ok::<(), mullion_winsys::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`make_current`](Self::make_current), and then `work` has not run.
    #[inline]
    pub fn with_current<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        self.visit(|| self.make_current().map(|()| work()))
    }

    /// Like [`with_current`](Self::with_current), for `work` that makes the context current itself.
    #[inline]
    pub(crate) fn visit<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let raw = self.0.raw.live()?;
        current::as_guest(|| shielded(&**raw, work))
    }

    /// Makes the context current with no surface.
    ///
    /// # Errors
    ///
    /// As for [`make_current`](Self::make_current).
    pub fn make_current_surfaceless(&self) -> Result<()> {
        let done = current::surface() == Id::NONE && self.recheck_current();
        if done { Ok(()) } else { self.0.bind(Id::NONE, None) }
    }

    /// Whether this crate's record says that the context is current.
    #[inline]
    pub fn is_current(&self) -> bool {
        current::context() == self.0.id
    }

    /// Asks the driver whether the context is still current. If other code has changed that, the
    /// record is corrected.
    pub fn recheck_current(&self) -> bool {
        if self.is_current() && !self.0.raw.live().is_ok_and(|raw| raw.is_current()) {
            current::forget();
        }
        self.is_current()
    }

    /// Leaves the thread with no current context, if this one is current.
    pub fn release(&self) {
        self.0.release();
    }

    /// Whether the GPU was reset. After a reset, make a new context.
    ///
    /// # Errors
    ///
    /// As for [`make_current`](Self::make_current).
    pub fn reset_status(&self) -> Result<ResetStatus> {
        if self.loss().is_some() {
            return Ok(ResetStatus::Unknown);
        }
        if !self.is_robust() {
            return Ok(ResetStatus::NoError);
        }
        Ok(match self.visit(|| self.gl().map(|gl| gl.reset_status())) {
            Ok(gl::NO_ERROR) => ResetStatus::NoError,
            Ok(gl::GUILTY_CONTEXT_RESET) => ResetStatus::Guilty,
            Ok(gl::INNOCENT_CONTEXT_RESET) => ResetStatus::Innocent,
            Ok(_) | Err(Error::ContextLost) => ResetStatus::Unknown,
            Err(error) => return Err(error),
        })
    }

    /// Makes the context current and gives its functions.
    pub(crate) fn gl(&self) -> Result<Live<'_, Gl>> {
        let live = self.0.raw.live()?;
        self.make_current()?;
        if let Some(gl) = self.0.gl.get() {
            return Ok(live.with(gl));
        }
        // SAFETY: the context is current.
        let gl = unsafe { Gl::load(&**self.0.raw, self.renderer().disabled()) }?;
        Ok(live.with(self.0.gl.get_or_init(|| gl)))
    }

    pub(crate) fn raw(&self) -> &Guarded<Rc<dyn backend::Context>> {
        &self.0.raw
    }

    /// Has the backend's context make something.
    pub(crate) fn create<T>(
        &self,
        make: impl FnOnce(Rc<dyn backend::Context>) -> Result<T>,
    ) -> Result<Guarded<T>> {
        make(Rc::clone(&*self.0.raw.live()?)).map(Guarded::new)
    }

    /// Whether the context can be current on a surface of `config`.
    pub(crate) fn accepts(&self, config: &Config) -> bool {
        self.0.raw.is_configless() || self.0.config.is_compatible(config)
    }

    /// Makes the context current on `surface`, whose id is `id`.
    #[inline]
    pub(crate) fn bind(&self, id: Id, surface: &dyn Surface) -> Result<()> {
        let done = current::surface() == id && self.recheck_current();
        if done { Ok(()) } else { self.0.bind(id, Some(surface)) }
    }

    /// Sets the state that goes with a surface, native or emulated, that has just been made current.
    #[inline]
    pub(crate) fn dress_for(&self, size: (u32, u32), srgb: bool) -> Result<()> {
        // GL covers a context's first surface, but that has usually been none, or the stand-in.
        if !self.0.has_had_surface.replace(true) {
            self.gl()?.cover(self.0.stand_in.get().is_some().into(), size);
        }
        if self.0.encodes.get() != srgb && self.api() == Api::DesktopGl {
            self.gl()?.set_encoding(srgb);
            self.0.encodes.set(srgb);
        }
        Ok(())
    }

    /// Lets go of a surface that is about to be destroyed, or the driver would keep its memory.
    pub(crate) fn unbind(&self, id: Id) {
        if current::surface() == id
            && let Some(_live) = self.0.raw.for_cleaning_up()
            && self.recheck_current()
            && self.0.bind(Id::NONE, None).is_err()
        {
            self.release();
        }
    }

    /// Deletes GL objects now or, rather than disturb another context, when this one is next current.
    pub(crate) fn discard(&self, objects: Objects) {
        self.0.garbage.borrow_mut().push(objects);
        if let Some(_live) = self.0.raw.for_cleaning_up()
            && self.recheck_current()
        {
            self.0.collect_garbage();
        }
    }
}

#[inline]
fn shielded<T>(raw: &dyn backend::Context, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (mut work, mut outcome) = (Some(work), None);
    raw.shield(&mut || outcome = work.take().map(|work| work()));
    outcome.unwrap_or_else(|| Err(Error::platform("shield", "the backend did not make the calls")))
}

impl Shared {
    #[cold]
    fn bind(&self, id: Id, surface: Option<&dyn Surface>) -> Result<()> {
        let raw = self.raw.live()?;
        current::switch((&raw, self.renderer.0.id), (self.id, id), || {
            shielded(&**raw, || {
                match surface.or(self.stand_in.get().map(|stand_in| &***stand_in)) {
                    Some(surface) => surface.make_current(),
                    None => match raw.make_current() {
                        Err(Error::Unsupported(_)) => {
                            let config = Config { srgb: false, ..self.config };
                            let spec = SurfaceSpec { config, size: (1, 1), preserved: false };
                            let stand_in = Guarded::new(Rc::clone(&raw).create_pbuffer(&spec)?);
                            self.stand_in.get_or_init(|| stand_in).make_current()
                        }
                        other => other,
                    },
                }
            })
        })?;
        self.collect_garbage();
        Ok(())
    }

    fn collect_garbage(&self) {
        if let Some(gl) = self.gl.get() {
            // SAFETY: both callers have made sure that the context is current.
            self.garbage.take().iter().for_each(|objects| unsafe { objects.delete(gl) });
        }
    }

    fn release(&self) {
        if current::context() == self.id {
            current::forget();
        }
        if let Some(raw) = self.raw.for_cleaning_up() {
            raw.release();
        }
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // A share group would keep the garbage for ever, so this is worth a moment of being current.
        if Rc::strong_count(&self.group) > 1
            && !self.garbage.borrow().is_empty()
            && let Some(_live) = self.raw.for_cleaning_up()
        {
            current::borrowing_the_thread(|| {
                // A context that cannot be made current has lost its objects anyway.
                let _ = self.bind(Id::NONE, None);
                self.release();
            });
        }
        self.release();
        current::disown(&self.raw);
    }
}

impl PartialEq for Context {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Context {}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Context");
        f.field("renderer", self.renderer()).field("config", &self.0.config).finish_non_exhaustive()
    }
}
