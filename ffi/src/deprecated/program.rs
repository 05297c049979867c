//! Whole shaders, and programs of them.
//!
//! The shaders of one stage become a snippet that replaces that stage: their source is its
//! declarations, with `main` renamed, and its code is a call of that.

use std::{cell::RefCell, collections::HashSet};

use mullion::{Error, Hook, Pipeline, Snippet, TextureType, Uniform};

use super::{draw::set_override, enums::CoglShaderType, stacks::STATE};
use crate::{
    abi::{
        Any, Array, Chars, Failure, Handle, Obj, Ref, Result, error::c_string, glib, header::Char,
        misuse, value::refused,
    },
    context,
    pipeline::uniform::{floats, ints, matrices},
};

/// What the compiler's log calls a shader's source.
const NAME: &str = "the CoglShader";

/// Desktop GLSL's names for what Cogl gives both stages, the vertex stage and the fragment stage.
const COMMON_NAMES: &[(&str, &str)] = &[
    ("main", "mullion_main"),
    ("gl_ModelViewMatrix", "cogl_modelview_matrix"),
    ("gl_ProjectionMatrix", "cogl_projection_matrix"),
    ("gl_ModelViewProjectionMatrix", "cogl_modelview_projection_matrix"),
    ("gl_Color", "cogl_color_in"),
];
const VERTEX_NAMES: &[(&str, &str)] = &[
    ("gl_Vertex", "cogl_position_in"),
    ("gl_Normal", "cogl_normal_in"),
    ("gl_MultiTexCoord0", "cogl_tex_coord0_in"),
    ("gl_MultiTexCoord1", "cogl_tex_coord1_in"),
    ("gl_TextureMatrix", "cogl_texture_matrix"),
    ("gl_FrontColor", "cogl_color_out"),
    ("gl_TexCoord", "cogl_tex_coord_out"),
    ("ftransform()", "(cogl_modelview_projection_matrix * cogl_position_in)"),
];
const FRAGMENT_NAMES: &[(&str, &str)] = &[("gl_TexCoord", "cogl_tex_coord_in")];

pub struct Shader {
    kind: CoglShaderType,
    source: RefCell<String>,
    /// Why it does not compile, if it has been tried and does not.
    log: RefCell<Option<String>>,
}

#[derive(Default)]
pub struct Program {
    shaders: RefCell<Vec<Ref<Shader>>>,
    /// Made at the first draw after a link, since shaders may get their source until then.
    snippets: RefCell<Option<Vec<Snippet>>>,
    /// By location.
    uniforms: RefCell<Vec<(String, Option<Uniform>)>>,
}

object!(Shader as CoglShader, cogl_is_shader);
object!(Program as CoglProgram, cogl_is_program);
counted!(Shader: cogl_shader_ref cogl_shader_unref);
counted!(Program: cogl_program_ref cogl_program_unref);

/// Joins the sources of one stage, line for line. Each may declare the same globals, and a version.
fn joined<'a>(sources: impl Iterator<Item = &'a str>) -> String {
    let (mut all, mut earlier) = (String::new(), HashSet::new());
    for source in sources {
        for line in source.lines().map(str::trim) {
            if !line.starts_with("#version") && !earlier.contains(line) {
                all.push_str(line);
            }
            all.push('\n');
        }
        let declares = |line: &&str| {
            ["uniform ", "varying ", "attribute "].iter().any(|it| line.starts_with(it))
        };
        earlier.extend(source.lines().map(str::trim).filter(declares));
    }
    all
}

/// The snippets that put `source` in the shader of a stage, and do not call it yet.
fn declaring(kind: CoglShaderType, source: &str) -> [Snippet; 2] {
    let (globals, own) = match kind {
        CoglShaderType::VERTEX => (Hook::VertexGlobals, VERTEX_NAMES),
        _ => (Hook::FragmentGlobals, FRAGMENT_NAMES),
    };
    let names = COMMON_NAMES.iter().chain(own);
    let defines: String = names.map(|(old, new)| format!("#define {old} {new}\n")).collect();
    let source =
        Snippet::new(globals).with_name(NAME).with_declarations(format!("{source}\n#undef main"));
    [Snippet::new(globals).with_declarations(defines), source]
}

