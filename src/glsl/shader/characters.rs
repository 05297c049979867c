//! The rules for a shader as it is written, before any macro is expanded.

use crate::{
    glsl::{
        environment::Environment,
        longest_statement,
        refusal::{Result, demand},
        token::{Kind, Pieces, Token},
        words::is_for_webgl,
    },
    limits::{SHADER_SOURCE, STATEMENT_OPERATORS},
};

/// WebGL 1.0, "Maximum GLSL Token Size".
pub(crate) const MAX_TOKEN: usize = 256;

/// What hides one of the driver's macros.
pub(super) const HIDDEN: &str = "webgl_";

/// GLSL ES 1.00, section 3.1.
pub(crate) fn is_allowed(character: char) -> bool {
    matches!(character, '\t'..='\r' | ' '..='~') && !"\"$`@\\'".contains(character)
}

/// Checks lengths and names.
///
/// Any name that could be a macro of the driver's gets a prefix that programs may not use, unless
/// WebGL's rules hold: then all names get one later.
pub(super) fn restrict(source: &str, environment: &Environment) -> Result<String> {
    let length = source.len();
    demand!(length <= SHADER_SOURCE, 1, "the shader has {length} bytes, over {SHADER_SOURCE}");
    let (line, most) = longest_statement(source);
    demand!(
        most <= STATEMENT_OPERATORS || environment.as_driver,
        line,
        "a statement has {most} operators, over {STATEMENT_OPERATORS}"
    );
    let mut output = String::with_capacity(length);
    for Token { kind, text, line, .. } in Pieces::new(source) {
        demand!(kind != Kind::Continuation, line, "`\\` is not a character of GLSL ES 1.00");
        demand!(text != "##", line, "GLSL ES 1.00 has no ## operator");
        if matches!(kind, Kind::Word | Kind::Number) {
            // The digits on either side of a number's point are counted apart.
            let fits = text.split('.').all(|part| part.len() <= MAX_TOKEN);
            demand!(
                fits || environment.as_driver,
                line,
                "a token has {} characters, over {MAX_TOKEN}",
                text.len()
            );
            demand!(
                !is_for_webgl(text) || environment.as_driver,
                line,
                "the name {text} is reserved"
            );
            let is_standard = matches!(text, "GL_ES" | "GL_FRAGMENT_PRECISION_HIGH");
            let is_drivers = text.starts_with("GL_") && !is_standard && !environment.defines(text);
            if is_drivers && !environment.webgl {
                output += HIDDEN;
            }
        }
        output += text;
    }
    Ok(output)
}
