//! The fixed stages, the error queue, extensions by name, and occlusion queries.

use mullion::gles2::{ErrorCode::*, *};

use crate::support::*;

#[test]
fn each_error_code_is_kept_once_until_it_is_read() {
    let gl = Gl::new();
    gl.line_width(0.0);
    gl.draw();
    gl.line_width(-1.0);
    let first = gl.take_error().unwrap();
    assert_eq!(
        first.to_string(),
        "line_width: INVALID_VALUE: the width is 0, but must be positive"
    );
    assert_eq!([gl.get_error(), gl.get_error()], [Some(InvalidOperation), None]);
    assert_eq!(gl.last_error().unwrap().reason(), "the width is -1, but must be positive");
}

#[test]
fn extensions_are_found_in_any_case() {
    let gl = Gl::new();
    let names = gl.get_supported_extensions();
    let has_all = names.len() == Extension::ALL.len();
    assert!(has_all || !is_complete(), "{names:?}");
    assert_eq!(names.len() == 2, is_bare());
    for name in names {
        assert_eq!(gl.get_extension(&name.to_uppercase()).map(Extension::name), Some(name));
    }
    assert_eq!([gl.get_extension("EXT_nonsense"), gl.get_extension("éé")], [None, None]);
    for &name in Parameter::ALL {
        gl.get_parameter(name);
        assert!(
            gl.take_error().is_none_or(|error| !has_all && error.code() == InvalidEnum),
            "{name}"
        );
    }
}

#[test]
fn settings_come_back_in_their_webgl_types() {
    use {Parameter as P, Value::*};
    let gl = Gl::new();
    assert_eq!(gl.get_parameter(P::Viewport), Ints(vec![0, 0, 8, 8]));
    assert_eq!(gl.get_parameter(P::ScissorBox), Ints(vec![0, 0, 8, 8]));
    gl.viewport(-1, 2, 3, 4);
    gl.depth_range(0.25, 0.5);
    gl.polygon_offset(2.0, 3.0);
    gl.sample_coverage(0.5, true);
    gl.line_width(1.5);
    gl.hint(HintTarget::GenerateMipmap, HintMode::Fastest);
    gl.blend_color(2.0, 0.5, -1.0, 1.0);
    gl.blend_equation_separate(BlendEquation::Add, BlendEquation::Subtract);
    gl.blend_func_separate(
        BlendFactor::One,
        BlendFactor::One,
        BlendFactor::Zero,
        BlendFactor::DstAlpha,
    );
    gl.stencil_op_separate(Face::Back, StencilOp::Invert, StencilOp::Keep, StencilOp::Keep);
    gl.stencil_mask_separate(Face::Back, 7);
    for (name, value) in [
        (P::Viewport, Ints(vec![-1, 2, 3, 4])),
        (P::DepthRange, Floats(vec![0.25, 0.5])),
        (P::PolygonOffsetUnits, Float(3.0)),
        (P::SampleCoverageInvert, Bool(true)),
        (P::LineWidth, Float(1.5)),
        (P::GenerateMipmapHint, Enum(HintMode::Fastest.into())),
        (P::BlendColor, Floats(vec![1.0, 0.5, 0.0, 1.0])),
        (P::BlendEquationAlpha, Enum(BlendEquation::Subtract.into())),
        (P::BlendDstAlpha, Enum(BlendFactor::DstAlpha.into())),
        (P::StencilBackFail, Enum(StencilOp::Invert.into())),
        (P::StencilBackWritemask, Unsigned(7)),
        (P::StencilWritemask, Unsigned(u32::MAX)),
        (P::ColorWritemask, Bools(vec![true; 4])),
    ] {
        assert_eq!(gl.get_parameter(name), value, "{name}");
    }
    for &capability in Capability::ALL {
        assert_eq!(gl.is_enabled(capability), capability == Capability::Dither);
        gl.enable(capability);
        assert!(gl.is_enabled(capability));
        gl.disable(capability);
        assert!(!gl.is_enabled(capability));
    }
}

