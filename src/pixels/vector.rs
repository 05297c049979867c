//! Conversion between the four-byte formats with vector instructions.
//!
//! The kernel is branch-free arithmetic on one `u32` per pixel, which the compiler spreads over
//! vector lanes. It is built for the target's baseline (SSE2, NEON) and again for AVX2.

use super::convert::AlphaStep;

/// A set of vector instructions that this processor is known to have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Isa {
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused))]
    avx2: bool,
}

impl Isa {
    pub const BASELINE: Self = Self { avx2: false };

    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            return Self { avx2: true };
        }
        Self::BASELINE
    }
}

/// The shifts of red, green, blue and alpha on each side, and the step between.
#[derive(Clone, Copy)]
pub(super) struct Job {
    pub from: [u32; 4],
    pub to: [u32; 4],
    pub step: AlphaStep,
}

#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(super) fn convert(isa: Isa, job: Job, source: &[u8], target: &mut [u8]) {
    #[cfg(target_arch = "x86_64")]
    if isa.avx2 {
        #[target_feature(enable = "avx2")]
        fn with_avx2(job: Job, source: &[u8], target: &mut [u8]) {
            kernel(job, source, target);
        }
        // SAFETY: only `Isa::best` sets `avx2`, after it has asked the processor.
        return unsafe { with_avx2(job, source, target) };
    }
    kernel(job, source, target);
}

#[inline(always)]
fn kernel(job: Job, source: &[u8], target: &mut [u8]) {
    let [red, green, blue, alpha] = job.from;
    match job.step {
        AlphaStep::Keep => each_pixel(job, source, target, |pixel| pixel),
        AlphaStep::Premultiply => each_pixel(job, source, target, |pixel| {
            let (opacity, mask) = (pixel >> alpha & 255, 255 << alpha);
            let scaled = premultiply(pixel, opacity) | premultiply(pixel >> 8, opacity) << 8;
            scaled & !mask | pixel & mask
        }),
        AlphaStep::Unpremultiply => each_pixel(job, source, target, |pixel| {
            let opacity = pixel >> alpha & 255;
            let channel = |shift: u32| unpremultiply(pixel >> shift & 255, opacity) << shift;
            channel(red) | channel(green) | channel(blue) | opacity << alpha
        }),
    }
}

/// Each of the four orders is a rotation of any other, or of its reverse.
#[inline(always)]
fn each_pixel(job: Job, source: &[u8], target: &mut [u8], step: impl Fn(u32) -> u32) {
    let Job { from, to, .. } = job;
    let pixels = source.as_chunks().0.iter().zip(target.as_chunks_mut().0);
    let pixels = pixels.map(|(source, target)| (step(u32::from_le_bytes(*source)), target));
    if (from[0] < from[2]) == (to[0] < to[2]) {
        let turn = (32 + to[3] - from[3]) % 32;
        for (pixel, target) in pixels {
            *target = pixel.rotate_left(turn).to_le_bytes();
        }
    } else {
        let turn = (8 + to[3] + from[3]) % 32;
        for (pixel, target) in pixels {
            *target = pixel.swap_bytes().rotate_left(turn).to_le_bytes();
        }
    }
}

/// `byte * alpha / 255` to the nearest, by Blinn's identity, for the first and third bytes at once.
#[inline(always)]
fn premultiply(bytes: u32, alpha: u32) -> u32 {
    const EVEN: u32 = 0x00ff_00ff;
    let products = (bytes & EVEN) * alpha + 0x0080_0080;
    (products + (products >> 8 & EVEN)) >> 8 & EVEN
}

/// `color * 255 / alpha` to the nearest, halves up, at most 255; and 0 where `alpha` is.
#[inline(always)]
fn unpremultiply(color: u32, alpha: u32) -> u32 {
    /// More than the rounding error, and less than any quotient's distance from a half (1/510).
    const TIE_BREAK: f32 = 0.001;
    /// Adding 2²³ leaves the nearest integer in a float's low bits.
    const TO_INTEGER: f32 = 8_388_608.0;

    let scale = if alpha == 0 { 0.0 } else { 255.0 / alpha as i32 as f32 };
    let quotient = color as i32 as f32 * scale + TIE_BREAK;
    let clamped = if quotient < 255.0 { quotient } else { 255.0 };
    (clamped + TO_INTEGER).to_bits() & 255
}
