//! Reading a few pixels of a target without drawing all that is recorded for it.
//!
//! That takes a recorded clear or opaque rectangle over those pixels, since what comes after one
//! can be drawn twice with no harm. Then the items that touch them are drawn, for them alone, and
//! all stay recorded. Where those are of one colour each, the driver is not even asked.

use std::rc::Rc;

use glam::{IVec2, Vec2, Vec4};
use smallvec::SmallVec;

use super::{
    Area, Journal, Screen, Traits,
    item::{Gate, Item},
    recording::{POSITION_WORDS, Recording, View},
    screen::SNAP,
};
use crate::{
    driver::{Pass, Silhouette, Target},
    error::Result,
    math::edges,
    state::{Buffers, Mode},
};

/// A read is small if it has no more than this share of the target's pixels.
const SMALL_SHARE: u64 = 16;
/// Drawing more items for one read would make many reads of a growing frame quadratic.
const MOST_DRAWN: usize = 256;
const MOST_COMPUTED: usize = 32;
/// What the reads of one recording may cost, before drawing it all once is the cheaper. One that
/// asks the driver costs the most.
const BUDGET: u32 = 256;
const PRICE_OF_DRAWING: u32 = 32;

/// Pixels row by row, as they would be stored.
pub(crate) type Computed = SmallVec<[[u8; 4]; MOST_COMPUTED]>;

impl Journal {
    /// Gets `area` of a target ready to be read, or gives what reading it would.
    pub fn peek(&mut self, target: &Rc<Target>, area: Area) -> Result<Option<Computed>> {
        self.gpu.check_alive()?;
        self.flush_if_watched()?;
        if !self.draws_to(target) || area.is_empty() {
            return Ok(None);
        }
        let is_small = area.pixels() * SMALL_SHARE <= Area::of_size(target.size()).pixels();
        let may_peek = self.tuning.small_reads && is_small && self.peeks < BUDGET;
        let task = self.graph.open_task(target).filter(|_| may_peek);
        let Some(task) = task else { return self.flush().map(|()| None) };
        // What was sent early this time need not be, the next.
        self.pace.be_patient();
        self.peeks += 1;

        let last = self.graph.tasks[task].last_item;
        let touching = self.recording.back_from(last).filter(|item| item.bounds.meets(area));
        let touching: SmallVec<[&Item; MOST_DRAWN + 1]> = touching.take(MOST_DRAWN + 1).collect();
        if let Some(pixels) = self.compute(target, &touching, area) {
            return Ok(Some(pixels));
        }
        self.peeks += PRICE_OF_DRAWING;
        // On a tile-based GPU it would be one more pass, if the rest is drawn after all. With
        // samples, llvmpipe's scissor lets some through beside its edges.
        let can_repeat = !self.gpu.quirks.tiled
            && target.config().samples == 0
            && touching.len() <= MOST_DRAWN
            && self.graph.tasks[task].level == 0
            && starts_afresh(&self.recording, &touching, area);
        drop(touching);
        match can_repeat {
            true => self.gpu.clone().run(|session| self.run_task(session, task, area)),
            false => self.flush(),
        }?;
        Ok(None)
    }

    fn compute(&self, target: &Target, backwards: &[&Item], area: Area) -> Option<Computed> {
        let config = target.config();
        let is_plain = [config.red, config.green, config.blue] == [8; 3]
            && matches!(config.alpha, 0 | 8)
            && config.samples == 0
            && !config.srgb
            && !config.always_srgb
            && !self.gpu.debugging.get().wireframe;
        if !is_plain || area.pixels() > MOST_COMPUTED as u64 {
            return None;
        }
        let rows = (area.low.y..area.high.y)
            .flat_map(|y| (area.low.x..area.high.x).map(move |x| IVec2::new(x, y)));
        let opaque = |[red, green, blue, alpha]: [u8; 4]| {
            [red, green, blue, if config.alpha == 0 { 255 } else { alpha }]
        };
        rows.map(|pixel| color_at(&self.recording, backwards, pixel).map(opaque)).collect()
    }
}

