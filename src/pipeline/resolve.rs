//! Brings a pipeline down to a material: a program, textures, uniforms and fixed-function state.

use std::rc::Rc;

use glam::{Mat4, Vec2, Vec3};
use smallvec::SmallVec;

use super::{Layer, Pipeline, Uniform};
use crate::{
    atlas::Slot,
    context::Context,
    driver::{Binding, Filters, Material, Pass, Program, Raster, Sampler, Target, UniformType},
    error::{Error, Result},
    feature::Feature,
    journal::{Access, Traits, Window},
    math::Rect,
    program::{Linked, Place, PointSize},
    state::{Blend, BlendFactor, Filter, TextureType, Wrap},
    texture::{Company, Tile},
};

/// What a pipeline is about to draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    /// Rectangles whose texture coordinates are within 0 to 1, except on the layers in this mask.
    Rectangles {
        overflowing: u32,
    },
    /// It says whether automatic wrapping repeats.
    Primitive {
        repeats: bool,
    },
    Path,
}

/// Where it is about to draw.
pub(crate) struct Destination<'a> {
    pub context: &'a Context,
    pub target: &'a Rc<Target>,
    pub pass: &'a Pass,
    pub modelview: Mat4,
    pub projection: Mat4,
}

/// A material being put together.
pub(crate) struct Resolved<'a> {
    pub(super) linked: &'a Linked,
    pub(super) raster: Raster,
    bindings: SmallVec<[Binding; 4]>,
    pub(super) block: &'a mut [u32],
    pub(super) windows: SmallVec<[Window; 2]>,
    /// The places in atlases that it samples.
    pub(super) slots: SmallVec<[Rc<Slot>; 2]>,
    /// Those that its shaders and its textures allow.
    pub(super) traits: Traits,
    /// Whether it holds for this draw alone.
    pub(super) fleeting: bool,
}

impl Resolved<'_> {
    /// Whether the layer at this position takes the position in the model for its coordinates.
    pub fn is_positional(&self, layer: usize) -> bool {
        self.windows.get(layer).is_some_and(|window| window.is_positional)
    }

    pub fn material(&self) -> Material<'_> {
        Material {
            program: &self.linked.program,
            raster: self.raster,
            bindings: &self.bindings,
            block: self.block,
            filters: Filters::AsAsked,
        }
    }
}

impl Pipeline {
    pub(crate) fn allows_cpu_transform(&self) -> bool {
        self.state.shape.allows_cpu_transform()
    }

    pub(crate) fn has_one_point_size(&self) -> bool {
        self.state.shape.point_size == PointSize::Uniform
    }

    /// Lends the material to `use_it`. `for_journal` says that the vertices will be transformed
    /// beforehand, if the shaders allow.
    pub(crate) fn resolve(
        &self,
        to: &Destination<'_>,
        usage: Usage,
        for_journal: bool,
        use_it: impl FnOnce(&mut Resolved<'_>) -> Result<()>,
    ) -> Result<()> {
        let state = &*self.state;
        let linked = to.context.programs().get(to.context.gpu(), &state.shape)?;
        let blend = state.raster.blend;
        if [blend.rgb[1], blend.alpha[1]].contains(&BlendFactor::SrcAlphaSaturate) {
            return Err(Error::invalid("SrcAlphaSaturate can only be the factor of the source"));
        }
        // Preparing one texture may move another of the same atlas, so all come before any use.
        for (position, layer) in state.layers.iter().enumerate() {
            if let Some(texture) = layer.texture() {
                if layer.filters().0.uses_mipmaps() {
                    texture.make_room_for_mipmaps()?;
                }
                let company = match layer.filters() {
                    _ if layer.reaches_out(usage, position) || linked.has_snippets => Company::None,
                    // Which texel is the nearest may hang on the last bit of a coordinate, and a
                    // pixel that has samples may be shaded far outside a rectangle.
                    (Filter::Linear, Filter::Linear) if to.target.config().samples == 0 => {
                        Company::Any
                    }
                    _ => Company::IfAsked,
                };
                texture.prepare(to.context, company)?;
            }
        }

        let mut block = SmallVec::<[u32; 256]>::new();
        block.resize(linked.program.block_words, 0);
        let mut resolved = Resolved {
            raster: state.raster,
            bindings: SmallVec::new(),
            block: &mut block,
            windows: SmallVec::new(),
            slots: SmallVec::new(),
            traits: linked.traits,
            fleeting: false,
            linked: &linked,
        };
        for (position, (layer, shape)) in state.layers.iter().zip(&state.shape.layers).enumerate() {
            resolved.add_layer(to, usage, position, layer, shape.texture_type)?;
        }
        for (name, value) in &state.uniforms {
            resolved.set_uniform(name, value)?;
        }
        resolved.check_samplers(to.context)?;

        let (modelview, projection) =
            match for_journal && linked.traits.contains(Traits::TRANSFORMED) {
                true => (Mat4::IDENTITY, Mat4::IDENTITY),
                false => (to.modelview, to.projection),
            };
        let flip = |mirrored| if mirrored { -1.0 } else { 1.0 };
        for (places, matrix) in
            linked.matrices.iter().zip([modelview, projection, projection * modelview])
        {
            places.iter().for_each(|place| resolved.put(place, matrix.as_ref()));
        }
        resolved.put(&linked.flip, &[to.target.flip()]);
        resolved.put(&linked.point_flip, &[flip(to.target.is_mirrored())]);
        resolved.put(&linked.point_size, &[state.point_size]);
        resolved.put(&linked.alpha_reference, &[state.alpha_reference]);
        resolved.put(&linked.opacity, &[self.opacity()]);
        if ![Blend::OVER, Blend::ADD].contains(&blend) {
            to.target.note_alpha(false, false);
        }
        use_it(&mut resolved)
    }
}

impl Layer {
    /// Whether texels may be sampled that are not between a rectangle's own coordinates.
    fn reaches_out(&self, usage: Usage, position: usize) -> bool {
        let repeats = |wrap: &Wrap| matches!(wrap, Wrap::Repeat | Wrap::MirroredRepeat);
        !matches!(usage, Usage::Rectangles { overflowing } if overflowing >> position & 1 == 0)
            || self.matrix() != Mat4::IDENTITY
            || self.filters().0.uses_mipmaps()
            || self.wrap()[..2].iter().any(repeats)
    }

