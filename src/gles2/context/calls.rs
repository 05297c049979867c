//! `Context3D` itself: how a call enters, and what becomes of its error.

use std::{
    cell::{Cell, RefCell},
    fmt,
    rc::Rc,
};

use super::{
    errors::{Errors, loss},
    state::State,
};
use crate::{
    driver::executor::{Command, Kind},
    gles2::{
        device::Object,
        types::{
            Attribute, CallError, Checked, ContextAttributes, ErrorCode, Extension, SwapBehavior,
            refusal,
        },
    },
};

struct Inner {
    state: RefCell<State>,
    errors: RefCell<Errors>,
    swap_behavior: Cell<SwapBehavior>,
}

/// All of OpenGL ES 2.0, validated as WebGL 1.0 is.
///
/// A call that breaks a rule changes nothing, returns an empty value and records an error for
/// [`get_error`](Self::get_error). No call can make the driver go outside a buffer or show
/// uninitialised memory. Every call reaches this context, whatever other code has made current. Clones are the same context.
///
/// ```
/// use mullion::gles2::{BufferMask, DrawMode, ErrorCode, Format, Graphics3D, PixelType};
///
/// let graphics = Graphics3D::new(64, 64)?;
/// let gl = graphics.context();
/// gl.clear_color(0.0, 1.0, 0.0, 1.0);
/// gl.clear(BufferMask::COLOR);
/// gl.draw_arrays(DrawMode::Triangles, 0, 3);
/// assert_eq!(gl.get_error(), Some(ErrorCode::InvalidOperation)); // no program is in use
///
/// let mut pixel = [0; 4];
/// gl.read_pixels(0, 0, 1, 1, Format::Rgba, PixelType::UnsignedByte, &mut pixel);
/// assert_eq!(pixel, [0, 255, 0, 255]);
/// # Ok::<(), mullion::gles2::Error>(())
/// ```
///
/// It stays on its thread:
///
/// ```compile_fail
/// let gl = mullion::gles2::Graphics3D::new(1, 1).unwrap().context().clone();
/// std::thread::spawn(move || gl.flush());
/// ```
#[derive(Clone)]
#[doc(alias = "WebGLRenderingContext", alias = "PPB_OpenGLES2")]
pub struct Context3D(Rc<Inner>);

impl fmt::Debug for Context3D {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Context3D").finish_non_exhaustive()
    }
}

impl Context3D {
    pub(crate) fn new(state: State, swap_behavior: SwapBehavior) -> Self {
        Self(Rc::new(Inner {
            state: state.into(),
            errors: RefCell::default(),
            swap_behavior: swap_behavior.into(),
        }))
    }

    /// No borrow of this is ever held while the program's own code runs.
    pub(crate) fn state(&self) -> &RefCell<State> {
        &self.0.state
    }

    pub(crate) fn swap_behavior(&self) -> &Cell<SwapBehavior> {
        &self.0.swap_behavior
    }

    /// Starts again with a new state, in which no old handle is valid.
    pub(crate) fn replace(&self, state: State) {
        let watched = self.0.errors.take().watched;
        self.0.errors.borrow_mut().watched = watched;
        drop(self.0.state.replace(state));
    }

    /// Runs the body of a method, unless the context is lost.
    #[inline(always)]
    pub(crate) fn call<T: Default>(
        &self,
        method: &'static str,
        body: impl FnOnce(&mut State) -> Checked<T>,
    ) -> T {
        let mut state = self.0.state.borrow_mut();
        if !state.enter() {
            return T::default();
        }
        let outcome = body(&mut state);
        drop(state);
        outcome.unwrap_or_else(|error| {
            self.record(error, method);
            T::default()
        })
    }

    #[cold]
    fn record(&self, error: CallError, method: &'static str) {
        let error = error.in_method(method);
        let level = self.0.errors.borrow_mut().add(&error);
        log::log!(level, "{error}");
    }

    /// Makes an object. If that fails, the result belongs to no context, so that every use fails.
    pub(crate) fn create<T: Default>(
        &self,
        method: &'static str,
        kind: Kind,
        needs: Option<Extension>,
    ) -> Rc<Object<T>> {
        let object = self.call(method, |state| {
            needs.map_or(Ok(()), |extension| state.need(extension))?;
            state.collect();
            Ok(Some(state.device.create(state.namespace(kind), kind)))
        });
        object.unwrap_or_else(|| Object::new(&Rc::default(), kind, 0, T::default()))
    }

    /// Deletes an object, once `unbind` has taken it from where GL's own deletion would.
    pub(crate) fn delete<T: Default>(
        &self,
        method: &'static str,
        object: &Object<T>,
        unbind: impl FnOnce(&mut State),
    ) {
        self.call(method, |state| {
            object.check_owner(state.owner_of(object))?;
            if !object.deleted.get() {
                unbind(state);
                object.delete();
                state.collect();
            }
            Ok(())
        });
    }

    pub(crate) fn is_live<T>(&self, object: &Object<T>) -> bool {
        let state = self.0.state.borrow();
        let exists = !state.is_lost() && object.exists_in(state.owner_of(object));
        exists && object.was_bound.get() && !object.deleted.get()
    }
}

