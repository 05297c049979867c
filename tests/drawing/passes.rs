//! What a tile-based GPU is spared leaves the picture as it is.

use crate::{
    common::*,
    scenes::{SCENES, SIDE},
};

/// A context that takes its driver for a tile-based GPU's.
fn tiled() -> Context {
    context_without("driver-detection")
}

#[test]
fn each_way_of_uploading_shows_every_draw_its_own_vertices() {
    for disabled in ["", "stream-rewind", "driver-detection", "driver-detection,map-range"] {
        let target = canvas(&context_without(disabled), SIDE, SIDE);
        for scene in SCENES {
            println!("{} without {disabled:?}", scene.name);
            target.clear(Color::BLACK).unwrap();
            (scene.draw)(&target).unwrap();
            assert_picture(&target, scene.picture);
        }
    }
}

/// Draws over the whole target at a depth from -1 to 1, and gives the colour that it then has.
fn draw_at(target: &Framebuffer, depth: f32, color: Rgba) -> Rgba {
    let mut pipeline = solid(color);
    pipeline.set_depth_state(DepthState::ENABLED);
    target.set_projection(Mat4::from_translation(Vec3::Z * depth));
    target.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
    pixel(target, 0, 0)
}

#[test]
fn depths_outlast_a_pass_whether_drawn_or_only_cleared() {
    let context = tiled();
    assert_eq!(draw_at(&canvas(&context, 2, 2), 0.9, RED), RED);
    each_kind(&context, 2, 2, |target| {
        assert_eq!(pixel(target, 0, 0), BLACK);
        assert_eq!(draw_at(target, 0.0, RED), RED);
        assert_eq!(draw_at(target, 0.5, GREEN), RED);
        // A clear of one part must not pass for one of the whole.
        target.push_scissor_clip(Region::new(1, 0, 1, 2)).unwrap();
        target.clear(Color::BLACK).unwrap();
        target.pop_clip().unwrap();
        target.finish().unwrap();
        assert_eq!((draw_at(target, 0.5, GREEN), pixel(target, 1, 0)), (RED, GREEN));

        target.draw_rectangle(&solid(WHITE), Rect::VIEWPORT).unwrap();
        target.clear_buffers(Buffers::DEPTH, Color::BLACK).unwrap();
        assert_eq!((pixel(target, 0, 0), draw_at(target, 0.9, BLUE)), (WHITE, BLUE));
    });
}

#[test]
fn a_shaped_clip_outlasts_a_pass() {
    each_kind(&tiled(), 4, 4, |target| {
        target
            .push_path_clip(Path::new().polygon([[0.0, 0.25], [0.0, 4.25], [4.0, 4.25]]))
            .unwrap();
        for color in [RED, GREEN] {
            target.draw_rectangle(&solid(color), whole(target)).unwrap();
            assert_picture(target, |x, y| if x < y { color } else { BLACK });
        }
    });
}

#[test]
fn a_change_to_a_very_large_buffer_shows_in_later_draws_only() {
    use mullion::vertex::P2C4;
    const LAST: u32 = 1 << 20;
    let (context, size) = (tiled(), size_of::<P2C4>());
    let buffer = Buffer::new(&context, (LAST as usize + 1) * size).unwrap();
    let mut point = Primitive::new(Mode::Points, 1, P2C4::attributes(&buffer).unwrap());
    let (target, mut pipeline) = (canvas(&context, 4, 1), Pipeline::new());
    pipeline.set_point_size(1.0);
    let steps = [(LAST, RED), (0, GREEN), (LAST, BLUE), (0, WHITE)];
    for (x, (vertex, color)) in steps.into_iter().enumerate() {
        buffer
            .set_data(vertex as usize * size, &[P2C4::new([x as f32 + 0.5, 0.5], color)])
            .unwrap();
        point.set_first(vertex);
        target.draw_primitive(&pipeline, &point).unwrap();
    }
    assert_picture(&target, |x, _| steps[x as usize].1);
}