/// Whether the colours and depths that some items leave in `area` are theirs alone.
fn starts_afresh(recording: &Recording, backwards: &[&Item], area: Area) -> bool {
    let depths = Traits::TESTS_DEPTH | Traits::WRITES_DEPTH;
    let first_with_depths = backwards.iter().rfind(|item| item.traits.intersects(depths));
    let resets_depths = |item: &&Item| {
        item.bounds.contains(area)
            && recording.clear_of(item).is_some_and(|clear| clear.buffers.contains(Buffers::DEPTH))
    };
    backwards.iter().any(|item| recording.hidden_by(item).contains(area))
        && first_with_depths.is_none_or(resets_depths)
}

/// `None` unless every driver would agree.
fn color_at(recording: &Recording, backwards: &[&Item], pixel: IVec2) -> Option<[u8; 4]> {
    let (area, centre) = (Area { low: pixel, high: pixel + 1 }, pixel.as_vec2() + 0.5);
    for item in backwards.iter().filter(|item| item.bounds.contains(area)) {
        if let Some(clear) = recording.clear_of(item) {
            if !clear.buffers.contains(Buffers::COLOR) {
                continue;
            }
            let (exact, bytes) = (<[f32; 4]>::from(clear.color), clear.color.to_bytes());
            let error = Vec4::from(exact) * 255.0 - Vec4::from(bytes.map(f32::from));
            let is_sure = item.traits.contains(Traits::HIDES) && error.abs().max_element() < 0.25;
            return is_sure.then_some(bytes);
        }
        if item.key.mode != Mode::Triangles || !item.traits.contains(Traits::TRANSFORMED) {
            return None;
        }
        let (geometry, View { pass, screen }) = (item.geometry, recording.view(item));
        let corner = |index: u16| recording.position(geometry, index);
        let is_hit = match item.traits.contains(Traits::RECTANGLE) {
            true => covers([[0, 1, 2, 3].map(corner)].into_iter(), screen, centre),
            false => {
                let triangles = recording.indices[geometry.indices()].as_chunks::<3>().0;
                covers(triangles.iter().map(|it| it.map(corner)), screen, centre)
            }
        };
        if !is_hit? {
            continue;
        }
        if let Gate::Shape(number) = item.key.gate
            && !is_inside(&recording.shapes[usize::from(number)], pass, centre)?
        {
            continue;
        }
        let color = recording.vertex(geometry, 0)[POSITION_WORDS].to_ne_bytes();
        return item.traits.contains(Traits::HIDES | Traits::FLAT).then_some(color);
    }
    None
}

fn is_inside(innermost: &Silhouette, pass: &Pass, point: Vec2) -> Option<bool> {
    const MOST_VERTICES: usize = 4096;
    innermost.lineage().try_fold(true, |so_far, shape| {
        let screen = Screen::new(&Pass { viewport: shape.viewport, ..*pass });
        let is_simple =
            shape.mode.separate() == Mode::Triangles && shape.vertices.len() <= MOST_VERTICES;
        Some(
            so_far
                && match &shape.outline[..] {
                    [] => is_simple.then(|| covers(shape.triangles(), &screen, point))??,
                    outline => screen.shows(point) && surrounds(outline, point)?,
                },
        )
    })
}

/// Whether any of some convex polygons covers a point, unless that is too close to call.
fn covers<const N: usize>(
    polygons: impl Iterator<Item = [Vec4; N]>,
    screen: &Screen,
    point: Vec2,
) -> Option<bool> {
    let mut answer = Some(false);
    for corners in polygons.filter(|_| screen.shows(point)) {
        let pixels = corners.map(|corner| screen.pixel(corner));
        if !corners.into_iter().all(|corner| screen.is_predictable(corner)) {
            return None;
        }
        match surrounds(&pixels, point) {
            Some(true) => return Some(true),
            Some(false) => {}
            None => answer = None,
        }
    }
    answer
}

/// The same for one, in pixels, which may go round either way.
fn surrounds(polygon: &[Vec2], point: Vec2) -> Option<bool> {
    let (mut sides, mut is_close) = ([false; 2], false);
    for (from, to) in edges(polygon) {
        let side = (to - from).perp_dot(point - from);
        match side.abs() > SNAP * (to - from).abs().element_sum() {
            true => sides[usize::from(side > 0.0)] = true,
            false => is_close = true,
        }
    }
    if sides == [true; 2] { Some(false) } else { (!is_close).then_some(true) }
}
