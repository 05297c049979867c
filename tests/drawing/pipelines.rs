//! A pipeline's state.

use mullion::{
    glam::{IVec2, IVec3, IVec4, Mat2, Mat3},
    vertex::{P2, P3},
};

use crate::common::*;

/// Each comparison, and whether it passes what is below, at and above its reference.
const COMPARISONS: [(Compare, [bool; 3]); 8] = [
    (Compare::Never, [false, false, false]),
    (Compare::Less, [true, false, false]),
    (Compare::Equal, [false, true, false]),
    (Compare::LessOrEqual, [true, true, false]),
    (Compare::Greater, [false, false, true]),
    (Compare::NotEqual, [true, false, true]),
    (Compare::GreaterOrEqual, [false, true, true]),
    (Compare::Always, [true, true, true]),
];

#[test]
fn the_defaults_are_cogls() {
    let mut pipeline = Pipeline::new();
    assert_eq!(shade(&context(), &pipeline), WHITE);
    assert_eq!((pipeline.alpha_test(), pipeline.point_size()), ((Compare::Always, 0.0), 0.0));
    assert_eq!(
        (pipeline.cull_mode(), pipeline.front_winding()),
        (CullMode::None, Winding::CounterClockwise)
    );
    let depth = DepthState { test: false, function: Compare::Less, write: true, range: [0.0, 1.0] };
    assert_eq!((pipeline.depth_state(), pipeline.color_mask()), (depth, ColorMask::all()));
    pipeline.set_layer_null_texture(0, TextureType::TwoD);
    let layer = pipeline.layer(0).unwrap();
    assert_eq!(
        (layer.filters(), layer.wrap()),
        ((Filter::Linear, Filter::Linear), [Wrap::Automatic; 3])
    );
}

#[test]
fn a_draw_keeps_the_state_that_it_was_made_with_and_a_clone_changes_alone() {
    let context = context();
    let (target, mut pipeline) = (canvas(&context, 3, 1), nearest(&one_texel(&context, RED)));
    let original = pipeline.clone();
    target.draw_rectangle(&pipeline, rect(0, 0, 1, 1)).unwrap();
    pipeline.set_layer_texture(0, &one_texel(&context, GREEN));
    target.draw_rectangle(&pipeline, rect(1, 0, 1, 1)).unwrap();
    pipeline.set_color(Color::BLACK);
    target.draw_rectangle(&original, rect(2, 0, 1, 1)).unwrap();
    assert_eq!(context.take_stats().flushes, 0);
    assert_picture(&target, |x, _| [RED, GREEN, RED][x as usize]);
}

#[test]
fn the_alpha_test_compares_with_its_reference() {
    let context = context();
    let mut pipeline =
        fragment("uniform float alpha;", "cogl_color_out = vec4(1.0, 0.0, 0.0, alpha);");
    for (function, passes) in COMPARISONS {
        pipeline.set_alpha_test(function, 0.5);
        let passed = [0.25, 0.5, 0.75].map(|alpha| {
            pipeline.set_uniform("alpha", alpha);
            shade(&context, &pipeline)[0] == 255
        });
        assert_eq!(passed, passes, "{function:?}");
    }
}

/// Draws over the whole target at a depth from -1 to 1.
fn draw_at(target: &Framebuffer, color: Rgba, z: f32, depth: DepthState) {
    let mut pipeline = solid(color);
    pipeline.set_depth_state(depth);
    target.set_projection(Mat4::from_translation(Vec3::Z * z));
    target.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
}