#[test]
fn settings_that_webgl_forbids_are_refused() {
    use BlendFactor::*;
    let gl = Gl::new();
    gl.refuses(InvalidOperation, "at most far", || gl.depth_range(0.6, 0.5));
    gl.refuses(InvalidOperation, "constant", || {
        gl.blend_func(ConstantColor, OneMinusConstantAlpha)
    });
    gl.refuses(InvalidEnum, "SATURATE", || gl.blend_func(One, SrcAlphaSaturate));
    gl.refuses(InvalidValue, "positive", || gl.line_width(f32::NAN));
    gl.refuses(InvalidValue, "width", || gl.viewport(0, 0, u32::MAX, 1));
    gl.refuses(InvalidValue, "height", || gl.scissor(0, 0, 1, u32::MAX));
    gl.refuses(InvalidValue, "unknown bits", || gl.clear(BufferMask::from_bits_retain(1)));
    assert_eq!(Capability::try_from(0x0DE1).unwrap_err().code(), InvalidEnum);
}

#[test]
fn culling_depth_and_blending_shape_the_picture() {
    let gl = Gl::new();
    gl.flat(RED);
    gl.enable(Capability::CullFace);
    gl.front_face(Winding::Clockwise);
    assert_eq!(gl.drawn(), CLEAR);
    gl.cull_face(Face::Front);
    gl.enable(Capability::DepthTest);
    gl.depth_func(Comparison::Greater);
    assert_eq!(gl.drawn(), CLEAR);
    gl.clear_depth(0.0);
    gl.fill(WHITE);
    gl.enable(Capability::Blend);
    gl.blend_equation(BlendEquation::ReverseSubtract);
    gl.blend_func(BlendFactor::One, BlendFactor::One);
    gl.draw();
    gl.flush();
    gl.finish();
    assert_eq!(gl.pixel(0, 0), [0, 255, 255, 0]);
}

#[test]
fn the_stencil_test_needs_both_faces_to_agree() {
    let gl =
        Gl::from(builder().attribute(Attribute::DepthSize, 0).attribute(Attribute::StencilSize, 8));
    gl.flat(RED);
    gl.clear_stencil(1);
    gl.fill(BLUE);
    gl.enable(Capability::StencilTest);
    gl.stencil_func(Comparison::Equal, 2, 0xff);
    gl.stencil_op(StencilOp::Incr, StencilOp::Keep, StencilOp::Keep);
    gl.stencil_mask(0xff);
    assert_eq!([gl.drawn(), gl.drawn()], [BLUE, RED]);
    gl.stencil_func_separate(Face::Back, Comparison::Equal, 3, 0xff);
    gl.refuses(InvalidOperation, "must agree", || gl.draw());
}

#[test]
fn an_occlusion_query_says_whether_anything_was_drawn() {
    let (gl, target) = (Gl::new(), QueryTarget::AnySamplesPassed);
    gl.flat(RED);
    gl.refuses(InvalidOperation, "EXT_occlusion_query_boolean", || gl.create_query());
    if gl.extend(Extension::OcclusionQuery) {
        let query = gl.create_query();
        let result = || gl.get_query_parameter(&query, QueryParameter::Result);
        gl.refuses(InvalidOperation, "has not ended", result);
        gl.refuses(InvalidOperation, "no query", || gl.end_query(target));
        for visible in [true, false] {
            gl.begin_query(target, &query);
            assert_eq!(gl.get_query(target).as_ref(), Some(&query));
            gl.refuses(InvalidOperation, "another query", || gl.begin_query(target, &query));
            gl.draw();
            gl.end_query(target);
            assert_eq!(result(), visible);
            assert!(gl.get_query_parameter(&query, QueryParameter::ResultAvailable));
            gl.viewport(0, 0, 0, 0);
        }
        gl.refuses(InvalidOperation, "is for", || {
            gl.begin_query(QueryTarget::AnySamplesPassedConservative, &query)
        });
        gl.begin_query(target, &query);
        assert!(gl.is_query(&query));
        gl.delete_query(&query);
        assert_eq!((gl.is_query(&query), gl.get_query(target)), (false, None));
    }
}
