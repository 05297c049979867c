//! Starts numbers, vectors and matrices at zero, as browsers and some desktop drivers do. Short
//! shaders count on it: `for (float i; i < 9.; i++)`.

use super::Edit;
use crate::glsl::token::{Kind, Token};

fn is_plain_type(word: &str) -> bool {
    let sized = word.strip_suffix(['2', '3', '4']);
    matches!(word, "float" | "int" | "bool")
        || matches!(sized, Some("vec" | "ivec" | "bvec" | "mat"))
}

pub(super) fn edits(tokens: &[Token<'_>]) -> Vec<Edit> {
    let (mut edits, mut is_in_struct) = (Vec::new(), false);
    for statement in tokens.split_inclusive(|token| matches!(token.text, ";" | "{" | "}")) {
        match statement.last().map(|end| end.text) {
            Some("{") => is_in_struct = statement.iter().any(|token| token.text == "struct"),
            Some("}") => is_in_struct = false,
            _ if is_in_struct => {}
            _ => {
                let start = statement.iter().position(|token| token.text == "for");
                let declaration = statement.get(start.map_or(0, |start| start + 2)..);
                fill(declaration.unwrap_or_default(), &mut edits);
            }
        }
    }
    edits
}

/// If it declares variables, gives a value to each that has none.
fn fill(statement: &[Token<'_>], edits: &mut Vec<Edit>) {
    let skipped =
        statement.first().is_some_and(|it| matches!(it.text, "lowp" | "mediump" | "highp"));
    let statement = &statement[usize::from(skipped)..];
    let Some(kind) = statement.first().map(|it| it.text).filter(|it| is_plain_type(it)) else {
        return;
    };
    let mut depth = 0_isize;
    for (at, [before, name, after]) in statement.array_windows().enumerate() {
        depth += isize::from(matches!(before.text, "(" | "["))
            - isize::from(matches!(before.text, ")" | "]"));
        let is_declared = (at == 0 || depth == 0 && before.text == ",") && name.kind == Kind::Word;
        if is_declared && matches!(after.text, "," | ";") {
            edits.push((name.end()..name.end(), format!(" = {kind}(0)")));
        }
    }
}
