//! One GL context: making it current, deleting its objects, and noticing its failures.

use std::{
    cell::{Cell, RefCell, RefMut},
    fmt,
    io::Write,
    rc::Rc,
};

use mullion_winsys::{self as winsys, ResetStatus};

use super::{
    Debugging,
    ancillary::OpenPass,
    binding::{self, Gl, gl},
    caps::{Cap, Caps},
    copy::CopyPrograms,
    quirks::Quirks,
    state::Cache,
    stream::Streams,
};
use crate::{
    error::{Error, Result},
    pixels::Isa,
};

/// How much work a context has given its driver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Calls of `glDrawArrays` and `glDrawElements`.
    pub draw_calls: u64,
    /// The vertices or indices that those calls read.
    pub vertices: u64,
    /// Changes of fixed-function state, programs, textures, buffers and uniforms.
    pub state_changes: u64,
    /// Programs compiled and linked.
    pub programs_built: u64,
    /// Times that recorded draws were sent to the driver.
    pub flushes: u64,
}

/// A failure to rehearse, with [`Context::inject_fault`](crate::Context::inject_fault).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The GPU is reset, and the context is lost for good.
    ContextLost,
    /// The next allocation of a texture, buffer or offscreen framebuffer fails.
    OutOfMemory,
}

/// A GL object whose owner was dropped, perhaps while another context was current.
#[derive(Debug)]
pub(super) enum Garbage {
    Texture(u32),
    Buffer(u32),
    Program(u32),
    Framebuffer(u32),
    Renderbuffer(u32),
    Sync(gl::types::GLsync),
}

/// What a session may change.
#[derive(Default)]
pub(super) struct Private {
    pub cache: Cache,
    pub streams: Streams,
    pub pass: OpenPass,
    pub copy_programs: CopyPrograms,
    /// Rows of pixels on their way between two formats.
    pub strip: Vec<u8>,
    pub stats: Stats,
    /// Objects that live as long as the context.
    pub permanent: Vec<Garbage>,
}

pub(crate) struct Gpu {
    pub caps: Caps,
    pub context: winsys::Context,
    pub debugging: Cell<Debugging>,
    pub quirks: Quirks,
    /// Whether the driver is in a GPU process, where each question is a round trip.
    pub is_remote: bool,
    /// Whether other code draws with the context too, and so may use depth and stencil unseen.
    pub has_raw_gl: Cell<bool>,
    pub(super) isa: Option<Isa>,
    gl: Gl,
    private: RefCell<Private>,
    garbage: RefCell<Vec<Garbage>>,
    lost: Cell<bool>,
    fail_next_allocation: Cell<bool>,
}

/// Proof that a context is current. Every GL call is made through one.
pub(crate) struct Session<'a> {
    pub(super) gpu: &'a Rc<Gpu>,
    pub(super) gl: &'a Gl,
    pub(super) private: RefMut<'a, Private>,
}

impl Gpu {
    pub fn new(context: winsys::Context) -> Result<Rc<Self>> {
        let disabled = context.renderer().disabled();
        // SAFETY: the context is current, and the functions are its own.
        let load = || unsafe { binding::load(&|name| context.get_proc_address(name), disabled) };
        let (gl, caps) = context
            .with_current(load)?
            .map_err(|name| Error::Driver(format!("it lacks {name}, which ES 2.0 requires")))?;
        let gpu = Self {
            quirks: Quirks::new(&caps.identity, disabled),
            is_remote: context.renderer().gpu_process().is_some(),
            has_raw_gl: Cell::new(false),
            isa: match (disabled.contains("simd"), disabled.contains("avx2")) {
                (true, _) => None,
                (false, true) => Some(Isa::BASELINE),
                (false, false) => Some(Isa::best()),
            },
            debugging: Cell::new(Debugging::from_env()),
            private: RefCell::default(),
            garbage: RefCell::default(),
            lost: Cell::new(false),
            fail_next_allocation: Cell::new(false),
            caps,
            context,
            gl,
        };
        Ok(Rc::new(gpu))
    }

    /// Prints what `MULLION_DEBUG` asked for. Unlike `eprintln!`, it cannot panic.
    pub fn report(&self, text: fmt::Arguments<'_>) {
        let _ = writeln!(std::io::stderr(), "mullion: {text}");
    }

