//! Sending the recorded batches to the driver.

use glam::Vec4;

use super::{Batch, Journal, Run, geometry::FIXED_WORDS};
use crate::{
    AttributeType, IndexType, Mode, Result,
    driver::{Elements, Input, Role, Session, Stream, Target},
};

/// The runs of some batches, side by side.
#[derive(Default)]
pub(super) struct Sorted {
    words: Vec<u32>,
    indices: Vec<u16>,
}

/// Values that have been streamed, and where the GPU finds them.
#[derive(Clone, Copy)]
struct Streamed<'a, T> {
    values: &'a [T],
    buffer: u32,
    offset: usize,
}

impl<'a, T: bytemuck::Pod> Streamed<'a, T> {
    fn new(session: &mut Session<'_>, stream: Stream, values: &'a [T]) -> Result<Self> {
        let (buffer, offset) = session.stream(stream, bytemuck::cast_slice(values))?;
        Ok(Self { values, buffer, offset })
    }

    /// Splits off the first `count`.
    fn take(&mut self, count: usize) -> Self {
        let (taken, rest) = self.values.split_at(count);
        let first = Self { values: taken, ..*self };
        (self.values, self.offset) = (rest, self.offset + size_of_val(taken));
        first
    }
}

impl Journal {
    /// With `kick`, the driver is told to start on them now.
    pub(super) fn submit(&mut self, kick: bool) -> Result<()> {
        let mut sorted = std::mem::take(&mut self.sorted);
        let submitted = match &self.target {
            Some(target) if !self.batches.is_empty() => {
                self.gpu.stats().flushes += 1;
                self.gpu.run(|session| {
                    session.drawing(target, |session| self.draw(session, target, &mut sorted))?;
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

    fn runs_of(&self, batch: &Batch) -> impl Iterator<Item = &Run> {
        let first = &self.runs[batch.runs.0 as usize];
        std::iter::successors(Some(first), |run| self.runs.get(run.next? as usize))
    }

    /// The vertices and indices of batches, copied together unless they are one run.
    fn gather<'a>(&'a self, batches: &[Batch], sorted: &'a mut Sorted) -> (&'a [u32], &'a [u16]) {
        if let [Batch { runs: (first, last), .. }] = batches
            && first == last
        {
            let run = &self.runs[*first as usize];
            return (&self.words[run.words.clone()], &self.indices[run.indices.clone()]);
        }
        sorted.words.clear();
        sorted.indices.clear();
        for run in batches.iter().flat_map(|batch| self.runs_of(batch)) {
            sorted.words.extend_from_slice(&self.words[run.words.clone()]);
            sorted.indices.extend_from_slice(&self.indices[run.indices.clone()]);
        }
        (&sorted.words, &sorted.indices)
    }

    fn draw(&self, session: &mut Session<'_>, target: &Target, sorted: &mut Sorted) -> Result<()> {
        // A software driver reads each batch while it is in the cache. A GPU takes one upload.
        let together = if self.gpu.quirks.synchronous_vertices { 1 } else { self.batches.len() };
        for batches in self.batches.chunks(together) {
            let (words, indices) = self.gather(batches, sorted);
            let mut words = Streamed::new(session, Stream::Vertices, words)?;
            let mut indices = Streamed::new(session, Stream::Indices, indices)?;
            for batch in batches {
                let own = (words.take(batch.words), indices.take(batch.indices));
                self.draw_batch(session, target, batch, own)?;
            }
        }
        Ok(())
    }

    fn draw_batch(
        &self,
        session: &mut Session<'_>,
        target: &Target,
        batch: &Batch,
        (words, indices): (Streamed<'_, u32>, Streamed<'_, u16>),
    ) -> Result<()> {
        let mut material = self.materials.get(batch.material);
        if batch.opaque && self.tuning.blend_elision {
            material = material.for_opaque_vertices();
        }
        let Streamed { values: words, buffer, offset: start } = words;
        let stride = 4 * words.len() / batch.vertices as usize;

        session.prepare(target, &self.pass, &batch.clip, material)?;
        let coordinates = |layer: usize, components: u8| {
            let offset = 4 * (FIXED_WORDS + 2 * layer);
            match offset + 4 * usize::from(components) <= stride {
                true => Input::floats(buffer, start + offset, stride, components),
                false => Input::MISSING,
            }
        };
        session.set_inputs(material.program, |slot| match slot.role {
            Role::Position => Input::floats(buffer, start, stride, 4),
            Role::Color => {
                let (offset, kind) = (start + 16, AttributeType::U8);
                Input::Array { buffer, offset, stride, components: 4, kind, normalized: true }
            }
            Role::TexCoord(layer) => coordinates(layer, 2),
            Role::TexCoordPair(layer, _) => coordinates(layer, 4),
            _ => Input::MISSING,
        });
        let Streamed { values: indices, buffer, offset } = indices;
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
            session.draw_plain(target, Mode::Lines, &lines)?;
        }
        Ok(())
    }
}
