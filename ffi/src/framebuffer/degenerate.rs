//! Geometry with NaN or infinity in it, as Clutter makes for an actor that has no size yet. The core
//! refuses it. Under Cogl nothing shows, and nothing is said.

use mullion::{Framebuffer, Pipeline, Rect, Region, Result};

/// The outcome of a draw.
#[inline]
pub fn drawn(outcome: Result<()>) -> Result<()> {
    outcome.or_else(|error| if error.is_not_finite() { Ok(()) } else { Err(error) })
}

/// The outcome of pushing a clip. The program will pop it even if it was refused, so something stands
/// in: for one that is nowhere, a clip that lets nothing through; for another, one that stops nothing.
pub fn clipped(core: &Framebuffer, outcome: Result<()>) -> Result<()> {
    outcome.or_else(|error| match error.is_not_finite() {
        true => core.push_scissor_clip(Region::default()),
        false => core.push_scissor_clip(Region::new(0, 0, u32::MAX, u32::MAX)).and(Err(error)),
    })
}

/// Draws rectangles, and goes on after one that is nowhere.
pub trait Rectangles {
    fn multitextured(&self, pipeline: &Pipeline, rect: Rect, coords: &[Rect]) -> Result<()>;

    #[inline]
    fn plain(&self, pipeline: &Pipeline, rects: &[Rect]) -> Result<()> {
        rects.iter().try_for_each(|&rect| self.multitextured(pipeline, rect, &[]))
    }

    #[inline]
    fn textured(&self, pipeline: &Pipeline, rects: &[[Rect; 2]]) -> Result<()> {
        rects.iter().try_for_each(|&[rect, coords]| self.multitextured(pipeline, rect, &[coords]))
    }
}

impl Rectangles for Framebuffer {
    #[inline]
    fn multitextured(&self, pipeline: &Pipeline, rect: Rect, coords: &[Rect]) -> Result<()> {
        match self.draw_multitextured_rectangle(pipeline, rect, coords) {
            Err(error) if error.is_not_finite() => {
                drawn(self.draw_multitextured_rectangle(pipeline, rect, &finite(coords)))
            }
            outcome => outcome,
        }
    }
}

/// GL samples some texel wherever it is asked to.
#[cold]
fn finite(coords: &[Rect]) -> Vec<Rect> {
    let or_zero = |it: f32| if it.is_finite() { it } else { 0.0 };
    let each =
        |it: &Rect| Rect::new(or_zero(it.x1), or_zero(it.y1), or_zero(it.x2), or_zero(it.y2));
    coords.iter().map(each).collect()
}
