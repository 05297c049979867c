//! The `mullion` command.

mod compare;
mod configs;
mod info;
mod render;
mod streams;

use std::{
    io::{self, ErrorKind, Write},
    process::ExitCode,
};

use clap::Parser;

/// Draws with OpenGL ES on any Linux, with a display or without.
#[derive(Parser)]
#[command(name = "mullion", version, after_help = ENVIRONMENT)]
enum Command {
    /// Draw an image, a shader or a built-in scene, into a file or a window
    Render(render::Options),
    /// Exit with 0 if two images match, and with 1 if not
    Compare(compare::Options),
    /// Report every backend, driver and feature, as for a bug report
    Info(info::Options),
    /// List the framebuffer configs that meet some demands, and say which wins and why
    Configs(configs::Options),
}

const ENVIRONMENT: &str = "\
Environment:
  MULLION_WINSYS         egl-wayland, glx, egl-x11, egl-kms, egl-surfaceless, stub, or a comma list
  MULLION_DEVICE         An EGL device index, a DRM node, or `software`
  MULLION_RENDER_DEVICE  The DRM node that egl-kms draws on, if not the card that shows it
  MULLION_DISABLE        Extensions, features and optimisations to switch off
  MULLION_ISOLATE        1 runs the driver in a GPU process
  MULLION_TIME_LIMIT     Its seconds for one piece of work
  MULLION_MEMORY_LIMIT   Its MiB
  MULLION_DEBUG          gl-errors, shaders, batches, wireframe";

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// For arguments that do not go together, in ways that `clap` cannot see.
fn misuse<T>(message: impl std::fmt::Display) -> Outcome<T> {
    Err(clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, format!("{message}\n")).into())
}

fn main() -> ExitCode {
    let (out, done) = (&mut io::stdout(), |()| ExitCode::SUCCESS);
    let (outcome, failure) = match Command::parse() {
        Command::Render(options) => (render::run(&options).map(done), 1),
        // As with `cmp` and `diff`, 1 is a verdict.
        Command::Compare(options) => (compare::run(&options), 2),
        Command::Info(options) => (info::run(&options, out).map(done), 1),
        Command::Configs(options) => (configs::run(&options, out).map(done), 1),
    };
    outcome.unwrap_or_else(|error| match error.downcast::<clap::Error>() {
        Ok(misuse) => misuse.exit(),
        // Whoever reads the output, such as `head`, has seen enough.
        Err(error) if error.downcast_ref().map(io::Error::kind) == Some(ErrorKind::BrokenPipe) => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            let _ = writeln!(io::stderr(), "mullion: {error}");
            ExitCode::from(failure)
        }
    })
}
