//! The two places that read GLSL before a driver does: snippet files, and Context3D's shaders.
#![no_main]

use mullion::{
    Context, Display, Error, Hook, Pipeline, Snippet,
    gles2::{Graphics3D, ShaderType},
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let renderer = mullion_fuzz::renderer("stub");
    mullion_fuzz::as_file(bytes, |path| {
        let (snippet, mut pipeline) =
            (Snippet::from_file(Hook::Fragment, path).unwrap(), Pipeline::new());
        assert_eq!(
            snippet.declarations().matches('\n').count(),
            snippet.post().matches('\n').count()
        );
        assert!(matches!(pipeline.add_snippet(&snippet), Ok(()) | Err(Error::TooLarge { .. })));
        let _ = pipeline.compile(&Context::with_display(&Display::new(&renderer)).unwrap());
    });
    let graphics = Graphics3D::builder().size(1, 1).renderer(&renderer).build().unwrap();
    let gl = graphics.context();
    let shader = gl.create_shader(ShaderType::Fragment);
    gl.shader_source(&shader, &String::from_utf8_lossy(bytes));
    gl.compile_shader(&shader);
});
