//! Calls of functions and constructors (GLSL ES 1.00, sections 5.4 and 6.1).

use super::{
    Checker, Symbol, Value, check_type,
    expression::{applied, constants},
};
use crate::glsl::{
    constant,
    refusal::{Refusal, Result, demand},
    types::{Base, Type},
};

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        line: usize,
        name: &'a str,
        arguments: &[Value],
    ) -> Result<Value> {
        let kinds: Vec<_> = arguments.iter().map(|argument| argument.kind).collect();
        let constructed = match self.scopes.get(name) {
            Some(Symbol::Variable(_)) => {
                return Err(Refusal::malformed(line, format!("{name} is a variable here")));
            }
            Some(Symbol::Struct(kind)) => Some(*kind),
            Some(Symbol::Function) | None => Type::named(name),
        };
        if let Some(kind) = constructed {
            self.check_construction(line, kind, &kinds)?;
            match name {
                // Or it would be renamed with the function.
                "main" => self.repairs.prefix(name),
                _ => self.keep_apart(name),
            }
            let constant = constants(arguments).and_then(|it| constant::constructed(kind, &it));
            return Ok(Value::following(kind, constant, arguments));
        }
        let own = self.functions.get(name).and_then(|all| all.iter().find(|it| it.takes(&kinds)));
        if let Some(signature) = own {
            signature.outputs.iter().try_for_each(|at| arguments[*at].check_writable(line))?;
            let result = Value::effect(signature.result);
            if signature.outputs.iter().any(|at| self.is_frag_data(&arguments[*at])) {
                self.elements = u32::MAX;
            }
            self.keep_apart(name);
            return Ok(result);
        }
        match self.environment.result_of(name, &kinds) {
            Some(kind) if name.starts_with("texture") => Ok(Value::effect(kind)),
            Some(kind) => Ok(applied(name, kind, arguments)),
            None => {
                let kinds: Vec<_> = kinds.iter().take(16).map(Type::to_string).collect();
                let message = format!("there is no function {name}({})", kinds.join(", "));
                Err(Refusal::malformed(line, message))
            }
        }
    }

    fn check_construction(&self, line: usize, kind: Type, arguments: &[Type]) -> Result<()> {
        demand!(!self.has_samplers(kind), line, "a sampler cannot be constructed");
        if let Some(defined) = self.struct_of(kind) {
            let (wanted, given) = (defined.fields.len(), arguments.len());
            demand!(wanted == given, line, "the struct has {wanted} fields, not {given}");
            let mut pairs = defined.fields.iter().zip(arguments);
            return pairs
                .try_for_each(|((name, field), given)| check_type(line, name, *given, *field));
        }
        for given in arguments {
            let is_plain = matches!(given.base, Base::Bool | Base::Int | Base::Float);
            demand!(is_plain && given.length.is_none(), line, "{kind} cannot be made of {given}");
            let is_among_others = kind.columns > 1 && given.columns > 1 && arguments.len() > 1;
            demand!(!is_among_others, line, "a matrix that makes a matrix is the only argument");
        }
        let given: usize = arguments.iter().map(|it| it.element).sum();
        let last = arguments.last().copied().unwrap_or(Type::VOID);
        let fills = given == 1 || given >= kind.element || kind.columns > 1 && last.columns > 1;
        demand!(fills, line, "{kind} needs {} components, not {given}", kind.element);
        demand!(given - last.element < kind.element, line, "{kind} has too many arguments");
        Ok(())
    }

    /// Renames a function or a struct of the user's that has the name of a built-in function.
    /// Drivers differ on which of the two a call then means.
    pub(super) fn keep_apart(&mut self, name: &'a str) {
        if self.environment.has_function(name) {
            self.repairs.prefix(name);
        }
    }
}
