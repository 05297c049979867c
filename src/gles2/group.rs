//! Share groups: contexts that have objects in common, and take turns to run.

use std::{
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use mullion_winsys as winsys;

use super::{Error, decoy::Decoy, device::Device, object::Namespace};

/// Contexts that share objects, and are lost together.
pub(super) struct Group {
    pub names: Rc<Namespace>,
    pub lost: Cell<bool>,
    /// The first member's context. New members share with it, and it deletes what is left at the end.
    founder: Rc<Device>,
    /// See [`Group::retain`].
    retained: RefCell<Vec<Rc<Device>>>,
    /// The member whose turn it is. No other has commands waiting.
    last: RefCell<Weak<Device>>,
    has_guests: Cell<bool>,
    image_changes: Cell<u64>,
}

impl Group {
    /// Whether more than one context has ever been a member.
    pub fn is_shared(&self) -> bool {
        self.has_guests.get()
    }

    /// Keeps the context of a member that uses renderbuffers for as long as the group lives. Mesa
    /// frees a renderbuffer's storage through the context that made it, even one that is destroyed.
    pub fn retain(&self, member: &Rc<Device>) {
        let mut retained = self.retained.borrow_mut();
        if !retained.iter().any(|device| Rc::ptr_eq(device, member)) {
            retained.push(member.clone());
        }
    }

    /// Puts every framebuffer's verdict out of date.
    pub fn images_changed(&self) {
        self.image_changes.set(self.image_changes.get() + 1);
    }

    pub fn image_changes(&self) -> u64 {
        self.image_changes.get()
    }

    #[inline]
    pub fn is_turn_of(&self, member: &Rc<Device>) -> bool {
        self.last.borrow().as_ptr() == Rc::as_ptr(member)
    }

    /// Gives the driver every command that is waiting.
    pub fn submit(&self) {
        self.last.borrow().upgrade().iter().for_each(|member| member.submit());
    }

    /// Gives a member its turn. If another ran last, its work comes first, and this returns true:
    /// the member must then bind everything again.
    pub fn hand_to(&self, member: &Rc<Device>) -> winsys::Result<bool> {
        let previous = self.last.replace(Rc::downgrade(member));
        let changed = previous.as_ptr() != Rc::as_ptr(member);
        if changed && let Some(previous) = previous.upgrade() {
            self.stop(&previous);
            previous.hand_over(member)?;
        }
        member.health()?;
        if changed && let Some(Some(decoy)) = member.decoy.get() {
            decoy.start(member);
        }
        Ok(changed)
    }

    /// Prepares for a member to be destroyed. Mesa would later reach into its freed context if any
    /// member still held on to a program from before a relink or a deletion, so all are stopped.
    pub fn retire(&self, member: &Rc<Device>) {
        if self.is_shared() {
            let stopped = self.hand_to(member).and_then(|_| {
                self.stop(member);
                member.finish()
            });
            // If it failed, our copy of the shared objects has changes that the driver never got.
            self.lost.set(self.lost.get() || stopped.is_err());
            self.last.take();
        }
    }

    fn stop(&self, member: &Device) {
        if let Some(decoy) = member.decoy.get_or_init(|| Decoy::new(member, &self.names)) {
            decoy.stop(member);
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // The driver's share group may live on, in the drawing core or in a window.
        self.founder.abandon(&self.names);
    }
}

/// A share group through all its losses: restored contexts meet again in its next [`Group`].
#[derive(Debug)]
pub(super) struct Family {
    pub renderer: winsys::Renderer,
    /// The drawing core, if objects are shared with it.
    pub core: Option<crate::Context>,
    group: RefCell<Weak<Group>>,
}

impl Family {
    pub fn new(renderer: winsys::Renderer, core: Option<crate::Context>) -> Rc<Self> {
        Rc::new(Self { renderer, core, group: RefCell::default() })
    }

    /// Makes a new member, and gives it the turn.
    pub fn join(&self) -> Result<(Rc<Device>, Rc<Group>), Error> {
        let living = self.group.borrow().upgrade().filter(|group| !group.lost.get());
        let share = living.as_ref().map(|group| &group.founder.context);
        let share = share.or(self.core.as_ref().map(crate::Context::gl_context));
        let device = Rc::new(Device::new(&self.renderer, share)?);
        let group = living.inspect(|group| group.has_guests.set(true)).unwrap_or_else(|| {
            Rc::new(Group {
                names: Rc::default(),
                lost: Cell::new(false),
                founder: device.clone(),
                retained: RefCell::default(),
                last: RefCell::default(),
                has_guests: Cell::new(false),
                image_changes: Cell::new(0),
            })
        });
        self.group.replace(Rc::downgrade(&group));
        group.hand_to(&device)?;
        Ok((device, group))
    }
}
