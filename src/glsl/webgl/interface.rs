//! The variables through which a shader meets the rest of GL, and WebGL's rules for them.

use std::collections::HashSet;

use super::{
    Checker, Dependence, Value,
    packing::{self, Block},
};
use crate::{
    glsl::{
        environment::{Resources, Stage},
        refusal::{Result, at_most, demand},
        syntax::Specifier,
        types::{Base, Length, Type},
    },
    limits::SHADER_UNIFORMS,
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Attribute,
    Uniform,
    /// A fragment shader's built-in inputs too.
    Varying,
    /// One that is built in.
    Output,
}

impl Role {
    pub fn of(specifier: &Specifier<'_>) -> Option<Self> {
        specifier.qualifiers.iter().find_map(|qualifier| match *qualifier {
            "attribute" => Some(Self::Attribute),
            "uniform" => Some(Self::Uniform),
            "varying" => Some(Self::Varying),
            _ => None,
        })
    }
}

pub(super) struct Port<'a> {
    /// That of its declaration.
    pub line: usize,
    pub name: &'a str,
    pub kind: Type,
    pub role: Role,
    /// The first line that names it, even in code that never runs.
    pub first_use: Option<usize>,
}

/// What linking needs to know of a shader.
pub(in crate::glsl) struct Interface {
    uniforms: HashSet<String>,
    /// These two have only what is used.
    attributes: Vec<String>,
    varyings: Vec<Block>,
    /// A bit for each draw buffer that it may write.
    pub outputs: u32,
}

impl Interface {
    /// WebGL 1.0, "Uniform and attribute name collisions" and "Packing Restrictions".
    pub fn check_link(
        vertex: &Self,
        fragment: &Self,
        resources: &Resources,
    ) -> std::result::Result<(), String> {
        if let Some(name) = vertex.attributes.iter().find(|it| fragment.uniforms.contains(*it)) {
            return Err(format!("{name} is both an attribute and a uniform"));
        }
        let rows = resources.varyings as usize;
        let fit = packing::fit(fragment.varyings.clone(), rows);
        fit.then_some(()).ok_or_else(|| format!("the varyings do not pack into {rows} vectors"))
    }
}

impl<'a> Checker<'a> {
    pub(super) fn add_port(&mut self, line: usize, name: &'a str, kind: Type, role: Role) -> Value {
        let (dependence, read_only) = match (role, self.environment.stage) {
            (Role::Attribute, _) => (Dependence::Anything, Some("an attribute")),
            (Role::Uniform, _) => (Dependence::Globals, Some("a uniform")),
            (Role::Varying, Stage::Fragment) => (Dependence::Anything, Some("a fragment's input")),
            _ => (Dependence::Anything, None),
        };
        self.ports.push(Port { line, name, kind, role, first_use: None });
        Value { kind, dependence, read_only, port: Some(self.ports.len() - 1), ..Value::default() }
    }

    /// Whether it is the whole of that array.
    pub(super) fn is_frag_data(&self, value: &Value) -> bool {
        value.kind.length.is_some()
            && value.port.is_some_and(|it| self.ports[it].name == "gl_FragData")
    }

    pub(super) fn first_use(&self, name: &str) -> Option<usize> {
        self.ports.iter().find(|port| port.name == name)?.first_use
    }

    pub(super) fn interface(&self) -> Result<Interface> {
        let with = |role| self.ports.iter().filter(move |port| port.role == role);
        let used = |role| with(role).filter(|port| port.first_use.is_some());

        let (mut blocks, mut components) = (Vec::new(), 0);
        for port in used(Role::Uniform) {
            components += port.kind.components();
            at_most(
                port.line,
                "the number of components in uniforms",
                components,
                SHADER_UNIFORMS,
            )?;
            self.flatten(port.kind, &mut blocks);
        }
        let rows = match self.environment.stage {
            Stage::Vertex => self.environment.resources.vertex_uniforms,
            Stage::Fragment => self.environment.resources.fragment_uniforms,
        };
        let line = used(Role::Uniform).next_back().map_or(1, |port| port.line);
        demand!(
            packing::fit(blocks, rows as usize),
            line,
            "the uniforms do not pack into {rows} vectors"
        );

        let (color, data) = (self.first_use("gl_FragColor"), self.first_use("gl_FragData"));
        demand!(
            color.is_none() || data.is_none(),
            color.max(data).unwrap_or(1),
            "a shader cannot use both gl_FragColor and gl_FragData"
        );
        let written = if color.is_some() { u32::MAX } else { self.elements };
        Ok(Interface {
            uniforms: with(Role::Uniform).map(|port| port.name.to_owned()).collect(),
            attributes: used(Role::Attribute).map(|port| port.name.to_owned()).collect(),
            varyings: used(Role::Varying).map(|port| Block::of(port.kind)).collect(),
            outputs: written & ((1 << self.environment.outputs()) - 1),
        })
    }

    /// Each field of each element of a struct is packed on its own. Samplers take no room.
    fn flatten(&self, kind: Type, blocks: &mut Vec<Block>) {
        match self.struct_of(kind) {
            Some(defined) => {
                for _ in 0..kind.length.map_or(1, Length::most) {
                    defined.fields.iter().for_each(|(_, field)| self.flatten(*field, blocks));
                }
            }
            None if matches!(kind.base, Base::Sampler(_)) => {}
            None => blocks.push(Block::of(kind)),
        }
    }
}