#[test]
fn the_depth_test_compares_writes_and_keeps_to_its_range() {
    let on = DepthState::ENABLED;
    each_kind(&context(), 2, 2, |target| {
        let shows = |first: DepthState, z, second: DepthState| {
            target.clear(Color::BLACK).unwrap();
            draw_at(target, RED, 0.0, first);
            draw_at(target, GREEN, z, second);
            pixel(target, 0, 0) == GREEN
        };
        for (function, passes) in COMPARISONS {
            assert_eq!(
                [-0.5, 0.0, 0.5].map(|z| shows(on, z, DepthState { function, ..on })),
                passes
            );
        }
        assert!(shows(on, 0.5, DepthState::default()));
        assert!(shows(DepthState { write: false, ..on }, 0.5, on));
        assert!(shows(on, 0.5, DepthState { range: [0.0, 0.5], ..on }));
        target.clear(Color::BLACK).unwrap();
        target.set_depth_write(false);
        assert!(shows(on, 0.5, on));
    });
}

#[test]
fn the_colour_masks_of_pipeline_and_framebuffer_both_apply() {
    let (target, mut pipeline) = (canvas(&context(), 2, 1), solid(WHITE));
    pipeline.set_color_mask(ColorMask::RED | ColorMask::GREEN);
    target.draw_rectangle(&pipeline, rect(0, 0, 1, 1)).unwrap();
    target.set_color_mask(ColorMask::GREEN | ColorMask::ALPHA);
    target.draw_rectangle(&pipeline, rect(1, 0, 1, 1)).unwrap();
    assert_picture(&target, |x, _| [[255, 255, 0, 0], [0, 255, 0, 0]][x as usize]);
    target.clear(Color::BLACK).unwrap();
    assert_picture(&target, |x, _| [RED, BLACK][x as usize]);
}

#[test]
fn every_kind_of_framebuffer_agrees_on_winding() {
    let context = context();
    let counter_clockwise = [[0.0, 0.0], [0.0, 8.0], [8.0, 0.0]].map(P2::new);
    let triangle = Primitive::from_vertices(&context, Mode::Triangles, &counter_clockwise).unwrap();
    let facing = fragment("", "cogl_color_out.g = float(cogl_front_facing);");
    each_kind(&context, 4, 4, |target| {
        for (winding, is_front) in [(Winding::CounterClockwise, true), (Winding::Clockwise, false)]
        {
            let modes = [
                (CullMode::None, true),
                (CullMode::Both, false),
                (CullMode::Back, is_front),
                (CullMode::Front, !is_front),
            ];
            for (mode, drawn) in modes {
                let mut pipeline = facing.clone();
                pipeline.set_front_winding(winding);
                pipeline.set_cull_mode(mode);
                target.clear(Color::BLACK).unwrap();
                target.draw_primitive(&pipeline, &triangle).unwrap();
                target.draw_rectangle(&pipeline, rect(3, 3, 1, 1)).unwrap();
                let want = if drawn { [255, 255 * u8::from(is_front), 255, 255] } else { BLACK };
                assert_eq!(
                    [pixel(target, 0, 0), pixel(target, 3, 3)],
                    [want; 2],
                    "{winding:?} {mode:?}"
                );
            }
        }
    });
}

#[test]
fn point_sprites_are_upright_on_every_kind_of_framebuffer() {
    let context = context();
    let point = Primitive::from_vertices(&context, Mode::Points, &[P2::new([4.0, 3.0])]).unwrap();
    let mut sprite = nearest(&quadrants(&context));
    sprite.set_layer_point_sprite(0, true);
    sprite.set_point_size(4.0);
    each_kind(&context, 8, 8, |target| {
        target.draw_primitive(&sprite, &point).unwrap();
        assert_picture(target, |x, y| {
            if inside(x, y, [2, 1, 4, 4]) { quadrant(x >= 4, y >= 3) } else { BLACK }
        });
    });
}

#[test]
fn each_point_can_have_its_own_size() {
    let context = context();
    let buffer =
        Buffer::from_data(&context, &[P3::new([2.0, 2.0, 2.0]), P3::new([8.0, 2.0, 4.0])]).unwrap();
    let field = |name, components, offset| {
        Attribute::new(
            name,
            &buffer,
            AttributeLayout { kind: AttributeType::F32, components, offset, stride: 12 },
        )
        .unwrap()
    };
    let points = Primitive::new(
        Mode::Points,
        2,
        [field("cogl_position_in", 2, 0), field("cogl_point_size_in", 1, 8)],
    );
    let (target, mut pipeline) = (canvas(&context, 12, 4), solid(RED));
    pipeline.set_point_size(1.0);
    pipeline.set_per_vertex_point_size(true);
    target.draw_primitive(&pipeline, &points).unwrap();
    assert_picture(&target, |x, y| {
        if inside(x, y, [1, 1, 2, 2]) || inside(x, y, [6, 0, 4, 4]) { RED } else { CLEAR }
    });
}

