//! The GLSL ES 1.00 front end, which stands between a user's shader and the driver's compiler.
//!
//! That compiler runs in our process, on our stack, and has no limits of its own. So [`vet`]
//! preprocesses a shader, parses it, and measures what would be built from it against
//! [`limits`](crate::limits). The driver gets the very text that was parsed, with no macro,
//! conditional or comment left in it, so the two cannot read one shader in two ways. Whether the
//! shader makes sense (its types, its undeclared names) is still for the driver to say, unless
//! WebGL's rules are asked for: see [`Shader`].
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

// The meanings of its names, and the types of its values.
mod builtin;
mod constant;
mod environment;
mod scope;
mod signatures;
mod types;
mod words;

// For those who ask, GLSL 1.20 to ES, which is then parsed again.
mod desktop;

// For those who ask, the tree to WebGL's verdict, and the text to one with nothing undefined.
mod webgl;

// The tree to what it would cost.
mod measure;

// The text to what one driver can take.
mod adapt;

// Its uniforms to variables that the vertices fill.
mod carry;

// All of that for a whole shader of `Context3D`.
mod shader;

// Why any of them stopped.
mod refusal;

pub(crate) use adapt::lower_shared_uniforms;
pub(crate) use carry::{carriable, carry, has_steps};
pub(crate) use environment::{Additions, Dialect, Environment, Resources, Stage};
use preprocess::Manner;
pub(crate) use refusal::{Reason, Refusal};
pub(crate) use shader::{MAX_TOKEN, Shader, bound_names, is_allowed, plain_names};
use token::{Kind, Tokens};
pub(crate) use words::is_for_webgl;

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
    preprocessed(source, Manner::Mesa, driver_defines, |text| measured(&text))
}

/// As [`vet`], for a shader that may use the commoner parts of GLSL 1.20 that ES lacks.
pub(crate) fn vet_desktop(
    source: &str,
    driver_defines: &mut dyn FnMut(&str) -> bool,
) -> Result<Vetted, Refusal> {
    preprocessed(source, Manner::Mesa, driver_defines, |text| measured(&desktop::to_es(&text)?))
}

/// Gives `source` to `work` once it is preprocessed. A refusal gets the numbers of any `#line`.
fn preprocessed<T>(
    source: &str,
    manner: Manner,
    driver_defines: &mut dyn FnMut(&str) -> bool,
    work: impl FnOnce(String) -> refusal::Result<T>,
) -> Result<T, Refusal> {
    let mut numbering = preprocess::Numbering::default();
    let outcome = preprocess::run(source, manner, &mut numbering, driver_defines).and_then(work);
    outcome.map_err(|refusal| {
        // What we add to a shader follows its last line.
        let line = refusal.line.min(token::line_ends(source) + 1);
        Refusal { line, renumbered: numbering.of(line), ..*refusal }
    })
}

fn measured(text: &str) -> refusal::Result<Vetted> {
    let (bounds, loops) = measure::run(&parse::run(text)?)?;
    Ok(Vetted { text: measure::enforce(text, bounds), loops })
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
