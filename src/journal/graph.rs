//! Which target's work comes before which.
//!
//! A *task* is some items for one target, drawn without a break. A draw joins its target's last
//! task where it can, and a task waits for the tasks whose textures it samples. So going back and
//! forth between targets costs nothing, unless a texture is sampled and then drawn to again.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Area, item::END, recording::FEW};
use crate::{
    driver::{Storage, Target},
    state::Buffers,
};

const MOST_TASKS: usize = 512;
/// The journal keeps textures alive, and the program may have dropped them.
const MOST_TEXELS: u64 = 1 << 25;

pub(super) struct Task {
    pub target: Rc<Target>,
    pub last_item: u32,
    /// Those of depth and stencil that its items leave changed.
    pub ancillaries: Buffers,
    /// Whether its framebuffer has been dropped.
    pub is_last: bool,
    /// It comes after the tasks of lower levels, and needs none of its own level.
    pub level: u16,
}

/// What the tasks do with one texture.
#[derive(Clone, Copy, Default)]
pub(super) struct Use {
    /// The last task to draw to it.
    pub writer: Option<u16>,
    /// The first task to sample it since, and whether there are more.
    readers: Option<(u16, bool)>,
    /// Whether the coordinates in the vertices fail to tell which texels are.
    pub is_sampled_anywhere: bool,
}

impl Use {
    pub fn is_written(self) -> bool {
        self.writer.is_some()
    }

    pub fn is_sampled(self) -> bool {
        self.readers.is_some()
    }
}

#[derive(Default)]
pub(super) struct Graph {
    pub tasks: Vec<Task>,
    /// The task that draws are joining.
    current: usize,
    last_of: FxHashMap<*const Target, u16>,
    /// By GL's name, which a foreign texture may share with one of ours.
    uses: FxHashMap<u32, Use>,
    highest_level: u16,
    /// So many of the first tasks may sample what later ones overwrite, and keep their levels.
    fixed: usize,
    texels: u64,
}

impl Graph {
    pub fn clear(&mut self) {
        self.tasks.clear();
        self.last_of.clear();
        self.uses.clear();
        (self.current, self.highest_level, self.fixed, self.texels) = (0, 0, 0, 0);
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.tasks.len() >= MOST_TASKS || (self.texels >= MOST_TEXELS && self.uses.len() > FEW)
    }

    #[inline]
    pub fn is_at(&self, target: &Rc<Target>) -> bool {
        self.tasks.get(self.current).is_some_and(|task| Rc::ptr_eq(&task.target, target))
    }

    /// A target has been [entered](Self::enter).
    #[inline]
    pub fn current(&mut self) -> &mut Task {
        &mut self.tasks[self.current]
    }

    pub fn last_task(&self, target: &Rc<Target>) -> Option<usize> {
        self.last_of.get(&Rc::as_ptr(target)).map(|task| usize::from(*task))
    }

    pub fn use_of(&self, storage: &Storage) -> Use {
        self.uses.get(&storage.name).copied().unwrap_or_default()
    }

    fn edit_use(&mut self, storage: &Storage) -> &mut Use {
        self.uses.entry(storage.name).or_insert_with(|| {
            self.texels += u64::from(storage.size.0) * u64::from(storage.size.1);
            Use::default()
        })
    }

    /// The target's last task, unless another has sampled its textures or drawn to them since.
    pub fn open_task(&self, target: &Rc<Target>) -> Option<usize> {
        let last = self.last_task(target);
        let is_open = |storage| {
            let Use { writer, readers, .. } = self.use_of(storage);
            writer.map(usize::from) == last && readers.is_none()
        };
        last.filter(|_| target.storages().all(is_open))
    }

    /// Has the next draws go to `target`.
    pub fn enter(&mut self, target: &Rc<Target>) {
        if let Some(task) = self.open_task(target) {
            self.current = task;
            return;
        }
        let last_use = target.storages().filter_map(|storage| self.last_level(storage)).max();
        if last_use.is_some() {
            self.fixed = self.tasks.len();
        }
        self.start_task(target.clone(), last_use.map_or(0, |level| level + 1));
    }

    /// A level that no task which uses a texture is above, if any does.
    fn last_level(&self, storage: &Storage) -> Option<u16> {
        let level = |task: u16| self.tasks[usize::from(task)].level;
        let Use { writer, readers, .. } = self.use_of(storage);
        let read = readers
            .map(|(first, has_more)| if has_more { self.highest_level } else { level(first) });
        writer.map(level).max(read)
    }

    fn start_task(&mut self, target: Rc<Target>, level: u16) {
        (self.current, self.highest_level) = (self.tasks.len(), self.highest_level.max(level));
        let number = self.current as u16;
        for storage in target.storages() {
            // It comes after the readers so far, and so stands for them.
            let known = self.edit_use(storage);
            (known.writer, known.readers) = (Some(number), None);
        }
        self.last_of.insert(Rc::as_ptr(&target), number);
        let (ancillaries, is_last) = (Buffers::empty(), false);
        self.tasks.push(Task { target, last_item: END, ancillaries, is_last, level });
    }

    /// Notes that the next draws sample a texture, whose writers they [follow](Self::follow).
    pub fn sample(&mut self, storage: &Storage, anywhere: bool) {
        let (current, known) = (self.current as u16, self.edit_use(storage));
        let (first, has_more) = known.readers.get_or_insert((current, false));
        *has_more |= *first != current;
        known.is_sampled_anywhere |= anywhere;
    }

    /// Has the next draws come after all that draws to `storage`, which their target does not. True
    /// if that takes a new task.
    pub fn follow(&mut self, storage: &Storage) -> bool {
        let level =
            self.use_of(storage).writer.map_or(0, |it| self.tasks[usize::from(it)].level + 1);
        let current = &mut self.tasks[self.current];
        if current.level >= level {
            return false;
        }
        let is_fixed = self.current < self.fixed;
        match is_fixed {
            true => self.start_task(self.tasks[self.current].target.clone(), level),
            // Nothing waits for it yet, or it would not be open.
            false => (current.level, self.highest_level) = (level, self.highest_level.max(level)),
        }
        is_fixed
    }

    /// Puts the tasks in the order to run them in. Only [`clear`](Self::clear) may follow.
    pub fn sort(&mut self) {
        self.tasks.retain(|task| task.last_item != END);
        let pixels = |task: &Task| Area::of_size(task.target.size()).pixels();
        self.tasks.sort_unstable_by_key(|task| (task.level, pixels(task), task.last_item));
    }
}
