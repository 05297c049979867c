//! Loads system libraries at run time, and reads their extension strings.

use std::borrow::Borrow;
use std::ffi::{c_char, c_void};
use std::mem::ManuallyDrop;

use crate::text::text;
use crate::{Disabled, Error, Result};

/// A system library. It is never unloaded: drivers leave threads and exit handlers behind.
pub(crate) struct Library {
    handle: ManuallyDrop<libloading::Library>,
    name: &'static str,
    package: &'static str,
}

impl Library {
    /// Opens a library by its versioned name, since the bare one comes only with `-dev` packages.
    pub(crate) fn open(name: &'static str, package: &'static str) -> Result<Self> {
        // SAFETY: these are system libraries, whose initialisers ask nothing of the caller.
        match unsafe { libloading::Library::new(name) } {
            Ok(handle) => Ok(Self { handle: ManuallyDrop::new(handle), name, package }),
            Err(error) => Err(Error::Library { name, package, reason: error.to_string() }),
        }
    }

    /// The address of a symbol.
    pub(crate) fn symbol(&self, symbol: &str) -> Result<*const c_void> {
        // SAFETY: the symbol is only taken as an address.
        let found = unsafe { self.handle.get::<*const c_void>(symbol.as_bytes()) };
        found.map(|it| *it).map_err(|error| Error::Library {
            name: self.name,
            package: self.package,
            reason: error.to_string(),
        })
    }
}

impl Borrow<libloading::Library> for Library {
    fn borrow(&self) -> &libloading::Library {
        &self.handle
    }
}

/// Declares a struct of a library's functions, and a `get` that loads it once for the process.
#[cfg(any(x11, egl_windows))]
macro_rules! functions {
    ($(#[$doc:meta])* $table:ident in $file:literal from $package:literal {
        $($(#[$cfg:meta])? fn $name:ident($($parameter:ty),*) $(-> $result:ty)?;)*
    }) => {
        $(#[$doc])*
        #[allow(non_snake_case)]
        pub(crate) struct $table {
            $($(#[$cfg])? pub(crate) $name: unsafe extern "C" fn($($parameter),*) $(-> $result)?,)*
        }

        impl $table {
            pub(crate) fn get() -> $crate::Result<&'static Self> {
                static TABLE: std::sync::OnceLock<$crate::Result<$table>> = std::sync::OnceLock::new();
                let load = || {
                    let library = $crate::library::Library::open($file, $package)?;
                    Ok(Self {$($(#[$cfg])? $name: {
                        type Function = unsafe extern "C" fn($($parameter),*) $(-> $result)?;
                        let address = library.symbol(stringify!($name))?;
                        // SAFETY: the declaration is that of the library's header.
                        unsafe { std::mem::transmute::<*const std::ffi::c_void, Function>(address) }
                    },)*})
                };
                TABLE.get_or_init(load).as_ref().map_err(Clone::clone)
            }
        }
    };
}
#[cfg(any(x11, egl_windows))]
pub(crate) use functions;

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
