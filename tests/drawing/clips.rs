//! Clips of every kind, nested.

use mullion::vertex::P2;

use crate::common::*;

type Push = fn(&Framebuffer);
/// How far inside a point is, in about pixels.
type Distance = fn(Vec2) -> f32;

fn box_distance(point: Vec2, centre: [f32; 2], half: [f32; 2]) -> f32 {
    (Vec2::from(half) - (point - Vec2::from(centre)).abs()).min_element()
}

const CLIPS: [(Push, Distance); 5] = [
    (|f| f.push_scissor_clip(Region::new(-5, 3, 32, 99)).unwrap(), |p| (27.0 - p.x).min(p.y - 3.0)),
    (
        |f| f.push_rectangle_clip(Rect::new(30.0, 27.0, 4.0, 0.0)).unwrap(),
        |p| box_distance(p, [17.0, 13.5], [13.0, 13.5]),
    ),
    (
        |f| {
            f.push_matrix();
            f.translate(16.0, 14.0, 0.0);
            f.rotate(30.0, Vec3::Z);
            f.push_rectangle_clip(Rect::new(-14.0, -9.0, 14.0, 9.0)).unwrap();
            f.pop_matrix().unwrap();
        },
        |p| {
            box_distance(
                Vec2::from_angle(-30f32.to_radians()).rotate(p - Vec2::new(16.0, 14.0)),
                [0.0; 2],
                [14.0, 9.0],
            )
        },
    ),
    (
        |f| {
            // The same triangle twice: overlaps must count once.
            let corners = [[[0.0, 0.0], [40.0, 0.0], [0.0, 40.0]].map(P2::new); 2];
            f.push_primitive_clip(
                &Primitive::from_vertices(f.context(), Mode::Triangles, corners.as_flattened())
                    .unwrap(),
            )
            .unwrap();
        },
        |p| 40.0 - p.x - p.y,
    ),
    (
        |f| {
            f.push_path_clip(
                Path::new().ellipse([16.0, 16.0], [15.0; 2]).ellipse([16.0, 16.0], [4.0; 2]),
            )
            .unwrap()
        },
        |p| 5.5 - (p.distance(Vec2::splat(16.0)) - 9.5).abs(),
    ),
];

fn assert_clipped(target: &Framebuffer, clips: &[(Push, Distance)], color: Rgba, before: &Bitmap) {
    target.draw_rectangle(&solid(color), whole(target)).unwrap();
    assert_picture(target, |x, y| {
        let centre = Vec2::new(x as f32, y as f32) + 0.5;
        let distance = clips.iter().fold(f32::MAX, |least, clip| least.min(clip.1(centre)));
        (distance.abs() > 0.15)
            .then(|| if distance > 0.0 { color } else { before.pixel(x, y).unwrap() })
    });
}

#[test]
fn clips_of_all_kinds_nest_in_any_order_on_every_kind_of_framebuffer() {
    let mut random = Random(3);
    each_kind(&context(), 32, 30, |target| {
        for _ in 0..8 {
            let mut clips = CLIPS;
            (1..5).for_each(|last| clips.swap(last, random.below(last as u32 + 1) as usize));
            let mut check = |depth: usize| {
                let color = [random.below(256) as u8, random.below(256) as u8, depth as u8, 255];
                assert_clipped(target, &clips[..depth], color, &target.read_bitmap().unwrap());
            };
            for (depth, (push, _)) in clips.iter().enumerate() {
                push(target);
                check(depth + 1);
            }
            for depth in (0..5).rev() {
                target.pop_clip().unwrap();
                check(depth);
            }
        }
        assert_refused(target.pop_clip(), &["none pushed"]);
    });
}

#[test]
fn a_shaped_clip_outlives_clears_discards_and_its_own_primitive() {
    let context = context();
    let target = canvas(&context, 32, 30);
    let triangle = Primitive::from_vertices(
        &context,
        Mode::Triangles,
        &[[0.0, 0.0], [40.0, 0.0], [0.0, 40.0]].map(P2::new),
    )
    .unwrap();
    target.push_primitive_clip(&triangle).unwrap();
    triangle.attributes()[0].buffer().unwrap().map().unwrap().fill(0);
    for _ in 0..2 {
        target.clear(Color::BLACK).unwrap();
        assert_clipped(&target, &CLIPS[3..4], RED, &bitmap(32, 30, |_, _| BLACK));
        target.discard(Buffers::STENCIL).unwrap();
    }
}

