//! For Wayland alone.

use std::os::fd::AsRawFd;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use mullion_testkit::{PATIENCE, Server, TempDir, in_child, in_child_with_server};
use mullion_winsys::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use mullion_winsys::{Context, Event, Renderer, Timing, Window};
use rustix::event::{PollFd, PollFlags, poll};

use crate::common::{GREEN, Gl, RED, builder};
use crate::{Stage, expect_on_screen, present};

#[test]
fn it_comes_first_when_nothing_is_asked() {
    assert_eq!(Renderer::builder().backend("").build().unwrap().backend(), "egl-wayland");
}

#[test]
fn frames_are_timed_by_the_compositor() {
    let stage = Stage::new();
    stage.present(RED);
    let info =
        stage.expect(|event| if let Event::FrameComplete(it) = event { Some(it) } else { None });
    assert_eq!(info.timing, Timing::Platform);
    assert_eq!(stage.window.config().alpha, 0);
}

#[test]
fn the_desktop_shows_through_a_transparent_window() {
    let context =
        || builder().disabled(Default::default()).build_context(&Context::builder()).unwrap();
    let stage = Stage::on(context, Window::builder(2000, 2000));
    stage.present(RED);
    let above = Window::builder(50, 40).transparent(true).build(stage.context()).unwrap();
    above.show().unwrap();
    present(&stage.gl, &above, [0, 0, 99, 0]);
    expect_on_screen([255, 0, 99, 0], (50, 40));
}

#[test]
fn swaps_on_a_surface_that_the_compositor_ignores_return() {
    // A hidden window's surface has no role, so it never gets a frame callback.
    let owner = Window::new(&crate::common::context(), 8, 8).unwrap();
    let (display, surface) = (owner.display_handle().unwrap(), owner.window_handle().unwrap());
    // SAFETY: the owner outlives all of this.
    let (builder, foreign) = unsafe {
        (
            builder().foreign_display(display.as_raw()),
            Window::builder(8, 8).foreign(surface.as_raw()),
        )
    };
    let context = builder.build_context(&Context::builder()).unwrap();
    let (gl, window) = (Gl::new(&context), foreign.build(&context).unwrap());
    (0..1000).for_each(|_| present(&gl, &window, RED));
    context.renderer().dispatch().unwrap();
    assert!(
        std::iter::from_fn(|| window.next_event()).all(|it| !matches!(it, Event::FrameSync(_)))
    );
}

#[test]
fn a_scaled_output_gets_a_sharp_buffer_of_a_size_that_it_accepts() {
    for (disabled, odd_size) in [("nothing", (101, 51)), ("wp_viewporter", (102, 52))] {
        in_child_with_server(
            || Server::weston(&["--scale=2"]),
            &[("MULLION_DISABLE", disabled)],
            || {
                let stage = Stage::new();
                stage.present(RED);
                stage.expect_event(&Event::Scale(2.0));
                assert_eq!((stage.window.size(), stage.window.scale_factor()), ((240, 180), 2.0));
                stage.window.resize(101, 51).unwrap();
                stage.present(GREEN);
                stage.expect(|event| {
                    matches!(event, Event::FrameComplete(it) if it.frame_counter == 1).then_some(())
                });
                assert_eq!(stage.window.size(), odd_size);
            },
        );
    }
}

/// The renderer's connection, as another library would hold it.
fn shared_connection(renderer: &Renderer) -> wayland_client::Connection {
    let display = renderer.native().wayland_display.unwrap().as_ptr().cast();
    // SAFETY: each test drops it before the renderer.
    wayland_client::Connection::from_backend(unsafe {
        wayland_backend::client::Backend::from_foreign_display(display)
    })
}

/// Sleeps as a main loop of the program's does. `meanwhile` runs just before the sleep.
fn poll_and_dispatch(renderer: &Renderer, meanwhile: impl FnOnce()) {
    let mut fds: Vec<_> =
        renderer.poll_fds().map(|it| PollFd::from_borrowed_fd(it, PollFlags::IN)).collect();
    let timeout = renderer.timeout().unwrap_or(PATIENCE);
    meanwhile();
    poll(&mut fds, Some(&timeout.try_into().unwrap())).unwrap();
    renderer.dispatch().unwrap();
}

/// Draws frames, and after each calls `sleep` until it is complete. No sleep may run out.
fn animate(stage: &Stage, frames: u32, sleep: impl Fn(&Renderer)) {
    for _ in 0..frames {
        stage.present(RED);
        while !std::iter::from_fn(|| stage.window.next_event())
            .any(|it| matches!(it, Event::FrameComplete(_)))
        {
            let start = Instant::now();
            sleep(stage.context().renderer());
            assert!(start.elapsed() < PATIENCE, "it slept through a frame's events");
        }
    }
}

