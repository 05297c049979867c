//! How many draw calls and state changes each mechanism of the journal leaves.

use mullion::vertex::P2;

use crate::common::*;

/// The stats of the second of two frames on a 512x512 canvas.
pub fn frame(disabled: &str, scene: impl Fn(&Context, &Framebuffer)) -> Stats {
    let context = context_without(disabled);
    let target = canvas(&context, 512, 512);
    let frames = [(); 2].map(|()| {
        scene(&context, &target);
        context.flush().unwrap();
        context.take_stats()
    });
    frames[1]
}

/// Whether what suits only a software driver is on.
pub fn is_in_software() -> bool {
    let name = context().identity().renderer.clone();
    name.starts_with("llvmpipe") || name.starts_with("softpipe")
}

/// The draw calls with the mechanism on, and off.
pub fn calls(mechanism: &str, scene: impl Fn(&Context, &Framebuffer) + Copy) -> (u64, u64) {
    (frame("", scene).draw_calls, frame(mechanism, scene).draw_calls)
}

pub fn cell(n: i32) -> Rect {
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
    // A tile-based GPU gets a part only when the journal is full.
    let parts = if is_in_software() { 4 } else { 1 };
    assert!(early.flushes >= parts && early.draw_calls == early.flushes, "{early:?}");
    assert_picture(&target, pattern);
}

#[test]
fn more_materials_and_batches_than_one_flush_holds_are_drawn_in_order() {
    let target = canvas(&context(), 4, 1);
    let mut pipeline =
        fragment("uniform int n;", "cogl_color_out.r = mod(float(n), 256.0) / 255.0;");
    for period in [3000, 2] {
        for n in 0..9000 {
            pipeline.set_uniform("n", n % period);
            target.draw_rectangle(&pipeline, rect(0, 0, 4 - n / 2250, 1)).unwrap();
        }
        assert_picture(&target, |x, _| [((8999 - 2250 * x as i32) % period) as u8, 255, 255, 255]);
    }
}

#[test]
fn neighbours_that_only_touch_do_not_count_as_overlapping() {
    let scene = |context: &Context, target: &Framebuffer| {
        let icon = nearest(&Texture::new(context, 2, 2).unwrap());
        for n in 0..300 {
            let cell =
                Rect::with_size((n % 20 * 25) as f32 + 0.3, (n / 20 * 17) as f32, 25.0, 17.0);
            target.draw_rectangle(&solid([9, 9, 9, 99]), cell).unwrap();
            target.draw_rectangle(&icon, cell).unwrap();
        }
    };
    assert_eq!(calls("reordering", scene), (2, 600));
}

#[test]
fn lines_points_and_new_paths_have_batches_too() {
    let scene = |context: &Context, target: &Framebuffer| {
        let mut pipeline = solid([9, 9, 9, 99]);
        pipeline.set_point_size(2.0);
        for Rect { x1, y1, .. } in (0..50).map(cell) {
            let corners =
                [[3.0, 3.0], [12.0, 3.0], [6.0, 6.0], [3.0, 12.0]].map(|[x, y]| [x1 + x, y1 + y]);
            let path = Path::new().polygon(corners).clone();
            target.fill_path(&pipeline, &path).and(target.stroke_path(&pipeline, &path)).unwrap();
            for mode in [Mode::LineLoop, Mode::Points] {
                let primitive =
                    Primitive::from_vertices(context, mode, &corners.map(P2::new)).unwrap();
                target.draw_primitive(&pipeline, &primitive).unwrap();
            }
        }
    };
    assert_eq!(calls("mesh-merging", scene), (3, 200));
}

#[test]
fn a_large_primitive_does_not_end_the_journal() {
    let scene = |context: &Context, target: &Framebuffer| {
        let large =
            Primitive::from_vertices(context, Mode::Triangles, &[P2::default(); 300]).unwrap();
        for n in 0..20 {
            target
                .draw_primitive(&solid(RED), &large)
                .and(target.draw_rectangle(&solid(RED), cell(n)))
                .unwrap();
        }
    };
    assert_eq!(frame("", scene).flushes, 1);
}

/// The draws for [`fill_cells_inside`]: one zeroes the stencil buffer, and one raises it. A target
/// whose depth and stencil take turns has one clip in it at a time.
fn merged_clips() -> u64 {
    if context().has_feature(Feature::OffscreenDepthWithStencil) { 3 } else { 100 }
}

fn fill_cells_inside(target: &Framebuffer, clip: &Path) {
    for Rect { x1, y1, .. } in (0..50).map(cell) {
        target.set_modelview(Mat4::from_translation(Vec3::new(x1, y1, 0.0)));
        target.push_path_clip(clip).unwrap();
        target.draw_rectangle(&solid(RED), rect(0, 0, 20, 20)).and(target.pop_clip()).unwrap();
    }
}

