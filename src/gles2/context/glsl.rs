//! Holds shader source to GLSL ES 1.00 and WebGL's limits, whatever more the driver would take.

use std::ffi::CString;

use crate::{
    gles2::types::{Checked, refusal, require},
    glsl::{
        self, Refusal, Vetted,
        token::{Kind, Pieces, Token},
    },
    limits::{SHADER_SOURCE, STATEMENT_OPERATORS},
};

/// WebGL 1.0, "Maximum GLSL Token Size".
const MAX_TOKEN: usize = 256;

/// GLSL ES 1.00, section 3.1.
fn is_allowed(character: char) -> bool {
    matches!(character, '\t'..='\r' | ' '..='~') && !"\"$`@\\'".contains(character)
}

/// Whether WebGL keeps an identifier for itself.
fn is_reserved(name: &str) -> bool {
    name.starts_with("webgl_") || name.starts_with("_webgl_")
}

/// Checks the name of an attribute or a uniform. A reserved name gives `None`.
pub(crate) fn variable_name(name: &str) -> Checked<Option<CString>> {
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

/// The macros that a context's shaders see beside the standard ones.
#[derive(Clone, Copy)]
pub(crate) struct Macros {
    pub high_precision: bool,
    pub derivatives: bool,
}

impl Macros {
    fn define(self, name: &str) -> bool {
        match name {
            "GL_FRAGMENT_PRECISION_HIGH" => self.high_precision,
            "GL_OES_standard_derivatives" => self.derivatives,
            _ => false,
        }
    }
}

/// What the front end leaves of a user's shader, or the log of why it cannot compile.
pub(crate) fn vet(source: &str, macros: Macros) -> Result<Vetted, String> {
    if source.len() > SHADER_SOURCE {
        return Err(entry(
            1,
            format!("the shader has {} bytes, over {SHADER_SOURCE}", source.len()),
        ));
    }
    let (line, most) = glsl::longest_statement(source);
    if most > STATEMENT_OPERATORS {
        let reason = format!("a statement has {most} operators, over {STATEMENT_OPERATORS}");
        return Err(entry(line, reason));
    }
    let vetted = glsl::vet(&restrict(source, macros)?, &mut |name| macros.define(name));
    let mut vetted = vetted.map_err(|Refusal { renumbered: (file, line), reason, .. }| {
        format!("{file}:{line}: error: {reason}")
    })?;
    // This would switch on every extension of the driver.
    vetted.text = vetted.text.replace("#extension all : warn\n", "\n");
    Ok(vetted)
}

fn entry(line: usize, reason: String) -> String {
    format!("0:{line}: error: {reason}")
}

/// Applies WebGL's rules for characters and names.
///
/// The names of extensions that are off get a prefix that programs may not use. They are then
/// unknown, in `#extension` and in `#ifdef` alike.
fn restrict(source: &str, macros: Macros) -> Result<String, String> {
    let mut output = String::with_capacity(source.len());
    for Token { kind, text, line, .. } in Pieces::new(source) {
        let fail = |reason| Err(entry(line, reason));
        match kind {
            Kind::Foreign | Kind::Continuation => {
                let character = text.chars().next().unwrap_or_default();
                return fail(format!("{character:?} is not a character of GLSL ES 1.00"));
            }
            Kind::Symbol if text == "##" => return fail("GLSL ES 1.00 has no ## operator".into()),
            Kind::Word | Kind::Number if longest_word(text) > MAX_TOKEN => {
                return fail(format!("a token has {} characters, over {MAX_TOKEN}", text.len()));
            }
            Kind::Word if is_reserved(text) => return fail(format!("the name {text} is reserved")),
            Kind::Word if is_hidden(text, macros) => output += "webgl_",
            _ => {}
        }
        output += text;
    }
    Ok(output)
}

/// The digits on either side of a number's point are counted apart.
fn longest_word(token: &str) -> usize {
    token.split('.').map(str::len).max().unwrap_or(0)
}

fn is_hidden(name: &str, macros: Macros) -> bool {
    let is_standard = matches!(name, "GL_ES" | "GL_FRAGMENT_PRECISION_HIGH");
    name.starts_with("GL_") && !is_standard && !macros.define(name)
}
