//! The words that a shader may not use as names (GLSL ES 1.00, sections 3.7 and 3.8).

use super::types::Type;

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "attribute", "const", "uniform", "varying", "break", "continue", "do", "for", "while", "if",
    "else", "in", "out", "inout", "void", "true", "false", "lowp", "mediump", "highp", "precision",
    "invariant", "discard", "return", "struct",
];

#[rustfmt::skip]
const FOR_THE_FUTURE: &[&str] = &[
    "asm", "class", "union", "enum", "typedef", "template", "this", "packed", "goto", "switch",
    "default", "inline", "noinline", "volatile", "public", "static", "extern", "external",
    "interface", "flat", "long", "short", "double", "half", "fixed", "unsigned", "superp", "input",
    "output", "hvec2", "hvec3", "hvec4", "dvec2", "dvec3", "dvec4", "fvec2", "fvec3", "fvec4",
    "sampler1D", "sampler3D", "sampler1DShadow", "sampler2DShadow", "sampler2DRect",
    "sampler3DRect", "sampler2DRectShadow", "sizeof", "cast", "namespace", "using",
];

/// The names of types are keywords too.
pub(super) fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word) || Type::named(word).is_some()
}

/// Whether a word has no use, and may not be given one.
pub(super) fn is_reserved(word: &str) -> bool {
    FOR_THE_FUTURE.contains(&word) || word.contains("__")
}

/// Whether WebGL keeps a name for its implementations. Ours all start in this way.
pub(crate) fn is_for_webgl(name: &str) -> bool {
    name.starts_with("webgl_") || name.starts_with("_webgl_")
}

/// What goes before a user's name in [`Dialect::Prefixed`](super::Dialect::Prefixed). With its last
/// letter, no name comes to have two underscores in a row.
pub(super) const PREFIX: &str = "webgl_u";
