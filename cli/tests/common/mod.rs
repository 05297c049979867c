//! A folder to run the command in.

use std::{
    ffi::OsStr,
    fs,
    process::{Command, Output},
};

use mullion::{Bitmap, PixelFormat};
use mullion_testkit::{TempDir, backend};

pub struct Folder(pub TempDir);

impl Folder {
    /// With `in.png`, which is `image`.
    pub fn with(image: &Bitmap) -> Self {
        let folder = Self(TempDir::create());
        image.save(folder.0.path().join("in.png")).unwrap();
        folder
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    pub fn read(&self, name: impl AsRef<OsStr>) -> Bitmap {
        let image = Bitmap::from_file(self.0.path().join(name.as_ref())).unwrap();
        image.converted(PixelFormat::Rgba8888).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mullion"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("MULLION_WINSYS", backend()).env("MULLION_DEBUG", "gl-errors");
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert!(status.success(), "{}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }
}

#[track_caller]
pub fn assert_fails(command: &mut Command, code: i32, words: &[&str]) {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{message}");
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

pub fn noise(format: PixelFormat, width: u32, height: u32) -> Bitmap {
    let mut image = Bitmap::new(format, width, height).unwrap();
    (0u32..)
        .zip(image.data_mut())
        .for_each(|(n, byte)| *byte = (n.wrapping_mul(2_654_435_761) >> 19) as u8);
    image
}

pub fn small() -> Folder {
    Folder::with(&noise(PixelFormat::Rgb888, 16, 8))
}
