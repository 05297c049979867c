//! One GL context behind the executor, which every command reaches whoever else uses the thread.

use std::{
    cell::{OnceCell, RefCell},
    ffi::CString,
    rc::Rc,
};

use mullion_winsys as winsys;

use super::names::{Namespace, Object};
use crate::{
    driver::{
        Quirks,
        binding::{self, gl},
        caps::{Cap, Caps},
        executor::{Command, Executor, Kind, Queue, Reply, Request},
    },
    gles2::types::{CallError, Checked, Error},
};

/// The validating side's end of the seam.
///
/// Its methods are safe to call only within `gles2`, whose whole job is to send valid commands. That
/// they reach this context is seen to here. Other code may have made its own context current between
/// any two calls, and asking the driver costs more than most commands do, so those wait in a queue.
pub(crate) struct Device {
    pub context: winsys::Context,
    pub caps: Caps,
    pub quirks: Quirks,
    /// What is framebuffer 0 to the driver, if anything.
    pub window: RefCell<Option<Rc<winsys::Window>>>,
    executor: Executor,
    queue: RefCell<Queue>,
    /// Why the context could not be made current. A command was lost then, so none may follow.
    failure: OnceCell<winsys::Error>,
}

impl Device {
    /// Makes a context, robust if the driver offers that.
    pub fn new(
        renderer: &winsys::Renderer,
        builder: winsys::ContextBuilder,
        share: Option<&winsys::Context>,
    ) -> Result<Self, Error> {
        let builder = builder.robust(true);
        Self::open(share.into_iter().fold(builder, winsys::ContextBuilder::share).build(renderer)?)
    }

    /// Loads the functions of a context.
    pub fn open(context: winsys::Context) -> Result<Self, Error> {
        let lookup = |name: &str| context.get_proc_address(name);
        // SAFETY: the context is current, and these are its functions.
        let load = || unsafe { binding::load(&lookup, context.renderer().disabled()) };
        let (functions, caps) = context.with_current(load)?.map_err(Error::Unsupported)?;
        let device = Self {
            executor: Executor::new(functions, &caps),
            quirks: Quirks::new(&caps.identity, context.renderer().disabled()),
            window: RefCell::default(),
            queue: RefCell::default(),
            failure: OnceCell::new(),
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

    /// Runs the queue and then `work`, with the context current. If it cannot be, nothing runs.
    fn run<T: Default>(&self, work: impl FnOnce(&Executor) -> T) -> T {
        let outcome = self.health().and_then(|()| {
            self.context.with_current(|| {
                // A window that was destroyed from outside costs only what is drawn on it.
                if self.window.borrow_mut().take_if(|it| it.make_current().is_err()).is_some() {
                    self.context.make_current_surfaceless()?;
                }
                // SAFETY: the context is current, and see the type's documentation.
                unsafe { self.queue.borrow_mut().run(&self.executor) };
                Ok(work(&self.executor))
            })?
        });
        outcome.unwrap_or_else(|error| {
            self.failure.get_or_init(|| error);
            T::default()
        })
    }

    /// Fails for good once the context could not be made current.
    #[inline]
    pub fn health(&self) -> winsys::Result<()> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Gives a command to the driver, now or with the next [`submit`](Self::submit) or question.
    #[inline(always)]
    pub fn send(&self, command: Command<'_>) {
        if !self.queue.borrow_mut().push(command) {
            self.send_now(command);
        }
    }

    #[inline(never)]
    pub fn send_now(&self, command: Command<'_>) {
        // SAFETY: the context is current, and see the type's documentation.
        self.run(|executor| unsafe { executor.run(command) });
    }

    /// Gives the driver the commands that are waiting.
    pub fn submit(&self) {
        if !self.queue.borrow().is_empty() {
            self.run(|_| ());
        }
    }

    pub fn ask(&self, request: Request<'_>) -> Reply {
        // SAFETY: the context is current, and see the type's documentation.
        let reply = self.run(|executor| unsafe { executor.ask(request) });
        // A GPU process may have ended before it answered.
        if self.context.loss().is_some() {
            self.failure.get_or_init(|| winsys::Error::ContextLost);
        }
        reply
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
        verdict(&self.ask(Request::Error))
    }

    /// Runs a command, and then [checks](Self::check).
    pub fn attempt(&self, command: Command<'_>) -> Checked {
        // SAFETY: the context is current, and see the type's documentation.
        verdict(&self.run(|executor| unsafe {
            executor.run(command);
            executor.ask(Request::Error)
        }))
    }

    pub fn create<T: Default>(&self, owner: &Rc<Namespace>, kind: Kind) -> Rc<Object<T>> {
        Object::new(owner, kind, self.ask(Request::Create(kind)).word(), T::default())
    }

    /// Compiles a shader of our own, or one that the front end has passed.
    pub fn compile(&self, shader: u32, stage: u32, source: &str) {
        // Mesa's disk cache takes a text that compiled in one stage to compile in any, and then
        // crashes when it links. The comment keeps the stages apart.
        let text = CString::new(format!("{source}\n// {stage}\n")).unwrap_or_default();
        self.send(Command::Compile(shader, &text));
    }

    /// Links a vertex and a fragment shader of our own. An attribute named `position` gets location 0.
    pub fn build_program(&self, owner: &Rc<Namespace>, sources: [&str; 2]) -> Rc<Object<()>> {
        let program = self.create(owner, Kind::Program);
        for (stage, source) in [gl::VERTEX_SHADER, gl::FRAGMENT_SHADER].into_iter().zip(sources) {
            let shader = self.create::<()>(owner, Kind::Shader(stage));
            self.compile(shader.name(), stage, &format!("#version 100\n{source}"));
            self.send(Command::AttachShader(program.name(), shader.name()));
        }
        self.send(Command::BindAttribLocation(program.name(), 0, c"position"));
        self.send(Command::LinkProgram(program.name()));
        program
    }

    /// Deletes the objects that nothing refers to any more.
    pub fn collect(&self, names: &Namespace) {
        let garbage = names.take_garbage();
        if !garbage.is_empty() {
            let commands = garbage.into_iter().map(|(kind, name)| Command::Delete(kind, name));
            // SAFETY: the context is current, and the names are of its objects.
            self.run(|executor| commands.for_each(|command| unsafe { executor.run(command) }));
        }
    }

    /// Deletes every object of a namespace.
    pub fn abandon(&self, names: &Namespace) {
        names.abandon();
        self.collect(names);
    }

    /// Has the GPU complete this context's work before it starts on what `next`, which shares with
    /// it, is given from now on. Only a driver with no fences makes the CPU wait for that.
    pub fn hand_over(&self, next: &Self) -> winsys::Result<()> {
        let has_fences = [self, next].iter().all(|device| device.caps.has(Cap::Fence));
        match has_fences.then(|| self.ask(Request::Fence).fence).flatten() {
            Some(fence) => next.send_now(Command::Await(fence)),
            None => self.finish()?,
        }
        next.health()
    }

    /// Waits for this context's work, so that another context sees all of it.
    pub fn finish(&self) -> winsys::Result<()> {
        self.send_now(Command::Finish());
        self.health()
    }
}

fn verdict(error: &Reply) -> Checked {
    match error.word() {
        gl::NO_ERROR => Ok(()),
        code => Err(CallError::driver(code)),
    }
}
