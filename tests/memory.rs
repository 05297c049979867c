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
