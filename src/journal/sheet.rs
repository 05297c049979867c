//! Draws many small targets side by side on one sheet, and then copies each to its texture.
//!
//! A software driver wakes its threads and waits for them at each change of target, which for a
//! small one takes longer than the drawing. On a sheet the targets share their batches too, and so
//! do the draws that then show them texel for texel.

use std::rc::Rc;

use glam::{IVec2, Vec2, Vec4, Vec4Swizzles};
use rustc_hash::FxHashMap;

use super::{
    Area, Journal, Screen, Traits,
    graph::Task,
    item::{END, Gate, Item, Paint},
    recording::{FIXED_WORDS, Recording, View},
};
use crate::{
    color::Color,
    driver::{Binding, Clip, Pass, Sampler, Session, Target},
    error::Result,
    state::{Buffers, Components, Mode},
};

const WIDTH: i32 = 1024;
/// A sheet is cleared whole, so it starts no higher than it must be.
const MOST_HEIGHT: i32 = 512;
const MOST_SHEETS: usize = 4;
/// Copying a larger target takes longer than a change of target.
const LONGEST: u32 = 256;
const FEWEST: usize = 4;

#[derive(Default)]
pub(super) struct Sheets {
    targets: Vec<Rc<Target>>,
    /// How many this flush has drawn on.
    used: usize,
    /// By the name of a texture, the sheet that has what it has, and where.
    copies: FxHashMap<u32, (usize, Area)>,
}

impl Sheets {
    pub fn clear(&mut self) {
        self.used = 0;
        self.copies.clear();
    }

    /// `None` if there is no memory for one.
    fn next(&mut self, session: &mut Session<'_>, height: u32) -> Option<usize> {
        if self.used == MOST_SHEETS {
            self.clear();
        }
        if self.targets.get(self.used).is_none_or(|sheet| sheet.size().1 < height) {
            let size = (WIDTH as u32, height.next_multiple_of(64));
            let color = session.create_storage(size, None, Components::Rgba).ok()?;
            let sheet = session.create_target(color, None, 0, false).ok()?;
            self.targets.splice(self.used..self.targets.len().min(self.used + 1), [sheet]);
        }
        self.used += 1;
        Some(self.used - 1)
    }

    /// Has the items of a task read the sheets where they can, and notes that its textures change.
    pub fn redirect(&mut self, recording: &mut Recording, task: &Task) {
        let mut next = if self.copies.is_empty() { END } else { task.last_item };
        while let Some(&item) = recording.items.get(next as usize) {
            if let Some(paint) = self.redirected(recording, &item) {
                recording.items[next as usize].key.paint = paint;
            }
            next = item.link;
        }
        task.target.storages().for_each(|storage| _ = self.copies.remove(&storage.name));
    }

    fn redirected(&self, recording: &mut Recording, item: &Item) -> Option<Paint> {
        let Paint::Material(id) = item.key.paint else { return None };
        let material = recording.materials.get(id);
        let [Binding { storage, .. }] = material.bindings else { return None };
        let &(sheet, place) =
            self.copies.get(&storage.name).filter(|_| item.traits.contains(Traits::ALIGNED))?;

        let words: &mut [f32] =
            bytemuck::cast_slice_mut(&mut recording.words[item.geometry.words()]);
        let stride = usize::from(item.geometry.stride);
        let is_inside =
            |vertex: &[f32]| vertex[FIXED_WORDS..][..2].iter().all(|it| (0.0..=1.0).contains(it));
        if !words.chunks(stride).all(is_inside) {
            return None;
        }
        for coords in words.chunks_mut(stride).map(|vertex| &mut vertex[FIXED_WORDS..]) {
            let texel = place.low.as_vec2() + Vec2::from_slice(coords) * place.size().as_vec2();
            (texel / Area::of_size(self.targets[sheet].size()).high.as_vec2())
                .write_to_slice(coords);
        }
        let storage = self.targets[sheet].texture()?.color.clone();
        let binding = Binding { storage, sampler: Sampler::EXACT };
        Some(Paint::Material(recording.materials.rebound(id, binding)))
    }
}

/// Whether a task would draw the same anywhere else, starting from any colours.
fn can_move(recording: &Recording, task: &Task) -> bool {
    let (size, target) = (task.target.size(), &task.target);
    let whole = Area::of_size(size);
    let can_move = |item: &Item| {
        // The edge of a viewport does not cut lines and points as a scissor does.
        let is_cut_alike = item.key.mode == Mode::Triangles || !is_at_edge(item, whole);
        let viewport = Area::from(recording.view(item).pass.viewport);
        recording.clear_of(item).is_some()
            || item.traits & (Traits::TRANSFORMED | Traits::TESTS_DEPTH | Traits::KNOWS_PLACE)
                == Traits::TRANSFORMED
                && (item.key.gate == Gate::Open && is_cut_alike)
                && viewport.contains(whole)
    };
    let items = || recording.back_from(task.last_item);
    size.0.max(size.1) <= LONGEST
        && target.is_plain_texture()
        && target.would_stay(task.ancillaries)
        && items().all(can_move)
        && items().any(|item| recording.hidden_by(item) == whole)
}

