//! What crosses to a GPU process, and what is refused.

use std::thread;

use mullion::{
    Rect,
    gles2::{BufferMask, BufferTarget, BufferUsage},
    winsys::{
        self, Profile, Version,
        raw_window_handle::{WaylandWindowHandle, XlibDisplayHandle},
    },
};

use mullion_testkit::wait_until;

use super::*;

#[test]
fn a_steady_frame_waits_for_nothing() {
    // A driver that is not known is treated as a tiling GPU's.
    for disabled in ["", "driver-detection"] {
        let builder = builder(within(5)).disabled(winsys::Disabled::parse(disabled));
        draw_while_it_is_stopped(&builder.build().unwrap());
    }
}

fn draw_while_it_is_stopped(renderer: &Renderer) {
    let target = target(renderer);
    let frame = || {
        target.clear(Color::BLACK).unwrap();
        for color in [Color::BLUE, Color::RED] {
            target.draw_rectangle(&color.into(), Rect::new(-1.0, -1.0, 1.0, 1.0)).unwrap();
            target.context().flush().unwrap();
        }
    };
    (0..3).for_each(|_| frame());
    target.finish().unwrap();
    // A round trip would now cost the context.
    let id = id_of(renderer);
    signal(id, Signal::STOP);
    (0..100).for_each(|_| frame());
    signal(id, Signal::CONT);
    assert!(is_red(&target));
}

#[test]
fn a_full_ring_puts_the_caller_to_sleep() {
    let renderer = renderer();
    let (graphics, id) = (graphics(&renderer), id_of(&renderer));
    let (gl, caller) = (graphics.context(), fs::read_link("/proc/thread-self").unwrap());
    gl.bind_buffer(BufferTarget::Array, &gl.create_buffer());
    gl.finish();
    signal(id, Signal::STOP);
    let observer = thread::spawn(move || {
        let is_asleep = || about(caller.display(), "stat").contains(") S ");
        let naps = || -> u32 {
            let status = about(caller.display(), "status");
            let count = status.lines().find_map(|it| it.strip_prefix("voluntary_ctxt_switches:"));
            count.unwrap().trim().parse().unwrap()
        };
        // One that spins is never asleep, and one that dozes wakes many times.
        wait_until("the caller sleeps through 50 ms", || {
            let before = (is_asleep(), naps());
            thread::sleep(Duration::from_millis(50));
            before == (true, naps()) && is_asleep()
        });
        signal(id, Signal::CONT);
    });
    gl.buffer_data(BufferTarget::Array, &vec![7_u8; 16 << 20], BufferUsage::StaticDraw);
    gl.finish();
    observer.join().unwrap();
    assert_eq!((gl.take_error(), graphics.loss()), (None, None));
}

/// `scripts/test` runs this module on every backend.
mod everywhere {
    use mullion::{Offscreen, Texture};

    use super::*;

    #[test]
    fn pbuffers_offscreens_and_share_groups_work() {
        let renderer = renderer();
        let target = target(&renderer);
        let offscreen = Offscreen::new(&Texture::new(target.context(), 8, 8).unwrap()).unwrap();
        let mut sibling = Graphics3D::builder().share_with_core(target.context()).build().unwrap();
        sibling.push(&offscreen, &offscreen).unwrap();
        sibling.context().clear_color(0.0, 1.0, 0.0, 1.0);
        sibling.context().clear(BufferMask::COLOR);
        sibling.pop().unwrap();
        let mut textured = mullion::Pipeline::new();
        textured.set_layer_texture(0, offscreen.texture());
        target.draw_rectangle(&textured, Rect::VIEWPORT).unwrap();
        assert_eq!(target.read_bitmap().unwrap().pixel(4, 4), Some([0, 255, 0, 255]));
        assert!(renderer.gpu_process().is_some());
    }
}

