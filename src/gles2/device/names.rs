//! The lifetime of GL objects.
//!
//! A GL name is given back only when no binding or attachment refers to it, whatever the program
//! has deleted. So a name in our copy of the state always means the object that we think it means.

use std::{
    cell::{Cell, RefCell},
    ops::Deref,
    rc::Rc,
};

use rustc_hash::FxHashSet;

use crate::{
    driver::executor::Kind,
    gles2::types::{Checked, require},
};

/// The owner of a set of GL names: a share group, or one context. Dropped objects queue their
/// names here, because no context need be current at that moment.
#[derive(Default)]
pub(crate) struct Namespace {
    live: RefCell<FxHashSet<(Kind, u32)>>,
    garbage: RefCell<Vec<(Kind, u32)>>,
}

impl Namespace {
    /// The names that were given back, for the caller to delete.
    pub fn take_garbage(&self) -> Vec<(Kind, u32)> {
        self.garbage.take()
    }

    /// Makes garbage of every name, once no context will use this namespace again.
    pub fn abandon(&self) {
        self.garbage.borrow_mut().extend(self.live.take());
    }
}

/// A GL object, and our copy of its state.
pub(crate) struct Object<T> {
    owner: Rc<Namespace>,
    pub kind: Kind,
    /// 0 once it is given back.
    name: Cell<u32>,
    pub deleted: Cell<bool>,
    /// GL's `is_*` is false until the first bind.
    pub was_bound: Cell<bool>,
    holders: Cell<usize>,
    pub data: RefCell<T>,
}

impl<T> Object<T> {
    pub fn new(owner: &Rc<Namespace>, kind: Kind, name: u32, data: T) -> Rc<Self> {
        owner.live.borrow_mut().insert((kind, name));
        Rc::new(Self {
            owner: owner.clone(),
            kind,
            name: Cell::new(name),
            deleted: Cell::new(false),
            was_bound: Cell::new(false),
            holders: Cell::new(0),
            data: RefCell::new(data),
        })
    }

    /// An object whose name the drawing core will delete.
    pub fn borrowed(owner: &Rc<Namespace>, kind: Kind, name: u32, data: T) -> Rc<Self> {
        let object = Self::new(owner, kind, name, data);
        owner.live.borrow_mut().remove(&(kind, name));
        object
    }

    pub fn name(&self) -> u32 {
        self.name.get()
    }

    /// Whether this is a live object of `owner`.
    pub fn exists_in(&self, owner: &Rc<Namespace>) -> bool {
        Rc::ptr_eq(&self.owner, owner) && self.name() != 0
    }

    pub fn check_owner(&self, owner: &Rc<Namespace>) -> Checked {
        require!(
            Rc::ptr_eq(&self.owner, owner),
            InvalidOperation,
            "the object belongs to another context, or dates from before a context loss"
        );
        Ok(())
    }

    /// Checks an object that is about to be bound or attached.
    pub fn check_usable(&self, owner: &Rc<Namespace>) -> Checked {
        self.check_owner(owner)?;
        require!(!self.deleted.get(), InvalidOperation, "the object has been deleted");
        Ok(())
    }

    /// Checks a shader or program, which outlives its deletion for as long as it is in use.
    pub fn check_exists(&self, owner: &Rc<Namespace>) -> Checked {
        self.check_owner(owner)?;
        require!(self.name() != 0, InvalidValue, "the object has been deleted");
        Ok(())
    }

    fn give_back(&self) {
        let entry = (self.kind, self.name.take());
        if self.owner.live.borrow_mut().remove(&entry) {
            self.owner.garbage.borrow_mut().push(entry);
        }
    }
}

impl<T: Default> Object<T> {
    pub fn delete(&self) {
        self.deleted.set(true);
        self.release_if_unused();
    }

    fn release_if_unused(&self) {
        if self.deleted.get() && self.holders.get() == 0 {
            self.give_back();
            drop(self.data.take());
        }
    }
}

impl<T> Drop for Object<T> {
    fn drop(&mut self) {
        self.give_back();
    }
}

/// A binding or attachment, which keeps a deleted object alive.
pub(crate) struct Held<T: Default>(Rc<Object<T>>);

impl<T: Default> Held<T> {
    pub fn new(object: &Rc<Object<T>>) -> Self {
        object.holders.set(object.holders.get() + 1);
        object.was_bound.set(true);
        Self(object.clone())
    }

    /// Checks and holds an object that is about to be bound.
    pub fn checked(object: &Rc<Object<T>>, owner: &Rc<Namespace>) -> Checked<Self> {
        object.check_usable(owner).map(|()| Self::new(object))
    }

    pub fn is(&self, object: &Rc<Object<T>>) -> bool {
        Rc::ptr_eq(&self.0, object)
    }
}

impl<T: Default> Clone for Held<T> {
    fn clone(&self) -> Self {
        Self::new(&self.0)
    }
}

impl<T: Default> Deref for Held<T> {
    type Target = Rc<Object<T>>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T: Default> Drop for Held<T> {
    fn drop(&mut self) {
        self.0.holders.set(self.0.holders.get() - 1);
        self.0.release_if_unused();
    }
}

/// A binding point.
pub(crate) type Slot<T> = Option<Held<T>>;

/// The GL name in a binding point.
pub(crate) fn name_in<T: Default>(slot: &Slot<T>) -> u32 {
    slot.as_ref().map_or(0, |held| held.name())
}

/// Empties a binding point if it holds `object`, and says whether it did.
pub(crate) fn vacate<T: Default>(slot: &mut Slot<T>, object: &Rc<Object<T>>) -> bool {
    slot.take_if(|held| held.is(object)).is_some()
}