#[test]
fn a_clip_cuts_textures_and_clears_without_moving_them() {
    let context = context();
    let texture = Texture::from_pixels(&context, &bitmap(16, 16, pattern)).unwrap();
    each_kind(&context, 16, 16, |target| {
        target.push_rectangle_clip(Rect::new(2.6, 1.4, 10.4, 7.6)).unwrap();
        target.clear(Color::RED).unwrap();
        target.draw_rectangle(&nearest(&texture), Rect::new(16.0, 4.0, 0.0, 20.0)).unwrap();
        let want = |x, y| if y < 4 { RED } else { pattern(15 - x, y - 4) };
        assert_picture(target, |x, y| if inside(x, y, [3, 1, 7, 7]) { want(x, y) } else { BLACK });
    });
}

#[test]
fn an_empty_clip_lets_nothing_through() {
    let target = canvas(&context(), 4, 4);
    let empties: [Push; 4] = [
        |f| f.push_scissor_clip(Region::new(i32::MAX, i32::MIN, u32::MAX, 7)).unwrap(),
        |f| f.push_rectangle_clip(Rect::new(1.0, 0.0, 1.0, 4.0)).unwrap(),
        |f| f.push_rectangle_clip(Rect::new(1e30, 0.0, 2e30, 4.0)).unwrap(),
        |f| f.push_path_clip(&Path::new()).unwrap(),
    ];
    for push in empties {
        push(&target);
        target.clear(Color::RED).unwrap();
        target.draw_rectangle(&solid(RED), whole(&target)).unwrap();
        target.pop_clip().unwrap();
    }
    assert_picture(&target, |_, _| CLEAR);
}

#[test]
fn a_shaped_clip_needs_a_stencil_buffer() {
    let texture = Texture::new(&context(), 4, 4).unwrap();
    let target = Offscreen::builder(&texture).depth_and_stencil(false).build().unwrap();
    target.push_rectangle_clip(Rect::UNIT).unwrap();
    target.rotate(10.0, Vec3::Z);
    assert_refused(target.push_rectangle_clip(Rect::UNIT), &["no stencil buffer"]);
}

#[test]
fn depths_survive_a_shaped_clip_and_are_tested_inside_one() {
    let context = context();
    let (target, mut pipeline) = (canvas(&context, 32, 30), solid(RED));
    pipeline.set_depth_state(DepthState::ENABLED);
    target.draw_rectangle(&pipeline, whole(&target)).unwrap();
    pipeline.set_color(Color::GREEN);
    CLIPS[3].0(&target);
    target.draw_rectangle(&solid(BLUE), whole(&target)).unwrap();
    let feature = Feature::OffscreenDepthWithStencil;
    needs(&context, feature, || target.draw_rectangle(&pipeline, whole(&target)));
    target.pop_clip().unwrap();
    target.draw_rectangle(&pipeline, whole(&target)).unwrap();
    assert_eq!([pixel(&target, 0, 0), pixel(&target, 31, 29)], [BLUE, RED]);
}

#[test]
fn the_deepest_nest_of_shapes_can_be_left_and_drawn_in_again() {
    let target = canvas(&context(), 8, 8);
    let dented = Path::new()
        .polygon([[0.0, 0.0], [8.0, 0.0], [8.0, 4.0], [4.0, 4.0], [4.0, 8.0], [0.0, 8.0]])
        .clone();
    (0..limits::SHAPED_CLIP_DEPTH).for_each(|_| target.push_path_clip(&dented).unwrap());
    for color in [[9, 0, 0, 0], [0, 9, 0, 0]] {
        target.draw_rectangle(&solid(color), whole(&target)).and(target.pop_clip()).unwrap();
    }
    assert_picture(&target, |x, y| if x < 4 || y < 4 { [9, 9, 0, 0] } else { CLEAR });
}

#[test]
fn a_tiny_edge_of_a_convex_clip_cuts_no_more_than_its_own_length() {
    let contexts = ["", "convex-clipping"].map(context_without);
    for degrees in [7.0, 19.0, 33.0] {
        let [cut, stencilled] = contexts.each_ref().map(|context| {
            let target = canvas(context, 512, 512);
            target.translate(256.0, 256.0, 0.0);
            target.rotate(degrees, Vec3::Z);
            let corners = [
                [-200.0, -150.0],
                [0.0, -150.0],
                [0.002, -150.0],
                [200.0, -150.0],
                [200.0, 150.0],
                [-200.0, 150.0],
            ];
            target.push_path_clip(Path::new().polygon(corners)).unwrap();
            target.push_rectangle_clip(rect(-250, -170, 500, 100)).unwrap();
            target.draw_rectangle(&solid(RED), rect(-300, -300, 600, 600)).unwrap();
            target.read_bitmap().unwrap().into_data()
        });
        let strays = cut.chunks(4).zip(stencilled.chunks(4)).filter(|(a, b)| a != b).count();
        assert!(strays <= 12, "{strays} pixels differ at {degrees} degrees");
    }
}