    fn sampler(
        &self,
        context: &Context,
        usage: Usage,
        position: usize,
        tile: &Tile,
    ) -> Result<Sampler> {
        let ((mut min, mag), can_repeat) = (self.filters(), tile.can_repeat());
        let (automatic_repeats, must_honour) = match usage {
            Usage::Rectangles { overflowing } => {
                (overflowing >> position & 1 == 1, self.matrix() != Mat4::IDENTITY)
            }
            Usage::Primitive { repeats } => (repeats && !self.is_point_sprite(), true),
            Usage::Path => (false, true),
        };
        let mut wrap = self.wrap();
        for (axis, wrap) in wrap.iter_mut().enumerate() {
            *wrap = match *wrap {
                Wrap::Automatic if automatic_repeats && can_repeat => Wrap::Repeat,
                asked @ (Wrap::Repeat | Wrap::MirroredRepeat) if can_repeat => asked,
                Wrap::Repeat | Wrap::MirroredRepeat if must_honour && axis < 2 => {
                    return Err(tile.why_no_repeat());
                }
                _ => Wrap::ClampToEdge,
            };
        }
        if min.uses_mipmaps() && !tile.can_have_mipmaps() {
            min = min.without_mipmaps();
        } else if min.uses_mipmaps() && !tile.has_power_of_two_sides() {
            Feature::TextureNpot
                .require(&context.gpu().caps, "mipmapping a texture of this size")?;
        }
        Ok(Sampler { min, mag, wrap })
    }
}

impl Resolved<'_> {
    fn put(&mut self, place: &Place, values: &[f32]) {
        let words = self.block[place.clone()].iter_mut();
        words.zip(values).for_each(|(word, value)| *word = value.to_bits());
    }

    fn add_layer(
        &mut self,
        to: &Destination<'_>,
        usage: Usage,
        position: usize,
        layer: &Layer,
        texture_type: TextureType,
    ) -> Result<()> {
        let (context, linked) = (to.context, self.linked);
        let (binding, window) = match layer.texture() {
            None => (
                Binding { storage: context.white(texture_type)?, sampler: Sampler::EXACT },
                Rect::UNIT,
            ),
            Some(texture) => {
                let tile = texture.only_tile()?;
                self.fleeting |= texture.changes_unseen();
                let sampler = layer.sampler(context, usage, position, &tile)?;
                if !tile.is_opaque(sampler.min.uses_mipmaps()) {
                    self.traits -= Traits::OPAQUE;
                }
                if texture.changes_unseen() || tile.storage.shared.get() {
                    self.traits |= Traits::WATCHED;
                }
                self.slots.extend(tile.slot.clone());
                (self.bind(to, &tile, sampler)?, tile.window())
            }
        };

        // The coordinates of a rectangle texture count texels; the shader divides them.
        let (width, height) = (binding.storage.size.0 as f32, binding.storage.size.1 as f32);
        let units = match texture_type {
            TextureType::Rectangle => Rect::new(0.0, 0.0, width, height),
            _ => Rect::UNIT,
        };
        let window = units.select(window);
        let (mut matrix, texels) = (layer.matrix(), Vec2::new(width, height));
        let is_positional = layer.is_positional;
        if matches!(usage, Usage::Rectangles { .. }) && matrix == Mat4::IDENTITY && !is_positional {
            // Mapped in the vertices, the textures of one atlas share a material.
            self.windows.push(Window { coords: window, texels, is_positional });
        } else {
            let size = Vec3::new(window.x2 - window.x1, window.y2 - window.y1, 1.0);
            let (own, scale) = match texture_type {
                TextureType::Rectangle => (Rect::new(0.0, 0.0, size.x, size.y), Vec3::ONE),
                _ => (Rect::UNIT, size),
            };
            let origin = Mat4::from_translation(Vec3::new(window.x1, window.y1, 0.0));
            matrix = origin * Mat4::from_scale(scale) * matrix;
            self.windows.push(Window { coords: own, texels, is_positional });
            if matrix != Mat4::IDENTITY || is_positional {
                self.traits -= Traits::PLAIN_LOOKUPS;
            }
        }

        let (places, matrices) = (&linked.layers[position], &linked.texture_matrices);
        self.put(
            &((matrices.start + 16 * position).min(matrices.end)..matrices.end),
            matrix.as_ref(),
        );
        self.block[places.sampler.clone()].fill(position as u32);
        self.put(&places.texel_size, &[width.recip(), height.recip()]);
        self.put(&places.constant, &<[f32; 4]>::from(layer.combine_constant()));
        self.bindings.push(binding);
        Ok(())
    }

