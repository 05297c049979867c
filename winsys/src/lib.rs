//! GL contexts, windows and pbuffers on any Linux. This crate draws nothing: use it under
//! `mullion`, or alone with a GL binding such as `glow`.
//!
//! ```
//! use mullion_winsys::{Context, Pbuffer};
//!
//! let context = Context::new()?; // MULLION_WINSYS, else the first backend that works
//! let pbuffer = Pbuffer::new(&context, 640, 480)?;
//! pbuffer.make_current()?;
//! assert!(!context.get_proc_address("glClear").is_null());
//! # Ok::<(), mullion_winsys::Error>(())
//! ```
//!
//! A [`Renderer`] is a connection to one [`backend`]. It lists [`Config`]s and makes [`Context`]s,
//! which draw to [`Pbuffer`]s and [`Window`]s. Each object keeps alive all that it needs, so any
//! drop order is safe. Each stays on the thread that made it.

// Written once, above the backends.
mod clock;
mod config;
mod context;
mod disabled;
mod error;
mod events;
mod gl;
mod isolation;
mod output;
mod pbuffer;
mod pixmap;
mod poll;
mod renderer;
mod select;
mod sharing;
mod text;
mod toolkit;
mod version;
mod window;

// Sharing the process with other code.
mod current;
mod exit;
mod foreign;
mod fork;
mod guarded;
mod loaded;

// The boundary, and what lies below it.
pub mod backend;
#[cfg(egl)]
mod egl;
#[cfg(feature = "glutin")]
mod glutin;
#[cfg(feature = "glx")]
mod glx;
#[cfg(any(egl, x11))]
mod library;
#[cfg(feature = "stub")]
mod stub;
#[cfg(any(x11, feature = "egl-wayland", feature = "stub"))]
mod wishes;
#[cfg(x11)]
mod x11;

pub use config::{Attribute, Choice, Config, ConfigRequest, Demand, Mismatch};
pub use context::{Api, Context, ContextBuilder, ResetStatus};
pub use disabled::Disabled;
pub use error::{Error, Result};
pub use events::{Event, FrameInfo, Timing, WindowState};
#[cfg(feature = "glutin")]
pub use glutin::Glutin;
pub use isolation::{GpuProcess, Isolation, Loss};
pub use output::{Output, Region, SubpixelOrder};
pub use pbuffer::{Buffer, Clobber, Pbuffer, PbufferBuilder};
pub use pixmap::X11Pixmap;
pub use raw_window_handle;
pub use renderer::{Device, FilterId, NativeHandles, Renderer};
pub use select::{Constraint, Probe, RendererBuilder};
pub use sharing::{DmaBuf, DmaBufPlane, Image, Loader, Sharing};
pub use version::{Profile, Version};
pub use window::{Window, WindowBuilder};