/// # Errors and loss
impl Context3D {
    /// Takes the code of the oldest unread error. As in WebGL, each code is kept once until it is
    /// read, and a lost context reports [`ErrorCode::ContextLost`] once.
    #[doc(alias = "getError")]
    pub fn get_error(&self) -> Option<ErrorCode> {
        self.take_error().map(|error| error.code())
    }

    /// [`get_error`](Self::get_error), with the method and the reason.
    pub fn take_error(&self) -> Option<CallError> {
        if self.0.state.borrow().survives() {
            self.call("get_error", |state| state.check_driver());
        }
        let mut errors = self.0.errors.borrow_mut();
        if self.is_context_lost() {
            errors.note_loss();
        }
        errors.take_oldest()
    }

    /// Records an error as if `method` had been refused. This is for bindings to other languages,
    /// which must refuse some arguments before they can call at all. It does nothing while the
    /// context is lost.
    ///
    /// ```
    /// use mullion::gles2::{Capability, ErrorCode, Graphics3D};
    ///
    /// let graphics = Graphics3D::new(1, 1)?;
    /// let gl = graphics.context();
    /// match Capability::try_from(0x1234) {
    ///     Ok(capability) => gl.enable(capability),
    ///     Err(error) => gl.record_error("enable", error),
    /// }
    /// assert_eq!(gl.get_error(), Some(ErrorCode::InvalidEnum));
    /// # Ok::<(), mullion::gles2::Error>(())
    /// ```
    pub fn record_error(&self, method: &'static str, error: CallError) {
        if !self.is_context_lost() {
            self.record(error, method);
        }
    }

    /// Makes some calls, and tells their answer from the empty value of a refusal.
    ///
    /// ```
    /// use mullion::gles2::{Graphics3D, Parameter, Value};
    ///
    /// let graphics = Graphics3D::new(1, 1)?;
    /// let ask = |name| graphics.context().checked(|gl| gl.get_parameter(name));
    /// assert_eq!(ask(Parameter::CurrentProgram), Ok(Value::Null));
    /// assert!(ask(Parameter::VertexArrayBinding).is_err()); // its extension is off
    /// # Ok::<(), mullion::gles2::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first error of those calls, which [`get_error`](Self::get_error) still reports, or else
    /// [`ErrorCode::ContextLost`] if the context is lost.
    pub fn checked<T>(&self, calls: impl FnOnce(&Self) -> T) -> Result<T, CallError> {
        let outer = self.0.errors.borrow_mut().watched.take();
        let answer = calls(self);
        let first = self.0.errors.borrow().watched.clone();
        self.0.errors.borrow_mut().watched = outer.or(first.clone());
        first.or_else(|| self.is_context_lost().then(|| loss("checked"))).map_or(Ok(answer), Err)
    }

    /// The most recent error, whether or not it has been read.
    pub fn last_error(&self) -> Option<CallError> {
        self.0.errors.borrow().last.clone()
    }

    /// Whether the context is known to be lost. Its methods then do nothing, until
    /// [`Graphics3D::restore`](crate::gles2::Graphics3D::restore).
    #[doc(alias = "isContextLost")]
    pub fn is_context_lost(&self) -> bool {
        self.0.state.borrow().is_lost()
    }

    /// Loses the context and its share group, as a GPU reset would. Needs [`Extension::LoseContext`],
    /// which alone stays on when the context is restored.
    #[doc(alias = "loseContext")]
    pub fn lose_context(&self) {
        if self.is_context_lost() {
            self.0.errors.borrow_mut().note_loss();
            return self
                .record(refusal!(InvalidOperation, "the context is already lost"), "lose_context");
        }
        self.call("lose_context", |state| {
            state.need(Extension::LoseContext).map(|()| state.group.lost.set(true))
        });
    }
}

/// # The drawing buffer
impl Context3D {
    /// The width of framebuffer 0, in pixels.
    #[doc(alias = "drawingBufferWidth")]
    pub fn drawing_buffer_width(&self) -> u32 {
        self.0.state.borrow().default_framebuffer().surface.size.0
    }

    /// The height of framebuffer 0, in pixels.
    #[doc(alias = "drawingBufferHeight")]
    pub fn drawing_buffer_height(&self) -> u32 {
        self.0.state.borrow().default_framebuffer().surface.size.1
    }

    /// What the context really has, or `None` if it is lost.
    #[doc(alias = "getContextAttributes")]
    pub fn get_context_attributes(&self) -> Option<ContextAttributes> {
        self.call("get_context_attributes", |state| {
            let has = |attribute| state.default_framebuffer().attributes.get(attribute) > 0;
            Ok(Some(ContextAttributes {
                alpha: has(Attribute::AlphaSize),
                depth: has(Attribute::DepthSize),
                stencil: has(Attribute::StencilSize),
                antialias: has(Attribute::Samples),
                preserve_drawing_buffer: self.swap_behavior().get() == SwapBehavior::Preserved,
                robust: state.device.context.is_robust(),
                premultiplied_alpha: !state.conventions.straight_alpha,
            }))
        })
    }

    /// Makes sure that all calls so far complete in finite time.
    pub fn flush(&self) {
        self.submit("flush", Command::Flush());
    }

    /// Waits until all calls so far have completed.
    pub fn finish(&self) {
        self.submit("finish", Command::Finish());
    }

    fn submit(&self, method: &'static str, command: Command<'_>) {
        self.call(method, |state| {
            state.collect();
            state.device.send_now(command);
            Ok(())
        });
    }
}
