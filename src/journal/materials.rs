//! The distinct materials of the recorded draws, each stored once.

use std::{
    hash::{Hash, Hasher},
    ops::Range,
    rc::Rc,
};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use crate::driver::{Binding, Filters, Material, Program, Raster};

const MOST_MATERIALS: usize = 1024;
const MOST_UNIFORM_WORDS: usize = 1 << 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MaterialId(pub(super) u16);

struct Entry {
    program: Rc<Program>,
    raster: Raster,
    bindings: Range<usize>,
    block: Range<usize>,
}

#[derive(Default)]
pub(super) struct Materials {
    entries: Vec<Entry>,
    bindings: Vec<Binding>,
    blocks: Vec<u32>,
    by_digest: FxHashMap<u64, MaterialId>,
}

impl Materials {
    /// With `merge`, finds an equal material if there is one. Also says whether it is new.
    pub fn intern(&mut self, material: Material<'_>, merge: bool) -> (MaterialId, bool) {
        let digest = digest(&material);
        if let Some(&id) = self.by_digest.get(&digest).filter(|_| merge) {
            let known = self.get(id);
            if Rc::ptr_eq(known.program, material.program)
                && (known.raster, known.bindings) == (material.raster, material.bindings)
                && known.block.iter().eq(material.block)
            {
                return (id, false);
            }
        }
        let id = MaterialId(self.entries.len() as u16);
        self.entries.push(Entry {
            program: material.program.clone(),
            raster: material.raster,
            bindings: append(&mut self.bindings, material.bindings),
            block: append(&mut self.blocks, material.block),
        });
        self.by_digest.insert(digest, id);
        (id, true)
    }

    /// A material of one layer, with another texture in it.
    pub fn rebound(&mut self, id: MaterialId, binding: Binding) -> MaterialId {
        let Material { program, raster, block, .. } = self.get(id);
        let (program, block) = (program.clone(), &SmallVec::<[u32; 256]>::from_slice(block));
        let (program, bindings) = (&program, &[binding]);
        self.intern(Material { program, raster, bindings, block, filters: Filters::AsAsked }, true)
            .0
    }

    pub fn get(&self, id: MaterialId) -> Material<'_> {
        let entry = &self.entries[usize::from(id.0)];
        Material {
            program: &entry.program,
            raster: entry.raster,
            bindings: &self.bindings[entry.bindings.clone()],
            block: &self.blocks[entry.block.clone()],
            filters: Filters::AsAsked,
        }
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.entries.len() >= MOST_MATERIALS || self.blocks.len() >= MOST_UNIFORM_WORDS
    }

    pub fn clear(&mut self) {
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
