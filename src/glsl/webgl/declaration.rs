//! Declarations of variables and structs (GLSL ES 1.00, chapter 4).

use super::{Checker, Dependence, Place, Struct, Symbol, Value, check_type, interface::Role};
use crate::{
    glsl::{
        environment::Stage,
        refusal::{Refusal, Result, at_most, demand},
        syntax::{Declaration, Expression, Specifier, Variable},
        types::{Base, Length, Type},
        words::is_keyword,
    },
    limits::SHADER_UNIFORMS,
};

/// WebGL 1.0, "Maximum Nesting of Structures in GLSL Shaders".
const STRUCT_NESTING: usize = 4;

pub(super) const PRECISIONS: &[&str] = &["lowp", "mediump", "highp"];
const STORAGES: &[&str] = &["const", "attribute", "uniform", "varying"];

/// Allows at most one qualifier of each group, in the order of the groups.
pub(super) fn check_qualifiers(specifier: &Specifier<'_>, groups: &[&[&str]]) -> Result<()> {
    let mut groups = groups.iter();
    for qualifier in &specifier.qualifiers {
        let is_in_place = groups.any(|group| group.contains(qualifier));
        demand!(is_in_place, specifier.line, "the qualifier {qualifier} is out of place");
    }
    Ok(())
}

pub(super) fn check_name(line: usize, name: &str) -> Result<()> {
    demand!(!is_keyword(name) && !name.starts_with("gl_"), line, "{name} cannot be a name");
    Ok(())
}

impl<'a> Checker<'a> {
    pub(super) fn declare(&mut self, line: usize, name: &'a str, symbol: Symbol) -> Result<()> {
        check_name(line, name)?;
        demand!(!self.scopes.is_taken(name), line, "{name} is already declared in this scope");
        self.scopes.add(name, symbol);
        Ok(())
    }

    pub(super) fn declaration(&mut self, whole: &Declaration<'a>, place: Place) -> Result<()> {
        let Declaration { specifier, variables, .. } = whole;
        if specifier.is("precision") {
            demand!(variables.is_empty(), specifier.line, "a precision statement declares nothing");
            return check_qualifiers(specifier, &[&["precision"], PRECISIONS]);
        }
        // The driver judges whether what `invariant a, b;` names can be so.
        if specifier.qualifiers == ["invariant"] && specifier.fields.is_none() {
            demand!(place == Place::Global, specifier.line, "invariance is declared globally");
            for Variable { line, name, .. } in variables {
                demand!(self.scopes.get(name).is_some(), *line, "there is no variable {name}");
            }
            return Ok(());
        }
        match place {
            Place::Global if specifier.is("varying") => {
                check_qualifiers(specifier, &[&["invariant"], STORAGES, PRECISIONS])?
            }
            Place::Global => check_qualifiers(specifier, &[STORAGES, PRECISIONS])?,
            _ => check_qualifiers(specifier, &[&["const"], PRECISIONS])?,
        }
        let kind = self.specifier(specifier)?;
        let mut zeros = Vec::new();
        for variable @ Variable { line, name, .. } in variables {
            let kind = self.variable_type(kind, variable)?;
            let value = match Role::of(specifier) {
                Some(role) => self.port(variable, kind, role)?,
                None => self.plain_variable(specifier, variable, kind, place)?,
            };
            let is_unset = value.port.is_none() && variable.value.is_none();
            zeros.push(if is_unset { self.zero_variable(variable, kind)? } else { String::new() });
            self.declare(*line, name, Symbol::Variable(value))?;
        }
        self.repairs.place_zeros(whole, &zeros, place);
        Ok(())
    }

    /// An attribute, a uniform or a varying.
    fn port(&mut self, variable: &Variable<'a>, kind: Type, role: Role) -> Result<Value> {
        let Variable { line, name, .. } = *variable;
        demand!(variable.value.is_none(), line, "{name} cannot have an initialiser");
        let fits = match role {
            Role::Attribute => {
                demand!(
                    self.environment.stage == Stage::Vertex,
                    line,
                    "only vertices have attributes"
                );
                kind.base == Base::Float && kind.length.is_none()
            }
            Role::Varying => kind.base == Base::Float,
            Role::Uniform | Role::Output => true,
        };
        demand!(fits, line, "{name} cannot have the type {kind}");
        Ok(self.add_port(line, name, kind, role))
    }

