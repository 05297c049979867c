//! Another library's context becomes current between any two calls. Each call must reach our own
//! context, and leave the other one current and untouched.

use mullion::{
    Color, Offscreen, Onscreen, Pbuffer, Pipeline, Rect, Texture,
    gles2::{self, BufferMask, Format, Graphics3D, ImageTarget, PixelType, TextureTarget},
    winsys,
};

use crate::{BLUE, GREEN, RED, builder, context, corner, draw, other::Other, prepare};

/// Runs `test` with something to call between its calls, in both of the ways that libraries have:
/// taking the thread every time, and taking it once and trusting that it stays theirs, as SDL does.
pub fn interrupted(other: fn() -> Other, test: fn(&dyn Fn())) {
    let other = other();
    test(&|| other.make_current());
    other.make_current();
    test(&|| other.assert_undisturbed());
    other.assert_undisturbed();
}

fn pixel(gl: &gles2::Context3D) -> [u8; 4] {
    gl.read_bitmap().unwrap().pixel(1, 1).unwrap()
}

pub fn context3d(between: &dyn Fn()) {
    let graphics = Graphics3D::builder().renderer(&builder().build().unwrap()).size(4, 4).build();
    let mut graphics = graphics.unwrap();
    let gl = &graphics.context().clone();
    between();
    gl.clear_color(0.0, 0.0, 1.0, 1.0);
    between();
    gl.clear(BufferMask::COLOR);
    between();
    assert_eq!(pixel(gl), BLUE);
    prepare(gl, between);
    draw(gl);
    between();
    assert_eq!(pixel(gl), GREEN);

    let texture = gl.create_texture();
    gl.bind_texture(TextureTarget::Texture2D, &texture);
    between();
    let (target, format, kind) = (ImageTarget::Texture2D, Format::Rgba, PixelType::UnsignedByte);
    gl.tex_image_2d(target, 0, 1, 64, format, kind, Some(&[RED; 64].concat()));
    between();
    gl.generate_mipmap(TextureTarget::Texture2D);
    // More than wait in any queue.
    for _ in 0..600 {
        draw(gl);
    }
    between();
    assert_eq!(pixel(gl), [255, 255, 0, 255]);
    gl.delete_texture(&texture);
    between();
    graphics.resize(8, 8).unwrap();
    between();
    if graphics.renderer().has_windows() {
        graphics.bind(winsys::Window::builder(8, 8)).unwrap();
        between();
        graphics.window().unwrap().set_throttled(false).unwrap();
    }
    between();
    graphics.swap_buffers(|_, _| {}).unwrap();
    between();
    assert_eq!(gl.take_error(), None);
    between();
}

pub fn share_group(between: &dyn Fn()) {
    let core = context();
    between();
    let mut first = Graphics3D::builder().share_with_core(&core).size(4, 4).build().unwrap();
    let second = Graphics3D::builder().share(&first).size(4, 4).build().unwrap();
    let offscreen = Offscreen::new(&Texture::new(&core, 4, 4).unwrap()).unwrap();
    for gl in [first.context(), second.context()] {
        prepare(gl, between);
    }
    first.push(&offscreen, &offscreen).unwrap();
    between();
    draw(first.context());
    between();
    first.pop().unwrap();
    between();
    let lent = second.import_texture(offscreen.texture()).unwrap();
    second.context().bind_texture(TextureTarget::Texture2D, &lent);
    draw(second.context());
    between();
    drop(first);
    between();
    assert_eq!((corner(&offscreen), pixel(second.context())), (GREEN, GREEN));
    between();
}

pub fn drawing_core(between: &dyn Fn()) {
    let context = context();
    between();
    let offscreen = Offscreen::new(&Texture::new(&context, 4, 4).unwrap()).unwrap();
    between();
    offscreen.clear(Color::RED).unwrap();
    let mut pipeline = Pipeline::new();
    pipeline.set_layer_texture(0, offscreen.texture());
    for samples in [0, 4].into_iter().filter(|&it| it <= context.limits().samples) {
        between();
        let target = Pbuffer::builder(4, 4).samples(samples).build(&context).unwrap();
        between();
        target.resize(8, 8).unwrap();
        between();
        target.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
        between();
        assert_eq!(corner(&target), RED);
        between();
    }
    if context.renderer().has_windows() {
        let window = Onscreen::new(&context, 8, 8).unwrap();
        between();
        window.resize(9, 9).unwrap();
        between();
        window.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
        context.flush().unwrap();
        between();
        assert_eq!(corner(&window), RED);
        window.swap_buffers().unwrap();
    }
    between();
}

/// The window system's own layer takes the thread when it is told to, and touches no other context.
pub fn window_system(other: fn() -> Other) {
    let (other, context) = (other(), builder().build_context(&winsys::Context::builder()).unwrap());
    let build = || winsys::Pbuffer::builder(4, 4).double_buffered(true).build(&context).unwrap();
    let mut pbuffer = build();
    let steps: [&dyn Fn(&mut winsys::Pbuffer); 4] = [
        &|it| *it = build(),
        &|it| it.resize(8, 8).unwrap(),
        &|it| it.make_current().unwrap(),
        &|it| it.context().make_current().unwrap(),
    ];
    for step in steps {
        other.make_current();
        step(&mut pbuffer);
        assert!(context.recheck_current() && !other.is_current());
    }
    other.make_current();
    assert!(context.with_current(|| context.recheck_current()).unwrap());
    pbuffer.swap_buffers().unwrap();
    drop((pbuffer, context));
    other.assert_undisturbed();
}

macro_rules! beside {
    ($other:expr) => {
        use $crate::contexts::*;

        #[test]
        fn context3d_keeps_to_its_own_context() {
            interrupted($other, context3d);
        }

        #[test]
        fn a_share_group_keeps_to_its_own_contexts() {
            interrupted($other, share_group);
        }

        #[test]
        fn the_drawing_core_keeps_to_its_own_context() {
            interrupted($other, drawing_core);
        }

        #[test]
        fn the_window_system_keeps_to_its_own_context() {
            window_system($other);
        }
    };
}

mod egl {
    beside!(Other::egl);
    use crate::other::Other;
}

mod x11 {
    beside!(Other::glx);
    use crate::other::Other;
}

#[test]
fn a_draw_sees_a_lent_texture_as_it_was() {
    let core = context();
    let graphics = Graphics3D::builder().share_with_core(&core).size(4, 4).build().unwrap();
    let (gl, offscreen) =
        (graphics.context(), Offscreen::new(&Texture::new(&core, 4, 4).unwrap()).unwrap());
    prepare(gl, &|| ());
    offscreen.clear(Color::RED).unwrap();
    gl.bind_texture(
        TextureTarget::Texture2D,
        &graphics.import_texture(offscreen.texture()).unwrap(),
    );
    draw(gl);
    offscreen.clear(Color::BLUE).unwrap();
    offscreen.finish().unwrap();
    assert_eq!(pixel(gl), [255, 255, 0, 255]);
}
