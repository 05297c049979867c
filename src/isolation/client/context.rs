//! A context that the GPU process has.

use std::{
    any::Any,
    cell::Cell,
    ffi::{CString, c_void},
    rc::Rc,
};

use mullion_winsys::{
    Error, Loss, Result, Version,
    backend::{self, ContextSpec, WindowSpec},
};

use super::{
    encoder::Encoder,
    lookup,
    process::Process,
    window::{Listeners, Window},
};
use crate::isolation::protocol::{Made, Request};

pub(super) struct Context {
    encoder: Rc<Encoder>,
    listeners: Rc<Listeners>,
    is_configless: bool,
    is_robust: bool,
    is_on_kms: bool,
}

pub(super) fn no_kms_windows() -> Error {
    Error::Unsupported("a window on KMS cannot cross to a GPU process".to_owned())
}

impl Context {
    pub fn new(
        process: Rc<Process>,
        listeners: Rc<Listeners>,
        spec: &ContextSpec<'_>,
        is_on_kms: bool,
    ) -> Result<Self> {
        if spec.version != Version::ES2 {
            let wanted = spec.version;
            return Err(Error::Unsupported(format!(
                "a GPU process offers ES 2.0, and no {wanted}"
            )));
        }
        let share = spec.share.and_then(|other| (other as &dyn Any).downcast_ref::<Self>());
        let share = share.map(|other| &other.encoder);
        if share.is_some_and(|other| !Rc::ptr_eq(&other.process, &process)) {
            return Err(Error::ContextLost);
        }
        let name = process.new_name();
        let request = Request::NewContext(name, spec.config, share.map(|other| other.name));
        let Made { strings, is_configless, is_robust, process: mut facts } =
            process.request(&request)?;
        facts.id = process.facts.get().id;
        process.facts.set(facts);
        let encoder = Encoder {
            process,
            name,
            window: Cell::new(None),
            last_object: share.map(|other| other.last_object.clone()).unwrap_or_default(),
            strings: strings.into_iter().map(|it| CString::new(it).unwrap_or_default()).collect(),
            arrays: Default::default(),
            pack_alignment: Cell::new(4),
            unpack_alignment: Cell::new(4),
            compressed_formats: Cell::new(0),
        };
        Ok(Self { encoder: Rc::new(encoder), listeners, is_configless, is_robust, is_on_kms })
    }
}

// SAFETY: `lookup` gives each name a function of its type and meaning, and those reach the encoder
// that is current. An X11 window exists until its `Window` is dropped or its process is lost, and to
// use the number after that is an error of the protocol, not of memory.
unsafe impl backend::Context for Context {
    fn make_current(&self) -> Result<()> {
        self.encoder.make_current(None)
    }

    fn release(&self) {
        self.encoder.release();
    }

    fn is_current(&self) -> bool {
        self.encoder.is_current() && !self.encoder.process.is_lost()
    }

    fn resume(&self) -> Result<()> {
        self.encoder.make_current(self.encoder.window.get())
    }

    fn get_proc_address(&self, name: &str) -> *const c_void {
        lookup::address(name)
    }

    fn is_configless(&self) -> bool {
        self.is_configless
    }

    fn is_robust(&self) -> bool {
        self.is_robust
    }

    fn loss(&self) -> Option<Loss> {
        self.encoder.process.loss()
    }

    fn create_window(self: Rc<Self>, spec: &WindowSpec) -> Result<Box<dyn backend::Window>> {
        if self.is_on_kms {
            return Err(no_kms_windows());
        }
        Ok(Box::new(Window::new(self.encoder.clone(), self.listeners.clone(), spec)?))
    }

    fn import_pixmap(self: Rc<Self>, _pixmap: u32) -> Result<Box<dyn backend::Pixmap>> {
        Err(Error::Unsupported("an X11 pixmap cannot cross to a GPU process".to_owned()))
    }
}
