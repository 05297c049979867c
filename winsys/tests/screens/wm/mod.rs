//! Windows under real window managers and compositors, judged by what the server says.
//!
//! `scripts/test desktops` runs `every` and `random` on each, and the other modules where they apply.

mod desk;
mod every;
mod ewmh;
mod gnome;
mod random;
mod sway;

use std::time::Duration;

use mullion_testkit::{screenshot, wait_until};
use mullion_winsys::Event;

use crate::Stage;
use crate::common::{GREEN, RED};
use desk::{SCREEN, Shape};

/// How many frames in a row must agree, since an answer may be followed by its undoing.
const STEADY_FRAMES: u32 = 2;

impl Stage {
    /// Dispatches, draws a frame and waits for it. Gives the events.
    fn frame(&self, colour: [u8; 4]) -> Vec<Event> {
        let renderer = self.context().renderer();
        renderer.dispatch().unwrap();
        self.present(colour);
        let mut events = Vec::new();
        // A window that is off the screen hears nothing of its frames.
        for _ in 0..3 {
            renderer.wait(Some(Duration::from_millis(15))).unwrap();
            events.extend(std::iter::from_fn(|| self.window.next_event()));
            if events.iter().any(|it| matches!(it, Event::FrameComplete(_))) {
                break;
            }
        }
        events
    }

    /// How the window, its picture and the server differ from `wanted`.
    fn differences(&self, wanted: Shape, [red, green, blue, _]: [u8; 4]) -> Option<String> {
        let (window, state) = (&self.window, self.window.state());
        let (width, height) = window.size();
        let ours = match () {
            () if state.minimized => Shape::Minimized,
            () if !window.is_visible() => Shape::Hidden,
            () if state.fullscreen && (width, height) == SCREEN => Shape::Fullscreen,
            () if state.maximized && width == SCREEN.0 => Shape::Maximized,
            () => Shape::Floating(width, height),
        };
        if ours != wanted && (wanted != Shape::Minimized || desk::is_x11()) {
            return Some(format!("the window says {ours:?}, {state:?}"));
        }
        if let Some(theirs) = desk::shape_of(window).filter(|it| *it != wanted) {
            return Some(format!("the server says {theirs:?}"));
        }
        let seen = screenshot().bounds_of([red, green, blue]).map(|(.., w, h)| (w, h));
        let is_shown = !matches!(wanted, Shape::Hidden | Shape::Minimized);
        (seen != is_shown.then_some((width, height))).then(|| format!("the screen shows {seen:?}"))
    }

    /// Draws until everyone agrees on `wanted`. Gives the events meanwhile.
    fn reach(&self, wanted: Shape) -> Vec<Event> {
        let (mut events, mut agreed, mut said) = (Vec::new(), 0, None);
        wait_until(&format!("the window is {wanted:?}"), || {
            self.context().renderer().dispatch().unwrap();
            let colour = if matches!(wanted, Shape::Floating(..)) { GREEN } else { RED };
            events.extend(self.frame(colour));
            let differences = self.differences(wanted, colour);
            agreed = if differences.is_none() { agreed + 1 } else { 0 };
            if let Some(text) = differences.filter(|it| said.as_ref() != Some(it)) {
                println!("  not yet {wanted:?}: {text}");
                said = Some(text);
            }
            agreed == STEADY_FRAMES
        });
        events
    }

    /// Draws until `pick` takes an event.
    fn draw_until<T>(&self, mut pick: impl FnMut(Event) -> Option<T>) -> T {
        let mut found = None;
        wait_until("the event comes", || {
            found = self.frame(GREEN).into_iter().find_map(&mut pick);
            found.is_some()
        });
        found.unwrap()
    }
}
