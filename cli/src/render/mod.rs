//! `mullion render`: into files, or into a window.

// No module uses one above it.

// The two destinations.
mod files;
mod window;

// What is drawn: an image or the scene, through the user's code.
mod picture;

// The user's code, and its uniforms.
mod effect;

// The arguments.
mod options;

// A whole shader as snippets, with the inputs and the functions that it expects.
mod inputs;
mod later;
mod shader;

// An image as layers, however large.
mod image;

// The built-in scene.
mod scene;

// A reading of GLSL that goes no deeper than its words and its plainer `#if`s.
mod branches;
mod words;

use mullion::{
    Context, Display, Renderer,
    winsys::{Constraint, Isolation},
};
pub use options::Options;

use crate::Outcome;
use files::Files;
use picture::Subject;

pub fn run(options: &Options) -> Outcome {
    let files = (!options.window).then(|| Files::new(options)).transpose()?;
    let subject = Subject::load(options)?;

    let mut renderer = Renderer::builder();
    if options.isolate || options.timeout.is_some() {
        let limits = Isolation::from_env()?;
        renderer = renderer.isolation(options.timeout.map_or(limits, |it| limits.time_limit(it)));
    }
    let context = if options.window {
        // Some drivers tie a context to one config.
        let renderer = renderer.constraint(Constraint::Windows).build()?;
        Context::with_display(&Display::with_config(&renderer, subject.config)?)?
    } else {
        Context::with_backend(&renderer)?
    };
    let outcome = match files {
        Some(files) => files.write(&context, subject),
        None => window::show(&context, subject, options),
    };
    // A frame that a lost process never showed counts as complete, so success proves nothing.
    context.gl_context().loss().map_or(outcome, |loss| Err(loss.to_string().into()))
}
