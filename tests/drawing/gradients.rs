//! Gradients, opacity and masks.

use mullion::vertex::{P2, P2C4};

use crate::common::*;

fn centre(x: u32, y: u32) -> Vec2 {
    Vec2::new(x as f32, y as f32) + 0.5
}

/// Red, half-transparent green at a quarter, and blue.
fn painted(gradient: Gradient) -> Gradient {
    gradient
        .stop(1.0, Color::BLUE)
        .stops([(0.0, Color::RED), (0.25, Color::GREEN.with_opacity(0.5))])
}

fn color_at(at: f32) -> Rgba {
    let middle = Vec4::new(0.0, 0.5, 0.0, 0.5);
    bytes(match at.clamp(0.0, 1.0) {
        at @ ..0.25 => unit(RED).lerp(middle, at * 4.0),
        at => middle.lerp(unit(BLUE), (at - 0.25) / 0.75),
    })
}

#[test]
fn a_gradient_lies_in_the_model_whatever_it_is_drawn_on() {
    for disabled in ["", "journal"] {
        let context = context_without(disabled);
        let (target, whole) = (canvas(&context, 32, 24), rect(-4, -3, 16, 12));
        target.scale(2.0, 2.0, 1.0);
        target.translate(4.0, 3.0, 0.0);
        let model = |x, y| centre(x, y) / 2.0 - Vec2::new(4.0, 3.0);
        let corners = [[-4.0, -3.0], [40.0, -3.0], [-4.0, 40.0]].map(P2::new);
        let triangle = Primitive::from_vertices(&context, Mode::Triangles, &corners).unwrap();
        let linear = painted(Gradient::linear([-1.0, 0.0], [7.0, 6.0]));
        let radial = painted(Gradient::radial([3.0, 2.0], 8.0));
        let formulas: [&dyn Fn(Vec2) -> f32; 2] =
            [&|at| (at + Vec2::X).dot(Vec2::new(8.0, 6.0)) / 100.0, &|at| {
                at.distance(Vec2::new(3.0, 2.0)) / 8.0
            }];
        for (gradient, formula) in [linear, radial].into_iter().zip(formulas) {
            let paint = gradient.pipeline(&context).unwrap();
            let line = Path::new().polyline([[-9.0, 0.0], [20.0, 0.0]]).clone();
            let draws: [&dyn Fn() -> Result<()>; 4] = [
                &|| target.draw_rectangle(&paint, whole),
                &|| target.fill_path(&paint, Path::new().ellipse([0.0; 2], [30.0; 2])),
                &|| target.draw_stroke(&paint, &line, &Stroke::new(40.0)),
                &|| target.draw_primitive(&paint, &triangle),
            ];
            for draw in draws {
                target.clear(Color::TRANSPARENT).and_then(|()| draw()).unwrap();
                assert_pixels(&target, 3, |x, y| color_at(formula(model(x, y))));
            }
        }
    }
}

#[test]
fn a_gradient_spreads_and_steps_and_has_any_number_of_stops() {
    let context = context();
    let target = canvas(&context, 200, 1);
    let check = |gradient: Gradient, want: &dyn Fn(f32) -> Rgba| {
        target.clear(Color::TRANSPARENT).unwrap();
        target.draw_rectangle(&gradient.pipeline(&context).unwrap(), whole(&target)).unwrap();
        assert_pixels(&target, 3, |x, _| want(x as f32 + 0.5));
    };
    let short = painted(Gradient::linear([50.0, 0.0], [90.0, 0.0]));
    check(short.clone().spread(Spread::Repeat), &|x| color_at(((x - 50.0) / 40.0).rem_euclid(1.0)));
    check(short.spread(Spread::Reflect), &|x| {
        color_at(1.0 - (((x - 50.0) / 40.0).rem_euclid(2.0) - 1.0).abs())
    });
    let band = |number: u32| Color::from_bytes(pattern(number, 0));
    let bands = (0..100).flat_map(|it| [it, it + 1].map(|end| (end as f32 / 100.0, band(it))));
    check(Gradient::linear([0.0; 2], [200.0, 0.0]).stops(bands), &|x| pattern(x as u32 / 2, 0));
    let unit = Gradient::linear([0.0; 2], [1.0, 0.0]);
    check(unit.clone().stop(0.3, Color::RED), &|_| RED);
    assert_refused(unit.pipeline(&context), &["at least one stop"]);
    assert_refused(unit.stop(f32::NAN, Color::RED).pipeline(&context), &["from 0 to 1"]);
    for flat in [Gradient::linear([1.0; 2], [1.0; 2]), Gradient::radial([0.0; 2], -1.0)] {
        assert_refused(painted(flat).pipeline(&context), &["length above 0"]);
    }
}

#[test]
fn an_opacity_fades_whatever_is_drawn_where_an_alpha_alone_adds_light() {
    let context = context();
    let mut tinted = nearest(&one_texel(&context, WHITE));
    for (tint, want) in
        [(Color::WHITE.with_alpha(0.0), WHITE), (Color::WHITE.with_opacity(0.0), BLUE)]
    {
        tinted.set_color(tint);
        assert_eq!(shade_over(&context, &tinted, BLUE).unwrap(), want);
    }
    let (textured, shaded) =
        (nearest(&one_texel(&context, RED)), fragment("", "cogl_color_out = vec4(1, 0, 0, 1);"));
    for mut pipeline in [solid(RED), textured, shaded] {
        for (opacity, want) in [(0.0, BLUE), (0.25, [64, 0, 191, 255]), (7.0, RED)] {
            pipeline.set_opacity(opacity);
            assert_near(shade_over(&context, &pipeline, BLUE).unwrap(), want, 1);
        }
    }
    let corners = [[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]].map(|at| P2C4::new(at, GREEN));
    let (target, mut faded) = (canvas(&context, 1, 1), Pipeline::new());
    faded.set_opacity(0.5);
    target
        .draw_primitive(
            &faded,
            &Primitive::from_vertices(&context, Mode::Triangles, &corners).unwrap(),
        )
        .unwrap();
    assert_pixels(&target, 1, |_, _| [0, 128, 0, 128]);
}

#[test]
fn a_mask_layer_shows_the_colour_where_a_plain_one_is_black() {
    let context = context();
    let mask =
        Texture::from_pixels(&context, &Bitmap::from_data(PixelFormat::A8, 1, 1, [128]).unwrap())
            .unwrap();
    let mut pipeline = nearest(&mask);
    assert_eq!(shade(&context, &pipeline), [0, 0, 0, 128]);
    pipeline.set_layer_mask(0, &mask);
    assert_eq!(shade(&context, &pipeline), [128; 4]);
}
