//! Spells out the conversions from `int` to `float` that GLSL 1.20 makes by itself (section 4.1.10).

use std::{collections::HashMap, convert::Infallible, mem};

use super::Edit;
use crate::glsl::{
    builtin,
    syntax::{Declaration, Expression, Function, Item, Operation, Specifier, Statement, Variable},
    token::integer,
    types::{Base, Length, Type},
};

/// No more are searched, which bounds the time that a call takes.
const MOST_OVERLOADS: usize = 64;

/// Before the name of a built-in function, it asks for the meaning in GLSL 1.30, where integers give an
/// integer. In 1.20 they give a float.
const INTEGRAL: &str = "mullion_integral_";

/// A part of an expression, written out again.
#[derive(Clone, Default)]
struct Value {
    kind: Type,
    text: String,
    has_conversion: bool,
}

impl Value {
    /// The same, converted if it is an integer where `wanted` is a float.
    fn suited_to(&self, wanted: Type) -> Self {
        match (self.kind.base, wanted.base, self.kind.length) {
            (Base::Int, Base::Float, None) => self.converted(Base::Float, ["float", "vec"]),
            _ => self.clone(),
        }
    }

    fn converted(&self, base: Base, [scalar, vector]: [&str; 2]) -> Self {
        let Self { kind, text, .. } = self;
        let name =
            if kind.rows == 1 { scalar.to_owned() } else { format!("{vector}{}", kind.rows) };
        Self { kind: Type { base, ..*kind }, text: format!("{name}({text})"), has_conversion: true }
    }
}

/// That of a function, or of a struct's constructor.
#[derive(Clone)]
struct Signature {
    parameters: Vec<Type>,
    result: Type,
}

#[derive(Default)]
struct Walk<'a> {
    /// The innermost is last.
    scopes: Vec<HashMap<&'a str, Type>>,
    struct_names: HashMap<&'a str, Type>,
    structs: Vec<HashMap<&'a str, Type>>,
    functions: HashMap<&'a str, Vec<Signature>>,
    /// That of the function that is being walked.
    result: Type,
    edits: Vec<Edit>,
}