#[test]
fn no_sleep_misses_events_that_another_thread_reads() {
    let (stage, is_over) = (Stage::new(), AtomicBool::new(false));
    let theirs = shared_connection(stage.context().renderer());
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let start = Instant::now();
            while !is_over.load(Relaxed) && start.elapsed() < PATIENCE * 2 {
                // It never sleeps, so that it gets to the socket first.
                drop(theirs.prepare_read().map(|it| it.read()));
            }
        });
        animate(&stage, 12, |renderer| renderer.wait(Some(PATIENCE)).unwrap());
        animate(&stage, 12, |renderer| poll_and_dispatch(renderer, || {}));
        is_over.store(true, Relaxed);
    });
    drop(theirs);
}

#[test]
fn a_round_trip_between_the_timeout_and_the_poll_neither_hangs_nor_hides_events() {
    let stage = Stage::new();
    let theirs = shared_connection(stage.context().renderer());
    animate(&stage, 3, |renderer| {
        poll_and_dispatch(renderer, || {
            std::thread::sleep(Duration::from_millis(50));
            theirs.roundtrip().unwrap();
        });
    });
    drop(theirs);
}

/// The requests that `work` makes, in a process that has `WAYLAND_DEBUG` set.
fn requests_of(work: impl FnOnce()) -> Vec<String> {
    let folder = TempDir::create();
    let path = folder.path().join("trace");
    let file = std::fs::File::create(&path).unwrap();
    // SAFETY: they take no pointer, and standard error is put back.
    unsafe {
        let stderr = libc::dup(2);
        libc::dup2(file.as_raw_fd(), 2);
        work();
        libc::dup2(stderr, 2);
        libc::close(stderr);
    }
    let trace = std::fs::read_to_string(path).unwrap();
    trace.lines().filter_map(|line| Some(line.split_once(" -> ")?.1.to_owned())).collect()
}

fn count(requests: &[String], parts: [&str; 2]) -> usize {
    requests.iter().filter(|it| parts.iter().all(|part| it.contains(part))).count()
}

#[test]
fn a_steady_animation_makes_no_round_trip_of_our_own() {
    let _screen = (!mullion_testkit::is_child()).then(mullion_testkit::lock_screen);
    in_child(&[("WAYLAND_DEBUG", "client")], || {
        let stage = Stage::new();
        let frames = |count| animate(&stage, count, |renderer| renderer.wait(None).unwrap());
        frames(3);
        let ours = requests_of(|| frames(10));
        // SAFETY: each takes and returns at most these machine words.
        let call = |name, a, b| unsafe {
            let address = stage.context().get_proc_address(name);
            std::mem::transmute::<*const std::ffi::c_void, extern "C" fn(usize, usize) -> usize>(
                address,
            )(a, b)
        };
        const EGL_DRAW: usize = 0x3059;
        let drivers = requests_of(|| {
            for _ in 0..10 {
                stage.gl.clear(RED);
                let surface = call("eglGetCurrentSurface", EGL_DRAW, 0);
                call("eglSwapBuffers", call("eglGetCurrentDisplay", 0, 0), surface);
            }
        });
        for request in [["wl_surface", ".commit("], ["wl_display", ".sync("]] {
            assert_eq!(count(&ours, request), count(&drivers, request), "{request:?}");
        }
        assert_eq!(count(&ours, ["wl_surface", ".frame("]), 10);
    });
}

#[test]
fn a_renderer_gives_back_what_it_bound_on_a_foreign_display() {
    in_child(&[("WAYLAND_DEBUG", "client")], || {
        let owner = builder().build().unwrap();
        let requests =
            requests_of(|| drop(builder().toolkit_display(owner.clone()).build().unwrap()));
        assert_eq!(count(&requests, [".bind(", "wl_output"]), 1);
        for global in [
            "wl_output",
            "xdg_wm_base",
            "wp_presentation",
            "wp_viewporter",
            "zxdg_output_manager_v1",
        ] {
            let given_back =
                count(&requests, [global, ".destroy("]) + count(&requests, [global, ".release("]);
            assert_eq!(given_back, count(&requests, [".bind(", global]), "{global}");
        }
    });
}

#[test]
fn a_read_that_does_not_poll_returns_though_the_program_has_asked_for_its_timeout() {
    let renderer = builder().build().unwrap();
    let theirs = shared_connection(&renderer);
    assert_eq!((renderer.poll_fds().count(), renderer.timeout()), (1, None));
    assert!(theirs.prepare_read().unwrap().read().is_ok_and(|events| events == 0));
    drop(theirs);
}
