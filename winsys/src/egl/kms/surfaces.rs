//! A window's EGL and GBM surfaces, of which each size needs a new pair.

use std::cell::{RefCell, RefMut};
use std::ffi::c_void;
use std::ptr::NonNull;
use std::rc::Rc;

use drm::control::crtc;

use super::chain::Chain;
use super::gbm::{Device, Format};
use super::modifiers;
use crate::egl::{Context, surface::Surface};
use crate::{Config, Result};

// Each EGL surface is dropped before its GBM one.
pub(super) struct Surfaces {
    pub(super) egl: Surface,
    chain: RefCell<Chain>,
    /// Earlier pairs that a borrowed handle may still point at. Mesa's GBM surface points into the
    /// EGL one, so both stay. They are used again, so their number is bounded by that of the modes.
    lent: RefCell<Vec<(Surface, Chain)>>,
    /// The modifiers to choose from.
    offered: RefCell<Vec<u64>>,
    config: Config,
    context: Rc<Context>,
    device: Rc<Device>,
}

impl Surfaces {
    pub(super) fn new(
        device: &Rc<Device>,
        context: Rc<Context>,
        config: Config,
        (crtc, size): (crtc::Handle, (u32, u32)),
    ) -> Result<Self> {
        let format = Format::of(config.native_visual);
        let offered = format.map(|it| modifiers::offered(&device.card, crtc, it.opaque as u32));
        let offered = offered.unwrap_or_default();
        let chain = Chain::new(device, size, config.native_visual, &offered)?;
        // SAFETY: it is a `gbm_surface`, which is dropped after the EGL surface.
        let egl = unsafe { Surface::window(context.clone(), &config, chain.raw.as_ptr()) }?;
        let (chain, offered, device) = (chain.into(), offered.into(), device.clone());
        Ok(Self { egl, chain, lent: RefCell::default(), offered, config, context, device })
    }

    pub(super) fn chain(&self) -> RefMut<'_, Chain> {
        self.chain.borrow_mut()
    }

    /// The GBM surface, which then lives as long as `self`.
    pub(super) fn lend(&self) -> NonNull<c_void> {
        let mut chain = self.chain();
        chain.is_lent = true;
        chain.raw
    }

    /// Changes to a fresh pair of this size. `vacate` is called once there is one, and takes the old
    /// pair's buffers off the screen.
    pub(super) fn renew(&self, size: (u32, u32), vacate: impl FnOnce()) -> Result<()> {
        let (mut lent, offered) = (self.lent.borrow_mut(), self.offered.borrow());
        let fits = |it: &Chain| it.size == size && (it.modifiers.is_none() || !offered.is_empty());
        let (egl, chain) = if let Some(index) = lent.iter().position(|(_, chain)| fits(chain)) {
            let (egl, chain) = &lent[index];
            // SAFETY: as in `new`. Starting afresh forgets the ages of the old buffers.
            unsafe { egl.replace(chain.raw.as_ptr()) }?;
            lent.swap_remove(index)
        } else {
            let chain = Chain::new(&self.device, size, self.config.native_visual, &offered)?;
            // SAFETY: as in `new`.
            let egl =
                unsafe { Surface::window(self.context.clone(), &self.config, chain.raw.as_ptr()) };
            (egl?, chain)
        };
        vacate();
        self.chain().clear();
        let exchanged = self.egl.exchange(&egl);
        let old = (egl, self.chain.replace(chain));
        if old.1.is_lent {
            lent.push(old);
        }
        exchanged
    }

    /// The card has refused a buffer. Gives up modifiers, or else sharing, for the next pair, and
    /// returns whether there was either to give up.
    pub(super) fn fall_back(&self) -> bool {
        if self.chain().modifiers.is_some() && !self.offered.take().is_empty() {
            return true;
        }
        self.device.separate.as_ref().is_some_and(|it| it.may_share.replace(false))
    }
}
