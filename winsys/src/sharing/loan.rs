//! Keeps a display open for the other threads that use it.
//!
//! What holds its connection can only be dropped on the thread that made it. So a renderer that goes
//! while others have borrowed its display leaks that, rather than wait for them or pull it away.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};

#[derive(Default)]
struct State {
    borrowers: usize,
    is_closed: bool,
}

/// Tells any thread whether a renderer's display is still open. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct Ledger(Arc<Mutex<State>>);

/// The display stays open for as long as this lives.
pub(crate) struct Loan(pub(crate) Ledger);

impl Ledger {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work`, which the closing of the display has to wait for.
    pub(crate) fn while_open<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        self.open().map(|_state| work())
    }

    pub(crate) fn borrow(&self) -> Result<Loan> {
        self.open()?.borrowers += 1;
        Ok(Loan(self.clone()))
    }

    fn open(&self) -> Result<MutexGuard<'_, State>> {
        let gone = || Error::Disconnected("the display, whose renderer was dropped".to_owned());
        Some(self.state()).filter(|state| !state.is_closed).ok_or_else(gone)
    }

    /// False if the display has to stay open, which is then for good.
    pub(crate) fn close(&self) -> bool {
        let mut state = self.state();
        state.is_closed = state.borrowers == 0;
        state.is_closed
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        self.0.state().borrowers -= 1;
    }
}
