//! The heap, counted on the stub backend, where all that is allocated is our own.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
};

use mullion::{vertex::P2, *};

/// Counts this thread's allocations, live bytes and peak.
struct Counting;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static LIVE: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        LIVE.set(LIVE.get() + layout.size() as isize);
        PEAK.set(PEAK.get().max(LIVE.get()));
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE.set(LIVE.get() - layout.size() as isize);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn stub_target() -> Pbuffer {
    let context = Context::with_backend(&Renderer::builder().backend("stub")).unwrap();
    let target = Pbuffer::new(&context, 1024, 1024).unwrap();
    target.use_pixel_coordinates();
    target
}

#[test]
fn a_steady_frame_allocates_nothing() {
    let target = stub_target();
    let context = target.context();
    let textures = [(); 4].map(|()| Texture::new(context, 8, 8).unwrap());
    let dart = [[4.0, 0.0], [8.0, 7.0], [4.0, 5.0], [0.0, 7.0]].map(P2::new);
    let dart = Primitive::from_vertices(context, Mode::TriangleFan, &dart).unwrap();
    let (mut flat, mut textured, mut disc) = (Pipeline::new(), Pipeline::new(), Path::new());
    disc.ellipse([0.0; 2], [8.0; 2]);
    let mut frame = || {
        target.clear(Color::BLACK)?;
        for n in 0..3000 {
            target.push_matrix();
            target.translate((n * 37 % 1000) as f32, (n * 101 % 1000) as f32, 0.0);
            target.push_rectangle_clip(Rect::new(1.0, 1.0, 7.0, 7.0))?;
            flat.set_color_bytes([n as u8, 0, 0, 255]);
            target.draw_rectangle(&flat, Rect::new(0.0, 0.0, 8.0, 8.0))?;
            textured.set_layer_texture(0, &textures[n % 4]);
            textured.set_uniform("tint", (n % 3) as f32);
            target.draw_rectangle(&textured, Rect::new(0.0, 0.0, 8.0, 8.0))?;
            target.pop_clip()?;
            target.draw_primitive(&flat, &dart)?;
            if n % 1000 == 0 {
                target.fill_path(&flat, &disc)?;
                target.stroke_path(&flat, &disc)?;
            }
            target.pop_matrix()?;
        }
        target.finish()
    };
    frame().and_then(|()| frame()).unwrap();
    let before = ALLOCATIONS.get();
    frame().unwrap();
    assert_eq!(ALLOCATIONS.get() - before, 0);
}

