//! A window's EGL and GBM surfaces, of which each size needs a new pair.

use std::cell::{Cell, RefCell, RefMut};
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
    offered: Vec<u64>,
    /// Whether the card has refused a buffer that had one.
    shuns_modifiers: Cell<bool>,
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
        let (chain, device) = (chain.into(), device.clone());
        let (lent, shuns_modifiers) = Default::default();
        Ok(Self { egl, chain, lent, offered, shuns_modifiers, config, context, device })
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

    /// A pair of this size that has shown nothing yet, with one of the modifiers `offered` if it can.
    fn fresh_pair(&self, size: (u32, u32), offered: &[u64]) -> Result<(Surface, Chain)> {
        let mut lent = self.lent.borrow_mut();
        let fits = |it: &Chain| it.size == size && (it.modifiers.is_none() || !offered.is_empty());
        if let Some(index) = lent.iter().position(|(_, chain)| fits(chain)) {
            let (egl, chain) = &lent[index];
            // SAFETY: as in `new`. Starting afresh forgets the ages of the old buffers.
            unsafe { egl.replace(chain.raw.as_ptr()) }?;
            return Ok(lent.swap_remove(index));
        }
        let chain = Chain::new(&self.device, size, self.config.native_visual, offered)?;
        // SAFETY: as in `new`.
        let egl =
            unsafe { Surface::window(self.context.clone(), &self.config, chain.raw.as_ptr()) };
        Ok((egl?, chain))
    }

    /// Changes to a fresh pair of this size. `vacate` is called once there is one, and takes the old
    /// pair's buffers off the screen.
    pub(super) fn renew(&self, size: (u32, u32), vacate: impl FnOnce()) -> Result<()> {
        // Some drivers make no surface without modifiers, and the card may have refused the mode.
        let plain = self.shuns_modifiers.get().then(|| self.fresh_pair(size, &[]).ok()).flatten();
        let (egl, chain) = plain.map_or_else(|| self.fresh_pair(size, &self.offered), Ok)?;
        vacate();
        self.chain().clear();
        let exchanged = self.egl.exchange(&egl);
        let old = (egl, self.chain.replace(chain));
        if old.1.is_lent {
            self.lent.borrow_mut().push(old);
        }
        exchanged
    }

    /// The card has refused a buffer. Gives up modifiers, or else sharing, for the next pair, and
    /// returns whether there was either to give up.
    pub(super) fn fall_back(&self) -> bool {
        if self.chain().modifiers.is_some() && !self.shuns_modifiers.replace(true) {
            return true;
        }
        self.device.separate.as_ref().is_some_and(|it| it.may_share.replace(false))
    }
}
