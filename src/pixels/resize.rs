//! Resampling with a Lanczos filter of three lobes.
//!
//! Each row of the result is summed from the source's rows and then narrowed, so the work needs the
//! memory of one row, however large the picture.

use std::f32::consts::PI;

use super::{Bitmap, PixelFormat};
use crate::error::{Error, Result};

const LOBES: f64 = 3.0;

/// The source pixels that one pixel is made of: the first, and the weight of each.
struct Taps {
    first: usize,
    weights: Vec<f32>,
}

impl Taps {
    /// For pixel `at` of `to`, made of `from`.
    fn new(at: u32, to: u32, from: u32) -> Self {
        if from == to {
            return Self { first: at as usize, weights: vec![1.0] };
        }
        let step = f64::from(from) / f64::from(to);
        let (centre, spread) = ((f64::from(at) + 0.5) * step - 0.5, step.max(1.0));
        let reach = (centre - LOBES * spread).ceil() as i64..=(centre + LOBES * spread) as i64;
        let (first, last) = (*reach.start().max(&0), *reach.end().min(&(i64::from(from) - 1)));
        let mut weights = vec![0.0; (last - first + 1) as usize];
        // Beyond each edge lies the mean of the pixels that the outermost new one covers.
        let (rim, mut beyond) = ((spread as usize).min(weights.len()), [0.0; 2]);
        let sinc = |x: f32| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        for source in reach {
            let x = (source as f64 - centre) / spread;
            let inside = usize::try_from(source - first).ok().and_then(|at| weights.get_mut(at));
            *inside.unwrap_or(&mut beyond[usize::from(source > last)]) +=
                sinc(x as f32) * sinc((x / LOBES) as f32);
        }
        weights.iter_mut().take(rim).for_each(|weight| *weight += beyond[0] / rim as f32);
        weights.iter_mut().rev().take(rim).for_each(|weight| *weight += beyond[1] / rim as f32);
        let total: f32 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Self { first: first as usize, weights }
    }
}

impl<D: AsRef<[u8]>> Bitmap<D> {
    /// A copy at another size, in which detail that is too fine for it fades rather than aliases.
    /// A side that stays as it is stays sharp, and transparent pixels lend no colour.
    ///
    /// # Errors
    ///
    /// As [`Bitmap::new`], or [`Error::Invalid`] if there are no pixels to make it of.
    pub fn resized(&self, width: u32, height: u32) -> Result<Bitmap> {
        let format = self.format();
        if self.width() == 0 || self.height() == 0 {
            return Err(Error::invalid("a bitmap with no pixels cannot be resized"));
        }
        let mut resized = Bitmap::new(format, width, height)?.with_profile(self.profile());
        match format {
            PixelFormat::Rgb888 => resample::<3>(self.whole()?, &mut resized),
            PixelFormat::Rgba8888 | PixelFormat::Rgba8888Pre => {
                resample::<4>(self.whole()?, &mut resized)
            }
            _ => {
                let wide = PixelFormat::Rgba8888.with_premultiplied(format.is_premultiplied());
                resized.copy_from(&self.converted(wide)?.resized(width, height)?)?;
            }
        }
        Ok(resized)
    }
}

fn resample<const N: usize>(source: Bitmap<&[u8]>, target: &mut Bitmap) {
    let ((width, height), format) = (target.size(), source.format());
    let is_straight = format.has_alpha() && !format.is_premultiplied();
    let columns: Vec<_> = (0..width).map(|x| Taps::new(x, width, source.width())).collect();
    let (rows, mut sums): (Vec<_>, _) = (source.rows().collect(), vec![0.0; source.row_bytes()]);
    for (y, row) in (0..).zip(target.rows_mut()) {
        let Taps { first, weights } = Taps::new(y, height, source.height());
        sums.fill(0.0);
        for (weight, row) in weights.into_iter().zip(&rows[first..]) {
            (if is_straight { add_by_alpha } else { add })(&mut sums, row, weight);
        }
        for (pixel, Taps { first, weights }) in row.as_chunks_mut::<N>().0.iter_mut().zip(&columns)
        {
            let mut sum = [0.0; N];
            for (weight, column) in weights.iter().zip(&sums.as_chunks::<N>().0[*first..]) {
                sum.iter_mut().zip(column).for_each(|(sum, value)| *sum += weight * value);
            }
            if is_straight {
                let factor = if sum[N - 1] < 0.5 { 0.0 } else { sum[N - 1].recip() };
                sum[..N - 1].iter_mut().for_each(|colour| *colour *= factor);
            }
            *pixel = sum.map(|value| (value + 0.5) as u8);
        }
    }
}

fn add(sums: &mut [f32], row: &[u8], weight: f32) {
    sums.iter_mut().zip(row).for_each(|(sum, byte)| *sum += weight * f32::from(*byte));
}

/// Each colour counts as many times as its alpha says.
fn add_by_alpha(sums: &mut [f32], row: &[u8], weight: f32) {
    for (sum, &[red, green, blue, alpha]) in
        sums.as_chunks_mut::<4>().0.iter_mut().zip(row.as_chunks().0)
    {
        add(sum, &[red, green, blue, 1], weight * f32::from(alpha));
    }
}