#[test]
fn convex_clips_do_not_split_a_batch() {
    let scene = |_: &Context, target: &Framebuffer| {
        fill_cells_inside(target, Path::new().ellipse([8.0; 2], [8.0; 2]));
    };
    let (cut, stencilled) = calls("convex-clipping", scene);
    let is_fine = context().identity().renderer.starts_with("llvmpipe");
    assert_eq!(stencilled, merged_clips());
    assert!(cut == 1 || cut == stencilled && !is_fine, "{cut} calls");
}

#[test]
fn other_clips_that_lie_apart_share_the_stencil_buffer() {
    let scene = |_: &Context, target: &Framebuffer| {
        fill_cells_inside(
            target,
            Path::new().polygon([[0.0, 0.0], [16.0, 0.0], [5.0, 5.0], [0.0, 16.0]]),
        );
    };
    let (merged, apart) = calls("clip-merging", scene);
    assert!(merged == merged_clips() && apart >= 100, "{merged} and {apart}");
}

#[test]
fn a_convex_clip_cuts_a_texture_in_perspective_as_the_stencil_does() {
    let pictures = ["", "convex-clipping"].map(|disabled| {
        let context = context_without(disabled);
        let ramp = bitmap(64, 64, |x, y| [4 * x as u8, 4 * y as u8, 0, 255]);
        let (target, mut pipeline) = (canvas(&context, 128, 128), Pipeline::new());
        pipeline.set_layer_texture(0, &Texture::from_pixels(&context, &ramp).unwrap());
        target.push_path_clip(Path::new().ellipse([70.0, 60.0], [50.0, 40.0])).unwrap();
        target.set_projection(math::perspective(60.0, 1.0, 0.5, 10.0));
        target.translate(0.0, 0.0, -2.5);
        target.rotate(50.0, [1.0, 2.0, 0.5]);
        target.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
        target.read_bitmap().unwrap()
    });
    let drawn = pictures[0].data().chunks(4).filter(|pixel| *pixel != CLEAR).count();
    let strays = pictures[0].compare(&pictures[1], [1; 4]).unwrap().strays();
    assert!(drawn > 2000 && strays <= 4, "{strays} of {drawn} pixels differ");
}

/// The draw calls for 256 cells that each get values of their own, once the picture is checked.
fn calls_with(disabled: &str, mut pipeline: Pipeline, set: impl Fn(&mut Pipeline, Rgba)) -> u64 {
    let context = context_without(disabled);
    let target = canvas(&context, 512, 128);
    let [_, stats] = [(); 2].map(|()| {
        for n in 0..256 {
            set(&mut pipeline, pattern(n, 3));
            target.draw_rectangle(&pipeline, cell(n as i32)).unwrap();
        }
        assert_picture(&target, |x, y| pattern(y / 16 * 32 + x / 16, 3));
        context.take_stats()
    });
    stats.draw_calls
}

#[test]
fn uniforms_that_keep_changing_go_in_the_vertices() {
    let fragment = fragment(
        "uniform vec3 shade; uniform float a[2], b;",
        "cogl_color_out = vec4(shade, a[1] + b);",
    );
    let vertex = Snippet::new(Hook::Vertex)
        .with_declarations("uniform vec3 shade;")
        .with_post("cogl_color_out.rgb = shade;");
    for pipeline in [fragment, with_snippet(vertex)] {
        let set = |pipeline: &mut Pipeline, color| {
            pipeline.set_uniform("shade", unit(color).truncate());
            pipeline.set_uniform("a[1]", unit(color).x);
            pipeline.set_uniform("b", 1.0 - unit(color).x);
        };
        assert_eq!(
            ["", "vertex-uniforms"].map(|off| calls_with(off, pipeline.clone(), set)),
            [1, 256]
        );
    }
}

#[test]
fn so_does_the_constant_of_a_layer() {
    let mut pipeline = Pipeline::new();
    pipeline.set_layer_combine(0, "RGBA = REPLACE(CONSTANT)".parse().unwrap());
    let set = |it: &mut Pipeline, color| it.set_layer_combine_constant(0, Color::from_bytes(color));
    assert_eq!(calls_with("", pipeline, set), 1);
}

#[test]
fn a_uniform_that_is_compared_stays_one_unless_the_driver_interpolates_exactly() {
    let pipeline = fragment(
        "uniform vec4 shade; uniform float whole;",
        "cogl_color_out = whole == floor(whole) ? shade : vec4(0.0);",
    );
    let set = |pipeline: &mut Pipeline, color: Rgba| {
        pipeline.set_uniform("shade", unit(color));
        pipeline.set_uniform("whole", f32::from(color[0]));
    };
    assert_eq!(calls_with("driver-detection", pipeline.clone(), set), 256);
    assert_eq!(calls_with("", pipeline, set), if is_in_software() { 1 } else { 256 });
}

