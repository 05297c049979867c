//! For GLX and EGL on X11. A second connection plays the other programs.

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_long, c_ulong, c_void};
use std::ptr::NonNull;
use std::rc::Rc;
use std::time::Duration;

use glow::HasContext;
use mullion_testkit::{Server, backend, in_child, in_child_with_server, lock_screen, wait_until};
use mullion_winsys::raw_window_handle::{
    HasWindowHandle, RawWindowHandle, XlibDisplayHandle, XlibWindowHandle,
};
use mullion_winsys::{
    Api, Context, Disabled, Error, Event, Pbuffer, Region, Renderer, Window, X11Pixmap,
};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, AtomEnum, ConfigureWindowAux, ConnectionExt, EventMask};
use x11rb::rust_connection::RustConnection;

use crate::common::{BLUE, GREEN, Gl, RED, builder, context};
use crate::{Stage, expect_on_screen, present};

fn other_program() -> RustConnection {
    x11rb::connect(None).unwrap().0
}

pub fn id_of(window: &Window) -> u32 {
    let RawWindowHandle::Xlib(handle) = window.window_handle().unwrap().as_raw() else { panic!() };
    handle.window as u32
}

fn atom(x: &RustConnection, name: &str) -> u32 {
    x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom
}

fn resize(window: u32, width: u32, height: u32) {
    let size = ConfigureWindowAux::new().width(width).height(height);
    other_program().configure_window(window, &size).unwrap().check().unwrap();
}

pub fn ask_to_close(window: u32) {
    let x = other_program();
    let data = [atom(&x, "WM_DELETE_WINDOW"), 0, 0, 0, 0];
    let close = xproto::ClientMessageEvent::new(32, window, atom(&x, "WM_PROTOCOLS"), data);
    x.send_event(false, window, EventMask::NO_EVENT, close).unwrap().check().unwrap();
}

/// A function of Xlib, as an application would call it.
///
/// # Safety
///
/// `F` is its type.
unsafe fn xlib<F: Copy>(name: &std::ffi::CStr) -> F {
    // SAFETY: the caller's promise.
    unsafe {
        let library = libc::dlopen(c"libX11.so.6".as_ptr(), libc::RTLD_NOW);
        std::mem::transmute_copy(&libc::dlsym(library, name.as_ptr()))
    }
}

type Display = NonNull<c_void>;

/// Opens the application's own display, which stays open, and a context on it.
fn on_foreign_display() -> (Display, Context) {
    // SAFETY: that is the function's type, and the display is never closed.
    unsafe {
        let display = xlib::<extern "C" fn(usize) -> Option<Display>>(c"XOpenDisplay")(0).unwrap();
        let builder = builder().foreign_display(XlibDisplayHandle::new(Some(display), 0).into());
        (display, builder.build_context(&Context::builder()).unwrap())
    }
}

#[test]
fn glx_comes_first_and_egl_takes_over_on_a_server_without_it() {
    for (arguments, expected) in [(&[][..], "glx"), (&["-extension", "GLX"], "egl-x11")] {
        let variables = [("MULLION_WINSYS", ""), ("EXPECTED", expected)];
        in_child_with_server(
            || Server::xvfb(arguments),
            &variables,
            || {
                assert_eq!(Renderer::new().unwrap().backend(), expected);
            },
        );
    }
}

#[test]
fn glx_without_the_es_profile_gives_desktop_gl() {
    let builder =
        builder().backend("glx").disabled(Disabled::parse("GLX_EXT_create_context_es2_profile"));
    let stage =
        Stage::on(|| builder.build_context(&Context::builder()).unwrap(), Window::builder(50, 40));
    assert_eq!(stage.context().api(), Api::DesktopGl);
    stage.present(GREEN);
    expect_on_screen(GREEN, (50, 40));
}

#[test]
fn egl_without_platforms_draws_in_a_window() {
    let builder = builder().backend("egl-x11").disabled(Disabled::parse("EGL_EXT_platform_base"));
    let stage =
        Stage::on(|| builder.build_context(&Context::builder()).unwrap(), Window::builder(50, 40));
    stage.window.resize(60, 30).unwrap();
    stage.present(BLUE);
    expect_on_screen(BLUE, (60, 30));
}

