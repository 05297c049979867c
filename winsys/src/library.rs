//! Loads system libraries at run time, and reads their extension strings.

use std::ffi::{CStr, c_char, c_void};

use crate::{Disabled, Error, Result};

/// A system library. It is never unloaded: drivers leave threads and exit handlers behind.
pub(crate) struct Library {
    handle: &'static libloading::Library,
    name: &'static str,
    package: &'static str,
}

impl Library {
    /// Opens a library by its versioned name, since the bare one comes only with `-dev` packages.
    pub(crate) fn open(name: &'static str, package: &'static str) -> Result<Self> {
        // SAFETY: these are system libraries, whose initialisers ask nothing of the caller.
        match unsafe { libloading::Library::new(name) } {
            Ok(handle) => Ok(Self { handle: Box::leak(Box::new(handle)), name, package }),
            Err(error) => Err(Error::Library { name, package, reason: error.to_string() }),
        }
    }

    /// The address of a symbol.
    pub(crate) fn symbol(&self, symbol: &str) -> Result<*const c_void> {
        let Self { name, package, .. } = *self;
        // SAFETY: the symbol is only taken as an address.
        let found = unsafe { self.handle.get::<*const c_void>(symbol.as_bytes()) };
        found.map(|it| *it).map_err(|error| Error::Library {
            name,
            package,
            reason: error.to_string(),
        })
    }
}

/// An extension string. `GetProcAddress` answers for any name, so only this is trusted.
pub(crate) struct Extensions(String);

impl Extensions {
    /// # Safety
    ///
    /// `list` is null or a C string.
    pub(crate) unsafe fn new(list: *const c_char) -> Self {
        // SAFETY: the caller's promise.
        Self(unsafe { text(list) }.unwrap_or_default())
    }

    /// Whether the driver offers `name`. For what a backend cannot do without.
    pub(crate) fn offers(&self, name: &str) -> bool {
        self.0.split(' ').any(|each| each == name)
    }

    /// Those that are not switched off.
    pub(crate) fn without(&self, disabled: &Disabled) -> Self {
        let names: Vec<_> = self.0.split(' ').filter(|it| !disabled.hides_extension(it)).collect();
        Self(names.join(" "))
    }
}

/// # Safety
///
/// `string` is null or a C string.
pub(crate) unsafe fn text(string: *const c_char) -> Option<String> {
    // SAFETY: the caller's promise.
    (!string.is_null()).then(|| unsafe { CStr::from_ptr(string) }.to_string_lossy().into_owned())
}
