//! Turning a photograph as its EXIF data says.

use image::metadata::Orientation;

use crate::{error::Result, pixels::Bitmap};

/// How to find an upright pixel in the stored image: swap x and y, then count from the far sides.
struct Turn {
    transposed: bool,
    from_right: bool,
    from_bottom: bool,
}

impl From<Orientation> for Turn {
    fn from(orientation: Orientation) -> Self {
        let exif = orientation.to_exif();
        Self {
            transposed: exif >= 5,
            from_right: matches!(exif, 2 | 3 | 7 | 8),
            from_bottom: matches!(exif, 3 | 4 | 6 | 7),
        }
    }
}

pub(super) fn upright_size((width, height): (u32, u32), orientation: Orientation) -> (u32, u32) {
    if Turn::from(orientation).transposed { (height, width) } else { (width, height) }
}

pub(super) fn upright(stored: Bitmap, orientation: Orientation) -> Result<Bitmap> {
    if orientation == Orientation::NoTransforms {
        return Ok(stored);
    }
    let (turn, size) = (Turn::from(orientation), stored.format().bytes_per_pixel());
    let (width, height) = stored.size();
    let (columns, rows) = upright_size((width, height), orientation);
    let mut upright = Bitmap::new(stored.format(), columns, rows)?.with_profile(stored.profile());
    for (y, row) in upright.rows_mut().enumerate() {
        for (x, pixel) in row.chunks_exact_mut(size).enumerate() {
            let (x, y) = if turn.transposed { (y, x) } else { (x, y) };
            let x = if turn.from_right { width as usize - 1 - x } else { x };
            let y = if turn.from_bottom { height as usize - 1 - y } else { y };
            pixel.copy_from_slice(&stored.data()[y * stored.stride() + x * size..][..size]);
        }
    }
    Ok(upright)
}
