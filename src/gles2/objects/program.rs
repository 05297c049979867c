//! A program's shaders, and what is learnt of it when it links.

use std::{cell::Cell, fmt, rc::Rc};

use super::shader::ShaderData;
use crate::gles2::{
    device::Slot,
    types::{Checked, ShaderType, TextureTarget, VariableType, refusal, require},
};

/// An attribute or a uniform that a linked program uses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "Canvas3DActiveInfo")]
#[non_exhaustive]
pub struct ActiveInfo {
    /// The name. That of an array ends in `[0]`.
    pub name: String,
    /// The length of an array, or 1.
    pub size: u32,
    /// The type of each element.
    pub kind: VariableType,
}

pub(crate) struct Uniform {
    pub info: ActiveInfo,
    /// What the driver calls it, without the `[0]` of an array.
    pub stem: String,
    /// The index in [`Link::samplers`] at which it would start.
    pub first_sampler: usize,
}

/// One element of a sampler uniform.
pub(crate) struct Sampler {
    pub target: TextureTarget,
    pub unit: Cell<usize>,
}

/// The outcome of one successful link. Uniform locations belong to it, not to the program.
#[derive(Default)]
pub(crate) struct Link {
    /// With the location of each.
    pub attributes: Vec<(ActiveInfo, u32)>,
    pub uniforms: Vec<Uniform>,
    pub samplers: Vec<Sampler>,
    /// A bit for each attribute location that the program reads.
    pub attribute_slots: u32,
    /// A bit for each draw buffer that it may write.
    pub outputs: u8,
}

#[derive(Default)]
pub(crate) struct ProgramData {
    /// Vertex, then fragment.
    pub shaders: [Slot<ShaderData>; 2],
    pub link: Option<Rc<Link>>,
    pub validated: bool,
    pub log: String,
}

impl ProgramData {
    pub fn slot(&mut self, stage: ShaderType) -> &mut Slot<ShaderData> {
        &mut self.shaders[usize::from(stage == ShaderType::Fragment)]
    }

    pub fn link(&self) -> Checked<&Rc<Link>> {
        self.link.as_ref().ok_or_else(|| refusal!(InvalidOperation, "the program has not linked"))
    }
}

/// Where a uniform is, in one link of one program.
#[derive(Clone)]
#[doc(alias = "Canvas3DUniformLocation")]
pub struct UniformLocation {
    pub(crate) link: Rc<Link>,
    pub(crate) location: i32,
    pub(crate) kind: VariableType,
    /// For an array, the number of elements from this one to the end.
    pub(crate) remaining: Option<usize>,
    /// For a sampler, its index in [`Link::samplers`].
    pub(crate) sampler: usize,
}

impl fmt::Debug for UniformLocation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("UniformLocation").field(&self.location).field(&self.kind).finish()
    }
}

impl UniformLocation {
    pub(crate) fn check_belongs_to(&self, link: &Rc<Link>) -> Checked {
        require!(
            Rc::ptr_eq(link, &self.link),
            InvalidOperation,
            "the location is from another program, or from before the last link"
        );
        Ok(())
    }
}
