//! Recorded draws: batching, reordering, and the vertex streams that carry them.
//!
//! Rectangles and small meshes are transformed on the CPU and recorded, each with its *material*:
//! the program, textures, uniforms and fixed-function state that its pipeline came down to. Draws
//! of equal material and clip form a *batch*, which is one GL draw. A draw joins the earliest such
//! batch that comes after everything it overlaps, so the picture is that of drawing in order.
//!
//! There is one journal for each context, and it records for one target at a time. So a texture
//! that was drawn to is always up to date by the time that another target samples it.

mod geometry;
mod grid;
mod materials;
mod submit;

use std::{ops::Range, rc::Rc};

pub(crate) use geometry::{Draw, Mesh, Screen};
use grid::Grid;
pub(crate) use materials::MaterialId;
use materials::Materials;

use crate::{
    Region, Result,
    driver::{Clip, Gpu, Material, Pass, Storage, Target},
    winsys::Disabled,
};

/// The vertices after which the journal is sent on, so that the driver works while we record.
const VERTICES_PER_FLUSH: u32 = 4096 * 4;
/// The same for the first part of a frame, during which the driver has nothing to do.
const VERTICES_WHILE_IDLE: u32 = VERTICES_PER_FLUSH / 2;
/// Bounds the journal's memory when meshes use each vertex many times.
const INDICES_PER_FLUSH: usize = 1 << 16;
/// Keeps batch numbers within the grid's cells.
const BATCHES_PER_FLUSH: usize = 4096;
/// How many batches of its own material, with other clips, a draw will pass to find its own.
const LOOK_AHEAD: usize = 8;

/// The optimisations that `MULLION_DISABLE` has left on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub batching: bool,
    pub reordering: bool,
    pub state_merging: bool,
    pub mesh_merging: bool,
    pub cpu_clipping: bool,
    pub culling: bool,
    pub early_flush: bool,
    pub blend_elision: bool,
}

impl Tuning {
    pub fn new(disabled: &Disabled) -> Self {
        let on = |name| !disabled.contains(name) && !disabled.contains("journal");
        Self {
            batching: on("batching"),
            reordering: on("reordering"),
            state_merging: on("state-merging"),
            mesh_merging: on("mesh-merging"),
            cpu_clipping: on("cpu-clipping"),
            culling: on("culling"),
            early_flush: on("early-flush"),
            blend_elision: on("blend-elision"),
        }
    }
}

/// Draws that were recorded one after another into one batch.
struct Run {
    words: Range<usize>,
    /// They count from the batch's first vertex.
    indices: Range<usize>,
    next: Option<u32>,
}

struct Batch {
    material: MaterialId,
    clip: Clip,
    /// The first and the last of its runs.
    runs: (u32, u32),
    vertices: u32,
    /// The lengths of all its runs together.
    words: usize,
    indices: usize,
    opaque: bool,
}

pub(crate) struct Journal {
    gpu: Rc<Gpu>,
    pub tuning: Tuning,
    target: Option<Rc<Target>>,
    pass: Pass,
    screen: Screen,
    /// Counts flushes. A [`MaterialId`] holds for one epoch.
    epoch: u64,
    materials: Materials,
    batches: Vec<Batch>,
    runs: Vec<Run>,
    /// Vertices in the order of recording: a position, a colour, and coordinates for each layer.
    words: Vec<u32>,
    indices: Vec<u16>,
    vertices: u32,
    /// How many of those fill the journal.
    room: u32,
    grid: Grid,
    sorted: submit::Sorted,
}

impl Journal {
    pub fn new(gpu: &Rc<Gpu>) -> Self {
        let pass = Pass::whole((0, 0));
        let mut tuning = Tuning::new(gpu.context.renderer().disabled());
        // A tile-based GPU would store and load the whole target for each part.
        tuning.early_flush &= !gpu.quirks.tiled;
        Self {
            gpu: gpu.clone(),
            tuning,
            target: None,
            screen: Screen::new(&pass),
            pass,
            epoch: 1,
            materials: Materials::default(),
            batches: Vec::new(),
            runs: Vec::new(),
            words: Vec::new(),
            indices: Vec::new(),
            vertices: 0,
            room: VERTICES_WHILE_IDLE,
            grid: Grid::default(),
            sorted: submit::Sorted::default(),
        }
    }

    #[inline]
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    #[inline]
    pub fn records_for(&self, target: &Rc<Target>) -> bool {
        self.target.as_ref().is_some_and(|own| Rc::ptr_eq(own, target))
    }

    /// Whether recorded draws sample `storage` or draw to it.
    pub fn involves(&self, storage: &Storage) -> bool {
        storage.sampled_in.get() == self.epoch
            || self.target.as_ref().is_some_and(|target| target.draws_to(storage))
    }

