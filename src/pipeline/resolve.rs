//! Brings a pipeline down to a material: a program, textures, uniforms and fixed-function state.

use std::{
    cell::{Ref, RefCell},
    rc::Rc,
};

use glam::{Mat4, Vec3};
use smallvec::SmallVec;

use super::{
    Layer, Pipeline, Uniform,
    programs::{Linked, Place},
};
use crate::{
    BlendFactor, Context, Error, Feature, Rect, Result, TextureType, Wrap,
    context::WeakContext,
    driver::{Binding, Material, Program, Sampler, Target, UniformType},
    journal::MaterialId,
    texture::Tile,
};

/// What a pipeline is about to draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    /// Rectangles whose texture coordinates are within 0 to 1, except on the layers in this mask.
    Rectangles {
        overflowing: u32,
    },
    Primitive,
    Path,
}

/// Where it is about to draw.
#[derive(Clone, Copy)]
pub(crate) struct Destination<'a> {
    pub context: &'a Context,
    pub target: &'a Rc<Target>,
    pub modelview: Mat4,
    pub projection: Mat4,
}

/// For each layer, where a rectangle's texture coordinates from 0 to 1 go.
type Windows = SmallVec<[Rect; 2]>;

/// A material being put together.
pub(crate) struct Resolved<'a> {
    linked: &'a Linked,
    raster: crate::driver::Raster,
    bindings: SmallVec<[Binding; 4]>,
    block: &'a mut [u32],
    windows: Windows,
    /// Whether it holds for this draw alone.
    fleeting: bool,
}

impl Resolved<'_> {
    pub fn material(&self) -> Material<'_> {
        let opaque = |binding: &Binding| !binding.storage.components.has_alpha();
        Material {
            program: &self.linked.program,
            raster: self.raster,
            bindings: &self.bindings,
            block: self.block,
            keeps_opacity: self.linked.keeps_opacity && self.bindings.iter().all(opaque),
        }
    }
}

/// A material in the journal.
#[derive(Debug)]
pub(crate) struct Recorded {
    pub material: MaterialId,
    pub windows: Windows,
    context: WeakContext,
    epoch: u64,
    usage: Usage,
    fleeting: bool,
}

/// What a pipeline's state last came down to, so that drawing with it again costs a comparison.
#[derive(Debug, Default)]
pub(super) struct Memo(RefCell<Option<Recorded>>);

impl Memo {
    pub fn forget(&mut self) {
        *self.0.get_mut() = None;
    }
}

impl Clone for Memo {
    /// State is cloned only to be changed.
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Pipeline {
    pub(crate) fn allows_cpu_transform(&self) -> bool {
        self.state.shape.allows_cpu_transform()
    }

    /// The material of the last call of [`Pipeline::record`], if it still holds.
    #[inline]
    pub(crate) fn recorded(
        &self,
        context: &Context,
        epoch: u64,
        usage: Usage,
    ) -> Option<Ref<'_, Recorded>> {
        let holds = |memo: &&Recorded| {
            (memo.epoch, memo.usage) == (epoch, usage) && !memo.fleeting && memo.context.is(context)
        };
        Ref::filter_map(self.state.memo.0.borrow(), |memo| memo.as_ref().filter(holds)).ok()
    }

    /// Puts the pipeline's material in the journal, which is recording for the destination.
    pub(crate) fn record(&self, to: Destination<'_>, usage: Usage) -> Result<Ref<'_, Recorded>> {
        self.resolve(to, usage, true, |resolved| {
            let transformed = resolved.linked.allows_cpu_transform;
            let mut journal = to.context.journal();
            *self.state.memo.0.borrow_mut() = Some(Recorded {
                material: journal.intern(resolved.material(), transformed),
                epoch: journal.epoch(),
                context: to.context.downgrade(),
                fleeting: resolved.fleeting || !transformed,
                windows: resolved.windows.clone(),
                usage,
            });
            Ok(())
        })?;
        let memo = Ref::filter_map(self.state.memo.0.borrow(), Option::as_ref);
        memo.map_err(|_| Error::invalid("the pipeline changed while it was drawn with"))
    }

    /// Lends the material to `use_it`. `for_journal` says that the vertices will be transformed
    /// beforehand, if the shaders allow.
    pub(crate) fn resolve(
        &self,
        to: Destination<'_>,
        usage: Usage,
        for_journal: bool,
        use_it: impl FnOnce(&Resolved<'_>) -> Result<()>,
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
                    texture.make_room_for_mipmaps();
                }
                texture.prepare(
                    to.context,
                    layer.reaches_out(usage, position) || linked.has_snippets,
                )?;
            }
        }

        let mut block = SmallVec::<[u32; 256]>::new();
        block.resize(linked.program.block_words, 0);
        let mut resolved = Resolved {
            raster: state.raster,
            bindings: SmallVec::new(),
            block: &mut block,
            windows: Windows::new(),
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

        let (modelview, projection) = match for_journal && linked.allows_cpu_transform {
            true => (Mat4::IDENTITY, Mat4::IDENTITY),
            false => (to.modelview, to.projection),
        };
        let flip = |mirrored| if mirrored { -1.0 } else { 1.0 };
        for (places, matrix) in
            linked.matrices.iter().zip([modelview, projection, projection * modelview])
        {
            places.iter().for_each(|place| resolved.put(place, matrix.as_ref()));
        }
        resolved.put(&linked.flip, &[flip(to.target.is_mirrored_by_shaders())]);
        resolved.put(&linked.point_flip, &[flip(to.target.is_mirrored())]);
        resolved.put(&linked.point_size, &[state.point_size]);
        resolved.put(&linked.alpha_reference, &[state.alpha_reference]);
        use_it(&resolved)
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
            Usage::Primitive => (!self.is_point_sprite(), true),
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
        to: Destination<'_>,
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
        let mut matrix = layer.matrix();
        if matches!(usage, Usage::Rectangles { .. }) && matrix == Mat4::IDENTITY {
            // Mapped in the vertices, the textures of one atlas share a material.
            self.windows.push(window);
        } else {
            let size = Vec3::new(window.x2 - window.x1, window.y2 - window.y1, 1.0);
            let (own, scale) = match texture_type {
                TextureType::Rectangle => (Rect::new(0.0, 0.0, size.x, size.y), Vec3::ONE),
                _ => (Rect::UNIT, size),
            };
            let origin = Mat4::from_translation(Vec3::new(window.x1, window.y1, 0.0));
            matrix = origin * Mat4::from_scale(scale) * matrix;
            self.windows.push(own);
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
    fn bind(&mut self, to: Destination<'_>, tile: &Tile, sampler: Sampler) -> Result<Binding> {
        let (context, mut storage) = (to.context, tile.storage.clone());
        // ES 2.0 keeps one sampling state for each texture, and cannot sample what it draws to.
        let conflicts =
            |other: &Binding| other.storage.name == storage.name && other.sampler != sampler;
        if storage.depth.is_none() && self.bindings.iter().any(conflicts)
            || to.target.draws_to(&storage)
        {
            if storage.depth.is_some() {
                return Err(Error::invalid("a 3D texture cannot be sampled while it is drawn to"));
            }
            storage = context.settled(&storage, |session| session.duplicate(&storage, 0))?;
            self.fleeting = true;
        }
        if storage.needs_refresh(sampler.min.uses_mipmaps()) {
            context.settled(&storage, |session| {
                session.refresh(&storage, sampler.min.uses_mipmaps())
            })?;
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
