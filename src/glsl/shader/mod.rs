//! A whole shader, as `Context3D` takes them: it sees only what its context offers, whatever more
//! the driver has.

mod characters;
mod dialect;
mod surroundings;

pub(crate) use characters::{MAX_TOKEN, is_allowed};
pub(crate) use dialect::{bound_names, plain_names};

use super::{
    Vetted,
    adapt::code,
    environment::{Dialect, Environment, Stage},
    measured,
    preprocess::Manner,
    preprocessed,
    refusal::Refusal,
    webgl::{self, Interface},
};

/// A shader that may go to the driver.
pub(crate) struct Shader {
    /// It has no `#version` and no `#extension`.
    body: Vetted,
    environment: Environment,
    /// The least that it can be written in.
    pub dialect: Dialect,
    /// Known only under WebGL's rules.
    interface: Option<Interface>,
}

impl Shader {
    pub fn vet(source: &str, offered: &Environment) -> Result<Self, Refusal> {
        let source = characters::restrict(source, offered).map_err(|refusal| *refusal)?;
        let manner = if offered.webgl { Manner::WebGl } else { Manner::Mesa };
        preprocessed(&source, manner, &mut |name| offered.defines(name), |text| {
            let (text, environment) = surroundings::resolve(&text, offered)?;
            // This comes first in any case, since it bounds the work that follows.
            let (mut body, mut interface) = (measured(&text)?, None);
            if environment.webgl {
                let (repaired, found) = webgl::check(&text, &environment)?;
                (body, interface) =
                    (measured(&repaired).map_err(|it| it.once_repaired())?, Some(found));
            }
            let mut dialect = if environment.webgl { Dialect::Prefixed } else { Dialect::Plain };
            let is_lod = |word: &str| word.ends_with("EXT") && environment.is_lod_function(word);
            if code(&text).iter().any(|token| is_lod(token.text)) {
                dialect = dialect.max(environment.lod_dialect);
            }
            Ok(Self { body, environment, dialect, interface })
        })
    }

    /// See [`Vetted::nest_loops`].
    pub fn nest_loops(&mut self) {
        self.body.nest_loops(self.environment.stage == Stage::Vertex);
    }

    /// What to give the driver. Each line keeps its number.
    pub fn text(&self, dialect: Dialect) -> String {
        dialect::write(&self.body.text, &self.environment, dialect)
    }

    /// A bit for each draw buffer that a fragment shader may write.
    pub fn outputs(&self) -> u32 {
        self.interface.as_ref().map_or((1 << self.environment.outputs()) - 1, |it| it.outputs)
    }

    /// WebGL's rules for linking, if they hold for both. The rest is for the driver to judge.
    pub fn check_link(vertex: &Self, fragment: &Self) -> Result<(), String> {
        match (&vertex.interface, &fragment.interface) {
            (Some(ours), Some(theirs)) => {
                Interface::check_link(ours, theirs, &fragment.environment.resources)
            }
            _ => Ok(()),
        }
    }
}
