//! Showing frames: the bound window, and swaps that complete from dispatch.

use std::{
    cell::RefCell,
    pin::Pin,
    rc::Rc,
    task::{self, Poll, Waker},
    time::Duration,
};

use mullion_winsys::{self as winsys, Event, Window, WindowBuilder};

use super::{
    lifecycle::Graphics3D,
    screen::{Pending, Screen},
};
use crate::gles2::{
    device::{Copier, Device},
    types::{Error, Fault, SwapBehavior},
};

/// # Windows and swaps
impl Graphics3D {
    /// Makes and shows a window, in place of any earlier one. From now on each swap shows the
    /// drawing buffer there, stretched to the window's size.
    ///
    /// To use a toolkit's window, give it to [`WindowBuilder::toolkit_window`].
    ///
    /// # Errors
    ///
    /// As for [`WindowBuilder::build`]. The context is then offscreen.
    #[doc(alias = "BindGraphics")]
    pub fn bind(&mut self, window: WindowBuilder) -> Result<(), Error> {
        self.unbind();
        self.open_window(window)?.show()?;
        Ok(())
    }

    /// Closes the window. The drawing buffer stays, and a pending swap completes at the next dispatch.
    pub fn unbind(&mut self) {
        self.swaps.screen = None;
        self.swaps.stop_waiting();
    }

    /// The bound window. Take its events from [`next_event`](Self::next_event), not from itself.
    pub fn window(&self) -> Option<&Window> {
        self.swaps.screen.as_ref().map(|screen| &screen.window)
    }

    /// The oldest window event that dispatch has found. Frame events are not among them.
    pub fn next_event(&mut self) -> Option<Event> {
        self.swaps.events.pop_front()
    }

    pub(super) fn open_window(&mut self, builder: WindowBuilder) -> Result<&Window, Error> {
        let ours = self.context.state().borrow().device.context.clone();
        let context = winsys::Context::builder().share(&ours);
        let context = context.build(self.renderer())?;
        let window = context.with_current(|| builder.build(&context))??;
        let copier = Copier::new(Device::open(context)?)?;
        if self.conventions.straight_alpha {
            copier.premultiply();
        }
        Ok(&self.swaps.screen.insert(Screen { window, copier, builder }).window)
    }

    /// Shows the drawing buffer, and calls `done` from [`dispatch`](Self::dispatch) once the frame
    /// is on screen. Drawing the next frame from there paces an animation.
    ///
    /// No swap completes while the window is hidden. With no window a swap only flushes, and
    /// completes at the next dispatch. So does one that has a [`Fault`] to report.
    ///
    /// # Errors
    ///
    /// [`Error::SwapPending`], or the window system's failure. `done` is then never called.
    #[doc(alias = "SwapBuffers")]
    pub fn swap_buffers(
        &mut self,
        done: impl FnOnce(&mut Self, Result<(), Fault>) + 'static,
    ) -> Result<(), Error> {
        if self.is_swap_pending() {
            return Err(Error::SwapPending);
        }
        self.context.flush();
        let frame = match (&self.swaps.screen, self.fault()) {
            (Some(screen), None) => self.present(screen)?,
            _ => None,
        };
        self.swaps.pending = Some(Pending { callback: Box::new(done), frame, fault: None });
        Ok(())
    }

    /// [`swap_buffers`](Self::swap_buffers), with the completion as a future. Something must still
    /// call [`dispatch`](Self::dispatch).
    ///
    /// # Errors
    ///
    /// As for [`swap_buffers`](Self::swap_buffers).
    pub fn swap(&mut self) -> Result<Swap, Error> {
        let shared = Rc::new(RefCell::new(Promise::default()));
        let resolver = Resolver(shared.clone());
        self.swap_buffers(move |_, outcome| resolver.resolve(outcome))?;
        Ok(Swap(shared))
    }

