//! What this thread made current last, so that asking again costs one comparison.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use crate::backend;
use crate::fork::Guarded;

/// Names a context or a surface. Never reused on a thread, and objects never leave theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Id(u64);

impl Id {
    pub(crate) const NONE: Self = Self(0);

    pub(crate) fn new() -> Self {
        NEXT.set(NEXT.get() + 1);
        Self(NEXT.get())
    }
}

/// The context last made current, and its renderer.
type Owner = (Id, Guarded<Weak<dyn backend::Context>>);

thread_local! {
    static NEXT: Cell<u64> = const { Cell::new(0) };
    static BOUND: Cell<(Id, Id)> = const { Cell::new((Id::NONE, Id::NONE)) };
    static OWNER: RefCell<Option<Owner>> = const { RefCell::new(None) };
}

#[inline]
pub(crate) fn context() -> Id {
    BOUND.get().0
}

#[inline]
pub(crate) fn surface() -> Id {
    BOUND.get().1
}

pub(crate) fn record(context: Id, surface: Id) {
    BOUND.set((context, surface));
}

pub(crate) fn forget() {
    record(Id::NONE, Id::NONE);
}

/// Makes way for `next`, a context of `renderer`.
///
/// GLX and EGL each refuse a thread on which the other has a context current, so a context of
/// another renderer is released first.
pub(crate) fn hand_over(renderer: Id, next: &Rc<dyn backend::Context>) {
    forget();
    // The record is gone only while the thread exits.
    let previous =
        OWNER.try_with(|owner| owner.replace(Some((renderer, Guarded::new(Rc::downgrade(next))))));
    if let Ok(Some((previous_renderer, previous))) = previous
        && previous_renderer != renderer
        && let Some(previous) = previous.live().ok().and_then(Weak::upgrade)
    {
        previous.release();
    }
}

/// Runs `interlude`, and then gives the thread back to the context that had it.
pub(crate) fn borrowing_the_thread(interlude: impl FnOnce()) {
    let owner = OWNER.try_with(|owner| {
        let owner = owner.borrow();
        let (renderer, context) = owner.as_ref()?;
        Some((*renderer, context.live().ok()?.upgrade()?))
    });
    let (context, surface) = BOUND.get();
    let owner = owner.ok().flatten().filter(|(_, owner)| context != Id::NONE && owner.is_current());
    interlude();
    if let Some((renderer, owner)) = owner {
        hand_over(renderer, &owner);
        if owner.resume().is_ok() {
            record(context, surface);
        }
    }
}
