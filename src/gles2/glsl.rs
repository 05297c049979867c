//! Holds shader source to GLSL ES 1.00 and WebGL's limits, whatever more the driver would take.

use std::ffi::CString;

use super::error::{Checked, refusal, require};
use crate::{limits::STATEMENT_OPERATORS, pipeline::most_operators};

/// WebGL 1.0, "Maximum GLSL Token Size".
const MAX_TOKEN: usize = 256;

/// GLSL ES 1.00, section 3.1.
fn is_allowed(character: char) -> bool {
    matches!(character, '\t'..='\r' | ' '..='~') && !"\"$`@\\'".contains(character)
}

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Whether WebGL keeps an identifier for itself.
fn is_reserved(name: &str) -> bool {
    name.starts_with("webgl_") || name.starts_with("_webgl_")
}

/// Checks the name of an attribute or a uniform. A reserved name gives `None`.
pub(super) fn variable_name(name: &str) -> Checked<Option<CString>> {
    require!(
        name.len() <= MAX_TOKEN,
        InvalidValue,
        "the name has {} bytes, over {MAX_TOKEN}",
        name.len()
    );
    let text = CString::new(name).ok().filter(|_| name.chars().all(is_allowed));
    let text =
        text.ok_or_else(|| refusal!(InvalidValue, "{name:?} has a character that GLSL ES lacks"))?;
    Ok((!is_reserved(name) && !name.starts_with("gl_")).then_some(text))
}

/// Replaces each comment with a space, and each kind of line end with a newline. Newlines inside
/// a comment move to the end of the line, so that neither directives nor line numbers change.
fn strip_comments(source: &str) -> Result<String, String> {
    let source = source.replace("\r\n", "\n").replace('\r', "\n");
    let (mut code, mut rest, mut owed) = (String::new(), source.as_str(), 0);
    while let Some(character) = rest.chars().next() {
        if rest.starts_with("//") {
            rest = rest.trim_start_matches(|character| character != '\n');
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let (inside, after) = comment.split_once("*/").ok_or("error: a comment never ends")?;
            owed += inside.matches('\n').count();
            code.push(' ');
            rest = after;
        } else {
            let repeats = if character == '\n' { 1 + std::mem::take(&mut owed) } else { 1 };
            code.extend(std::iter::repeat_n(character, repeats));
            rest = &rest[character.len_utf8()..];
        }
    }
    Ok(code)
}

/// The source to give the driver, or the log of why it cannot compile.
///
/// The names of extensions that are off get a prefix that programs may not use. To the driver
/// they are then unknown, in `#extension` and in `#ifdef` alike.
pub(super) fn translate(
    source: &str,
    stage: u32,
    derivatives: bool,
    desktop: bool,
) -> Result<CString, String> {
    let code = strip_comments(source)?;
    let most = most_operators(&code);
    if most > STATEMENT_OPERATORS {
        return Err(format!("error: a statement has {most} operators, over {STATEMENT_OPERATORS}"));
    }
    let (mut output, mut has_version) = (String::new(), false);
    for (index, line) in code.lines().enumerate() {
        let fail = |reason: String| Err(format!("0:{}: error: {reason}", index + 1));
        if let Some(character) = line.chars().find(|&character| !is_allowed(character)) {
            return fail(format!("{character:?} is not a character of GLSL ES 1.00"));
        }
        if line.contains("##") {
            return fail("GLSL ES 1.00 has no ## operator".into());
        }
        let directive = line.trim_start().strip_prefix('#').unwrap_or_default();
        let words: Vec<_> =
            directive.split(|c| !is_word(c)).filter(|word| !word.is_empty()).collect();
        match words[..] {
            ["version", "100"] => has_version = true,
            [first, ..] if first.starts_with("version") => {
                return fail("the only version is 100".into());
            }
            // This would switch on every extension of the driver.
            ["extension", "all", "warn"] => {
                output.push('\n');
                continue;
            }
            _ => {}
        }
        for piece in line.split_inclusive(|character| !is_word(character)) {
            let word = piece.trim_end_matches(|character| !is_word(character));
            if word.len() > MAX_TOKEN {
                return fail(format!("a token has {} characters, over {MAX_TOKEN}", word.len()));
            }
            if is_reserved(word) {
                return fail(format!("the name {word} is reserved"));
            }
            let is_visible = matches!(word, "GL_ES" | "GL_FRAGMENT_PRECISION_HIGH")
                || derivatives && word == "GL_OES_standard_derivatives";
            if word.starts_with("GL_") && !is_visible {
                output.push_str("webgl_");
            }
            output.push_str(piece);
        }
        output.push('\n');
    }
    if desktop && !has_version {
        output.insert_str(0, "#version 100\n#line 1\n");
    }
    // Mesa's disk cache takes a text that compiled in one stage to compile in any, and then crashes
    // when it links. This keeps the stages apart.
    output.push_str(&format!("// {stage}\n"));
    CString::new(output).map_err(|error| error.to_string())
}
