//! What the program and the GPU process say to each other.

mod calls;
mod values;

use std::{path::PathBuf, time::Duration};

pub(super) use calls::{Call, Object, Question, plain_calls};
use mullion_winsys::{Config, Device, GpuProcess, Isolation, Output, Region, WindowState};

use super::wire::{enums, structs};

/// The longest payload. GL counts bytes in an `i32`.
pub(super) const MAX_PAYLOAD: usize = i32::MAX as usize;

/// The most bytes in one [`Notice`].
pub(super) const MAX_NOTICE: usize = 16 << 10;

/// Why a GPU process ends itself. It leaves the number in the shared memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    TimedOut = 1,
    OutOfMemory,
    Reset,
    Garbled,
}

impl Verdict {
    pub fn of(number: u32) -> Option<Self> {
        let all = [Self::TimedOut, Self::OutOfMemory, Self::Reset, Self::Garbled];
        all.into_iter().find(|verdict| *verdict as u32 == number)
    }
}

/// The first message. The reply is a [`Connected`], or an error.
#[derive(Clone, Debug, Default)]
pub(super) struct Connect {
    pub backend: String,
    pub limits: Isolation,
    pub needs_windows: bool,
    pub device: Option<String>,
    pub render_device: Option<PathBuf>,
    pub disabled: String,
}

#[derive(Clone, Default)]
pub(super) struct Connected {
    pub configs: Vec<Config>,
    /// Whether there is a display server, which could end a sleep.
    pub has_events: bool,
}

/// What is known of a new context.
#[derive(Default)]
pub(super) struct Made {
    /// The vendor, the renderer, the version, that of GLSL, and the extensions.
    pub strings: Vec<String>,
    pub is_configless: bool,
    pub is_robust: bool,
    pub process: GpuProcess,
}

#[derive(Clone, Debug, Default)]
pub(super) struct WindowPlan {
    pub config: Config,
    pub size: (u32, u32),
    pub transparent: bool,
    pub output: Option<String>,
    pub app_id: String,
    pub decorated: bool,
    pub close_requests: bool,
}

/// What is known of a new window.
#[derive(Default)]
pub(super) struct Opened {
    pub has_swap_region: bool,
    pub x11_window: Option<u32>,
}

/// The reply to a [`Question`]. Each of GL's numbers is exact in an `f64`.
#[derive(Default)]
pub(super) struct Answer {
    pub numbers: Vec<f64>,
    pub text: String,
}

structs! {
    Connect { backend, limits, needs_windows, device, render_device, disabled }
    Connected { configs, has_events }
    Made { strings, is_configless, is_robust, process }
    WindowPlan { config, size, transparent, output, app_id, decorated, close_requests }
    Opened { has_swap_region, x11_window }
    Answer { numbers, text }
    Device { index, nodes, software }
}

enums! {
    /// From the program, which chooses the names of contexts and windows. Only those that say so have
    /// a reply.
    Request {
        /// For the current context.
        Call(call: Call);
        /// Likewise. The reply is an [`Answer`].
        Ask(question: Question);
        MakeCurrent(context: u32, window: Option<u32>);
        /// The reply is a [`Made`], or an error.
        NewContext(name: u32, config: Config, share: Option<u32>);
        DropContext(name: u32);
        /// The reply is an [`Opened`], or an error.
        NewWindow(name: u32, context: u32, plan: Box<WindowPlan>);
        DropWindow(name: u32);
        /// The reply is a number, or an error. The notices that it causes are sent first.
        Window(name: u32, wish: Wish);
        Swap(window: u32, frame: u64, is_region: bool, parts: Vec<[i32; 4]>);
        /// These two have their lists as replies, or errors.
        Outputs;
        Devices;
        Quit;
    }

    /// What is asked of a window.
    Wish {
        Visible(visible: bool);
        Size(size: (u32, u32));
        MinSize(size: (u32, u32));
        Title(title: String);
        Resizable(resizable: bool);
        Fullscreen(fullscreen: bool);
        Maximized(maximized: bool);
        Minimize;
        Throttled(throttled: bool);
        BufferAge;
    }

    /// From the GPU process, about one window. Each travels with that window's name, in a packet on a
    /// socket of its own, which a main loop can poll.
    Notice {
        Sync(frame: u64, by_timer: bool);
        Complete(frame: u64, by_timer: bool, time: Option<Duration>, rate: Option<f32>);
        Resized(size: (u32, u32));
        Dirty(area: Region);
        CloseRequested;
        Visible(visible: bool);
        Scale(scale: f64);
        State(state: WindowState);
        Focus(focused: bool);
        Output(output: Option<Output>);
        Outputs(outputs: Vec<Output>);
        /// A swap failed, or the display server is gone.
        Failed(error: mullion_winsys::Error);
    }
}
