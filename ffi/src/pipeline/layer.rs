//! The layers of a pipeline. Reading one that does not exist gives the defaults.

use mullion::{Color, Filter, Layer, TextureType, Wrap, glam::Mat4};

use super::Pipeline;
use crate::{
    abi::{Chars, Obj, Ref, Result, Unowned, UserData, count, value::Bool},
    enums::{CoglPipelineFilter, CoglPipelineWrapMode, CoglTextureType},
    texture::Texture,
};

callback!(
    fn CoglPipelineLayerCallback(
        pipeline: Unowned<Pipeline>,
        layer_index: i32,
        user_data: UserData,
    ) -> Bool;
);

impl Pipeline {
    fn read_layer<T: Default>(&self, index: i32, read: impl FnOnce(&Layer) -> T) -> T {
        self.core.borrow().layer(index.cast_unsigned()).map(read).unwrap_or_default()
    }

    pub fn texture(&self, index: u32) -> Option<Ref<Texture>> {
        let extras = self.extras.borrow();
        extras.textures.iter().find(|(own, _)| *own == index).map(|(_, texture)| texture.clone())
    }

    fn keep_texture(&self, index: u32, texture: Option<&Obj<Texture>>) {
        self.edit_extras(|extras| {
            let position = extras.textures.iter().position(|(own, _)| *own == index);
            let old = position.map(|position| extras.textures.swap_remove(position));
            extras.has_unfilled_textures |= texture.is_some_and(|it| !it.is_filled());
            extras.textures.extend(texture.map(|texture| (index, texture.to_ref())));
            old
        });
    }

    #[cold]
    pub fn fill_textures(&self) -> Result<()> {
        let textures = self.extras.borrow().textures.clone();
        textures.iter().try_for_each(|(_, texture)| texture.core().map(drop))?;
        self.edit_extras(|extras| extras.has_unfilled_textures = false);
        Ok(())
    }
}

macro_rules! wrap_modes {
    ($($axis:literal: $set:ident $get:ident),*) => {
        entry!($(
            fn $set(pipeline: &Obj<Pipeline>, layer_index: i32, mode: CoglPipelineWrapMode) {
                let mut wrap: [Wrap; 3] = pipeline.read_layer(layer_index, Layer::wrap);
                wrap[$axis] = mode.get()?;
                pipeline.edit().set_layer_wrap_per_axis(count(layer_index)?, wrap);
            }

            fn $get(pipeline: &Obj<Pipeline>, layer_index: i32) -> CoglPipelineWrapMode {
                pipeline.read_layer(layer_index, Layer::wrap)[$axis].into()
            }
        )*);
    };
}

wrap_modes! {
    0: cogl_pipeline_set_layer_wrap_mode_s cogl_pipeline_get_layer_wrap_mode_s,
    1: cogl_pipeline_set_layer_wrap_mode_t cogl_pipeline_get_layer_wrap_mode_t,
    2: cogl_pipeline_set_layer_wrap_mode_p cogl_pipeline_get_layer_wrap_mode_p
}

