//! `CoglMaterial`, the old name of `CoglPipeline`, and its list of layers.

use std::{ffi::c_void, ptr};

use mullion::{Color, DepthState, glam::Mat4};

use super::enums::{
    CoglMaterialAlphaFunc, CoglMaterialFilter, CoglMaterialLayerType, CoglMaterialWrapMode,
};
use crate::{
    abi::{
        Any, Chars, CoglUserDataDestroyCallback, Obj, Out, Owned, Ref, Unowned, UserData,
        object::Unknown,
    },
    color::Rgba,
    enums::{CoglPipelineAlphaFunc, CoglPipelineFilter, CoglPipelineWrapMode},
    pipeline::{Pipeline, depth::*, layer::*, state::*, *},
    texture::Texture,
};

type Material = Obj<Pipeline>;

opaque!(GList = "struct _GList");

/// A layer as it was when the list was made.
pub struct Layer {
    core: mullion::Layer,
    texture: Option<Ref<Texture>>,
}

object!(Layer as CoglMaterialLayer);

unsafe extern "C" {
    fn g_list_prepend(list: *mut GList, data: *mut c_void) -> *mut GList;
    fn g_list_free(list: *mut GList);
}

/// What `cogl_material_get_layers` lends. It is kept as the material's user data.
struct Listed {
    list: *mut GList,
    layers: Vec<Ref<Layer>>,
}

static LISTED_KEY: u8 = 0;

unsafe extern "C" fn free_listed(listed: UserData) {
    // SAFETY: it is the box that `cogl_material_get_layers` made, and that has the only list.
    unsafe { g_list_free(Box::from_raw(listed.cast::<Listed>()).list) }
}

counted!(Pipeline: cogl_material_ref cogl_material_unref);

