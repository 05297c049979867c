//! Decides a window's size from the program's wishes and the compositor's configures. It does no I/O.
//!
//! A configure does not say whether its size is an order, or only what the compositor last saw. To
//! obey the second kind would undo the program's `resize`.

use super::geometry::Geometry;
use crate::WindowState;
use crate::wishes::{Limits, Wishes};

/// More sizes than this are never in flight.
const MAX_SUPERSEDED: usize = 64;

/// What the compositor says of a toplevel, apart from its size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct States {
    pub(super) window: WindowState,
    pub(super) tiled: bool,
    pub(super) resizing: bool,
    pub(super) activated: bool,
    pub(super) suspended: bool,
}

impl States {
    fn impose_size(self) -> bool {
        self.window.fills_output() || self.tiled
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Configure {
    /// In logical units. A side of 0 is ours to choose.
    pub(super) size: (u32, u32),
    pub(super) states: States,
}

impl Configure {
    fn size_or(self, (width, height): (u32, u32)) -> (u32, u32) {
        let or = |theirs, ours| if theirs == 0 { ours } else { theirs };
        (or(self.size.0, width), or(self.size.1, height))
    }
}

/// What the compositor is to confirm having read, by a `wl_display.sync` that follows it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Receipt {
    /// A buffer of a new size.
    Size,
    /// A request for a state.
    Request,
    /// The role's first buffer.
    Map,
}

#[derive(Debug)]
pub(super) struct Layout {
    /// Its sizes are in logical units.
    pub(super) wishes: Wishes,
    /// The geometry while the compositor imposes none.
    floating: Geometry,
    last: Option<Configure>,
    /// Sizes that the compositor may still take for the window's, newest first, each with its state.
    superseded: Vec<(WindowState, (u32, u32))>,
    /// Whether no buffer has had the present size yet.
    is_unsent: bool,
    /// How many of each [`Receipt`] have yet to come.
    awaited: [u32; 3],
    /// Whether the next configure may be only an answer to a request.
    has_asked: bool,
    /// Whether the role has had a buffer. sway grants no state until then.
    is_mapped: bool,
    /// The logical size of the window's output, for a compositor that leaves fullscreen's to us.
    pub(super) output_size: (u32, u32),
}

impl Layout {
    pub(super) fn new(floating: Geometry) -> Self {
        Self {
            wishes: Wishes::default(),
            floating,
            last: None,
            superseded: Vec::new(),
            is_unsent: false,
            awaited: [0; 3],
            has_asked: false,
            is_mapped: false,
            output_size: (0, 0),
        }
    }

    /// What the compositor last said, if the window has a role that it has configured.
    pub(super) fn states(&self) -> Option<States> {
        self.last.map(|it| it.states)
    }

    pub(super) fn is_imposed(&self) -> bool {
        self.states().is_some_and(States::impose_size)
    }

    pub(super) fn geometry(&self) -> Geometry {
        match self.last.filter(|_| self.is_imposed()) {
            Some(configure) => self.floating.with_size(configure.size_or(self.floating.logical)),
            None => self.floating,
        }
    }

    pub(super) fn limits(&self) -> Limits {
        self.wishes.limits(self.floating.logical)
    }

    pub(super) fn set_scale(&mut self, scale: f64) {
        if self.floating.scale != scale {
            self.floating = Geometry::of_logical(self.floating.logical, scale);
        }
    }

    /// The program asks for a floating size.
    pub(super) fn resize(&mut self, geometry: Geometry) {
        let before = self.shape();
        self.floating = geometry.with_size(self.wishes.at_least_min(geometry.logical));
        self.leave(before);
    }

    pub(super) fn set_min_size(&mut self, size: (u32, u32)) {
        self.wishes.min_size = size;
        self.resize(self.floating);
    }

    fn shape(&self) -> (WindowState, (u32, u32)) {
        (self.states().unwrap_or_default().window, self.geometry().logical)
    }

    /// Notes that the window has had a shape, unless it still has it.
    fn leave(&mut self, before: (WindowState, (u32, u32))) {
        if self.is_mapped && before != self.shape() {
            self.supersede(before);
            self.is_unsent |= before.1 != self.geometry().logical;
        }
    }

    fn supersede(&mut self, shape: (WindowState, (u32, u32))) {
        self.superseded.retain(|it| *it != shape);
        self.superseded.truncate(MAX_SUPERSEDED);
        self.superseded.insert(0, shape);
    }

    /// A buffer has been committed to the role. Gives what that needs a receipt for.
    pub(super) fn committed(&mut self) -> Option<Receipt> {
        let is_new_size = std::mem::take(&mut self.is_unsent);
        match std::mem::replace(&mut self.is_mapped, true) {
            false => Some(Receipt::Map),
            true => is_new_size.then_some(Receipt::Size),
        }
    }

    pub(super) fn expect(&mut self, receipt: Receipt) {
        self.awaited[receipt as usize] += 1;
        if let Receipt::Request = receipt {
            self.has_asked = true;
            // If the request is soon taken back, sway gives the size alone.
            if self.wishes.fullscreen {
                let fullscreen = WindowState { fullscreen: true, ..WindowState::default() };
                self.supersede((fullscreen, self.output_size));
            }
        }
    }

    pub(super) fn receive(&mut self, receipt: Receipt) {
        self.awaited[receipt as usize] = self.awaited[receipt as usize].saturating_sub(1);
    }