    /// Makes the context current for the length of `work`.
    pub fn run<T>(self: &Rc<Self>, work: impl FnOnce(&mut Session<'_>) -> Result<T>) -> Result<T> {
        self.check_alive()?;
        self.context.with_current(|| self.session(work)).map_err(|error| self.note(error))?
    }

    /// Makes the context current for calls of the window system, which leave GL's state alone.
    pub fn run_winsys<T>(
        &self,
        work: impl FnOnce(&winsys::Context) -> winsys::Result<T>,
    ) -> Result<T> {
        self.check_alive()?;
        self.context
            .with_current(|| work(&self.context))
            .flatten()
            .map_err(|error| self.note(error))
    }

    fn session<T>(self: &Rc<Self>, work: impl FnOnce(&mut Session<'_>) -> Result<T>) -> Result<T> {
        let mut session = Session { gpu: self, gl: &self.gl, private: self.private.borrow_mut() };
        session.establish();
        for object in self.garbage.borrow_mut().drain(..) {
            session.private.cache.forget(&object);
            // SAFETY: the context is current.
            unsafe { delete(&self.gl, &object) };
        }
        let result = work(&mut session)?;
        if self.debugging.get().gl_errors {
            session.check_errors("a GL call")?;
        }
        Ok(result)
    }

    #[inline]
    pub fn check_alive(&self) -> Result<()> {
        if self.lost.get() { Err(Error::ContextLost) } else { Ok(()) }
    }

    /// Converts an error of the window system, and remembers if it means the end of the context.
    pub fn note(&self, error: winsys::Error) -> Error {
        match error {
            winsys::Error::ContextLost => {
                self.lost.set(true);
                Error::ContextLost
            }
            other => other.into(),
        }
    }

    pub fn inject(&self, fault: Fault) {
        match fault {
            Fault::ContextLost => self.lost.set(true),
            Fault::OutOfMemory => self.fail_next_allocation.set(true),
        }
    }

    /// Fails if an allocation has been [told to](Fault::OutOfMemory).
    pub fn rehearse_allocation(&self, what: &'static str) -> Result<()> {
        if self.fail_next_allocation.take() { Err(Error::OutOfMemory(what)) } else { Ok(()) }
    }

    pub fn stats(&self) -> RefMut<'_, Stats> {
        RefMut::map(self.private.borrow_mut(), |private| &mut private.stats)
    }

    /// Forgets what GL's state is, because other code may have changed it.
    pub fn forget_state(&self) {
        self.private.borrow_mut().cache.forget_all();
    }

    pub(super) fn discard(&self, object: Garbage) {
        self.garbage.borrow_mut().push(object);
    }
}

impl Drop for Gpu {
    /// The GL context, or others that share with it, may outlive this.
    fn drop(&mut self) {
        // A context that cannot be made current has lost its objects anyway.
        let _ = self.context.with_current(|| {
            for object in self.garbage.get_mut().iter().chain(&self.private.get_mut().permanent) {
                // SAFETY: the context is current.
                unsafe { delete(&self.gl, object) };
            }
        });
    }
}

/// # Safety
///
/// The context that owns `object` is current.
unsafe fn delete(gl: &Gl, object: &Garbage) {
    // SAFETY: each call reads one name, and a sync object exists only where its functions do.
    unsafe {
        match object {
            Garbage::Texture(name) => gl.DeleteTextures(1, name),
            Garbage::Buffer(name) => gl.DeleteBuffers(1, name),
            Garbage::Program(name) => gl.DeleteProgram(*name),
            Garbage::Framebuffer(name) => gl.DeleteFramebuffers(1, name),
            Garbage::Renderbuffer(name) => gl.DeleteRenderbuffers(1, name),
            Garbage::Sync(sync) => gl.DeleteSyncAPPLE(*sync),
        }
    }
}

impl Session<'_> {
    pub fn has(&self, cap: Cap) -> bool {
        self.gpu.caps.has(cap)
    }

    /// Sends the commands so far on their way.
    pub fn kick(&mut self) {
        self.end_pass();
        self.start_drawing();
    }

    /// The same in the middle of a pass, which only a GPU that is not tile-based can afford.
    pub fn start_drawing(&mut self) {
        self.private.pass.unstarted = 0;
        call!(self, Flush());
    }

    /// The vertices or indices that have been drawn in this pass since then.
    pub fn visits_since_start(&self) -> u32 {
        self.private.pass.unstarted
    }

    /// Waits for the commands so far.
    pub fn finish(&mut self) -> Result<()> {
        self.end_pass();
        call!(self, Finish());
        self.check_reset()
    }

    pub fn check_reset(&mut self) -> Result<()> {
        match self.gpu.context.reset_status().map_err(|error| self.gpu.note(error))? {
            ResetStatus::NoError => Ok(()),
            _ => Err(self.gpu.note(winsys::Error::ContextLost)),
        }
    }

    /// One new name from a `glGen*` function.
    pub(super) fn generate(&mut self, function: unsafe fn(&Gl, i32, *mut u32)) -> u32 {
        let mut name = 0;
        // SAFETY: the context is current, and there is room for the one name asked for.
        unsafe { function(self.gl, 1, &mut name) };
        name
    }

    pub(super) fn integer(&mut self, name: u32) -> u32 {
        let mut values = [0; 4];
        // SAFETY: the context is current, and no state that we ask for has more than four values.
        unsafe { self.gl.GetIntegerv(name, values.as_mut_ptr()) };
        values[0].max(0) as u32
    }

    /// Whether the allocation just made succeeded.
    pub(super) fn check_allocation(&mut self, what: &'static str) -> Result<()> {
        self.check_errors(what)?;
        self.gpu.rehearse_allocation(what)
    }

    pub(super) fn check_errors(&mut self, what: &'static str) -> Result<()> {
        const CONTEXT_LOST: u32 = 0x0507;
        match call!(self, GetError()) {
            gl::NO_ERROR => Ok(()),
            gl::OUT_OF_MEMORY => Err(Error::OutOfMemory(what)),
            CONTEXT_LOST => Err(self.gpu.note(winsys::Error::ContextLost)),
            code => Err(Error::Driver(format!("error {code:#06x} from {what}"))),
        }
    }

    /// Drops the errors that other code left behind, which would be taken for ours.
    pub(super) fn drain_errors(&mut self) {
        // There is one flag for each of GL's few errors, and a lost context never runs out.
        for _ in 0..8 {
            if call!(self, GetError()) == gl::NO_ERROR {
                break;
            }
        }
    }
}

/// The argument types that [`call!`] accepts.
pub(super) trait Number {}
impl Number for u8 {}
impl Number for u32 {}
impl Number for i32 {}
impl Number for f32 {}

#[inline(always)]
pub(super) fn not_a_pointer<T: Number>(value: T) -> T {
    value
}