#[test]
fn a_window_appears_on_the_screen_that_the_program_names() {
    in_child_with_server(
        || Server::xvfb(&["-screen", "1", "64x64x16"]),
        &[],
        || {
            let (display, _) = on_foreign_display();
            // SAFETY: the display is never closed.
            let builder = unsafe {
                builder().foreign_display(XlibDisplayHandle::new(Some(display), 1).into())
            };
            let context = builder.build_context(&Context::builder()).unwrap();
            let window = Window::new(&context, 8, 8).unwrap();
            window.show().unwrap();
            present(&Gl::new(&context), &window, GREEN);
            let x = other_program();
            wait_until("the second screen is green", || {
                let image = x.get_image(
                    xproto::ImageFormat::Z_PIXMAP,
                    x.setup().roots[1].root,
                    0,
                    0,
                    1,
                    1,
                    !0,
                );
                image.unwrap().reply().unwrap().data[..2] == 0x07e0_u16.to_ne_bytes()
            });
        },
    );
}

#[test]
fn the_title_and_the_size_hints_reach_the_server() {
    let (stage, x) = (Stage::with(Window::builder(120, 90).title("Fenêtre")), other_program());
    let id = id_of(&stage.window);
    let title = x.get_property(false, id, atom(&x, "_NET_WM_NAME"), AtomEnum::ANY, 0, 99).unwrap();
    assert_eq!(title.reply().unwrap().value, "Fenêtre".as_bytes());
    let most = || {
        x11rb::properties::WmSizeHints::get_normal_hints(&x, id)
            .unwrap()
            .reply()
            .unwrap()
            .unwrap()
            .max_size
    };
    assert_eq!(most(), Some((120, 90)));
    stage.window.set_resizable(true).unwrap();
    assert_eq!(most(), None);
}

#[test]
fn what_other_programs_do_to_a_window_arrives_as_events() {
    let (stage, x) = (Stage::new(), other_program());
    let id = id_of(&stage.window);
    stage.present(RED);
    resize(id, 222, 111);
    stage.expect_event(&Event::Resized { width: 222, height: 111 });
    stage.present(GREEN);
    expect_on_screen(GREEN, (222, 111));

    stage.expect(|event| {
        matches!(event, Event::FrameComplete(it) if it.frame_counter == 1).then_some(())
    });
    x.clear_area(true, id, 5, 6, 7, 8).unwrap().check().unwrap();
    stage.expect_event(&Event::Dirty(Region::new(5, 6, 7, 8)));
    ask_to_close(id);
    stage.expect_event(&Event::CloseRequested);
    x.unmap_window(id).unwrap().check().unwrap();
    stage.expect_event(&Event::Visibility(false));
}

#[test]
fn fullscreen_is_left_to_a_window_manager_where_there_is_one() {
    in_child_with_server(
        || Server::xvfb(&[]),
        &[],
        || {
            use x11rb::wrapper::ConnectionExt as _;
            let (stage, manager) = (Stage::new(), other_program());
            let (root, check) =
                (manager.setup().roots[0].root, atom(&manager, "_NET_SUPPORTING_WM_CHECK"));
            manager
                .change_property32(
                    xproto::PropMode::REPLACE,
                    root,
                    check,
                    AtomEnum::WINDOW,
                    &[root],
                )
                .unwrap();
            let redirect = xproto::ChangeWindowAttributesAux::new()
                .event_mask(EventMask::SUBSTRUCTURE_REDIRECT);
            manager.change_window_attributes(root, &redirect).unwrap().check().unwrap();

            stage.window.set_fullscreen(true).unwrap();
            let x11rb::protocol::Event::ClientMessage(wish) = manager.wait_for_event().unwrap()
            else {
                panic!()
            };
            assert_eq!(wish.data.as_data32()[..2], [1, atom(&manager, "_NET_WM_STATE_FULLSCREEN")]);
            assert_eq!(stage.window.size(), (120, 90));
            let granted = ConfigureWindowAux::new().width(500).height(400);
            manager.configure_window(wish.window, &granted).unwrap().check().unwrap();
            stage.expect_event(&Event::Resized { width: 500, height: 400 });
            stage.present(GREEN);
            expect_on_screen(GREEN, (500, 400));
        },
    );
}

#[test]
fn with_no_window_manager_a_window_fills_the_output_by_itself() {
    let stage = Stage::with(Window::builder(120, 90).maximized(true));
    assert!(stage.window.state().maximized && stage.window.size() == (1280, 1024));
    stage.window.resize(60, 50).unwrap();
    stage.window.minimize().unwrap();
    assert!(stage.window.is_visible() && stage.window.size() == (1280, 1024));
    stage.window.set_maximized(false).unwrap();
    stage.present(GREEN);
    expect_on_screen(GREEN, (60, 50));
}