#[test]
fn layers_combine_in_order_of_index_and_can_be_removed() {
    let (context, mut pipeline) = (context(), Pipeline::new());
    for (index, color) in [(u32::MAX, RED), (5, GREEN), (1000, BLUE)] {
        pipeline.set_layer_texture(index, &one_texel(&context, color));
        pipeline.set_layer_combine(index, "RGBA = REPLACE (TEXTURE)".parse().unwrap());
    }
    assert_eq!(pipeline.layers().iter().map(Layer::index).collect::<Vec<_>>(), [5, 1000, u32::MAX]);
    assert_eq!(shade(&context, &pipeline), RED);
    pipeline.remove_layer(u32::MAX);
    pipeline.remove_layer(6);
    assert_eq!(shade(&context, &pipeline), BLUE);
}

#[test]
fn a_null_texture_of_any_type_is_white() {
    let (context, mut pipeline) = (context(), nearest(&one_texel(&context(), BLACK)));
    pipeline.set_color(Color::GREEN);
    for texture_type in [TextureType::TwoD, TextureType::Rectangle] {
        pipeline.set_layer_null_texture(0, texture_type);
        assert_eq!((shade(&context, &pipeline), pipeline.layers()[0].texture()), (GREEN, None));
    }
    pipeline.set_layer_null_texture(0, TextureType::ThreeD);
    needs(&context, Feature::Texture3D, || {
        shade_over(&context, &pipeline, CLEAR).map(|got| assert_eq!(got, GREEN))
    });
}

#[test]
fn a_layer_matrix_moves_its_coordinates() {
    let context = context();
    let (target, mut pipeline) = (canvas(&context, 2, 2), nearest(&quadrants(&context)));
    pipeline.set_layer_matrix(0, Mat4::from_cols(Vec4::Y, Vec4::X, Vec4::Z, Vec4::W));
    target.draw_rectangle(&pipeline, whole(&target)).unwrap();
    assert_picture(&target, |x, y| quadrant(y == 1, x == 1));
}

#[test]
fn two_layers_can_sample_one_texture_in_different_ways() {
    let context = context();
    let ramp =
        Texture::from_pixels(&context, &bitmap(2, 1, |x, _| [BLACK, WHITE][x as usize])).unwrap();
    let (target, mut pipeline) = (canvas(&context, 4, 1), nearest(&ramp));
    pipeline.set_layer_texture(1, &ramp);
    let both = "cogl_color_out = vec4(cogl_texel0.r, cogl_texel1.r, 0.0, 1.0);";
    pipeline.add_snippet(&Snippet::new(Hook::Fragment).with_post(both)).unwrap();
    target.draw_rectangle(&pipeline, whole(&target)).unwrap();
    let want = |x: u32, _| [[0, 0, 255, 255][x as usize], [0, 64, 191, 255][x as usize], 0, 255];
    assert_pixels(&target.read_bitmap().unwrap(), 1, want);
}

