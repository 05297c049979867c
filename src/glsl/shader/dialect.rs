//! Writes a vetted shader in a [`Dialect`], and takes the driver's names back to the user's.

use crate::glsl::{
    environment::{Additions, Dialect, Environment, Stage},
    token::{Kind, Pieces, Tokens},
    words::{PREFIX, is_keyword},
};

pub(super) fn write(body: &str, environment: &Environment, dialect: Dialect) -> String {
    let mut writer = Writer { environment, dialect, output: String::new(), is_skipping: false };
    writer.head();
    let mut rest = body;
    for line in body.split_inclusive('\n') {
        match line.starts_with('#') {
            _ if dialect == Dialect::Plain => writer.output += line,
            true => writer.directive(line),
            false => writer.code(rest, line.len()),
        }
        rest = &rest[line.len()..];
    }
    if writer.has_own_outputs() {
        writer.copy_outputs(Tokens::new(body).any(|token| token.text == "gl_FragColor"));
    }
    writer.output
}

/// A name or a log from the driver, with the names that the user wrote.
pub(crate) fn plain_names(text: &str) -> String {
    Pieces::new(text).map(|piece| piece.text.strip_prefix(PREFIX).unwrap_or(piece.text)).collect()
}

/// The names that the driver may know an attribute by.
pub(crate) fn bound_names(name: &str) -> [String; 2] {
    [name.to_owned(), format!("{PREFIX}{name}")]
}

/// Whether a word could be a field that is not the user's: a swizzle, or one of `gl_DepthRange`.
/// None of those is a keyword anywhere.
fn may_be_built_in_field(word: &str) -> bool {
    let is_swizzle = |letters: &&str| word.chars().all(|letter| letters.contains(letter));
    word.len() <= 4 && ["xyzw", "rgba", "stpq"].iter().any(is_swizzle)
        || matches!(word, "near" | "far" | "diff")
}

struct Writer<'a> {
    environment: &'a Environment,
    dialect: Dialect,
    output: String,
    /// Whether the code up to the next `;` is left out.
    is_skipping: bool,
}

impl Writer<'_> {
    fn is_later(&self) -> bool {
        matches!(self.dialect, Dialect::Version(_))
    }

    /// Later versions have no `gl_FragColor`, and no invariant inputs.
    fn has_own_outputs(&self) -> bool {
        self.is_later() && self.environment.stage == Stage::Fragment
    }

    fn head(&mut self) {
        let Environment { stage, mut additions, lod_dialect, .. } = *self.environment;
        if let Dialect::Version(version) = self.dialect {
            self.output += &format!("#version {version} es\n");
        } else {
            let lod = additions & Additions::GL_EXT_shader_texture_lod;
            if stage == Stage::Vertex {
                additions = lod;
            }
            if lod_dialect != Dialect::Plain {
                additions -= lod;
            }
            self.output += "#version 100\n";
            for (name, _) in additions.iter_names() {
                self.output += &format!("#extension {name} : require\n");
            }
        }
        if self.has_own_outputs() {
            let count = self.environment.outputs();
            self.output += &format!("highp vec4 webgl_colors[{count}];\n");
        }
        self.output += "#line 1\n";
    }

    fn copy_outputs(&mut self, is_broadcast: bool) {
        let count = self.environment.outputs();
        self.output += &format!("layout(location = 0) out highp vec4 webgl_outputs[{count}];\n");
        self.output += &format!("void main() {{ {PREFIX}main();");
        for to in 0..count {
            let from = if is_broadcast { 0 } else { to };
            self.output += &format!(" webgl_outputs[{to}] = webgl_colors[{from}];");
        }
        self.output += " }\n";
    }

    fn directive(&mut self, line: &str) {
        let is_dropped = self.has_own_outputs() && line.starts_with("#pragma STDGL");
        self.output += if is_dropped { "\n" } else { line };
    }

    /// Writes the first `length` bytes of `rest`.
    fn code(&mut self, rest: &str, length: usize) {
        for piece in Pieces::new(&rest[..length]) {
            let next = || {
                let mut tokens = Tokens::new(&rest[piece.end()..]);
                tokens.find(|token| token.kind != Kind::LineEnd).map_or("", |token| token.text)
            };
            match piece.kind {
                Kind::LineEnd => self.output += piece.text,
                _ if self.is_skipping => self.is_skipping = piece.text != ";",
                Kind::Word => self.word(piece.text, next()),
                _ => self.output += piece.text,
            }
        }
    }

    fn word(&mut self, word: &str, next: &str) {
        let is_function = next == "(" && self.environment.has_function(word);
        let is_vertex = self.environment.stage == Stage::Vertex;
        self.output += match word {
            "invariant" if self.has_own_outputs() => {
                self.is_skipping = next != "varying";
                ""
            }
            "gl_FragColor" if self.has_own_outputs() => "webgl_colors[0]",
            "gl_FragData" if self.has_own_outputs() => "webgl_colors",
            "gl_FragDepthEXT" if self.has_own_outputs() && self.has_depth() => "gl_FragDepth",
            "attribute" if self.is_later() && is_vertex => "in",
            "varying" if self.is_later() && is_vertex => "out",
            "varying" if self.is_later() => "in",
            _ if is_function && self.is_later() && word.starts_with("texture") => {
                // `texture2DProjLodEXT` is `textureProjLod`.
                let parts = ["texture", "Proj", "Lod", "Grad"].into_iter();
                return self.output.extend(parts.filter(|part| word.contains(part)));
            }
            "main" if next == "(" && !self.has_own_outputs() => word,
            _ if is_function || is_keyword(word) || may_be_built_in_field(word) => word,
            _ if word.starts_with("gl_") || word.starts_with(PREFIX) => word,
            _ => return self.output.extend([PREFIX, word]),
        };
    }

    fn has_depth(&self) -> bool {
        self.environment.additions.contains(Additions::GL_EXT_frag_depth)
    }
}