    /// Gets ready to record one draw.
    #[inline]
    pub fn begin(&mut self, target: &Rc<Target>, pass: &Pass) -> Result<()> {
        self.gpu.check_alive()?;
        if !self.records_for(target) || self.pass != *pass {
            return self.switch(target, pass);
        }
        let full = self.vertices >= self.room
            || self.indices.len() >= INDICES_PER_FLUSH
            || self.batches.len() >= BATCHES_PER_FLUSH
            || self.materials.is_full();
        if !full {
            return Ok(());
        }
        self.room = VERTICES_PER_FLUSH;
        self.submit(self.tuning.early_flush)
    }

    #[cold]
    fn switch(&mut self, target: &Rc<Target>, pass: &Pass) -> Result<()> {
        self.flush()?;
        (self.target, self.pass, self.screen) = (Some(target.clone()), *pass, Screen::new(pass));
        self.grid.cover(pass.size);
        Ok(())
    }

    /// Sends the recorded draws to the driver. If that fails, they are dropped.
    pub fn flush(&mut self) -> Result<()> {
        self.room = VERTICES_WHILE_IDLE;
        self.submit(false)
    }

    /// Lets go of a target that is being dropped. Only a texture keeps what was drawn.
    pub fn release(&mut self, target: &Rc<Target>) -> Result<()> {
        if !self.records_for(target) {
            return Ok(());
        }
        let flushed = if target.texture().is_some() { self.flush() } else { Ok(()) };
        self.reset();
        self.target = None;
        flushed
    }

    /// `transformed` says that its vertices are to be recorded in clip coordinates.
    pub fn intern(&mut self, material: Material<'_>, transformed: bool) -> MaterialId {
        for binding in material.bindings {
            binding.storage.sampled_in.set(self.epoch);
        }
        self.materials.intern(material, transformed, self.tuning.state_merging)
    }

    fn reset(&mut self) {
        self.epoch += 1;
        self.vertices = 0;
        self.materials.clear();
        self.batches.clear();
        self.runs.clear();
        self.words.clear();
        self.indices.clear();
        self.grid.clear();
    }

    /// The batch that a draw within `bounds` may join, which may be a new one.
    #[inline]
    fn place(&mut self, material: MaterialId, clip: &Clip, bounds: Region) -> usize {
        let fits = |batch: &Batch| batch.material == material && batch.clip == *clip;
        if let [only] = &self.batches[..]
            && fits(only)
        {
            // Every cell of the grid says 0 already.
            return 0;
        }
        let cells = self.grid.cells(bounds).filter(|_| self.tuning.reordering);
        let last = self.batches.len().saturating_sub(1) as u16;
        let earliest = cells.map_or(last, |cells| self.grid.highest(cells));
        let own = self.materials.batches(material);
        let candidates = own[own.partition_point(|batch| *batch < earliest)..].iter();
        let found = candidates.take(LOOK_AHEAD).find(|batch| fits(&self.batches[**batch as usize]));
        let batch = found.copied().unwrap_or_else(|| {
            own.push(self.batches.len() as u16);
            let (clip, runs) = (clip.clone(), (0, 0));
            let (vertices, words, indices) = (0, 0, 0);
            self.batches.push(Batch {
                material,
                clip,
                runs,
                vertices,
                words,
                indices,
                opaque: true,
            });
            self.batches.len() as u16 - 1
        });
        self.grid.mark(cells, batch);
        batch.into()
    }

    /// Adds the last `vertices` of `self.words`, which start at `first_word`, to a batch.
    #[inline]
    fn commit(
        &mut self,
        batch: usize,
        (first_word, vertices): (usize, u32),
        indices: impl Iterator<Item = u16>,
        opaque: bool,
    ) -> Result<()> {
        let (batch, first_index) = (&mut self.batches[batch], self.indices.len());
        let base = batch.vertices as u16;
        self.indices.extend(indices.map(|index| base + index));
        let (new, last) = (self.runs.len() as u32, batch.runs.1);
        if batch.vertices > 0 && last + 1 == new {
            let run = &mut self.runs[last as usize];
            (run.words.end, run.indices.end) = (self.words.len(), self.indices.len());
        } else {
            match batch.vertices {
                0 => batch.runs.0 = new,
                _ => self.runs[last as usize].next = Some(new),
            }
            batch.runs.1 = new;
            let (words, indices) = (first_word..self.words.len(), first_index..self.indices.len());
            self.runs.push(Run { words, indices, next: None });
        }
        batch.vertices += vertices;
        batch.words += self.words.len() - first_word;
        batch.indices += self.indices.len() - first_index;
        batch.opaque &= opaque;
        self.vertices += vertices;
        if self.tuning.batching { Ok(()) } else { self.flush() }
    }
}
