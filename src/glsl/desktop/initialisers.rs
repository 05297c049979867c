//! Turns into assignments the initialisers that ES lacks: those of arrays, and those of globals,
//! which it wants constant. A global's go into a function that `main` starts by calling.

use std::collections::HashSet;

use super::Edit;
use crate::glsl::token::{Kind, Token};

type Code<'a> = &'a [Token<'a>];

pub(super) fn edits(tokens: Code<'_>) -> Vec<Edit> {
    let (mut edits, mut calls, mut braces) = (Vec::new(), String::new(), 0_usize);
    let (mut functions, mut main, mut demoted) = (0, None, HashSet::new());
    for statement in tokens.split_inclusive(|token| matches!(token.text, ";" | "{" | "}")) {
        let Some((end, code)) = statement.split_last() else { continue };
        match end.text {
            "{" => {
                if braces == 0 && code.get(1).is_some_and(|name| name.text == "main") {
                    main = Some(end.end());
                }
                braces += 1;
            }
            "}" => braces = braces.saturating_sub(1),
            _ => {
                let Some((declaration, mut filling)) = apart(code, braces == 0, &mut demoted)
                else {
                    continue;
                };
                if braces == 0 {
                    filling = format!("void mullion_start{functions}() {{ {filling} }}");
                    calls += &format!(" mullion_start{functions}();");
                    functions += 1;
                }
                edits.push((code[0].offset..end.end(), format!("{declaration}; {filling}")));
            }
        }
    }
    edits.extend(main.map(|body| (body..body, calls)));
    edits
}

fn joined<'a>(code: impl IntoIterator<Item = &'a Token<'a>>) -> String {
    code.into_iter().map(|token| token.text).collect::<Vec<_>>().join(" ")
}

/// The parts between the `separator`s that are in no brackets.
fn parts<'a>(code: Code<'a>, separator: &'a str) -> impl Iterator<Item = Code<'a>> {
    let mut depth = 0_isize;
    code.split(move |token| {
        depth += isize::from(matches!(token.text, "(" | "["))
            - isize::from(matches!(token.text, ")" | "]"));
        depth == 0 && token.text == separator
    })
}

/// The arguments of `T[N](…)` or `T[](…)`.
fn elements(value: Code<'_>) -> Option<Vec<Code<'_>>> {
    let open = value.array_windows().position(|[a, b]| (a.text, b.text) == ("]", "("))? + 1;
    let (last, arguments) = value[open + 1..].split_last()?;
    (value[1].text == "[" && last.text == ")").then(|| parts(arguments, ",").collect())
}

/// The words before an `=`, without any lengths. `None` if there is more to them than in a declaration.
fn words<'a>(head: Code<'a>) -> Option<Vec<&'a Token<'a>>> {
    let mut in_length = false;
    let outside = head.iter().filter(|token| {
        let was_inside = in_length;
        in_length = token.text == "[" || in_length && token.text != "]";
        !was_inside && !in_length
    });
    outside.map(|token| (token.kind == Kind::Word).then_some(token)).collect()
}

/// A declaration with no initialisers, and the statements that do their work, if ES needs that.
/// `demoted` has the names that have stopped being constants, as whatever is made of them must too.
fn apart<'a>(
    statement: Code<'a>,
    is_global: bool,
    demoted: &mut HashSet<&'a str>,
) -> Option<(String, String)> {
    let (mut heads, mut filling, mut has_array) = (Vec::new(), String::new(), false);
    let mut names = Vec::new();
    for variable in parts(statement, ",") {
        let head = parts(variable, "=").next()?;
        let words = words(head)?;
        let name = words.last().filter(|_| words.len() > 1 || !heads.is_empty())?.text;
        names.push(name);
        let value = variable.get(head.len() + 1..);
        let varies = |token: &&Token<'_>| token.text != "const";
        if let Some(elements) = value.and_then(elements) {
            has_array = true;
            heads.push(format!("{}[{}]", joined(words.into_iter().filter(varies)), elements.len()));
            for (index, element) in elements.into_iter().enumerate() {
                filling += &format!("{name}[{index}] = {}; ", joined(element));
            }
        } else {
            heads.push(joined(head.iter().filter(varies)));
            filling.extend(value.map(|value| format!("{name} = {}; ", joined(value))));
        }
    }
    let is_demoted = |[before, name]: &[Token<'_>; 2]| {
        before.text != "." && before.kind != Kind::Word && demoted.contains(name.text)
    };
    let is_needed = match statement[0].text {
        "uniform" | "else" | "do" | "return" => false,
        "const" => has_array || statement.array_windows().any(is_demoted),
        _ => has_array || is_global && !filling.is_empty(),
    };
    if is_needed && statement[0].text == "const" {
        demoted.extend(names);
    }
    is_needed.then(|| (heads.join(", "), filling))
}
