//! Share groups: contexts that have objects in common, and take turns to run.

use std::{
    cell::{Cell, OnceCell, RefCell},
    ops::Deref,
    rc::{Rc, Weak},
};

use mullion_winsys as winsys;

use super::{gl_context::Device, names::Namespace, shader_rebinder::ShaderRebinder};
use crate::gles2::types::Error;

/// One context of a share group.
pub(crate) struct Member {
    device: Device,
    /// Made when another member first runs.
    rebinder: OnceCell<Option<ShaderRebinder>>,
}

impl Deref for Member {
    type Target = Device;

    fn deref(&self) -> &Device {
        &self.device
    }
}

/// Contexts that share objects, and are lost together.
pub(crate) struct ShareGroup {
    pub names: Rc<Namespace>,
    pub lost: Cell<bool>,
    /// The first member's context. New members share with it, and it deletes what is left at the end.
    founder: Rc<Member>,
    /// See [`ShareGroup::retain`].
    retained: RefCell<Vec<Rc<Member>>>,
    /// The member whose turn it is. No other has commands waiting.
    last: RefCell<Weak<Member>>,
    has_guests: Cell<bool>,
    image_changes: Cell<u64>,
}

impl ShareGroup {
    /// Whether more than one context has ever been a member.
    pub fn is_shared(&self) -> bool {
        self.has_guests.get()
    }

    /// Keeps the context of a member that uses renderbuffers for as long as the group lives. Mesa
    /// frees a renderbuffer's storage through the context that made it, even one that is destroyed.
    pub fn retain(&self, member: &Rc<Member>) {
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
    pub fn is_turn_of(&self, member: &Rc<Member>) -> bool {
        self.last.borrow().as_ptr() == Rc::as_ptr(member)
    }

    /// Gives the driver every command that is waiting.
    pub fn submit(&self) {
        self.last.borrow().upgrade().iter().for_each(|member| member.submit());
    }

    /// Gives a member its turn. If another ran last, its work comes first, and this returns true:
    /// the member must then bind everything again.
    pub fn hand_to(&self, member: &Rc<Member>) -> winsys::Result<bool> {
        let previous = self.last.replace(Rc::downgrade(member));
        let changed = previous.as_ptr() != Rc::as_ptr(member);
        if changed && let Some(previous) = previous.upgrade() {
            self.stop(&previous);
            previous.hand_over(member)?;
        }
        member.health()?;
        if changed && let Some(Some(rebinder)) = member.rebinder.get() {
            rebinder.start(member);
        }
        Ok(changed)
    }

    /// Prepares for a member to be destroyed. Mesa would later reach into its freed context if any
    /// member still held on to a program from before a relink or a deletion, so all are stopped.
    pub fn retire(&self, member: &Rc<Member>) {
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

    fn stop(&self, member: &Member) {
        if let Some(rebinder) =
            member.rebinder.get_or_init(|| ShaderRebinder::new(member, &self.names))
        {
            rebinder.stop(member);
        }
    }
}

impl Drop for ShareGroup {
    fn drop(&mut self) {
        // The driver's share group may live on, in the drawing core or in a window.
        self.founder.abandon(&self.names);
    }
}

/// Makes the members of a share group, through all its losses: restored contexts meet again in its
/// next [`ShareGroup`].
#[derive(Debug)]
pub(crate) struct ContextFactory {
    pub renderer: winsys::Renderer,
    /// A context outside the group that has objects in common with it.
    outsider: Option<winsys::Context>,
    group: RefCell<Weak<ShareGroup>>,
}

impl ContextFactory {
    pub fn new(renderer: winsys::Renderer, outsider: Option<winsys::Context>) -> Rc<Self> {
        Rc::new(Self { renderer, outsider, group: RefCell::default() })
    }

    /// Makes a new member, and gives it the turn.
    pub fn join(
        &self,
        builder: winsys::ContextBuilder,
    ) -> Result<(Rc<Member>, Rc<ShareGroup>), Error> {
        let living = self.group.borrow().upgrade().filter(|group| !group.lost.get());
        let share = living.as_ref().map(|group| &group.founder.context);
        let share = share.or(self.outsider.as_ref());
        let device = Device::new(&self.renderer, builder, share)?;
        let device = Rc::new(Member { device, rebinder: OnceCell::new() });
        let group = living.inspect(|group| group.has_guests.set(true)).unwrap_or_else(|| {
            Rc::new(ShareGroup {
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
