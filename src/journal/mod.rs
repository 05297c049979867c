//! Recorded work, and the passes that cull, order and merge it before the driver sees it.
//!
//! Clears, rectangles and small meshes are recorded as *items*, each with the pixels that it may
//! touch and with its *material*: the program, textures, uniforms and fixed-function state that its
//! pipeline came down to. The items of one target form a *task*, and the tasks a graph of what
//! samples what. A flush takes each task through the passes in [`plan`], and sends the *batches*
//! that come out, each as one GL draw. Whatever is dropped, moved or merged on the way, the picture
//! is that of drawing in order.

// Getting work in.
mod direct;
mod mesh;
mod record;
mod shapes;

// What it is kept as.
mod graph;
mod item;
mod materials;
mod recording;

// Doing without a flush: for an upload, and for a small read. And when to have one early.
mod hazards;
mod pace;
mod peek;

// Getting it out.
mod plan;
mod sheet;
mod submit;

// What those share.
mod area;
mod coverage;
mod screen;
mod tuning;

use std::{any::Any, ops::Range, rc::Rc};

pub(crate) use area::Area;
pub(crate) use direct::Direct;
use graph::Graph;
pub(crate) use item::Traits;
pub(crate) use materials::MaterialId;
pub(crate) use mesh::Mesh;
pub(crate) use record::{Brush, Draw, Window};
use recording::Recording;
pub(crate) use screen::Screen;
pub(crate) use shapes::trace;
use tuning::Tuning;

use crate::{
    color::ColorMask,
    driver::{Gpu, Material, Pass, Storage, Target},
    error::Result,
};

const MOST_LEASES: usize = 1024;
/// Keeping the pixels of more dropped framebuffers alive would look like a leak.
const MOST_RELEASED_PIXELS: u64 = 1 << 21;

/// How a texture is about to be used, other than by a recorded draw.
#[derive(Clone, Copy)]
pub(crate) enum Access {
    Read,
    /// To these texels of its first level.
    Write(Area),
    Any,
}

/// The framebuffer that is being drawn to.
struct Cursor {
    pass: Pass,
    view: u16,
    screen: Screen,
    /// Those that it allows its draws.
    traits: Traits,
}

pub(crate) struct Journal {
    gpu: Rc<Gpu>,
    pub tuning: Tuning,
    /// Whether other code owns the GL context, and is not known to ask for a flush when it draws.
    pub is_guest: bool,
    /// Whether other code knows a texture that the recorded work uses.
    is_watched: bool,
    pub shapes: shapes::Shapes,
    /// Counts the times that it has been emptied.
    epoch: u64,
    /// A [`Brush`] holds until this changes.
    stamp: u64,
    cursor: Cursor,
    graph: Graph,
    recording: Recording,
    leases: Vec<Rc<dyn Any>>,
    released_pixels: u64,
    /// What small reads have cost since it was emptied.
    peeks: u32,
    hazards: hazards::Hazards,
    pace: pace::Pace,
    plan: plan::Plan,
    sheets: sheet::Sheets,
    gathered: submit::Gathered,
}

impl Journal {
    pub fn new(gpu: &Rc<Gpu>) -> Self {
        let (tuning, pass) = (Tuning::new(gpu), Pass::whole((0, 0)));
        let (screen, traits) = (Screen::new(&pass), Traits::all());
        let (shapes, graph, recording, leases, hazards, plan, sheets, gathered) =
            Default::default();
        let mut new = Self {
            gpu: gpu.clone(),
            is_guest: false,
            is_watched: false,
            epoch: 0,
            stamp: 0,
            cursor: Cursor { pass, view: 0, screen, traits },
            released_pixels: 0,
            peeks: 0,
            pace: pace::Pace::new(tuning.early_flush),
            tuning,
            shapes,
            graph,
            recording,
            leases,
            hazards,
            plan,
            sheets,
            gathered,
        };
        new.reset();
        new
    }

    #[inline]
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    #[inline]
    pub fn stamp(&self) -> u64 {
        self.stamp
    }

    /// Has pipelines work out their brushes again, since something about a texture has changed.
    pub fn forget_brushes(&mut self) {
        self.stamp += 1;
    }

    /// Gets ready to record one item.
    #[inline]
    pub fn begin(&mut self, target: &Rc<Target>, pass: &Pass) -> Result<()> {
        self.gpu.check_alive()?;
        let is_full =
            self.recording.is_full() || self.graph.is_full() || self.leases.len() >= MOST_LEASES;
        if is_full || self.pace.is_due() {
            self.submit(true)?;
        }
        if self.graph.is_at(target) && self.cursor.pass == *pass {
            return Ok(());
        }
        self.turn_to(target, pass)
    }

