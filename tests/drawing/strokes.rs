//! Wide strokes, against the distance from their paths.

use crate::common::*;

const GLASS: Rgba = [0, 64, 128, 128];

fn distance(points: &[Vec2], x: u32, y: u32) -> f32 {
    let centre = Vec2::new(x as f32, y as f32) + 0.5;
    let to_line = |&[from, to]: &[Vec2; 2]| {
        let along = (centre - from).dot(to - from) / from.distance_squared(to).max(1e-9);
        centre.distance(from.lerp(to, along.clamp(0.0, 1.0)))
    };
    points.array_windows().map(to_line).fold(f32::MAX, f32::min)
}

fn stroked(target: &Framebuffer, color: Rgba, path: &Path, stroke: &Stroke) -> Bitmap {
    target.clear(Color::TRANSPARENT).unwrap();
    target.draw_stroke(&solid(color), path, stroke).unwrap();
    target.read_bitmap().unwrap()
}

fn round(width: f32) -> Stroke {
    Stroke::new(width).join(Join::Round).cap(Cap::Round)
}

#[test]
fn a_round_stroke_covers_once_all_that_is_near_its_path() {
    let target = canvas(&context(), 48, 48);
    let seeds = std::env::var("MULLION_TEST_SEEDS").map_or(4, |it| it.parse().unwrap());
    for seed in 0..6 * seeds {
        let mut random = Random(seed);
        // Long lines that cross, and short ones that double back within the width.
        let (reach, width) = (random.pick(&[2, 8, 32]), random.pick(&[1.5, 6.0, 15.0]));
        let mut place = || 24.0 + (random.below(4 * reach) as f32 - 2.0 * reach as f32) / 4.0;
        let mut points: Vec<_> = (0..2 + seed % 7).map(|_| Vec2::new(place(), place())).collect();
        let mut path = Path::new();
        if seed % 3 == 0 {
            path.polygon(points.clone());
            points.push(points[0]);
        } else {
            path.polyline(points.clone());
        }
        println!("seed {seed}: {width} wide through {points:?}");
        for (color, is_smooth) in [(GLASS, false), (RED, false), (GLASS, true), (RED, true)] {
            let margin = if is_smooth { 0.9 } else { 0.2 };
            let picture = stroked(&target, color, &path, &round(width).smooth(is_smooth));
            // Fringes meet in a gap of less than a pixel.
            let is_speck = |x, y| is_smooth && picture.pixel(x, y).unwrap()[3] > color[3];
            assert!((0..48 * 48).filter(|at| is_speck(at % 48, at / 48)).count() <= 8);
            assert_pixels(&picture, 0, |x, y| match distance(&points, x, y) - width / 2.0 {
                beyond if beyond.abs() < margin || is_speck(x, y) => None,
                beyond => Some(if beyond < 0.0 { color } else { CLEAR }),
            });
        }
    }
}

#[test]
fn a_smooth_edge_shows_how_much_of_each_pixel_is_covered() {
    // A large stroke is a primitive of its own, as any is without this.
    for disabled in ["", "mesh-merging"] {
        let target = canvas(&context_without(disabled), 32, 32);
        let points = [Vec2::new(-9.0, 3.0), Vec2::new(45.0, 26.0)];
        for (color, width) in [(WHITE, 5.0), (GLASS, 2.0), (WHITE, 0.5)] {
            let picture = stroked(
                &target,
                color,
                Path::new().polyline(points),
                &Stroke::new(width).smooth(true),
            );
            let covered = |x, y| {
                (width.max(1.0) / 2.0 + 0.5 - distance(&points, x, y)).clamp(0.0, 1.0)
                    * width.min(1.0)
            };
            assert_pixels(&picture, 8, |x, y| bytes(unit(color) * covered(x, y)));
        }
    }
}

