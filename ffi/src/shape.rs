//! How pixels lie in the program's memory. Their rows may be padded, overlap, or run backwards.

use mullion::{Bitmap, PixelFormat};

use crate::{
    abi::{Array, ArrayMut, Result, count},
    enums::CoglPixelFormat,
};

#[derive(Clone, Copy)]
pub struct Shape {
    pub format: PixelFormat,
    pub width: u32,
    pub height: u32,
    pub stride: isize,
}

impl Shape {
    /// A `rowstride` of 0 means no padding.
    pub fn new(format: CoglPixelFormat, width: i32, height: i32, rowstride: i32) -> Result<Self> {
        let (format, stride) = (format.get()?, rowstride as isize);
        let shape = Self { format, width: count(width)?, height: count(height)?, stride };
        Ok(if stride == 0 { shape.packed() } else { shape })
    }

    fn packed(self) -> Self {
        Self { stride: self.row_length().try_into().unwrap_or(isize::MAX), ..self }
    }

    fn row_length(self) -> usize {
        (self.width as usize).saturating_mul(self.format.bytes_per_pixel())
    }

    /// From one row to the next. One row needs no stride, so programs pass any, and GL takes one that
    /// is shorter than a pixel for none.
    fn step(self) -> isize {
        let is_short = (0..self.format.bytes_per_pixel() as isize).contains(&self.stride);
        if self.height <= 1 || is_short { self.packed().stride } else { self.stride }
    }

    /// The step, if the rows follow one another with no overlap, as the core wants them.
    pub fn plain_step(self) -> Option<usize> {
        usize::try_from(self.step()).ok().filter(|step| *step >= self.row_length())
    }

    /// From the first pixel to another.
    pub fn offset(self, x: i32, y: i32) -> isize {
        let across = (self.format.bytes_per_pixel() as isize).saturating_mul(x as isize);
        self.stride.saturating_mul(y as isize).saturating_add(across)
    }

    /// From the first row to the last.
    fn reach(self) -> isize {
        self.step().saturating_mul(self.height.saturating_sub(1) as isize)
    }

    /// From the first pixel to the lowest address.
    pub fn lowest(self) -> isize {
        self.reach().min(0)
    }

    /// How many bytes the pixels reach over. The row that lies last has no padding.
    pub fn length(self) -> usize {
        if self.height == 0 {
            0
        } else {
            self.reach().unsigned_abs().saturating_add(self.row_length())
        }
    }

    /// Those bytes, given where the first pixel is.
    pub fn bytes<'a>(self, first: &Array<u8>) -> Result<&'a [u8]> {
        first.moved(self.lowest()).take(self.length())
    }

    pub fn bytes_mut<'a>(self, first: &ArrayMut<u8>) -> Result<&'a mut [u8]> {
        first.moved(self.lowest()).take_as(self.length())
    }

    /// Refuses rows that are not [plain](Self::plain_step).
    pub fn over<D: AsRef<[u8]>>(self, bytes: D) -> Result<Bitmap<D>> {
        let step = self.plain_step().unwrap_or(0);
        Ok(Bitmap::with_stride(self.format, self.width, self.height, step, bytes)?)
    }

    /// Where each row is in the [bytes](Self::bytes).
    fn rows(self) -> impl Iterator<Item = std::ops::Range<usize>> {
        (0..self.height as isize).map(move |y| {
            let start = (y * self.step() - self.lowest()).unsigned_abs();
            start..start + self.row_length()
        })
    }

    fn copied(self, bytes: &[u8]) -> Result<Bitmap> {
        let mut copy = Bitmap::new(self.format, self.width, self.height)?;
        let rows = copy.data_mut().chunks_mut(self.row_length().max(1));
        rows.zip(self.rows()).for_each(|(to, from)| to.copy_from_slice(&bytes[from]));
        Ok(copy)
    }

    /// Lends the pixels in its [bytes](Self::bytes).
    pub fn read<T>(self, bytes: &[u8], work: impl FnOnce(Bitmap<&[u8]>) -> Result<T>) -> Result<T> {
        match self.plain_step() {
            Some(_) => work(self.over(bytes)?),
            None => work(self.packed().over(self.copied(bytes)?.data())?),
        }
    }

    /// The same, to be overwritten. Where rows overlap, the later one stays.
    pub fn write(
        self,
        bytes: &mut [u8],
        work: impl FnOnce(Bitmap<&mut [u8]>) -> Result<()>,
    ) -> Result<()> {
        if self.plain_step().is_some() {
            return work(self.over(bytes)?);
        }
        let mut copy = self.copied(bytes)?;
        work(self.packed().over(copy.data_mut())?)?;
        let rows = copy.data().chunks(self.row_length().max(1));
        rows.zip(self.rows()).for_each(|(from, to)| bytes[to].copy_from_slice(from));
        Ok(())
    }
}
