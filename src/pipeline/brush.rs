//! Puts a pipeline's material in the journal, and remembers the brush that draws with it.

use std::cell::{Ref, RefCell};

use glam::Vec4;

use super::{Destination, Pipeline, Usage, resolve::Resolved};
use crate::{
    color::ColorMask,
    context::{Context, WeakContext},
    driver::Material,
    error::{Error, Result},
    journal::{Brush, Traits},
    state::{Blend, CullMode},
};

#[derive(Debug)]
struct Recorded {
    brush: Brush,
    context: WeakContext,
    /// That of the journal, unless the brush holds for one draw alone.
    stamp: Option<u64>,
    usage: Usage,
}

/// What a pipeline's state last came down to, so that drawing with it again costs a comparison.
#[derive(Debug, Default)]
pub(super) struct Memo(RefCell<Option<Recorded>>);

impl Memo {
    pub fn forget(&mut self) {
        *self.0.get_mut() = None;
    }
}

impl Clone for Memo {
    /// State is cloned only to be changed.
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Pipeline {
    /// The brush of the last call of [`Pipeline::record`], if it still holds.
    #[inline]
    pub(crate) fn brush(
        &self,
        context: &Context,
        stamp: u64,
        usage: Usage,
    ) -> Option<Ref<'_, Brush>> {
        let holds = |memo: &&Recorded| {
            // Only layers are sampled differently from one usage to another.
            let suits = memo.usage == usage || memo.brush.windows.is_empty();
            suits && memo.stamp == Some(stamp) && memo.context.is(context)
        };
        let memo = self.state.memo.0.borrow();
        Ref::filter_map(memo, |memo| Some(&memo.as_ref().filter(holds)?.brush)).ok()
    }

    /// Puts the pipeline's material in the journal, and leaves that ready for a draw.
    pub(crate) fn record(&self, to: &Destination<'_>, usage: Usage) -> Result<Ref<'_, Brush>> {
        self.resolve(to, usage, true, |resolved| {
            let recorded = resolved.record(to, usage, self.state.point_size)?;
            self.state.memo.0.replace(Some(recorded));
            Ok(())
        })?;
        Ref::filter_map(self.state.memo.0.borrow(), |memo| Some(&memo.as_ref()?.brush))
            .map_err(|_| Error::invalid("the pipeline changed while it was drawn with"))
    }
}

impl Resolved<'_> {
    fn record(&mut self, to: &Destination<'_>, usage: Usage, point_size: f32) -> Result<Recorded> {
        let mut journal = to.context.journal();
        // Getting the textures ready may have emptied it.
        journal.begin(to.target, to.pass)?;
        self.slots.drain(..).for_each(|slot| slot.lend_to(&mut journal));
        let (traits, program) = (self.traits(), &self.linked.program);
        let mut lasts = !self.fleeting && traits.contains(Traits::TRANSFORMED);

        let mut carrier = self.linked.carrier.borrow_mut();
        let twin = carrier.twin.as_ref().filter(|twin| {
            lasts &= !twin.needs_exact_constants;
            let is_exact = || traits.contains(Traits::TRANSFORMED) && is_exact(to, usage);
            // Interpolation turns an infinity into a NaN.
            twin.carried(self.block).all(|word| f32::from_bits(word).is_finite())
                && (!twin.needs_exact_constants || is_exact())
        });
        let ((material, is_new), carried) = match twin {
            None => (journal.intern(self.material(), traits), 0..0),
            Some(twin) => {
                let (block, carried) =
                    (twin.block(self.block), journal.carry(twin.carried(self.block)));
                let material =
                    Material { program: &twin.program, block: &block, ..self.material() };
                (journal.intern(material, traits), carried)
            }
        };
        if is_new
            && journal.tuning.vertex_uniforms
            && carrier.watch(program, self.block, journal.epoch())
        {
            carrier.build(to.context.gpu(), program)?;
        }
        let windows = std::mem::take(&mut self.windows);
        Ok(Recorded {
            brush: Brush { material, traits, windows, carried, point_size },
            context: to.context.downgrade(),
            stamp: lasts.then_some(journal.stamp()),
            usage,
        })
    }

    /// Those that a draw with it can have.
    pub fn traits(&self) -> Traits {
        let (raster, mut traits) = (&self.raster, self.traits);
        let lets_nothing_through = [Blend::OVER, Blend::REPLACE].contains(&raster.blend)
            && (raster.cull, raster.color_mask) == (CullMode::None, ColorMask::all())
            && !raster.depth.test;
        if !lets_nothing_through {
            traits -= Traits::HIDES;
        }
        traits.set(Traits::REPLACES, raster.blend == Blend::REPLACE);
        traits.set(Traits::TESTS_DEPTH, raster.depth.test);
        traits.set(Traits::WRITES_DEPTH, raster.depth.test && raster.depth.write);
        traits
    }
}

/// Whether a value that all the vertices of a draw share reaches each fragment exactly.
fn is_exact(to: &Destination<'_>, usage: Usage) -> bool {
    // A primitive's vertices may have a `w` of their own.
    to.context.gpu().quirks.exact_constants
        && !matches!(usage, Usage::Primitive { .. })
        && (to.projection * to.modelview).row(3) == Vec4::W
}