#[test]
fn smoothing_keeps_the_ink_of_each_dash() {
    let target = canvas(&context(), 40, 12);
    let line = Path::new().polyline([[4.3, 6.2], [36.3, 6.2]]).clone();
    for (cap, area) in [(Cap::Butt, 16.0), (Cap::Square, 32.0), (Cap::Round, 28.6)] {
        for color in [WHITE, GLASS] {
            let picture = stroked(
                &target,
                color,
                &line,
                &Stroke::new(4.0).dashes([4.0, 8.0]).cap(cap).smooth(true),
            );
            let ink: f32 =
                picture.data().chunks(4).map(|it| f32::from(it[3]) / f32::from(color[3])).sum();
            assert!((ink / 3.0 / area - 1.0).abs() < 0.06, "{cap:?} in {color:?}: {ink}");
        }
    }
}

#[test]
fn joins_and_caps_have_their_shapes() {
    let target = canvas(&context(), 40, 40);
    let mut corner = Path::new();
    corner.polyline([[10.0, 10.0], [30.0, 10.0], [30.0, 30.0]]);
    let covers = |path: &Path, stroke: Stroke, places: [(u32, u32); 2]| {
        let picture = stroked(&target, GLASS, path, &stroke);
        places.map(|(x, y)| picture.pixel(x, y) == Some(GLASS))
    };
    let (wide, outside, behind) = (Stroke::new(12.0), [(35, 4), (33, 6)], [(4, 4), (5, 10)]);
    assert_eq!(covers(&corner, wide.clone(), outside), [true, true]);
    assert_eq!(covers(&corner, wide.clone().join(Join::Round), outside), [false, true]);
    assert_eq!(covers(&corner, wide.clone().join(Join::Bevel), outside), [false, false]);
    // A right angle's miter is the root of 2 widths long.
    assert_eq!(covers(&corner, wide.clone().miter_limit(1.42), outside), [true, true]);
    assert_eq!(covers(&corner, wide.clone().miter_limit(1.41), outside), [false, false]);
    assert_eq!(covers(&corner, wide.clone(), behind), [false, false]);
    assert_eq!(covers(&corner, wide.clone().cap(Cap::Round), behind), [false, true]);
    assert_eq!(covers(&corner, wide.clone().cap(Cap::Square), behind), [true, true]);
    corner.line_to([10.0, 30.0]);
    assert_eq!(covers(corner.clone().line_to([10.0, 10.0]), wide.clone(), behind), [false, true]);
    assert_eq!(covers(corner.clone().close(), wide.clone(), behind), [true, true]);
    assert_eq!(covers(corner.close(), wide.dashes([5.0, 70.0, 9.0, 1.0]), behind), [true, true]);
}

#[test]
fn dashes_follow_their_pattern_and_scale_with_the_path() {
    let target = canvas(&context(), 24, 4);
    target.scale(2.0, 2.0, 1.0);
    let mut line = Path::new();
    line.polyline([[0.0, 1.0], [2.5, 1.0], [12.0, 1.0]]);
    let pen = Stroke::new(1.0);
    for (stroke, pattern) in [
        (pen.clone().dashes([3.0, 1.0]), "######..######..######.."),
        (pen.clone().dashes([2.0]).dash_offset(-1.0), "..####....####....####.."),
        (pen.clone().dashes([1.0, 2.0, 3.0]).dash_offset(4.0), "####..####......##....##"),
        (pen.clone().dashes([0.0, 4.0]).cap(Cap::Square), "#......##......##......#"),
        (pen.clone().dashes([0.0, 4.0]), "........................"),
        (pen.clone().dashes([0.0, 0.0]), "########################"),
        (Stroke::new(0.0), "........................"),
    ] {
        let is_inked = |x: u32, y| pattern.as_bytes()[x as usize] == b'#' && (1..3).contains(&y);
        println!("{stroke:?}");
        assert_pixels(&stroked(&target, GLASS, &line, &stroke), 0, |x, y| {
            if is_inked(x, y) { GLASS } else { CLEAR }
        });
    }
}

