//! What a program wants of a window, as opposed to what the server has made of it.

/// Kept so that a hidden window can ask again when it is shown. Sizes are in the server's units.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wishes {
    #[cfg(any(x11, feature = "egl-wayland"))]
    pub(crate) resizable: bool,
    pub(crate) min_size: (u32, u32),
    /// These two follow the server's answers, so that a window comes back as the user left it.
    pub(crate) fullscreen: bool,
    pub(crate) maximized: bool,
}

/// The least size and the largest, if there is one.
#[cfg(any(x11, feature = "egl-wayland"))]
pub(crate) type Limits = ((u32, u32), Option<(u32, u32)>);

impl Wishes {
    /// Whether the size is to be an output's, and not the window's own.
    pub(crate) fn fills_output(self) -> bool {
        self.fullscreen || self.maximized
    }

    pub(crate) fn at_least_min(self, (width, height): (u32, u32)) -> (u32, u32) {
        (width.max(self.min_size.0), height.max(self.min_size.1))
    }

    /// What is wanted now that the server says `state`. Some desktops forget that a fullscreen window
    /// is maximised, and mutter shrinks one that stops being so. So that wish is neither sent nor
    /// changed in fullscreen, nor while it `is_owed` afterwards.
    #[cfg(any(x11, feature = "egl-wayland"))]
    pub(crate) fn following(self, state: crate::WindowState, is_owed: bool) -> Self {
        let maximized = if state.fullscreen || is_owed { self.maximized } else { state.maximized };
        Self { fullscreen: state.fullscreen, maximized, ..self }
    }

    /// What to tell the server of a window whose own size is `size`. Many would let no window of a
    /// fixed size fill an output, so there is no largest size while it is to.
    #[cfg(any(x11, feature = "egl-wayland"))]
    pub(crate) fn limits(self, size: (u32, u32)) -> Limits {
        match self {
            Self { fullscreen: true, .. } => ((0, 0), None),
            _ if self.resizable || self.maximized => (self.min_size, None),
            _ => (size, Some(size)),
        }
    }
}
