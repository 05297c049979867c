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
    match job.step {
        AlphaStep::Keep => each_pixel(job, source, target, |color, _| color),
        AlphaStep::Premultiply => each_pixel(job, source, target, premultiply),
        AlphaStep::Unpremultiply => each_pixel(job, source, target, unpremultiply),
    }
}

#[inline(always)]
fn each_pixel(job: Job, source: &[u8], target: &mut [u8], step: impl Fn(u32, u32) -> u32) {
    let Job { from, to, .. } = job;
    for (source, target) in source.as_chunks().0.iter().zip(target.as_chunks_mut().0) {
        let pixel = u32::from_le_bytes(*source);
        let alpha = (pixel >> from[3]) & 255;
        let red = step((pixel >> from[0]) & 255, alpha);
        let green = step((pixel >> from[1]) & 255, alpha);
        let blue = step((pixel >> from[2]) & 255, alpha);
        *target = (red << to[0] | green << to[1] | blue << to[2] | alpha << to[3]).to_le_bytes();
    }
}

/// `color * alpha / 255` to the nearest, by Blinn's identity.
#[inline(always)]
fn premultiply(color: u32, alpha: u32) -> u32 {
    let product = color * alpha + 128;
    (product + (product >> 8)) >> 8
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
