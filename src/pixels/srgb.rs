//! Arithmetic on pixels whose colours are encoded as sRGB, which has to be done on their light.

use std::sync::LazyLock;

use glam::{Vec3, Vec4};

use super::{Bitmap, Converter, Isa, PixelFormat};
use crate::error::Result;

/// The transfer function of IEC 61966-2-1, for bytes.
struct Curve {
    light: [f32; 256],
    /// The light above which a byte rounds to the next.
    steps: [f32; 255],
}

static CURVE: LazyLock<Curve> = LazyLock::new(|| {
    let decode = |byte: f32| match byte / 255.0 {
        value @ ..=0.04045 => value / 12.92,
        value => ((value + 0.055) / 1.055).powf(2.4),
    };
    Curve {
        light: std::array::from_fn(|byte| decode(byte as f32)),
        steps: std::array::from_fn(|byte| decode(byte as f32 + 0.5)),
    }
});

impl Curve {
    fn decode(&self, byte: u8) -> f32 {
        self.light[usize::from(byte)]
    }

    fn encode(&self, light: f32) -> u8 {
        self.steps.partition_point(|step| *step <= light) as u8
    }
}

/// Converts rows between two formats, on their way to or from something that may hold sRGB.
pub(crate) enum Transfer {
    Plain(Converter),
    /// To RGBA bytes, whose light is then multiplied or divided by alpha, and on to the target.
    InLight {
        sides: [(Converter, usize); 2],
        premultiplies: bool,
    },
}

impl Transfer {
    pub fn new(source: PixelFormat, target: PixelFormat, srgb: bool, isa: Option<Isa>) -> Self {
        let premultiplies = target.is_premultiplied();
        let weighs = source.is_premultiplied() != premultiplies
            && source.has_color_and_alpha()
            && target.has_color_and_alpha();
        if !(srgb && weighs) {
            return Self::Plain(Converter::new(source, target, isa));
        }
        let rgba =
            |like: PixelFormat| PixelFormat::Rgba8888.with_premultiplied(like.is_premultiplied());
        let sides = [
            (Converter::new(source, rgba(source), isa), source.bytes_per_pixel()),
            (Converter::new(rgba(target), target, isa), target.bytes_per_pixel()),
        ];
        Self::InLight { sides, premultiplies }
    }

    /// Converts a row into one of as many pixels.
    pub fn row(&self, source: &[u8], target: &mut [u8]) {
        const RUN: usize = 256;
        let ([(unpack, from), (pack, to)], premultiplies) = match self {
            Self::Plain(converter) => return converter.row(source, target),
            Self::InLight { sides, premultiplies } => (sides, *premultiplies),
        };
        let (curve, mut room) = (&*CURVE, [[0; 4]; RUN]);
        for (source, target) in source.chunks(RUN * from).zip(target.chunks_mut(RUN * to)) {
            let pixels = &mut room[..source.len() / from];
            unpack.row(source, pixels.as_flattened_mut());
            for [colors @ .., alpha] in pixels.iter_mut().filter(|pixel| pixel[3] != 255) {
                let alpha = f32::from(*alpha) / 255.0;
                let factor = if premultiplies || alpha == 0.0 { alpha } else { alpha.recip() };
                *colors = colors.map(|byte| curve.encode(curve.decode(byte) * factor));
            }
            pack.row(pixels.as_flattened(), target);
        }
    }
}

/// The next mipmap level of packed RGBA pixels: each has the mean light of those that it touches.
pub(crate) fn halved_in_light(level: &Bitmap) -> Result<Bitmap> {
    let (curve, (width, height)) = (&*CURVE, level.size());
    let mut half = Bitmap::new(level.format(), (width / 2).max(1), (height / 2).max(1))?;
    // With an odd side, each takes in a third, which it shares with the next.
    let span = |at: usize, side: u32| 2 * at..(2 * at + 2 + side as usize % 2).min(side as usize);
    let texels = level.data().as_chunks::<4>().0;
    for (y, row) in half.rows_mut().enumerate() {
        for (x, pixel) in row.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let (columns, rows, mut sum) = (span(x, width), span(y, height), Vec4::ZERO);
            let count = (columns.len() * rows.len()) as f32;
            for &[colors @ .., alpha] in
                rows.flat_map(|y| &texels[y * width as usize..][columns.clone()])
            {
                sum += Vec3::from(colors.map(|byte| curve.decode(byte))).extend(alpha.into());
            }
            let [red, green, blue, alpha] = (sum / count).to_array();
            *pixel =
                [curve.encode(red), curve.encode(green), curve.encode(blue), alpha.round() as u8];
        }
    }
    Ok(half)
}
