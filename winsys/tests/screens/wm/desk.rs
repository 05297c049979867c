//! Plays the user, and asks the desktop what it has made of a window, with the desktop's own tools.

use std::process::Command;

use mullion_testkit::{desktop, output_of};
use mullion_winsys::Window;

use crate::x11::id_of;

pub const SCREEN: (u32, u32) = (800, 600);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Hidden,
    Minimized,
    Fullscreen,
    Maximized,
    Floating(u32, u32),
}

pub fn name() -> &'static str {
    desktop().expect("run this through scripts/test desktops")
}

pub fn is_x11() -> bool {
    matches!(name(), "openbox" | "mutter-x11")
}

/// sway has neither state.
pub fn maximizes_and_minimizes() -> bool {
    name() != "sway"
}

/// Headless Weston has no keyboard, and no tool.
pub fn has_user() -> bool {
    name() != "weston"
}

pub fn run(line: &str) -> String {
    let output = output_of(Command::new("bash").args(["-o", "pipefail", "-c", line]));
    String::from_utf8_lossy(&output).trim().to_owned()
}

/// A `jq` expression of the one window that sway has, or nothing if it has none.
pub fn sway_window(expression: &str) -> String {
    run(&format!("swaymsg -t get_tree | jq -r '.. | objects | select(.pid) | {expression}'"))
}

pub fn properties(window: &Window, names: &str) -> String {
    run(&format!("xprop -id {} {names}", id_of(window)))
}

/// mutter on Wayland and Weston tell only by their pictures.
pub fn shape_of(window: &Window) -> Option<Shape> {
    let floating = |width: &str, height: &str| {
        Shape::Floating(width.parse().unwrap(), height.parse().unwrap())
    };
    if name() == "sway" {
        let text = sway_window(".fullscreen_mode, .window_rect.width, .window_rect.height");
        return Some(match *text.lines().collect::<Vec<_>>() {
            ["0", width, height] => floating(width, height),
            ["1", ..] => Shape::Fullscreen,
            _ => Shape::Hidden,
        });
    }
    is_x11().then(|| {
        let text =
            run(&format!("xprop -id {0} WM_STATE _NET_WM_STATE; xwininfo -id {0}", id_of(window)));
        let field = |name| text.lines().find_map(|line| line.trim().strip_prefix(name)).unwrap();
        match () {
            () if text.contains("state: Iconic") => Shape::Minimized,
            () if !text.contains("state: Normal") && text.contains("IsUnMapped") => Shape::Hidden,
            () if text.contains("STATE_FULLSCREEN") => Shape::Fullscreen,
            () if text.contains("STATE_MAXIMIZED_VERT") => Shape::Maximized,
            () => floating(field("Width: "), field("Height: ")),
        }
    })
}

fn wmctrl(window: &Window, request: &str) {
    run(&format!("wmctrl -i -r {} {request}", id_of(window)));
}

/// See `testkit/desktops/mutter.ini`.
fn press(key: &str) {
    run(&format!("xdotool mousemove 799 599 key {key}"));
}

pub fn toggle_fullscreen(window: &Window) {
    match name() {
        "sway" => drop(run("swaymsg fullscreen toggle")),
        "mutter" => press("F1"),
        _ => wmctrl(window, "-b toggle,fullscreen"),
    }
}

pub fn set_maximized(window: &Window, maximized: bool) {
    match (name(), maximized) {
        ("mutter", true) => press("F2"),
        ("mutter", false) => press("F3"),
        (_, true) => wmctrl(window, "-b add,maximized_vert,maximized_horz"),
        (_, false) => wmctrl(window, "-b remove,maximized_vert,maximized_horz"),
    }
}

/// On mutter's Wayland only a drag of the border resizes, which `gnome` tries.
pub fn resizes() -> bool {
    name() != "mutter"
}

pub fn resize(window: &Window, (width, height): (u32, u32)) {
    match name() {
        // It counts its own border and title bar.
        "sway" => {
            let extra = sway_window(
                ".rect.width - .window_rect.width, .rect.height + .deco_rect.height - .window_rect.height",
            );
            let extra: Vec<u32> = extra.lines().map(|it| it.parse().unwrap()).collect();
            run(&format!("swaymsg resize set {} px {} px", width + extra[0], height + extra[1]));
        }
        _ => wmctrl(window, &format!("-e 0,-1,-1,{width},{height}")),
    }
}

pub fn close(window: &Window) {
    match name() {
        "sway" => drop(run("swaymsg kill")),
        "mutter" => press("F4"),
        _ => drop(run(&format!("wmctrl -i -c {}", id_of(window)))),
    }
}
