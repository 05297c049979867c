//! Asking for a GPU process, and what is known of one. The `mullion` crate has the process itself.

use std::fmt;
use std::rc::Rc;
use std::sync::OnceLock;
use std::time::Duration;

use crate::backend::{Display, Options};
use crate::{Error, Result};

/// The limits of a GPU process. See [`RendererBuilder::isolation`](crate::RendererBuilder::isolation).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Isolation {
    /// How long one piece of work may take, such as a compilation or the wait for a frame.
    pub time_limit: Duration,
    /// How many bytes the process may have in memory.
    pub memory_limit: Option<u64>,
}

impl Default for Isolation {
    /// 30 seconds, and any amount of memory.
    fn default() -> Self {
        Self { time_limit: Duration::from_secs(30), memory_limit: None }
    }
}

impl Isolation {
    /// Reads `MULLION_TIME_LIMIT`, in seconds, and `MULLION_MEMORY_LIMIT`, in MiB.
    ///
    /// # Errors
    ///
    /// [`Error::Unavailable`] if either is set to anything but a positive number.
    pub fn from_env() -> Result<Self> {
        let number = |name, unit| {
            let parse = |text: String| {
                text.parse().ok().filter(|it: &f64| *it > 0.0).ok_or_else(|| {
                    Error::Unavailable(format!(
                        "{name} is `{text}`, not a positive number of {unit}"
                    ))
                })
            };
            crate::select::variable(name).map(parse).transpose()
        };
        let seconds = |it| Duration::try_from_secs_f64(it).unwrap_or(Duration::MAX);
        let time_limit = number("MULLION_TIME_LIMIT", "seconds")?.map(seconds);
        Ok(Self {
            time_limit: time_limit.unwrap_or(Self::default().time_limit),
            memory_limit: number("MULLION_MEMORY_LIMIT", "MiB")?
                .map(|it| (it * 1_048_576.0) as u64),
        })
    }

    /// What `MULLION_ISOLATE` asks for.
    pub(crate) fn if_asked() -> Result<Option<Self>> {
        match crate::select::variable("MULLION_ISOLATE").as_deref() {
            None | Some("0") => Ok(None),
            Some("1") => Self::from_env().map(Some),
            Some(other) => {
                Err(Error::Unavailable(format!("MULLION_ISOLATE is `{other}`, not 0 or 1")))
            }
        }
    }

    /// Sets the [`time_limit`](Self#structfield.time_limit).
    #[must_use]
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Sets the [`memory_limit`](Self#structfield.memory_limit).
    #[must_use]
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }
}

/// A running GPU process, and what it has given up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GpuProcess {
    /// Its process id.
    pub id: u32,
    /// It cannot gain privileges.
    pub no_new_privileges: bool,
    /// It cannot start programs, make connections, or signal other processes.
    pub seccomp: bool,
    /// It can open only the files that a driver needs.
    pub landlock: bool,
}

/// Why a GPU process ended, and took its contexts with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// One piece of work took longer than this [limit](Isolation#structfield.time_limit).
    TimedOut(Duration),
    /// It passed its [limit](Isolation#structfield.memory_limit), or had no room for a command.
    OutOfMemory,
    /// Something else ended it with this signal, such as a kernel that was short of memory.
    Killed(i32),
    /// It ended by a fault of its own or the driver's, with this signal if any is known.
    Crashed(Option<i32>),
    /// The GPU was reset under one of its contexts.
    Reset,
    /// It or the program sent something that makes no sense.
    Garbled,
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the GPU process ")?;
        match self {
            Self::TimedOut(limit) => write!(f, "passed its time limit of {limit:?}"),
            Self::OutOfMemory => write!(f, "ran out of memory"),
            Self::Killed(signal) => write!(f, "was killed by signal {signal}"),
            Self::Crashed(Some(signal)) => write!(f, "crashed with signal {signal}"),
            Self::Crashed(None) => write!(f, "crashed"),
            Self::Reset => write!(f, "lost a context to a reset of the GPU"),
            Self::Garbled => write!(f, "was ended over a garbled message"),
        }
    }
}

/// Connects to the built-in backend of that name, in another process.
pub type Isolator = fn(&str, &Options, Isolation) -> Result<Rc<dyn Display>>;

static ISOLATOR: OnceLock<Isolator> = OnceLock::new();

/// Says how isolated renderers connect. The `mullion` crate calls this as it is loaded, and only the
/// first call counts.
pub fn set_isolator(isolator: Isolator) {
    ISOLATOR.get_or_init(|| isolator);
}

pub(crate) fn connect(name: &str, options: &Options, limits: Isolation) -> Result<Rc<dyn Display>> {
    let isolator = ISOLATOR.get().ok_or_else(|| {
        Error::Unsupported(
            "this program has no GPU process; it needs the `mullion` crate, with its feature `isolation`"
                .to_owned(),
        )
    })?;
    isolator(name, options, limits)
}

#[cfg(all(test, feature = "stub"))]
mod tests {
    use crate::Renderer;

    #[test]
    fn with_no_gpu_process_linked_in_nothing_runs_in_process_instead() {
        let error = Renderer::builder().backend("stub").isolate(true).build().unwrap_err();
        assert!(error.to_string().contains("its feature `isolation`"), "{error}");
    }
}
