//! A connection to one backend: its configs, its outputs and its main-loop integration.

use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::c_void;
use std::fmt;
use std::os::fd::{BorrowedFd, RawFd};
use std::path::PathBuf;
use std::ptr::NonNull;
use std::rc::Rc;
use std::time::Duration;

use raw_window_handle::{DisplayHandle, HandleError, HasDisplayHandle, RawDisplayHandle};

use crate::backend::{self, Options, Server};
use crate::context::Spare;
use crate::current::Id;
use crate::events::EventSink;
use crate::guarded::Guarded;
use crate::sharing::{Ledger, Loan};
use crate::toolkit::Owner;
use crate::{Attribute, Choice, Config, ConfigRequest, Context, Disabled, Error, Output};
use crate::{GpuProcess, Profile, RendererBuilder, Result, Version, clock, pbuffer, poll};

/// A GPU or a software renderer. A backend fills in a [`Device::default`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Device {
    /// Its number for `MULLION_DEVICE`.
    pub index: usize,
    /// Its DRM nodes, such as `/dev/dri/card0` and `/dev/dri/renderD128`.
    pub nodes: Vec<PathBuf>,
    /// Whether it draws on the CPU.
    pub software: bool,
}

/// The platform's objects behind a renderer. They live as long as it does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct NativeHandles {
    /// The `EGLDisplay`.
    pub egl_display: Option<NonNull<c_void>>,
    /// The Xlib `Display`.
    pub xlib_display: Option<NonNull<c_void>>,
    /// The `wl_display`.
    pub wayland_display: Option<NonNull<c_void>>,
    /// The `gbm_device`.
    pub gbm_device: Option<NonNull<c_void>>,
    /// The DRM device.
    pub drm_fd: Option<RawFd>,
}

/// Names a filter, for [`Renderer::remove_xlib_filter`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FilterId(Id);

type Filter = Rc<dyn Fn(NonNull<c_void>) -> bool>;

/// A connection to a backend. Clones share it.
///
/// ```
/// let renderer = mullion_winsys::Renderer::new()?;
/// println!("{} offers {} configs", renderer.backend(), renderer.configs().len());
/// # Ok::<(), mullion_winsys::Error>(())
/// ```
///
/// It stays on its thread:
///
/// ```compile_fail
/// let renderer = mullion_winsys::Renderer::new().unwrap();
/// std::thread::spawn(move || drop(renderer));
/// ```
#[derive(Clone)]
#[doc(alias = "CoglRenderer")]
pub struct Renderer(pub(crate) Rc<Shared>);

pub(crate) struct Shared {
    pub(crate) id: Id,
    name: String,
    configs: Vec<Config>,
    disabled: Disabled,
    is_isolated: bool,
    windows: RefCell<Vec<EventSink>>,
    filters: RefCell<Vec<(FilterId, Filter)>>,
    pub(crate) spare: Cell<Option<Spare>>,
    foreign_display: Option<RawDisplayHandle>,
    pub(crate) display: Guarded<Rc<dyn backend::Display>>,
    toolkit: Option<Guarded<Owner>>,
    ledger: OnceCell<Ledger>,
    /// Held if the display is that of a renderer on another thread.
    loan: Option<Loan>,
}

impl Drop for Shared {
    fn drop(&mut self) {
        // After a `fork` the display is left alone anyway, and the ledger may be locked for ever.
        let is_lent = |ledger: &Ledger| self.display.for_cleaning_up().is_some() && !ledger.close();
        if self.ledger.get().is_some_and(is_lent) {
            std::mem::forget((Rc::clone(&self.display), self.toolkit.take()));
        }
    }
}

impl Renderer {
    /// Connects to the backend that `MULLION_WINSYS` names, else to the first that works.
    ///
    /// # Errors
    ///
    /// See [`RendererBuilder::build`].
    pub fn new() -> Result<Self> {
        Self::builder().build()
    }

    /// Starts from what the environment says.
    #[doc(alias = "cogl_renderer_new")]
    pub fn builder() -> RendererBuilder {
        RendererBuilder::default()
    }

    pub(crate) fn connected(
        name: &str,
        display: Rc<dyn backend::Display>,
        options: &Options,
        toolkit: Option<Owner>,
        is_isolated: bool,
        loan: Option<Loan>,
    ) -> Self {
        let mut configs = display.configs();
        for config in &mut configs {
            config.pbuffer = config.native_pbuffer_limit > 0 || pbuffer::can_emulate(config);
        }
        Self(Rc::new(Shared {
            id: Id::new(),
            name: name.to_owned(),
            configs,
            disabled: options.disabled.clone(),
            is_isolated,
            windows: RefCell::default(),
            filters: RefCell::default(),
            spare: Cell::new(None),
            foreign_display: options.foreign_display,
            display: Guarded::new(display),
            toolkit: toolkit.map(Guarded::new),
            ledger: OnceCell::new(),
            loan,
        }))
    }

