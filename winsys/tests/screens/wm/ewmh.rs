//! For the window managers of X11.

use mullion_winsys::{Event, Window};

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
