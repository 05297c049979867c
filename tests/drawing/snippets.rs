//! Snippets: their hooks, their order, and the built-in names.

use mullion::vertex::P2;

use crate::common::*;

fn with_layer_snippet(context: &Context, snippet: Snippet) -> Offscreen {
    let (target, mut pipeline) = (canvas(context, 2, 2), nearest(&quadrants(context)));
    pipeline.add_layer_snippet(0, &snippet).unwrap();
    target.draw_rectangle(&pipeline, whole(&target)).unwrap();
    target
}

#[test]
fn pre_code_runs_last_added_first_and_post_code_first_added_first() {
    let context = context();
    let step = |digit: u8| format!("trace = trace * 10.0 + {digit}.0;");
    let wrap = |pre, post| Snippet::new(Hook::Fragment).with_pre(step(pre)).with_post(step(post));
    let traces = |snippets: &[Snippet], want: &str| {
        let mut pipeline = with_snippet(
            Snippet::new(Hook::FragmentGlobals).with_declarations("float trace = 0.0;"),
        );
        let check = Snippet::new(Hook::Fragment)
            .with_post(format!("cogl_color_out = vec4(trace == {want}.0);"));
        snippets.iter().chain([&check]).for_each(|snippet| pipeline.add_snippet(snippet).unwrap());
        shade(&context, &pipeline) == WHITE
    };
    assert!(traces(&[wrap(1, 2), wrap(3, 4)], "3124"));
    let ignored = wrap(1, 2).with_declarations("not even GLSL");
    assert!(traces(&[ignored, wrap(3, 4).with_replace(step(5)), wrap(6, 7)], "63547"));
}

#[test]
fn a_snippets_parts_share_a_scope_that_no_other_snippet_sees() {
    let scoped = |value| {
        Snippet::new(Hook::Fragment)
            .with_pre(format!("float own = {value};"))
            .with_post("cogl_color_out *= own;")
    };
    let mut pipeline = with_snippet(scoped("0.5"));
    pipeline.add_snippet(&scoped("0.4")).unwrap();
    assert_eq!(shade(&context(), &pipeline), [51; 4]);
}

#[test]
fn vertex_hooks_see_the_models_own_coordinates_and_matrices() {
    let context = context();
    let mut pipeline = with_snippet(
        Snippet::new(Hook::VertexGlobals).with_declarations("const vec4 STEP = vec4(1, 0, 0, 0);"),
    );
    let transform = "cogl_position_out = cogl_projection_matrix * cogl_modelview_matrix * (cogl_position_in + STEP);";
    pipeline.add_snippet(&Snippet::new(Hook::VertexTransform).with_replace(transform)).unwrap();
    pipeline
        .add_snippet(&Snippet::new(Hook::Vertex).with_post("cogl_color_out = cogl_color_in.bgra;"))
        .unwrap();
    pipeline.set_color(Color::RED);
    each_kind(&context, 8, 4, |target| {
        target.scale(2.0, 1.0, 1.0);
        target.draw_rectangle(&pipeline, rect(-1, 0, 1, 1)).unwrap();
        target.translate(1.0, 1.0, 0.0);
        target.draw_rectangle(&pipeline, rect(0, 0, 1, 1)).unwrap();
        assert_picture(target, |x, y| {
            if inside(x, y, [0, 0, 2, 1]) || inside(x, y, [4, 1, 2, 1]) { BLUE } else { BLACK }
        });
    });
}

#[test]
fn a_vertex_snippet_can_replace_the_whole_stage_and_pass_its_own_varyings() {
    let context = context();
    let whole_stage = "cogl_position_out = cogl_modelview_projection_matrix * cogl_position_in;
        cogl_tex_coord0_out = vec4(0.75, 0.25, 0.0, 1.0); cogl_color_out = vec4(1.0); blue = 1.0 + cogl_normal_in.x;";
    let mut pipeline = nearest(&quadrants(&context));
    pipeline
        .add_snippet(
            &Snippet::new(Hook::Vertex)
                .with_declarations("varying float blue;")
                .with_replace(whole_stage),
        )
        .unwrap();
    pipeline
        .add_snippet(
            &Snippet::new(Hook::Fragment)
                .with_declarations("varying float blue;")
                .with_post("cogl_color_out.b = blue;"),
        )
        .unwrap();
    assert_eq!(shade(&context, &pipeline), [0, 255, 255, 255]);
}

