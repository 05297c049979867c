//! The source of one shader, which remembers where the user's lines went.

use std::{fmt, ops::Range};

use super::{Snippet, source};
use crate::{
    error::Error,
    glsl::{self, Reason, Refusal, Vetted},
};

/// A log is cut after this many entries, and a line that it quotes after this many characters.
const ENTRIES: usize = 64;
const QUOTE: usize = 200;

/// Why a pipeline's shaders do not build. Unlike an [`Error`], it can be kept and told again.
#[derive(Clone)]
pub(crate) enum Failure {
    Log(String),
    TooLarge { what: &'static str, asked: u64, limit: u64, place: Option<String> },
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Log(log) => Self::Shader(log),
            Failure::TooLarge { what, asked, limit, place } => {
                Self::TooLarge { what, asked, limit, place }
            }
        }
    }
}

struct Origin {
    /// Counted from 1, as compilers do.
    lines: Range<usize>,
    label: String,
}

#[derive(Default)]
pub(crate) struct Listing {
    text: String,
    lines: usize,
    origins: Vec<Origin>,
    extensions: Vec<&'static str>,
    /// The types that get the highest precision that there is.
    precisions: Vec<&'static str>,
}

/// The text that the driver gets: a head, and then the lines of a listing.
pub(crate) struct Compilable {
    pub text: String,
    /// For each line of the head, the line of the listing that it was moved from.
    head: Vec<Option<usize>>,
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
            let directive = line.trim_start().strip_prefix('#').unwrap_or_default();
            self.line(if directive.trim_start().starts_with("version") { "" } else { line });
        }
        if self.lines >= first {
            let label = snippet.label(Some(number), part);
            self.origins.push(Origin { lines: first..self.lines + 1, label });
        }
    }

    pub fn enable(&mut self, extension: &'static str) {
        self.extensions.push(extension);
    }

    pub fn default_precision(&mut self, type_name: &'static str) {
        self.precisions.push(type_name);
    }

    /// Passes it through the front end and `adapt` if any of it is a user's, and puts the head in front.
    pub fn finish(
        &self,
        is_desktop: bool,
        driver_defines: &mut dyn FnMut(&str) -> bool,
        adapt: impl FnOnce(&mut Vetted),
    ) -> Result<Compilable, Failure> {
        let vetted = match self.origins.is_empty() {
            true => self.text.clone(),
            false => {
                let vet = if is_desktop { glsl::vet_desktop } else { glsl::vet };
                let mut vetted = vet(&self.text, driver_defines).map_err(|it| self.failure(it))?;
                adapt(&mut vetted);
                vetted.text
            }
        };
        let mut head = vec![(None, "#version 100".to_owned())];
        head.extend(self.extensions.iter().map(|it| (None, format!("#extension {it} : enable"))));
        let mut body = String::with_capacity(vetted.len());
        for (number, line) in (1..).zip(vetted.lines()) {
            // `#extension` must come before any code, and `#line` would mislead `explain`.
            if line.starts_with("#extension") {
                head.push((Some(number), line.to_owned()));
            } else if !line.starts_with("#line") {
                body += line;
            }
            body.push('\n');
        }
        // This is left to the driver's preprocessor, which spares asking it.
        let all = |level| self.precisions.iter().map(move |it| format!("precision {level} {it};"));
        let (high, medium) = (all("highp").collect(), all("mediump").collect());
        let test = "#ifdef GL_FRAGMENT_PRECISION_HIGH".to_owned();
        head.extend([test, high, "#else".into(), medium, "#endif".into()].map(|it| (None, it)));

        let lines = head.iter().flat_map(|(_, line)| [line, "\n"]);
        let text = lines.chain([body.as_str()]).collect();
        Ok(Compilable { text, head: head.into_iter().map(|(origin, _)| origin).collect() })
    }

    fn failure(&self, Refusal { line, reason, .. }: Refusal) -> Failure {
        // Snippets can push generated code that comes before them past a limit, by calling it.
        let line = line.max(self.origins.first().map_or(0, |first| first.lines.start));
        match reason {
            Reason::Malformed(message) => {
                Failure::Log(self.entry(line, &format!("error: {message}")).unwrap_or(message))
            }
            Reason::TooLarge { what, asked, limit } => {
                let place = self.place(line).map(|(place, _)| place);
                Failure::TooLarge { what, asked, limit, place }
            }
        }
    }

    /// A compiler's log of `compiled`, errors first, with each line number replaced by its place in
    /// a snippet. Warnings about generated code are left out.
    pub fn explain(&self, compiled: &Compilable, log: &str) -> Failure {
        let own_line = |line: usize| match compiled.head.get(line.checked_sub(1)?) {
            Some(origin) => *origin,
            None => Some(line - compiled.head.len()),
        };
        let located = |entry| locate(entry).and_then(|(line, text)| Some((own_line(line)?, text)));
        let is_users = |line| self.origin(line).is_some_and(|it| it.lines.contains(&line));
        let (warnings, errors): (Vec<_>, Vec<_>) = log.lines().partition(|it| is_warning(it));
        let warnings = warnings.into_iter().filter(|entry| {
            let names_ours = entry.contains("`mullion_") || entry.contains("`cogl_");
            !names_ours && located(entry).is_some_and(|(line, _)| is_users(line))
        });
        let explained = errors.into_iter().chain(warnings).take(ENTRIES).map(|entry| {
            let explained = located(entry).and_then(|(line, message)| self.entry(line, message));
            explained.unwrap_or_else(|| entry.to_owned())
        });
        Failure::Log(explained.collect::<Vec<_>>().join("\n"))
    }

    /// A missing `;` or `}` is noticed in the generated code that follows the snippet, so that code
    /// counts as the snippet's last line.
    fn origin(&self, line: usize) -> Option<&Origin> {
        self.origins[..self.origins.partition_point(|origin| origin.lines.start <= line)].last()
    }

    /// `name:line` in a snippet, and the line of the listing that this stands for.
    fn place(&self, line: usize) -> Option<(String, usize)> {
        let Origin { lines, label } = self.origin(line)?;
        let line = line.min(lines.end - 1);
        Some((format!("{label}:{}", line - lines.start + 1), line))
    }

    fn entry(&self, line: usize, message: &str) -> Option<String> {
        let (place, line) = self.place(line)?;
        let code = self.text.lines().nth(line - 1)?.trim();
        Some(format!("{place}: {message}\n    {code:.QUOTE$}"))
    }
}

fn is_warning(entry: &str) -> bool {
    let message = locate(entry).map_or(entry, |(_, message)| message);
    entry.starts_with("WARNING") || message.starts_with("warning")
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
