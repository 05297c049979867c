//! Puts what the context offers in the place of what the driver has: extensions, macros, constants
//! and built-in variables.

use super::characters::HIDDEN;
use crate::glsl::{
    builtin::VARIABLES,
    environment::{Additions, Environment},
    refusal::{Result, demand},
    token::Pieces,
};

/// Takes preprocessed text. Gives it without `#version` and `#extension`, and with the additions
/// that those asked for. As in WebGL, the last word on each holds for the whole shader.
pub(super) fn resolve(text: &str, offered: &Environment) -> Result<(String, Environment)> {
    let (mut output, mut additions) = (String::with_capacity(text.len()), Additions::empty());
    for (line, code) in (1..).zip(text.lines()) {
        match code.strip_prefix("#extension ").and_then(|rest| rest.split_once(" : ")) {
            Some((name, behaviour)) => {
                let name = name.strip_prefix(HIDDEN).unwrap_or(name);
                let named = extension(line, name, behaviour, offered.additions)?;
                additions.set(named, behaviour != "disable");
            }
            None if code.starts_with("#version") => {}
            None if code.starts_with('#') => output += code,
            None => substitute(line, code, offered, &mut output)?,
        }
        output.push('\n');
    }
    Ok((output, Environment { additions, ..*offered }))
}

/// What a directive speaks of (GLSL ES 1.00, section 3.4).
fn extension(line: usize, name: &str, behaviour: &str, offered: Additions) -> Result<Additions> {
    let is_passive = matches!(behaviour, "warn" | "disable");
    demand!(
        is_passive || matches!(behaviour, "require" | "enable"),
        line,
        "an extension's behaviour is require, enable, warn or disable, not {behaviour}"
    );
    if name == "all" {
        demand!(is_passive, line, "the behaviour of `all` is warn or disable, not {behaviour}");
        return Ok(offered);
    }
    let named = Additions::from_name(name).unwrap_or(Additions::empty()) & offered;
    demand!(
        behaviour != "require" || !named.is_empty(),
        line,
        "the extension {name} is unknown, or get_extension has not switched it on"
    );
    Ok(named)
}

fn substitute(line: usize, code: &str, offered: &Environment, output: &mut String) -> Result<()> {
    for word in Pieces::new(code).map(|piece| piece.text) {
        match offered.resources.constant(word).or_else(|| offered.defines(word).then_some(1)) {
            Some(value) => *output += &value.to_string(),
            None => {
                demand!(
                    !word.starts_with("gl_")
                        || matches!(word, "gl_DepthRange" | "gl_DepthRangeParameters")
                        || VARIABLES.iter().any(|(name, _)| *name == word),
                    line,
                    "GLSL ES 1.00 has no {word}, and names that start with gl_ are reserved"
                );
                *output += word;
            }
        }
    }
    Ok(())
}