/// The snippet that replaces a stage with a call of its `main`.
fn calling(kind: CoglShaderType) -> Snippet {
    let hook = if kind == CoglShaderType::VERTEX { Hook::Vertex } else { Hook::Fragment };
    Snippet::new(hook).with_replace("mullion_main();").with_desktop_rules()
}

impl Shader {
    /// The log of a failure. Only the draw can tell whether it links, and which layers it has.
    fn check(&self) -> Result<Option<String>> {
        let (context, source) = (context::default()?, self.source.borrow());
        if source.starts_with("!!ARBfp") {
            return Ok(Some(
                "ARB programs are unsupported: OpenGL ES 2.0 takes only GLSL".to_owned(),
            ));
        }
        let mut pipeline = Pipeline::new();
        (0..8).for_each(|layer| pipeline.set_layer_null_texture(layer, TextureType::TwoD));
        let snippets = declaring(self.kind, &joined([source.as_str()].into_iter()));
        // What `main` calls is measured only if it is called. Another shader may hold `main`.
        let call = calling(self.kind).with_declarations("void mullion_main();");
        let added = snippets.iter().chain([&call]).try_for_each(|it| pipeline.add_snippet(it));
        Ok(match added.and_then(|()| pipeline.compile(&context.core)) {
            Err(Error::Shader(log)) => Some(log).filter(|log| log.contains(NAME)),
            other => other.err().map(|error| error.to_string()),
        })
    }
}

impl Program {
    fn linked(&self) -> Vec<Snippet> {
        let (shaders, mut snippets) = (self.shaders.borrow(), Vec::new());
        for kind in [CoglShaderType::VERTEX, CoglShaderType::FRAGMENT] {
            let of_stage = shaders.iter().filter(|shader| shader.kind == kind);
            let sources: Vec<_> = of_stage.map(|shader| shader.source.borrow()).collect();
            if !sources.is_empty() {
                snippets.extend(declaring(kind, &joined(sources.iter().map(|it| it.as_str()))));
                snippets.push(calling(kind));
            }
        }
        snippets
    }

    pub fn apply(&self, pipeline: &mut Pipeline) -> mullion::Result<()> {
        for snippet in self.snippets.borrow_mut().get_or_insert_with(|| self.linked()) {
            pipeline.add_snippet(snippet)?;
        }
        for (name, value) in self.uniforms.borrow().iter() {
            value.iter().for_each(|value| pipeline.set_uniform(name, value.clone()));
        }
        Ok(())
    }

    fn set(&self, location: i32, value: Uniform) -> Result<()> {
        let mut uniforms = self.uniforms.borrow_mut();
        let slot = usize::try_from(location).ok().and_then(|location| uniforms.get_mut(location));
        slot.ok_or_else(|| misuse(format!("{location} is no uniform's location")))?.1 = Some(value);
        Ok(())
    }
}

/// The state to draw with in place of a pipeline that has a user program.
pub fn with_program(pipeline: &Pipeline, program: &Obj<Any>) -> Result<Pipeline> {
    let program = program.cast::<Program>().map_err(|it| it.in_argument("user program"))?;
    let mut pipeline = pipeline.clone();
    program.apply(&mut pipeline)?;
    Ok(pipeline)
}

fn in_use() -> Result<Ref<Program>> {
    let program = STATE.with(|state| state.overrides.borrow().program.clone());
    program.ok_or_else(|| misuse("no program is in use"))
}

