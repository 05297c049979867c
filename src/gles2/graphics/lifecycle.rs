//! `Graphics3D`: a context with its drawing buffer, and how one is made.

use std::{fmt, rc::Rc};

use mullion_winsys::Renderer;

use super::{screen::Swaps, vetting::Requirements};
use crate::{
    context::Context,
    gles2::{
        bridge::Bridge,
        context::{Context3D, State},
        device::{ContextFactory, Device, DrawingBuffer},
        types::{Attribute, Attributes, Conventions, Error, Fault, SwapBehavior},
    },
};

/// Where a new context comes from.
#[derive(Clone, Debug, Default)]
pub(super) enum Origin {
    #[default]
    Anywhere,
    Renderer(Renderer),
    /// A share group, and the drawing core if it has objects in common with that.
    Group(Rc<ContextFactory>, Option<Context>),
}

/// Describes a [`Graphics3D`].
///
/// [`renderer`](Self::renderer), [`share`](Self::share) and [`share_with_core`](Self::share_with_core)
/// each say where the context lives, and the last one counts. With none, it gets a new renderer.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Graphics3DBuilder {
    pub(super) origin: Origin,
    attributes: Attributes,
    swap_behavior: SwapBehavior,
    conventions: Conventions,
    requirements: Requirements,
}

impl Graphics3DBuilder {
    /// Uses an existing connection to the window system.
    pub fn renderer(mut self, renderer: &Renderer) -> Self {
        self.origin = Origin::Renderer(renderer.clone());
        self
    }

    /// Joins the share group of `other`: buffers, textures, renderbuffers, shaders and programs
    /// then work in every member, and changes show in all of them at once.
    pub fn share(mut self, other: &Graphics3D) -> Self {
        let core = other.bridge.as_ref().map(|bridge| bridge.core.clone());
        self.origin = Origin::Group(other.factory.clone(), core);
        self
    }

    /// Sets the exact size of the drawing buffer.
    pub fn size(mut self, width: u32, height: u32) -> Self {
        self.attributes = self.attributes.with_size((width, height));
        self
    }

    /// Asks for a value of an attribute.
    pub fn attribute(mut self, attribute: Attribute, value: u32) -> Self {
        self.attributes = self.attributes.with(attribute, value);
        self
    }

    /// Chooses what a swap leaves behind.
    pub fn swap_behavior(mut self, behavior: SwapBehavior) -> Self {
        self.swap_behavior = behavior;
        self
    }

    /// Holds the program to WebGL 1.0, and gives it WebGL's guarantees and version strings. Shaders
    /// are then limited to what GLSL ES 1.00 mandates, and an attribute that the driver cannot give
    /// is lowered, not refused. `docs/gles2.md` lists what changes, and where browsers differ.
    pub fn webgl(mut self, webgl: bool) -> Self {
        self.conventions.webgl = webgl;
        self
    }

    /// Says whether the colours in the drawing buffer are already multiplied by their alpha, as
    /// they are by default. A window and [`Context3D::read_drawing_buffer`] go by this.
    #[doc(alias = "premultipliedAlpha")]
    pub fn premultiplied_alpha(mut self, premultiplied: bool) -> Self {
        self.conventions.straight_alpha = !premultiplied;
        self
    }

    /// Accepts only a driver that meets `requirements`, now and after each loss. The extensions
    /// that they name start switched on.
    pub fn require(mut self, requirements: Requirements) -> Self {
        self.requirements = requirements;
        self
    }

    /// Makes the context, with a cleared drawing buffer and no window.
    ///
    /// # Errors
    ///
    /// [`Error::Attribute`], [`Error::Unsuitable`], [`Error::Unsupported`], [`Fault::OutOfMemory`],
    /// or the window system's refusal.
    #[doc(alias = "Create")]
    pub fn build(&self) -> Result<Graphics3D, Error> {
        let (factory, core) = match &self.origin {
            Origin::Anywhere => (ContextFactory::new(Renderer::new()?, None), None),
            Origin::Renderer(renderer) => (ContextFactory::new(renderer.clone(), None), None),
            Origin::Group(factory, core) => (factory.clone(), core.clone()),
        };
        let state = start(&factory, self.attributes, self.conventions, &self.requirements)?;
        Ok(Graphics3D {
            swaps: Swaps::new(),
            context: Context3D::new(state, self.swap_behavior),
            bridge: core.map(Bridge::new),
            factory,
            wanted: self.attributes,
            conventions: self.conventions,
            requirements: self.requirements.clone(),
        })
    }
}

pub(super) fn start(
    factory: &ContextFactory,
    wanted: Attributes,
    conventions: Conventions,
    requirements: &Requirements,
) -> Result<State, Error> {
    let mut state = State::new(factory, Default::default(), wanted, conventions)?;
    requirements.impose(&mut state, factory.renderer.disabled())?;
    Ok(state)
}

