//! Sending the planned batches to the driver.

use glam::Vec4;
use mullion_winsys::Region;

use super::{
    Area, Journal, Traits,
    graph::Task,
    item::{Gate, Key, Paint},
    plan::Batch,
    recording::{FIXED_WORDS, POSITION_WORDS},
};
use crate::{
    driver::{Elements, Filters, Input, Material, Role, Session, Stencil, Stream, Target},
    error::Result,
    state::{AttributeType, IndexType, Mode},
};

/// The vertices and indices of some batches, side by side.
#[derive(Default)]
pub(super) struct Gathered {
    words: Vec<u32>,
    indices: Vec<u16>,
}

/// Values that have been streamed, and where the GPU finds them.
#[derive(Clone, Copy, Default)]
struct Streamed<'a, T> {
    values: &'a [T],
    buffer: u32,
    offset: usize,
}

impl<'a, T: bytemuck::Pod + Default> Streamed<'a, T> {
    fn new(session: &mut Session<'_>, stream: Stream, values: &'a [T]) -> Result<Self> {
        if values.is_empty() {
            return Ok(Self::default());
        }
        let (buffer, offset) = session.stream(stream, bytemuck::cast_slice(values))?;
        Ok(Self { values, buffer, offset })
    }

    /// Splits off the first `count`.
    fn take(&mut self, count: u32) -> Self {
        let (taken, rest) = self.values.split_at(count as usize);
        let first = Self { values: taken, ..*self };
        (self.values, self.offset) = (rest, self.offset + size_of_val(taken));
        first
    }
}

fn words_of(batch: &Batch) -> u32 {
    batch.vertices * u32::from(batch.stride)
}

impl Journal {
    /// If it is `early`, more is to come, and a driver that gains by it is told to start now.
    pub(super) fn submit(&mut self, early: bool) -> Result<()> {
        if self.graph.tasks.is_empty() {
            return Ok(());
        }
        let mut submitted = Ok(());
        if !self.recording.items.is_empty() {
            self.pace.note_flush(early);
            self.gpu.stats().flushes += 1;
            self.graph.sort();
            submitted = self.gpu.clone().run(|session| {
                let outcome = self.run_tasks(session);
                self.recording.directs.buffers().for_each(|buffer| session.note_drawn(buffer));
                if early && self.tuning.early_flush {
                    session.kick();
                }
                outcome
            });
        }
        self.reset();
        submitted
    }

    /// One that fails, as for a window that is gone, takes nothing of the others with it.
    fn run_tasks(&mut self, session: &mut Session<'_>) -> Result<()> {
        let (mut next, mut outcome) = (0, Ok(()));
        while next < self.graph.tasks.len() {
            let shared = self.tuning.target_merging.then(|| self.run_on_sheet(session, next));
            let (count, own) = shared.flatten().unwrap_or_else(|| {
                self.sheets.redirect(&mut self.recording, &self.graph.tasks[next]);
                (1, self.run_task(session, next, Area::ALL))
            });
            (next, outcome) = (next + count, outcome.and(own));
        }
        outcome
    }

    /// Draws the pixels of `wanted`.
    pub(super) fn run_task(
        &mut self,
        session: &mut Session<'_>,
        task: usize,
        wanted: Area,
    ) -> Result<()> {
        let Task { ref target, last_item, is_last, .. } = self.graph.tasks[task];
        let target = target.clone();
        session.drawing(&target, |session| self.draw_items(session, &target, last_item, wanted))?;
        if is_last && self.gpu.quirks.tiled {
            session.end_last_pass(&target);
        }
        Ok(())
    }

    /// Draws the list of items that ends at `last` on the bound target. They stay as they were.
    pub(super) fn draw_items(
        &mut self,
        session: &mut Session<'_>,
        target: &Target,
        last: u32,
        wanted: Area,
    ) -> Result<()> {
        let recording = &mut self.recording;
        let lengths = (recording.words.len(), recording.indices.len());
        if self.plan.make(recording, (target, last, wanted), (&self.tuning, &self.gpu.quirks)) {
            self.pace.be_patient();
        }
        let mut gathered = std::mem::take(&mut self.gathered);
        let drawn = self.draw(session, (target, wanted), &mut gathered);
        self.gathered = gathered;
        self.recording.words.truncate(lengths.0);
        self.recording.indices.truncate(lengths.1);
        drawn
    }