    fn awaits(&self, receipt: Receipt) -> bool {
        self.awaited[receipt as usize] > 0
    }

    /// Whether the compositor has yet to see a buffer of the present size.
    fn is_behind(&self) -> bool {
        self.is_unsent || self.awaits(Receipt::Size)
    }

    /// The size that a fullscreen or maximised window is to have. Until it has seen that size,
    /// mutter gives the one from the state before, and then leaves the window at it.
    fn filling_size(&self, new: Configure) -> (u32, u32) {
        let state = new.states.window;
        let size = if state.fullscreen { new.size_or(self.output_size) } else { new.size };
        let is_echo = self.superseded.iter().any(|&(then, old)| then != state && old == size);
        let mut known = [self.shape()].into_iter().chain(self.superseded.iter().copied());
        match known.find(|&(then, _)| then == state) {
            Some((_, told)) if is_echo && self.is_behind() => told,
            _ => size,
        }
    }

    pub(super) fn configure(&mut self, mut new: Configure) {
        let (before, was_imposed, states) = (self.shape(), self.is_imposed(), new.states);
        let may_echo = self.states() != Some(states) || self.has_asked || self.is_behind();
        if states.window.fills_output() {
            new.size = self.filling_size(new);
        }
        self.last = Some(new);
        self.leave(before);
        if self.is_mapped && !self.awaits(Receipt::Map) && !self.awaits(Receipt::Request) {
            self.has_asked = false;
            self.wishes = self.wishes.following(states.window, before.0.fullscreen);
        }
        let size = new.size_or(self.floating.logical);
        if states.impose_size() || size == self.floating.logical {
            return;
        }
        // What a compositor gives back after fullscreen is an old size of ours, or a guess.
        let is_echo = was_imposed || (may_echo && self.superseded.iter().any(|it| it.1 == size));
        if !self.wishes.resizable || (is_echo && !states.resizing) {
            self.supersede((states.window, size));
        } else {
            self.superseded = vec![before];
            self.floating = self.floating.with_size(self.wishes.at_least_min(size));
        }
    }

    /// The window has lost its role, and the compositor all that it knew of it.
    pub(super) fn forget_role(&mut self) {
        (self.last, self.is_mapped) = (None, false);
        self.superseded.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ACTIVE: States = States {
        window: WindowState { fullscreen: false, maximized: false, minimized: false },
        tiled: false,
        resizing: false,
        activated: true,
        suspended: false,
    };
    const FULL: States =
        States { window: WindowState { fullscreen: true, ..ACTIVE.window }, ..ACTIVE };

    /// A resizable window that was shown at 300x200, and that the program has made 500x400.
    fn resized() -> Layout {
        let mut layout = Layout::new(Geometry::of_logical((300, 200), 1.0));
        layout.wishes.resizable = true;
        layout.configure(Configure::default());
        layout.committed();
        layout.resize(Geometry::of_logical((500, 400), 1.0));
        layout
    }

    fn after(layout: &mut Layout, size: (u32, u32), states: States) -> (u32, u32) {
        layout.configure(Configure { size, states });
        layout.geometry().pixels
    }

    #[test]
    fn an_old_size_is_an_order_only_when_nothing_else_explains_it() {
        let mut layout = resized();
        assert_eq!(after(&mut layout, (300, 200), States::default()), (500, 400));
        assert!(matches!(layout.committed(), Some(Receipt::Size)));
        assert_eq!(after(&mut layout, (300, 200), ACTIVE), (500, 400));
        assert_eq!(after(&mut layout, (300, 200), ACTIVE), (300, 200));
    }

    #[test]
    fn the_user_resizes_within_the_limits() {
        let (mut layout, dragged) = (resized(), States { resizing: true, ..ACTIVE });
        assert_eq!(after(&mut layout, (300, 200), dragged), (300, 200));
        layout.set_min_size((250, 0));
        assert_eq!(after(&mut layout, (100, 100), dragged), (250, 100));
        layout.wishes.resizable = false;
        assert_eq!(after(&mut layout, (700, 700), dragged), (250, 100));
    }

    #[test]
    fn a_size_asked_for_in_fullscreen_comes_after_it() {
        let mut layout = resized();
        assert_eq!(after(&mut layout, (1280, 800), FULL), (1280, 800));
        layout.resize(Geometry::of_logical((64, 48), 1.0));
        assert_eq!(layout.geometry().pixels, (1280, 800));
        assert_eq!(after(&mut layout, (640, 400), ACTIVE), (64, 48));
    }

    #[test]
    fn the_size_of_one_state_does_not_carry_into_the_next() {
        let mut layout = resized();
        after(&mut layout, (1280, 800), States { activated: false, ..FULL });
        assert_eq!(after(&mut layout, (500, 400), FULL), (1280, 800));
        after(&mut layout, (500, 400), States::default());
        assert_eq!(after(&mut layout, (1280, 800), ACTIVE), (500, 400));
    }

    #[test]
    fn a_wish_outlives_a_configure_from_before_it() {
        let mut layout = resized();
        layout.wishes.fullscreen = true;
        layout.expect(Receipt::Request);
        after(&mut layout, (0, 0), ACTIVE);
        assert!(layout.wishes.fullscreen);
        layout.receive(Receipt::Request);
        after(&mut layout, (0, 0), ACTIVE);
        assert!(!layout.wishes.fullscreen);
    }
}
