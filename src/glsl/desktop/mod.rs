//! Rewrites as GLSL ES 1.00 what programs for desktop GL commonly use of GLSL 1.20.
//!
//! It works on preprocessed text, and each statement stays on its line. What it does not understand
//! it leaves for the driver to refuse. The result is parsed and measured like any other shader.

mod conversions;
mod initialisers;
mod zeros;

use std::ops::Range;

use super::{
    parse,
    refusal::Result,
    token::{Kind, Token, Tokens, line_ends},
};

const TRANSPOSE: &str = "\
    mat2 transpose(mat2 m) { return mat2(m[0].x, m[1].x, m[0].y, m[1].y); } \
    mat3 transpose(mat3 m) { \
        return mat3(m[0].x, m[1].x, m[2].x, m[0].y, m[1].y, m[2].y, m[0].z, m[1].z, m[2].z); } \
    mat4 transpose(mat4 m) { \
        return mat4(m[0].x, m[1].x, m[2].x, m[3].x, m[0].y, m[1].y, m[2].y, m[3].y, \
                    m[0].z, m[1].z, m[2].z, m[3].z, m[0].w, m[1].w, m[2].w, m[3].w); } ";

/// `%` is of GLSL 1.30, but few who write for a desktop know.
const REMAINDER: &str = "\
    int mullion_remainder(int a, int b) { return a - a / b * b; } \
    ivec2 mullion_remainder(ivec2 a, int b) { return a - a / b * b; } \
    ivec3 mullion_remainder(ivec3 a, int b) { return a - a / b * b; } \
    ivec4 mullion_remainder(ivec4 a, int b) { return a - a / b * b; } \
    ivec4 mullion_remainder(ivec4 a, ivec4 b) { return a - a / b * b; } \
    ivec2 mullion_remainder(ivec2 a, ivec2 b) { return a - a / b * b; } \
    ivec3 mullion_remainder(ivec3 a, ivec3 b) { return a - a / b * b; } ";

/// Bytes of a text, and one line to put in their place.
type Edit = (Range<usize>, String);

pub(super) fn to_es(text: &str) -> Result<String> {
    translated(text).map(|text| zeroed(&text))
}

fn zeroed(text: &str) -> String {
    edited(text, zeros::edits(&code(text)))
}

fn translated(text: &str) -> Result<String> {
    let text = edited(text, names(&code(text)));
    let text = edited(&text, initialisers::edits(&code(&text)));
    Ok(edited(&text, conversions::edits(&parse::run(&text)?)))
}

/// The tokens outside directives.
fn code(text: &str) -> Vec<Token<'_>> {
    let tokens: Vec<_> = Tokens::new(text).collect();
    let lines = tokens.split(|token| token.kind == Kind::LineEnd);
    lines.filter(|line| line.first().is_some_and(|it| it.text != "#")).flatten().copied().collect()
}

/// The edits do not overlap.
fn edited(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut output, mut done) = (String::with_capacity(text.len()), 0);
    for (range, new) in edits {
        output.extend([&text[done..range.start], &new]);
        done = range.end;
        output += &"\n".repeat(line_ends(&text[range]));
    }
    output + &text[done..]
}

/// Mends `1.0f` and `gl_FragData[0]`, and provides `transpose` and what stands for `%`.
fn names(tokens: &[Token<'_>]) -> Vec<Edit> {
    let mut edits = Vec::new();
    let is_suffixed = |it: &&Token<'_>| {
        it.kind == Kind::Number && it.text.ends_with(['f', 'F']) && !it.text.contains(['x', 'X'])
    };
    edits.extend(
        tokens.iter().filter(is_suffixed).map(|it| (it.end() - 1..it.end(), String::new())),
    );
    for four @ [first, _, _, last] in tokens.array_windows() {
        if four.map(|it| it.text) == ["gl_FragData", "[", "0", "]"] {
            edits.push((first.offset..last.end(), "gl_FragColor".to_owned()));
        }
    }
    let uses = || tokens.array_windows().filter(|[_, name]| name.text == "transpose");
    let is_own = uses().any(|[before, _]| before.kind == Kind::Word && before.text != "return");
    if let Some(first) = tokens.first().filter(|_| uses().next().is_some() && !is_own) {
        edits.push((first.offset..first.offset, TRANSPOSE.to_owned()));
    }
    if let Some(first) = tokens.first().filter(|_| tokens.iter().any(|it| it.text.starts_with('%')))
    {
        edits.push((first.offset..first.offset, REMAINDER.to_owned()));
    }
    edits
}