forward! {
    fn cogl_material_copy(source: &Material) -> Ref<Pipeline> = cogl_pipeline_copy;
    fn cogl_is_material(handle: Unknown) -> bool = cogl_is_pipeline;
    fn cogl_material_set_color(material: &Material, color: Rgba) = cogl_pipeline_set_color;
    fn cogl_material_set_color4ub(material: &Material, red: u8, green: u8, blue: u8, alpha: u8)
        = cogl_pipeline_set_color4ub;
    fn cogl_material_set_color4f(material: &Material, red: f32, green: f32, blue: f32, alpha: f32)
        = cogl_pipeline_set_color4f;
    fn cogl_material_get_color(material: &Material, color: Out<Color>) = cogl_pipeline_get_color;

    fn cogl_material_set_ambient(material: &Material, color: Rgba) = cogl_pipeline_set_ambient;
    fn cogl_material_get_ambient(material: &Material, color: Out<Rgba>) = cogl_pipeline_get_ambient;
    fn cogl_material_set_diffuse(material: &Material, color: Rgba) = cogl_pipeline_set_diffuse;
    fn cogl_material_get_diffuse(material: &Material, color: Out<Rgba>) = cogl_pipeline_get_diffuse;
    fn cogl_material_set_ambient_and_diffuse(material: &Material, color: Rgba)
        = cogl_pipeline_set_ambient_and_diffuse;
    fn cogl_material_set_specular(material: &Material, color: Rgba) = cogl_pipeline_set_specular;
    fn cogl_material_get_specular(material: &Material, color: Out<Rgba>)
        = cogl_pipeline_get_specular;
    fn cogl_material_set_emission(material: &Material, color: Rgba) = cogl_pipeline_set_emission;
    fn cogl_material_get_emission(material: &Material, color: Out<Rgba>)
        = cogl_pipeline_get_emission;
    fn cogl_material_set_shininess(material: &Material, shininess: f32)
        = cogl_pipeline_set_shininess;
    fn cogl_material_get_shininess(material: &Material) -> f32 = cogl_pipeline_get_shininess;

    #[throws(BlendString)]
    fn cogl_material_set_blend(material: &Material, blend_string: Chars<'_>) -> bool
        = cogl_pipeline_set_blend;
    fn cogl_material_set_blend_constant(material: &Material, constant: Color)
        = cogl_pipeline_set_blend_constant;
    fn cogl_material_set_point_size(material: &Material, size: f32) = cogl_pipeline_set_point_size;
    fn cogl_material_get_point_size(material: &Material) -> f32 = cogl_pipeline_get_point_size;
    #[throws(System)]
    fn cogl_material_set_depth_state(material: &Material, state: DepthState) -> bool
        = cogl_pipeline_set_depth_state;
    fn cogl_material_get_depth_state(material: &Material, state: Out<DepthState>)
        = cogl_pipeline_get_depth_state;
    fn cogl_material_set_user_program(material: &Material, program: Option<&Obj<Any>>)
        = cogl_pipeline_set_user_program;
    fn cogl_material_get_user_program(material: &Material) -> Option<Unowned<Any>>
        = cogl_pipeline_get_user_program;

    fn cogl_material_set_layer(material: &Material, index: i32, texture: Option<&Obj<Texture>>)
        = cogl_pipeline_set_layer_texture;
    fn cogl_material_remove_layer(material: &Material, index: i32) = cogl_pipeline_remove_layer;
    fn cogl_material_get_n_layers(material: &Material) -> i32 = cogl_pipeline_get_n_layers;
    fn cogl_material_foreach_layer(
        material: &Material, callback: CoglPipelineLayerCallback, user_data: UserData
    ) = cogl_pipeline_foreach_layer;
    #[throws(BlendString)]
    fn cogl_material_set_layer_combine(material: &Material, index: i32, blend_string: Chars<'_>) -> bool
        = cogl_pipeline_set_layer_combine;
    fn cogl_material_set_layer_combine_constant(material: &Material, index: i32, constant: Color)
        = cogl_pipeline_set_layer_combine_constant;
    fn cogl_material_set_layer_matrix(material: &Material, index: i32, matrix: Mat4)
        = cogl_pipeline_set_layer_matrix;
    #[throws(System)]
    fn cogl_material_set_layer_point_sprite_coords_enabled(
        material: &Material, index: i32, enable: bool
    ) -> bool = cogl_pipeline_set_layer_point_sprite_coords_enabled;
    fn cogl_material_get_layer_point_sprite_coords_enabled(material: &Material, index: i32) -> bool
        = cogl_pipeline_get_layer_point_sprite_coords_enabled;
}

macro_rules! wrap_modes {
    ($($axis:literal: $set:ident = $new_set:ident, $get:ident = $new_get:ident, $of_layer:ident;)*) => {
        entry!($(
            fn $set(material: &Material, index: i32, mode: CoglMaterialWrapMode) {
                $new_set(material, index, CoglPipelineWrapMode(mode.0))?;
            }

            fn $get(material: &Material, index: i32) -> CoglMaterialWrapMode {
                CoglMaterialWrapMode($new_get(material, index)?.0)
            }

            fn $of_layer(layer: &Obj<Layer>) -> CoglMaterialWrapMode {
                CoglMaterialWrapMode(CoglPipelineWrapMode::from(layer.core.wrap()[$axis]).0)
            }
        )*);
    };
}

wrap_modes! {
    0: cogl_material_set_layer_wrap_mode_s = cogl_pipeline_set_layer_wrap_mode_s,
       cogl_material_get_layer_wrap_mode_s = cogl_pipeline_get_layer_wrap_mode_s,
       cogl_material_layer_get_wrap_mode_s;
    1: cogl_material_set_layer_wrap_mode_t = cogl_pipeline_set_layer_wrap_mode_t,
       cogl_material_get_layer_wrap_mode_t = cogl_pipeline_get_layer_wrap_mode_t,
       cogl_material_layer_get_wrap_mode_t;
    2: cogl_material_set_layer_wrap_mode_p = cogl_pipeline_set_layer_wrap_mode_p,
       cogl_material_get_layer_wrap_mode_p = cogl_pipeline_get_layer_wrap_mode_p,
       cogl_material_layer_get_wrap_mode_p;
}

entry!(
    fn cogl_material_new() -> Ref<Pipeline> {
        Ref::new(Pipeline::default())
    }

    fn cogl_material_set_alpha_test_function(
        material: &Material,
        function: CoglMaterialAlphaFunc,
        reference: f32,
    ) {
        cogl_pipeline_set_alpha_test_function(
            material,
            CoglPipelineAlphaFunc(function.0),
            reference,
        )?;
    }

    fn cogl_material_set_layer_filters(
        material: &Material,
        index: i32,
        min: CoglMaterialFilter,
        mag: CoglMaterialFilter,
    ) {
        let [min, mag] = [min.0, mag.0].map(CoglPipelineFilter);
        cogl_pipeline_set_layer_filters(material, index, min, mag)?;
    }

    fn cogl_material_set_layer_wrap_mode(
        material: &Material,
        index: i32,
        mode: CoglMaterialWrapMode,
    ) {
        cogl_pipeline_set_layer_wrap_mode(material, index, CoglPipelineWrapMode(mode.0))?;
    }

    /// The list lasts until the material's layers have changed and it is asked for again.
    fn cogl_material_get_layers(material: &Material) -> *const GList {
        let now = material.core.borrow().layers().to_vec();
        let key = ptr::from_ref(&LISTED_KEY).addr();
        let mut user_data = material.user_data().borrow_mut();
        let position = user_data.iter().position(|(own, _)| *own == key);
        // SAFETY: only a `Listed` is kept under the key.
        let old = position.map(|at| unsafe { &*user_data[at].1.data.cast::<Listed>() });
        let visible =
            |layer: &mullion::Layer| (layer.texture().cloned(), layer.filters(), layer.wrap());
        if let Some(old) = old
            && old.layers.iter().map(|layer| visible(&layer.core)).eq(now.iter().map(visible))
        {
            return Ok(old.list.cast_const());
        }
        let wrap = |core: mullion::Layer| {
            Ref::new(Layer { texture: material.texture(core.index()), core })
        };
        let layers: Vec<_> = now.into_iter().map(wrap).collect();
        // SAFETY: each list is the one that GLib returned before.
        let list = layers.iter().rfold(ptr::null_mut(), |list, layer| unsafe {
            g_list_prepend(list, ptr::from_ref::<Obj<Layer>>(layer).cast_mut().cast())
        });
        let data = Box::into_raw(Box::new(Listed { list, layers })).cast();
        let stale = position.map(|at| user_data.remove(at));
        user_data
            .push((key, Owned { data, destroy: Some(CoglUserDataDestroyCallback(free_listed)) }));
        drop((user_data, stale));
        list.cast_const()
    }

    fn cogl_material_layer_get_type(_layer: &Obj<Layer>) -> CoglMaterialLayerType {
        CoglMaterialLayerType::TEXTURE
    }

    fn cogl_material_layer_get_texture(layer: &Obj<Layer>) -> Option<Unowned<Texture>> {
        layer.texture.as_deref().map(Obj::unowned)
    }

    fn cogl_material_layer_get_min_filter(layer: &Obj<Layer>) -> CoglMaterialFilter {
        CoglMaterialFilter(CoglPipelineFilter::from(layer.core.filters().0).0)
    }

    fn cogl_material_layer_get_mag_filter(layer: &Obj<Layer>) -> CoglMaterialFilter {
        CoglMaterialFilter(CoglPipelineFilter::from(layer.core.filters().1).0)
    }
);
