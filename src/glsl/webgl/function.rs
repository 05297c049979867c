//! Prototypes and definitions of functions (GLSL ES 1.00, section 6.1).

use super::{
    Checker, Symbol, Value,
    declaration::{PRECISIONS, check_name, check_qualifiers},
};
use crate::glsl::{
    refusal::{Result, demand},
    syntax::{Declaration, Function},
    types::Type,
};

#[derive(Clone)]
pub(super) struct Signature {
    pub result: Type,
    pub parameters: Vec<Type>,
    /// The positions of those that are `out` or `inout`.
    pub outputs: Vec<usize>,
    pub has_body: bool,
}

impl Signature {
    pub fn takes(&self, arguments: &[Type]) -> bool {
        self.parameters.len() == arguments.len()
            && self.parameters.iter().zip(arguments).all(|(ours, given)| ours.may_be(*given))
    }
}

impl<'a> Checker<'a> {
    pub(super) fn function(&mut self, function: &Function<'a>) -> Result<()> {
        let Function { line, name, .. } = *function;
        check_qualifiers(&function.result, &[PRECISIONS])?;
        let result = self.specifier(&function.result)?;
        self.check_whole(line, result, "returned")?;
        if !self.functions.contains_key(name) {
            self.declare(line, name, Symbol::Function)?;
        }
        if function.result.fields.is_some() {
            // Mesa does not see a struct that is defined in a function's head.
            let result = self.repairs.type_name(&function.result);
            self.repairs.insert(self.repairs.offset(name), format!("; {result} "));
        }
        self.keep_apart(name);

        // The parameters and the body are one scope.
        let scope = self.scopes.open();
        let has_body = function.body.is_some();
        let mut signature = Signature { result, parameters: vec![], outputs: vec![], has_body };
        for parameter in &function.parameters {
            self.parameter(function, parameter, &mut signature)?;
        }
        self.overload(line, name, signature)?;
        self.result = result;
        self.statements(function.body.as_deref().unwrap_or_default())?;
        self.scopes.close(scope);
        Ok(())
    }

    fn parameter(
        &mut self,
        function: &Function<'a>,
        Declaration { specifier, variables, end }: &Declaration<'a>,
        signature: &mut Signature,
    ) -> Result<()> {
        let is_const = specifier.is("const");
        let directions: &[_] = if is_const { &["in"] } else { &["in", "out", "inout"] };
        check_qualifiers(specifier, &[&["const"], directions, PRECISIONS])?;
        let kind = self.specifier(specifier)?;
        for variable in variables {
            let (line, name) = (variable.line, variable.name);
            let kind = self.variable_type(kind, variable)?;
            if specifier.is("out") || specifier.is("inout") {
                demand!(!self.has_samplers(kind), line, "a sampler can only be passed in");
                signature.outputs.push(signature.parameters.len());
            }
            signature.parameters.push(kind);
            if !signature.has_body {
                check_name(line, name)?;
            } else if name.is_empty() {
                // Mesa wants a name.
                self.repairs.insert(*end, format!(" webgl_{end}"));
            } else {
                let value = Value::variable(kind, is_const.then_some("a const parameter"));
                self.declare(line, name, Symbol::Variable(value))?;
                if specifier.is("out") {
                    let zeros = self.zeros(line, name, kind)?;
                    self.repairs.insert(function.opening, zeros);
                }
            }
        }
        Ok(())
    }

    fn overload(&mut self, line: usize, name: &'a str, new: Signature) -> Result<()> {
        let is_built_in = self.environment.result_of(name, &new.parameters).is_some();
        demand!(!is_built_in, line, "the built-in function {name} cannot be declared again");
        demand!(
            name != "main" || new.result == Type::VOID && new.parameters.is_empty(),
            line,
            "main takes nothing and returns nothing"
        );
        let overloads = self.functions.entry(name).or_default();
        let Some(old) = overloads.iter_mut().find(|old| old.takes(&new.parameters)) else {
            overloads.push(new);
            return Ok(());
        };
        demand!(
            old.result == new.result && old.outputs == new.outputs,
            line,
            "{name} differs from its earlier declaration"
        );
        demand!(!(old.has_body && new.has_body), line, "{name} is already defined");
        old.has_body |= new.has_body;
        Ok(())
    }
}
