//! Paths.

use crate::common::*;

/// Fills `path` on a 64x64 canvas, and compares it with a function that is positive inside.
#[track_caller]
fn assert_fills(path: &Path, scale: f32, distance: impl Fn(Vec2) -> f32) {
    let target = canvas(&context(), 64, 64);
    target.scale(scale, scale, 1.0);
    // Translucent, so that a pixel covered twice would show.
    target.fill_path(&solid([128; 4]), path).unwrap();
    assert_picture(&target, |x, y| {
        let distance = distance(Vec2::new(x as f32, y as f32) + 0.5);
        (distance.abs() > 0.1).then_some(if distance > 0.0 { [128; 4] } else { CLEAR })
    });
}

#[test]
fn the_fill_rules_differ_where_an_outline_goes_round_twice() {
    let square = |point: Vec2, half: f32| half - (point - 32.0).abs().max_element();
    let (outer, inner) = (rect(8, 8, 48, 48), rect(24, 24, 16, 16));
    let mut path = Path::new();
    path.rectangle(outer).rectangle(inner);
    assert_fills(&path, 1.0, |p| square(p, 24.0).min(-square(p, 8.0)));
    let mut copy = path.clone();
    assert_fills(copy.set_fill_rule(FillRule::NonZero), 1.0, |p| square(p, 24.0));
    assert_eq!(path.fill_rule(), FillRule::EvenOdd);
    let mut opposed = Path::new();
    opposed.set_fill_rule(FillRule::NonZero).rectangle(outer).rectangle(Rect {
        x1: inner.x2,
        x2: inner.x1,
        ..inner
    });
    assert_fills(&opposed, 1.0, |p| square(p, 24.0).min(-square(p, 8.0)));
}

#[test]
fn curves_are_smooth_at_any_scale() {
    for scale in [0.001, 1.0, 1000.0] {
        let mut disc = Path::new();
        assert_fills(disc.ellipse([32.0 / scale; 2], [30.0 / scale; 2]), scale, |p| {
            30.0 - p.distance(Vec2::splat(32.0))
        });
    }
    let (context, mut disc) = (context(), Path::new());
    disc.ellipse([1.0; 2], [1.0; 2]);
    let target = canvas(&context, 64, 64);
    target.fill_path(&solid(RED), &disc).unwrap();
    target.scale(32.0, 32.0, 1.0);
    target.fill_path(&solid(RED), &disc).unwrap();
    assert_eq!([(10, 9), (9, 8)].map(|(x, y)| pixel(&target, x, y)), [RED, CLEAR]);
}

#[test]
fn arcs_rounded_rectangles_and_beziers_have_their_shapes() {
    let centre = Vec2::splat(32.0);
    // With a whole radius a chord runs through the centres of pixels, and softpipe leaves a crack there.
    let quarter = |p: Vec2| (27.75 - p.distance(centre)).min(p.x - 32.0);
    assert_fills(
        Path::new().move_to(centre).arc(centre, [27.75; 2], 0.0, 90.0).close(),
        1.0,
        |p| quarter(p).min(p.y - 32.0),
    );
    assert_fills(Path::new().move_to(centre).arc(centre, [27.75; 2], 0.0, -90.0), 1.0, |p| {
        quarter(p).min(32.0 - p.y)
    });
    assert_fills(Path::new().rounded_rectangle(Rect::new(60.0, 10.0, 4.0, 54.0), 12.0), 1.0, |p| {
        12.0 - ((p - centre).abs() - Vec2::new(16.0, 10.0)).max(Vec2::ZERO).length()
    });
    // These controls make the parabola y = x² / 64.
    let mut bowl = Path::new();
    bowl.curve_to([64.0 / 3.0, 0.0], [128.0 / 3.0, 64.0 / 3.0], [64.0, 64.0]);
    bowl.line_to(bowl.clone().pen() - Vec2::new(64.0, 0.0));
    assert_fills(&bowl, 1.0, |p| (p.y - p.x * p.x / 64.0) / 2.0);
}

