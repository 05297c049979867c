//! Lowers declarations, and holds arrays and structs to their limits.

use std::mem;

use super::{Lowering, Symbol, Value};
use crate::{
    glsl::{
        measure::{
            Bound, cost,
            step::{Action, Function, Parameter},
        },
        refusal::{Refusal, Result, at_most},
        syntax::{self, Declaration, Expression, Node, Operation, Specifier, Variable},
        types::{Base, Length, Struct, Type},
    },
    limits::{SHADER_NESTING, SHADER_UNIFORMS, SHADER_VARIABLE},
};

/// The components allowed to an array whose length only the driver knows, as when it is given by
/// `gl_MaxVertexUniformVectors`. A few such arrays fit in the limits.
const ASSUMED: usize = SHADER_VARIABLE / 4;
const ASSUMED_UNIFORM: usize = SHADER_UNIFORMS / 4;

impl<'a> Lowering<'a> {
    /// Gives the first value of its last variable.
    pub(super) fn declaration(&mut self, declaration: &Declaration<'a>) -> Result<Value> {
        let Declaration { specifier, variables, .. } = declaration;
        let (kind, mut first) = (self.specifier(specifier)?, Value::default());
        // `invariant a;` speaks of a variable that there is already.
        if specifier.name.is_empty() && specifier.fields.is_none() {
            return Ok(first);
        }
        for variable @ Variable { line, name, value, .. } in variables {
            let is_uniform = specifier.is("uniform");
            let kind = self.with_length(kind, variable.length.as_ref(), is_uniform)?;
            let cost =
                if is_uniform { self.uniform(variable, kind)? } else { stored(*line, kind)? };
            first = match value {
                Some(value) => self.expression(value)?,
                None => self.emit(*line, 0, Action::Leaf).map(|()| Value::default())?,
            };
            let copy = if value.is_some() { cost::whole(kind) } else { 0 };
            let varies = !specifier.is("const");
            let constant = first.constant.clone().filter(|_| !varies);
            let slot = self
                .introduce(name, Value { kind, constant, is_uniform, varies, ..Value::default() });
            self.emit(*line, cost + copy, Action::Initialize(slot))?;
        }
        Ok(first)
    }

    /// Gives its cost.
    fn uniform(&mut self, variable: &Variable<'_>, kind: Type) -> Result<usize> {
        self.uniform_components = self.uniform_components.saturating_add(kind.components());
        let what = "the number of components in uniforms";
        at_most(variable.line, what, self.uniform_components, SHADER_UNIFORMS)?;
        Ok(cost::uniform(kind, self.struct_of(kind).map(|it| variable.name.len() + it.path)))
    }

    pub(super) fn function(&mut self, function: &syntax::Function<'a>) -> Result<()> {
        let result = self.specifier(&function.result)?;
        let (scope, mut parameters) = (self.scopes.open(), Vec::new());
        let mut cost = stored(function.line, result)?;
        for Declaration { specifier, variables, .. } in &function.parameters {
            let kind = self.specifier(specifier)?;
            for Variable { line, name, length, .. } in variables {
                let kind = self.with_length(kind, length.as_ref(), false)?;
                cost += stored(*line, kind)?;
                let slot = self.introduce(name, Value { kind, varies: true, ..Value::default() });
                let is_output = specifier.is("out") || specifier.is("inout");
                parameters.push(Parameter { kind, slot, is_output });
            }
        }
        let place = self.program.functions.len();
        // The compiler compares it with each earlier one of its name.
        cost += cost::choice(self.program.overloads(function.name).len(), parameters.len());
        self.program.overloads.entry(function.name).or_default().push(place);
        self.program.functions.push(Function { result, parameters, steps: Vec::new() });

        let global = mem::take(&mut self.steps);
        self.emit(function.line, cost, Action::Pay)?;
        self.statements(function.body.as_deref().unwrap_or_default())?;
        let steps = mem::replace(&mut self.steps, global);
        if function.body.is_some() {
            self.program.functions[place].steps = steps;
        }
        self.jumps = Default::default();
        self.scopes.close(scope);
        Ok(())
    }

