//! How the window system's own types travel.

use mullion_winsys::{
    Config, Error, GpuProcess, Isolation, Output, Region, SubpixelOrder, WindowState,
};

use super::WindowPlan;
use crate::isolation::wire::{carried_as, enums, structs};

structs! {
    Config {
        id, red, green, blue, alpha, depth, stencil, samples, srgb, always_srgb, double_buffered,
        transparent, window, pbuffer, native_pbuffer_limit, slow, native_visual
    }
    GpuProcess { no_new_privileges, seccomp, landlock }
    Isolation { time_limit, memory_limit }
    Output { name, area, size_mm, subpixel_order, refresh_rate, scale }
    Region { x, y, width, height }
    WindowState { fullscreen, maximized, minimized }
}

const ORDERS: [SubpixelOrder; 6] = {
    use SubpixelOrder::*;
    [Unknown, None, HorizontalRgb, HorizontalBgr, VerticalRgb, VerticalBgr]
};

enums! {
    /// The errors that a program may act on keep their kind, and the rest their words.
    Failure {
        BadAlloc(width: u32, height: u32);
        BadMatch(reason: String);
        ContextLost;
        Disconnected(server: String);
        Unavailable(reason: String);
        Unsupported(reason: String);
    }
}

fn failure(error: &Error) -> Failure {
    match error.clone() {
        Error::BadAlloc { width, height } => Failure::BadAlloc(width, height),
        Error::BadMatch(reason) => Failure::BadMatch(reason),
        Error::ContextLost => Failure::ContextLost,
        Error::Disconnected(server) => Failure::Disconnected(server),
        Error::Unsupported(reason) => Failure::Unsupported(reason),
        // Only one was tried.
        Error::NoBackend { failures, .. } if !failures.is_empty() => failure(&failures[0].1),
        other => Failure::Unavailable(other.to_string()),
    }
}

fn error(failure: Failure) -> Error {
    match failure {
        Failure::BadAlloc(width, height) => Error::BadAlloc { width, height },
        Failure::BadMatch(reason) => Error::BadMatch(reason),
        Failure::ContextLost => Error::ContextLost,
        Failure::Disconnected(server) => Error::Disconnected(server),
        Failure::Unavailable(reason) => Error::Unavailable(reason),
        Failure::Unsupported(reason) => Error::Unsupported(reason),
    }
}

carried_as! {
    Box<WindowPlan> as WindowPlan: |it| (**it).clone(), |it| Some(it.into());
    Error as Failure: failure, |it| Some(error(it));
    SubpixelOrder as usize: |it| ORDERS.iter().position(|each| each == it).unwrap_or(0), |it| ORDERS.get(it).copied();
}