#[test]
fn many_small_textures_share_an_atlas_unasked() {
    let calls = ["", "auto-atlas"].map(|disabled| {
        let context = context_without(disabled);
        let target = canvas(&context, 512, 64);
        let texel = |n, x, y| pattern(x + n, y);
        let [_, stats] = [(); 2].map(|()| {
            for n in 0..128 {
                let (pixels, mut pipeline) =
                    (bitmap(16, 16, |x, y| texel(n, x, y)), Pipeline::new());
                pipeline.set_layer_texture(0, &Texture::from_pixels(&context, &pixels).unwrap());
                target.draw_rectangle(&pipeline, cell(n as i32)).unwrap();
            }
            assert_picture(&target, |x, y| texel(y / 16 * 32 + x / 16, x % 16, y % 16));
            context.take_stats()
        });
        stats.draw_calls
    });
    // The first eight have textures of their own.
    assert_eq!(calls, [if is_in_software() { 9 } else { 128 }, 128]);
}

#[test]
fn a_texture_in_an_atlas_unasked_can_still_do_all_that_a_plain_one_can() {
    let context = context();
    let target = canvas(&context, 4, 4);
    let textures = [(); 12].map(|()| {
        let (texture, mut pipeline) = (quadrants(&context), Pipeline::new());
        pipeline.set_layer_texture(0, &texture);
        target.draw_rectangle(&pipeline, whole(&target)).unwrap();
        texture
    });
    let [.., repeated, drawn_to, cut, read] = &textures;
    target.draw_textured_rectangle(&nearest(repeated), whole(&target), rect(0, 0, 2, 2)).unwrap();
    assert_picture(&target, |x, y| quadrant(x % 2 == 1, y % 2 == 1));
    assert_picture(&Offscreen::new(drawn_to).unwrap(), |x, y| quadrant(x == 1, y == 1));
    let pieces = cut.pieces(Rect::UNIT, [Wrap::ClampToEdge; 2]).unwrap();
    assert_eq!((&pieces[0].texture, pieces[0].coords), (cut, Rect::UNIT));
    assert_pixels(&read.read_bitmap().unwrap(), 0, |x, y| quadrant(x == 1, y == 1));
    assert!(!read.is_in_atlas());
}

#[test]
fn a_filter_is_left_out_only_where_it_changes_nothing() {
    let pictures = ["", "filter-elision"].map(|disabled| {
        let context = context_without(disabled);
        let (target, mut pipeline) = (canvas(&context, 256, 32), Pipeline::new());
        pipeline.set_layer_texture(
            0,
            &Texture::from_pixels(&context, &bitmap(16, 16, pattern)).unwrap(),
        );
        pipeline.set_layer_filters(0, Filter::LinearMipmapLinear, Filter::Linear);
        let sides = [
            (0.0, 16.0),
            (0.5, 16.0),
            (0.125, 16.0),
            (0.0, 32.0),
            (0.0, 8.0),
            (0.0, 15.0),
            (16.0, -16.0),
        ];
        for (n, (start, side)) in sides.into_iter().enumerate() {
            let area = Rect::with_size(36.0 * n as f32 + start, start, side, side);
            target.draw_rectangle(&pipeline, area).unwrap();
        }
        target.read_bitmap().unwrap()
    });
    assert_pixels(&pictures[0], 0, |x, y| pictures[1].pixel(x, y));
}

#[test]
fn an_infinite_uniform_stays_so_among_many_values() {
    let (target, mut pipeline) =
        (canvas(&context(), 1, 1), fragment("uniform float k;", "cogl_color_out.g = 1.0 / k;"));
    for k in (1..50).map(|k| k as f32).chain([f32::INFINITY]) {
        pipeline.set_uniform("k", k);
        target.draw_rectangle(&pipeline, whole(&target)).unwrap();
    }
    assert_eq!(pixel(&target, 0, 0), [255, 0, 255, 255]);
}

#[test]
fn a_line_with_a_nan_in_it_is_drawn_around_the_gap() {
    let context = context();
    let ends = [[0.0, 0.5], [4.0, 0.5], [f32::NAN; 2], [4.0, 3.5]].map(P2::new);
    let (target, lines) =
        (canvas(&context, 4, 4), Primitive::from_vertices(&context, Mode::Lines, &ends).unwrap());
    target.draw_primitive(&solid(RED), &lines).unwrap();
    assert_eq!(pixel(&target, 1, 0), RED);
}

#[test]
fn one_huge_clip_does_not_fill_the_journal() {
    let stats = frame("", |context, target| {
        let corners = [[0.0, 0.0], [512.0, 0.0], [0.0, 512.0]].map(P2::new);
        let vertices: Vec<_> = (0..150_000).map(|at| corners[at.min(2)]).collect();
        target
            .push_primitive_clip(
                &Primitive::from_vertices(context, Mode::Triangles, &vertices).unwrap(),
            )
            .unwrap();
        (0..20).for_each(|n| target.draw_rectangle(&solid(RED), cell(n)).unwrap());
        target.pop_clip().unwrap();
    });
    assert_eq!(stats.flushes, 1);
}
