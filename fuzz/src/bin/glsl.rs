//! The GLSL front end, and now and then the two roads to it: snippet files and Context3D's shaders.
#![no_main]

// It knows no GL, so it can be driven alone, and what it gives the driver can be looked at.
#[path = "../../../src/glsl/mod.rs"]
mod glsl;

use glsl::{
    Additions, Dialect, Environment, Resources, Shader, Stage,
    token::{Kind, Pieces, line_ends},
};
use mullion::{
    Context, Display, Error, Hook, Pipeline, Snippet,
    gles2::{Graphics3D, ShaderType},
    limits,
};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((mode, bytes)) = input.split_first() else { return };
    // Few random texts get past the parser, so most inputs choose their way through a grammar.
    let derived = (mode % 4 != 0).then(|| mullion_fuzz::shader::derive(bytes));
    let bytes = derived.as_ref().map_or(bytes, String::as_bytes);
    let source = String::from_utf8_lossy(bytes);
    front_end(&source);
    if *mode >= 240 {
        snippet_file(bytes);
        context3d(&source);
    }
});

thread_local! {
    /// Making them takes far longer than an input does.
    static CONTEXTS: (Context, Graphics3D) = {
        let renderer = mullion_fuzz::renderer("stub");
        let graphics = Graphics3D::builder().size(1, 1).renderer(&renderer).build().unwrap();
        (Context::with_display(&Display::new(&renderer)).unwrap(), graphics)
    };
}

fn front_end(source: &str) {
    assert!(glsl::longest_statement(source).1 <= source.len());
    for vet in [glsl::vet, glsl::vet_desktop] {
        check(source, vet(source, &mut |name| name.len() % 2 == 0));
    }
    for webgl in [false, true] {
        whole_shader(source, webgl);
    }
}

/// As Context3D has it vetted, in a context with every extension.
fn whole_shader(source: &str, webgl: bool) {
    let resources = Resources {
        attributes: 8,
        vertex_uniforms: 128,
        varyings: 8,
        vertex_units: 0,
        combined_units: 8,
        fragment_units: 8,
        fragment_uniforms: 16,
        draw_buffers: 4,
    };
    let [vertex, fragment] = [Stage::Vertex, Stage::Fragment].map(|stage| {
        let (additions, lod_dialect) = (Additions::all(), Dialect::Version(300));
        let environment = Environment {
            stage,
            webgl,
            as_driver: false,
            high_precision: true,
            additions,
            lod_dialect,
            resources,
        };
        let mut shader = Shader::vet(source, &environment).ok()?;
        shader.nest_loops();
        assert!(shader.outputs() < 1 << resources.draw_buffers);
        assert_nothing_to_preprocess(&shader.text(shader.dialect));
        assert_nothing_to_preprocess(&shader.text(lod_dialect));
        Some(shader)
    });
    if let Some((vertex, fragment)) = vertex.zip(fragment) {
        let _ = Shader::check_link(&vertex, &fragment);
    }
    for word in Pieces::new(source).filter(|piece| piece.kind == Kind::Word).take(8) {
        assert!(word.text.chars().all(glsl::is_allowed));
        if word.text.len() <= glsl::MAX_TOKEN && !glsl::is_for_webgl(word.text) {
            assert!(
                glsl::bound_names(word.text).iter().all(|it| glsl::plain_names(it) == word.text)
            );
        }
    }
}

fn check(source: &str, outcome: Result<glsl::Vetted, glsl::Refusal>) {
    match outcome {
        Ok(mut vetted) => {
            assert!(line_ends(&vetted.text) <= line_ends(source) + 2, "lines were added");
            vetted.nest_loops(true);
            carry_uniforms(&vetted.text);
            assert_nothing_to_preprocess(&glsl::lower_shared_uniforms(&vetted.text, source));
        }
        Err(glsl::Refusal { line, reason, renumbered: _line }) => {
            assert!((1..=line_ends(source) + 1).contains(&line), "there is no line {line}");
            if let glsl::Reason::TooLarge { asked, limit, .. } = reason {
                assert!(asked > limit);
            }
        }
    }
}

/// Whatever is carried is a uniform no longer.
fn carry_uniforms(vetted: &str) {
    let words = Pieces::new(vetted).filter(|piece| piece.kind == Kind::Word).take(32);
    let names = words.map(|word| word.text).filter(|it| glsl::carriable(vetted, it).is_some());
    let names: Vec<_> = names.filter(|name| !["uniform", "main"].contains(name)).collect();
    let carried = glsl::carry(vetted, &names, "", "");
    assert!(names.iter().all(|name| glsl::carriable(&carried, name).is_none()), "{carried}");
    assert!(glsl::has_steps(vetted) || !glsl::has_steps(&carried));
}

/// Otherwise the driver could read the text in another way than the front end did.
fn assert_nothing_to_preprocess(vetted: &str) {
    for piece in Pieces::new(vetted) {
        assert!(matches!(
            piece.kind,
            Kind::Word | Kind::Number | Kind::Symbol | Kind::Space | Kind::LineEnd
        ));
    }
    for line in vetted.lines().filter(|line| line.contains('#')) {
        let known = ["#version 100", "#version 300 es", "#extension ", "#pragma ", "#line "];
        assert!(known.iter().any(|start| line.starts_with(start)), "{line}");
    }
}

fn snippet_file(bytes: &[u8]) {
    mullion_fuzz::as_file(bytes, |path| {
        let (snippet, mut pipeline) =
            (Snippet::from_file(Hook::Fragment, path).unwrap(), Pipeline::new());
        assert_eq!(line_ends(snippet.declarations()), line_ends(snippet.post()));
        assert!(matches!(pipeline.add_snippet(&snippet), Ok(()) | Err(Error::TooLarge { .. })));
        let _ = CONTEXTS.with(|(core, _)| pipeline.compile(core));
    });
}

fn context3d(source: &str) {
    CONTEXTS.with(|(_, graphics)| {
        let gl = graphics.context();
        let shader = gl.create_shader(ShaderType::Fragment);
        gl.shader_source(&shader, source);
        gl.compile_shader(&shader);
    });
}