    /// That of the renderer which opened the display.
    pub(crate) fn ledger(&self) -> Ledger {
        let own = || self.0.ledger.get_or_init(Ledger::default);
        self.0.loan.as_ref().map_or_else(own, |loan| &loan.0).clone()
    }

    /// The backend's name.
    #[doc(alias = "cogl_renderer_get_winsys_id")]
    pub fn backend(&self) -> &str {
        &self.0.name
    }

    /// What is switched off.
    pub fn disabled(&self) -> &Disabled {
        &self.0.disabled
    }

    /// Every config.
    pub fn configs(&self) -> &[Config] {
        &self.0.configs
    }

    /// The config that fits `request` best, by the rules of [`ConfigRequest::choose`]. A demand for
    /// no sRGB is met by any config that encodes only when it is asked to.
    ///
    /// # Errors
    ///
    /// [`Error::NoConfig`].
    pub fn choose_config(&self, request: &ConfigRequest) -> Result<Choice> {
        Ok(request.choose_for_surface(self.configs())?)
    }

    /// The largest value of `attribute` in any config.
    pub fn maximum(&self, attribute: Attribute) -> u32 {
        self.configs().iter().map(|config| config.get(attribute)).max().unwrap_or(0)
    }

    /// The newest version of `profile` that a context can have, if any. This makes contexts to find out.
    pub fn highest_version(&self, profile: Profile) -> Option<Version> {
        let attempt = |version| Context::builder().version(version).build(self)?.version();
        // Some drivers give their best whatever is asked, and others exactly what is asked.
        let least = attempt(profile.versions().next()?).ok()?;
        let newer = profile.versions().rev().filter(|&it| !least.includes(it));
        newer
            .filter_map(|it| attempt(it).ok())
            .next()
            .or(Some(least))
            .filter(|it| it.profile == profile)
    }

    /// Whether the backend can show windows.
    pub fn has_windows(&self) -> bool {
        self.maximum(Attribute::Window) > 0
    }

    /// The devices that `MULLION_DEVICE` can name. Only EGL lists them.
    pub fn devices(&self) -> Vec<Device> {
        self.0.display.live().map(|display| display.devices()).unwrap_or_default()
    }

    /// The connected monitors.
    ///
    /// # Errors
    ///
    /// [`Error::Disconnected`] or [`Error::Forked`].
    pub fn outputs(&self) -> Result<Vec<Output>> {
        self.serve(|server| server.outputs())
    }

    /// The platform's own objects. An isolated renderer has none, and
    /// [`try_native`](Self::try_native) says so.
    #[doc(alias("cogl_xlib_renderer_get_foreign_display", "cogl_wayland_renderer_get_display"))]
    pub fn native(&self) -> NativeHandles {
        self.0.display.native()
    }

    /// The platform's own objects, if they are in this process.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if the renderer is [isolated](RendererBuilder::isolate).
    pub fn try_native(&self) -> Result<NativeHandles> {
        self.refuse_if_isolated("a raw EGL display, or any other native handle,")?;
        Ok(self.native())
    }

    pub(crate) fn refuse_if_isolated(&self, what: &str) -> Result<()> {
        match self.0.is_isolated {
            true => Err(Error::Unsupported(format!("{what} cannot cross from a GPU process"))),
            false => Ok(()),
        }
    }

    /// The GPU process of an [isolated](RendererBuilder::isolate) renderer. There is none between a
    /// [loss](Context::loss) and the next new context.
    pub fn gpu_process(&self) -> Option<GpuProcess> {
        self.0.display.live().ok()?.gpu_process()
    }

    /// The descriptors that a main loop should poll for reading. They never change.
    pub fn poll_fds(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.0.display.server().and_then(Server::loop_fd).into_iter()
    }

    /// How long a main loop may sleep before [`dispatch`](Self::dispatch), or `None` for as long as
    /// the descriptors are quiet. Call it before each sleep: it also sends what is buffered.
    pub fn timeout(&self) -> Option<Duration> {
        if self.serve(|server| Ok(server.prepare())).unwrap_or(true) {
            return Some(Duration::ZERO);
        }
        let due = self.0.windows.borrow().iter().filter_map(EventSink::due).min()?;
        Some(due.saturating_sub(clock::now()))
    }

