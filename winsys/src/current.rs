//! Which context has this thread: one of ours, or for how long one of other code has lent it.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::rc::{Rc, Weak};

use crate::foreign::Displaced;
use crate::fork::Generation;
use crate::{Result, backend};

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

/// The context of ours that was last made current.
#[derive(Clone)]
struct Owner {
    context: Weak<dyn backend::Context>,
    renderer: Id,
    made: Generation,
}

// None of these has a destructor, so they still work in those of other thread-locals.
thread_local! {
    static NEXT: Cell<u64> = const { Cell::new(0) };
    static BOUND: Cell<(Id, Id)> = const { Cell::new((Id::NONE, Id::NONE)) };
    static OWNER: ManuallyDrop<Cell<Option<Owner>>> = const { ManuallyDrop::new(Cell::new(None)) };
    static IS_GUEST: Cell<bool> = const { Cell::new(false) };
    /// What a guest has to give the thread back to.
    static HOST: Cell<Option<Displaced>> = const { Cell::new(None) };
}

#[inline]
pub(crate) fn context() -> Id {
    BOUND.get().0
}

#[inline]
pub(crate) fn surface() -> Id {
    BOUND.get().1
}

pub(crate) fn forget() {
    BOUND.set((Id::NONE, Id::NONE));
}

/// The context that was last made current, and its renderer.
fn owner() -> Option<(Rc<dyn backend::Context>, Id)> {
    let owner = OWNER.with(|cell| cell.take().inspect(|owner| cell.set(Some(owner.clone()))))?;
    owner.made.check().ok()?;
    Some((owner.context.upgrade()?, owner.renderer))
}

/// Forgets a context that is being dropped, so that a thread leaves nothing behind.
pub(crate) fn disown(context: &Rc<dyn backend::Context>) {
    let is_other = |owner: &Owner| !std::ptr::addr_eq(owner.context.as_ptr(), Rc::as_ptr(context));
    OWNER.with(|cell| cell.set(cell.take().filter(is_other)));
}

/// Makes way for `next`, a context of `renderer`, and has `bind` make it current. `ids` then name
/// it and its surface.
pub(crate) fn switch(
    (next, renderer): (&Rc<dyn backend::Context>, Id),
    ids: (Id, Id),
    bind: impl FnOnce() -> Result<()>,
) -> Result<()> {
    forget();
    // Only within a renderer does one context surely replace another: see `foreign`.
    let previous = owner();
    let is_sibling = previous.as_ref().is_some_and(|(it, of)| *of == renderer && it.is_current());
    let release_previous = || previous.iter().for_each(|(it, _)| it.release());
    let mut host = None;
    if !is_sibling {
        release_previous();
        // An adopted context is the application's too, and may be what that has made current.
        host = (!next.is_current()).then(Displaced::take).flatten();
    }
    let owner = Owner { context: Rc::downgrade(next), renderer, made: Generation::now() };
    OWNER.with(|cell| cell.set(Some(owner)));
    if let Err(error) = bind() {
        release_previous();
        host.into_iter().for_each(Displaced::restore);
        return Err(error);
    }
    BOUND.set(ids);
    if IS_GUEST.get() {
        HOST.set(host.or(HOST.get()));
    }
    Ok(())
}

/// Runs `work`. If that takes the thread from a context of other code, it is given back afterwards.
#[inline]
pub(crate) fn as_guest<T>(work: impl FnOnce() -> T) -> T {
    /// Ends the outermost visit, even if it panics.
    struct Leave;

    impl Drop for Leave {
        #[inline]
        fn drop(&mut self) {
            IS_GUEST.set(false);
            if let Some(host) = HOST.take() {
                forget();
                owner().iter().for_each(|(ours, _)| ours.release());
                host.restore();
            }
        }
    }

    let _leave = (!IS_GUEST.replace(true)).then(|| Leave);
    work()
}

/// Like [`as_guest`], and gives the thread back to a context of ours too.
pub(crate) fn borrowing_the_thread<T>(interlude: impl FnOnce() -> T) -> T {
    let ids = BOUND.get();
    let owner = owner().filter(|(owner, _)| ids.0 != Id::NONE && owner.is_current());
    let result = as_guest(interlude);
    if let Some((owner, renderer)) = owner.filter(|_| BOUND.get() != ids) {
        // Its next `make_current` will try again, and report the failure.
        let _ = switch((&owner, renderer), ids, || owner.resume());
    }
    result
}
