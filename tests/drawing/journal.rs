//! How many draw calls and state changes each mechanism of the journal leaves.

use mullion::vertex::P2;

use crate::common::*;

/// The stats of the second of two frames on a 512x512 canvas.
fn frame(disabled: &str, scene: impl Fn(&Context, &Framebuffer)) -> Stats {
    let context = context_without(disabled);
    let target = canvas(&context, 512, 512);
    let frames = [(); 2].map(|()| {
        scene(&context, &target);
        context.flush().unwrap();
        context.take_stats()
    });
    frames[1]
}

/// The draw calls with the mechanism on, and off.
fn calls(mechanism: &str, scene: impl Fn(&Context, &Framebuffer) + Copy) -> (u64, u64) {
    (frame("", scene).draw_calls, frame(mechanism, scene).draw_calls)
}

fn cell(n: i32) -> Rect {
    rect(n % 32 * 16, n / 32 % 32 * 16, 16, 16)
}

#[test]
fn colours_and_transforms_do_not_split_a_batch() {
    let scene = |_: &Context, target: &Framebuffer| {
        let mut pipeline = Pipeline::new();
        for n in 0..100 {
            pipeline.set_color_bytes([n, 0, 0, 200]);
            target.rotate(1.0, Vec3::Z);
            target.translate(0.0, 0.0, 0.001);
            target.draw_rectangle(&pipeline, rect(-5, -5, 10, 10)).unwrap();
        }
    };
    assert_eq!(calls("batching", scene), (1, 100));
    let stats = frame("", scene);
    assert!(stats.state_changes <= 1 && stats.programs_built == 0, "{stats:?}");
}

#[test]
fn draws_that_do_not_overlap_move_back_to_their_batch() {
    let scene = |spacing| {
        move |context: &Context, target: &Framebuffer| {
            let pipelines = [(); 4].map(|()| nearest(&Texture::new(context, 2, 2).unwrap()));
            (0..200).for_each(|n| {
                target.draw_rectangle(&pipelines[n as usize % 4], cell(n * spacing)).unwrap()
            });
        }
    };
    assert_eq!(calls("reordering", scene(1)), (4, 200));
    assert_eq!(calls("reordering", scene(0)), (200, 200));
}

#[test]
fn copies_with_equal_uniforms_share_a_batch() {
    let scene = |_: &Context, target: &Framebuffer| {
        let template = fragment("uniform float tint;", "cogl_color_out.g *= tint;");
        for n in 0..90 {
            let mut copy = template.clone();
            copy.set_uniform("tint", (n % 3) as f32 / 3.0);
            target.draw_rectangle(&copy, cell(n)).unwrap();
        }
    };
    assert_eq!(calls("state-merging", scene), (3, 90));
}

#[test]
fn small_meshes_join_the_batch_of_rectangles() {
    let scene = |context: &Context, target: &Framebuffer| {
        let arrow = [[4.0, 0.0], [8.0, 7.0], [4.0, 5.0], [0.0, 7.0]].map(P2::new);
        let (arrow, pipeline) =
            (Primitive::from_vertices(context, Mode::TriangleFan, &arrow).unwrap(), solid(RED));
        for n in 0..50 {
            target.draw_primitive(&pipeline, &arrow).unwrap();
            target.draw_rectangle(&pipeline, cell(n)).unwrap();
        }
    };
    assert_eq!(calls("mesh-merging", scene), (1, 100));
}

#[test]
fn level_clips_do_not_split_a_batch() {
    let scene = |_: &Context, target: &Framebuffer| {
        for n in 0..50 {
            target.push_rectangle_clip(cell(n)).unwrap();
            target.draw_rectangle(&solid(RED), rect(0, 0, 512, 512)).unwrap();
            target.pop_clip().unwrap();
        }
    };
    assert_eq!(calls("cpu-clipping", scene), (1, 50));
}

#[test]
fn what_is_off_screen_is_not_sent() {
    let scene = |_: &Context, target: &Framebuffer| {
        (-5..5).for_each(|n| target.draw_rectangle(&solid(RED), rect(n * 512, 0, 512, 9)).unwrap());
    };
    assert_eq!((frame("", scene).vertices, frame("culling", scene).vertices), (6, 60));
}

#[test]
fn a_long_frame_is_sent_on_in_parts_and_drawn_whole() {
    let context = context();
    let (target, mut pipeline) = (canvas(&context, 200, 100), Pipeline::new());
    for (x, y) in (0..100).flat_map(|y| (0..200).map(move |x| (x, y))) {
        pipeline.set_color_bytes(pattern(x, y));
        target.draw_rectangle(&pipeline, rect(x as i32, y as i32, 1, 1)).unwrap();
    }
    let early = context.take_stats();
    assert!(early.flushes >= 4 && early.draw_calls == early.flushes, "{early:?}");
    assert_picture(&target, pattern);
}

#[test]
fn more_materials_and_batches_than_one_flush_holds_are_drawn_in_order() {
    let target = canvas(&context(), 4, 1);
    let mut pipeline = fragment("uniform float n;", "cogl_color_out.r = mod(n, 256.0) / 255.0;");
    for period in [3000, 2] {
        for n in 0..9000 {
            pipeline.set_uniform("n", (n % period) as f32);
            target.draw_rectangle(&pipeline, rect(0, 0, 4 - n / 2250, 1)).unwrap();
        }
        assert_picture(&target, |x, _| [((8999 - 2250 * x as i32) % period) as u8, 255, 255, 255]);
    }
}
