//! Conversion of rows from any pixel format to any other.
//!
//! Every result is the exact value, rounded once to the nearest. [`Converter::exact`] defines it;
//! the other routes are faster ways to the same bytes.

use super::{
    PixelFormat,
    format::Layout,
    vector::{self, Isa, Job},
};

/// What happens to the colours on the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AlphaStep {
    Keep,
    Premultiply,
    Unpremultiply,
}

#[derive(Clone, Copy, Debug)]
enum Route {
    Copy,
    Vector(Isa),
    /// For each byte of the target, its index in the source pixel followed by 0 and 255.
    Shuffle([usize; 4]),
    Exact,
}

/// Converts rows between two formats.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Converter {
    from: Layout,
    to: Layout,
    to_gray: bool,
    step: AlphaStep,
    route: Route,
}

impl Converter {
    /// With no `isa`, no vector instructions are used.
    pub fn new(source: PixelFormat, target: PixelFormat, isa: Option<Isa>) -> Self {
        let step = match (source.is_premultiplied(), target.is_premultiplied()) {
            (false, true) if source.has_color_and_alpha() => AlphaStep::Premultiply,
            (true, false) if target.has_color_and_alpha() => AlphaStep::Unpremultiply,
            _ => AlphaStep::Keep,
        };
        let (from, to, to_gray) = (source.layout(), target.layout(), target == PixelFormat::Gray8);
        let bytewise = !from.packed && !to.packed && !to_gray;
        let route = match isa {
            _ if source == target => Route::Copy,
            Some(isa) if bytewise && from.bytes == 4 && to.bytes == 4 => Route::Vector(isa),
            _ if bytewise && step == AlphaStep::Keep => Route::Shuffle(shuffle_order(from, to)),
            _ => Route::Exact,
        };
        Self { from, to, to_gray, step, route }
    }

    /// Converts as many pixels as both rows hold.
    pub fn row(&self, source: &[u8], target: &mut [u8]) {
        match self.route {
            Route::Copy => {
                let length = source.len().min(target.len());
                target[..length].copy_from_slice(&source[..length]);
            }
            Route::Vector(isa) => {
                let shifts = |layout: Layout| layout.fields.map(|field| field.shift);
                let job = Job { from: shifts(self.from), to: shifts(self.to), step: self.step };
                vector::convert(isa, job, source, target);
            }
            Route::Shuffle(order) => match self.from.bytes {
                1 => shuffle::<1>(order, source, target, self.to.bytes),
                2 => shuffle::<2>(order, source, target, self.to.bytes),
                3 => shuffle::<3>(order, source, target, self.to.bytes),
                _ => shuffle::<4>(order, source, target, self.to.bytes),
            },
            Route::Exact => {
                let targets = target.chunks_exact_mut(self.to.bytes);
                for (source, target) in source.chunks_exact(self.from.bytes).zip(targets) {
                    store(self.to, self.exact(load(self.from, source)), target);
                }
            }
        }
    }

    /// One pixel, through fractions of integers.
    fn exact(&self, pixel: u32) -> u32 {
        let fraction = |channel: usize| match self.from.fields[channel] {
            field if field.bits == 0 => (u64::from(channel == 3), 1),
            field => (u64::from((pixel >> field.shift) & field.max()), u64::from(field.max())),
        };
        let [red, green, blue, alpha] = [0, 1, 2, 3].map(fraction);
        let rounded = |(above, below): (u64, u64), max: u32| {
            let scaled = (2 * above * u64::from(max) + below).checked_div(2 * below);
            scaled.map_or(0, |value| value.min(max.into()) as u32)
        };
        if self.to_gray {
            let luma = 299 * red.0 * green.1 * blue.1
                + 587 * green.0 * red.1 * blue.1
                + 114 * blue.0 * red.1 * green.1;
            return rounded((luma, 1000 * red.1 * green.1 * blue.1), 255);
        }
        let stepped = |(above, below): (u64, u64)| match self.step {
            AlphaStep::Keep => (above, below),
            AlphaStep::Premultiply => (above * alpha.0, below * alpha.1),
            AlphaStep::Unpremultiply => (above * alpha.1, below * alpha.0),
        };
        let channels = [stepped(red), stepped(green), stepped(blue), alpha];
        let placed = channels.into_iter().zip(self.to.fields);
        placed.fold(0, |pixel, (value, field)| pixel | rounded(value, field.max()) << field.shift)
    }
}

