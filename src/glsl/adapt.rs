//! Changes to a vetted shader that suit it to one driver. Each line stays where it was.

use std::collections::HashSet;

use super::{
    Vetted,
    token::{Kind, Token, Tokens},
};

/// The fewest loops in a row that take llvmpipe longer than they do inside another.
const MANY_LOOPS: usize = 10;

pub(super) fn code(text: &str) -> Vec<Token<'_>> {
    Tokens::new(text).filter(|token| token.kind != Kind::LineEnd).collect()
}

/// `text` with `addition` in front of each of `tokens`.
fn prefixed<'a>(text: &str, tokens: impl Iterator<Item = &'a Token<'a>>, addition: &str) -> String {
    let (mut output, mut done) = (String::with_capacity(text.len()), 0);
    for start in tokens.map(|token| token.end() - token.text.len()) {
        output.extend([&text[done..start], addition]);
        done = start;
    }
    output + &text[done..]
}

/// Puts `prefix` before the name of `main`, so that another `main` can call it.
pub(super) fn rename_main(shader: &str, prefix: &str) -> String {
    let tokens = code(shader);
    let mains = tokens.array_windows().filter(|[a, b]| (a.text, b.text) == ("main", "("));
    prefixed(shader, mains.map(|[name, _]| name), prefix)
}

impl Vetted {
    /// Puts a shader with many loops inside one more, which makes one pass.
    ///
    /// The llvmpipe of Mesa 22 counts the passes of all loops in one variable, and LLVM takes twice as
    /// long to follow that through each loop that is in no other: 20 of them never finish.
    pub fn nest_loops(&mut self, is_vertex_shader: bool) {
        if self.loops >= MANY_LOOPS {
            let unknown = if is_vertex_shader { "gl_Position" } else { "gl_FragCoord" };
            self.text = rename_main(&self.text, "mullion_")
                + "void main() { do mullion_main(); while "
                + &format!("(sin(dot({unknown}, {unknown})) > 2.0); }}\n");
        }
    }
}

/// For each declaration that starts with `keyword`, what follows that up to the `;`.
fn declarations<'t, 'a>(
    tokens: &'t [Token<'a>],
    keyword: &str,
) -> impl Iterator<Item = &'t [Token<'a>]> {
    let ends = tokens.split(|token| token.text == ";");
    ends.filter_map(move |it| it.get(it.iter().position(|token| token.text == keyword)? + 1..))
}

/// The type that a declaration starts with, if it takes a precision and has been given none.
fn bare_type<'t, 'a>(declaration: &'t [Token<'a>]) -> Option<&'t Token<'a>> {
    let stem = |kind: &Token<'a>| kind.text.trim_end_matches(['2', '3', '4']);
    declaration.first().filter(|it| matches!(stem(it), "float" | "vec" | "mat" | "int" | "ivec"))
}

/// Gives medium precision to the uniforms of a `vertex` shader that state none and that `fragment`
/// has too, and to the members of their structs. A uniform must have one precision, and that is the
/// highest of some fragment shaders.
pub(crate) fn lower_shared_uniforms(vertex: &str, fragment: &str) -> String {
    let (tokens, theirs) = (code(vertex), code(fragment));
    let names = |declaration: &[Token<'_>]| -> HashSet<String> {
        let last = declaration.array_windows().filter(|[_, next]| matches!(next.text, "," | "["));
        last.map(|[name, _]| name)
            .chain(declaration.last())
            .filter(|it| it.kind == Kind::Word)
            .map(|it| it.text.to_owned())
            .collect()
    };
    let theirs: HashSet<_> = declarations(&theirs, "uniform").flat_map(names).collect();
    let shared: Vec<_> =
        declarations(&tokens, "uniform").filter(|it| !names(it).is_disjoint(&theirs)).collect();

    let mut lowered: Vec<_> = shared.iter().filter_map(|it| bare_type(it)).collect();
    let mut structs: HashSet<_> = shared.iter().filter_map(|it| Some(it.first()?.text)).collect();
    // A struct is defined before any that holds it, so those come first here.
    for definition in tokens.rsplit(|token| token.text == "}") {
        let start = definition.iter().rposition(|token| token.text == "struct");
        if let Some([_, name, _, members @ ..]) = start.map(|start| &definition[start..])
            && structs.contains(name.text)
        {
            for member in members.split(|token| token.text == ";") {
                lowered.extend(bare_type(member));
                structs.extend(member.first().map(|kind| kind.text));
            }
        }
    }
    lowered.sort_by_key(|token| token.end());
    lowered.dedup_by_key(|token| token.end());
    prefixed(vertex, lowered.into_iter(), "mediump ")
}