    /// Handles what has arrived and what is due, without blocking. Afterwards, take each window's
    /// events with [`Window::next_event`](crate::Window::next_event).
    ///
    /// # Errors
    ///
    /// [`Error::Disconnected`] or [`Error::Forked`].
    pub fn dispatch(&self) -> Result<()> {
        self.serve(|server| server.dispatch(&|event| self.filter(event)))?;
        self.0.windows.borrow().iter().for_each(EventSink::tick);
        Ok(())
    }

    /// Sleeps until something happens or `limit` passes, then dispatches. With no limit, and
    /// nothing that could ever wake it, it returns at once.
    ///
    /// # Errors
    ///
    /// As for [`dispatch`](Self::dispatch).
    pub fn wait(&self, limit: Option<Duration>) -> Result<()> {
        let timeout = self.timeout().into_iter().chain(limit).min();
        // Asleep, the thread holds no pass, so it does not keep the process from ending.
        match self.0.display.server() {
            _ if timeout == Some(Duration::ZERO) => {}
            Some(server) => server.sleep(timeout)?,
            None => poll::sleep(None, timeout)?,
        }
        self.dispatch()
    }

    /// Offers each `XEvent` to `filter` before Mullion sees it. It returns true to swallow the
    /// event. The newest filter runs first.
    #[doc(alias = "cogl_xlib_renderer_add_filter")]
    pub fn add_xlib_filter(&self, filter: impl Fn(NonNull<c_void>) -> bool + 'static) -> FilterId {
        let id = FilterId(Id::new());
        self.0.filters.borrow_mut().push((id, Rc::new(filter)));
        id
    }

    /// Removes a filter. A filter may remove itself.
    #[doc(alias = "cogl_xlib_renderer_remove_filter")]
    pub fn remove_xlib_filter(&self, id: FilterId) {
        // Dropped after the borrow ends, since it may own something that calls back.
        let _removed = self.0.filters.borrow_mut().extract_if(.., |(each, _)| *each == id).next();
    }

    /// Handles an event that the program read from a foreign display. Returns whether a filter
    /// swallowed it.
    ///
    /// # Safety
    ///
    /// `event` points to an `XEvent`.
    #[doc(alias = "cogl_xlib_renderer_handle_event")]
    pub unsafe fn handle_xlib_event(&self, event: NonNull<c_void>) -> bool {
        let swallowed = self.filter(event);
        if !swallowed
            && let Ok(display) = self.0.display.live()
            && let Some(server) = display.server()
        {
            // SAFETY: the caller's promise.
            unsafe { server.handle_xlib_event(event) };
        }
        swallowed
    }

    fn filter(&self, event: NonNull<c_void>) -> bool {
        let filters = self.0.filters.borrow().clone();
        let present = |id| self.0.filters.borrow().iter().any(|(each, _)| *each == id);
        filters.iter().rev().any(|(id, filter)| present(*id) && filter(event))
    }

    /// Calls the server. A backend with none gives the default.
    pub(crate) fn serve<T: Default>(
        &self,
        call: impl FnOnce(&dyn Server) -> Result<T>,
    ) -> Result<T> {
        self.0.display.live()?.server().map_or_else(|| Ok(T::default()), call)
    }

    /// The display that its windows are on.
    pub(crate) fn raw_display(&self) -> Option<RawDisplayHandle> {
        self.0.foreign_display.or_else(|| self.0.display.server()?.raw_handle())
    }

    /// Checks that `config` is one of this renderer's, and gives it as it is listed.
    pub(crate) fn listed(&self, config: &Config) -> Result<Config> {
        let colour = |c: &Config| (c.id, c.red, c.green, c.blue, c.alpha, c.native_visual);
        let listed = self.configs().iter().find(|each| colour(each) == colour(config));
        listed.copied().ok_or(Error::BadConfig { id: config.id })
    }

    pub(crate) fn watch(&self, window: &EventSink) {
        self.0.windows.borrow_mut().push(window.clone());
    }

    pub(crate) fn unwatch(&self, window: &EventSink) {
        self.0.windows.borrow_mut().retain(|each| !each.is(window));
    }
}

impl HasDisplayHandle for Renderer {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        let raw = self.0.display.server().and_then(Server::raw_handle);
        // SAFETY: the connection lives as long as `self`.
        raw.map(|raw| unsafe { DisplayHandle::borrow_raw(raw) }).ok_or(HandleError::NotSupported)
    }
}

impl PartialEq for Renderer {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Renderer {}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Renderer").field("backend", &self.backend()).finish_non_exhaustive()
    }
}
