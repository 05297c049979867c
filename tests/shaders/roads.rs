//! Gives one piece of GLSL to the driver as snippets, as a file and as a shader of Context3D.

use std::fs;

use mullion::{
    Context, Hook, Pbuffer, Pipeline, Rect, Renderer, Snippet,
    gles2::{Graphics3D, ShaderParameter, ShaderType},
    winsys::RendererBuilder,
};
use mullion_testkit::{TempDir, in_child};
use rustix::process::{Resource, Rlimit, setrlimit};

/// What every piece may use. Both are 0 when it is drawn.
const UNIFORMS: &str = "uniform float u; uniform int k;";

/// Global code, and statements that work on `float x`, which starts as 0.
pub struct Code {
    pub globals: String,
    pub statements: String,
}

pub fn code(globals: impl Into<String>, statements: impl Into<String>) -> Code {
    Code { globals: globals.into(), statements: statements.into() }
}

pub fn statements(statements: impl Into<String>) -> Code {
    code("", statements)
}

/// What `piece` gives for each number from 1 to `last`.
pub fn each(last: usize, piece: impl Fn(usize) -> String) -> String {
    (1..=last).map(piece).collect()
}

/// `count` of `open`, then `inside`, then as many of `close`.
pub fn nest(count: usize, open: &str, inside: &str, close: &str) -> String {
    format!("{}{inside}{}", open.repeat(count), close.repeat(count))
}

/// Runs `test` in a process of its own, which dies if it takes 2 GiB or ten minutes.
pub fn confined(test: impl FnOnce()) {
    in_child(&[("MESA_SHADER_CACHE_DISABLE", "true")], || {
        for (resource, most) in [(Resource::Data, 2 << 30), (Resource::Cpu, 600)] {
            setrlimit(resource, Rlimit { current: Some(most), maximum: Some(most) }).unwrap();
        }
        test();
    });
}

fn backend() -> RendererBuilder {
    Renderer::builder().backend(mullion_testkit::backend())
}

pub struct Roads {
    pub context: Context,
    graphics: Graphics3D,
}

impl Roads {
    pub fn new() -> Self {
        let graphics = Graphics3D::builder().renderer(&backend().build().unwrap()).size(1, 1);
        Self {
            context: Context::with_backend(&backend()).unwrap(),
            graphics: graphics.build().unwrap(),
        }
    }

    /// The globals in a snippet named `globals`, and the statements in one named `statements`.
    pub fn pipeline(code: &Code) -> mullion::Result<Pipeline> {
        let statements = &code.statements;
        let post = format!("{statements}\ncogl_color_out = vec4(x == 1.0);");
        let snippets = [
            Snippet::new(Hook::FragmentGlobals).with_declarations(UNIFORMS),
            Snippet::new(Hook::FragmentGlobals)
                .with_name("globals")
                .with_declarations(&code.globals),
            Snippet::new(Hook::Fragment)
                .with_name("statements")
                .with_pre("float x = u;")
                .with_post(post),
        ];
        let mut pipeline = Pipeline::new();
        snippets.iter().try_for_each(|snippet| pipeline.add_snippet(snippet)).map(|()| pipeline)
    }

    /// Draws with snippets, and says whether they left `x` as 1.
    pub fn draw(&self, code: &Code) -> mullion::Result<bool> {
        let target = Pbuffer::new(&self.context, 1, 1)?;
        target.clear(mullion::Color::BLACK)?;
        target.draw_rectangle(&Self::pipeline(code)?, Rect::new(-1.0, 1.0, 1.0, -1.0))?;
        Ok(target.read_bitmap()?.pixel(0, 0) == Some([255; 4]))
    }

    /// Compiles a file named `file.glsl`, in which the globals start on line 2.
    pub fn file(&self, Code { globals, statements }: &Code) -> mullion::Result<()> {
        let folder = TempDir::create();
        let path = folder.path().join("file.glsl");
        fs::write(&path, format!("{UNIFORMS}\n{globals}\nfloat x = u;\n{statements}")).unwrap();
        let mut pipeline = Pipeline::new();
        pipeline.add_snippet(&Snippet::from_file(Hook::Fragment, path)?)?;
        pipeline.compile(&self.context)
    }

    /// Compiles a whole shader, in which the globals start on line 2.
    pub fn context3d(&self, Code { globals, statements }: &Code) -> Result<(), String> {
        self.compile(&format!(
            "precision highp float; {UNIFORMS}\n{globals}\n\
             void main() {{ float x = u;\n{statements}\ngl_FragColor = vec4(x); }}"
        ))
    }

    pub fn compile(&self, source: &str) -> Result<(), String> {
        let gl = self.graphics.context();
        let shader = gl.create_shader(ShaderType::Fragment);
        gl.shader_source(&shader, source);
        gl.compile_shader(&shader);
        let compiled = gl.get_shader_parameter(&shader, ShaderParameter::CompileStatus).is_true();
        compiled.then_some(()).ok_or_else(|| gl.get_shader_info_log(&shader))
    }

    /// Checks that `code` compiles in Context3D, and that as snippets it leaves `x` as 1.
    #[track_caller]
    pub fn assert_works(&self, code: &Code) {
        let about = format!("{:.200}\n{:.200}", code.globals, code.statements);
        assert_eq!(self.context3d(code), Ok(()), "{about}");
        assert_eq!(self.draw(code).map_err(|error| error.to_string()), Ok(true), "{about}");
    }
}
