//! The GLSL ES 1.00 front end, which stands between a user's shader and the driver's compiler.
//!
//! That compiler runs in our process, on our stack, and has no limits of its own. So [`vet`]
//! preprocesses a shader, parses it, and measures what would be built from it against
//! [`limits`](crate::limits). The driver gets the very text that was parsed, with no macro,
//! conditional or comment left in it, so the two cannot read one shader in two ways. Whether the
//! shader makes sense (its types, its undeclared names) is still for the driver to say.
//!
//! Time and memory are bounded by budgets. Only statements and macro arguments are handled by
//! recursion, no deeper than [`SHADER_NESTING`](crate::limits::SHADER_NESTING).

// A shader flows down this list.
// Text to tokens.
pub(crate) mod token;

// Tokens to the text that the driver will get.
mod preprocess;

// That text to a syntax tree.
mod parse;
mod syntax;

// The types of its values.
mod builtin;
mod types;

// For those who ask, GLSL 1.20 to ES, which is then parsed again.
mod desktop;

// The tree to what it would cost.
mod measure;

// The text to what one driver can take.
mod adapt;

// Its uniforms to variables that the vertices fill.
mod carry;

// Why any of them stopped.
mod refusal;

pub(crate) use adapt::lower_shared_uniforms;
pub(crate) use carry::{carriable, carry, has_steps};
pub(crate) use refusal::{Reason, Refusal};
use token::{Kind, Tokens};

/// A shader that is within the limits.
pub(crate) struct Vetted {
    /// What to give the driver. Each line stays where it was.
    pub text: String,
    /// How many loops it may have once calls are inlined and short loops unrolled.
    loops: usize,
}

/// Preprocesses, parses and measures `source`.
///
/// `driver_defines` says whether the driver has a macro such as `GL_FRAGMENT_PRECISION_HIGH`. It is
/// asked only about the names that the shader tests, and once for each.
pub(crate) fn vet(
    source: &str,
    driver_defines: &mut dyn FnMut(&str) -> bool,
) -> Result<Vetted, Refusal> {
    vet_after(Ok, source, driver_defines)
}

/// As [`vet`], for a shader that may use the commoner parts of GLSL 1.20 that ES lacks.
pub(crate) fn vet_desktop(
    source: &str,
    driver_defines: &mut dyn FnMut(&str) -> bool,
) -> Result<Vetted, Refusal> {
    vet_after(|text| desktop::to_es(&text), source, driver_defines)
}

fn vet_after(
    translate: fn(String) -> refusal::Result<String>,
    source: &str,
    driver_defines: &mut dyn FnMut(&str) -> bool,
) -> Result<Vetted, Refusal> {
    let mut numbering = preprocess::Numbering::default();
    let text = preprocess::run(source, &mut numbering, driver_defines).and_then(translate);
    let vetted = text.and_then(|text| {
        let (bounds, loops) = measure::run(&parse::run(&text)?)?;
        Ok(Vetted { text: measure::enforce(&text, bounds), loops })
    });
    vetted.map_err(|refusal| Refusal { renumbered: numbering.of(refusal.line), ..*refusal })
}

/// The line on which the statement or directive with the most operators starts, and their number.
///
/// This needs no other code, so it can judge a piece of a shader before the whole is known.
pub(crate) fn longest_statement(source: &str) -> (usize, usize) {
    let (mut longest, mut current) = ((1, 0), None);
    let mut tokens = Tokens::new(source).peekable();
    while let Some(token) = tokens.next() {
        let ends = match token.text {
            "#" => tokens.peek().is_some_and(|next| next.kind != Kind::LineEnd),
            text => matches!(text, ";" | "{" | "}"),
        };
        if ends {
            current = None;
        } else if token.kind == Kind::Symbol && !matches!(token.text, ")" | "]" | "," | ":" | "#") {
            let statement = current.get_or_insert((token.line, 0));
            statement.1 += 1;
            if statement.1 > longest.1 {
                longest = *statement;
            }
        }
    }
    longest
}
