//! Whether two pictures look the same, and where they do not.

use std::{array, fmt};

use mullion_winsys::Region;

use super::{Bitmap, PixelFormat};
use crate::error::{Error, Result};

/// How one picture differs from another. It displays as a report of where, and by how much.
#[derive(Clone, Debug)]
pub struct Difference {
    strays: u64,
    largest: [u8; 4],
    /// The left, top, right and bottom strays.
    bounds: [u32; 4],
    worst: Option<Stray>,
    picture: Bitmap,
}

#[derive(Clone, Copy, Debug)]
struct Stray {
    /// How far past the tolerance it is.
    excess: u8,
    at: (u32, u32),
    actual: [u8; 4],
    expected: [u8; 4],
}

/// The picture as an image file would give it back, premultiplied.
fn as_seen(bitmap: Bitmap<&[u8]>, in_srgb: bool) -> Result<Bitmap> {
    let mut seen = bitmap.converted(PixelFormat::Rgba8888Pre)?;
    if in_srgb {
        seen.convert_to_srgb()?;
    }
    for pixel in seen.data_mut().as_chunks_mut::<4>().0 {
        let [red, green, blue, alpha] = *pixel;
        *pixel = [red.min(alpha), green.min(alpha), blue.min(alpha), alpha];
    }
    Ok(seen.with_profile(None))
}

impl<D: AsRef<[u8]>> Bitmap<D> {
    /// Finds the pixels whose red, green, blue or alpha is further from `expected` than `tolerance`.
    ///
    /// The formats may differ. Colours are compared premultiplied, and no brighter than their alpha,
    /// which is all that a file can hold. So any picture equals itself after saving and loading.
    /// Pictures with different [profiles](Bitmap::profile) are compared in sRGB.
    ///
    /// ```
    /// use mullion::{Bitmap, Encoding, PixelFormat};
    ///
    /// let glass = Bitmap::from_data(PixelFormat::Rgba8888Pre, 1, 1, [10, 20, 30, 77])?;
    /// let loaded = Bitmap::decode(&glass.encode(Encoding::Png)?)?;
    /// assert_eq!(glass.compare(&loaded, [0; 4])?.strays(), 0);
    /// # Ok::<(), mullion::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the sizes differ or a profile is damaged, or as [`Bitmap::new`].
    pub fn compare(
        &self,
        expected: &Bitmap<impl AsRef<[u8]>>,
        tolerance: [u8; 4],
    ) -> Result<Difference> {
        let ((width, height), (columns, rows)) = (self.size(), expected.size());
        if (width, height) != (columns, rows) {
            return Err(Error::Invalid(format!(
                "the size is {width}x{height}, not {columns}x{rows}"
            )));
        }
        let in_srgb = self.profile() != expected.profile();
        let mut picture = as_seen(self.whole()?, in_srgb)?;
        let expected = as_seen(expected.whole()?, in_srgb)?;
        let (mut strays, mut largest, mut worst) = (0, [0_u8; 4], None::<Stray>);
        let [mut left, mut top, mut right, mut bottom] = [u32::MAX, u32::MAX, 0, 0];
        let pairs =
            picture.data_mut().as_chunks_mut().0.iter_mut().zip(expected.data().as_chunks().0);
        for (index, (pixel, &expected)) in (0..).zip(pairs) {
            let actual: [u8; 4] = *pixel;
            let faded = actual[0] / 16 + actual[1] / 8 + actual[2] / 16;
            *pixel = [faded, faded, faded, 255];
            if actual == expected {
                continue;
            }
            let apart: [u8; 4] = array::from_fn(|it| actual[it].abs_diff(expected[it]));
            largest = array::from_fn(|it| largest[it].max(apart[it]));
            let excess = (0..4).map(|it| apart[it].saturating_sub(tolerance[it])).fold(0, u8::max);
            if excess > 0 {
                let (x, y) = (index % width, index / width);
                [left, top, right, bottom] = [left.min(x), top.min(y), right.max(x), y];
                (strays, *pixel) = (strays + 1, [255, excess, 0, 255]);
                if worst.is_none_or(|it| it.excess < excess) {
                    worst = Some(Stray { excess, at: (x, y), actual, expected });
                }
            }
        }
        Ok(Difference { strays, largest, bounds: [left, top, right, bottom], worst, picture })
    }
}

impl Difference {
    /// How many pixels are past the tolerance.
    pub fn strays(&self) -> u64 {
        self.strays
    }

    /// The smallest region that holds them, if there are any.
    pub fn bounds(&self) -> Option<Region> {
        let [left, top, right, bottom] = self.bounds;
        self.worst.map(|_| Region::new(left as i32, top as i32, right - left + 1, bottom - top + 1))
    }

    /// The largest difference in red, green, blue and alpha, within the tolerance or not.
    pub fn largest(&self) -> [u8; 4] {
        self.largest
    }

    /// The strays over a faded picture, from red for the slightest to yellow for the worst there can be.
    pub fn picture(&self) -> &Bitmap {
        &self.picture
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = u64::from(self.picture.width()) * u64::from(self.picture.height());
        write!(f, "{} of {all} pixels differ by more than the tolerance", self.strays)?;
        if let Some(Stray { at: (x, y), actual, expected, .. }) = self.worst {
            let [left, top, right, bottom] = self.bounds;
            write!(f, ", from ({left}, {top}) to ({right}, {bottom})")?;
            write!(f, "\nthe worst is at ({x}, {y}): {actual:?}, not {expected:?}")?;
        }
        let [red, green, blue, alpha] = self.largest;
        write!(
            f,
            "\nthe largest differences are red {red}, green {green}, blue {blue}, alpha {alpha}"
        )
    }
}
