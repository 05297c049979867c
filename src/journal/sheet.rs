//! Draws many small targets side by side on one sheet, and then copies each to its texture.
//!
//! A software driver wakes its threads and waits for them at each change of target, which for a
//! small one takes longer than the drawing.

use std::{ops::Range, rc::Rc};

use glam::IVec2;
use smallvec::SmallVec;

use super::{Area, Journal, Traits, graph::Task, recording::Recording, submit::Canvas};
use crate::{
    Buffers, Color, Components, Region, Result,
    driver::{Clip, Pass, Session, Target},
};

const SIZE: (u32, u32) = (1024, 512);
/// Copying a larger target takes longer than a change of target.
const LONGEST: u32 = 256;
const FEWEST: usize = 4;

/// Whether a task would draw the same anywhere else, starting from any colours.
fn can_move(recording: &Recording, task: &Task) -> bool {
    let (size, target) = (task.target.size(), &task.target);
    let items = || recording.back_from(task.last_item);
    size.0.max(size.1) <= LONGEST
        && target.is_plain_texture()
        && target.would_stay(task.ancillaries)
        && !items().any(|item| item.traits.intersects(Traits::TESTS_DEPTH | Traits::KNOWS_PLACE))
        && items().any(|item| recording.hidden_by(item) == Area::of_size(size))
}

/// The places of some tasks on the sheet, in rows, for as long as they fit.
fn places(tasks: &[Task]) -> impl Iterator<Item = Region> {
    let (mut corner, mut bottom) = (IVec2::ZERO, 0);
    tasks.iter().map_while(move |task| {
        let (width, height) = task.target.size();
        if corner.x as u32 + width > SIZE.0 {
            corner = IVec2::new(0, bottom);
        }
        let place = Region::new(corner.x, corner.y, width, height);
        // The driver shades blocks of four by four pixels, and takes derivatives within them.
        corner.x += width.next_multiple_of(4) as i32;
        bottom = bottom.max(place.y + height.next_multiple_of(4) as i32);
        (bottom as u32 <= SIZE.1).then_some(place)
    })
}

impl Journal {
    /// The end of the sorted tasks from `first` on that should share the sheet, if any should.
    pub(super) fn sheetful(&self, first: usize) -> Option<usize> {
        let tasks = self.graph.tasks.get(first..).filter(|_| self.tuning.target_merging)?;
        let fitting = tasks.iter().zip(places(tasks)).map(|(task, _)| task);
        let count = fitting
            .take_while(|task| task.level == tasks[0].level && can_move(&self.recording, task))
            .count();
        (count >= FEWEST).then_some(first + count)
    }

    /// `None` if there is no memory for it.
    pub(super) fn sheet(&mut self, session: &mut Session<'_>) -> Option<Rc<Target>> {
        if self.sheet.is_none() {
            let color = session.create_storage(SIZE, None, Components::Rgba).ok()?;
            self.sheet = session.create_target(color, None, 0, true).ok();
        }
        self.sheet.clone()
    }

    pub(super) fn run_on_sheet(
        &mut self,
        session: &mut Session<'_>,
        sheet: &Rc<Target>,
        tasks: Range<usize>,
    ) -> Result<()> {
        let places: SmallVec<[_; 128]> = places(&self.graph.tasks[tasks.clone()]).collect();
        session.drawing(sheet, |session| {
            let (pass, all) = (Pass::whole(SIZE), Clip::NONE.scissor);
            session.clear(sheet, &pass, all, Buffers::COLOR, Color::TRANSPARENT)?;
            let drawn = tasks.clone().zip(&places).try_for_each(|(task, place)| {
                sheet.pose_as(Some(*place));
                self.draw_task(session, task, Canvas::Sheet(sheet))
            });
            sheet.pose_as(None);
            drawn?;
            for (task, place) in self.graph.tasks[tasks].iter().zip(places) {
                task.target.storages().for_each(|storage| session.copy_out(place, storage));
            }
            Ok(())
        })
    }
}
