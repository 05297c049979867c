//! The part of a pipeline that its shaders are generated from, and so the key of its program.

use std::{
    cell::Cell,
    hash::{BuildHasher, Hash, Hasher},
    rc::Rc,
};

use rustc_hash::FxBuildHasher;

use super::{Combine, Hook, Snippet};
use crate::{
    journal::Traits,
    state::{Compare, TextureType},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PointSize {
    Unset,
    Uniform,
    PerVertex,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct LayerShape {
    pub index: u32,
    pub texture_type: TextureType,
    pub combine: Combine,
    pub point_sprite: bool,
    pub snippets: Vec<Snippet>,
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub layers: Vec<LayerShape>,
    pub snippets: Vec<Snippet>,
    pub alpha_test: Compare,
    pub point_size: PointSize,
    /// Whether there is an opacity.
    pub fades: bool,
    /// Kept so that finding the program does not read all the snippets again.
    digest: Cell<Option<u64>>,
}

impl Default for Shape {
    fn default() -> Self {
        let (layers, snippets, fades, digest) = Default::default();
        Self {
            layers,
            snippets,
            alpha_test: Compare::Always,
            point_size: PointSize::Unset,
            fades,
            digest,
        }
    }
}

impl Shape {
    pub fn edit(shared: &mut Rc<Self>) -> &mut Self {
        let shape = Rc::make_mut(shared);
        shape.digest.set(None);
        shape
    }

    fn content(&self) -> impl Hash + Eq {
        (&self.layers, &self.snippets, self.alpha_test, self.point_size, self.fades)
    }

    pub fn all_snippets(&self) -> impl Iterator<Item = &Snippet> {
        self.snippets.iter().chain(self.layers.iter().flat_map(|layer| &layer.snippets))
    }

    /// Whether the shaders give the same result for vertices that are transformed beforehand.
    pub fn allows_cpu_transform(&self) -> bool {
        !self.all_snippets().any(|snippet| {
            snippet.hook().is_in_vertex_shader()
                || snippet.mentions("cogl_modelview")
                || snippet.mentions("cogl_projection")
        })
    }

    pub fn has_desktop_rules(&self) -> bool {
        self.all_snippets().any(Snippet::has_desktop_rules)
    }

    /// Those that the shaders allow, if the rest of the pipeline and the vertices do too.
    pub fn traits(&self) -> Traits {
        let mentions = |word| self.all_snippets().any(|snippet| snippet.mentions(word));
        let is_generated = self.all_snippets().next().is_none() && !self.fades;
        // A macro could put any word together.
        let may_mention = |word| mentions(word) || mentions("#") || mentions("\\");
        let is_plain =
            |layer: &LayerShape| layer.texture_type == TextureType::TwoD && !layer.point_sprite;
        let plain_lookups = self.allows_cpu_transform()
            && self.layers.iter().all(is_plain)
            && !self.all_snippets().any(|snippet| snippet.hook() == Hook::TextureLookup)
            && !["sampler", "texture", "tex_coord", "mullion_"].into_iter().any(may_mention);
        let modulates = self.layers.iter().all(|layer| layer.combine == Combine::MODULATE);
        let traits = [
            (Traits::TRANSFORMED, self.allows_cpu_transform()),
            (Traits::OPAQUE, is_generated && modulates),
            (Traits::HIDES, self.alpha_test == Compare::Always && !may_mention("discard")),
            (Traits::FLAT, is_generated && self.layers.is_empty()),
            (Traits::PLAIN_LOOKUPS, plain_lookups),
            (Traits::KNOWS_PLACE, may_mention("gl_FragCoord")),
        ];
        traits.into_iter().filter(|(_, holds)| *holds).map(|(it, _)| it).collect()
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        self.content() == other.content()
    }
}

impl Eq for Shape {}

impl Hash for Shape {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let digest = self.digest.get().unwrap_or_else(|| FxBuildHasher.hash_one(self.content()));
        self.digest.set(Some(digest));
        hasher.write_u64(digest);
    }
}
