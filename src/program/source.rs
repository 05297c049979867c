//! The text of a user's GLSL: decoding it, cleaning it, and telling declarations from statements.

use std::iter;

use crate::glsl::token::{Kind, Pieces, Token, Tokens, line_ends};

/// Text from UTF-8, or from UTF-16 with or without a byte-order mark.
///
/// GLSL is ASCII outside its comments, so whatever else does not decode can safely be lost.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect();
    String::from_utf16_lossy(&units)
}

/// The same lines in ASCII and without comments, so that they can be put among generated code.
pub(crate) fn clean(code: &str) -> String {
    let mut cleaned = String::with_capacity(code.len());
    for Token { kind, text, .. } in Pieces::new(code.trim_end_matches(['\0', '\u{1a}'])) {
        match kind {
            // It would swallow generated code; let the parser trip here.
            Kind::UnclosedComment => cleaned += "@ unclosed comment",
            Kind::Comment => cleaned.extend([" "].into_iter().chain(blank_lines(text))),
            Kind::LineEnd => cleaned.push('\n'),
            Kind::Continuation => cleaned += "\\\n",
            Kind::Space => cleaned += &text.replace(['\x0b', '\x0c'], " "),
            Kind::Foreign if text.trim().is_empty() || text == "\u{feff}" => cleaned.push(' '),
            Kind::Foreign if !text.bytes().all(|it| it.is_ascii_graphic()) => cleaned.push('@'),
            _ => cleaned += text,
        }
    }
    cleaned
}

fn blank_lines(like: &str) -> impl Iterator<Item = &'static str> + use<> {
    iter::repeat_n("\n", line_ends(like))
}

/// Where a directive, declaration or statement of a file belongs.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Global,
    Local,
    /// With the globals below it, if there are any.
    Either,
    /// In the global scope, though nothing above it need be.
    Extension,
}

/// Sorts code into what belongs in the global scope and what belongs in a function. Both keep the
/// line numbers of the whole.
///
/// The macros of the snippets around it are not known yet, so this goes by the tokens as written.
pub(crate) fn split(code: &str) -> (String, String) {
    let code = clean(code);
    let tokens: Vec<_> = Tokens::new(&code).collect();
    let (mut items, mut rest) = (Vec::new(), &tokens[..]);
    while let Some(start) = rest.iter().position(|token| token.kind != Kind::LineEnd) {
        let (item, after) = rest[start..].split_at(item_length(&rest[start..]));
        items.push((scope(item), item.last().map_or(code.len(), Token::end)));
        rest = after;
    }
    items.push((Scope::Local, code.len()));

    let last_global = items.iter().rposition(|(scope, _)| *scope == Scope::Global);
    let (mut declarations, mut statements, mut done) = (String::new(), String::new(), 0);
    for (position, (scope, end)) in items.into_iter().enumerate() {
        let (owner, other) = match scope {
            Scope::Global | Scope::Extension => (&mut declarations, &mut statements),
            Scope::Either if Some(position) < last_global => (&mut declarations, &mut statements),
            Scope::Either | Scope::Local => (&mut statements, &mut declarations),
        };
        owner.push_str(&code[done..end]);
        other.extend(blank_lines(&code[done..end]));
        done = end;
    }
    (declarations, statements)
}

/// The number of tokens in the first directive, declaration, statement or block.
fn item_length(tokens: &[Token<'_>]) -> usize {
    let is_directive = tokens.first().is_some_and(|first| first.text == "#");
    let is_struct = texts(tokens).take(2).any(|text| text == "struct");
    let mut depth = 0usize;
    let is_last = |token: &Token<'_>| {
        match token.text {
            _ if is_directive => return token.kind == Kind::LineEnd,
            "(" | "{" => depth += 1,
            ")" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && (token.text == ";" || (token.text == "}" && !is_struct))
    };
    tokens.iter().position(is_last).map_or(tokens.len(), |last| last + 1)
}

fn texts<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = &'a str> {
    tokens.iter().filter(|token| token.kind != Kind::LineEnd).map(|token| token.text)
}

fn scope(item: &[Token<'_>]) -> Scope {
    // A function has nothing but a type and a name before its first bracket.
    let words = item.iter().take_while(|token| matches!(token.kind, Kind::Word | Kind::LineEnd));
    let (head, rest) = item.split_at(words.count());
    let is_function = texts(head).count() >= 2 && texts(rest).next() == Some("(");
    let mut start = texts(item);
    match start.next().unwrap_or_default() {
        "uniform" | "varying" | "attribute" | "precision" | "struct" | "invariant" => Scope::Global,
        "else" | "return" | "do" => Scope::Local,
        _ if is_function => Scope::Global,
        "#" if start.next() == Some("extension") => Scope::Extension,
        "#" | "const" => Scope::Either,
        _ => Scope::Local,
    }
}
