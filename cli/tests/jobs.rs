//! What the command does for servers and shells. None of it depends on the backend.

mod common;

use std::{
    fs::{self, File},
    io::Write,
    process::{Command, Output, Stdio},
};

use common::*;
use mullion::{Bitmap, ColorProfile, Encoding, PixelFormat};
use mullion_testkit::{assert_pixels, output_of};

fn piped(folder: &Folder, arguments: &str, input: &[u8]) -> Output {
    let mut command = folder.command(arguments);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

fn bytes_of(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.0.path().join(name)).unwrap()
}

#[test]
fn standard_output_holds_the_picture_and_nothing_else() {
    let folder = small();
    folder.run("render in.png -o out.png");
    for arguments in ["render - -o -", "render /dev/stdin -o /dev/stdout"] {
        let output = piped(&folder, arguments, &bytes_of(&folder, "in.png"));
        assert!(
            output.stdout == bytes_of(&folder, "out.png") && output.stderr.starts_with(b"backend:")
        );
    }
    let file = File::create(folder.0.path().join("redirected")).unwrap();
    output_of(folder.command("render in.png -o /dev/stdout").stdout(file));
    assert!(bytes_of(&folder, "redirected") == bytes_of(&folder, "out.png"));

    let jpeg = |quality| {
        piped(&folder, &format!("render in.png -o - --format jpg --quality {quality}"), b"").stdout
    };
    assert!(jpeg(10).starts_with(b"\xff\xd8") && jpeg(10).len() < jpeg(99).len());
    let green =
        piped(&folder, "render in.png --snippet - -o -", b"cogl_color_out.rgb = vec3(0, 1, 0);");
    assert_pixels(&Bitmap::decode(&green.stdout).unwrap(), 0, |_, _| [0, 255, 0, 255]);
    assert_fails(&mut folder.command("render -"), 1, &["standard input: not a PNG"]);
    assert_fails(&mut folder.command("render - --shader -"), 2, &["only one input"]);
    assert_fails(&mut folder.command("render --quality 50"), 2, &["for JPEG"]);
}

#[test]
fn one_side_of_a_size_keeps_the_proportions() {
    let folder = small();
    for (size, expected) in [("150x", (150, 75)), ("x3", (6, 3)), ("1x", (1, 1))] {
        folder.run(&format!("render in.png --size {size} -o out.webp"));
        assert_eq!(Bitmap::size_of_file(folder.0.path().join("out.webp")).unwrap(), expected);
    }
    assert_fails(&mut folder.command("render --size x"), 2, &["640x"]);
}

#[test]
fn a_profile_is_carried_unless_srgb_is_asked_for() {
    let icc = moxcms::ColorProfile::new_display_p3().encode().unwrap();
    let photo = Bitmap::from_data(PixelFormat::Rgb888, 4, 4, [186, 71, 50].repeat(16)).unwrap();
    let photo = photo.with_profile(ColorProfile::from_icc(&icc).ok());
    let folder = Folder::with(&photo);
    for (flag, profile, want) in
        [("", photo.profile(), [186, 71, 50, 255]), ("--srgb", None, [200, 60, 40, 255])]
    {
        folder.run(&format!("render in.png --size 2x {flag} -o out.png"));
        assert_eq!(folder.read("out.png").profile(), profile);
        assert_pixels(&folder.read("out.png"), 1, |_, _| want);
    }
}

#[test]
fn a_panorama_is_one_picture_to_a_snippet_and_to_a_shader() {
    const WIDTH: u32 = 18_000;
    let image = noise(PixelFormat::Rgb888, WIDTH, 3);
    let folder = Folder::with(&image);
    folder.run("render in.png -o out.png");
    folder.run("compare in.png out.png");
    let columns = "mod(floor(gl_FragCoord.x), 251.0) / 255.0";
    folder.write("snippet", format!(
        "cogl_color_out.g = texture2D(cogl_sampler0, 1.0 - cogl_tex_coord0_in.st).g; cogl_color_out.b = {columns};"
    ));
    folder.write(
        "shader",
        format!(
            "void main() {{ vec2 at = gl_FragCoord.xy / u_resolution;
        gl_FragColor = vec4(texture2D(u_tex0, at).r, texture2D(u_tex0, -at).g, {columns}, 1.0); }}"
        ),
    );
    for kind in ["snippet", "shader"] {
        folder.run(&format!("render in.png --{kind} {kind} -o out.png"));
        let channel = |x, y, index| image.data()[(y * WIDTH + x) as usize * 3 + index];
        let want =
            |x, y| [channel(x, y, 0), channel(WIDTH - 1 - x, 2 - y, 1), (x % 251) as u8, 255];
        assert_pixels(&folder.read("out.png"), 2, want);
    }
}

