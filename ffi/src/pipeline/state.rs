//! The state of a whole pipeline: colour, lighting, tests, blending, points and culling.

use mullion::Color;

use super::Pipeline;
use crate::{
    abi::{Chars, Obj, Out, misuse},
    color::Rgba,
    enums::{CoglColorMask, CoglPipelineAlphaFunc, CoglPipelineCullFaceMode, CoglWinding},
};

macro_rules! lighting {
    ($($index:literal: $set:ident $get:ident),*) => {
        entry!($(
            fn $set(pipeline: &Obj<Pipeline>, color: Rgba) {
                pipeline.edit_extras(|extras| extras.lighting[$index] = color);
            }

            fn $get(pipeline: &Obj<Pipeline>, color: Out<Rgba>) {
                color.set(pipeline.extras.borrow().lighting[$index]);
            }
        )*);
    };
}

lighting! {
    0: cogl_pipeline_set_ambient cogl_pipeline_get_ambient,
    1: cogl_pipeline_set_diffuse cogl_pipeline_get_diffuse,
    2: cogl_pipeline_set_specular cogl_pipeline_get_specular,
    3: cogl_pipeline_set_emission cogl_pipeline_get_emission
}

entry!(
    fn cogl_pipeline_set_color(pipeline: &Obj<Pipeline>, color: Rgba) {
        pipeline.edit().set_color_bytes(color.0);
    }

    fn cogl_pipeline_set_color4ub(
        pipeline: &Obj<Pipeline>,
        red: u8,
        green: u8,
        blue: u8,
        alpha: u8,
    ) {
        cogl_pipeline_set_color(pipeline, Rgba([red, green, blue, alpha]))?;
    }

    fn cogl_pipeline_set_color4f(
        pipeline: &Obj<Pipeline>,
        red: f32,
        green: f32,
        blue: f32,
        alpha: f32,
    ) {
        cogl_pipeline_set_color(pipeline, Rgba::from_floats([red, green, blue, alpha]))?;
    }

    fn cogl_pipeline_get_color(pipeline: &Obj<Pipeline>, color: Out<Color>) {
        color.set(pipeline.core.borrow().color());
    }

    fn cogl_pipeline_set_ambient_and_diffuse(pipeline: &Obj<Pipeline>, color: Rgba) {
        cogl_pipeline_set_ambient(pipeline, color)?;
        cogl_pipeline_set_diffuse(pipeline, color)?;
    }

    fn cogl_pipeline_set_shininess(pipeline: &Obj<Pipeline>, shininess: f32) {
        if shininess < 0.0 {
            return Err(misuse(format!("shininess is 0 or more, not {shininess}")));
        }
        pipeline.edit_extras(|extras| extras.shininess = shininess);
    }

    fn cogl_pipeline_get_shininess(pipeline: &Obj<Pipeline>) -> f32 {
        pipeline.extras.borrow().shininess
    }

    fn cogl_pipeline_set_alpha_test_function(
        pipeline: &Obj<Pipeline>,
        alpha_func: CoglPipelineAlphaFunc,
        alpha_reference: f32,
    ) {
        pipeline.edit().set_alpha_test(alpha_func.get()?, alpha_reference);
    }

    fn cogl_pipeline_get_alpha_test_function(pipeline: &Obj<Pipeline>) -> CoglPipelineAlphaFunc {
        pipeline.core.borrow().alpha_test().0.into()
    }

    fn cogl_pipeline_get_alpha_test_reference(pipeline: &Obj<Pipeline>) -> f32 {
        pipeline.core.borrow().alpha_test().1
    }

    #[throws(BlendString)]
    fn cogl_pipeline_set_blend(pipeline: &Obj<Pipeline>, blend_string: Chars<'_>) -> bool {
        pipeline.edit().set_blend(super::strings::blend(&blend_string)?);
        true
    }

    fn cogl_pipeline_set_blend_constant(pipeline: &Obj<Pipeline>, constant: Color) {
        pipeline.edit().set_blend_constant(constant);
    }

    fn cogl_pipeline_set_point_size(pipeline: &Obj<Pipeline>, point_size: f32) {
        pipeline.edit().set_point_size(point_size);
    }

    fn cogl_pipeline_get_point_size(pipeline: &Obj<Pipeline>) -> f32 {
        pipeline.core.borrow().point_size()
    }

    #[throws(System)]
    fn cogl_pipeline_set_per_vertex_point_size(pipeline: &Obj<Pipeline>, enable: bool) -> bool {
        pipeline.edit().set_per_vertex_point_size(enable);
        true
    }

    fn cogl_pipeline_get_per_vertex_point_size(pipeline: &Obj<Pipeline>) -> bool {
        pipeline.core.borrow().per_vertex_point_size()
    }

    fn cogl_pipeline_set_color_mask(pipeline: &Obj<Pipeline>, color_mask: CoglColorMask) {
        pipeline.edit().set_color_mask(color_mask.into());
    }

    fn cogl_pipeline_get_color_mask(pipeline: &Obj<Pipeline>) -> CoglColorMask {
        pipeline.core.borrow().color_mask().into()
    }

    fn cogl_pipeline_set_cull_face_mode(pipeline: &Obj<Pipeline>, mode: CoglPipelineCullFaceMode) {
        pipeline.edit().set_cull_mode(mode.get()?);
    }

    fn cogl_pipeline_get_cull_face_mode(pipeline: &Obj<Pipeline>) -> CoglPipelineCullFaceMode {
        pipeline.core.borrow().cull_mode().into()
    }

    fn cogl_pipeline_set_front_face_winding(pipeline: &Obj<Pipeline>, winding: CoglWinding) {
        pipeline.edit().set_front_winding(winding.get()?);
    }

    fn cogl_pipeline_get_front_face_winding(pipeline: &Obj<Pipeline>) -> CoglWinding {
        pipeline.core.borrow().front_winding().into()
    }
);