forward! {
    fn cogl_program_uniform_1f(location: i32, value: f32) = cogl_program_set_uniform_1f on in_use();
    fn cogl_program_uniform_1i(location: i32, value: i32) = cogl_program_set_uniform_1i on in_use();
    fn cogl_program_uniform_float(location: i32, size: i32, count: i32, value: Array<f32>)
        = cogl_program_set_uniform_float on in_use();
    fn cogl_program_uniform_int(location: i32, size: i32, count: i32, value: Array<i32>)
        = cogl_program_set_uniform_int on in_use();
    fn cogl_program_uniform_matrix(
        location: i32, size: i32, count: i32, transpose: bool, value: Array<f32>
    ) = cogl_program_set_uniform_matrix on in_use();
}

entry!(
    fn cogl_create_shader(kind: CoglShaderType) -> Ref<Shader> {
        if ![CoglShaderType::VERTEX, CoglShaderType::FRAGMENT].contains(&kind) {
            return Err(refused::<CoglShaderType>(kind.0));
        }
        Ref::new(Shader { kind, source: RefCell::default(), log: RefCell::default() })
    }

    fn cogl_shader_source(shader: Handle<Shader>, source: Chars<'_>) {
        shader.source.replace(source.into_owned());
        shader.log.take();
    }

    fn cogl_shader_compile(shader: Handle<Shader>) {
        shader.log.replace(shader.check()?);
    }

    fn cogl_shader_is_compiled(shader: Handle<Shader>) -> bool {
        shader.log.borrow().is_none()
    }

    fn cogl_shader_get_info_log(shader: Handle<Shader>) -> *mut Char {
        let log = c_string(shader.log.borrow().as_deref().unwrap_or_default());
        // SAFETY: it is a C string.
        unsafe { glib::g_strdup(log.as_ptr()) }.cast()
    }

    fn cogl_shader_get_type(shader: &Obj<Shader>) -> CoglShaderType {
        shader.kind
    }

    fn cogl_create_program() -> Ref<Program> {
        Ref::new(Program::default())
    }

    /// Cogl does not insist on a link afterwards.
    fn cogl_program_attach_shader(program: Handle<Program>, shader: Handle<Shader>) {
        if shader.source.borrow().starts_with("!!ARBfp") {
            return Err(Failure::unsupported("OpenGL ES 2.0 has no ARB programs"));
        }
        program.shaders.borrow_mut().push(shader.to_ref());
        cogl_program_link(program)?;
    }

    fn cogl_program_link(program: Handle<Program>) {
        program.snippets.take();
    }

    fn cogl_program_use(program: Option<&Obj<Program>>) {
        set_override(|overrides| {
            std::mem::replace(&mut overrides.program, program.map(Obj::to_ref))
        });
    }

    fn cogl_program_get_uniform_location(program: Option<&Obj<Program>>, name: Chars<'_>) -> i32 {
        let Some(program) = program else { return Ok(-1) };
        let mut uniforms = program.uniforms.borrow_mut();
        uniforms.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
            uniforms.push((name.into_owned(), None));
            uniforms.len() - 1
        }) as i32
    }

    fn cogl_program_set_uniform_1f(program: &Obj<Program>, location: i32, value: f32) {
        program.set(location, value.into())?;
    }

    fn cogl_program_set_uniform_1i(program: &Obj<Program>, location: i32, value: i32) {
        program.set(location, value.into())?;
    }

    fn cogl_program_set_uniform_float(
        program: &Obj<Program>,
        location: i32,
        size: i32,
        count: i32,
        value: Array<f32>,
    ) {
        program.set(location, floats(size, count, &value)?)?;
    }

    fn cogl_program_set_uniform_int(
        program: &Obj<Program>,
        location: i32,
        size: i32,
        count: i32,
        value: Array<i32>,
    ) {
        program.set(location, ints(size, count, &value)?)?;
    }

    fn cogl_program_set_uniform_matrix(
        program: &Obj<Program>,
        location: i32,
        size: i32,
        count: i32,
        transpose: bool,
        value: Array<f32>,
    ) {
        program.set(location, matrices(size, count, transpose, &value)?)?;
    }
);
