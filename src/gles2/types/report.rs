//! What vetting a driver found.

use std::fmt;

use super::parameter::Parameter;
use crate::driver::caps::Identity;

/// One way in which a driver falls short.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Shortfall {
    /// It lacks this extension.
    #[error("the extension {0} is missing")]
    Extension(String),
    /// A limit is too low.
    #[error("{limit} is {found}, but {needed} is needed")]
    Limit {
        /// The limit.
        limit: Parameter,
        /// What the program needs.
        needed: u32,
        /// What the driver has.
        found: u32,
    },
    /// The program refuses it, for this reason.
    #[error("the driver is refused: {0}")]
    Refused(String),
}

/// Every way in which a driver falls short of [`Requirements`](crate::gles2::Requirements).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VettingReport {
    pub(crate) driver: Box<Identity>,
    pub(crate) shortfalls: Vec<Shortfall>,
}

impl VettingReport {
    /// The driver that was vetted.
    pub fn driver(&self) -> &Identity {
        &self.driver
    }

    /// Missing extensions, then low limits, then refusals.
    pub fn shortfalls(&self) -> &[Shortfall] {
        &self.shortfalls
    }
}

impl fmt::Display for VettingReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Identity { vendor, renderer, version, .. } = &*self.driver;
        write!(
            formatter,
            "{renderer} ({vendor}, {version}) cannot run this program; a newer driver may:"
        )?;
        self.shortfalls.iter().try_for_each(|shortfall| write!(formatter, "\n  {shortfall}"))
    }
}

impl std::error::Error for VettingReport {}
