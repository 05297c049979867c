//! What the GL functions of one context need, and how they find it on their thread.

use std::{
    cell::{Cell, RefCell},
    ffi::CString,
    ptr,
    rc::Rc,
};

use mullion_winsys::{Error, Result};

use super::process::Process;
use crate::driver::binding::gl;
use crate::isolation::protocol::{Answer, Call, MAX_PAYLOAD, Question, Request};

thread_local! {
    // It has no destructor, so it still works in those of other thread-locals.
    static CURRENT: Cell<*const Encoder> = const { Cell::new(ptr::null()) };
}

/// One attribute of vertex array 0, the only one that can read the program's memory.
#[derive(Default)]
pub(super) struct Pointer {
    pub is_enabled: bool,
    pub divisor: u32,
    pub memory: Option<*const u8>,
    /// The bytes of one value, and those from one to the next.
    pub length: usize,
    pub step: usize,
    /// The call that points it at the start of a buffer.
    pub layout: Option<Call>,
}

impl Pointer {
    pub fn is_read_from_memory(&self) -> bool {
        self.is_enabled && self.memory.is_some()
    }
}

/// As much of GL's state as tells an address from an offset.
#[derive(Default)]
pub(super) struct Arrays {
    pub vertex_array: u32,
    pub vertex_buffer: u32,
    /// A bit for each attribute that the current program reads, once that has been asked.
    pub read: Option<u32>,
    /// The rest is of vertex array 0.
    pub index_buffer: u32,
    pub pointers: [Pointer; 16],
    pub any_in_memory: bool,
}

pub(super) struct Encoder {
    pub process: Rc<Process>,
    pub name: u32,
    /// The window that it was last current on.
    pub window: Cell<Option<u32>>,
    /// The last name of an object, in the whole share group.
    pub last_object: Rc<Cell<u32>>,
    /// In the order of [`Made::strings`](crate::isolation::protocol::Made::strings).
    pub strings: Vec<CString>,
    pub arrays: RefCell<Arrays>,
    pub pack_alignment: Cell<usize>,
    pub unpack_alignment: Cell<usize>,
    /// How many compressed formats the program was last told that there are.
    pub compressed_formats: Cell<usize>,
}

/// Runs a GL function. With no current context it does nothing, as in GL.
#[inline]
pub(super) fn current<T: Default>(work: impl FnOnce(&Encoder) -> T) -> T {
    // SAFETY: an encoder is made current only inside an `Rc`, and takes itself out as it is dropped.
    // No GL function drops one.
    unsafe { CURRENT.get().as_ref() }.map_or_else(T::default, work)
}

#[inline]
pub(super) fn call(call: Call) {
    call_with(call, &[]);
}

#[inline]
pub(super) fn call_with(call: Call, payload: &[u8]) {
    match payload.len() {
        ..=MAX_PAYLOAD => current(|it| it.process.send(&Request::Call(call), payload)),
        _ => refuse(gl::OUT_OF_MEMORY),
    }
}

#[cold]
pub(super) fn refuse(code: u32) {
    call(Call::Refused(code));
}

/// The answer is empty if the question is refused, or the context is lost.
pub(super) fn ask(question: Question) -> Answer {
    current(|it| it.process.ask(&Request::Ask(question)).unwrap_or_default())
}

impl Encoder {
    pub fn is_current(&self) -> bool {
        ptr::eq(CURRENT.get(), self)
    }

    pub fn make_current(self: &Rc<Self>, window: Option<u32>) -> Result<()> {
        current(|previous| previous.process.flush());
        CURRENT.set(Rc::as_ptr(self));
        self.window.set(window);
        if self.process.bound.replace((self.name, window)) != (self.name, window) {
            self.process.send(&Request::MakeCurrent(self.name, window), &[]);
        }
        if self.process.is_lost() { Err(Error::ContextLost) } else { Ok(()) }
    }

    pub fn release(&self) {
        if self.is_current() {
            self.process.flush();
            CURRENT.set(ptr::null());
        }
    }

    pub fn with_default_array(&self, change: impl FnOnce(&mut Arrays)) {
        Some(&mut *self.arrays.borrow_mut()).filter(|it| it.vertex_array == 0).map(change);
    }

    pub fn new_object(&self) -> u32 {
        self.last_object.update(|name| name % u32::MAX + 1);
        self.last_object.get()
    }
}

impl Drop for Encoder {
    fn drop(&mut self) {
        self.release();
        self.process.send(&Request::DropContext(self.name), &[]);
        self.process.flush();
    }
}