fn load(layout: Layout, pixel: &[u8]) -> u32 {
    let append = |number: u32, byte: &u8| number << 8 | u32::from(*byte);
    match layout.packed && cfg!(target_endian = "big") {
        true => pixel.iter().fold(0, append),
        false => pixel.iter().rev().fold(0, append),
    }
}

fn store(layout: Layout, number: u32, pixel: &mut [u8]) {
    pixel.copy_from_slice(&number.to_le_bytes()[..layout.bytes]);
    if layout.packed && cfg!(target_endian = "big") {
        pixel.reverse();
    }
}

fn shuffle_order(from: Layout, to: Layout) -> [usize; 4] {
    let mut order = [0; 4];
    for (channel, (from, to)) in from.fields.into_iter().zip(to.fields).enumerate() {
        if to.bits > 0 {
            order[to.shift as usize / 8] = match from.bits {
                0 => 4 + usize::from(channel == 3),
                _ => from.shift as usize / 8,
            };
        }
    }
    order
}

fn shuffle<const FROM: usize>(order: [usize; 4], source: &[u8], target: &mut [u8], to: usize) {
    for (source, target) in source.as_chunks::<FROM>().0.iter().zip(target.chunks_exact_mut(to)) {
        let mut choices = [0, 0, 0, 0, 0, 255, 0, 0];
        choices[..FROM].copy_from_slice(source);
        let choices = u64::from_le_bytes(choices);
        for (byte, index) in target.iter_mut().zip(order) {
            *byte = (choices >> (index * 8)) as u8;
        }
    }
}

/// Whether RGBA pixels all have an alpha of 255.
pub(crate) fn are_opaque(pixels: &[u8]) -> bool {
    // Within a block there is no branch, so that it becomes vector instructions.
    pixels.chunks(1024).all(|block| {
        let words = block.as_chunks().0.iter().map(|pixel| u32::from_le_bytes(*pixel));
        words.fold(u32::MAX, |all, word| all & word) >> 24 == 255
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_fast_route_gives_the_bytes_of_the_exact_one() {
        // Every pair of a colour value and an alpha, wherever the format keeps its alpha.
        let pairs = (0..=255u8).flat_map(|a| (0..=255u8).map(move |b| (a, b)));
        let source: Vec<u8> = pairs.flat_map(|(a, b)| [a, b, !a, b]).collect();
        let bytewise = || PixelFormat::ALL.iter().filter(|format| !format.layout().packed);
        for (&from, &to) in bytewise().flat_map(|from| bytewise().map(move |to| (from, to))) {
            let exhaustive = [from, to].map(|format| format.layout().fields[2].shift) == [0, 16];
            // An odd count leaves a tail after the last whole vector.
            let pixels = if exhaustive { 1 << 16 } else { 1021 };
            let convert = |converter: Converter| {
                let mut target = vec![0; pixels * to.bytes_per_pixel()];
                converter.row(&source[source.len() - pixels * 4..], &mut target);
                target
            };
            let exact =
                convert(Converter { route: Route::Exact, ..Converter::new(from, to, None) });
            for isa in [None, Some(Isa::BASELINE), Some(Isa::best())] {
                let fast = convert(Converter::new(from, to, isa));
                assert!(fast == exact, "{from:?} to {to:?} with {isa:?}");
            }
        }
    }
}