    fn gather(&self, batches: &[Batch], Gathered { words, indices }: &mut Gathered) {
        words.clear();
        indices.clear();
        for batch in batches {
            let mut base = 0u16;
            for geometry in self.plan.items_of(batch).map(|item| item.geometry) {
                words.extend_from_slice(&self.recording.words[geometry.words()]);
                indices
                    .extend(self.recording.indices[geometry.indices()].iter().map(|it| base + it));
                base = base.wrapping_add(geometry.vertices);
            }
        }
    }

    fn draw(
        &self,
        session: &mut Session<'_>,
        (target, wanted): (&Target, Area),
        gathered: &mut Gathered,
    ) -> Result<()> {
        /// Pieces of one item each have a copy of its vertices, so a plan may outgrow the recording.
        const MOST_WORDS: u32 = 1 << 19;
        // A software driver reads each batch while it is in the cache. A GPU takes one upload.
        let most = if self.gpu.quirks.synchronous_vertices { 0 } else { MOST_WORDS };
        let mut rest = self.plan.batches();
        while !rest.is_empty() {
            let mut total = 0;
            let fit = rest.iter().take_while(|batch| {
                total += words_of(batch);
                total <= most
            });
            let batches;
            (batches, rest) = rest.split_at(fit.count().max(1));
            self.gather(batches, gathered);
            let mut words = Streamed::new(session, Stream::Vertices, &gathered.words)?;
            let mut indices = Streamed::new(session, Stream::Indices, &gathered.indices)?;
            for batch in batches {
                let own = (words.take(words_of(batch)), indices.take(batch.indices));
                let scissor = batch.key.scissor.within(wanted).into();
                self.draw_batch(session, target, (batch, scissor), own)?;
            }
        }
        Ok(())
    }

    fn draw_batch(
        &self,
        session: &mut Session<'_>,
        target: &Target,
        (batch, scissor): (&Batch, Region),
        (words, indices): (Streamed<'_, u32>, Streamed<'_, u16>),
    ) -> Result<()> {
        let (key, recording) = (batch.key, &self.recording);
        let pass = &recording.views[usize::from(key.view)].pass;
        if self.gpu.debugging.get().batches {
            self.report(batch);
        }
        match key.paint {
            Paint::Clear(number) => {
                let clear = recording.clears[usize::from(number)];
                return session.clear(target, pass, scissor, clear.buffers, clear.color);
            }
            Paint::Stencil(edit) => {
                let positions = Input::floats(words.buffer, words.offset, 0, 4);
                session.prepare_stencil(target, (pass.viewport, scissor), edit, positions)?;
            }
            Paint::Material(id) | Paint::Direct(id, _) => {
                let mut material = recording.materials.get(id);
                if batch.traits.contains(Traits::OPAQUE) && self.tuning.blend_elision {
                    material = material.for_opaque_fragments();
                }
                if batch.traits.contains(Traits::FULL_SIZE) && self.tuning.filter_elision {
                    let is_aligned = batch.traits.contains(Traits::ALIGNED);
                    material.filters = if is_aligned { Filters::None } else { Filters::One };
                }
                let stencil = match key.gate {
                    Gate::Open => Stencil::Off,
                    Gate::Shape(number) => Stencil::Shape(&recording.shapes[usize::from(number)]),
                    Gate::Level(level) => Stencil::Level(level),
                };
                session.prepare(target, pass, (scissor, stencil), material)?;
                if let Paint::Direct(_, number) = key.paint {
                    let elements = recording.directs.prepare(session, number, material.program);
                    // SAFETY: whoever added it vouched for its buffers.
                    unsafe { self.draw_in_parts(session, key.mode, elements) };
                    return Ok(());
                }
                set_inputs(session, material, batch, words);
            }
        }
        let Streamed { buffer, offset, .. } = indices;
        let (kind, count) = (IndexType::U16, batch.indices);
        // SAFETY: the indices were just streamed, and each names one of the batch's vertices, which
        // were streamed whole.
        unsafe {
            self.draw_in_parts(session, key.mode, Elements::Indexed { buffer, offset, kind, count })
        };
        self.draw_wireframe(session, target, batch, (words.values, indices.values))
    }