    fn plain_variable(
        &mut self,
        specifier: &Specifier<'a>,
        variable: &Variable<'a>,
        kind: Type,
        place: Place,
    ) -> Result<Value> {
        let (&Variable { line, name, .. }, is_const) = (variable, specifier.is("const"));
        demand!(!self.has_samplers(kind), line, "only uniforms and parameters can hold samplers");
        let mut value = Value::variable(kind, None);
        if place == Place::Global {
            value.dependence = Dependence::Globals;
        }
        let Some(initialiser) = &variable.value else {
            demand!(!is_const, line, "the constant {name} needs a value");
            return Ok(value);
        };
        let first = self.expression(initialiser)?;
        self.check_whole(line, kind, "initialised")?;
        check_type(line, "the initialiser", first.kind, kind)?;
        if is_const {
            let is_constant = first.dependence == Dependence::Nothing;
            demand!(is_constant, line, "the value of {name} is no constant expression");
            return Ok(Value { read_only: Some("a constant"), ..first });
        }
        if place == Place::Global && first.dependence != Dependence::Nothing {
            demand!(
                first.dependence == Dependence::Globals,
                line,
                "the initialiser of {name} may use only constants, uniforms and global variables"
            );
            self.repairs.defer(name, &initialiser.span);
        }
        Ok(value)
    }

    pub(super) fn specifier(&mut self, specifier: &Specifier<'a>) -> Result<Type> {
        let Specifier { line, name, .. } = *specifier;
        demand!(specifier.length.is_none(), line, "an array's length follows its name");
        demand!(name != "void" || specifier.qualifiers.is_empty(), line, "void takes no qualifier");
        match (&specifier.fields, self.scopes.get(name)) {
            (Some(fields), _) => self.define_struct(specifier, fields),
            (None, Some(Symbol::Struct(kind))) => Ok(*kind),
            (None, _) if name == "void" => Ok(Type::VOID),
            (None, _) => Type::named(name)
                .ok_or_else(|| Refusal::malformed(line, format!("{name} is not a type"))),
        }
    }

    fn define_struct(&mut self, of: &Specifier<'a>, fields: &[Declaration<'a>]) -> Result<Type> {
        let mut defined = Struct { depth: 1, ..Struct::default() };
        let mut whole = Type { base: Base::Struct(self.structs.len()), element: 0, ..Type::FLOAT };
        for Declaration { specifier, variables, .. } in fields {
            check_qualifiers(specifier, &[PRECISIONS])?;
            let kind = self.specifier(specifier)?;
            demand!(!variables.is_empty(), specifier.line, "a field needs a name");
            let depth = self.struct_of(kind).map_or(1, |inner| inner.depth + 1);
            at_most(specifier.line, "the nesting of structs", depth, STRUCT_NESTING)?;
            defined.depth = defined.depth.max(depth);
            defined.has_samplers |= self.has_samplers(kind);
            for variable @ Variable { line, name, .. } in variables {
                check_name(*line, name)?;
                let kind = self.variable_type(kind, variable)?;
                let is_new = defined.by_name.insert(name, (kind, whole.element)).is_none();
                demand!(is_new, *line, "the struct already has a field {name}");
                defined.fields.push((name, kind));
                whole.element = whole.element.saturating_add(kind.components());
                whole.in_arrays = whole.in_arrays.saturating_add(kind.array_components());
            }
        }
        demand!(!fields.is_empty(), of.line, "a struct needs a field");
        self.structs.push(defined);
        if !of.name.is_empty() {
            self.declare(of.line, of.name, Symbol::Struct(whole))?;
        }
        Ok(whole)
    }

    /// An array of `kind`, if the variable has a length.
    pub(super) fn variable_type(&mut self, kind: Type, variable: &Variable<'a>) -> Result<Type> {
        demand!(kind != Type::VOID, variable.line, "only a function can be void");
        let length = variable.length.as_ref().map(|length| self.length(length)).transpose()?;
        let whole = Type { length, ..kind };
        at_most(variable.line, "the size of a variable", whole.components(), SHADER_UNIFORMS)?;
        Ok(whole)
    }

    fn length(&mut self, expression: &Expression<'a>) -> Result<Length> {
        let (line, value) = (expression.root().line, self.expression(expression)?);
        let length = value.number().filter(|length| value.kind == Type::INT && *length > 0.0);
        let length = length.ok_or_else(|| {
            Refusal::malformed(line, "an array's length is a positive constant of type int")
        })?;
        self.repairs.replace(&expression.span, length.to_string());
        Ok(Length::Exactly(length as usize))
    }
}
