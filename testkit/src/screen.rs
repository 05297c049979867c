//! What is really on the screen, as opposed to what GL reads back.

use std::io::Cursor;
use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, fs};

use crate::{TempDir, backend, wait_until};

/// A picture of the screen.
#[derive(Clone, Debug)]
pub struct Image {
    /// Its width.
    pub width: u32,
    /// Its height.
    pub height: u32,
    /// Red, green and blue of each pixel, from the top row down.
    pub pixels: Vec<[u8; 3]>,
}

impl Image {
    /// One pixel.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        self.pixels[(y * self.width + x) as usize]
    }

    /// The x, y, width and height of the bounds of all pixels of one colour. A compositor puts a
    /// window where it likes, so this is how a test finds one.
    pub fn bounds_of(&self, colour: [u8; 3]) -> Option<(u32, u32, u32, u32)> {
        let places = (0..).zip(&self.pixels).filter(|(_, pixel)| **pixel == colour);
        let places = places.map(|(index, _)| (index % self.width, index / self.width));
        let (left, top, right, bottom) = places
            .map(|(x, y)| (x, y, x, y))
            .reduce(|a, b| (a.0.min(b.0), a.1.min(b.1), a.2.max(b.2), a.3.max(b.3)))?;
        Some((left, top, right - left + 1, bottom - top + 1))
    }
}

/// Keeps other tests of this process off the screen, where windows would cover each other.
pub fn lock_screen() -> MutexGuard<'static, ()> {
    static SCREEN: Mutex<()> = Mutex::new(());
    SCREEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes a picture of the screen that the backend under test shows its windows on.
pub fn screenshot() -> Image {
    match backend() {
        "egl-wayland" => weston(),
        "egl-kms" => scanout(),
        _ => x11(),
    }
}

/// `xwd` makes a `GetImage` request and writes a header of big-endian words, a palette and pixels.
fn x11() -> Image {
    let output = Command::new("xwd")
        .args(["-root", "-silent", "-nobdrs"])
        .output()
        .expect("xwd is installed");
    assert!(output.status.success(), "xwd: {}", String::from_utf8_lossy(&output.stderr));
    let (words, _) = output.stdout.as_chunks::<4>();
    let word = |index: usize| u32::from_be_bytes(words[index]);
    let (width, height, pixel_bytes, stride) = (word(4), word(5), word(11) / 8, word(12));
    let rows = output.stdout[(word(0) + word(19) * 12) as usize..].chunks(stride as usize);
    let pixels = rows.flat_map(|row| row.chunks(pixel_bytes as usize).take(width as usize));
    Image { width, height, pixels: pixels.map(|bgr| [bgr[2], bgr[1], bgr[0]]).collect() }
}

fn weston() -> Image {
    let folder = TempDir::create();
    let mut command = Command::new("weston-screenshooter");
    command.current_dir(folder.path()).env("XDG_PICTURES_DIR", folder.path());
    assert!(command.status().expect("weston-screenshooter is installed").success());
    let file = fs::read_dir(folder.path()).ok().and_then(|mut files| files.next()?.ok());
    let bytes = fs::read(file.expect("a screenshot was saved").path()).expect("it can be read");
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().expect("it is a PNG");
    let mut bytes = vec![0; reader.output_buffer_size().expect("it fits in memory")];
    let info = reader.next_frame(&mut bytes).expect("it is a whole PNG");
    let pixels = bytes.chunks(info.color_type.samples()).map(|p| [p[0], p[1], p[2]]).collect();
    Image { width: info.width, height: info.height, pixels }
}

/// In the virtual machine, asks the host through a shared folder for a dump of the scanout.
fn scanout() -> Image {
    let folder = env::var_os("MULLION_TEST_EXCHANGE").expect("run this through scripts/test kms");
    let (request, reply) =
        (Path::new(&folder).join("request"), Path::new(&folder).join("screen.ppm"));
    fs::write(&request, "dump").expect("the folder is writable");
    wait_until("the host dumps the screen", || !request.exists());
    let bytes = fs::read(reply).expect("the host left a dump");
    // A binary PPM: "P6", the size and the largest value, each on a line.
    let lines: Vec<_> = bytes.splitn(4, |&byte| byte == b'\n').collect();
    let size = String::from_utf8_lossy(lines[1]);
    let size: Vec<u32> = size.split(' ').map(|side| side.parse().expect("a number")).collect();
    Image { width: size[0], height: size[1], pixels: lines[3].as_chunks().0.to_vec() }
}
