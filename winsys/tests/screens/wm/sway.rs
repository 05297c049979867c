//! For sway, which tiles and can plug in outputs.

use mullion_winsys::{Event, Region, Window};

use super::desk::{SCREEN, Shape, run, sway_window};
use crate::Stage;

#[test]
fn a_window_says_whose_it_is() {
    let stage = Stage::with(Window::builder(120, 90).app_id("org.example.Glass").title("Pane"));
    stage.reach(Shape::Floating(120, 90));
    assert_eq!(sway_window(".app_id, .name"), "org.example.Glass\nPane");
}

#[test]
fn a_tiled_window_fills_its_tile_and_takes_its_own_size_afterwards() {
    let stage = Stage::with(Window::builder(300, 200).resizable(true));
    stage.reach(Shape::Floating(300, 200));
    run("swaymsg floating disable");
    let (width, height) = stage.draw_until(|event| match event {
        Event::Resized { width, height } => Some((width, height)),
        _ => None,
    });
    stage.window.resize(240, 160).unwrap();
    assert!(width > 700 && height > 500);
    stage.reach(Shape::Floating(width, height));
    run("swaymsg floating enable");
    stage.reach(Shape::Floating(240, 160));
}

#[test]
fn outputs_come_and_go_and_have_their_places() {
    let stage = Stage::new();
    let renderer = stage.context().renderer();
    stage.reach(Shape::Floating(120, 90));
    run("swaymsg create_output");
    let added = stage.expect(|it| if let Event::OutputAdded(it) = it { Some(it) } else { None });
    assert!(added.name.starts_with("X11-") && added.area.width > 0, "{added:?}");

    run(&format!("swaymsg output {0} position 800 50 resolution 640x480 scale 2", added.name));
    run(&format!("swaymsg '[title=Mullion] move container to output {}'", added.name));
    stage.draw_until(|event| (event == Event::Scale(2.0)).then_some(()));
    let areas: Vec<_> = renderer.outputs().unwrap().iter().map(|it| it.area).collect();
    assert_eq!(areas, [Region::new(0, 0, SCREEN.0, SCREEN.1), Region::new(800, 50, 640, 480)]);
    assert_eq!(
        (stage.window.size(), &stage.window.output().unwrap().name),
        ((240, 180), &added.name)
    );

    let x_window = run("xwininfo -root -children | awk '/640x480/ { print $1 }'");
    crate::x11::ask_to_close(u32::from_str_radix(&x_window[2..], 16).unwrap());
    let removed =
        stage.expect(|it| if let Event::OutputRemoved(it) = it { Some(it) } else { None });
    assert_eq!((&removed.name, renderer.outputs().unwrap().len()), (&added.name, 1));
    stage.reach(Shape::Floating(120, 90));
}
