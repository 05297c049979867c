//! The program's names for objects.

use std::{cell::RefCell, rc::Rc};

use rustc_hash::FxHashMap;

use crate::gles2::{
    Buffer, Checked, Framebuffer, Program, Query, Renderbuffer, Shader, Texture, UniformLocation,
    VertexArray, refusal,
};

pub(super) struct Names<T> {
    objects: FxHashMap<u32, T>,
    /// Those that were deleted while in use, and keep their names until that ends.
    dying: Vec<u32>,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { objects: FxHashMap::default(), dying: Vec::new() }
    }
}

impl<T> Names<T> {
    pub fn add(&mut self, name: u32, object: T) {
        self.objects.insert(name, object);
    }

    pub fn find(&self, name: u32) -> Option<&T> {
        self.objects.get(&name)
    }

    pub fn get(&self, name: u32) -> Checked<&T> {
        self.find(name).ok_or_else(|| refusal!(InvalidValue, "no such object is named {name}"))
    }

    /// 0 is no object.
    pub fn optional(&self, name: u32) -> Checked<Option<&T>> {
        let missing = || refusal!(InvalidOperation, "no such object is named {name}");
        (name != 0).then(|| self.find(name).ok_or_else(missing)).transpose()
    }

    /// In ES 2.0, to bind a name that is free makes an object.
    pub fn bind(&mut self, name: u32, make: impl FnOnce() -> T) -> Option<&T> {
        (name != 0).then(|| &*self.objects.entry(name).or_insert_with(make))
    }

    /// Gives 0 for an object that has lost its name.
    pub fn name_of(&self, is_wanted: impl Fn(&T) -> bool) -> u32 {
        self.objects.iter().find(|(_, object)| is_wanted(object)).map_or(0, |(name, _)| *name)
    }

    pub fn delete(&mut self, name: u32, delete: impl Fn(&T), lives_on: impl Fn(&T) -> bool) {
        if let Some(object) = self.objects.get(&name).filter(|_| !self.dying.contains(&name)) {
            delete(object);
            self.dying.push(name);
        }
        for name in self
            .dying
            .extract_if(.., |name| !self.objects.get(name).is_some_and(&lives_on))
            .collect::<Vec<_>>()
        {
            self.objects.remove(&name);
        }
    }
}

/// A program, and the locations of uniforms that have been asked for since it last linked.
pub(super) struct Located {
    pub program: Program,
    pub locations: RefCell<FxHashMap<i32, UniformLocation>>,
}

impl Located {
    #[inline]
    pub fn with_location<T>(
        &self,
        number: i32,
        work: impl FnOnce(&UniformLocation) -> T,
    ) -> Checked<T> {
        let unknown =
            || refusal!(InvalidOperation, "the program has not given the location {number}");
        self.locations.borrow().get(&number).map(work).ok_or_else(unknown)
    }
}

/// What the members of a share group have in common.
#[derive(Default)]
pub(super) struct Shared {
    pub buffers: Names<Buffer>,
    pub programs: Names<Rc<Located>>,
    pub renderbuffers: Names<Renderbuffer>,
    pub shaders: Names<Shader>,
    pub textures: Names<Texture>,
}

/// What each context has to itself.
#[derive(Default)]
pub(super) struct Own {
    pub framebuffers: Names<Framebuffer>,
    pub queries: Names<Query>,
    pub vertex_arrays: Names<VertexArray>,
    pub in_use: Option<Rc<Located>>,
}
