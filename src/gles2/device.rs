//! One GL context behind the executor, and the share group that it belongs to.

use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::{Rc, Weak},
};

use mullion_winsys as winsys;

use super::{
    Error,
    decoy::Decoy,
    error::{CallError, Checked},
    glsl,
    object::{Namespace, Object},
};
use crate::driver::{
    binding::{self, gl},
    caps::Caps,
    executor::{Command, Executor, Kind, Reply, Request},
};

/// The validating side's end of the seam.
///
/// [`send`](Self::send) and [`ask`](Self::ask) are safe to call only within `gles2`, whose whole
/// job is to meet the executor's conditions: each entry point makes the context current, then
/// validates, then sends.
pub(super) struct Device {
    pub context: winsys::Context,
    pub caps: Caps,
    executor: Executor,
    /// Made when another member of the share group first runs.
    decoy: OnceCell<Option<Decoy>>,
}

impl Device {
    /// Makes a context, robust if the driver offers that, and leaves it current.
    pub fn new(
        renderer: &winsys::Renderer,
        share: Option<&winsys::Context>,
    ) -> Result<Self, Error> {
        let builder = winsys::Context::builder().robust(true);
        Self::open(share.into_iter().fold(builder, winsys::ContextBuilder::share).build(renderer)?)
    }

    /// Loads the functions of a context, and leaves it current.
    pub fn open(context: winsys::Context) -> Result<Self, Error> {
        context.make_current()?;
        let lookup = |name: &str| context.get_proc_address(name);
        // SAFETY: the context is current, and these are its functions.
        let loaded = unsafe { binding::load(&lookup, context.renderer().disabled()) };
        let (functions, caps) = loaded.map_err(Error::Unsupported)?;
        let device = Self {
            executor: Executor::new(functions, caps.desktop),
            decoy: OnceCell::new(),
            caps,
            context,
        };
        if device.caps.desktop {
            // ES always behaves as if these were on.
            const PROGRAM_POINT_SIZE: u32 = 0x8642;
            const POINT_SPRITE: u32 = 0x8861;
            device.send(Command::Enable(PROGRAM_POINT_SIZE));
            device.send(Command::Enable(POINT_SPRITE));
        }
        Ok(device)
    }

    #[inline(always)]
    pub fn send(&self, command: Command<'_>) {
        // SAFETY: see the type's documentation.
        unsafe { self.executor.run(command) }
    }

    pub fn ask(&self, request: Request<'_>) -> Reply {
        // SAFETY: see the type's documentation.
        unsafe { self.executor.ask(request) }
    }

    pub fn integer(&self, name: u32) -> u32 {
        self.ask(Request::Integers(name)).word()
    }

    /// Sets the viewport and the scissor box, as GL does when a context first gets a surface.
    pub fn cover(&self, (width, height): (u32, u32)) {
        self.send(Command::Viewport(0, 0, width as i32, height as i32));
        self.send(Command::Scissor(0, 0, width as i32, height as i32));
    }

    /// Takes the driver's oldest error.
    pub fn check(&self) -> Checked {
        match self.ask(Request::Error).word() {
            gl::NO_ERROR => Ok(()),
            code => Err(CallError::driver(code)),
        }
    }

    pub fn create<T: Default>(&self, owner: &Rc<Namespace>, kind: Kind) -> Rc<Object<T>> {
        Object::new(owner, kind, self.ask(Request::Create(kind)).word(), T::default())
    }

    /// Links a vertex and a fragment shader of our own. An attribute named `position` gets location 0.
    pub fn build_program(&self, owner: &Rc<Namespace>, sources: [&str; 2]) -> Rc<Object<()>> {
        let program = self.create(owner, Kind::Program);
        for (stage, source) in [gl::VERTEX_SHADER, gl::FRAGMENT_SHADER].into_iter().zip(sources) {
            let shader = self.create::<()>(owner, Kind::Shader(stage));
            let source =
                glsl::translate(source, stage, false, self.caps.desktop).unwrap_or_default();
            self.send(Command::Compile(shader.name(), &source));
            self.send(Command::AttachShader(program.name(), shader.name()));
        }
        self.send(Command::BindAttribLocation(program.name(), 0, c"position"));
        self.send(Command::LinkProgram(program.name()));
        program
    }

    /// Deletes the objects that nothing refers to any more.
    pub fn collect(&self, names: &Namespace) {
        names
            .take_garbage()
            .into_iter()
            .for_each(|(kind, name)| self.send(Command::Delete(kind, name)));
    }

