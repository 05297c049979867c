//! Misuse and failure: each gives an error, and leaves what can be saved.

use std::any::Any;

use mullion::vertex::P2;
use mullion_testkit::{Usage, in_child};

use crate::common::*;

/// Draws red through one of every kind of object, and gives them all.
fn one_of_everything(context: &Context) -> Vec<Box<dyn Any>> {
    let atlas =
        Texture::from_bitmap(context, TextureKind::Atlas, bitmap(4, 4, |_, _| RED)).unwrap();
    let (offscreen, pbuffer) = (canvas(context, 64, 64), Pbuffer::new(context, 64, 64).unwrap());
    let corners = [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]].map(P2::new);
    let primitive = Primitive::from_vertices(context, Mode::Triangles, &corners).unwrap();
    let (pipeline, mut path) = (nearest(&atlas), Path::new());
    offscreen.draw_rectangle(&pipeline, whole(&offscreen)).unwrap();
    pbuffer.push_path_clip(path.ellipse([0.0; 2], [2.0; 2])).unwrap();
    pbuffer.draw_primitive(&nearest(offscreen.texture()), &primitive).unwrap();
    let buffer = Buffer::new(context, 4).unwrap();
    pbuffer.read_into_buffer(Region::new(9, 9, 1, 1), &buffer, PixelFormat::Rgba8888).unwrap();
    assert_eq!(*buffer.map().unwrap(), RED);
    let fence = pbuffer.fence().unwrap();
    // These stay recorded and pending.
    pbuffer.read_into_buffer(Region::new(9, 9, 1, 1), &buffer, PixelFormat::Rgba8888).unwrap();
    offscreen.draw_rectangle(&pipeline, whole(&offscreen)).unwrap();
    let window =
        context.has_feature(Feature::Onscreen).then(|| Onscreen::new(context, 64, 64).unwrap());
    vec![
        Box::new(context.renderer().clone()),
        Box::new(context.display().clone()),
        Box::new(context.clone()),
        Box::new(atlas),
        Box::new(offscreen),
        Box::new(pbuffer),
        Box::new(primitive),
        Box::new(pipeline),
        Box::new(path),
        Box::new(buffer),
        Box::new(fence),
        Box::new(window),
    ]
}

#[test]
fn objects_drop_in_any_order_while_another_context_is_current() {
    // First, because on KMS only the first connection to a card can show windows.
    let mut first = Some(one_of_everything(&context()));
    let (mut random, bystander) = (Random(4), canvas(&context(), 2, 2));
    let pipeline = nearest(&quadrants(bystander.context()));
    for _ in 0..12 {
        let mut objects = first.take().unwrap_or_else(|| one_of_everything(&context()));
        while !objects.is_empty() {
            drop(objects.swap_remove(random.below(objects.len() as u32) as usize));
            bystander.draw_rectangle(&pipeline, whole(&bystander)).unwrap();
            assert_picture(&bystander, |x, y| quadrant(x == 1, y == 1));
        }
    }
}

fn interleave_contexts(first: u8) {
    let pipeline = &mut fragment("uniform float blue;", "cogl_color_out.b = blue;");
    let targets = [0, 1, 2].map(|_| Pbuffer::new(&context(), 4, 1).unwrap());
    for x in 0..4 {
        for (n, target) in (first..).zip(&targets) {
            pipeline.set_layer_texture(0, &one_texel(target.context(), [n, x, 0, 255]));
            pipeline.set_uniform("blue", f32::from(n) / 255.0);
            target.use_pixel_coordinates();
            target.draw_rectangle(pipeline, rect(x.into(), 0, 1, 1)).unwrap();
        }
    }
    (first..)
        .zip(&targets)
        .for_each(|(n, target)| assert_picture(target, |x, _| [n, x as u8, n, 255]));
}

#[test]
fn many_contexts_work_on_one_thread_and_on_eight() {
    interleave_contexts(0);
    std::thread::scope(|scope| {
        for thread in 1..=8 {
            scope.spawn(move || interleave_contexts(10 * thread));
        }
    });
}

#[test]
fn a_thousand_cycles_of_objects_leave_nothing_behind() {
    in_child(&[], || {
        let context = context();
        Usage::assert_flat(1000, 4096, || drop(one_of_everything(&context)));
    });
}

#[test]
fn cycles_of_whole_contexts_leave_nothing_behind() {
    in_child(&[], || {
        let renderer = context().renderer().clone();
        let image = bitmap(128, 128, |_, _| RED);
        Usage::assert_flat(1000, 8192, || {
            let context = Context::with_display(&Display::new(&renderer)).unwrap();
            let target = Offscreen::new(&Texture::from_pixels(&context, &image).unwrap()).unwrap();
            target.draw_rectangle(&solid(BLUE), Rect::VIEWPORT).unwrap();
            assert_eq!(pixel(&target, 0, 0), BLUE);
        });
    });
}