pub(super) fn edits(items: &[Item<'_>]) -> Vec<Edit> {
    let mut walk = Walk { scopes: vec![builtin::VARIABLES.into()], ..Walk::default() };
    for item in items {
        match item {
            Item::Declaration(declaration) => drop(walk.declare(declaration)),
            Item::Function(function) => walk.function(function),
            Item::Empty(_) => {}
        }
    }
    walk.edits
}

fn type_of(variable: &Variable<'_>, specified: Type) -> Type {
    // Only whether there is a length matters here.
    let length = variable.length.as_ref().map(|_| Length::AtMost(0));
    Type { length: length.or(specified.length), ..specified }
}

impl<'a> Walk<'a> {
    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        self.scopes.push(HashMap::new());
        walk(self);
        self.scopes.pop();
    }

    fn specified(&mut self, specifier: &Specifier<'a>) -> Type {
        if let Some(declarations) = &specifier.fields {
            let mut fields = Vec::new();
            for Declaration { specifier, variables, .. } in declarations {
                let specified = self.specified(specifier);
                fields.extend(variables.iter().map(|it| (it.name, type_of(it, specified))));
            }
            let result = Type::vector(Base::Struct(self.structs.len()), 1);
            let parameters = fields.iter().map(|field| field.1).collect();
            self.functions.insert(specifier.name, vec![Signature { parameters, result }]);
            self.struct_names.insert(specifier.name, result);
            self.structs.push(fields.into_iter().collect());
        }
        let named = Type::named(specifier.name).or(self.struct_names.get(specifier.name).copied());
        let length = specifier.length.as_ref().map(|_| Length::AtMost(0));
        Type { length, ..named.unwrap_or_default() }
    }

    /// Gives the types of its variables.
    fn declare(&mut self, declaration: &Declaration<'a>) -> Vec<Type> {
        let specified = self.specified(&declaration.specifier);
        let mut declare = |variable: &Variable<'a>| {
            let kind = type_of(variable, specified);
            variable.value.iter().for_each(|value| self.expression(value, kind));
            self.scopes.last_mut().map(|scope| scope.insert(variable.name, kind));
            kind
        };
        declaration.variables.iter().map(&mut declare).collect()
    }

    fn function(&mut self, function: &Function<'a>) {
        self.result = self.specified(&function.result);
        self.scoped(|walk| {
            let parameters = function.parameters.iter().flat_map(|it| walk.declare(it)).collect();
            let signature = Signature { parameters, result: walk.result };
            walk.functions.entry(function.name).or_default().push(signature);
            function.body.iter().for_each(|body| walk.block(body));
        });
    }

    fn block(&mut self, statements: &[Statement<'a>]) {
        self.scoped(|walk| statements.iter().for_each(|statement| walk.statement(statement)));
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        let any = Type::default();
        match statement {
            Statement::Declaration(declaration) => drop(self.declare(declaration)),
            Statement::Expression(expression) => self.expression(expression, any),
            Statement::Block(statements) => self.block(statements),
            Statement::If(arms) => arms.iter().for_each(|arm| {
                arm.condition.iter().for_each(|condition| self.expression(condition, any));
                self.block(&arm.body);
            }),
            Statement::Loop(it) => self.scoped(|walk| {
                it.start.iter().chain(&it.condition).for_each(|part| walk.statement(part));
                it.step.iter().for_each(|step| walk.expression(step, any));
                walk.block(&it.body);
            }),
            Statement::Jump(jump) => {
                jump.value.iter().for_each(|it| self.expression(it, self.result))
            }
        }
    }

    fn expression(&mut self, expression: &Expression<'a>, wanted: Type) {
        let Ok(value) = expression.fold(|node, operands| {
            Ok::<_, Infallible>(match node.operation {
                Operation::Call(name, count) if let Some(name) = name.strip_prefix(INTEGRAL) => {
                    let value = self.applied(Operation::Call(name, count), operands);
                    match operands.iter().all(|it| it.kind.base == Base::Int) {
                        true => value.converted(Base::Int, ["int", "ivec"]),
                        false => Value { has_conversion: true, ..value },
                    }
                }
                operation => self.applied(operation, operands),
            })
        });
        if let Value { text, has_conversion: true, .. } = value.suited_to(wanted) {
            self.edits.push((expression.span.clone(), text));
        }
    }

    fn applied(&self, operation: Operation<'_>, operands: &[Value]) -> Value {
        let mut operands = self.suited(operation, operands);
        let kind =
            self.result_of(operation, &operands.iter().map(|it| it.kind).collect::<Vec<_>>());
        let has_conversion = operands.iter().any(|it| it.has_conversion)
            || matches!(operation, Operation::Binary("%") | Operation::Assign("%="));
        let texts: Vec<_> = operands.iter_mut().map(|it| mem::take(&mut it.text)).collect();
        Value { kind, text: written(operation, &texts), has_conversion }
    }

    /// The one of the shader's own functions that takes `arguments`, as they are or else converted.
    fn overload(&self, name: &str, arguments: &[Type]) -> Option<&Signature> {
        let find = |converts: bool| {
            let fits = |(wanted, given): (&Type, &Type)| {
                let converted = Type { base: Base::Float, ..*given };
                wanted.may_be(*given)
                    || converts && given.base == Base::Int && wanted.may_be(converted)
            };
            let takes = |it: &&Signature| {
                it.parameters.len() == arguments.len()
                    && it.parameters.iter().zip(arguments).all(fits)
            };
            self.functions.get(name)?.iter().take(MOST_OVERLOADS).find(takes)
        };
        find(false).or_else(|| find(true))
    }

    /// The operands, each converted if the operation needs that.
    fn suited(&self, operation: Operation<'_>, operands: &[Value]) -> Vec<Value> {
        let kinds: Vec<_> = operands.iter().map(|it| it.kind).collect();
        let wanted = match (operation, &kinds[..]) {
            (Operation::Binary(operator), &[a, b]) if operator != "," => vec![b, a],
            (Operation::Assign(_), &[target, _]) => vec![target; 2],
            (Operation::Select, &[test, a, b]) => vec![test, b, a],
            (Operation::Call(name, _), _) => {
                match (self.overload(name, &kinds), builtin::function(name, &kinds)) {
                    (Some(own), _) => own.parameters.clone(),
                    // Only the comparisons take integers too.
                    (_, Some((Type { base: Base::Bool, .. }, _))) => {
                        kinds.into_iter().rev().collect()
                    }
                    (_, Some(_)) => vec![Type::FLOAT; kinds.len()],
                    _ => kinds,
                }
            }
            _ => kinds,
        };
        operands.iter().zip(wanted).map(|(operand, wanted)| operand.suited_to(wanted)).collect()
    }

    fn result_of(&self, operation: Operation<'_>, operands: &[Type]) -> Type {
        let known = match (operation, operands) {
            (Operation::Literal("true" | "false"), _) => Some(Type::BOOL),
            (Operation::Literal(text), _) => Some(integer(text).map_or(Type::FLOAT, |_| Type::INT)),
            (Operation::Name(name), _) => self
                .scopes
                .iter()
                .rev()
                .find_map(|it| it.get(name).copied())
                .or(builtin::constant(name)),
            (Operation::Call(name, _), _) => Type::named(name)
                .or_else(|| Some(self.overload(name, operands)?.result))
                .or_else(|| Some(builtin::function(name, operands)?.0)),
            (Operation::Field(name), [of]) => match of.base {
                Base::Struct(index) => self.structs[index].get(name).copied(),
                base => Some(Type::vector(base, name.len())),
            },
            (Operation::Index, [of, _]) => Some(of.indexed()),
            (Operation::Binary("+" | "-" | "*" | "/" | "%"), [a, b]) => Some(a.combined(*b)),
            (Operation::Binary(",") | Operation::Select, [.., last]) => Some(*last),
            (Operation::Binary(_), _) => Some(Type::BOOL),
            _ => operands.first().copied(),
        };
        known.unwrap_or_default()
    }
}