    /// Deletes every object of a namespace, whichever context is current.
    pub fn abandon(&self, names: &Namespace) {
        names.abandon();
        if self.context.make_current().is_ok() {
            self.collect(names);
        }
    }

    /// Waits for this context's work, so that another context sees all of it.
    pub fn finish(&self) -> winsys::Result<()> {
        self.context.make_current().map(|()| self.send(Command::Finish()))
    }
}

/// Contexts that share objects, and are lost together.
pub(super) struct Group {
    pub names: Rc<Namespace>,
    pub lost: Cell<bool>,
    /// The first member's context. New members share with it, and it deletes what is left at the end.
    founder: Rc<Device>,
    /// See [`Group::retain`].
    retained: RefCell<Vec<Rc<Device>>>,
    /// The member that ran last.
    last: RefCell<Weak<Device>>,
    has_guests: Cell<bool>,
    image_changes: Cell<u64>,
    /// Dropping the core makes its context current, which must not happen in the middle of a call
    /// that lets go of one of its textures.
    _core: Option<crate::Context>,
}

impl Group {
    /// Whether more than one context has ever been a member.
    pub fn is_shared(&self) -> bool {
        self.has_guests.get()
    }

    /// Keeps the context of a member that uses renderbuffers for as long as the group lives. Mesa
    /// frees a renderbuffer's storage through the context that made it, even one that is destroyed.
    pub fn retain(&self, member: &Rc<Device>) {
        let mut retained = self.retained.borrow_mut();
        if !retained.iter().any(|device| Rc::ptr_eq(device, member)) {
            retained.push(member.clone());
        }
    }

    /// Puts every framebuffer's verdict out of date.
    pub fn images_changed(&self) {
        self.image_changes.set(self.image_changes.get() + 1);
    }

    pub fn image_changes(&self) -> u64 {
        self.image_changes.get()
    }

    /// Makes a member current. If another ran last, waits for that one's work, and returns true:
    /// the member must then bind everything again.
    pub fn hand_to(&self, member: &Rc<Device>) -> winsys::Result<bool> {
        let previous = self.last.replace(Rc::downgrade(member));
        let changed = previous.as_ptr() != Rc::as_ptr(member);
        if changed && let Some(previous) = previous.upgrade() {
            self.stop(&previous)?;
        }
        member.context.make_current()?;
        if changed && let Some(Some(decoy)) = member.decoy.get() {
            decoy.start(member);
        }
        Ok(changed)
    }

    /// Prepares for a member to be destroyed. Mesa would later reach into its freed context if any
    /// member still held on to a program from before a relink or a deletion, so all are stopped.
    pub fn retire(&self, member: &Rc<Device>) {
        if self.is_shared() && self.hand_to(member).and_then(|_| self.stop(member)).is_ok() {
            self.last.take();
        }
    }

    fn stop(&self, member: &Device) -> winsys::Result<()> {
        member.context.make_current()?;
        if let Some(decoy) = member.decoy.get_or_init(|| Decoy::new(member, &self.names)) {
            decoy.stop(member);
        }
        member.finish()
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // The driver's share group may live on, in the drawing core or in a window.
        self.founder.abandon(&self.names);
    }
}

/// A share group through all its losses: restored contexts meet again in its next [`Group`].
#[derive(Debug)]
pub(super) struct Family {
    pub renderer: winsys::Renderer,
    /// The drawing core, if objects are shared with it.
    pub core: Option<crate::Context>,
    group: RefCell<Weak<Group>>,
}

impl Family {
    pub fn new(renderer: winsys::Renderer, core: Option<crate::Context>) -> Rc<Self> {
        Rc::new(Self { renderer, core, group: RefCell::default() })
    }

    /// Makes a new member, and leaves it current.
    pub fn join(&self) -> Result<(Rc<Device>, Rc<Group>), Error> {
        let living = self.group.borrow().upgrade().filter(|group| !group.lost.get());
        let share = living.as_ref().map(|group| &group.founder.context);
        let share = share.or(self.core.as_ref().map(crate::Context::gl_context));
        let device = Rc::new(Device::new(&self.renderer, share)?);
        let group = living.inspect(|group| group.has_guests.set(true)).unwrap_or_else(|| {
            Rc::new(Group {
                names: Rc::default(),
                lost: Cell::new(false),
                founder: device.clone(),
                retained: RefCell::default(),
                last: RefCell::default(),
                has_guests: Cell::new(false),
                image_changes: Cell::new(0),
                _core: self.core.clone(),
            })
        });
        self.group.replace(Rc::downgrade(&group));
        group.hand_to(&device)?;
        Ok((device, group))
    }
}
