//! Image files as gdk-pixbuf decodes them, which is how Cogl does.

use std::{
    ffi::{CString, c_char, c_int, c_void},
    fs::File,
    io::Read,
    os::unix::ffi::OsStrExt,
    path::Path,
    ptr::{self, NonNull},
    sync::LazyLock,
};

use libloading::Library;
use mullion::{Bitmap, PixelFormat};

use crate::{
    abi::{Result, count, glib::GError},
    shape::Shape,
};

// SAFETY: loading it runs nothing but its own set-up.
static GDK_PIXBUF: LazyLock<Option<Library>> =
    LazyLock::new(|| unsafe { Library::new("libgdk_pixbuf-2.0.so.0") }.ok());

loaded! {
    GDK_PIXBUF:
    pub unsafe fn gdk_pixbuf_new_from_file(path: *const c_char, error: *mut *mut GError) -> *mut c_void;
    pub unsafe fn gdk_pixbuf_get_file_info(path: *const c_char, width: &mut c_int, height: &mut c_int) -> *mut c_void;
    pub unsafe fn gdk_pixbuf_get_width(pixbuf: *mut c_void) -> c_int;
    pub unsafe fn gdk_pixbuf_get_height(pixbuf: *mut c_void) -> c_int;
    pub unsafe fn gdk_pixbuf_get_rowstride(pixbuf: *mut c_void) -> c_int;
    pub unsafe fn gdk_pixbuf_get_has_alpha(pixbuf: *mut c_void) -> c_int;
    pub unsafe fn gdk_pixbuf_read_pixels(pixbuf: *mut c_void) -> *mut u8;
    pub unsafe fn g_object_unref(object: *mut c_void);
}

struct Pixbuf(NonNull<c_void>);

impl Pixbuf {
    /// Its channels always have 8 bits, and are not premultiplied.
    fn copy(&self) -> Result<Bitmap> {
        let raw = self.0.as_ptr();
        // SAFETY: it is a pixbuf, whose pixels have the shape that it says.
        unsafe {
            let has_alpha = gdk_pixbuf_get_has_alpha(raw) != 0;
            let shape = Shape {
                format: if has_alpha { PixelFormat::Rgba8888 } else { PixelFormat::Rgb888 },
                width: count(gdk_pixbuf_get_width(raw))?,
                height: count(gdk_pixbuf_get_height(raw))?,
                stride: count(gdk_pixbuf_get_rowstride(raw))?,
            };
            let pixels = std::slice::from_raw_parts(gdk_pixbuf_read_pixels(raw), shape.length());
            shape.over(pixels.to_vec())
        }
    }
}

impl Drop for Pixbuf {
    fn drop(&mut self) {
        // SAFETY: the reference is ours.
        unsafe { g_object_unref(self.0.as_ptr()) }
    }
}

fn c_path(path: &Path) -> CString {
    CString::new(path.as_os_str().as_bytes()).unwrap_or_default()
}

/// Whether it is a file of another type than PNG and JPEG. For those, programs count on gdk-pixbuf's
/// choice of a pixel format. A pipe is left unread.
pub fn comes_first(path: &Path) -> bool {
    let mut start = [0; 2];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && !matches!(start, [0x89, b'P'] | [0xff, 0xd8])
}

/// `None` if gdk-pixbuf is not installed, or cannot decode the file either.
pub fn decode(path: &Path) -> Option<Result<Bitmap>> {
    // SAFETY: the path is a C string, and the error is optional.
    let raw = unsafe { gdk_pixbuf_new_from_file(c_path(path).as_ptr(), ptr::null_mut()) };
    NonNull::new(raw).map(|raw| Pixbuf(raw).copy())
}

pub fn size_of(path: &Path) -> Option<(u32, u32)> {
    let (mut width, mut height) = (0, 0);
    // SAFETY: the path is a C string.
    let format =
        unsafe { gdk_pixbuf_get_file_info(c_path(path).as_ptr(), &mut width, &mut height) };
    (!format.is_null()).then_some((width.unsigned_abs(), height.unsigned_abs()))
}
