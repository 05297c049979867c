//! Seeded sequences of the program's requests and the user's actions, against a model.

use fastrand::Rng;
use mullion_winsys::Window;

use super::desk::{self, Shape};
use crate::Stage;
use crate::common::BLUE;

const BURSTS: u32 = 8;

#[derive(Clone, Copy, Debug)]
enum Request {
    Show,
    Hide,
    Resize(u32, u32),
    Fullscreen(bool),
    Maximized(bool),
    Resizable(bool),
    MinSize(u32, u32),
    Draw,
    Dispatch,
}

#[derive(Debug, Default)]
struct Model {
    shown: bool,
    resizable: bool,
    fullscreen: bool,
    maximized: bool,
    size: (u32, u32),
    min_size: (u32, u32),
}

/// There are few, so that old ones come again. A desktop would maximise a larger window, or move it.
fn any_size(rng: &mut Rng) -> (u32, u32) {
    (rng.u32(4..8) * 40, rng.u32(3..6) * 40)
}

impl Request {
    fn any(rng: &mut Rng) -> Self {
        let (width, height) = any_size(rng);
        match rng.u32(0..16) {
            0..3 => Self::Show,
            3..5 => Self::Hide,
            5..8 => Self::Resize(width, height),
            8..10 => Self::Fullscreen(rng.bool()),
            10 => Self::Maximized(rng.bool()),
            11 => Self::Resizable(rng.u32(0..3) > 0),
            12 => Self::MinSize(width - 80, height - 80),
            13..15 => Self::Draw,
            _ => Self::Dispatch,
        }
    }

    fn make(self, stage: &Stage) {
        let window = &stage.window;
        match self {
            Self::Show => window.show().unwrap(),
            Self::Hide => window.hide().unwrap(),
            Self::Resize(width, height) => window.resize(width, height).unwrap(),
            Self::Fullscreen(it) => window.set_fullscreen(it).unwrap(),
            Self::Maximized(it) => window.set_maximized(it).unwrap(),
            Self::Resizable(it) => window.set_resizable(it).unwrap(),
            Self::MinSize(width, height) => window.set_min_size(width, height).unwrap(),
            Self::Draw => stage.present(BLUE),
            Self::Dispatch => stage.context().renderer().dispatch().unwrap(),
        }
    }
}

impl Model {
    fn follow(&mut self, request: Request) {
        match request {
            Request::Show => self.shown = true,
            Request::Hide => self.shown = false,
            Request::Resize(width, height) => self.size = (width, height),
            Request::Fullscreen(it) => self.fullscreen = it,
            Request::Maximized(it) => self.maximized = it && desk::maximizes_and_minimizes(),
            Request::Resizable(it) => self.resizable = it,
            Request::MinSize(width, height) => self.min_size = (width, height),
            Request::Draw | Request::Dispatch => {}
        }
        self.size = (self.size.0.max(self.min_size.0), self.size.1.max(self.min_size.1));
    }

    fn shape(&self) -> Shape {
        match self {
            Self { shown: false, .. } => Shape::Hidden,
            Self { fullscreen: true, .. } => Shape::Fullscreen,
            Self { maximized: true, .. } => Shape::Maximized,
            _ => Shape::Floating(self.size.0, self.size.1),
        }
    }

    /// Does something that the desktop allows now, if the dice say so. Returns whether it did.
    fn play_the_user(&mut self, window: &Window, rng: &mut Rng) -> bool {
        let request = match (rng.u32(0..4), self.shape()) {
            (_, Shape::Hidden) => return false,
            (0 | 1, Shape::Fullscreen) => Request::Fullscreen(false),
            (0, _) if self.resizable => Request::Fullscreen(true),
            (1, Shape::Maximized) => Request::Maximized(false),
            (1, _) if self.resizable && desk::maximizes_and_minimizes() => Request::Maximized(true),
            (2, Shape::Floating(..)) if self.resizable && desk::resizes() => {
                let (width, height) = any_size(rng);
                Request::Resize(width, height)
            }
            _ => return false,
        };
        println!("the user: {request:?}");
        self.follow(request);
        match request {
            Request::Fullscreen(_) => desk::toggle_fullscreen(window),
            Request::Maximized(it) => desk::set_maximized(window, it),
            _ => desk::resize(window, self.size),
        }
        true
    }
}

#[test]
fn any_order_of_requests_and_of_the_users_actions_ends_in_the_right_state() {
    let seeds = std::env::var("MULLION_TEST_SEEDS").map_or(3, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let (size, resizable, decorated) = (any_size(rng), rng.bool(), seed % 2 == 0);
        println!("seed {seed}: {size:?}, resizable {resizable}, decorated {decorated}");
        let mut model = Model { shown: true, size, resizable, ..Model::default() };
        let stage =
            Stage::with(Window::builder(size.0, size.1).resizable(resizable).decorated(decorated));
        for _ in 0..BURSTS {
            for _ in 0..rng.u32(1..6) {
                let request = Request::any(rng);
                println!("the program: {request:?}");
                request.make(&stage);
                model.follow(request);
            }
            stage.reach(model.shape());
            if desk::has_user() && model.play_the_user(&stage.window, rng) {
                stage.reach(model.shape());
            }
        }
    }
}
