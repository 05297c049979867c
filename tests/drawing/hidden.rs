//! What is covered, or is not read, does not reach the driver. Nothing else is lost.

use mullion::vertex::P2;

use crate::{
    common::*,
    journal::{cell, frame, is_in_software},
};

fn showing(context: &Context, pixels: &Bitmap) -> Pipeline {
    nearest(&Texture::from_pixels(context, pixels).unwrap())
}

/// Whether 32 small draws are sent, under what `cover` draws from (0, 0) to (512, 32).
fn shows_through(cover: impl Fn(&Context, &Framebuffer, Rect) -> Result<()>) -> bool {
    let vertices = |disabled| {
        let stats = frame(disabled, |context, target| {
            (0..32).for_each(|n| target.draw_rectangle(&solid([9; 4]), cell(n)).unwrap());
            cover(context, target, rect(0, 0, 512, 32)).unwrap();
        });
        stats.vertices
    };
    match vertices("occlusion") - vertices("") {
        0 => true,
        192 => false,
        other => panic!("{other} vertices were dropped"),
    }
}

#[test]
fn what_opaque_draws_or_a_clear_cover_is_not_sent() {
    assert!(!shows_through(|_, target, area| target.draw_rectangle(&solid(RED), area)));
    assert!(!shows_through(|_, target, _| target.clear(Color::TRANSPARENT)));
    assert!(!shows_through(|context, target, area| target
        .draw_rectangle(&showing(context, &bitmap(200, 9, pattern)), area)));
    assert!(!shows_through(|_, target, _| {
        (0..21).try_for_each(|n| target.draw_rectangle(&solid(RED), rect(25 * n, 0, 25, 30)))
    }));
    assert!(!shows_through(|context, target, area| {
        let window = canvas(context, 8, 8);
        window.clear(Color::WHITE).and(window.draw_rectangle(&solid([9; 4]), rect(0, 0, 4, 4)))?;
        target.draw_rectangle(&nearest(window.texture()), area)
    }));
}

#[test]
fn a_cover_that_may_have_a_hole_hides_nothing() {
    let changes: [fn(&mut Pipeline); 6] = [
        |it| it.set_color_bytes([254; 4]),
        |it| it.set_blend(Blend::ADD),
        |it| it.set_color_mask(!ColorMask::BLUE),
        |it| it.set_alpha_test(Compare::Less, 0.5),
        |it| it.set_cull_mode(CullMode::Both),
        |it| it.set_depth_state(DepthState::ENABLED),
    ];
    for change in changes {
        let mut pipeline = solid(RED);
        change(&mut pipeline);
        assert!(shows_through(|_, target, area| target.draw_rectangle(&pipeline, area)));
    }
    assert!(shows_through(|context, target, area| {
        let texture = Texture::from_pixels(context, &bitmap(200, 9, pattern))?;
        texture.set_region(7, 7, &bitmap(1, 1, |_, _| CLEAR))?;
        target.draw_rectangle(&nearest(&texture), area)
    }));
    assert!(shows_through(|_, target, area| {
        target.translate(0.0, 0.0, 2.0);
        target.draw_rectangle(&solid(RED), area)?;
        target.set_modelview(Mat4::IDENTITY);
        Ok(())
    }));
}

#[test]
fn a_covered_draw_still_leaves_its_depths() {
    let (target, mut tested) = (canvas(&context(), 32, 32), solid(RED));
    tested.set_depth_state(DepthState::ENABLED);
    target.draw_rectangle(&tested, rect(0, 0, 16, 32)).unwrap();
    target.draw_rectangle(&solid(BLUE), whole(&target)).unwrap();
    target.clear_buffers(Buffers::COLOR, Color::GREEN).unwrap();
    target.draw_rectangle(&tested, whole(&target)).unwrap();
    assert_picture(&target, |x, _| if x < 16 { GREEN } else { RED });
}

#[test]
fn what_shows_of_a_large_draw_is_as_if_it_were_drawn_whole() {
    let context = context();
    let (target, window) =
        (canvas(&context, 512, 512), showing(&context, &bitmap(128, 128, pattern)));
    target.draw_rectangle(&window, whole(&target)).unwrap();
    target.draw_textured_rectangle(&window, rect(30, 20, 384, 384), rect(0, 0, 3, 3)).unwrap();
    target.push_path_clip(Path::new().rounded_rectangle(rect(100, 90, 300, 280), 9.0)).unwrap();
    target.draw_rectangle(&solid(RED), whole(&target)).unwrap();
    let is_corner = |x, y| inside(x, y, [100, 90, 300, 280]) && !inside(x, y, [109, 90, 282, 280]);
    assert_picture(&target, |x, y| match () {
        () if is_corner(x, y) => None,
        () if inside(x, y, [100, 90, 300, 280]) => Some(RED),
        () if inside(x, y, [30, 20, 384, 384]) => Some(pattern((x - 30) % 128, (y - 20) % 128)),
        () => Some(pattern(x / 4, y / 4)),
    });
    let pieces = context.take_stats().vertices / 6;
    assert!(!is_in_software() || pieces >= 8, "only {pieces} pieces");
}

