//! The source of one shader, which remembers where the user's lines went.

use std::{fmt, ops::Range};

use super::{Snippet, source};

struct Origin {
    /// Counted from 1, as compilers do.
    lines: Range<usize>,
    label: String,
}

#[derive(Default)]
pub(super) struct Listing {
    text: String,
    lines: usize,
    origins: Vec<Origin>,
    /// The users' `#extension` lines, which must come before any code.
    extensions: Vec<String>,
}

impl Listing {
    /// Adds generated code, and a line end.
    pub fn line(&mut self, code: impl fmt::Display) {
        let code = format!("{code}\n");
        self.lines += code.matches('\n').count();
        self.text += &code;
    }

    /// Adds one `part` of a snippet, the `number`th on its hook.
    pub fn user(&mut self, snippet: &Snippet, number: usize, part: &str, code: &str) {
        let (code, first) = (source::clean(code), self.lines + 1);
        for line in code.trim_end().lines() {
            match line.trim_start().strip_prefix('#').map(str::trim_start) {
                Some(directive) if directive.starts_with("extension") => {
                    self.extensions.push(line.to_owned());
                    self.line("");
                }
                Some(directive) if directive.starts_with("version") => self.line(""),
                _ => self.line(line),
            }
        }
        let label = match snippet.name() {
            Some(name) => name.to_owned(),
            None => format!("{:?} snippet {number} ({part})", snippet.hook()),
        };
        if self.lines >= first {
            self.origins.push(Origin { lines: first..self.lines + 1, label });
        }
    }

    /// Puts the version, the users' extensions and `extensions` in front.
    pub fn finish(mut self, extensions: &[&str]) -> Self {
        let mut head = Self::default();
        head.line("#version 100");
        extensions.iter().for_each(|name| head.line(format_args!("#extension {name} : enable")));
        self.extensions.iter().for_each(|line| head.line(line));
        for Origin { lines, .. } in &mut self.origins {
            *lines = lines.start + head.lines..lines.end + head.lines;
        }
        Self { text: head.text + &self.text, lines: head.lines + self.lines, ..self }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// A compiler's log, with each line number replaced by its place in a snippet.
    pub fn explain(&self, log: &str) -> String {
        let explained = log.lines().map(|entry| {
            let located = locate(entry).and_then(|(line, message)| {
                // A missing `;` or `}` is noticed in the generated code that follows the snippet.
                let origin = self.origins.iter().rfind(|origin| origin.lines.start <= line)?;
                let line = line.min(origin.lines.end - 1);
                let code = self.text.lines().nth(line - 1)?.trim();
                let own = line - origin.lines.start + 1;
                Some(format!("{}:{own}: {message}\n    {code}", origin.label))
            });
            located.unwrap_or_else(|| entry.to_owned())
        });
        explained.collect::<Vec<_>>().join("\n")
    }
}

/// The line and message of `0:12(3): …` (Mesa), `0(12) : …` (NVIDIA) or `ERROR: 0:12: …` (others).
fn locate(entry: &str) -> Option<(usize, &str)> {
    let entry = entry.trim_start_matches("ERROR: ").trim_start_matches("WARNING: ");
    let rest = entry.strip_prefix('0')?.strip_prefix([':', '('])?;
    let (line, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
    Some((line.parse().ok()?, rest.split_once(':')?.1.trim()))
}

#[test]
fn finds_the_line_in_each_vendors_log() {
    assert_eq!(locate("0:12(3): error: no"), Some((12, "error: no")));
    assert_eq!(locate("0(12) : error C0000: no"), Some((12, "error C0000: no")));
    assert_eq!(locate("ERROR: 0:12: 'x' : no"), Some((12, "'x' : no")));
    assert_eq!(locate("linking failed"), None);
}
