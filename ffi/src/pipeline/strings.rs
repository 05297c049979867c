//! Blend strings as loosely as Cogl reads them. It knows a name by its beginning, and of two
//! statements it takes the first for the colours and the second for alpha, whatever their masks.

use std::str::FromStr;

use mullion::{Blend, BlendStringError, Combine};

/// A name comes before those that it begins with.
#[rustfmt::skip]
const NAMES: [&str; 17] = [
    "ADD_SIGNED", "ADD", "REPLACE", "MODULATE", "SUBTRACT", "INTERPOLATE", "DOT3_RGBA", "DOT3_RGB",
    "SRC_COLOR", "DST_COLOR", "CONSTANT", "PRIMARY", "PREVIOUS", "TEXTURE", "RGBA", "RGB", "A",
];

pub fn blend(text: &str) -> Result<Blend, BlendStringError> {
    parse(text, |statements| {
        // The colour that a term starts with is never inverted.
        let mended = statements.iter().map(|it| it.1.replace("ADD(1-", "ADD(").replace(",1-", ","));
        mended.take(2).collect()
    })
}

pub fn combine(text: &str) -> Result<Combine, BlendStringError> {
    parse(text, |statements| {
        let used = if statements.first().is_some_and(|it| it.0 == "RGBA") { 1 } else { 2 };
        statements.iter().take(used).map(|it| it.1.clone()).collect()
    })
}

/// What the core refuses is spelled again, with the `functions` that are picked from its statements.
/// An error is that of the text as it was given.
fn parse<T: FromStr<Err = BlendStringError>>(
    text: &str,
    functions: impl FnOnce(&[(&str, String)]) -> Vec<String>,
) -> Result<T, BlendStringError> {
    text.parse().or_else(|error| {
        let statements = statements(text);
        let respelled = match &functions(&statements)[..] {
            [only] => format!("{}={only}", statements[0].0),
            [rgb, alpha] => format!("RGB={rgb} A={alpha}"),
            _ => String::new(),
        };
        respelled.parse().map_err(|_| error)
    })
}

/// The mask and the function of each.
fn statements(text: &str) -> Vec<(&str, String)> {
    const SIGNS: [char; 8] = ['=', '(', ')', ',', '*', '-', '[', ']'];
    let mut statements = Vec::<(_, String)>::new();
    for piece in text.split_inclusive(SIGNS) {
        let (word, sign) = piece.split_at(piece.find(SIGNS).unwrap_or(piece.len()));
        match (name(word.trim()), sign, statements.last_mut()) {
            (mask @ ("RGBA" | "RGB" | "A"), "=", _) => statements.push((mask, String::new())),
            (word, _, Some((_, function))) => function.extend([word, sign]),
            (_, _, None) => break,
        }
    }
    statements
}

fn name(word: &str) -> &str {
    let is_tail = |tail: &str| tail.chars().all(|it| it.is_ascii_alphabetic() || it == '_');
    let begins = |name: &&str| word.strip_prefix(name).is_some_and(is_tail);
    if word == "TEXTURE_" { "TEXTURE_0" } else { NAMES.into_iter().find(begins).unwrap_or(word) }
}