    /// Has a driver that draws on other threads start on one part while it sets up the next.
    ///
    /// # Safety
    ///
    /// As [`Session::draw`].
    unsafe fn draw_in_parts(&self, session: &mut Session<'_>, mode: Mode, mut elements: Elements) {
        /// Whole points, lines and triangles.
        const PART: u32 = 6 * 1024;
        // More parts only cost a driver that has work already.
        let is_worth_it = self.pace.is_whole_frame() || elements.count() >= 5 * PART;
        if is_worth_it && self.tuning.early_flush && self.gpu.quirks.synchronous_vertices {
            while mode.separate() == mode && elements.count() >= 2 * PART {
                // SAFETY: it visits some of what the caller vouches for.
                unsafe { session.draw(mode, elements.split_off(PART)) };
                session.start_drawing();
            }
            if session.visits_since_start() >= PART {
                session.start_drawing();
            }
        }
        // SAFETY: as above.
        unsafe { session.draw(mode, elements) };
    }

    fn report(&self, batch: &Batch) {
        let (Key { paint, gate, mode, scissor, .. }, epoch) = (batch.key, self.epoch);
        let what = match (paint, mode) {
            (Paint::Clear(_), _) => "a clear".to_owned(),
            (Paint::Direct(..), _) => format!("a primitive of {mode:?}"),
            (_, Mode::Points) => format!("{} points", batch.indices),
            (_, Mode::Lines) => format!("{} lines", batch.indices / 2),
            _ => format!("{} triangles", batch.indices / 3),
        };
        let traits: Vec<_> = batch.traits.iter_names().map(|(name, _)| name).collect();
        let (traits, scissor) =
            (traits.join(" "), (scissor != Area::ALL).then(|| Region::from(scissor)));
        self.gpu.report(format_args!(
            "flush {epoch}: {what}, {paint:?}, [{traits}], stencil {gate:?}, scissor {scissor:?}"
        ));
    }

    /// Draws the edges of a batch's triangles, if `MULLION_DEBUG` asks for that.
    fn draw_wireframe(
        &self,
        session: &mut Session<'_>,
        target: &Target,
        batch: &Batch,
        (words, indices): (&[u32], &[u16]),
    ) -> Result<()> {
        let (debugging, key) = (self.gpu.debugging.get(), batch.key);
        let has_edges = key.mode == Mode::Triangles && matches!(key.paint, Paint::Material(_));
        if debugging.wireframe && has_edges && batch.traits.contains(Traits::TRANSFORMED) {
            let corner = |index: u16| {
                let vertex = &words[usize::from(index) * usize::from(batch.stride)..];
                Vec4::from_slice(bytemuck::cast_slice(vertex))
            };
            let edges = indices.as_chunks().0.iter().flat_map(|&[a, b, c]| [a, b, b, c, c, a]);
            let lines: Vec<_> = edges.map(corner).collect();
            session.draw_plain(target, Mode::Lines, &lines)?;
        }
        Ok(())
    }
}

fn set_inputs(
    session: &mut Session<'_>,
    material: Material<'_>,
    batch: &Batch,
    words: Streamed<'_, u32>,
) {
    let (buffer, vertex) = (words.buffer, usize::from(batch.stride));
    let floats = |word: usize, components: usize| match word + components <= vertex {
        true => Input::floats(buffer, words.offset + 4 * word, 4 * vertex, components as u8),
        false => Input::MISSING,
    };
    session.set_inputs(material.program, |slot| match slot.role {
        Role::Position => floats(0, POSITION_WORDS),
        Role::Color => {
            let (offset, kind) = (words.offset + 4 * POSITION_WORDS, AttributeType::U8);
            Input::Array {
                buffer,
                offset,
                stride: 4 * vertex,
                components: 4,
                kind,
                normalized: true,
            }
        }
        Role::TexCoord(layer) => floats(FIXED_WORDS + 2 * layer, 2),
        Role::TexCoordPair(layer, _) => floats(FIXED_WORDS + 2 * layer, 4),
        Role::Carried { from_end } => floats(vertex.saturating_sub(from_end), from_end.min(4)),
        Role::Other => Input::MISSING,
    });
}