const PLAIN: &str = "#ifdef GL_ES
precision mediump float; // Grün
#endif
uniform vec2 u_resolution;
uniform float u_time;
void main() { gl_FragColor = vec4(gl_FragCoord.xy / u_resolution, u_time, 0.5); }
";

fn assert_plain(picture: &Bitmap, blue: u8) {
    assert_pixels(picture, 1, |x, y| [[64, 191][x as usize], [191, 64][y as usize], blue, 128]);
}

#[test]
fn a_shader_works_in_any_encoding_and_with_its_own_inputs_and_output() {
    let folder = small();
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let modern = "#version 300 es\nin vec2 v_uv;\nlayout(location = 0) out highp vec4 color;
        void main(void) { color = vec4(v_uv, u_time, 0.5); }";
    let files: [Vec<u8>; 6] = [
        format!("\u{feff}{PLAIN}").into(),
        PLAIN.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{PLAIN}"), u16::to_be_bytes),
        utf16(&PLAIN.replace('\n', "\r\n"), u16::to_le_bytes),
        [b"// Gr\xfcn in Latin-1\n", PLAIN.as_bytes()].concat(),
        modern.into(),
    ];
    for file in files {
        folder.write("shader", file);
        folder.run("render --shader shader --size 2x2 --time 0.2");
        assert_plain(&folder.read("mullion.png"), 51);
    }
}

/// Each is a shader, in which `@` stands for the head of a `mainImage`.
#[track_caller]
fn assert_all_green(shaders: &[&str]) {
    let folder = small();
    for shader in shaders {
        println!("{shader}");
        folder.write("shader", shader.replace('@', "void mainImage(out vec4 o, vec2 u)"));
        folder.run("render in.png --shader shader");
        assert_pixels(&folder.read("mullion.png"), 0, |_, _| [0, 255, 0, 255]);
    }
}

#[test]
fn what_a_shader_leaves_unset_starts_as_in_a_browser() {
    assert_all_green(&[
        "@; float g; @ { vec3 p; for (float i, t = 4.; i++ < t;) o.g += .25; o.rgb += p + g; }",
        "void main() { gl_FragColor.g = 1.; }",
        "out vec4 color; void main() { color.g = 1.; }",
    ]);
}

#[test]
fn a_shader_may_be_written_for_several_hosts() {
    assert_all_green(&[
        "#ifdef VIEWER\nuniform vec3 iResolution;\nvoid main() {}\n#endif\n@ { o.g = iResolution.z; }",
        "#define A\n#if 0\n#elif !defined(A)\n#define iTime t\n#else\nuniform float u_time;\n#endif
        @ { o.g = 1. + iTime + u_time; }",
        "#if 1 + 1\nuniform float iTime;\n#endif\n@ { o.g = 1. + iTime; }",
        "#if __VERSION__ >= 130\nout vec4 c;\n#endif\nvoid main() { gl_FragColor.g = 1.; }",
        "#if HW_PERFORMANCE == 0\n#else\n@ { o.g = 1.; }\n#endif",
        "#define lowp\n#define texture2D texture\n@ { o.g = texture2D(iChannel0, u).a; }",
        "#define R round\n@ { o.g = R(.6) * float((ivec4(5) % 4).w); }",
        "varying vec2 a, b; void main() { gl_FragColor.g = ceil(a.x * b.y); }",
    ]);
}

#[test]
fn frames_are_numbered_and_only_a_terminal_is_shown_progress() {
    let folder = small();
    folder.write("shader", PLAIN);
    let arguments =
        "render --shader shader --size 2x2 --time 0.2 --fps 5 --frames 3 -o 100%%-%03d.png";
    assert!(piped(&folder, arguments, b"").stderr.is_empty());
    for (name, blue) in [("100%-000.png", 51), ("100%-001.png", 102), ("100%-002.png", 153)] {
        assert_plain(&folder.read(name), blue);
    }
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 5);
    // `script` gives a command a terminal.
    let line = format!("'{}' {arguments}", env!("CARGO_BIN_EXE_mullion"));
    let mut script = Command::new("script");
    script
        .args(["-qec", &line, "/dev/null"])
        .env("MULLION_WINSYS", "stub")
        .current_dir(folder.0.path());
    assert!(String::from_utf8_lossy(&output_of(&mut script)).contains("\rframe 3 of 3"));
}