#[test]
fn a_stroke_is_one_pixel_wide_at_any_scale() {
    let target = canvas(&context(), 16, 16);
    target.scale(4.0, 4.0, 1.0);
    let mut path = Path::new();
    path.rectangle(Rect::new(0.625, 0.625, 3.375, 2.375)).polyline([[0.0, 3.125], [4.0, 3.125]]);
    target.stroke_path(&solid(RED), &path).unwrap();
    assert_picture(&target, |x, y| {
        let on_frame = inside(x, y, [2, 2, 12, 8]) && !inside(x, y, [3, 3, 10, 6]);
        let is_corner = [2, 13].contains(&x) && [2, 9].contains(&y);
        (!is_corner).then_some(if on_frame || y == 12 { RED } else { CLEAR })
    });
}

#[test]
fn a_fill_spreads_each_texture_over_the_paths_bounds() {
    let (context, mut triangle) = (context(), Path::new());
    triangle.polygon([[4.0, 2.0], [24.0, 2.0], [4.0, 22.0]]);
    for kind in [TextureKind::Plain, TextureKind::Sliced(16), TextureKind::Atlas] {
        let (target, mut pipeline) = (canvas(&context, 24, 24), Pipeline::new());
        pipeline.set_layer_texture(
            3,
            &Texture::from_bitmap(&context, kind, bitmap(20, 20, pattern)).unwrap(),
        );
        pipeline.set_layer_filters(3, Filter::Nearest, Filter::Nearest);
        target.fill_path(&pipeline, &triangle).unwrap();
        assert_picture(&target, |x, y| match x + y {
            25 => None,
            ..25 if x >= 4 && y >= 2 => Some(pattern(x - 4, y - 2)),
            _ => Some(CLEAR),
        });
    }
}

#[test]
fn degenerate_paths_draw_nothing_and_impossible_ones_are_refused() {
    let target = canvas(&context(), 8, 8);
    let mut flat = Path::new();
    flat.close()
        .move_to([1.0; 2])
        .ellipse([4.0; 2], [0.0; 2])
        .arc([4.0; 2], [2.0; 2], 30.0, 30.0)
        .polygon([Vec2::ZERO; 0]);
    target.fill_path(&solid(RED), &flat).unwrap();
    target.stroke_path(&solid(RED), &Path::new()).unwrap();
    for bad in [f32::NAN, f32::INFINITY, 1e30] {
        assert_refused(
            target
                .fill_path(&solid(RED), Path::new().polygon([[0.0, 0.0], [bad, 0.0], [0.0, 8.0]])),
            &["path"],
        );
        assert_refused(
            target.stroke_path(&solid(RED), Path::new().ellipse([0.0; 2], [bad; 2])),
            &["path"],
        );
    }
    assert_refused(
        target.push_path_clip(Path::new().arc([0.0; 2], [1.0; 2], 0.0, f32::NAN)),
        &["path"],
    );
    assert_picture(&target, |_, _| CLEAR);
}

#[test]
fn every_fill_faces_the_same_way_whichever_way_it_goes_round() {
    let target = canvas(&context(), 8, 8);
    let square = [[0.0, 0.0], [8.0, 0.0], [8.0, 8.0], [0.0, 8.0]];
    let dented = [[0.0, 0.0], [8.0, 0.0], [8.0, 8.0], [4.0, 6.0], [0.0, 8.0]];
    for (corners, is_reversed) in
        [&square[..], &dented].into_iter().flat_map(|it| [(it, false), (it, true)])
    {
        let mut corners = corners.to_vec();
        if is_reversed {
            corners.reverse();
        }
        let shown = [CullMode::Back, CullMode::Front].map(|mode| {
            let mut pipeline = solid(RED);
            pipeline.set_cull_mode(mode);
            target
                .clear(Color::BLACK)
                .and(target.fill_path(&pipeline, Path::new().polygon(corners.clone())))
                .unwrap();
            pixel(&target, 2, 3)
        });
        assert_eq!(shown, [RED, BLACK]);
    }
}