#[test]
fn with_no_window_manager_a_fullscreen_window_follows_a_change_of_mode() {
    in_child_with_server(
        || Server::xvfb(&[]),
        &[],
        || {
            use x11rb::protocol::randr::{ConnectionExt as _, ModeInfo, Rotation};
            let (stage, x) =
                (Stage::with(Window::builder(30, 20).fullscreen(true)), other_program());
            let root = x.setup().roots[0].root;
            let all = x.randr_get_screen_resources(root).unwrap().reply().unwrap();
            let mode = ModeInfo { width: 400, height: 300, name_len: 1, ..Default::default() };
            let mode = x.randr_create_mode(root, mode, b"m").unwrap().reply().unwrap().mode;
            x.randr_add_output_mode(all.outputs[0], mode).unwrap();
            let (time, upright) = (all.config_timestamp, Rotation::ROTATE0);
            let set =
                x.randr_set_crtc_config(all.crtcs[0], 0, time, 0, 0, mode, upright, &all.outputs);
            set.unwrap().reply().unwrap();
            stage.expect_event(&Event::Resized { width: 400, height: 300 });
            assert!(stage.window.state().fullscreen);
        },
    );
}

#[test]
fn monitors_come_and_go() {
    in_child_with_server(
        || Server::xvfb(&[]),
        &[],
        || {
            use x11rb::protocol::randr::{ConnectionExt as _, MonitorInfo};
            let (stage, x) = (Stage::new(), other_program());
            let (root, name) = (x.setup().roots[0].root, atom(&x, "right"));
            let monitor =
                MonitorInfo { name, x: 640, width: 640, height: 480, ..Default::default() };
            x.randr_set_monitor(root, monitor).unwrap().check().unwrap();
            let added =
                stage.expect(|it| if let Event::OutputAdded(it) = it { Some(it) } else { None });
            assert_eq!((&*added.name, added.area), ("right", Region::new(640, 0, 640, 480)));
            x.randr_delete_monitor(root, name).unwrap().check().unwrap();
            stage.expect_event(&Event::OutputRemoved(added));
        },
    );
}

#[test]
fn a_window_destroyed_by_another_program_asks_to_close() {
    let stage = Stage::new();
    stage.present(RED);
    other_program().destroy_window(id_of(&stage.window)).unwrap().check().unwrap();
    stage.expect_event(&Event::CloseRequested);
    assert!(matches!(stage.window.show(), Err(Error::Platform { .. })));
}

#[test]
fn a_filter_sees_raw_events_and_may_swallow_them() {
    const CONFIGURE_NOTIFY: c_int = 22;
    let (stage, kinds) = (Stage::new(), Rc::new(RefCell::new(Vec::new())));
    let (renderer, seen) = (stage.context().renderer(), kinds.clone());
    let filter = renderer.add_xlib_filter(move |event| {
        // SAFETY: an `XEvent` begins with its type.
        seen.borrow_mut().push(unsafe { event.cast::<c_int>().read() });
        true
    });
    resize(id_of(&stage.window), 55, 44);
    wait_until("the filter runs", || {
        renderer.dispatch().is_ok() && kinds.borrow().contains(&CONFIGURE_NOTIFY)
    });
    assert_eq!(stage.window.size(), (120, 90));
    renderer.remove_xlib_filter(filter);
    resize(id_of(&stage.window), 66, 44);
    stage.expect_event(&Event::Resized { width: 66, height: 44 });
}

#[test]
fn events_on_a_foreign_display_stay_the_programs_until_it_feeds_them() {
    let _screen = lock_screen();
    let ((display, context), x) = (on_foreign_display(), other_program());
    let (id, root, visual) =
        (x.generate_id().unwrap(), x.setup().roots[0].root, context.config().native_visual);
    let colormap = x.generate_id().unwrap();
    x.create_colormap(xproto::ColormapAlloc::NONE, colormap, root, visual).unwrap();
    let aux = xproto::CreateWindowAux::new().colormap(colormap);
    x.create_window(24, id, root, 0, 0, 30, 20, 0, xproto::WindowClass::INPUT_OUTPUT, visual, &aux)
        .unwrap();
    x.map_window(id).unwrap().check().unwrap();
    // SAFETY: the window lives as long as `x`.
    let window = unsafe { Window::builder(1, 1).foreign(XlibWindowHandle::new(id.into()).into()) };
    let (window, renderer) = (window.build(&context).unwrap(), context.renderer());

    resize(id, 77, 66);
    renderer.dispatch().unwrap();
    assert_eq!((window.size(), renderer.poll_fds().count()), ((30, 20), 0));
    while window.size() != (77, 66) {
        let mut event = [0 as c_long; 24];
        let event = NonNull::from(&mut event).cast();
        // SAFETY: that is the function's type, and it fills in an `XEvent`.
        unsafe {
            xlib::<extern "C" fn(Display, NonNull<c_void>) -> c_int>(c"XNextEvent")(display, event);
            assert!(!renderer.handle_xlib_event(event));
        }
    }
    present(&Gl::new(&context), &window, BLUE);
    expect_on_screen(BLUE, (77, 66));
}

