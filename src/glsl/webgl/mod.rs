//! Holds a shader to WebGL 1.0: GLSL ES 1.00, with no more than its appendix A mandates.
//!
//! Drivers take more than that, each in its own way. So this works out every name and type, and
//! leaves the driver only what they all refuse alike, such as a missing precision or a stray
//! `break`. On the way it notes the [`repairs`] that leave nothing undefined.

mod call;
mod declaration;
mod expression;
mod function;
mod interface;
mod packing;
mod repairs;
mod statement;

use std::{collections::HashMap, ops::RangeInclusive};

use function::Signature;
pub(super) use interface::Interface;
use interface::{Port, Role};
use repairs::Repairs;

use super::{
    adapt::code,
    builtin::VARIABLES,
    constant::Constant,
    environment::{Additions, Environment, Stage},
    parse,
    refusal::{Refusal, Result, demand},
    scope::Scopes,
    syntax::Item,
    token::{Kind, Token},
    types::{Base, Length, Type},
    words::is_reserved,
};

/// Takes text that has been measured. Gives it repaired, and what the other stage will see of it.
pub(super) fn check(text: &str, environment: &Environment) -> Result<(String, Interface)> {
    let mut last_line = 1;
    for Token { kind, text, line, .. } in code(text) {
        demand!(kind != Kind::Word || !is_reserved(text), line, "the word {text} is reserved");
        last_line = line;
    }
    let mut checker = Checker::new(text, environment);
    for item in &parse::run(text)? {
        match item {
            Item::Declaration(declaration) => checker.declaration(declaration, Place::Global)?,
            Item::Function(function) => checker.function(function)?,
            Item::Empty(line) => return Err(Refusal::unexpected(*line, ";", "a declaration")),
        }
    }
    let has_main =
        checker.functions.get("main").is_some_and(|all| all.iter().any(|it| it.has_body));
    demand!(has_main, last_line, "the shader has no main");
    let interface = checker.interface()?;
    checker.zero_outputs(last_line, interface.outputs)?;
    Ok((checker.repairs.finish(), interface))
}

/// What a value may depend on. Each allows all that those before it do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Dependence {
    /// A constant expression.
    #[default]
    Nothing,
    /// Appendix A's constant-index-expression.
    LoopIndices,
    /// What WebGL allows in the initialiser of a global variable.
    Globals,
    Anything,
}

/// What is known of a variable, or of an expression.
#[derive(Clone, Default)]
struct Value {
    kind: Type,
    dependence: Dependence,
    /// A constant expression may still lack this, if it is undefined or very large.
    constant: Option<Constant>,
    /// What it is, if that forbids assigning to it.
    read_only: Option<&'static str>,
    /// Where in [`Checker::ports`] the variable is that it is a part of.
    port: Option<usize>,
    /// For the index of a loop, the values that it may take.
    range: Option<RangeInclusive<f64>>,
}

impl Value {
    fn variable(kind: Type, read_only: Option<&'static str>) -> Self {
        Self { kind, dependence: Dependence::Anything, read_only, ..Self::default() }
    }

    fn number(&self) -> Option<f64> {
        self.constant.as_ref()?.first().copied()
    }

    fn check_writable(&self, line: usize) -> Result<()> {
        let what = self.read_only.unwrap_or_default();
        demand!(self.read_only.is_none(), line, "{what} cannot be assigned to");
        Ok(())
    }
}

enum Symbol {
    Variable(Value),
    Struct(Type),
    Function,
}

#[derive(Default)]
struct Struct<'a> {
    fields: Vec<(&'a str, Type)>,
    /// Each field's type, and the number of components before it.
    by_name: HashMap<&'a str, (Type, usize)>,
    /// 1 if it holds no struct.
    depth: usize,
    has_samplers: bool,
}

/// Where a declaration stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Global,
    Block,
    /// It is all that a branch or a loop governs, so statements can be added only within braces.
    Alone,
}

struct Checker<'a> {
    environment: &'a Environment,
    scopes: Scopes<'a, Symbol>,
    structs: Vec<Struct<'a>>,
    functions: HashMap<&'a str, Vec<Signature>>,
    ports: Vec<Port<'a>>,
    /// A bit for each element of `gl_FragData` that may be written.
    elements: u32,
    /// That of the present function.
    result: Type,
    repairs: Repairs<'a>,
}

impl<'a> Checker<'a> {
    fn new(text: &'a str, environment: &'a Environment) -> Self {
        let mut checker = Self {
            environment,
            scopes: Scopes::default(),
            structs: Vec::new(),
            functions: HashMap::new(),
            ports: Vec::new(),
            elements: 0,
            result: Type::VOID,
            repairs: Repairs::new(text),
        };
        checker.add_built_in_variables();
        checker
    }

    /// GLSL ES 1.00, chapter 7.
    fn add_built_in_variables(&mut self) {
        let Environment { stage, additions, .. } = *self.environment;
        let outputs = Length::Exactly(self.environment.outputs() as usize);
        for (name, mut kind) in VARIABLES {
            let (home, role) = match name {
                "gl_Position" | "gl_PointSize" => (Stage::Vertex, Role::Output),
                "gl_FragDepthEXT" if !additions.contains(Additions::GL_EXT_frag_depth) => continue,
                "gl_FragColor" | "gl_FragData" | "gl_FragDepthEXT" => {
                    (Stage::Fragment, Role::Output)
                }
                _ => (Stage::Fragment, Role::Varying),
            };
            if home == stage {
                kind.length = kind.length.and(Some(outputs));
                let value = self.add_port(0, name, kind, role);
                self.scopes.add(name, Symbol::Variable(value));
            }
        }
        let fields = ["near", "far", "diff"].map(|name| (name, Type::FLOAT));
        let by_name = (0..).zip(fields).map(|(at, (name, kind))| (name, (kind, at))).collect();
        self.structs.push(Struct { fields: fields.into(), by_name, depth: 1, has_samplers: false });
        let kind = Type { base: Base::Struct(0), element: 3, ..Type::FLOAT };
        self.scopes.add("gl_DepthRangeParameters", Symbol::Struct(kind));
        let uniform =
            Value { dependence: Dependence::Globals, ..Value::variable(kind, Some("a uniform")) };
        self.scopes.add("gl_DepthRange", Symbol::Variable(uniform));
    }

    fn struct_of(&self, kind: Type) -> Option<&Struct<'a>> {
        let Base::Struct(place) = kind.base else { return None };
        self.structs.get(place)
    }

    fn has_samplers(&self, kind: Type) -> bool {
        matches!(kind.base, Base::Sampler(_))
            || self.struct_of(kind).is_some_and(|defined| defined.has_samplers)
    }

    /// Refuses a type that cannot be copied or compared as a whole (sections 5.7 to 5.9).
    fn check_whole(&self, line: usize, kind: Type, done: &str) -> Result<()> {
        demand!(
            kind.array_components() == 0 && !self.has_samplers(kind),
            line,
            "arrays, samplers and structs that hold them cannot be {done}"
        );
        Ok(())
    }
}

/// Nothing is converted unasked.
fn check_type(line: usize, what: &str, found: Type, wanted: Type) -> Result<()> {
    demand!(found.may_be(wanted), line, "{what} has the type {found}, where {wanted} is needed");
    Ok(())
}
