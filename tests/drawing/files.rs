//! Image files and snippet files.

use std::{
    ffi::OsStr,
    fs,
    os::unix::{ffi::OsStrExt, fs::PermissionsExt},
    path::PathBuf,
};

use mullion_testkit::TempDir;

use crate::common::*;

fn data(name: &str) -> Vec<u8> {
    macro_rules! files {
        ($($file:literal)*) => {
            match name {
                $($file => include_bytes!(concat!("../data/", $file)).to_vec(),)*
                _ => panic!("no {name}"),
            }
        };
    }
    files!("rgb.png" "palette.png" "16-bit.png" "interlaced.png" "grey.png" "grey-alpha-16-bit.png"
        "palette-transparent.png" "baseline.jpg" "progressive.jpg" "cmyk.jpg" "grey.jpg")
}

fn written(folder: &TempDir, name: impl AsRef<OsStr>, bytes: &[u8]) -> PathBuf {
    let path = folder.path().join(name.as_ref());
    fs::write(&path, bytes).unwrap();
    path
}

/// What every file in `tests/data` shows.
fn picture(x: u32, y: u32) -> Rgba {
    quadrant(x >= 16, y >= 8)
}

fn grey(x: u32, y: u32, alpha: u8) -> Rgba {
    let luma = bytes(Vec4::splat(unit(picture(x, y)).dot(Vec4::new(0.299, 0.587, 0.114, 0.0))))[0];
    [luma, luma, luma, alpha]
}

#[test]
fn every_kind_of_png_and_jpeg_loads_whatever_its_name() {
    let (context, folder) = (context(), TempDir::create());
    let check = |name: &str, tolerance, want: &dyn Fn(u32, u32) -> Option<Rgba>| {
        println!("{name}");
        let path = written(&folder, OsStr::from_bytes(b"a \xff name.gif"), &data(name));
        assert_eq!(Bitmap::size_of_file(&path).unwrap(), (32, 16));
        let texture = Texture::from_file(&context, &path).unwrap();
        texture.set_premultiplied(false).unwrap();
        assert_bitmap(&texture.read_bitmap().unwrap(), tolerance, want);
    };
    for name in ["rgb.png", "palette.png", "16-bit.png", "interlaced.png"] {
        check(name, 0, &|x, y| Some(picture(x, y)));
    }
    for name in ["baseline.jpg", "progressive.jpg", "cmyk.jpg"] {
        check(name, 4, &|x, y| Some(picture(x, y)));
    }
    check("grey.png", 1, &|x, y| Some(grey(x, y, 255)));
    check("grey.jpg", 1, &|x, y| Some(grey(x, y, 255)));
    check("grey-alpha-16-bit.png", 1, &|x, y| Some(grey(x, y, 128)));
    check("palette-transparent.png", 0, &|x, y| {
        Some(picture(x, y)).filter(|pixel| *pixel != WHITE)
    });
    let holed =
        Bitmap::from_file(written(&folder, "holed", &data("palette-transparent.png"))).unwrap();
    assert_eq!(holed.pixel(31, 15).unwrap()[3], 0);
}

#[test]
fn a_photo_comes_out_as_its_exif_orientation_says() {
    // For orientations 1 to 8, the stored corner that is to be at the top left, and at the top right.
    let corners = [
        [RED, GREEN],
        [GREEN, RED],
        [WHITE, BLUE],
        [BLUE, WHITE],
        [RED, BLUE],
        [BLUE, RED],
        [WHITE, GREEN],
        [GREEN, WHITE],
    ];
    let (folder, jpeg) = (TempDir::create(), data("baseline.jpg"));
    for (orientation, [left, right]) in (1u8..).zip(corners) {
        let exif = [
            b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0",
            &[orientation][..],
            &[0; 6],
        ];
        let path =
            written(&folder, "photo.jpg", &[&jpeg[..2], &exif.concat(), &jpeg[2..]].concat());
        let (photo, size) =
            (Bitmap::from_file(&path).unwrap(), if orientation < 5 { (32, 16) } else { (16, 32) });
        assert_eq!(
            [(photo.width(), photo.height()), Bitmap::size_of_file(&path).unwrap()],
            [size; 2]
        );
        assert_near(photo.pixel(0, 0).unwrap(), left, 4);
        assert_near(photo.pixel(size.0 - 1, 0).unwrap(), right, 4);
    }
}

#[test]
fn a_broken_file_is_an_error_that_names_it() {
    let folder = TempDir::create();
    for name in ["rgb.png", "baseline.jpg", "progressive.jpg"] {
        let whole = data(name);
        for length in [0, 10, whole.len() / 2, whole.len() - 20] {
            assert_refused(Bitmap::from_file(written(&folder, name, &whole[..length])), &[name]);
        }
    }
    assert_refused(
        Bitmap::from_file(written(&folder, "text.png", b"hello")),
        &["text.png", "not a PNG"],
    );
    assert_refused(
        Bitmap::from_file(folder.path().join("absent.png")),
        &["absent.png", "No such file"],
    );
    assert_refused(Bitmap::from_file(folder.path()), &["directory"]);
    assert_refused(Bitmap::from_file("/dev/zero"), &["not a PNG"]);
}

#[test]
fn what_is_saved_loads_again() {
    let folder = TempDir::create();
    let glass = bitmap(9, 5, |x, _| [x as u8 * 10, 0, 85, 85]);
    glass.save(folder.path().join("glass.PNG")).unwrap();
    let loaded = Bitmap::from_file(folder.path().join("glass.PNG")).unwrap();
    assert_bitmap(&loaded, 0, |x, _| [x as u8 * 30, 0, 255, 85]);
    glass.save(folder.path().join("glass.jpg")).unwrap();
    assert!(fs::read(folder.path().join("glass.jpg")).unwrap().starts_with(b"\xff\xd8"));
    let loaded = Bitmap::from_file(folder.path().join("glass.jpg")).unwrap();
    assert_bitmap(&loaded, 8, |x, _| [x as u8 * 10, 0, 85, 255]);
}

#[test]
fn saving_replaces_a_file_whole_or_not_at_all() {
    let folder = TempDir::create();
    let (old, link) = (written(&folder, "old.png", b"precious"), folder.path().join("link.png"));
    fs::set_permissions(&old, fs::Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink(&old, &link).unwrap();
    let picture = bitmap(2, 2, pattern);
    assert_refused(bitmap(0, 0, pattern).save(&old), &["old.png"]);
    assert_refused(picture.save(folder.path().join("new.webp")), &["new.webp"]);
    assert_refused(picture.save(folder.path().join("absent/new.png")), &["absent/new.png"]);
    assert_eq!(fs::read(&old).unwrap(), b"precious");

    picture.save(&link).unwrap();
    assert_bitmap(&Bitmap::from_file(&old).unwrap(), 0, pattern);
    assert_eq!(fs::metadata(&old).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(link.is_symlink());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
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
