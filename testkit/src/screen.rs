//! What is really on the screen, as opposed to what GL reads back.

use std::io::Cursor;
use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, fs};

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};

use crate::{TempDir, backend, desktop, output_of, wait_until};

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
    match (desktop(), backend()) {
        (Some("sway"), _) => ppm(&output_of(Command::new("grim").args(["-t", "ppm", "-"]))),
        (None | Some("weston"), "egl-wayland") => weston(),
        (None, "egl-kms") => scanout(),
        _ => x11_contents(None),
    }
}

/// What the X server holds of a window, or of the root. That has the compositor's picture, where
/// `xwd` would piece together that of each window.
pub fn x11_contents(window: Option<u32>) -> Image {
    let (server, number) = x11rb::connect(None).expect("the X server answers");
    let window = window.unwrap_or(server.setup().roots[number].root);
    let size = server.get_geometry(window).expect("it is connected").reply().expect("it exists");
    let (width, height) = (size.width, size.height);
    let request = server.get_image(ImageFormat::Z_PIXMAP, window, 0, 0, width, height, !0);
    let image = request.expect("it is connected").reply().expect("the screen can be read");
    let pixels = image.data.as_chunks().0.iter().map(|&[blue, green, red, _]| [red, green, blue]);
    Image { width: width.into(), height: height.into(), pixels: pixels.collect() }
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
    ppm(&fs::read(reply).expect("the host left a dump"))
}

/// A binary PPM: "P6", the size and the largest value, each on a line.
fn ppm(bytes: &[u8]) -> Image {
    let lines: Vec<_> = bytes.splitn(4, |&byte| byte == b'\n').collect();
    let size = String::from_utf8_lossy(lines[1]);
    let size: Vec<u32> = size.split(' ').map(|side| side.parse().expect("a number")).collect();
    Image { width: size[0], height: size[1], pixels: lines[3].as_chunks().0.to_vec() }
}