#[test]
fn strokes_share_a_batch_and_nonsense_is_refused() {
    let context = context();
    let (target, mut path) = (canvas(&context, 16, 16), Path::new());
    path.ellipse([8.0; 2], [5.0; 2]);
    context.flush().unwrap();
    context.take_stats();
    for (color, stroke) in [
        (RED, round(3.0)),
        (GLASS, round(2.0).smooth(true)),
        (BLUE, Stroke::new(1.0).dashes([1.0])),
    ] {
        target.draw_stroke(&solid(color), &path, &stroke).unwrap();
    }
    context.flush().unwrap();
    assert_eq!(context.take_stats().draw_calls, 1);
    for (stroke, words) in [
        (Stroke::new(-1.0), "width"),
        (Stroke::new(f32::NAN).smooth(true), "width"),
        (round(1.0).miter_limit(0.5), "miter limit"),
        (round(1.0).miter_limit(f32::NAN), "miter limit"),
        (round(1.0).dashes([1.0, -1.0]), "dash is"),
        (round(1.0).dashes([1.0]).dash_offset(f32::INFINITY), "offset"),
        (round(1.0).dashes([1e-9]), "number of dashes"),
    ] {
        assert_refused(target.draw_stroke(&solid(GLASS), &path, &stroke), &[words]);
    }
}
#[test]
fn a_triangle_that_the_tessellator_folds_is_not_covered_again() {
    let target = canvas(&context(), 48, 48);
    let points = [
        [20.75, 39.25],
        [18.75, 34.25],
        [21.75, 23.25],
        [28.75, 19.75],
        [35.0, 22.5],
        [39.75, 24.75],
        [20.0, 22.0],
    ];
    let picture = stroked(&target, GLASS, Path::new().polyline(points), &round(15.0));
    assert!(picture.data().chunks(4).all(|pixel| pixel == GLASS || pixel == CLEAR));
}

#[test]
fn a_tangle_too_dense_to_fill_is_covered_once_all_the_same() {
    let (target, mut random) = (canvas(&context(), 48, 16), Random(1));
    let noise =
        (0..4000).map(|step| [4.0 + step as f32 / 100.0, 4.0 + random.below(2) as f32 * 8.0]);
    let picture = stroked(
        &target,
        GLASS,
        Path::new().polyline(noise),
        &Stroke::new(0.5).join(Join::Bevel).smooth(true),
    );
    assert_pixels(&picture, 0, |x, y| if inside(x, y, [4, 4, 40, 8]) { GLASS } else { CLEAR });
}

#[test]
fn a_curve_has_no_corners_whatever_the_join() {
    let (target, mut needle, mut cusp) = (canvas(&context(), 64, 64), Path::new(), Path::new());
    needle.ellipse([32.0; 2], [14.0, 2.0]);
    cusp.move_to([12.0, 50.0]).curve_to([52.0, 10.0], [12.0, 10.0], [52.0, 50.0]);
    for path in [&needle, &cusp] {
        let want = stroked(&target, GLASS, path, &Stroke::new(24.0).join(Join::Round));
        for join in [Join::Miter, Join::Bevel] {
            let got = stroked(&target, GLASS, path, &Stroke::new(24.0).join(join));
            let wrong = got.data().chunks(4).zip(want.data().chunks(4)).filter(|(a, b)| a != b);
            // Within the tolerance of a curve, a pixel may go either way.
            assert!(wrong.clone().count() <= 6, "{join:?}: {}", wrong.count());
        }
    }
    // A quarter of a disc has three that are real, one of them at its start.
    let mut slice = Path::new();
    slice.move_to([16.0; 2]).arc([16.0; 2], [32.0; 2], 0.0, 90.0).close();
    for stroke in [Stroke::new(16.0), Stroke::new(16.0).dashes([64.0, 2.0])] {
        let picture = stroked(&target, GLASS, &slice, &stroke);
        assert_eq!([(9, 9), (54, 9), (9, 54)].map(|(x, y)| picture.pixel(x, y)), [Some(GLASS); 3]);
    }
}

#[test]
fn the_ends_of_a_gauge_are_level() {
    let (target, mut gauge) = (canvas(&context(), 100, 60), Path::new());
    gauge.arc([50.0; 2], [30.0; 2], 180.0, 360.0);
    for (color, is_smooth) in [(GLASS, false), (RED, true)] {
        let picture = stroked(&target, color, &gauge, &Stroke::new(30.0).smooth(is_smooth));
        assert_pixels(&picture, 8, |x, y| match (x, y) {
            (_, 50..) => Some(CLEAR),
            (7..33 | 67..93, 49) => Some(color),
            _ => None,
        });
    }
}
