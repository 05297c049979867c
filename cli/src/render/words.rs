//! A reading of GLSL that goes no deeper than its words: enough to tell what kind of file it is, and
//! what it takes for granted. Judging it is left to the compiler.

use std::ops::Range;

/// A name, a number, or one other character.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    offset: usize,
    is_in_directive: bool,
}

impl Word<'_> {
    pub fn span(self) -> Range<usize> {
        self.offset..self.offset + self.text.len()
    }

    fn is_name(self) -> bool {
        self.text.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_')
    }
}

pub struct Words<'a>(Vec<Word<'a>>);

impl<'a> Words<'a> {
    /// The code is ASCII, and has no comments.
    pub fn of(code: &'a str) -> Self {
        let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let (mut words, mut offset, mut is_in_directive) = (Vec::<Word<'_>>::new(), 0, false);
        for piece in code.as_bytes().chunk_by(|a, b| is_in_name(a) && is_in_name(b)) {
            let text = str::from_utf8(piece).unwrap_or_default();
            match text {
                "#" => is_in_directive = true,
                "\n" => is_in_directive &= code[..offset].ends_with('\\'),
                _ => {}
            }
            words.extend((!text.trim().is_empty()).then_some(Word {
                text,
                offset,
                is_in_directive,
            }));
            offset += piece.len();
        }
        Self(words)
    }

    pub fn texts(&self) -> impl Iterator<Item = &'a str> {
        self.0.iter().map(|word| word.text)
    }

    /// The last word of each place where these follow each other.
    pub fn ends_of<const N: usize>(&self, texts: [&str; N]) -> impl Iterator<Item = Word<'a>> {
        let is_match = move |run: &&[Word<'a>; N]| run.map(|word| word.text) == texts;
        self.0.array_windows().filter(is_match).map(|run| run[N - 1])
    }

    pub fn has(&self, text: &str) -> bool {
        self.0.iter().any(|word| word.text == text)
    }

    /// Whether these follow each other anywhere.
    pub fn has_run<const N: usize>(&self, texts: [&str; N]) -> bool {
        self.ends_of(texts).next().is_some()
    }

    pub fn calls(&self, name: &str) -> bool {
        self.has_run([name, "("])
    }

    pub fn defines(&self, name: &str) -> bool {
        self.has_run(["define", name])
    }

    /// Whether it is a macro, or a function or a variable of the global scope.
    pub fn declares(&self, name: &str) -> bool {
        let is_named = |[before, word]: &[Word<'_>; 2]| {
            word.text == name && (before.is_name() || before.text == ",")
        };
        self.defines(name) || self.outermost().iter().any(|item| item.array_windows().any(is_named))
    }

    /// Each outermost declaration or statement, without directives and what is within its brackets.
    pub fn outermost(&self) -> Vec<Vec<Word<'a>>> {
        let (mut items, mut item, mut depth) = (Vec::new(), Vec::new(), 0_usize);
        for &word in self.0.iter().filter(|word| !word.is_in_directive) {
            depth = depth.saturating_sub(usize::from(matches!(word.text, ")" | "]" | "}")));
            item.extend((depth == 0).then_some(word));
            if depth == 0 && matches!(word.text, ";" | "}") {
                items.push(std::mem::take(&mut item));
            }
            depth += usize::from(matches!(word.text, "(" | "[" | "{"));
        }
        items.extend((!item.is_empty()).then_some(item));
        items
    }
}