#[test]
fn glow_draws_from_its_own_memory_and_is_told_its_errors() {
    use glow::*;
    let context = winsys::Context::builder().build(&renderer()).unwrap();
    let pbuffer = winsys::Pbuffer::new(&context, 3, 2).unwrap();
    pbuffer.make_current().unwrap();
    let (corners, indices) = ([0.0_f32, 0.0, -1.0, -1.0, 3.0, -1.0, -1.0, 3.0], [1_u16, 2, 3]);
    // SAFETY: the context is current, the two functions have these types, and the arrays hold what is drawn.
    unsafe {
        let gl = glow::Context::from_loader_function(|name| context.get_proc_address(name));
        let pointer: extern "system" fn(u32, i32, u32, u8, i32, *const f32) =
            std::mem::transmute(context.get_proc_address("glVertexAttribPointer"));
        let elements: extern "system" fn(u32, i32, u32, *const u16) =
            std::mem::transmute(context.get_proc_address("glDrawElements"));
        let program = gl.create_program().unwrap();
        for (stage, source) in [
            (VERTEX_SHADER, "attribute vec4 corner; void main() { gl_Position = corner; }"),
            (
                FRAGMENT_SHADER,
                "uniform lowp float red; void main() { gl_FragColor = vec4(red, 0, 0, 1); }",
            ),
        ] {
            let shader = gl.create_shader(stage).unwrap();
            gl.shader_source(shader, source);
            gl.compile_shader(shader);
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        gl.use_program(Some(program));
        pointer(0, 2, FLOAT, 0, 0, corners.as_ptr());
        gl.enable_vertex_attrib_array(0);
        // The program does not read this one.
        pointer(1, 4, FLOAT, 0, 0, std::ptr::dangling());
        gl.enable_vertex_attrib_array(1);
        let from_buffer = || {
            gl.bind_buffer(ELEMENT_ARRAY_BUFFER, gl.create_buffer().ok());
            gl.buffer_data_u8_slice(
                ELEMENT_ARRAY_BUFFER,
                bytemuck::bytes_of(&indices),
                STATIC_DRAW,
            );
            gl.draw_elements(TRIANGLES, 3, UNSIGNED_SHORT, 0);
        };
        let draws: [&dyn Fn(); 3] = [
            &|| gl.draw_arrays(TRIANGLES, 1, 3),
            &|| elements(TRIANGLES, 3, UNSIGNED_SHORT, indices.as_ptr()),
            &from_buffer,
        ];
        gl.pixel_store_i32(PACK_ALIGNMENT, 8);
        for (red, draw) in (1..).zip(draws) {
            gl.uniform_1_f32(
                gl.get_uniform_location(program, "red").as_ref(),
                f32::from(red) / 255.0,
            );
            draw();
            let mut pixels = [9; 28];
            gl.read_pixels(
                0,
                0,
                3,
                2,
                RGBA,
                UNSIGNED_BYTE,
                PixelPackData::Slice(Some(&mut pixels)),
            );
            assert_eq!(pixels[8..20], [red, 0, 0, 255, 9, 9, 9, 9, red, 0, 0, 255]);
        }
        assert_eq!((gl.get_error(), gl.get_parameter_i32(ARRAY_BUFFER_BINDING)), (NO_ERROR, 0));
        gl.draw_elements(TRIANGLES, 4, UNSIGNED_SHORT, 0);
        gl.enable(TEXTURE_2D);
        assert_eq!([(); 3].map(|()| gl.get_error()), [INVALID_OPERATION, INVALID_ENUM, NO_ERROR]);
    }
}

#[test]
fn the_stub_runs_in_one_too() {
    let context = Context::with_backend(&builder(Isolation::default()).backend("stub")).unwrap();
    let target = Pbuffer::new(&context, 8, 8).unwrap();
    target.draw_rectangle(&Color::RED.into(), Rect::new(-1.0, -1.0, 1.0, 1.0)).unwrap();
    assert_eq!(target.read_bitmap().unwrap().pixel(0, 0).map(|it| it[0]), Some(0));
}

#[test]
fn what_cannot_cross_is_refused_by_name() {
    let with_descriptor =
        builder(Isolation::default()).drm_fd(tempfile::tempfile().unwrap().into());
    let later = winsys::Context::builder().version(Version::new(Profile::Es, 3, 0));
    let on = |backend| builder(Isolation::default()).backend(backend);
    let context = on("stub").build_context(&winsys::Context::builder()).unwrap();
    // SAFETY: the handles are refused before anything looks at them.
    let (with_display, window) = unsafe {
        let surface = WaylandWindowHandle::new(std::ptr::NonNull::dangling());
        (
            on("stub").foreign_display(XlibDisplayHandle::new(None, 0).into()),
            winsys::Window::builder(8, 8).foreign(surface.into()),
        )
    };
    for (error, words) in [
        (with_display.build().unwrap_err(), "a toolkit's display cannot cross"),
        (window.build(&context).unwrap_err(), "Wayland surface cannot cross"),
        (winsys::X11Pixmap::new(&context, 1).unwrap_err(), "an X11 pixmap cannot cross"),
        (
            on("egl-kms").constraint(winsys::Constraint::Windows).build().unwrap_err(),
            "a window on KMS cannot cross",
        ),
        (with_descriptor.build().unwrap_err(), "a DRM descriptor cannot cross"),
        (later.build(&renderer()).unwrap_err(), "offers ES 2.0"),
        (context.renderer().try_native().unwrap_err(), "a raw EGL display"),
        (context.try_native().unwrap_err(), "a raw EGL or GLX context cannot cross"),
    ] {
        assert!(error.to_string().contains(words), "{error}");
    }
    assert_eq!(renderer().native(), winsys::NativeHandles::default());
}
