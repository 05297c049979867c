//! The kinds and versions of GL that a context can speak.

use std::fmt;

/// A line of GL versions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// OpenGL ES.
    Es,
    /// Desktop OpenGL without what 3.0 deprecated. It starts at 3.2.
    Core,
    /// Desktop OpenGL with all that it ever had. Versions before 3.2 count as this.
    Compatibility,
}

impl Profile {
    /// Every profile.
    pub const ALL: &[Self] = &[Self::Es, Self::Core, Self::Compatibility];

    /// Its versions that have shaders and framebuffer objects, or can have, the oldest first.
    pub(crate) fn versions(self) -> impl DoubleEndedIterator<Item = Version> {
        const ES: &[u32] = &[20, 30, 31, 32];
        const DESKTOP: &[u32] = &[20, 21, 30, 31, 32, 33, 40, 41, 42, 43, 44, 45, 46];
        let all = if self == Self::Es { ES } else { DESKTOP };
        let own = all.iter().filter(move |&&it| self != Self::Core || it >= 32);
        own.map(move |it| Version::new(self, it / 10, it % 10))
    }
}

/// A version of GL, as in `Version::new(Profile::Core, 3, 3)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Version {
    /// Its line.
    pub profile: Profile,
    /// The number before the dot.
    pub major: u32,
    /// The number after it.
    pub minor: u32,
}

impl Version {
    /// OpenGL ES 2.0, the default.
    pub const ES2: Self = Self::new(Profile::Es, 2, 0);

    /// Names a version.
    pub const fn new(profile: Profile, major: u32, minor: u32) -> Self {
        Self { profile, major, minor }
    }

    /// Whether a context of this version runs programs written for `other`.
    pub fn includes(self, other: Self) -> bool {
        self.profile == other.profile && self.is_at_least(other.major, other.minor)
    }

    pub(crate) fn is_at_least(self, major: u32, minor: u32) -> bool {
        (self.major, self.minor) >= (major, minor)
    }

    /// Reads `GL_VERSION`, which does not tell a core profile from the other.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let profile =
            if text.starts_with("OpenGL ES") { Profile::Es } else { Profile::Compatibility };
        let mut numbers =
            text.split(|c: char| !c.is_ascii_digit()).filter_map(|it| it.parse().ok());
        Some(Self::new(profile, numbers.next()?, numbers.next()?))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { profile, major, minor } = self;
        match profile {
            Profile::Es => write!(f, "OpenGL ES {major}.{minor}"),
            Profile::Core => write!(f, "OpenGL {major}.{minor} core"),
            Profile::Compatibility => write!(f, "OpenGL {major}.{minor} compatibility"),
        }
    }
}
