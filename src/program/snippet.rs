//! Pieces of GLSL that hook into a pipeline's generated shaders.

use std::{fs::File, io::Read, path::Path, rc::Rc};

use super::source;
use crate::{
    error::{Error, Result, at_most},
    glsl, limits,
};

/// The step of the generated shaders that a [`Snippet`] wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "CoglSnippetHook")]
pub enum Hook {
    /// All vertex processing.
    Vertex,
    /// The step that writes `cogl_position_out`.
    VertexTransform,
    /// Declarations for the other vertex snippets to share. Nothing else of the snippet is used.
    VertexGlobals,
    /// The step that writes `cogl_point_size_out`, which runs with per-vertex point size only.
    PointSize,
    /// All fragment processing, which leaves its result in `cogl_color_out`.
    Fragment,
    /// Declarations for the other fragment snippets to share. Nothing else of the snippet is used.
    FragmentGlobals,
    /// A layer's vertex step, which multiplies `cogl_tex_coord` by `cogl_matrix`.
    TextureCoordTransform,
    /// A layer's combining step, which leaves its result in `cogl_layer`.
    LayerFragment,
    /// A layer's lookup in `cogl_sampler` at `cogl_tex_coord`, which gives `cogl_texel`.
    TextureLookup,
}

impl Hook {
    /// Whether its snippets go on a layer, not on the whole pipeline.
    pub fn is_per_layer(self) -> bool {
        matches!(self, Self::TextureCoordTransform | Self::LayerFragment | Self::TextureLookup)
    }

    pub(crate) fn is_in_vertex_shader(self) -> bool {
        use Hook::*;
        matches!(self, Vertex | VertexTransform | VertexGlobals | PointSize | TextureCoordTransform)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Parts {
    hook: Hook,
    name: Option<String>,
    declarations: String,
    pre: String,
    replace: Option<String>,
    post: String,
    has_desktop_rules: bool,
}

/// GLSL ES 1.00 that runs before, after or in place of one step of a pipeline.
///
/// Each snippet wraps those added before it: `pre` code runs last added first, `post` code first
/// added first, and `replace` code stands in for the step and for all earlier snippets on the hook.
/// The three share one scope. `docs/drawing.md` lists the `cogl_*` names that they can use.
///
/// ```
/// use mullion::{Hook, Pipeline, Snippet};
///
/// let fade = Snippet::new(Hook::Fragment)
///     .with_declarations("uniform float opacity;")
///     .with_post("cogl_color_out *= opacity;");
/// let mut pipeline = Pipeline::new();
/// pipeline.add_snippet(&fade)?;
/// pipeline.set_uniform("opacity", 0.5);
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[doc(alias = "CoglSnippet")]
pub struct Snippet(Rc<Parts>);

impl Snippet {
    /// A snippet with no code yet.
    #[doc(alias = "cogl_snippet_new")]
    pub fn new(hook: Hook) -> Self {
        let (declarations, pre, post) = Default::default();
        Self(Rc::new(Parts {
            hook,
            name: None,
            declarations,
            pre,
            replace: None,
            post,
            has_desktop_rules: false,
        }))
    }

    /// Reads a file of `post` code. Top-level uniforms, varyings, attributes, precision statements,
    /// structs and functions in it become the declarations, and errors name the file's own lines.
    ///
    /// The file is UTF-8 or UTF-16, with any line ends. Comments may be in any encoding.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or [`Error::TooLarge`] past [`limits::SNIPPET`].
    pub fn from_file(hook: Hook, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|cause| Error::Io { path: path.to_owned(), cause })?;
        Ok(Self::from_source(hook, &Self::read_source(file, path)?)
            .with_name(path.display().to_string()))
    }

    /// Like [`from_file`](Self::from_file), from text.
    pub fn from_source(hook: Hook, code: &str) -> Self {
        let (declarations, post) = source::split(code);
        Self::new(hook).with_declarations(declarations).with_post(post)
    }

    /// Reads GLSL in any encoding that [`from_file`](Self::from_file) takes. It gives the same lines
    /// in ASCII, without their comments. `name` is what an error calls the stream.
    ///
    /// # Errors
    ///
    /// As [`from_file`](Self::from_file).
    pub fn read_source(reader: impl Read, name: impl AsRef<Path>) -> Result<String> {
        let mut bytes = Vec::new();
        let read = reader.take(limits::SNIPPET as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|cause| Error::Io { path: name.as_ref().to_owned(), cause })?;
        at_most("the snippet file's size in bytes", bytes.len(), limits::SNIPPET)?;
        Ok(source::clean(&source::decode(&bytes)))
    }

    fn edited(mut self, edit: impl FnOnce(&mut Parts)) -> Self {
        edit(Rc::make_mut(&mut self.0));
        self
    }

    /// What to call the snippet in a compiler's errors.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        self.edited(|parts| parts.name = Some(name.into()))
    }

