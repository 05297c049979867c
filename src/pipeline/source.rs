//! The text of a user's GLSL: decoding it, cleaning it, and telling declarations from statements.

/// Text from UTF-8, or from UTF-16 with or without a byte-order mark.
///
/// GLSL is ASCII outside its comments, so whatever else does not decode can safely be lost.
pub(super) fn decode(bytes: &[u8]) -> String {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect();
    String::from_utf16_lossy(&units)
}

/// The same lines in ASCII and without comments, as even the strictest compiler takes them.
pub(super) fn clean(code: &str) -> String {
    let code = code.replace("\r\n", "\n").replace('\r', "\n");
    let mut rest = code.trim_end_matches(['\0', '\u{1a}']);
    let mut cleaned = String::with_capacity(rest.len());
    while let Some(first) = rest.chars().next() {
        let comment = if rest.starts_with("//") {
            Some(rest.find('\n').unwrap_or(rest.len()))
        } else {
            rest.strip_prefix("/*").map(|inside| inside.find("*/").map_or(0, |end| end + 4))
        };
        match comment {
            // An unclosed comment would swallow generated code; let the compiler trip here.
            Some(0) => return cleaned + "unclosed comment",
            Some(length) => {
                cleaned.push(' ');
                cleaned.extend(rest[..length].matches('\n'));
            }
            None => match first {
                '\n' | '\t' | ' '..='~' => cleaned.push(first),
                _ if first.is_whitespace() || first == '\u{feff}' => cleaned.push(' '),
                _ => cleaned.push('@'),
            },
        }
        rest = &rest[comment.unwrap_or(first.len_utf8())..];
    }
    cleaned
}

/// The most operators in one statement or directive of code that has no comments.
pub(crate) fn most_operators(code: &str) -> usize {
    let count =
        |part: &str| part.bytes().filter(|byte| b"+-*/%<>=&|^?!~.([".contains(byte)).count();
    code.split([';', '{', '}', '#']).map(count).max().unwrap_or(0)
}

/// Sorts code into what belongs in the global scope and what belongs in a function. Both keep the
/// line numbers of the whole.
pub(super) fn split(code: &str) -> (String, String) {
    let code = clean(code);
    let mut items = Vec::new();
    let mut rest = code.as_str();
    while !rest.is_empty() {
        let (item, after) = rest.split_at(item_length(rest));
        items.push(item);
        rest = after;
    }
    // A constant or a directive goes with the functions below it, if there are any.
    let last_global = items.iter().rposition(|item| is_global(item));
    let (mut declarations, mut statements) = (String::new(), String::new());
    for (position, item) in items.into_iter().enumerate() {
        let start = item.trim_start();
        let leading = Some(position) < last_global
            && (start.starts_with('#') || words(item).next() == Some("const"));
        let (owner, other) = match is_global(item) || leading || start.starts_with("#extension") {
            true => (&mut declarations, &mut statements),
            false => (&mut statements, &mut declarations),
        };
        owner.push_str(item);
        other.extend(item.matches('\n'));
    }
    (declarations, statements)
}

/// The length of the first directive, declaration, statement or block.
fn item_length(code: &str) -> usize {
    let start = code.len() - code.trim_start().len();
    if code[start..].starts_with('#') {
        return code[start..].find('\n').map_or(code.len(), |end| start + end + 1);
    }
    let is_struct = words(code).take(2).any(|word| word == "struct");
    let mut depth = 0usize;
    for (position, byte) in code.bytes().enumerate() {
        match byte {
            b'(' | b'{' => depth += 1,
            b')' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth == 0 && (byte == b';' || (byte == b'}' && !is_struct)) {
            return position + 1;
        }
    }
    code.len()
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c| !is_word(c)).filter(|word| !word.is_empty())
}

fn is_global(item: &str) -> bool {
    match words(item).next() {
        Some("uniform" | "varying" | "attribute" | "precision" | "struct" | "invariant") => true,
        Some("else" | "return" | "do") | None => false,
        // A function: nothing but a type and a name before the first bracket.
        Some(_) => item.split_once('(').is_some_and(|(head, _)| {
            head.chars().all(|c| is_word(c) || c.is_whitespace()) && words(head).count() >= 2
        }),
    }
}