#[test]
fn uniforms_take_the_types_that_they_are_declared_with() {
    let folder = small();
    folder.write(
        "tint",
        "uniform vec2 tint[2]; uniform int steps; uniform bool on; uniform mat2 turn;
        uniform float unused;
        cogl_color_out = vec4(turn * tint[1], on ? float(steps) / 255.0 : 0.0, 1.0);",
    );
    let flags =
        "--uniform tint=0,0,0.2,-0.4 --uniform steps=7 --uniform on=true --uniform turn=0,1,-1,0";
    folder.run(&format!("render in.png --snippet tint {flags} --uniform unused=1"));
    assert_pixels(&folder.read("mullion.png"), 0, |_, _| [102, 51, 7, 255]);
    for (flag, code, words) in [
        ("steps=1.5", 1, "whole numbers"),
        ("turn=1,2", 1, "`mat2 turn` takes 4 numbers, not 2"),
        ("steps=0,5", 1, "too many for `int steps`"),
        ("tnit=1", 1, "no such uniform"),
        ("steps", 2, "tint=1,0.5,0"),
        ("steps=nan", 2, "not a number"),
    ] {
        assert_fails(
            &mut folder.command(&format!("render --snippet tint {flags} --uniform {flag}")),
            code,
            &[words],
        );
    }
    folder.write("array", "uniform float w[2]; cogl_color_out.r = w[1];");
    folder.run("render in.png --snippet array --uniform w[1]=1");
    for element in ["w[2]", "w[i]"] {
        let line = format!("render in.png --snippet array --uniform {element}=1");
        assert_fails(&mut folder.command(&line), 1, &["nothing sets"]);
    }
}

#[test]
fn code_that_would_give_a_wrong_picture_says_what_to_pass() {
    let folder = small();
    let toy = "void mainImage(out vec4 color, in vec2 at) { color = texture(iChannel0, at); }";
    let unset = "uniform vec2 gain; cogl_color_out.rg *= gain;";
    for (flag, code, words) in [
        ("snippet", toy, &["`mainImage`", "--shader"][..]),
        ("snippet", PLAIN, &["`main`", "--shader"]),
        ("snippet", " // nothing\n", &["is empty", "cogl_color_out"]),
        ("snippet", "#define A 1\nvec4 f() { return vec4(A); }", &["only declares"]),
        ("snippet", unset, &["`uniform vec2 gain`", "--uniform gain=V,V"]),
        ("shader", unset, &["neither", "--snippet"]),
        ("shader", "", &["is empty", "void main()"]),
        ("shader", toy, &["`iChannel0`", "pass an image"]),
        ("shader", &toy.replace('0', "1"), &["`iChannel1`", "one image"]),
        ("shader", "\r\nvoid main() {\r\n oops; }", &["code:3:", "oops"]),
        ("shader", "void main() { uint a = 1u; }", &["code:1:", "`uint`", "ES 1.00"]),
    ] {
        folder.write("code", code);
        assert_fails(&mut folder.command(&format!("render --size 2x2 --{flag} code")), 1, words);
    }
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 2);
}

#[test]
fn compare_gives_its_verdict_as_its_status() {
    let (folder, mut other) = (small(), noise(PixelFormat::Rgb888, 16, 8));
    other.data_mut()[(2 * 16 + 5) * 3] ^= 4;
    folder.write("other", other.encode(Encoding::WebP).unwrap());
    folder.write("smaller", other.resized(8, 4).unwrap().encode(Encoding::Png).unwrap());
    for (arguments, code, words) in [
        ("in.png in.png", 0, "match"),
        ("in.png other --diff diff.png", 1, "1 of 128 pixels"),
        ("in.png other --tolerance 3,9,9,9", 1, "(5, 2)"),
        ("in.png other --tolerance 4", 0, "red 4"),
        ("in.png other --strays 1", 0, "match"),
        ("in.png smaller", 1, "16x8 and 8x4"),
        ("in.png absent", 2, "absent"),
        ("in.png other --tolerance 256", 2, "0 to 255"),
    ] {
        let output = folder.command(&format!("compare {arguments}")).output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(output.status.code() == Some(code) && said.contains(words), "{arguments}: {said}");
    }
    assert_eq!(folder.read("diff.png").pixel(5, 2), Some([255, 4, 0, 255]));
}