#[test]
fn the_point_size_hook_runs_only_with_per_vertex_sizes() {
    let context = context();
    let mut point =
        Primitive::from_vertices(&context, Mode::Points, &[P2::new([4.0, 4.0])]).unwrap();
    let size = Attribute::constant("cogl_point_size_in", &[3.0]).unwrap();
    point.set_attributes([point.attributes()[0].clone(), size]);
    let mut pipeline = with_snippet(
        Snippet::new(Hook::PointSize).with_post("cogl_point_size_out += cogl_point_size_in;"),
    );
    pipeline.set_point_size(2.0);
    for (per_vertex, square) in [(false, [3, 3, 2, 2]), (true, [1, 1, 6, 6])] {
        let target = canvas(&context, 8, 8);
        pipeline.set_per_vertex_point_size(per_vertex);
        target.draw_primitive(&pipeline, &point).unwrap();
        assert_picture(&target, |x, y| if inside(x, y, square) { WHITE } else { CLEAR });
    }
}

#[test]
fn each_layer_hook_has_its_own_variables() {
    let context = context();
    let mirror = Snippet::new(Hook::TextureCoordTransform)
        .with_post("cogl_tex_coord.s = cogl_matrix[0][0] - cogl_tex_coord.s;");
    assert_picture(&with_layer_snippet(&context, mirror), |x, y| quadrant(x == 0, y == 1));
    let flip =
        Snippet::new(Hook::TextureLookup).with_pre("cogl_tex_coord.t = 1.0 - cogl_tex_coord.t;");
    assert_picture(&with_layer_snippet(&context, flip), |x, y| quadrant(x == 1, y == 0));
    let own = Snippet::new(Hook::TextureLookup)
        .with_replace("cogl_texel = texture2D(cogl_sampler, cogl_tex_coord.ts);");
    assert_picture(&with_layer_snippet(&context, own), |x, y| quadrant(y == 1, x == 1));
    let opaque_red = Snippet::new(Hook::LayerFragment).with_post("cogl_layer.gb *= 0.0;");
    assert_picture(
        &with_layer_snippet(&context, opaque_red),
        |x, y| if x == y { RED } else { BLACK },
    );
}

#[test]
fn fragment_snippets_name_layers_by_index_and_samplers_by_position() {
    let context = context();
    let mut pipeline = fragment(
        "uniform sampler2D second;",
        "cogl_color_out = texture2D(cogl_sampler4, cogl_tex_coord4_in.st) * cogl_color_in
            + texture2D(second, cogl_tex_coord_in[1].st);",
    );
    pipeline.set_layer_texture(4, &one_texel(&context, RED));
    pipeline.set_layer_texture(9, &quadrants(&context));
    pipeline.set_uniform("second", 1);
    let target = canvas(&context, 1, 1);
    target
        .draw_multitextured_rectangle(
            &pipeline,
            whole(&target),
            &[Rect::UNIT, Rect::new(0.0, 0.5, 0.5, 1.0)],
        )
        .unwrap();
    assert_eq!(pixel(&target, 0, 0), [255, 0, 255, 255]);
}

#[test]
fn a_fragment_snippet_sees_the_real_modelview() {
    let target = canvas(&context(), 2, 1);
    let pipeline = fragment("", "cogl_color_out.r = cogl_modelview_matrix[3].x;");
    target.draw_rectangle(&pipeline, rect(0, 0, 1, 1)).unwrap();
    target.translate(1.0, 0.0, 0.0);
    target.draw_rectangle(&pipeline, rect(0, 0, 1, 1)).unwrap();
    assert_picture(&target, |x, _| [255 * x as u8, 255, 255, 255]);
}

