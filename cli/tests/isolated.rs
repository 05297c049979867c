//! The command with a GPU process.

use std::{fs, process::Command};

use mullion_testkit::{TempDir, backend};

/// Its exit code, and all that it printed.
fn run(folder: &TempDir, isolate: &str, arguments: &str) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mullion"));
    command.args(arguments.split(' ')).current_dir(folder.path());
    let output =
        command.env("MULLION_WINSYS", backend()).env("MULLION_ISOLATE", isolate).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn a_render_gives_the_same_picture_or_the_reason() {
    let folder = TempDir::create();
    let picture = |flags: &str| {
        assert_eq!(run(&folder, "0", &format!("render --size 96x60{flags}")).0, Some(0));
        mullion::Bitmap::from_file(folder.path().join("mullion.png")).unwrap().data().to_vec()
    };
    assert!(picture("") == picture(" --isolate"));

    let slow = "for (int i = 0; i < 30000; i++) cogl_color_out = sin(cogl_color_out * 3.0) + tan(cogl_color_out.gbar);";
    fs::write(folder.path().join("slow.glsl"), slow).unwrap();
    for (isolate, arguments, code, words) in [
        (
            "0",
            "render mullion.png --size 1024x1024 --snippet slow.glsl --timeout 2",
            1,
            "time limit of 2s",
        ),
        ("0", "render --timeout 0", 2, "positive number of seconds"),
        ("yes", "render", 1, "`yes`, not 0 or 1"),
        ("0", "info", 0, "gpu_process: none"),
        ("1", "info", 0, "gpu_process: no_new_privileges=true seccomp=true landlock="),
    ] {
        let (status, said) = run(&folder, isolate, arguments);
        assert!(status == Some(code) && said.contains(words), "{arguments}: {status:?} {said}");
    }
}
