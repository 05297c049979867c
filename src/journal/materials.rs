//! The distinct materials of the recorded draws, each stored once.

use std::{
    hash::{Hash, Hasher},
    ops::Range,
    rc::Rc,
};

use rustc_hash::{FxHashMap, FxHasher};

use crate::driver::{Binding, Material, Program, Raster};

const MOST_MATERIALS: usize = 1024;
const MOST_UNIFORM_WORDS: usize = 1 << 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MaterialId {
    index: u16,
    /// Whether its vertices are recorded in clip coordinates. If not, its shaders transform them.
    pub(super) transformed: bool,
}

struct Entry {
    program: Rc<Program>,
    raster: Raster,
    bindings: Range<usize>,
    block: Range<usize>,
    keeps_opacity: bool,
}

#[derive(Default)]
pub(super) struct Materials {
    entries: Vec<Entry>,
    bindings: Vec<Binding>,
    blocks: Vec<u32>,
    by_digest: FxHashMap<u64, MaterialId>,
    /// For each entry, its batches in order. The lists outlive the entries, to keep their memory.
    batches: Vec<Vec<u16>>,
}

impl Materials {
    /// With `merge`, finds an equal material if there is one.
    pub fn intern(&mut self, material: Material<'_>, transformed: bool, merge: bool) -> MaterialId {
        let digest = digest(&material);
        if let Some(&id) = self.by_digest.get(&digest).filter(|_| merge) {
            let known = self.get(id);
            if Rc::ptr_eq(known.program, material.program)
                && (known.raster, known.bindings, id.transformed)
                    == (material.raster, material.bindings, transformed)
                && known.block.iter().eq(material.block)
            {
                return id;
            }
        }
        let id = MaterialId { index: self.entries.len() as u16, transformed };
        self.entries.push(Entry {
            program: material.program.clone(),
            raster: material.raster,
            bindings: append(&mut self.bindings, material.bindings),
            block: append(&mut self.blocks, material.block),
            keeps_opacity: material.keeps_opacity,
        });
        self.by_digest.insert(digest, id);
        if self.batches.len() < self.entries.len() {
            self.batches.push(Vec::new());
        }
        id
    }

    pub fn get(&self, id: MaterialId) -> Material<'_> {
        let entry = &self.entries[usize::from(id.index)];
        Material {
            program: &entry.program,
            raster: entry.raster,
            bindings: &self.bindings[entry.bindings.clone()],
            block: &self.blocks[entry.block.clone()],
            keeps_opacity: entry.keeps_opacity,
        }
    }

    #[inline]
    pub fn batches(&mut self, id: MaterialId) -> &mut Vec<u16> {
        &mut self.batches[usize::from(id.index)]
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.entries.len() >= MOST_MATERIALS || self.blocks.len() >= MOST_UNIFORM_WORDS
    }

    pub fn clear(&mut self) {
        /// Lets each list keep an ordinary length, but not all of them the longest.
        const KEPT_BATCHES: usize = 256;
        for list in &mut self.batches[..self.entries.len()] {
            list.clear();
            list.shrink_to(KEPT_BATCHES);
        }
        self.entries.clear();
        self.bindings.clear();
        self.blocks.clear();
        self.by_digest.clear();
    }
}

fn append<T: Clone>(store: &mut Vec<T>, items: &[T]) -> Range<usize> {
    store.extend_from_slice(items);
    store.len() - items.len()..store.len()
}

fn digest(material: &Material<'_>) -> u64 {
    let (mut hasher, raster) = (FxHasher::default(), &material.raster);
    (Rc::as_ptr(material.program), material.block).hash(&mut hasher);
    (raster.blend, raster.cull, raster.color_mask, raster.depth.test).hash(&mut hasher);
    for binding in material.bindings {
        (Rc::as_ptr(&binding.storage), binding.sampler).hash(&mut hasher);
    }
    hasher.finish()
}
