//! The `mullion` command, on the backend that `MULLION_WINSYS` names.

mod common;

use std::{ffi::OsStr, fs, os::unix::ffi::OsStrExt, process::Command};

use common::*;
use mullion::{Bitmap, PixelFormat};
use mullion_testkit::{assert_pixels, backend};

#[test]
fn an_image_at_its_own_size_comes_out_identical() {
    for (format, width, height) in [
        (PixelFormat::Rgb888, 5003, 37),
        (PixelFormat::Rgba8888, 33, 65),
        (PixelFormat::Rgb888, 1, 1),
    ] {
        let folder = Folder::with(&noise(format, width, height));
        let printed = folder.run("render in.png -o out.png");
        assert!(
            ["GPU:", "config:", backend()].iter().all(|word| printed.contains(word)),
            "{printed}"
        );
        assert!(folder.read("out.png") == folder.read("in.png"), "{width}x{height}");
    }
}

#[test]
fn a_snippet_changes_each_pixel_by_its_formula() {
    let folder = small();
    folder.write("sepia.glsl", include_str!("sepia.glsl"));
    folder.run("render in.png --snippet sepia.glsl -o out.png");
    let (before, after) = (folder.read("in.png"), folder.read("out.png"));
    for (before, after) in before.data().chunks(4).zip(after.data().chunks(4)) {
        let grey: f32 =
            [0.299, 0.587, 0.114].iter().zip(before).map(|(w, c)| w * f32::from(*c)).sum();
        let want = [1.2 * grey, grey, 0.75 * grey, 255.0].map(|channel| channel.min(255.0));
        assert!(want.iter().zip(after).all(|(want, got)| (want - f32::from(*got)).abs() <= 1.0));
    }
}

#[test]
fn a_shader_has_y_pointing_up_and_what_later_versions_of_glsl_offer() {
    let folder = small();
    let toy = "#define a (min(iFrame, 0) + 7 % 4)
        float half_a_second = iTime * .5;
        void mainImage(out vec4 color, in vec2 at) {
            color = vec4(texture(iChannel0, at / iResolution.xy).r, round(at.y - .4) * 10. / 255., 0, 0);
            color.b = tanh(half_a_second) * float(a) / 3.;
        }";
    folder.write("toy.glsl", toy);
    folder.run("render in.png --shader toy.glsl --time 1 -o out.png");
    let (image, blue) = (folder.read("in.png"), (0.5_f32.tanh() * 255.0).round() as u8);
    let want = |x, y| [image.pixel(x, y).unwrap()[0], (7 - y as u8) * 10, blue, 255];
    assert_pixels(&folder.read("out.png"), 1, want);
}

#[test]
fn a_size_stretches_the_image() {
    let halves =
        [[255, 0, 0], [0, 0, 255]].map(|color| [color; 32]).as_flattened().concat().repeat(64);
    let folder = Folder::with(&Bitmap::from_data(PixelFormat::Rgb888, 64, 64, halves).unwrap());
    for (width, height) in [(200, 90), (8, 6)] {
        folder.run(&format!("render in.png --size {width}x{height} -o out.png"));
        let out = folder.read("out.png");
        assert_eq!((out.width(), out.height()), (width, height));
        assert_eq!(
            [out.pixel(0, 0), out.pixel(width - 1, height - 1)],
            [Some([255, 0, 0, 255]), Some([0, 0, 255, 255])]
        );
    }
}

#[test]
fn shrinking_averages_one_side_and_leaves_the_other_sharp() {
    // Odd rows are black. In even rows, one pixel in eight is white.
    let pixels =
        (0..256 * 6).flat_map(|n| [if n / 256 % 2 == 0 && n % 8 == 0 { 255 } else { 0 }; 3]);
    let folder =
        Folder::with(&Bitmap::from_data(PixelFormat::Rgb888, 256, 6, pixels.collect()).unwrap());
    folder.run("render in.png --size 8x6 -o out.png");
    let grey = |level| [level, level, level, 255];
    assert_pixels(&folder.read("out.png"), 2, |_, y| grey(if y % 2 == 0 { 32 } else { 0 }));
}

