//! The items of all targets since the last flush, and the data that they name by number.

use std::rc::Rc;

use glam::{Vec2, Vec4};

use super::{
    Area, Screen, Traits,
    direct::Directs,
    item::{END, Gate, Geometry, Item, Paint},
    materials::Materials,
    screen::is_in_depth,
    shapes::inside,
};
use crate::{
    color::Color,
    driver::{Pass, Silhouette},
    state::Buffers,
};

/// A vertex is a position, a colour, coordinates for each layer, and any uniforms that it carries.
pub(super) const POSITION_WORDS: usize = 4;
pub(super) const FIXED_WORDS: usize = POSITION_WORDS + 1;
/// The indices of every rectangle. They are the first in the recording.
const RECTANGLE: [u16; 6] = [0, 1, 2, 0, 2, 3];

/// These bound the journal's memory, and keep each number within its type.
const MOST_ITEMS: usize = 1 << 14;
const MOST_WORDS: usize = 1 << 19;
const MOST_INDICES: usize = 1 << 18;
const MOST_VIEWS: usize = 1 << 10;
const MOST_SHAPE_VERTICES: usize = 1 << 17;
/// So few shapes, buffers or textures never fill it, however large they are.
pub(super) const FEW: usize = 8;

/// A framebuffer's state, as some items were drawn with it.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub pass: Pass,
    pub screen: Screen,
}

#[derive(Clone, Copy)]
pub(super) struct Clear {
    pub buffers: Buffers,
    pub color: Color,
}

#[derive(Default)]
pub(super) struct Recording {
    pub items: Vec<Item>,
    /// Whether they belong to more than one task.
    pub is_mixed: bool,
    pub words: Vec<u32>,
    /// Each item's count from its own first vertex.
    pub indices: Vec<u16>,
    pub materials: Materials,
    pub carried: Vec<u32>,
    pub directs: Directs,
    pub views: Vec<View>,
    pub clears: Vec<Clear>,
    pub shapes: Vec<Rc<Silhouette>>,
    shape_vertices: usize,
}

/// The number of a value among the last few of a list, which is where it is likely to be.
fn recent<T>(list: &[T], is_it: impl Fn(&T) -> bool) -> Option<u16> {
    (0..list.len()).rev().take(8).find(|at| is_it(&list[*at])).map(|at| at as u16)
}

impl Recording {
    pub fn clear(&mut self) {
        self.items.clear();
        self.words.clear();
        self.indices.clear();
        self.indices.extend(RECTANGLE);
        self.materials.clear();
        self.carried.clear();
        self.directs.clear();
        self.views.clear();
        self.clears.clear();
        self.shapes.clear();
        (self.is_mixed, self.shape_vertices) = (false, 0);
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.items.len() >= MOST_ITEMS
            || self.words.len() >= MOST_WORDS
            || self.indices.len().max(self.carried.len()) >= MOST_INDICES
            || self.views.len() >= MOST_VIEWS
            || (self.shape_vertices >= MOST_SHAPE_VERTICES && self.shapes.len() > FEW)
            || self.materials.is_full()
            || self.directs.is_full()
    }

    /// Whether a pass may add vertices and views of its own.
    pub fn has_room_to_plan(&self) -> bool {
        self.words.len() < 3 * MOST_WORDS / 2
            && self.indices.len() < 2 * MOST_INDICES
            && self.views.len() < 2 * MOST_VIEWS
    }

    pub fn view_number(&mut self, pass: &Pass, samples: u32) -> u16 {
        let screen = Screen::new(pass).with_samples(samples);
        recent(&self.views, |view| (view.pass, view.screen) == (*pass, screen)).unwrap_or_else(
            || {
                self.views.push(View { pass: *pass, screen });
                self.views.len() as u16 - 1
            },
        )
    }

    pub fn shape_number(&mut self, shape: &Rc<Silhouette>) -> u16 {
        recent(&self.shapes, |known| Rc::ptr_eq(known, shape)).unwrap_or_else(|| {
            self.shape_vertices += shape.lineage().map(|it| it.vertices.len()).sum::<usize>();
            self.shapes.push(shape.clone());
            self.shapes.len() as u16 - 1
        })
    }

    #[inline]
    pub fn view(&self, item: &Item) -> &View {
        &self.views[usize::from(item.key.view)]
    }

    /// The items of a task, from its `last` one backwards.
    pub fn back_from(&self, last: u32) -> impl Iterator<Item = &Item> {
        let item = |at: u32| (at != END).then(|| &self.items[at as usize]);
        std::iter::successors(item(last), move |later| item(later.link))
    }

    /// Makes room for the corners of a rectangle.
    #[inline]
    pub fn add_corners(&mut self, stride: usize) -> (Geometry, &mut [u32]) {
        let (first, indices) = (self.words.len(), RECTANGLE.len() as u16);
        self.words.resize(first + 4 * stride, 0);
        let (first_word, stride) = (first as u32, stride as u16);
        let geometry = Geometry { first_word, first_index: 0, vertices: 4, indices, stride };
        (geometry, &mut self.words[first..])
    }

    #[inline]
    pub fn vertex(&self, geometry: Geometry, index: u16) -> &[u32] {
        let stride = usize::from(geometry.stride);
        &self.words[geometry.first_word as usize + usize::from(index) * stride..][..stride]
    }

    #[inline]
    pub fn position(&self, geometry: Geometry, index: u16) -> Vec4 {
        Vec4::from_slice(bytemuck::cast_slice(self.vertex(geometry, index)))
    }

    /// Where the first and the opposite corner of a rectangle are on the target.
    #[inline]
    pub fn diagonal(&self, item: &Item) -> [Vec2; 2] {
        [0, 2].map(|corner| self.view(item).screen.pixel(self.position(item.geometry, corner)))
    }

    pub fn clear_of(&self, item: &Item) -> Option<Clear> {
        let Paint::Clear(number) = item.key.paint else { return None };
        Some(self.clears[usize::from(number)])
    }

    /// The pixels whose colours after an item do not depend on their colours before it.
    #[inline]
    pub fn hidden_by(&self, item: &Item) -> Area {
        if item.traits.contains(Traits::HIDES | Traits::LEVEL) {
            let is_whole = (0..4).all(|corner| is_in_depth(self.position(item.geometry, corner)));
            if is_whole {
                let [a, b] = self.diagonal(item);
                let interior =
                    self.view(item).screen.interior((a.min(b), a.max(b))).within(item.bounds);
                return match item.key.gate {
                    Gate::Open => interior,
                    Gate::Shape(number) => inside(&self.shapes[usize::from(number)], interior),
                    Gate::Level(_) => Area::NONE,
                };
            }
        } else if item.traits.contains(Traits::HIDES) && self.clear_of(item).is_some() {
            return item.bounds;
        }
        Area::NONE
    }
}
