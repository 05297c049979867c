//! Sending the recorded batches to the driver.

use glam::Vec4;

use super::{Batch, Journal, geometry::FIXED_WORDS};
use crate::{
    AttributeType, IndexType, Mode, Result,
    driver::{BufferKind, Elements, Input, Role, Session, Target},
};

/// One batch's runs, side by side.
#[derive(Default)]
pub(super) struct Sorted {
    words: Vec<u32>,
    indices: Vec<u16>,
}

impl Journal {
    /// With `kick`, the driver is told to start on them now.
    pub(super) fn submit(&mut self, kick: bool) -> Result<()> {
        let mut sorted = std::mem::take(&mut self.sorted);
        let submitted = match &self.target {
            Some(target) if !self.batches.is_empty() => {
                self.gpu.stats().flushes += 1;
                self.gpu.run(|session| {
                    session.bind_for_drawing(target)?;
                    for batch in &self.batches {
                        self.draw_batch(session, target, batch, &mut sorted)?;
                    }
                    if kick {
                        session.kick();
                    }
                    Ok(())
                })
            }
            _ => Ok(()),
        };
        self.sorted = sorted;
        self.reset();
        submitted
    }

    /// A batch's vertices and indices, copied together only if they lie apart.
    fn gather<'a>(&'a self, batch: &Batch, sorted: &'a mut Sorted) -> (&'a [u32], &'a [u16]) {
        let first = &self.runs[batch.runs.0 as usize];
        if first.next.is_none() {
            return (&self.words[first.words.clone()], &self.indices[first.indices.clone()]);
        }
        sorted.words.clear();
        sorted.indices.clear();
        for run in std::iter::successors(Some(first), |run| self.runs.get(run.next? as usize)) {
            sorted.words.extend_from_slice(&self.words[run.words.clone()]);
            sorted.indices.extend_from_slice(&self.indices[run.indices.clone()]);
        }
        (&sorted.words, &sorted.indices)
    }

    fn draw_batch(
        &self,
        session: &mut Session<'_>,
        target: &Target,
        batch: &Batch,
        sorted: &mut Sorted,
    ) -> Result<()> {
        let mut material = self.materials.get(batch.material);
        if batch.opaque && self.tuning.blend_elision {
            material = material.for_opaque_vertices();
        }
        let (words, indices) = self.gather(batch, sorted);
        let stride = 4 * words.len() / batch.vertices as usize;

        session.set_view(target, &self.pass, &batch.clip)?;
        session.set_material(target, &self.pass, material);
        let (buffer, start) = session.stream(BufferKind::Vertices, bytemuck::cast_slice(words))?;
        session.set_inputs(material.program, |slot| match slot.role {
            Role::Position => Input::floats(buffer, start, stride, 4),
            Role::Color => {
                let (offset, kind) = (start + 16, AttributeType::U8);
                Input::Array { buffer, offset, stride, components: 4, kind, normalized: true }
            }
            Role::TexCoord(layer) if 4 * (FIXED_WORDS + 2 * layer) < stride => {
                Input::floats(buffer, start + 4 * (FIXED_WORDS + 2 * layer), stride, 2)
            }
            _ => Input::MISSING,
        });
        let (buffer, offset) =
            session.stream(BufferKind::Indices, bytemuck::cast_slice(indices))?;
        let (kind, count) = (IndexType::U16, indices.len() as u32);
        // SAFETY: the indices were just streamed, and each names one of the batch's vertices, which
        // were streamed whole.
        unsafe { session.draw(Mode::Triangles, Elements::Indexed { buffer, offset, kind, count }) };

        let debugging = self.gpu.debugging.get();
        if debugging.batches {
            let (layers, scissor) = (material.bindings.len(), batch.clip.scissor);
            self.gpu.report(format_args!(
                "flush {}: {} triangles, {layers} layers, {:?}, scissor {scissor:?}",
                self.epoch,
                count / 3,
                batch.material
            ));
        }
        if debugging.wireframe && batch.material.transformed {
            let corner = |index: u16| {
                Vec4::from_slice(bytemuck::cast_slice(&words[usize::from(index) * stride / 4..]))
            };
            let edges = indices.as_chunks().0.iter().flat_map(|&[a, b, c]| [a, b, b, c, c, a]);
            let lines: Vec<_> = edges.map(corner).collect();
            session.draw_plain(Mode::Lines, &lines, target.is_mirrored())?;
        }
        Ok(())
    }
}
