//! The uniforms that a pipeline's snippets read, for programs that run other people's code.

use std::fmt;

use super::{Pipeline, Uniform};
use crate::{
    context::Context,
    driver::{UniformSlot, UniformType},
    error::{Error, Result},
};

/// A uniform that a pipeline's snippets declare and use. It displays as its declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ActiveUniform {
    name: String,
    element: UniformType,
    words: usize,
}

impl Pipeline {
    /// Builds the shaders, and lists the uniforms of its snippets that the compiler has kept. One
    /// that is never [set](Self::set_uniform) is zero.
    ///
    /// # Errors
    ///
    /// As [`Pipeline::compile`].
    pub fn active_uniforms(&self, context: &Context) -> Result<Vec<ActiveUniform>> {
        let linked = context.programs().get(context.gpu(), &self.state.shape)?;
        let is_ours = |name: &str| name.starts_with("cogl_") || name.starts_with("mullion_");
        let slots = linked.program.uniforms.iter().filter(|slot| !is_ours(&slot.name));
        let describe = |slot: &UniformSlot| ActiveUniform {
            name: slot.name.clone(),
            element: slot.element,
            words: slot.words().len(),
        };
        Ok(slots.map(describe).collect())
    }
}

impl ActiveUniform {
    /// Its name. A member of a struct is `light.color`, and an array has no index.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is set to the position of a layer.
    pub fn is_sampler(&self) -> bool {
        self.element == UniformType::Sampler
    }

    /// How many numbers it holds: 3 for a `vec3`, and 8 for two `vec4`s.
    pub fn components(&self) -> usize {
        self.words
    }

    /// A value of its own type. Matrices go column by column, and an array may be given any number
    /// of elements.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a count that does not fit, or a fraction where it takes integers.
    pub fn value(&self, numbers: &[f64]) -> Result<Uniform> {
        let (given, each) = (numbers.len(), self.element.words());
        if given == 0 || !given.is_multiple_of(each) {
            let plural = if each == 1 { "" } else { "s" };
            return Err(Error::Invalid(format!(
                "`{self}` takes {each} number{plural}, not {given}"
            )));
        }
        let floats: Vec<_> = numbers.iter().map(|it| *it as f32).collect();
        let whole = |number: &f64| match *number as i32 {
            whole if f64::from(whole) == *number => Ok(whole),
            _ => Err(Error::Invalid(format!("`{self}` takes whole numbers, not {number}"))),
        };
        match self.element {
            UniformType::Float(_) | UniformType::Bool(_) => Uniform::floats(each, &floats),
            UniformType::Matrix(columns) => Uniform::matrices(columns.into(), &floats),
            UniformType::Int(_) | UniformType::Sampler => {
                Uniform::ints(each, &numbers.iter().map(whole).collect::<Result<Vec<_>>>()?)
            }
        }
    }
}

impl fmt::Display for ActiveUniform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.element {
            UniformType::Sampler => write!(f, "sampler {}", self.name)?,
            element => write!(f, "{element} {}", self.name)?,
        }
        match self.words / self.element.words() {
            1 => Ok(()),
            count => write!(f, "[{count}]"),
        }
    }
}
