//! Whatever has pixels, and a check of them against a formula.

use std::borrow::Cow;

use mullion::{Bitmap, Framebuffer, Offscreen, Onscreen, Pbuffer, PixelFormat, Texture};

/// A framebuffer of any kind, a texture or a bitmap.
pub trait Picture {
    /// Its pixels now.
    fn to_bitmap(&self) -> Cow<'_, Bitmap>;
}

impl Picture for Bitmap {
    fn to_bitmap(&self) -> Cow<'_, Bitmap> {
        Cow::Borrowed(self)
    }
}

impl<T: Picture> Picture for &T {
    fn to_bitmap(&self) -> Cow<'_, Bitmap> {
        T::to_bitmap(self)
    }
}

macro_rules! readable {
    ($($kind:ty),*) => {$(
        impl Picture for $kind {
            #[track_caller]
            fn to_bitmap(&self) -> Cow<'_, Bitmap> {
                Cow::Owned(self.read_bitmap().expect("the picture can be read"))
            }
        }
    )*};
}

readable!(Framebuffer, Offscreen, Onscreen, Pbuffer, Texture);

/// Fails unless each channel of each pixel is within `tolerance` of what `expected` gives for its
/// column and row. That is red, green, blue and alpha as [`Bitmap::pixel`] has them, or `None` for a
/// pixel that may be anything.
#[track_caller]
pub fn assert_pixels<P: Into<Option<[u8; 4]>>>(
    picture: &impl Picture,
    tolerance: u8,
    expected: impl Fn(u32, u32) -> P,
) {
    check(&picture.to_bitmap(), tolerance, &|x, y| expected(x, y).into());
}

#[track_caller]
fn check(bitmap: &Bitmap, tolerance: u8, expected: &dyn Fn(u32, u32) -> Option<[u8; 4]>) {
    let format = PixelFormat::Rgba8888.with_premultiplied(bitmap.format().is_premultiplied());
    for (y, row) in (0..).zip(bitmap.converted(format).expect("it fits in memory").rows()) {
        for (x, got) in (0..).zip(row.as_chunks::<4>().0) {
            let want = expected(x, y).unwrap_or(*got);
            let is_near = got.iter().zip(want).all(|(got, want)| got.abs_diff(want) <= tolerance);
            assert!(is_near, "at ({x}, {y}): got {got:?}, want {want:?}");
        }
    }
}
