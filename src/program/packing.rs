//! Fits the coordinates of many layers into few attributes and varyings.
//!
//! A layer takes one of each, of four components. Where the driver has too few, neighbours that
//! need only `s` and `t` go in pairs.

use std::ops::Range;

use super::shape::{LayerShape, PointSize, Shape};
use crate::{
    driver::caps::Caps,
    error::{Result, at_most},
    state::TextureType,
};

/// For each attribute or varying, the positions of the one or two layers in it.
pub(crate) type Groups = Vec<Range<usize>>;

#[derive(PartialEq)]
pub(crate) struct Packing {
    pub attributes: Groups,
    pub varyings: Groups,
}

impl Packing {
    /// The loosest packing that fits, or with `tight` the one that leaves snippets the most room.
    pub fn of(shape: &Shape, caps: &Caps, tight: bool) -> Result<Self> {
        let is_2d = |layer: &LayerShape| layer.texture_type != TextureType::ThreeD;
        let attributes = 2
            + usize::from(shape.point_size == PointSize::PerVertex)
            + usize::from(shape.all_snippets().any(|snippet| snippet.mentions("cogl_normal_in")));
        let fit = |total: u32, taken: usize, can_share: &dyn Fn(&LayerShape) -> bool| {
            let (room, count) = ((total as usize).saturating_sub(taken), shape.layers.len());
            let groups = pairs(&shape.layers, &|layer| (tight || count > room) && can_share(layer));
            let fitting = groups.iter().take(room).map(Range::len).sum::<usize>();
            at_most("the number of layers", count, fitting).map(|()| groups)
        };
        at_most("the number of layers", shape.layers.len(), caps.limits.layers)?;
        Ok(Self {
            attributes: fit(caps.limits.vertex_attributes, attributes, &is_2d)?,
            varyings: fit(caps.varyings, 1, &|layer| is_2d(layer) && !is_read(shape, layer))?,
        })
    }

    pub fn shares_varyings(&self) -> bool {
        self.varyings.iter().any(|group| group.len() > 1)
    }
}

fn pairs(layers: &[LayerShape], can_share: &dyn Fn(&LayerShape) -> bool) -> Groups {
    let mut groups = Groups::new();
    for (position, layer) in layers.iter().enumerate() {
        match groups.last_mut() {
            Some(last) if last.len() == 1 && can_share(&layers[last.start]) && can_share(layer) => {
                last.end += 1;
            }
            _ => groups.push(position..position + 1),
        }
    }
    groups
}

/// Whether a fragment snippet may look at all four of a layer's coordinates.
fn is_read(shape: &Shape, layer: &LayerShape) -> bool {
    let own = format!("cogl_tex_coord{}_in", layer.index);
    let mut snippets = shape.all_snippets().filter(|it| !it.hook().is_in_vertex_shader());
    snippets.any(|snippet| {
        let is_given_them = layer.snippets.contains(snippet) && snippet.mentions("cogl_tex_coord");
        is_given_them || snippet.mentions(&own) || snippet.mentions("cogl_tex_coord_in")
    })
}