fn is_at_edge(item: &Item, whole: Area) -> bool {
    !Area { low: whole.low + 1, high: whole.high - 1 }.contains(item.bounds)
}

/// The places of some tasks on a sheet, in rows, for as long as they fit.
fn places(tasks: &[Task]) -> impl Iterator<Item = (&Task, Area)> {
    let (mut corner, mut bottom) = (IVec2::ZERO, 0);
    tasks.iter().map_while(move |task| {
        let size = Area::of_size(task.target.size()).high;
        if corner.x + size.x > WIDTH {
            corner = IVec2::new(0, bottom);
        }
        let place = Area { low: corner, high: corner + size };
        // The driver shades blocks of four by four pixels, and takes derivatives within them.
        let end = (place.high + 3) / 4 * 4;
        (corner.x, bottom) = (end.x, bottom.max(end.y));
        (bottom <= MOST_HEIGHT).then_some((task, place))
    })
}

/// Moves the items of a task to a place on a sheet, and adds them to the list that ends at `last`.
fn move_to(
    recording: &mut Recording,
    task: &Task,
    (size, place): ((u32, u32), Area),
    last: &mut u32,
) {
    let (screen, whole) = (Screen::new(&Pass::whole(size)), Area::of_size(task.target.size()));
    let moved = |area: Area| Area { low: area.low + place.low, high: area.high + place.low };

    let (mut next, mut earliest) = (task.last_item, END);
    while let Some(&item) = recording.items.get(next as usize) {
        // The sheet starts transparent.
        let is_blank = item.link == END
            && recording.clear_of(&item).is_some_and(|it| it.color == Color::TRANSPARENT);
        if is_blank {
            break;
        }
        let View { pass, screen: own } = *recording.view(&item);
        let centre = screen.position(own.pixel(Vec4::W) + place.low.as_vec2()).xy();
        let scale = Area::of_size((pass.viewport.width, pass.viewport.height)).high.as_vec2()
            / screen.whole.high.as_vec2();
        let words: &mut [f32] =
            bytemuck::cast_slice_mut(&mut recording.words[item.geometry.words()]);
        for vertex in words.chunks_mut(usize::from(item.geometry.stride).max(1)) {
            let position = Vec4::from_slice(vertex);
            (position.xy() * scale + centre * position.w).write_to_slice(vertex);
        }
        let pass = Pass { size, viewport: screen.whole.into(), ..pass };
        let view = recording.view_number(&pass, 0);
        let own = &mut recording.items[next as usize];
        if own.key.scissor != Area::ALL || is_at_edge(own, whole) {
            own.key.scissor = moved(own.key.scissor.within(whole));
        }
        (own.key.view, own.bounds) = (view, moved(own.bounds));
        (earliest, next) = (next, item.link);
    }
    if let Some(earliest) = recording.items.get_mut(earliest as usize) {
        earliest.link = std::mem::replace(last, task.last_item);
    }
}

impl Journal {
    /// Runs the sorted tasks from `first` on that should share a sheet, and says how many.
    pub(super) fn run_on_sheet(
        &mut self,
        session: &mut Session<'_>,
        first: usize,
    ) -> Option<(usize, Result<()>)> {
        let (tasks, recording) = (&self.graph.tasks[first..], &mut self.recording);
        let fits =
            |(task, _): &(&Task, Area)| task.level == tasks[0].level && can_move(recording, task);
        let bottoms = places(tasks).take_while(fits).map(|(_, place)| place.high.y as u32);
        let (count, height) =
            bottoms.fold((0, 0), |(count, height), own| (count + 1, own.max(height)));
        let sheet = (count >= FEWEST).then(|| self.sheets.next(session, height))??;
        let target = self.sheets.targets[sheet].clone();

        let mut last = END;
        for (task, place) in places(&tasks[..count]) {
            self.sheets.redirect(recording, task);
            move_to(recording, task, (target.size(), place), &mut last);
        }
        let drawn = session.drawing(&target, |session| {
            let (pass, all) = (Pass::whole(target.size()), Clip::NONE.scissor);
            session.clear(&target, &pass, all, Buffers::COLOR, Color::TRANSPARENT)?;
            self.draw_items(session, &target, last, Area::ALL)?;
            for (task, place) in places(&self.graph.tasks[first..][..count]) {
                for storage in task.target.storages() {
                    session.copy_out(place.into(), storage);
                    self.sheets.copies.insert(storage.name, (sheet, place));
                }
            }
            Ok(())
        });
        Some((count, drawn))
    }
}
