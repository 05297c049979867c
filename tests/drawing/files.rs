//! Image files and snippet files.

use std::{ffi::OsStr, fs, os::unix::ffi::OsStrExt, path::PathBuf};

use mullion_testkit::TempDir;

use crate::common::*;

fn written(folder: &TempDir, name: impl AsRef<OsStr>, bytes: &[u8]) -> PathBuf {
    let path = folder.path().join(name.as_ref());
    fs::write(&path, bytes).unwrap();
    path
}

#[test]
fn an_image_file_becomes_a_texture() {
    let folder = TempDir::create();
    let path = written(&folder, "picture", include_bytes!("../data/rgb.png"));
    let texture = Texture::from_file(&context(), path).unwrap();
    assert_pixels(&texture, 0, |x, y| quadrant(x >= 16, y >= 8));
}

const SNIPPET: &str = "// Grün → 緑
#define HALF 0.5
const float QUARTER = HALF * HALF;
uniform float unset; /* stays 0; { */
struct Pair { float a; float b; };
vec4 mixed(Pair pair) {
    return vec4(pair.a, pair.b, unset, 1.0);
}
Pair pair = Pair(HALF, QUARTER);
if (pair.a > 1.0) { discard; } else if (pair.b < 1.0) { cogl_color_out = mixed(pair); }
";

#[test]
fn a_snippet_file_works_in_any_encoding_and_with_any_line_ends() {
    let (context, folder) = (context(), TempDir::create());
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let (marked, windows) = (format!("\u{feff}{SNIPPET}"), SNIPPET.replace('\n', "\r\n"));
    let variants: [Vec<u8>; 8] = [
        SNIPPET.into(),
        marked.clone().into(),
        windows.clone().into(),
        SNIPPET.replace('\n', "\r").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        [b"// Gr\xfcn in Latin-1\n", SNIPPET.as_bytes()].concat(),
    ];
    for variant in variants {
        let path = written(&folder, OsStr::from_bytes(b"my \xfe.glsl"), &variant);
        let pipeline = with_snippet(Snippet::from_file(Hook::Fragment, path).unwrap());
        assert_near(shade(&context, &pipeline), [128, 64, 0, 255], 1);
    }
}

#[test]
fn an_error_in_a_snippet_file_names_its_line() {
    let (context, folder) = (context(), TempDir::create());
    for (wrong, line) in [("unset, 1.0", "tint.glsl:7:"), ("HALF, QUARTER", "tint.glsl:9:")] {
        let code = SNIPPET.replace(wrong, "oops, 1.0").replace('\n', "\r\n");
        let snippet =
            Snippet::from_file(Hook::Fragment, written(&folder, "tint.glsl", code.as_bytes()));
        assert_refused(with_snippet(snippet.unwrap()).compile(&context), &[line, "oops"]);
    }
}