#[test]
fn the_samples_asked_for_reach_the_scene_under_a_snippet() {
    let folder = small();
    folder.write("same.glsl", "cogl_color_out *= 1.0;");
    folder.run("render --size 96x60 --samples 0 -o plain.png");
    folder.run("render --size 96x60 --samples 0 --snippet same.glsl -o filtered.png");
    let (plain, filtered) = (folder.read("plain.png"), folder.read("filtered.png"));
    let far = plain.compare(&filtered, [8; 4]).unwrap().strays();
    // A pixel centre that is exactly on an edge may go either way in an offscreen.
    assert!(far < 96 * 60 / 75, "{far} pixels differ");
}

#[test]
fn with_no_arguments_the_scene_goes_to_mullion_png() {
    let folder = small();
    folder.run("render --size 192x120");
    let scene = folder.read("mullion.png");
    let colors: std::collections::HashSet<_> = scene.data().chunks(4).collect();
    assert!(colors.len() > 500 && colors.iter().all(|color| color[3] == 255));
    folder.write("red.glsl", "cogl_color_out.gb = vec2(0.0);");
    folder.run("render --size 192x120 --snippet red.glsl");
    let red = folder.read("mullion.png");
    assert!(
        red.data().chunks(4).all(|color| color[1] == 0)
            && red.data().chunks(4).any(|color| color[0] > 200)
    );
}

#[test]
fn file_names_need_not_be_utf8_and_photos_come_out_upright() {
    let (folder, name) = (small(), OsStr::from_bytes(b"my \xff photo.jpg"));
    noise(PixelFormat::Rgb888, 16, 8).save(folder.0.path().join(name)).unwrap();
    let (stored, jpeg) = (folder.read(name), fs::read(folder.0.path().join(name)).unwrap());
    let turned_right =
        b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    fs::write(folder.0.path().join(name), [&jpeg[..2], turned_right, &jpeg[2..]].concat()).unwrap();
    let out = OsStr::from_bytes(b"out \xfe.png");
    assert!(
        folder.command("render").arg(name).arg("-o").arg(out).output().unwrap().status.success()
    );
    assert_eq!(folder.read(out).pixel(7, 15), stored.pixel(15, 0));
}

#[test]
fn a_failure_names_its_cause_and_leaves_the_files_alone() {
    let folder = small();
    folder.write("mullion.png", "precious");
    folder.write("cut.png", &fs::read(folder.0.path().join("in.png")).unwrap()[..100]);
    folder.write("bad.glsl", "// fine\ncogl_color_out = oops;\n");
    folder.write("huge.glsl", "// fine\nfloat a[1000 * 1000];\n");
    for (arguments, code, words) in [
        ("render cut.png", 1, &["cut.png"][..]),
        ("render absent.jpg", 1, &["absent.jpg", "No such file"]),
        ("render in.png --snippet bad.glsl", 1, &["bad.glsl:2:", "oops"]),
        ("render in.png --snippet huge.glsl", 1, &["huge.glsl:2:", "1000000", "limit is 4096"]),
        ("render in.png --snippet absent.glsl", 1, &["absent.glsl"]),
        ("render --size 100000x100000", 1, &["100000x100000", "to "]),
        ("render --samples 999", 1, &["samples", "999"]),
        ("render in.png -o absent/out.png", 1, &["absent/out.png"]),
        ("render in.png -o out.bmp", 1, &["out.bmp", ".png or .jpg"]),
        ("render --size 0x5", 2, &["0x5", "640x480"]),
        ("render --frames 3", 2, &["--window"]),
        ("paint", 2, &["paint"]),
    ] {
        assert_fails(&mut folder.command(arguments), code, words);
    }
    for arguments in ["render", "info", "configs"] {
        assert_fails(
            folder.command(arguments).env("MULLION_WINSYS", "vulkan"),
            1,
            &["vulkan", "glx", "egl-surfaceless"],
        );
    }
    assert_eq!(fs::read(folder.0.path().join("mullion.png")).unwrap(), b"precious");
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 5);
}