#[cfg(test)]
mod tests {
    fn words(text: &str) -> String {
        super::code(text).iter().map(|token| token.text).collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    fn check(desktop: &str, es: &str) {
        let translated = super::translated(desktop).unwrap();
        assert_eq!(words(&translated), words(es));
        assert_eq!(translated.lines().count(), desktop.lines().count());
    }

    #[test]
    fn es_stays_as_it_is() {
        let text = "const int N = 0xf; uniform float w[2];
            int twice(int i) { return 2 * i; } float twice(float f) { return 2.0 * f; }
            void main() { for (int i = 0; i < N; i++) gl_FragColor[twice(i)] += twice(w[i / 2]); }";
        assert_eq!(super::to_es(text).unwrap(), text);
    }

    #[test]
    fn variables_start_at_zero_but_members_and_parameters_are_left_alone() {
        let same =
            "uniform highp float u, v; struct S { float a; int b, c; }; float f(float x, int y);";
        assert_eq!(super::zeroed(same), same);
        assert_eq!(
            super::zeroed(
                "lowp vec2 g; void f() { if (x) for (int i, j = h(i, i), k; i < j; j, i) { mat2 m, n[2]; } }"
            ),
            "lowp vec2 g = vec2(0); void f() { if (x) for (int i = int(0), j = h(i, i), k = int(0); i < j; j, i) \
             { mat2 m = mat2(0), n[2]; } }"
        );
    }

    #[test]
    fn integers_become_floats_only_where_they_meet_one() {
        check(
            "void main() { int i; float f = 1 / 2;\n f *= i++\n + --i; f = i > 0 ? 1 : f; }",
            "void main() { int i; float f = float((1 / 2)); (f *= float(((i++) + (--i))));
             (f = ((i > 0) ? float(1) : f)); }",
        );
    }

    #[test]
    fn arguments_fields_and_inner_scopes_have_their_types() {
        check(
            "struct S { int i; vec2 v; }; float x; void f(int x, S s) { x = 1; { float x; x = s.i; }
             f(1, S(1, ivec2(1))); pow(s.v.x, 2); }",
            "struct S { int i; vec2 v; }; float x; void f(int x, S s) { x = 1; { float x;
             (x = float(s.i)); } f(1, S(1, vec2(ivec2(1)))); pow(s.v.x, float(2)); }",
        );
    }

    #[test]
    fn integers_give_an_integer_only_where_that_is_asked_for() {
        check(
            "void main() { int i = mullion_integral_min(1, 2); float f = mullion_integral_abs(f) + min(i, 2); }",
            "void main() { int i = int(min(float(1), float(2)));
             float f = (abs(f) + min(float(i), float(2))); }",
        );
    }

    #[test]
    fn a_constant_stays_one_unless_it_is_made_of_an_array() {
        check(
            "void main() { const float w[1] = float[](1.0); const float a = w[0]; const float b = -a;
             const float c = vec4(1.0).w; }",
            "void main() { float w[1]; w[0] = 1.0; float a; a = w[0]; float b; b = -a;
             const float c = vec4(1.0).w; }",
        );
    }

    #[test]
    fn arrays_and_globals_are_filled_by_statements() {
        check(
            "const float w[] = float[](0.5f,\n max(1.0, 2.0)); float a = w[0], b;
             void main() { vec2[1] v = vec2[1](vec2(a, b)); }",
            "float w[2]; void mullion_start0() { w[0] = 0.5; w[1] = max(1.0, 2.0); }
             float a, b; void mullion_start1() { a = w[0]; }
             void main() { mullion_start0(); mullion_start1(); vec2 v[1]; v[0] = vec2(a, b); }",
        );
    }
}