    fn turn_to(&mut self, target: &Rc<Target>, pass: &Pass) -> Result<()> {
        if !self.graph.is_at(target) {
            if self.tuning.target_ordering { self.flush_if_watched() } else { self.flush() }?;
            self.graph.enter(target);
            self.is_watched |= target.storages().any(|storage| storage.shared.get());
            self.forget_brushes();
        }
        let samples = target.config().samples;
        let view = self.recording.view_number(pass, samples);
        let mut traits = Traits::all();
        traits.set(Traits::HIDES, pass.color_mask == ColorMask::all());
        traits.set(Traits::WRITES_DEPTH, pass.depth_write);
        let screen = self.recording.views[usize::from(view)].screen;
        self.cursor = Cursor { pass: *pass, view, screen, traits };
        Ok(())
    }

    /// Other code may count on clears, lines and large primitives being sent at once, and on a
    /// change of target sending the rest.
    fn flush_if_watched(&mut self) -> Result<()> {
        if self.is_guest || self.is_watched { self.flush() } else { Ok(()) }
    }

    /// Stores a material for the item that has been [begun](Self::begin), and says if it is new.
    pub fn intern(&mut self, material: Material<'_>, traits: Traits) -> (MaterialId, bool) {
        self.is_watched |= traits.contains(Traits::WATCHED);
        for binding in material.bindings {
            if self.graph.follow(&binding.storage) {
                self.forget_brushes();
            }
        }
        for binding in material.bindings {
            // A pixel that has samples is shaded at its centre, even if the geometry does not reach it.
            let anywhere = self.cursor.screen.has_samples()
                || binding.sampler.min.uses_mipmaps()
                || !traits.contains(Traits::PLAIN_LOOKUPS);
            self.graph.sample(&binding.storage, anywhere);
        }
        self.recording.materials.intern(material, self.tuning.state_merging)
    }

    /// Stores the uniforms that the vertices of a brush are to carry.
    pub fn carry(&mut self, words: impl Iterator<Item = u32>) -> Range<usize> {
        let start = self.recording.carried.len();
        self.recording.carried.extend(words);
        start..self.recording.carried.len()
    }

    /// Keeps something alive until what is recorded so far has been sent.
    pub fn lease(&mut self, thing: Rc<dyn Any>) {
        self.leases.push(thing);
    }

    /// Sends the recorded work, if any of it has to come before an access to a texture.
    pub fn make_way(&mut self, storage: &Storage, access: Access) -> Result<()> {
        self.forget_brushes();
        let known = self.graph.use_of(storage);
        let is_in_way = known.is_written()
            || match access {
                Access::Read => false,
                Access::Write(area) if self.tuning.region_hazards && !known.is_sampled_anywhere => {
                    known.is_sampled() && self.hazards.may_read(&self.recording, storage, area)
                }
                _ => known.is_sampled(),
            };
        if is_in_way { self.flush() } else { Ok(()) }
    }

    /// Whether recorded work reads or writes a texture.
    pub fn involves(&self, storage: &Storage) -> bool {
        let known = self.graph.use_of(storage);
        known.is_written() || known.is_sampled()
    }

    /// The target through which recorded work last draws to a texture.
    pub fn writer_of(&self, storage: &Storage) -> Option<&Target> {
        Some(&self.graph.tasks[usize::from(self.graph.use_of(storage).writer?)].target)
    }

    /// Whether recorded work changes what a target shows.
    pub fn draws_to(&self, target: &Rc<Target>) -> bool {
        self.graph.last_task(target).is_some()
            || target.storages().any(|storage| self.graph.use_of(storage).is_written())
    }

    /// Sends the recorded work to the driver. What cannot be sent is dropped.
    pub fn flush(&mut self) -> Result<()> {
        self.submit(false)
    }

    /// Lets go of a target that is being dropped. True if its last work is yet to be sent.
    pub fn release(&mut self, target: &Rc<Target>) -> Result<bool> {
        let Some(task) = self.graph.last_task(target) else { return Ok(false) };
        // Only a texture keeps what was drawn.
        if target.texture().is_none() {
            let own = self.graph.tasks.iter_mut().filter(|it| Rc::ptr_eq(&it.target, target));
            own.for_each(|task| task.last_item = item::END);
            return self.flush().map(|()| false);
        }
        self.graph.tasks[task].is_last = true;
        self.released_pixels += Area::of_size(target.size()).pixels();
        let can_wait = self.tuning.target_ordering
            && self.released_pixels < MOST_RELEASED_PIXELS
            && target.config().samples == 0
            && !(self.is_guest || self.is_watched);
        if can_wait { Ok(true) } else { self.flush().map(|()| false) }
    }

    fn reset(&mut self) {
        self.epoch += 1;
        self.forget_brushes();
        self.graph.clear();
        self.recording.clear();
        self.leases.clear();
        (self.released_pixels, self.peeks, self.is_watched) = (0, 0, false);
        self.hazards.clear();
        self.sheets.clear();
        self.shapes.collect();
        self.pace.restart();
    }
}