#[test]
fn nor_does_one_with_clips_lines_targets_uploads_uniforms_and_reads() {
    let target = stub_target();
    let context = target.context();
    let groups = [(); 6].map(|()| Offscreen::new(&Texture::new(context, 32, 32).unwrap()).unwrap());
    let (page, cell) =
        (Texture::new(context, 256, 256).unwrap(), Bitmap::new(PixelFormat::Rgb888, 4, 4).unwrap());
    let [line, large] = [2, 600].map(|count| {
        let vertices: Vec<_> = (0..count).map(|n| P2::new([n as f32 % 9.0; 2])).collect();
        Primitive::from_vertices(context, Mode::Lines, &vertices).unwrap()
    });
    let (mut disc, mut dart) = (Path::new(), Path::new());
    disc.ellipse([8.0; 2], [8.0; 2]);
    dart.polygon([[4.0, 0.0], [8.0, 7.0], [4.0, 5.0], [0.0, 7.0]]);
    let [flat, mut glyphs, mut shown, mut moved] = [(); 4].map(|()| Pipeline::new());
    glyphs.set_layer_texture(0, &page);
    moved
        .add_snippet(&Snippet::new(Hook::Vertex).with_post("cogl_position_out.x += 0.5;"))
        .unwrap();
    let (mut pixel, area) =
        (Bitmap::new(PixelFormat::Rgba8888, 1, 1).unwrap(), Rect::new(0.0, 0.0, 32.0, 32.0));
    let mut frame = || {
        target.clear(Color::BLACK)?;
        for n in 0..600 {
            target.set_modelview(glam::Mat4::from_translation(
                [n * 37 % 1000, n * 101 % 1000, 0].map(|it| it as f32).into(),
            ));
            target.push_path_clip([&disc, &dart][n % 2])?;
            target.draw_rectangle(&flat, area).and(target.pop_clip())?;
            target.draw_primitive(&flat, [&line, &large][usize::from(n % 100 == 0)])?;
            page.set_region(n as i32 % 60 * 4, 8 + n as i32 / 60 * 4, &cell)?;
            target.draw_textured_rectangle(&glyphs, area, Rect::new(0.0, 0.0, 0.01, 0.01))?;
            target.draw_rectangle(&moved, area)?;
            if n % 50 == 0 {
                target.read_pixels(n as i32, 9, &mut pixel)?;
                let group = &groups[n / 50 % 6];
                group.clear(Color::WHITE).and(group.draw_rectangle(&flat, Rect::UNIT))?;
                shown.set_layer_texture(0, group.texture());
                target.draw_rectangle(&shown, area)?;
            }
        }
        target.finish()
    };
    (0..3).try_for_each(|_| frame()).unwrap();
    let before = ALLOCATIONS.get();
    frame().unwrap();
    assert_eq!(ALLOCATIONS.get() - before, 0);
}

#[test]
fn clips_targets_and_textures_that_come_and_go_leave_the_journal_under_its_bound() {
    let target = stub_target();
    let (context, flat, mut dart) = (target.context(), Pipeline::new(), Path::new());
    dart.polygon((0..200).map(|n| glam::Vec2::from_angle(n as f32 * 0.0314) * (9 + n % 2) as f32));
    let before = LIVE.get();
    PEAK.set(before);
    for n in 0..6000 {
        target.set_modelview(glam::Mat4::from_translation(
            [n * 37 % 1000, n * 101 % 1000, 0].map(|it| it as f32).into(),
        ));
        let (mut shown, area) = (Pipeline::new(), Rect::new(-9.0, -9.0, 9.0, 9.0));
        if n >= 4000 {
            let group = Offscreen::new(&Texture::new(context, 8, 8).unwrap()).unwrap();
            group.draw_rectangle(&flat, Rect::UNIT).unwrap();
            shown.set_layer_texture(0, group.texture());
        }
        target
            .push_path_clip(&dart)
            .and(target.draw_rectangle(&shown, area))
            .and(target.pop_clip())
            .unwrap();
    }
    let grown = PEAK.get() - before;
    assert!(grown < 16 << 20, "{grown} bytes");
}

#[test]
fn the_journal_stays_under_its_bound_however_much_is_drawn() {
    let target = stub_target();
    let texture = Texture::new(target.context(), 8, 8).unwrap();
    let mut layered = Pipeline::new();
    (0..16).for_each(|layer| layered.set_layer_texture(layer, &texture));
    let (flat, mut varying) = (Pipeline::new(), layered.clone());
    let before = LIVE.get();
    PEAK.set(before);
    for n in 0..60_000 {
        varying.set_blend_constant(Color::rgb(n as f32, 0.0, 0.0));
        let pipeline = match n / 20_000 {
            0 => [&layered, &flat][usize::from(n % 100 == 0)],
            1 => [&layered, &flat][n % 2],
            _ => [&varying, &flat, &flat, &flat][n % 4],
        };
        let x = if n / 20_000 == 0 { (n % 100 * 10) as f32 } else { 0.0 };
        target.draw_rectangle(pipeline, Rect::with_size(x, 0.0, 8.0, 8.0)).unwrap();
    }
    let grown = PEAK.get() - before;
    assert!(grown < 16 << 20, "{grown} bytes");
}
