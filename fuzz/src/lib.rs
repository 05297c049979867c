//! What the targets share.

pub mod shader;

use std::path::Path;

/// Gives `use_it` the name of a file that holds `bytes`.
pub fn as_file(bytes: &[u8], use_it: impl FnOnce(&Path)) {
    thread_local! {
        static FILE: tempfile::NamedTempFile = tempfile::NamedTempFile::new().unwrap();
    }
    FILE.with(|file| {
        std::fs::write(file, bytes).unwrap();
        use_it(file.path());
    });
}

/// A renderer on the named backend, made once.
pub fn renderer(backend: &str) -> mullion::Renderer {
    thread_local! {
        static RENDERER: std::cell::OnceCell<mullion::Renderer> = const { std::cell::OnceCell::new() };
    }
    let connect = || mullion::Renderer::builder().backend(backend).build().unwrap();
    RENDERER.with(|renderer| renderer.get_or_init(connect).clone())
}