    fn specifier(&mut self, specifier: &Specifier<'a>) -> Result<Type> {
        let kind = match &specifier.fields {
            Some(fields) => self.define_struct(specifier, fields)?,
            None => self.scopes.kind(specifier.name).unwrap_or_default(),
        };
        self.with_length(kind, specifier.length.as_ref(), specifier.is("uniform"))
    }

    fn define_struct(&mut self, of: &Specifier<'a>, fields: &[Declaration<'a>]) -> Result<Type> {
        let mut defined = Struct::default();
        let mut whole = Type { element: 0, ..Type::FLOAT };
        for Declaration { specifier, variables, .. } in fields {
            let kind = self.specifier(specifier)?;
            variables
                .iter()
                .try_for_each(|it| self.add_field(&mut defined, &mut whole, kind, it))?;
        }
        whole =
            Type { base: Base::Struct(self.structs.len()), element: whole.element.max(1), ..whole };
        self.structs.push(defined);
        self.scopes.add(of.name, Symbol::Struct(whole));
        // The compiler looks through the whole, even if there is never a variable of it.
        self.emit(of.line, whole.element / 4, Action::Pay).map(|()| whole)
    }

    fn add_field(
        &mut self,
        defined: &mut Struct<'a>,
        whole: &mut Type,
        kind: Type,
        Variable { line, name, length, value }: &Variable<'a>,
    ) -> Result<()> {
        if value.is_some() {
            return Err(Refusal::unexpected(*line, "=", "`;`"));
        }
        let kind = self.with_length(kind, length.as_ref(), false)?;
        let (depth, path) = self.struct_of(kind).map_or((0, 0), |inner| (inner.depth, inner.path));
        defined.depth = defined.depth.max(depth + 1);
        defined.path = defined.path.max(path + 1 + name.len());
        defined.fields.insert(name, (kind, whole.element));
        whole.element = whole.element.saturating_add(kind.components());
        whole.in_arrays = whole.in_arrays.saturating_add(kind.array_components());
        at_most(*line, "the nesting of structs", defined.depth, SHADER_NESTING)?;
        at_most(*line, "the number of components in a struct", whole.element, SHADER_UNIFORMS)
    }

    pub(super) fn struct_of(&self, kind: Type) -> Option<&Struct<'a>> {
        let Base::Struct(place) = kind.base else { return None };
        self.structs.get(place)
    }

    /// An array of `kind`, if there is a length.
    fn with_length(
        &mut self,
        kind: Type,
        length: Option<&Expression<'a>>,
        is_uniform: bool,
    ) -> Result<Type> {
        let Some(expression @ Expression { nodes, span, .. }) = length else { return Ok(kind) };
        let line = nodes.first().map_or(1, |node| node.line);
        if kind.length.is_some() {
            return Err(Refusal::malformed(line, "GLSL ES 1.00 has no arrays of arrays"));
        }
        let room = if is_uniform { ASSUMED_UNIFORM } else { ASSUMED };
        let length = match self.expression(expression)?.number() {
            Some(length) => Length::Exactly((length as usize).max(1)),
            None => Length::AtMost((room / kind.element).max(1)),
        };
        self.emit(line, 0, Action::Pop)?;
        let is_literal = matches!(nodes[..], [Node { operation: Operation::Literal(_), .. }]);
        if !is_literal || matches!(length, Length::AtMost(_)) {
            self.bounds.push(Bound { expression: span.clone(), length: length.most() });
        }
        Ok(Type { length: Some(length), ..kind })
    }
}

/// The cost of a variable that is no uniform, if it is within the limit.
fn stored(line: usize, kind: Type) -> Result<usize> {
    at_most(line, "the number of components in a variable", kind.components(), SHADER_VARIABLE)?;
    Ok(cost::variable(kind))
}