#[test]
fn a_lost_context_fails_everything_and_a_new_one_recovers() {
    let (lost, mut pipeline) = (context(), fragment("", "cogl_color_out.b = 1.0;"));
    let (objects, target, texture) =
        (one_of_everything(&lost), canvas(&lost, 2, 2), one_texel(&lost, RED));
    pipeline.set_layer_texture(0, &texture);
    target.draw_rectangle(&pipeline, whole(&target)).unwrap();
    lost.inject_fault(Fault::ContextLost);
    for result in [
        target.draw_rectangle(&pipeline, whole(&target)),
        target.clear(Color::RED),
        target.finish(),
        target.read_bitmap().map(drop),
        target.fence().map(drop),
        texture.set_region(0, 0, &bitmap(1, 1, pattern)),
        Pbuffer::new(&lost, 1, 1).map(drop),
        Offscreen::new(&texture).map(drop),
    ] {
        assert!(matches!(result, Err(Error::ContextLost)), "{result:?}");
    }
    let fresh = Context::with_display(lost.display()).unwrap();
    pipeline.set_layer_texture(0, &one_texel(&fresh, RED));
    drop((objects, target, texture, lost));
    assert_eq!(shade(&fresh, &pipeline), [255, 0, 255, 255]);
}

#[test]
fn running_out_of_memory_loses_nothing_and_can_be_tried_again() {
    let context = context_without("mesh-merging");
    let target = canvas(&context, 40, 2);
    let fails_once = |attempt: &dyn Fn() -> Result<()>| {
        context.inject_fault(Fault::OutOfMemory);
        assert!(matches!(attempt(), Err(Error::OutOfMemory(_))));
        attempt().unwrap();
    };
    for kind in [TextureKind::Plain, TextureKind::Sliced(16), TextureKind::Atlas] {
        let pipeline =
            nearest(&Texture::from_bitmap(&context, kind, bitmap(40, 1, pattern)).unwrap());
        target.draw_rectangle(&solid(RED), whole(&target)).unwrap();
        fails_once(&|| target.draw_rectangle(&pipeline, rect(0, 0, 40, 1)));
        assert_picture(&target, |x, y| if y == 0 { pattern(x, 0) } else { RED });
    }
    let triangle = Primitive::from_vertices(
        &context,
        Mode::Triangles,
        &[[0.0, 0.0], [99.0, 0.0], [0.0, 99.0]].map(P2::new),
    )
    .unwrap();
    fails_once(&|| target.draw_primitive(&solid(BLUE), &triangle));
    fails_once(&|| {
        Offscreen::new(target.texture()).map(|again| assert_picture(&again, |_, _| BLUE))
    });
}

#[test]
fn objects_of_another_context_are_refused() {
    let (target, other) = (canvas(&context(), 2, 2), context());
    let pipeline = nearest(&quadrants(&other));
    assert_eq!(shade(&other, &pipeline)[3], 255);
    let primitive = Primitive::from_vertices(&other, Mode::Triangles, &[P2::default(); 3]).unwrap();
    for result in [
        target.draw_rectangle(&pipeline, whole(&target)),
        target.draw_primitive(&solid(RED), &primitive),
        target.push_primitive_clip(&primitive),
        target.read_into_buffer(
            Region::new(0, 0, 1, 1),
            &Buffer::new(&other, 4).unwrap(),
            PixelFormat::A8,
        ),
    ] {
        assert!(matches!(result, Err(Error::WrongContext(_))), "{result:?}");
    }
    assert_picture(&target, |_, _| CLEAR);
}

