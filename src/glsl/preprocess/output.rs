//! Writes tokens back as text, each on its own line number, which no preprocessor would change.

use std::iter;

use super::Manner;
use crate::glsl::{
    refusal::{Result, demand},
    token::{Kind, Token},
};

pub(super) struct Output {
    manner: Manner,
    text: String,
    line_ends: usize,
}

impl Output {
    pub fn new(manner: Manner) -> Self {
        Self { manner, text: String::new(), line_ends: 0 }
    }

    /// In Mesa's manner, tokens that had no space between them get none, even if one comes from a
    /// macro. It makes a number of `N.0` in this way, and shaders rely on it.
    pub fn code(&mut self, token: &Token<'_>) -> Result<()> {
        let Token { kind, text, line, .. } = *token;
        demand!(
            kind != Kind::Foreign,
            line,
            "`{}` is not a character of GLSL ES 1.00",
            text.escape_debug()
        );
        demand!(!text.starts_with('#'), line, "`{text}` has no meaning here");
        let would_merge = matches!(
            (self.text.as_bytes().last(), token.text.as_bytes().first()),
            (Some(b'+'), Some(b'+')) | (Some(b'-'), Some(b'-')) | (Some(b'/'), Some(b'/' | b'*'))
        );
        if (token.spaced || would_merge || self.manner == Manner::WebGl) && !self.go_to(token.line)
        {
            self.text.push(' ');
        }
        self.text.push_str(token.text);
        Ok(())
    }

    pub fn directive(&mut self, line: usize, directive: &str) {
        self.go_to(line);
        self.text.push_str(directive);
        self.end_lines(1);
    }

    pub fn finish(mut self) -> String {
        self.end_lines(1);
        self.text
    }

    /// Whether `line` was further down.
    fn go_to(&mut self, line: usize) -> bool {
        let count = line.saturating_sub(self.line_ends + 1);
        self.end_lines(count);
        count > 0
    }

    fn end_lines(&mut self, count: usize) {
        self.text.extend(iter::repeat_n('\n', count));
        self.line_ends += count;
    }
}

/// Tokens on one line, with a space where they had any.
pub(super) fn joined(tokens: &[Token<'_>]) -> String {
    let spaced = tokens.iter().flat_map(|token| [if token.spaced { " " } else { "" }, token.text]);
    spaced.collect::<String>().trim_start().to_owned()
}