#[test]
fn depth_and_derivatives_work_where_the_driver_has_them() {
    let context = context();
    needs(&context, Feature::FragmentDepth, || {
        let target = canvas(&context, 1, 1);
        let (mut near, mut middle) = (fragment("", "cogl_depth_out = 0.25;"), solid(RED));
        near.set_depth_state(DepthState::ENABLED);
        middle
            .set_depth_state(DepthState { function: Compare::LessOrEqual, ..DepthState::ENABLED });
        target.draw_rectangle(&near, whole(&target))?;
        target.draw_rectangle(&middle, whole(&target))?;
        assert_eq!(pixel(&target, 0, 0), WHITE);
        Ok(())
    });
    let slope = fragment(
        "#extension GL_OES_standard_derivatives : enable",
        "cogl_color_out.r = 0.2 * dFdx(gl_FragCoord.x);",
    );
    needs(&context, Feature::ShaderDerivatives, || {
        shade_over(&context, &slope, CLEAR).map(|got| assert_eq!(got[0], 51))
    });
}

#[test]
fn a_shader_that_does_not_compile_fails_its_draw_with_the_users_own_line() {
    let context = context();
    let mut pipeline = fragment("", "cogl_color_out.r = 0.0;");
    pipeline
        .add_snippet(
            &Snippet::new(Hook::Fragment).with_post("float a;\n/* two\nlines */\na = missing;"),
        )
        .unwrap();
    for _ in 0..2 {
        assert_refused(
            shade_over(&context, &pipeline, CLEAR),
            &["Fragment snippet 2 (post):4:", "a = missing;"],
        );
    }
    assert_eq!(context.take_stats().programs_built, 1);
    let unfinished = Snippet::new(Hook::Vertex).with_name("wave").with_pre("\nfloat b = 1.0");
    assert_refused(with_snippet(unfinished).compile(&context), &["wave:2:"]);
    assert_refused(
        fragment("varying float lone;", "cogl_color_out.r = lone;").compile(&context),
        &["lone"],
    );
    assert_eq!(shade(&context, &solid(RED)), RED);
}

#[test]
fn a_snippet_on_the_wrong_owner_is_refused() {
    let mut pipeline = Pipeline::new();
    assert_refused(
        pipeline.add_snippet(&Snippet::new(Hook::TextureLookup)),
        &["add_layer_snippet"],
    );
    assert_refused(pipeline.add_layer_snippet(0, &Snippet::new(Hook::Vertex)), &["add_snippet"]);
    assert!(pipeline.layers().is_empty());
}

#[test]
fn desktop_rules_hold_only_for_a_snippet_that_asks_for_them() {
    let context = context();
    for (declarations, post) in [
        ("", "cogl_color_out.gb *= 0;"),
        ("const float gb[] = float[](0.0f, 0.0f);", "cogl_color_out.gb = vec2(gb[0], gb[1]);"),
        ("", "cogl_color_out.gb = transpose(mat2(0.0, 0.0, 1.0, 0.0))[1];"),
    ] {
        let snippet = Snippet::new(Hook::Fragment).with_declarations(declarations).with_post(post);
        assert_eq!(shade(&context, &with_snippet(snippet.clone().with_desktop_rules())), RED);
        assert_refused(with_snippet(snippet).compile(&context), &["Fragment snippet 1"]);
    }

    let snippet = Snippet::new(Hook::Fragment)
        .with_declarations("uniform sampler2D other;")
        .with_post("cogl_color_out.gb -= texture2D(other, vec2(0.0)).gb;");
    let [strict, loose] = [snippet.clone(), snippet.with_desktop_rules()].map(|snippet| {
        let mut pipeline = with_snippet(snippet);
        pipeline.set_uniform("other", 3);
        shade_over(&context, &pipeline, CLEAR)
    });
    assert_refused(strict, &["`other` is set to 3"]);
    assert_eq!(loose.unwrap(), RED);
}
