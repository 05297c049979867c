//! Config negotiation: one pure function, and results that explain themselves.
//!
//! The platforms' own sorting puts the deepest colour first, so that EGL answers a request for
//! 8/8/8 with 10/10/10. Here the closest fit wins.

use std::fmt;

use super::{Attribute, Config, ConfigRequest, Demand};

/// The config that fits a request best, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    request: ConfigRequest,
    /// Never empty.
    candidates: Vec<Config>,
}

/// Why no config fits: the demand that removed the last candidates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// What was asked about.
    pub attribute: Attribute,
    /// What was asked.
    pub demand: Demand,
    /// How many configs met the demands before this one.
    pub candidates: usize,
    /// The nearest value among those, if there were any.
    pub nearest: Option<u32>,
}

impl ConfigRequest {
    /// Picks the closest fit among `configs`.
    ///
    /// Of those that meet every firm demand, slow configs come last. Then the fewest dropped
    /// preferences win, then the nearest misses, then the least excess, each weighed in the order
    /// of [`Attribute::ALL`].
    ///
    /// # Errors
    ///
    /// The demand that removed the last candidates.
    pub fn choose(&self, configs: &[Config]) -> Result<Choice, Mismatch> {
        let mut candidates = configs.to_vec();
        for &attribute in Attribute::ALL {
            let demand = self.get(attribute);
            let values = candidates.iter().map(|config| config.get(attribute));
            if !values.clone().any(|value| demand.allows(value)) {
                let nearest = values.min_by_key(|value| value.abs_diff(demand.target()));
                return Err(Mismatch { attribute, demand, candidates: candidates.len(), nearest });
            }
            candidates.retain(|config| demand.allows(config.get(attribute)));
        }
        candidates.sort_by_cached_key(|config| self.distance(config));
        Ok(Choice { request: *self, candidates })
    }

    fn distance(&self, config: &Config) -> impl Ord + use<> {
        let mut misses = [0; Attribute::ALL.len()];
        let mut excess = misses;
        for (index, &attribute) in Attribute::ALL.iter().enumerate() {
            let (demand, value) = (self.get(attribute), config.get(attribute));
            misses[index] = demand.miss(value);
            excess[index] = match attribute {
                // These cost nothing until they are used.
                Attribute::Window | Attribute::Pbuffer | Attribute::DoubleBuffered => 0,
                _ => value.saturating_sub(demand.target()),
            };
        }
        let dropped = misses.iter().filter(|&&miss| miss > 0).count();
        (config.slow, dropped, misses, excess, config.native_pbuffer_limit == 0, config.id)
    }
}

impl Demand {
    fn allows(self, value: u32) -> bool {
        match self {
            Self::AtLeast(least) => value >= least,
            Self::Exactly(exact) => value == exact,
            Self::Any | Self::Prefer(_) => true,
        }
    }

    /// How far `value` is from meeting a preference.
    fn miss(self, value: u32) -> u32 {
        match self {
            Self::Prefer(0) => value,
            Self::Prefer(wish) => wish.saturating_sub(value),
            _ => 0,
        }
    }
}

impl Choice {
    /// The winner.
    pub fn config(&self) -> Config {
        self.candidates[0]
    }

    /// Every config that meets the firm demands, best first.
    pub fn candidates(&self) -> &[Config] {
        &self.candidates
    }

    /// The attributes whose preference the winner does not meet.
    pub fn dropped(&self) -> impl Iterator<Item = Attribute> + '_ {
        let missed = |&each: &Attribute| self.request.get(each).miss(self.config().get(each)) > 0;
        Attribute::ALL.iter().copied().filter(missed)
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let config = self.config();
        write!(f, "{config} (the closest of {} that fit)", self.candidates.len())?;
        self.dropped().try_for_each(|attribute| {
            let (demand, value) = (self.request.get(attribute), config.get(attribute));
            write!(f, "; dropped {attribute} {demand}, got {value}")
        })
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { attribute, demand, candidates, nearest } = self;
        match nearest {
            None => write!(f, "the driver offers no ES 2.0 config at all"),
            Some(nearest) => write!(
                f,
                "no config has {attribute} {demand}: that demand removed the last {candidates} \
                 candidates, whose nearest value is {nearest}"
            ),
        }
    }
}

impl std::error::Error for Mismatch {}
