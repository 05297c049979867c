//! For the window managers of X11.

use mullion_winsys::raw_window_handle::XlibWindowHandle;
use mullion_winsys::{Event, Window};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, WindowClass};

use super::desk::{Shape, properties, run};
use crate::Stage;
use crate::x11::id_of;

#[test]
fn a_window_says_whose_it_is() {
    let executable = std::env::current_exe().unwrap();
    let executable = executable.file_name().unwrap().to_str().unwrap();
    for (builder, id) in [
        (Window::builder(120, 90), executable),
        (Window::builder(120, 90).app_id("org.example.Glass"), "org.example.Glass"),
    ] {
        let stage = Stage::with(builder);
        let text = properties(&stage.window, "WM_CLASS WM_HINTS _NET_WM_PID WM_CLIENT_MACHINE");
        for part in [
            format!("= \"{id}\", \"{id}\""),
            format!("_NET_WM_PID(CARDINAL) = {}", std::process::id()),
            format!("WM_CLIENT_MACHINE(STRING) = \"{}\"", run("uname -n")),
            "input focus: True".to_owned(),
        ] {
            assert!(text.contains(&part), "no {part} in {text}");
        }
    }
}

#[test]
fn the_user_minimises_a_window_and_the_program_withdraws_it() {
    let stage = Stage::new();
    let (id, floating) = (id_of(&stage.window), Shape::Floating(120, 90));
    stage.reach(floating);
    run(&format!("xdotool windowminimize {id}"));
    assert!(stage.reach(Shape::Minimized).contains(&Event::Visibility(false)));
    run(&format!("wmctrl -i -a {id}"));
    assert!(stage.reach(floating).contains(&Event::Visibility(true)));
    stage.window.minimize().unwrap();
    stage.window.hide().unwrap();
    stage.reach(Shape::Hidden);
    stage.window.show().unwrap();
    stage.reach(floating);
}

#[test]
fn what_its_owner_does_to_a_foreign_window_stands() {
    let x = x11rb::connect(None).unwrap().0;
    let (id, root) = (x.generate_id().unwrap(), x.setup().roots[0].root);
    x.create_window(
        0,
        id,
        root,
        0,
        0,
        300,
        200,
        0,
        WindowClass::INPUT_OUTPUT,
        0,
        &Default::default(),
    )
    .unwrap()
    .check()
    .unwrap();
    // SAFETY: the window lives as long as `x`.
    let stage = Stage::with(unsafe {
        Window::builder(1, 1).foreign(XlibWindowHandle::new(id.into()).into())
    });
    stage.reach(Shape::Floating(300, 200));
    for (then, shape) in [
        ("-e 0,-1,-1,400,300", Shape::Floating(400, 300)),
        ("-b add,maximized_vert,maximized_horz", Shape::Maximized),
    ] {
        stage.window.set_fullscreen(true).unwrap();
        stage.reach(Shape::Fullscreen);
        run(&format!("wmctrl -i -r {id} -b remove,fullscreen; wmctrl -i -r {id} {then}"));
        stage.reach(shape);
    }
}