/// Whether it is a name or a number, and so safe to write twice.
fn is_plain(text: &str) -> bool {
    !text.contains(['(', '['])
}

fn written(operation: Operation<'_>, operands: &[String]) -> String {
    match (operation, operands) {
        (Operation::Literal(text) | Operation::Name(text), _) => text.to_owned(),
        (Operation::Call(name, _), _) => format!("{name}({})", operands.join(", ")),
        (Operation::Field(name), [of]) => format!("{of}.{name}"),
        (Operation::Index, [of, index]) => format!("{of}[{index}]"),
        (Operation::Unary(operator) | Operation::Increment(operator, true), [a]) => {
            format!("({operator}{a})")
        }
        (Operation::Increment(operator, false), [a]) => format!("({a}{operator})"),
        // This can be a constant, which no call can.
        (Operation::Binary("%"), [a, b]) if is_plain(a) && is_plain(b) => {
            format!("({a} - {a} / {b} * {b})")
        }
        (Operation::Binary("%"), [a, b]) => format!("mullion_remainder({a}, {b})"),
        (Operation::Assign("%="), [a, b]) if is_plain(a) => {
            format!("({a} = mullion_remainder({a}, {b}))")
        }
        (Operation::Binary(operator) | Operation::Assign(operator), [a, b]) => {
            format!("({a} {operator} {b})")
        }
        (Operation::Select, [test, a, b]) => format!("({test} ? {a} : {b})"),
        // The parser gives each operation its number of operands.
        _ => String::new(),
    }
}