#[test]
fn info_reports_every_backend_with_its_driver_or_its_reason() {
    let folder = small();
    let report: serde_json::Value = serde_json::from_str(&folder.run("info --json")).unwrap();
    assert_eq!(report["selected"], backend());
    let text = folder.run("info");
    for name in ["egl-wayland", "glx", "egl-x11", "egl-kms", "egl-surfaceless", "stub"] {
        let entry = report["backends"]
            .as_array()
            .unwrap()
            .iter()
            .find(|entry| entry["name"] == name)
            .unwrap();
        let detail = if entry["works"] == true { &entry["renderer"] } else { &entry["reason"] };
        assert!(text.contains(name) && text.contains(detail.as_str().unwrap()), "{name} in {text}");
        assert!(name != backend() || entry["limits"]["texture_size"].as_u64() >= Some(64));
        if name == backend() {
            let highest = &entry["highest_versions"][0].as_str().unwrap();
            assert!(highest.starts_with("OpenGL ") && text.contains(highest), "{text}");
        }
    }
}

#[test]
fn configs_shows_the_choice_or_the_demand_that_none_meets() {
    let folder = small();
    let printed = folder.run("configs --alpha 8 --depth 17 --stencil =8 --samples ~999");
    let (candidates, choice) = printed.split_once("\n\n").unwrap();
    assert!(candidates.lines().skip(1).all(|line| line.contains("stencil 8")), "{printed}");
    assert!(choice.contains("8/8/8/8, depth 24") && choice.contains("999"), "{choice}");
    assert_fails(&mut folder.command("configs --depth 99"), 1, &["depth", "99", "nearest"]);
    assert_fails(&mut folder.command("configs --depth deep"), 2, &["deep"]);
}

#[test]
fn the_commands_in_the_manual_work() {
    let (folder, page) = (small(), concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/command.md"));
    noise(PixelFormat::Rgb888, 16, 8).save(folder.0.path().join("photo.jpg")).unwrap();
    let page = fs::read_to_string(page).unwrap();
    let blocks = |language| page.split("```").filter_map(move |block| block.strip_prefix(language));
    for (name, code) in ["sepia.glsl", "waves.frag"].into_iter().zip(blocks("glsl\n")) {
        folder.write(name, code);
    }
    let script = format!("mullion() {{ \"$0\" \"$@\"; }}\n{}", blocks("sh\n").collect::<String>());
    let mut shell = Command::new("bash");
    shell.args(["-ec", &script, env!("CARGO_BIN_EXE_mullion")]).current_dir(folder.0.path());
    let output = shell.env("MULLION_WINSYS", backend()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(folder.read("small.jpg").width(), 320);
}

#[test]
fn the_stub_draws_nothing_and_the_debug_switches_show_their_work() {
    let folder = small();
    let run = |variable, value| {
        let output = folder.command("render in.png").env(variable, value).output().unwrap();
        assert!(output.status.success());
        (String::from_utf8(output.stderr).unwrap(), folder.read("mullion.png"))
    };
    assert!(run("MULLION_WINSYS", "stub").1.data().iter().all(|byte| *byte == 0));
    assert!(run("MULLION_DEBUG", "shaders").0.contains("texture2D(cogl_sampler"));
    assert!(run("MULLION_DEBUG", "batches").0.contains("2 triangles"));
    assert!(
        run("MULLION_DEBUG", "wireframe").1.data().chunks(4).any(|pixel| pixel == [0, 255, 0, 255])
    );
}
