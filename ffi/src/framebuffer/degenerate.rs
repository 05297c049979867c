//! Matrices with NaN or infinity, as Clutter makes for an actor that has no size yet. The core
//! refuses them. Under Cogl nothing shows, and nothing is said.

use mullion::{Error, Framebuffer, Region, Result};

#[cold]
fn is_caused_by_matrix(core: &Framebuffer, error: &Error) -> bool {
    matches!(error, Error::Invalid(_)) && !(core.projection() * core.modelview()).is_finite()
}

/// The outcome of a draw, as C is to hear it.
#[inline]
pub fn drawn(core: &Framebuffer, outcome: Result<()>) -> Result<()> {
    outcome.or_else(|error| if is_caused_by_matrix(core, &error) { Ok(()) } else { Err(error) })
}

/// The outcome of pushing a clip. There has to be one to pop, so one that hides all stands in.
pub fn clipped(core: &Framebuffer, outcome: Result<()>) -> Result<()> {
    outcome.or_else(|error| match is_caused_by_matrix(core, &error) {
        true => core.push_scissor_clip(Region::default()),
        false => Err(error),
    })
}