    /// Lets a pipeline that has it do what shaders for desktop GL often do and ES forbids: convert
    /// `int` to `float` unasked, initialise arrays and globals, use `%`, `transpose` and `gl_FragData[0]`,
    /// and have a sampler on a unit with no layer, which then sees white.
    #[must_use]
    pub fn with_desktop_rules(self) -> Self {
        self.edited(|parts| parts.has_desktop_rules = true)
    }

    pub(crate) fn has_desktop_rules(&self) -> bool {
        self.0.has_desktop_rules
    }

    /// Code for the shader's global scope: uniforms, attributes, varyings, functions.
    #[doc(alias = "cogl_snippet_set_declarations")]
    #[must_use]
    pub fn with_declarations(self, code: impl Into<String>) -> Self {
        self.edited(|parts| parts.declarations = code.into())
    }

    /// Code to run before the step.
    #[doc(alias = "cogl_snippet_set_pre")]
    #[must_use]
    pub fn with_pre(self, code: impl Into<String>) -> Self {
        self.edited(|parts| parts.pre = code.into())
    }

    /// Code to run in place of the step.
    #[doc(alias = "cogl_snippet_set_replace")]
    #[must_use]
    pub fn with_replace(self, code: impl Into<String>) -> Self {
        self.edited(|parts| parts.replace = Some(code.into()))
    }

    /// Code to run after the step.
    #[doc(alias = "cogl_snippet_set_post")]
    #[must_use]
    pub fn with_post(self, code: impl Into<String>) -> Self {
        self.edited(|parts| parts.post = code.into())
    }

    /// The step that it wraps.
    #[doc(alias = "cogl_snippet_get_hook")]
    pub fn hook(&self) -> Hook {
        self.0.hook
    }

    /// Its code for the global scope.
    #[doc(alias = "cogl_snippet_get_declarations")]
    pub fn declarations(&self) -> &str {
        &self.0.declarations
    }

    /// Its code for before the step.
    #[doc(alias = "cogl_snippet_get_pre")]
    pub fn pre(&self) -> &str {
        &self.0.pre
    }

    /// Its code for in place of the step, if it replaces it.
    #[doc(alias = "cogl_snippet_get_replace")]
    pub fn replace(&self) -> Option<&str> {
        self.0.replace.as_deref()
    }

    /// Its code for after the step.
    #[doc(alias = "cogl_snippet_get_post")]
    pub fn post(&self) -> &str {
        &self.0.post
    }

    /// What errors call one `part` of it. `number` is its place on its hook, if it has one yet.
    pub(crate) fn label(&self, number: Option<usize>, part: &str) -> String {
        let number = number.map(|number| format!(" {number}")).unwrap_or_default();
        self.0.name.clone().unwrap_or_else(|| format!("{:?} snippet{number} ({part})", self.hook()))
    }

    /// The bytes in all its parts.
    pub(crate) fn length(&self) -> usize {
        self.code().iter().map(|code| code.len()).sum()
    }

    fn code(&self) -> [&str; 4] {
        [self.declarations(), self.pre(), self.replace().unwrap_or_default(), self.post()]
    }

    pub(crate) fn mentions(&self, word: &str) -> bool {
        self.code().iter().any(|code| code.contains(word))
    }

    /// Refuses a snippet that is too long, or on the wrong kind of owner.
    pub(crate) fn check(&self, on_layer: bool) -> Result<()> {
        if self.hook().is_per_layer() != on_layer {
            let method = if on_layer { "add_snippet" } else { "add_layer_snippet" };
            return Err(Error::Invalid(format!("a {:?} snippet needs {method}", self.hook())));
        }
        let length: usize = self.code().iter().map(|code| code.trim().len()).sum();
        at_most("the snippet's length in bytes", length, limits::SNIPPET)?;
        let parts = ["declarations", "pre", "replace", "post"].into_iter().zip(self.code());
        for (part, code) in parts.filter(|(_, code)| code.len() > limits::STATEMENT_OPERATORS) {
            let (line, operators) = glsl::longest_statement(code);
            if operators > limits::STATEMENT_OPERATORS {
                return Err(Error::TooLarge {
                    what: "the number of operators in a statement",
                    asked: operators as u64,
                    limit: limits::STATEMENT_OPERATORS as u64,
                    place: Some(format!("{}:{line}", self.label(None, part))),
                });
            }
        }
        Ok(())
    }
}
