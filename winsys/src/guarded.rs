//! A backend's objects, kept from the driver after a `fork` and during `exit`.

use std::mem::ManuallyDrop;
use std::ops::Deref;

use crate::Result;
use crate::exit::Pass;
use crate::fork::Generation;

/// A backend's object. A child process may neither use nor drop it, and one that is ending leaks it.
pub(crate) struct Guarded<T> {
    value: ManuallyDrop<T>,
    made: Generation,
}

/// A guarded object that may call the driver for as long as this lives.
pub(crate) struct Live<'a, T> {
    value: &'a T,
    _pass: Pass,
}

impl<T> Guarded<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { value: ManuallyDrop::new(value), made: Generation::now() }
    }

    /// The object, for calls that reach the driver or the server.
    #[inline]
    pub(crate) fn live(&self) -> Result<Live<'_, T>> {
        self.made.check()?;
        Ok(Live { value: &self.value, _pass: Pass::new()? })
    }

    /// Like [`live`](Self::live), for a destructor, which has nothing to do in a process that ends.
    pub(crate) fn for_cleaning_up(&self) -> Option<Live<'_, T>> {
        self.made.check().ok()?;
        Some(Live { value: &self.value, _pass: Pass::for_cleaning_up()? })
    }
}

impl<T> Live<'_, T> {
    /// Hands the pass on to something that came from the object.
    pub(crate) fn with<U>(self, value: &U) -> Live<'_, U> {
        Live { value, _pass: self._pass }
    }
}

/// For calls that only read what the object remembers.
impl<T> Deref for Guarded<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Deref for Live<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        if let Some(Live { _pass, .. }) = self.for_cleaning_up() {
            // SAFETY: this is the only place that drops the value.
            unsafe { ManuallyDrop::drop(&mut self.value) }
        }
    }
}