    /// Gives the window's number for the frame, unless the context turns out to be lost.
    fn present(&self, screen: &Screen) -> Result<Option<u64>, Error> {
        let (state, frame) = (self.context.state().borrow(), screen.window.frame_counter());
        state.resolve(&state.drawing_buffer);
        state.rebind_framebuffers();
        let Screen { window, copier, .. } = screen;
        let show = || {
            window.make_current()?;
            copier.draw(state.drawing_buffer.texture(), window.size(), false);
            copier.device.submit();
            window.swap_buffers()
        };
        let shown = (state.device.hand_over(&copier.device))
            .and_then(|()| window.context().with_current(show)?)
            // The program may draw again as soon as this returns.
            .and_then(|()| copier.device.hand_over(&state.device));
        if shown == Err(winsys::Error::ContextLost) {
            state.group.lost.set(true);
            return Ok(None);
        }
        shown?;
        if self.swap_behavior() == SwapBehavior::Destroyed && state.enter() {
            state.wipe(&state.drawing_buffer);
        }
        Ok(Some(frame))
    }

    /// Whether a swap has yet to complete.
    pub fn is_swap_pending(&self) -> bool {
        self.swaps.pending.is_some()
    }

    /// Whether [`dispatch`](Self::dispatch) would complete a swap without hearing from the server.
    fn is_swap_due(&self) -> bool {
        let is_hidden = self.window().is_some_and(|window| !window.is_visible());
        self.swaps.is_due() && !is_hidden || self.is_swap_pending() && self.fault().is_some()
    }

    /// [`Renderer::timeout`](winsys::Renderer::timeout) for a main loop that serves this context.
    pub fn timeout(&mut self) -> Option<Duration> {
        // Another user of the renderer may have dispatched our window's events.
        self.swaps.sort_events();
        let timeout = self.renderer().timeout();
        if self.is_swap_due() { Some(Duration::ZERO) } else { timeout }
    }

    /// Dispatches the renderer without blocking, and completes the pending swap if its time has come.
    ///
    /// # Errors
    ///
    /// As for [`Renderer::dispatch`](winsys::Renderer::dispatch).
    pub fn dispatch(&mut self) -> Result<(), Error> {
        self.wait(Some(Duration::ZERO))
    }

    /// Sleeps until something happens or `limit` passes, then [dispatches](Self::dispatch).
    ///
    /// # Errors
    ///
    /// As for [`Renderer::dispatch`](winsys::Renderer::dispatch).
    pub fn wait(&mut self, limit: Option<Duration>) -> Result<(), Error> {
        let limit = self.timeout().into_iter().chain(limit).min();
        self.renderer().wait(limit)?;
        self.swaps.sort_events();
        if self.is_swap_due()
            && let Some(pending) = self.swaps.pending.take()
        {
            let fault = pending.fault.or_else(|| self.fault());
            (pending.callback)(self, fault.map_or(Ok(()), Err));
        }
        Ok(())
    }
}

#[derive(Debug, Default)]
struct Promise {
    outcome: Option<Result<(), Fault>>,
    waker: Option<Waker>,
}

/// Settles a promise, even if it is only dropped.
struct Resolver(Rc<RefCell<Promise>>);

impl Resolver {
    fn resolve(self, outcome: Result<(), Fault>) {
        self.0.borrow_mut().outcome = Some(outcome);
    }
}

impl Drop for Resolver {
    fn drop(&mut self) {
        self.0.borrow_mut().outcome.get_or_insert(Err(Fault::ContextLost));
        let waker = self.0.borrow_mut().waker.take();
        waker.into_iter().for_each(Waker::wake);
    }
}

/// The completion of [`Graphics3D::swap`]. If the `Graphics3D` is dropped first, it gives
/// [`Fault::ContextLost`].
#[derive(Debug)]
pub struct Swap(Rc<RefCell<Promise>>);

impl Future for Swap {
    type Output = Result<(), Fault>;

    fn poll(self: Pin<&mut Self>, context: &mut task::Context<'_>) -> Poll<Self::Output> {
        let mut promise = self.0.borrow_mut();
        promise.waker = Some(context.waker().clone());
        promise.outcome.map_or(Poll::Pending, Poll::Ready)
    }
}