fn read(target: &Framebuffer, x: i32, y: i32) -> Rgba {
    let mut pixel = Bitmap::new(PixelFormat::Rgba8888Pre, 1, 1).unwrap();
    target.read_pixels(x, y, &mut pixel).unwrap();
    pixel.pixel(0, 0).unwrap()
}

#[test]
fn picking_among_flat_colours_draws_nothing() {
    let context = context();
    let corners = [[32.0, 32.0], [64.0, 32.0], [32.0, 64.0]];
    let triangle =
        Primitive::from_vertices(&context, Mode::Triangles, &corners.map(P2::new)).unwrap();
    each_kind(&context, 64, 64, |target| {
        context.take_stats();
        for (x, y, want) in
            [(1, 1, RED), (20, 20, GREEN), (3, 28, RED), (40, 40, BLUE), (60, 60, WHITE)]
        {
            target.clear(Color::WHITE).unwrap();
            target.draw_rectangle(&solid(RED), rect(0, 0, 32, 32)).unwrap();
            target.push_path_clip(Path::new().ellipse([16.0; 2], [12.0; 2])).unwrap();
            target.draw_rectangle(&solid(GREEN), whole(target)).and(target.pop_clip()).unwrap();
            target.draw_primitive(&solid(BLUE), &triangle).unwrap();
            assert_eq!(read(target, x, y), want);
        }
        let is_computed =
            target.config().samples == 0 && !target.config().srgb && target.config().red == 8;
        assert!(!is_computed || context.take_stats().draw_calls == 0);
        assert_eq!(
            [(1, 1), (20, 20), (40, 40)].map(|(x, y)| pixel(target, x, y)),
            [RED, GREEN, BLUE]
        );
    });
}

#[test]
fn a_small_read_draws_only_what_touches_it_and_blends_nothing_twice() {
    let context = context();
    let target = canvas(&context, 512, 64);
    target.clear(Color::BLACK).unwrap();
    (0..128).for_each(|n| target.draw_rectangle(&solid([40, 0, 0, 0]), cell(n)).unwrap());
    assert_eq!([(); 2].map(|()| read(&target, 20, 20)), [[40, 0, 0, 255]; 2]);
    assert_eq!(context.take_stats().vertices, if is_in_software() { 12 } else { 768 });
    assert_picture(&target, |_, _| [40, 0, 0, 255]);

    // With no clear under them, they are all drawn.
    (0..128).for_each(|n| target.draw_rectangle(&solid([40, 0, 0, 0]), cell(n)).unwrap());
    assert_eq!(read(&target, 20, 20), [80, 0, 0, 255]);
    assert_picture(&target, |_, _| [80, 0, 0, 255]);
}

#[test]
fn many_small_reads_of_one_frame_draw_it_once() {
    let context = context();
    let target = canvas(&context, 64, 64);
    target.clear(Color::BLACK).and(target.draw_rectangle(&solid([40; 4]), whole(&target))).unwrap();
    (0..1000).for_each(|n| assert_eq!(read(&target, n % 64, n / 64), [40, 40, 40, 255]));
    assert!(context.take_stats().draw_calls <= 10);
}

#[test]
fn a_cover_or_a_small_read_leaves_no_seam_where_there_are_samples() {
    let context = context();
    needs(&context, Feature::OffscreenMultisample, || {
        let target = Offscreen::builder(&Texture::new(&context, 512, 512)?).samples(4).build()?;
        target.use_pixel_coordinates();
        let mut veil = nearest(&one_texel(&context, [100, 0, 0, 0]));
        veil.set_color_bytes([255, 0, 0, 0]);
        target.draw_rectangle(&solid(BLUE), rect(100, 100, 40, 40))?;
        target.draw_rectangle(&veil, whole(&target))?;
        assert_eq!(read(&target, 100, 100), [100, 0, 255, 255]);
        assert_eq!(pixel(&target, 99, 100), [100, 0, 0, 0]);

        target.clear(Color::BLACK).and(target.draw_rectangle(&veil, whole(&target)))?;
        target.draw_rectangle(&solid(GREEN), rect(100, 100, 300, 300))?;
        assert_picture(&target, |x, y| {
            if inside(x, y, [100, 100, 300, 300]) { GREEN } else { [100, 0, 0, 255] }
        });
        Ok(())
    });
}

#[test]
fn long_lines_are_not_cut_around_covers() {
    let stats = frame("", |_, target| {
        let line = Path::new().polyline([[0.0, 0.0], [512.0, 512.0]]).clone();
        (0..50).for_each(|_| target.stroke_path(&solid(RED), &line).unwrap());
        target.draw_rectangle(&solid(BLUE), rect(100, 100, 300, 300)).unwrap();
    });
    assert_eq!((stats.draw_calls, stats.vertices), (2, 106));
}