#[test]
fn the_applications_error_handler_stays_and_hears_only_its_own_errors() {
    thread_local!(static HEARD: Cell<u32> = const { Cell::new(0) });
    extern "C" fn handler(_: Display, _: *mut c_void) -> c_int {
        HEARD.set(HEARD.get() + 1);
        0
    }
    in_child(&[], || {
        // SAFETY: those are the functions' types.
        let (set_handler, map, sync) = unsafe {
            (
                xlib::<extern "C" fn(*const ()) -> *const ()>(c"XSetErrorHandler"),
                xlib::<extern "C" fn(Display, c_ulong) -> c_int>(c"XMapWindow"),
                xlib::<extern "C" fn(Display, c_int) -> c_int>(c"XSync"),
            )
        };
        set_handler(handler as *const ());
        let ((display, foreign), x) = (on_foreign_display(), other_program());
        map(display, 0xbad);
        for context in [foreign, context()] {
            let id = create_pixmap(&x, 24);
            let pixmap = X11Pixmap::new(&context, id).unwrap();
            x.free_pixmap(id).unwrap().check().unwrap();
            assert!(pixmap.track_damage().unwrap_err().to_string().contains("BadDrawable"));
            assert!(matches!(X11Pixmap::new(&context, id), Err(Error::Platform { .. })));
        }
        sync(display, 0);
        assert_eq!((HEARD.get(), set_handler(std::ptr::null())), (1, handler as *const ()));
    });
}

#[test]
fn a_steady_animation_makes_no_request_of_our_own() {
    let stage = Stage::new();
    let display = stage.context().renderer().native().xlib_display.unwrap();
    // SAFETY: that is the function's type.
    let next_request = unsafe { xlib::<extern "C" fn(Display) -> c_ulong>(c"XNextRequest") };
    let requests = |frame: &dyn Fn()| {
        frame();
        let before = next_request(display);
        (0..10).for_each(|_| frame());
        next_request(display) - before
    };
    let ours = requests(&|| {
        stage.present(RED);
        stage.expect(|event| matches!(event, Event::FrameComplete(_)).then_some(()));
    });
    // The same frames, straight through the driver.
    let function = |name| stage.context().get_proc_address(name);
    let (swap, this_display, this_surface) = match backend() {
        "glx" => ("glXSwapBuffers", "glXGetCurrentDisplay", "glXGetCurrentDrawable"),
        _ => ("eglSwapBuffers", "eglGetCurrentDisplay", "eglGetCurrentSurface"),
    };
    // SAFETY: each takes and returns at most these machine words, and 0x3059 is `EGL_DRAW`.
    let drivers = requests(&|| unsafe {
        let call = |name, a, b| {
            std::mem::transmute::<*const c_void, extern "C" fn(usize, usize) -> usize>(function(
                name,
            ))(a, b)
        };
        stage.gl.clear(RED);
        call(swap, call(this_display, 0, 0), call(this_surface, 0x3059, 0));
        stage.context().renderer().dispatch().unwrap();
    });
    assert_eq!(ours, drivers);
}

#[test]
fn a_clobber_event_reaches_its_pbuffer() {
    #[repr(C)]
    struct ClobberEvent([c_int; 2], c_ulong, c_int, usize, c_ulong, [c_int; 7], [c_long; 16]);
    const GLX_DAMAGED: c_int = 0x8020;
    let context = builder().backend("glx").build_context(&Context::builder()).unwrap();
    let pbuffer = Pbuffer::builder(8, 8).preserved(false).build(&context).unwrap();
    pbuffer.make_current().unwrap();
    // No software server runs short of video memory, so the event is made by hand.
    // SAFETY: that is the function's type, and the event is as long as an `XEvent`.
    unsafe {
        let address = context.get_proc_address("glXGetCurrentDrawable");
        let drawable = std::mem::transmute::<*const c_void, extern "C" fn() -> c_ulong>(address)();
        let mut event =
            ClobberEvent([GLX_DAMAGED, 0], 0, 0, 0, drawable, [0, 0, 1, 2, 3, 4, 0], [0; 16]);
        context.renderer().handle_xlib_event(NonNull::from(&mut event).cast());
    }
    assert_eq!(
        pbuffer.next_clobber().map(|it| (it.area, it.saved)),
        Some((Region::new(1, 2, 3, 4), false))
    );
}