#[test]
fn uniforms_of_every_type_reach_the_shader() {
    let context = context();
    let counting = |count: u8| (1..=count).map(f32::from).collect::<Vec<_>>();
    let cases: [(&str, Uniform, &str); 17] = [
        ("float u", 2.0.into(), "u == 2.0"),
        ("vec2 u", Vec2::new(1.0, 2.0).into(), "u == vec2(1, 2)"),
        ("vec3 u", Vec3::new(1.0, 2.0, 3.0).into(), "u == vec3(1, 2, 3)"),
        ("vec4 u", Color::BLUE.into(), "u == vec4(0, 0, 1, 1)"),
        ("int u", (-7).into(), "u == -7"),
        ("ivec2 u", IVec2::new(1, 2).into(), "u == ivec2(1, 2)"),
        ("ivec3 u", IVec3::new(1, 2, 3).into(), "u == ivec3(1, 2, 3)"),
        ("ivec4 u", IVec4::new(1, 2, 3, 4).into(), "u == ivec4(1, 2, 3, 4)"),
        ("bool u", true.into(), "u"),
        ("bvec2 u", Vec2::new(0.0, 0.5).into(), "u == bvec2(false, true)"),
        ("mat2 u", Mat2::from_cols_slice(&counting(4)).into(), "u[1] == vec2(3, 4)"),
        ("mat3 u", Mat3::from_cols_slice(&counting(9)).into(), "u[1] == vec3(4, 5, 6)"),
        ("mat4 u", Mat4::from_cols_slice(&counting(16)).into(), "u[1] == vec4(5, 6, 7, 8)"),
        ("float u[3]", counting(9).as_slice().into(), "u[0] == 1.0 && u[2] == 3.0"),
        ("vec3 u[2]", Uniform::floats(3, &counting(6)).unwrap(), "u[1] == vec3(4, 5, 6)"),
        ("ivec2 u[2]", Uniform::ints(2, &[1, 2]).unwrap(), "u[0].y == 2 && u[1].y == 0"),
        ("mat2 u[2]", Uniform::matrices(2, &counting(8)).unwrap(), "u[1][1] == vec2(7, 8)"),
    ];
    for (declaration, value, condition) in cases {
        let mut pipeline =
            fragment(&format!("uniform {declaration};"), &format!("if (!({condition})) discard;"));
        let unset = pipeline.clone();
        pipeline.set_uniform("u", value);
        pipeline.set_uniform("unused", 1.0);
        assert_eq!(shade(&context, &pipeline), WHITE, "{declaration}");
        assert_eq!(shade(&context, &unset), CLEAR, "{declaration} kept another pipeline's value");
    }
}

#[test]
fn elements_and_members_of_uniforms_can_be_set_alone() {
    let mut pipeline = fragment(
        "uniform float u[3]; struct Light { float power; }; uniform Light lights[2];",
        "cogl_color_out = vec4(u[0], u[1], u[2], lights[1].power);",
    );
    pipeline.set_uniform("u[0]", 1.0);
    pipeline.set_uniform("u", &[0.2, 0.4, 0.6][..]);
    pipeline.set_uniform("u[1]", 0.0);
    pipeline.set_uniform("u[18446744073709551615]", 1.0);
    pipeline.set_uniform("lights[1].power", 1.0);
    assert_eq!(shade(&context(), &pipeline), [51, 0, 153, 255]);
}

#[test]
fn a_uniform_of_the_wrong_type_fails_the_draw() {
    let context = context();
    let mut pipeline =
        fragment("uniform vec2 u; uniform sampler2D s;", "cogl_color_out = texture2D(s, u);");
    assert_eq!(shade(&context, &pipeline), WHITE);
    pipeline.set_uniform("u", 1);
    assert_refused(shade_over(&context, &pipeline, CLEAR), &["`u`", "vec2", "int"]);
    pipeline.set_uniform("u", Vec2::ZERO);
    pipeline.set_uniform("s", 3);
    assert_refused(shade_over(&context, &pipeline, CLEAR), &["`s`", "3", "0 layers"]);
    assert_refused(Uniform::floats(5, &[0.0; 5]), &["1 to 4"]);
    assert_refused(Uniform::matrices(2, &[0.0; 5]), &["5 numbers", "mat2"]);
}

#[test]
fn equal_pipelines_share_one_program() {
    let context = context();
    for _ in 0..3 {
        assert_eq!(shade(&context, &fragment("", "cogl_color_out.gb *= 0.0;")), RED);
    }
    assert_eq!(context.take_stats().programs_built, 1);
}
