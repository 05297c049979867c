//! Turns uniforms of a preprocessed shader into variables that `main` sets first.

use super::{
    adapt::{code, rename_main},
    token::Token,
};

/// The functions and operators whose result can jump when an argument changes in its last bit.
const STEPS: &str = "== != < > <= >= atan bool bvec2 bvec3 bvec4 ceil equal faceforward floor fract \
    greaterThan greaterThanEqual int ivec2 ivec3 ivec4 lessThan lessThanEqual mod notEqual refract \
    sign step";

/// Whether a rounding error in a value could make more than a rounding error in the result.
pub(crate) fn has_steps(shader: &str) -> bool {
    let tokens = code(shader);
    // `precision highp int;` converts nothing.
    let mut used = tokens.array_windows().filter(|[_, next]| next.text != ";");
    used.any(|[token, _]| STEPS.split(' ').any(|step| step == token.text))
}

/// A declaration of uniforms of a float type.
struct Declaration<'t, 'a> {
    keyword: &'t Token<'a>,
    /// The type, perhaps with a precision in front.
    kind: &'t [Token<'a>],
    /// Each is a name, perhaps with a size behind.
    variables: Vec<&'t [Token<'a>]>,
}

fn float_uniforms<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = Declaration<'t, 'a>> {
    tokens.split(|token| token.text == ";").filter_map(|statement| {
        let start = statement.iter().rposition(|token| token.text == "uniform")?;
        let (keyword, rest) = statement[start..].split_first()?;
        let has_precision = matches!(rest.first()?.text, "lowp" | "mediump" | "highp");
        let (kind, list) = rest.split_at_checked(1 + usize::from(has_precision))?;
        let stem = kind.last()?.text.trim_end_matches(['2', '3', '4']);
        let is_plain = !list.iter().any(|token| matches!(token.text, "(" | "="));
        let variables = list.split(|token| token.text == ",").filter(|it| !it.is_empty()).collect();
        (is_plain && matches!(stem, "float" | "vec" | "mat")).then_some(Declaration {
            keyword,
            kind,
            variables,
        })
    })
}

/// `None` if a shader has no uniform of this name that [`carry`] can take. Else whether it is an array.
pub(crate) fn carriable(shader: &str, name: &str) -> Option<bool> {
    let tokens = code(shader);
    let mut variables = float_uniforms(&tokens).flat_map(|declaration| declaration.variables);
    variables.find(|variable| variable[0].text == name).map(|variable| variable.len() > 1)
}

/// Makes plain variables of the uniforms in `names`, and has `main` run `setup` before its own
/// code. `globals` declares what that needs.
pub(crate) fn carry(shader: &str, names: &[&str], globals: &str, setup: &str) -> String {
    let shader = rename_main(shader, "mullion_carried_");

    let (tokens, mut output, mut done) = (code(&shader), String::new(), 0);
    let spelt =
        |tokens: &[Token<'_>]| tokens.iter().flat_map(|it| [it.text, " "]).collect::<String>();
    for Declaration { keyword, kind, variables } in float_uniforms(&tokens) {
        let Some(last) = variables.last().and_then(|it| it.last()) else { continue };
        let each = variables.iter().map(|variable| {
            let qualifier = if names.contains(&variable[0].text) { "" } else { "uniform " };
            format!("{qualifier}{}{}", spelt(kind), spelt(variable))
        });
        output.extend([&shader[done..keyword.offset], &each.collect::<Vec<_>>().join("; ")]);
        done = last.end();
    }
    let rest = &shader[done..];
    format!("{output}{rest}\n{globals}\nvoid main() {{\n{setup}mullion_carried_main();\n}}\n")
}