    /// Gets a tile's texture ready for sampling, or a copy of it where GL could not do that.
    fn bind(&mut self, to: &Destination<'_>, tile: &Tile, sampler: Sampler) -> Result<Binding> {
        let (context, mut storage) = (to.context, tile.storage.clone());
        // ES 2.0 keeps one sampling state for each texture, and cannot sample what it draws to.
        // The memory of an EGL image has no room for mipmaps.
        let mipmapped = sampler.min.uses_mipmaps();
        let conflicts =
            |other: &Binding| other.storage.name == storage.name && other.sampler != sampler;
        if storage.depth.is_none() && self.bindings.iter().any(conflicts)
            || to.target.draws_to(&storage)
            || (mipmapped && storage.is_in_image())
        {
            if storage.depth.is_some() {
                return Err(Error::invalid("a 3D texture cannot be sampled while it is drawn to"));
            }
            storage = context
                .settled((&storage, Access::Read), |session| session.duplicate(&storage, 0))?;
            self.fleeting = true;
        }
        // Recorded draws to it leave their samples unresolved, and its mipmaps stale.
        let is_behind = |writer: &Target| mipmapped || writer.config().samples > 0;
        if storage.needs_refresh(mipmapped)
            || context.journal().writer_of(&storage).is_some_and(is_behind)
        {
            context
                .settled((&storage, Access::Any), |session| session.refresh(&storage, mipmapped))?;
        }
        Ok(Binding { storage, sampler })
    }

    fn set_uniform(&mut self, name: &str, value: &Uniform) -> Result<()> {
        let linked = self.linked;
        let program: &Program = &linked.program;
        let element = || {
            let (array, index) = name.strip_suffix(']')?.rsplit_once('[')?;
            Some((program.uniform(array)?, index.trim().parse().ok()?))
        };
        if let Some((slot, first)) = program.uniform(name).map(|slot| (slot, 0)).or_else(element) {
            return value.store(slot, first, self.block);
        }
        // A `sampler2DRect` is a struct of a sampler and the size of its texels.
        let member = |member: &str| {
            program.uniforms.iter().find(|slot| slot.name.strip_prefix(name) == Some(member))
        };
        if let (Some(image), Some(texel)) = (member(".image"), member(".texel")) {
            value.store(image, 0, self.block)?;
            if let Some(binding) = value.as_unit().and_then(|unit| self.bindings.get(unit as usize))
            {
                let (width, height) = binding.storage.size;
                self.put(&texel.words(), &[width, height].map(|side| (side as f32).recip()));
            }
        }
        Ok(())
    }

    /// A sampler on a unit with no layer would show whatever an earlier draw left there.
    fn check_samplers(&mut self, context: &Context) -> Result<()> {
        let linked = self.linked;
        let samplers =
            linked.program.uniforms.iter().filter(|slot| slot.element == UniformType::Sampler);
        let (layers, room) = (self.bindings.len(), context.limits().texture_units as usize);
        for slot in samplers {
            for unit in self.block[slot.words()].iter_mut().filter(|unit| **unit as usize >= layers)
            {
                if *unit != 0 && !(linked.has_desktop_rules && layers < room) {
                    let (name, unit) = (&slot.name, *unit as i32);
                    return Err(Error::Invalid(format!(
                        "the sampler `{name}` is set to {unit}, but there are {layers} layers"
                    )));
                }
                *unit = layers as u32;
                if self.bindings.len() == layers {
                    let storage = context.white(TextureType::TwoD)?;
                    self.bindings.push(Binding { storage, sampler: Sampler::EXACT });
                }
            }
        }
        Ok(())
    }
}