entry!(
    /// With no texture, the layer keeps its type.
    fn cogl_pipeline_set_layer_texture(
        pipeline: &Obj<Pipeline>,
        layer_index: i32,
        texture: Option<&Obj<Texture>>,
    ) {
        let index = count(layer_index)?;
        match texture {
            Some(texture) => {
                texture.take_over_contents()?;
                let core = texture.settings_or_stand_in()?;
                pipeline.edit().set_layer_texture(index, core);
            }
            None => {
                let kind = |layer: &Layer| layer.texture().map(mullion::Texture::texture_type);
                let kind: TextureType = pipeline.read_layer(layer_index, kind).unwrap_or_default();
                pipeline.edit().set_layer_null_texture(index, kind);
            }
        }
        pipeline.keep_texture(index, texture);
    }

    fn cogl_pipeline_set_layer_null_texture(
        pipeline: &Obj<Pipeline>,
        layer_index: i32,
        texture_type: CoglTextureType,
    ) {
        let index = count(layer_index)?;
        pipeline.edit().set_layer_null_texture(index, texture_type.get()?);
        pipeline.keep_texture(index, None);
    }

    fn cogl_pipeline_get_layer_texture(
        pipeline: &Obj<Pipeline>,
        layer_index: i32,
    ) -> Option<Unowned<Texture>> {
        pipeline.texture(layer_index.cast_unsigned()).map(|texture| texture.unowned())
    }

    fn cogl_pipeline_remove_layer(pipeline: &Obj<Pipeline>, layer_index: i32) {
        let index = layer_index.cast_unsigned();
        pipeline.edit().remove_layer(index);
        pipeline.keep_texture(index, None);
        pipeline.edit_extras(|extras| {
            extras.snippets.extract_if(.., |(layer, _)| *layer == Some(index)).collect::<Vec<_>>()
        });
    }

    fn cogl_pipeline_get_n_layers(pipeline: &Obj<Pipeline>) -> i32 {
        pipeline.core.borrow().layers().len() as i32
    }

    fn cogl_pipeline_foreach_layer(
        pipeline: &Obj<Pipeline>,
        callback: CoglPipelineLayerCallback,
        user_data: UserData,
    ) {
        let (pipeline, before) = (pipeline.to_ref(), pipeline.core.borrow().layers().to_vec());
        for layer in before {
            if callback.call(pipeline.unowned(), layer.index() as i32, user_data).0 == 0 {
                break;
            }
        }
    }

    #[throws(BlendString)]
    fn cogl_pipeline_set_layer_combine(
        pipeline: &Obj<Pipeline>,
        layer_index: i32,
        blend_string: Chars<'_>,
    ) -> bool {
        pipeline
            .edit()
            .set_layer_combine(count(layer_index)?, super::strings::combine(&blend_string)?);
        true
    }

    fn cogl_pipeline_set_layer_combine_constant(
        pipeline: &Obj<Pipeline>,
        layer_index: i32,
        constant: Color,
    ) {
        pipeline.edit().set_layer_combine_constant(count(layer_index)?, constant);
    }

    fn cogl_pipeline_set_layer_matrix(pipeline: &Obj<Pipeline>, layer_index: i32, matrix: Mat4) {
        pipeline.edit().set_layer_matrix(count(layer_index)?, matrix);
    }

    fn cogl_pipeline_set_layer_filters(
        pipeline: &Obj<Pipeline>,
        layer_index: i32,
        min_filter: CoglPipelineFilter,
        mag_filter: CoglPipelineFilter,
    ) {
        let filters: (Filter, Filter) = (min_filter.get()?, mag_filter.get()?);
        pipeline.edit().set_layer_filters(count(layer_index)?, filters.0, filters.1);
    }

    fn cogl_pipeline_get_layer_min_filter(
        pipeline: &Obj<Pipeline>,
        layer_index: i32,
    ) -> CoglPipelineFilter {
        pipeline.read_layer(layer_index, Layer::filters).0.into()
    }

    fn cogl_pipeline_get_layer_mag_filter(
        pipeline: &Obj<Pipeline>,
        layer_index: i32,
    ) -> CoglPipelineFilter {
        pipeline.read_layer(layer_index, Layer::filters).1.into()
    }

    #[throws(System)]
    fn cogl_pipeline_set_layer_point_sprite_coords_enabled(
        pipeline: &Obj<Pipeline>,
        layer_index: i32,
        enable: bool,
    ) -> bool {
        pipeline.edit().set_layer_point_sprite(count(layer_index)?, enable);
        true
    }

    fn cogl_pipeline_get_layer_point_sprite_coords_enabled(
        pipeline: &Obj<Pipeline>,
        layer_index: i32,
    ) -> bool {
        pipeline.read_layer(layer_index, Layer::is_point_sprite)
    }

    fn cogl_pipeline_set_layer_wrap_mode(
        pipeline: &Obj<Pipeline>,
        layer_index: i32,
        mode: CoglPipelineWrapMode,
    ) {
        pipeline.edit().set_layer_wrap(count(layer_index)?, mode.get()?);
    }
);