fn create_pixmap(x: &RustConnection, depth: u8) -> u32 {
    let id = x.generate_id().unwrap();
    x.create_pixmap(depth, id, x.setup().roots[0].root, 16, 8).unwrap().check().unwrap();
    id
}

fn fill(
    x: &RustConnection,
    pixmap: u32,
    (left, y, width, height): (i16, i16, u16, u16),
    argb: u32,
) {
    let gc = x.generate_id().unwrap();
    x.create_gc(gc, pixmap, &xproto::CreateGCAux::new().foreground(argb)).unwrap();
    x.poly_fill_rectangle(pixmap, gc, &[xproto::Rectangle { x: left, y, width, height }])
        .unwrap()
        .check()
        .unwrap();
}

#[test]
fn a_pixmap_reports_its_damage_and_gives_its_pixels() {
    let (context, x) = (context(), other_program());
    for (depth, alpha) in [(24, 255), (32, 0x80)] {
        let id = create_pixmap(&x, depth);
        let pixmap = X11Pixmap::new(&context, id).unwrap();
        pixmap.track_damage().unwrap();
        context.renderer().dispatch().unwrap();
        assert_eq!(
            (pixmap.take_damage(), pixmap.has_alpha()),
            (Some(Region::new(0, 0, 16, 8)), depth == 32)
        );
        for _ in 0..2 {
            fill(&x, id, (3, 2, 5, 4), 0x8010_2030);
            let mut damage = None;
            wait_until("damage comes", || {
                context.renderer().wait(Some(Duration::from_millis(20))).unwrap();
                damage = pixmap.take_damage();
                damage.is_some()
            });
            assert_eq!((damage, pixmap.take_damage()), (Some(Region::new(3, 2, 5, 4)), None));
        }
        assert_eq!(
            pixmap.read(Region::new(3, 2, 5, 4)).unwrap(),
            [0x10, 0x20, 0x30, alpha].repeat(20)
        );
        assert!(matches!(pixmap.read(Region::new(12, 0, 5, 4)), Err(Error::BadMatch(_))));
    }
}

#[test]
fn glx_binds_a_pixmap_to_a_texture_and_follows_its_changes() {
    let builder = builder().backend("glx").disabled(Disabled::default());
    let (context, x) = (builder.build_context(&Context::builder()).unwrap(), other_program());
    let (gl, id) = (Gl::new(&context), create_pixmap(&x, 32));
    let pixmap = X11Pixmap::new(&context, id).unwrap();
    assert!(pixmap.is_zero_copy());
    fill(&x, id, (0, 0, 16, 8), 0xffff_0000);
    // SAFETY: they take no pointer.
    unsafe {
        let texture = gl.0.create_texture().ok();
        gl.0.bind_texture(glow::TEXTURE_2D, texture);
        gl.0.bind_framebuffer(glow::FRAMEBUFFER, gl.0.create_framebuffer().ok());
        for (argb, top) in [(0xff00_ff00, GREEN), (0xff00_00ff, BLUE)] {
            fill(&x, id, (0, 0, 16, 1), argb);
            pixmap.bind().unwrap();
            gl.0.framebuffer_texture_2d(
                glow::FRAMEBUFFER,
                glow::COLOR_ATTACHMENT0,
                glow::TEXTURE_2D,
                texture,
                0,
            );
            let expected = if pixmap.is_y_inverted() { [top, RED] } else { [RED, top] };
            assert_eq!([gl.pixel(0, 0), gl.pixel(0, 7)], expected);
        }
    }
}

#[test]
fn only_a_window_that_takes_close_requests_offers_to() {
    let (_screen, x, context) = (lock_screen(), other_program(), context());
    for takes in [true, false] {
        let window = Window::builder(8, 8).close_requests(takes).build(&context).unwrap();
        window.show().unwrap();
        let (name, kind) = (atom(&x, "WM_PROTOCOLS"), AtomEnum::ATOM);
        let reply =
            x.get_property(false, id_of(&window), name, kind, 0, 8).unwrap().reply().unwrap();
        let offered: Vec<_> = reply.value32().into_iter().flatten().collect();
        assert_eq!(offered.contains(&atom(&x, "WM_DELETE_WINDOW")), takes);
    }
}
