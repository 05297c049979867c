//! Changes to a vetted shader that suit it to one driver. Each line stays where it was.

use std::collections::HashSet;

use super::{
    Vetted,
    token::{Kind, Token, Tokens},
};

/// The fewest loops in a row that take llvmpipe longer than they do inside another.
const MANY_LOOPS: usize = 10;

fn code(text: &str) -> Vec<Token<'_>> {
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

impl Vetted {
    /// Puts a shader with many loops inside one more, which makes one pass.
    ///
    /// The llvmpipe of Mesa 22 counts the passes of all loops in one variable, and LLVM takes twice as
    /// long to follow that through each loop that is in no other: 20 of them never finish.
    pub fn nest_loops(&mut self, is_vertex_shader: bool) {
        if self.loops >= MANY_LOOPS {
            let tokens = code(&self.text);
            let mains = tokens.array_windows().filter(|[a, b]| (a.text, b.text) == ("main", "("));
            let unknown = if is_vertex_shader { "gl_Position" } else { "gl_FragCoord" };
            self.text = prefixed(&self.text, mains.map(|[name, _]| name), "mullion_")
                + "void main() { do mullion_main(); while "
                + &format!("(sin(dot({unknown}, {unknown})) > 2.0); }}\n");
        }
    }
}

/// Gives medium precision to the uniforms of a `vertex` shader that state none and that `fragment`
/// names too. A uniform must have one precision, and that is the highest of some fragment shaders.
pub(crate) fn lower_shared_uniforms(vertex: &str, fragment: &str) -> String {
    let theirs: HashSet<_> = code(fragment).into_iter().map(|token| token.text).collect();
    let tokens = code(vertex);
    let types = tokens.split(|token| token.text == ";").filter_map(|statement| {
        let start = statement.iter().position(|token| token.text == "uniform")?;
        let (kind, names) = statement[start + 1..].split_first()?;
        let stem = kind.text.trim_end_matches(['2', '3', '4']);
        let is_shared = names.iter().any(|it| it.kind == Kind::Word && theirs.contains(it.text));
        (matches!(stem, "float" | "vec" | "mat" | "int" | "ivec") && is_shared).then_some(kind)
    });
    prefixed(vertex, types, "mediump ")
}
