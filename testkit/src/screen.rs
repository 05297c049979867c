//! What is really on the screen, as opposed to what GL reads back.

use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, fs, process};

use mullion::winsys::raw_window_handle::{HasWindowHandle, RawWindowHandle};
use mullion::{Bitmap, Onscreen, PixelFormat, Region};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat, MapState};

use crate::{TempDir, backend, desktop, output_of, wait_until};

/// A picture of the screen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Screenshot {
    /// Its width.
    pub width: u32,
    /// Its height.
    pub height: u32,
    /// Red, green and blue of each pixel, from the top row down.
    pub pixels: Vec<[u8; 3]>,
}

impl Screenshot {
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
pub fn screenshot() -> Screenshot {
    match (desktop(), backend()) {
        (Some("sway"), _) => ppm(&output_of(Command::new("grim").args(["-t", "ppm", "-"]))),
        (None | Some("weston"), "egl-wayland") => weston(),
        (None, "egl-kms") => scanout(),
        _ => x11_contents(None),
    }
}

/// What the screen shows where a window is, once its last swap is there. Anything that covers the
/// window is in the picture. It needs X11 or Weston, as [`each_screen`](crate::each_screen) has them.
#[track_caller]
pub fn screenshot_of(window: &Onscreen) -> Bitmap {
    let mut last = None;
    wait_until("the window is on the screen, and holds still; was it shown, and swapped?", || {
        window.finish().and_then(|()| window.context().dispatch()).expect("the server is there");
        let shot = place_of(window).map(|place| {
            let Screenshot { width, height, pixels } = screenshot();
            let screen =
                Bitmap::from_data(PixelFormat::Rgb888, width, height, pixels.as_flattened());
            let part = screen.and_then(|it| it.view(place)?.converted(PixelFormat::Rgb888));
            part.unwrap_or_else(|error| panic!("the window is not all on the screen: {error}"))
        });
        std::mem::replace(&mut last, shot) == last && last.is_some()
    });
    last.expect("the wait ends with a picture")
}

/// `None` while it is not shown.
fn place_of(window: &Onscreen) -> Option<Region> {
    let size = (window.width(), window.height());
    let (x, y) = match window.window_handle().map(|handle| handle.as_raw()) {
        Ok(RawWindowHandle::Xlib(handle)) => x11_corner(handle.window as u32)?,
        Ok(RawWindowHandle::Wayland(_)) => weston_corner(size)?,
        _ => panic!("{} has no screen to look at", window.context().renderer().backend()),
    };
    Some(Region::new(x, y, size.0, size.1))
}

fn x11_corner(window: u32) -> Option<(i32, i32)> {
    let (server, number) = x11rb::connect(None).expect("the X server answers");
    let state = server.get_window_attributes(window).ok()?.reply().ok()?.map_state;
    let root = server.setup().roots[number].root;
    let corner = server.translate_coordinates(window, root, 0, 0).ok()?.reply().ok()?;
    (state == MapState::VIEWABLE).then_some((corner.dst_x.into(), corner.dst_y.into()))
}

/// That of this process's topmost window of that size. In Weston's scene graph, the line after each
/// view's is `position: (left, top) -> (right, bottom)`.
fn weston_corner((width, height): (u32, u32)) -> Option<(i32, i32)> {
    let graph = output_of(Command::new("weston-debug").arg("scene-graph"));
    let (graph, ours) =
        (String::from_utf8_lossy(&graph), format!("xdg_toplevel, PID {},", process::id()));
    graph.split(&ours).skip(1).find_map(|view| {
        let words = view.lines().nth(1)?.split(['(', ',', ')']);
        let numbers: Vec<i32> = words.filter_map(|word| word.trim().parse().ok()).collect();
        let [left, top, right, bottom] = numbers.try_into().ok()?;
        ((right.abs_diff(left), bottom.abs_diff(top)) == (width, height)).then_some((left, top))
    })
}

/// What the X server holds of a window, or of the root. That has the compositor's picture, where
/// `xwd` would piece together that of each window.
pub fn x11_contents(window: Option<u32>) -> Screenshot {
    let (server, number) = x11rb::connect(None).expect("the X server answers");
    let window = window.unwrap_or(server.setup().roots[number].root);
    let size = server.get_geometry(window).expect("it is connected").reply().expect("it exists");
    let (width, height) = (size.width, size.height);
    let request = server.get_image(ImageFormat::Z_PIXMAP, window, 0, 0, width, height, !0);
    let image = request.expect("it is connected").reply().expect("the screen can be read");
    let pixels = image.data.as_chunks().0.iter().map(|&[blue, green, red, _]| [red, green, blue]);
    Screenshot { width: width.into(), height: height.into(), pixels: pixels.collect() }
}

fn weston() -> Screenshot {
    let folder = TempDir::create();
    let mut command = Command::new("weston-screenshooter");
    command.current_dir(folder.path()).env("XDG_PICTURES_DIR", folder.path());
    output_of(&mut command);
    let file = fs::read_dir(folder.path()).ok().and_then(|mut files| files.next()?.ok());
    let picture = Bitmap::from_file(file.expect("a screenshot was saved").path());
    let picture = picture.expect("it is a whole PNG");
    let pixels = picture.data().chunks(picture.format().bytes_per_pixel());
    let pixels = pixels.map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
    Screenshot { width: picture.width(), height: picture.height(), pixels }
}

/// In the virtual machine, asks the host through a shared folder for a dump of the scanout.
fn scanout() -> Screenshot {
    let folder = env::var_os("MULLION_TEST_EXCHANGE").expect("run this through scripts/test kms");
    let (request, reply) =
        (Path::new(&folder).join("request"), Path::new(&folder).join("screen.ppm"));
    fs::write(&request, "dump").expect("the folder is writable");
    wait_until("the host dumps the screen", || !request.exists());
    ppm(&fs::read(reply).expect("the host left a dump"))
}

/// A binary PPM: "P6", the size and the largest value, each on a line.
fn ppm(bytes: &[u8]) -> Screenshot {
    let lines: Vec<_> = bytes.splitn(4, |&byte| byte == b'\n').collect();
    let size = String::from_utf8_lossy(lines[1]);
    let size: Vec<u32> = size.split(' ').map(|side| side.parse().expect("a number")).collect();
    Screenshot { width: size[0], height: size[1], pixels: lines[3].as_chunks().0.to_vec() }
}