#[test]
fn coordinates_that_are_not_finite_are_refused_and_huge_ones_drawn() {
    let context = context();
    let (target, textured) = (canvas(&context, 4, 4), nearest(&quadrants(&context)));
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        let rect = Rect { x2: bad, ..Rect::UNIT };
        let triangle = |mode| {
            Primitive::from_vertices(
                &context,
                mode,
                &[[0.0, 0.0], [bad, 0.0], [0.0, 4.0]].map(P2::new),
            )
            .unwrap()
        };
        assert_refused(target.draw_rectangle(&solid(RED), rect), &["NaN or infinite"]);
        assert!(target.draw_rectangle(&solid(RED), rect).unwrap_err().is_not_finite());
        assert!(!target.pop_clip().unwrap_err().is_not_finite());
        assert_refused(
            target.draw_textured_rectangle(&textured, Rect::UNIT, rect),
            &["NaN or infinite"],
        );
        assert_refused(target.push_rectangle_clip(rect), &["NaN or infinite"]);
        assert_refused(
            target.draw_primitive(&solid(RED), &triangle(Mode::Triangles)),
            &["NaN or infinite"],
        );
        assert_refused(
            target.push_primitive_clip(&triangle(Mode::Triangles)),
            &["NaN or infinite"],
        );
        target.push_matrix();
        target.scale(bad, 1.0, 1.0);
        assert_refused(target.draw_rectangle(&solid(RED), Rect::UNIT), &["NaN or infinite"]);
        assert_refused(
            target.draw_primitive(&solid(RED), &triangle(Mode::Lines)),
            &["NaN or infinite"],
        );
        assert_refused(
            target.fill_path(&solid(RED), Path::new().ellipse([0.0; 2], [1.0; 2])),
            &["NaN"],
        );
        target.pop_matrix().unwrap();
    }
    assert_picture(&target, |_, _| CLEAR);
    target.push_scissor_clip(Region::new(1, 1, 2, 2)).unwrap();
    target.draw_rectangle(&solid(RED), Rect::new(-1e5, -1e5, 1e5, 1e5)).unwrap();
    assert_picture(&target, |x, y| if inside(x, y, [1, 1, 2, 2]) { RED } else { CLEAR });
}

#[test]
fn sizes_of_zero_and_beyond_reason_are_refused() {
    let context = context();
    let (target, texture) = (canvas(&context, 4, 4), quadrants(&context));
    assert_refused(Texture::new(&context, 0, 4), &["0x4"]);
    assert_refused(Texture::new(&context, 4, -1i32 as u32), &["4294967295"]);
    assert_refused(Pbuffer::new(&context, 100_000, 100_000), &["100000x100000"]);
    assert_refused(texture.sub_texture(Region::new(0, 0, 0, 1)), &["one or more pixels"]);
    assert_refused(texture.sub_texture(Region::new(1, 1, u32::MAX, 1)), &["outside"]);
    assert_refused(texture.set_region(i32::MAX, i32::MIN, &bitmap(1, 1, pattern)), &["outside"]);
    assert_refused(target.set_viewport(Region::new(0, 0, 0, 4)), &["viewport"]);
    assert_refused(target.set_viewport(Region::new(0, 0, u32::MAX, 4)), &["viewport"]);
    assert_refused(target.set_viewport(Region::new(0, i32::MIN, 4, 4)), &["viewport"]);
    assert_refused(Buffer::new(&context, usize::MAX), &["buffer"]);
    target.read_pixels(4, 4, &mut bitmap(0, 0, pattern)).unwrap();
    texture.set_region(2, 0, &bitmap(0, 2, pattern)).unwrap();
    let nothing = Primitive::from_vertices::<P2>(&context, Mode::Triangles, &[]).unwrap();
    target.draw_primitive(&solid(RED), &nothing).unwrap();
    assert_picture(&target, |_, _| CLEAR);
}

#[test]
fn drawing_after_a_fork_is_an_error_that_says_so() {
    unsafe extern "C" {
        fn fork() -> i32;
        fn waitpid(pid: i32, status: *mut i32, options: i32) -> i32;
        fn _exit(status: i32) -> !;
    }
    in_child(&[], || {
        let target = canvas(&context(), 4, 4);
        target.draw_rectangle(&solid(RED), whole(&target)).unwrap();
        let mut status = -1;
        // SAFETY: this process runs one test, and the child only draws, drops and exits.
        unsafe {
            match fork() {
                0 => {
                    let refused =
                        matches!(target.read_bitmap(), Err(Error::Winsys(winsys::Error::Forked)));
                    drop(target);
                    _exit(i32::from(!refused));
                }
                child => waitpid(child, &mut status, 0),
            };
        }
        assert_eq!((status, pixel(&target, 0, 0)), (0, RED));
    });
}

#[test]
fn errors_and_events_can_go_to_another_thread() {
    fn sent<T: Send + Sync + 'static>(value: T) -> T {
        std::thread::spawn(|| value).join().unwrap()
    }
    assert_eq!(sent(Event::CloseRequested), Event::CloseRequested);
    let lost = sent(gles2::Error::from(Error::from(winsys::Error::ContextLost)));
    assert!(matches!(lost, gles2::Error::Core(Error::ContextLost)), "{lost:?}");
}

#[test]
fn a_context_of_the_core_profile_is_refused_by_name() {
    use winsys::{Profile, Version};
    let (ordinary, wanted) = (context(), Version::new(Profile::Core, 3, 2));
    let made = winsys::Context::builder().version(wanted).build(ordinary.renderer());
    // SAFETY: nothing else uses the GL context. A driver with no core profile refuses earlier.
    let adopted = made.map_err(Error::from).and_then(|it| unsafe { Context::from_gl_context(it) });
    assert_refused(adopted, &["OpenGL", "core"]);
}
