//! Cuts text into tokens. Any text will do: what GLSL lacks is a token too, for others to refuse.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name or a keyword.
    Word,
    /// With any letters that follow it, as in C.
    Number,
    /// An operator, a bracket or other punctuation.
    Symbol,
    /// `\n`, `\r\n` or `\r`.
    LineEnd,
    /// One character that GLSL lacks.
    Foreign,
    /// From `/*` to the end of the text.
    UnclosedComment,
    Comment,
    Space,
    /// A backslash and a line end. ES 1.00 has none, but Mesa joins the lines.
    Continuation,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// Of its first character, counted from 1.
    pub line: usize,
    /// Of its first byte.
    pub offset: usize,
    /// Whether space, a comment or a line end comes just before it.
    pub spaced: bool,
}

impl Token<'_> {
    /// The offset of the byte after it.
    pub fn end(&self) -> usize {
        self.offset + self.text.len()
    }
}

/// Every piece of a text, comments and space included.
#[derive(Clone)]
pub(crate) struct Pieces<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
    spaced: bool,
}

impl<'a> Pieces<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, line: 1, spaced: false }
    }
}

impl<'a> Iterator for Pieces<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let rest = &self.text[self.offset..];
        let (kind, length) = first_piece(rest)?;
        let Self { offset, line, spaced, .. } = *self;
        let token = Token { kind, text: &rest[..length], line, offset, spaced };
        self.offset += length;
        match kind {
            Kind::Continuation => self.line += 1,
            Kind::LineEnd => (self.line, self.spaced) = (line + 1, true),
            Kind::Comment => (self.line, self.spaced) = (line + line_ends(token.text), true),
            _ => self.spaced = kind == Kind::Space,
        }
        Some(token)
    }
}

/// The pieces that mean something, line ends among them.
#[derive(Clone)]
pub(crate) struct Tokens<'a>(Pieces<'a>);

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self(Pieces::new(text))
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.0.find(|piece| !matches!(piece.kind, Kind::Comment | Kind::Space | Kind::Continuation))
    }
}

/// How many lines end in `text`.
pub(crate) fn line_ends(text: &str) -> usize {
    text.matches(['\n', '\r']).count() - text.matches("\r\n").count()
}

/// A piece of preprocessed code, without its line ends and directives.
pub(super) fn on_one_line(code: &str) -> String {
    code.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join(" ")
}

/// The value of a decimal, octal or hexadecimal integer. Mesa lets it end in `u`, and only warns
/// of one that is too large.
pub(super) fn integer(text: &str) -> Option<u64> {
    let text = text.strip_suffix(['u', 'U']).unwrap_or(text);
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&text[2..], 16),
        [b'0', ..] => (text, 8),
        _ => (text, 10),
    };
    let is_number = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    is_number.then(|| u64::from_str_radix(digits, radix).unwrap_or(u64::MAX))
}

/// The value of a floating-point number. Mesa lets it end in `f`.
pub(super) fn float(text: &str) -> Option<f32> {
    let has_point_or_exponent = text.contains(['.', 'e', 'E']);
    text.strip_suffix(['f', 'F']).unwrap_or(text).parse().ok().filter(|_| has_point_or_exponent)
}

fn first_piece(text: &str) -> Option<(Kind, usize)> {
    let bytes = text.as_bytes();
    let run = |of: fn(u8) -> bool| bytes.iter().position(|byte| !of(*byte)).unwrap_or(bytes.len());
    Some(match bytes {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Kind::Word, run(is_word)),
        [b' ' | b'\t' | 0x0b | 0x0c, ..] => {
            (Kind::Space, run(|byte| matches!(byte, b' ' | b'\t' | 0x0b | 0x0c)))
        }
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number_length(bytes)),
        [b'\r', b'\n', ..] => (Kind::LineEnd, 2),
        [b'\r' | b'\n', ..] => (Kind::LineEnd, 1),
        [b'\\', b'\r', b'\n', ..] => (Kind::Continuation, 3),
        [b'\\', b'\r' | b'\n', ..] => (Kind::Continuation, 2),
        [b'/', b'/', ..] => (Kind::Comment, run(|byte| !matches!(byte, b'\r' | b'\n'))),
        [b'/', b'*', ..] => match text[2..].find("*/") {
            Some(inside) => (Kind::Comment, inside + 4),
            None => (Kind::UnclosedComment, text.len()),
        },
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => (Kind::Symbol, 3),
        [first, b'=', ..] if b"+-*/%<>=!&|^".contains(first) => (Kind::Symbol, 2),
        [first, second, ..] if first == second && b"+-<>&|^#".contains(first) => (Kind::Symbol, 2),
        [first, ..] if b"()[]{};,.=+-*/%<>!&|^~?:#".contains(first) => (Kind::Symbol, 1),
        _ => (Kind::Foreign, text.chars().next()?.len_utf8()),
    })
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn number_length(bytes: &[u8]) -> usize {
    let hexadecimal = matches!(bytes, [b'0', b'x' | b'X', ..]);
    let goes_on = |pair: &[u8]| match pair {
        [b'e' | b'E', b'+' | b'-'] => !hexadecimal,
        _ => is_word(pair[1]) || pair[1] == b'.',
    };
    1 + bytes.windows(2).take_while(|pair| goes_on(pair)).count()
}