/// An OpenGL ES 2.0 context and its drawing buffer. It is offscreen until it is
/// [bound](Self::bind) to a window.
///
/// ```
/// use mullion::gles2::{Attribute, BufferMask, Graphics3D};
///
/// let mut graphics = Graphics3D::builder().size(320, 240).attribute(Attribute::DepthSize, 16).build()?;
/// assert!(graphics.attribute(Attribute::DepthSize) >= 16);
/// graphics.context().clear(BufferMask::all());
/// graphics.swap_buffers(|_, outcome| println!("ready for the next frame: {outcome:?}"))?;
/// while graphics.is_swap_pending() {
///     graphics.wait(None)?;
/// }
/// # Ok::<(), mullion::gles2::Error>(())
/// ```
#[doc(alias = "PPB_Graphics3D", alias = "Canvas3D")]
pub struct Graphics3D {
    pub(super) swaps: Swaps<Self>,
    pub(super) context: Context3D,
    pub(super) bridge: Option<Bridge>,
    pub(super) factory: Rc<ContextFactory>,
    pub(super) wanted: Attributes,
    pub(super) conventions: Conventions,
    pub(super) requirements: Requirements,
}

impl fmt::Debug for Graphics3D {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Graphics3D");
        fields
            .field("size", &self.wanted.size())
            .field("window", &self.swaps.screen.as_ref().map(|screen| &screen.window))
            .finish_non_exhaustive()
    }
}

impl Graphics3D {
    /// Makes a context with only a colour buffer, on the backend that `MULLION_WINSYS` names or
    /// else the first that works.
    ///
    /// # Errors
    ///
    /// See [`Graphics3DBuilder::build`].
    pub fn new(width: u32, height: u32) -> Result<Self, Error> {
        Self::builder().size(width, height).build()
    }

    /// Starts to describe a context.
    pub fn builder() -> Graphics3DBuilder {
        Graphics3DBuilder::default()
    }

    /// The largest value of an attribute that a renderer can give.
    ///
    /// # Errors
    ///
    /// If the renderer cannot make a context.
    #[doc(alias = "GetAttribMaxValue")]
    pub fn max_attribute(renderer: &Renderer, attribute: Attribute) -> Result<u32, Error> {
        Ok(attribute.maximum(&Device::new(renderer, Default::default(), None)?.caps))
    }

    /// The drawing methods. The value stays the same through loss and restoration.
    #[doc(alias = "getContext")]
    pub fn context(&self) -> &Context3D {
        &self.context
    }

    /// The connection to the window system.
    pub fn renderer(&self) -> &Renderer {
        &self.factory.renderer
    }

    /// The value that an attribute really has.
    #[doc(alias = "GetAttribs")]
    pub fn attribute(&self, attribute: Attribute) -> u32 {
        self.context.state().borrow().drawing_buffer.attributes.get(attribute)
    }

    /// What a swap leaves behind.
    pub fn swap_behavior(&self) -> SwapBehavior {
        self.context.swap_behavior().get()
    }

    /// Chooses what a swap leaves behind.
    #[doc(alias = "SetAttribs")]
    pub fn set_swap_behavior(&mut self, behavior: SwapBehavior) {
        self.context.swap_behavior().set(behavior);
    }

    /// Replaces the drawing buffer with a cleared one of this size. The viewport and a bound
    /// window keep their sizes.
    ///
    /// If memory runs out, the old buffer stays, and [`Fault::OutOfMemory`] is reported by
    /// [`fault`](Self::fault) and by the next swap.
    ///
    /// # Errors
    ///
    /// [`Error::Attribute`] if a side is over the maximum. In WebGL mode it is lowered instead.
    #[doc(alias = "ResizeBuffers")]
    pub fn resize(&mut self, width: u32, height: u32) -> Result<(), Error> {
        let mut state = self.context.state().borrow_mut();
        let wanted =
            self.conventions.adjust(self.wanted.with_size((width, height)), &state.device.caps);
        wanted.check(&state.device.caps)?;
        if state.enter() {
            let made = DrawingBuffer::new(&state.device, &state.own, wanted).map(|new| {
                state.drawing_buffer = new;
                state.wipe(&state.drawing_buffer);
            });
            state.repair_bindings();
            state.collect();
            if made.is_err() {
                state.out_of_memory.set(true);
                return Ok(());
            }
        }
        self.wanted = wanted;
        Ok(())
    }

    /// What has gone wrong beyond repair, if anything. Each swap's completion reports the same.
    #[doc(alias = "GetError")]
    pub fn fault(&self) -> Option<Fault> {
        let state = self.context.state().borrow();
        match state.survives() {
            true => state.out_of_memory.get().then_some(Fault::OutOfMemory),
            false => Some(Fault::ContextLost),
        }
    }
}
