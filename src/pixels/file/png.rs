//! PNG: the chunks other than a profile that say what its colours mean.

use std::io::Cursor;

use moxcms::{Chromaticity, CicpProfile, ColorPrimaries, ColorProfile, MatrixCoefficients};
use png::{CodingIndependentCodePoints, ScaledFloat, SourceChromaticities};

use crate::pixels::profile;

/// sRGB's white, red, green and blue.
const SRGB: [[f32; 2]; 4] = [[0.3127, 0.329], [0.64, 0.33], [0.3, 0.6], [0.15, 0.06]];

/// The profile of a file that embeds `icc`. The chunks rank as the third edition of PNG has them.
pub(super) fn profile(bytes: &[u8], icc: Option<Vec<u8>>) -> Option<Vec<u8>> {
    // A profile beside `cICP` says the same, in a form that more programs read.
    icc.or_else(|| {
        let reader = png::Decoder::new(Cursor::new(bytes)).read_info().ok()?;
        let info = reader.info();
        let described = match info.coding_independent_code_points {
            Some(points) => of_code_points(points),
            None if info.srgb.is_some() => None,
            None => of_measures(info.gama_chunk, info.chrm_chunk),
        };
        profile::encoded(&described?)
    })
}

fn of_code_points(points: CodingIndependentCodePoints) -> Option<ColorProfile> {
    let (primaries, transfer) = (points.color_primaries, points.transfer_function);
    let cicp = CicpProfile {
        color_primaries: primaries.try_into().ok()?,
        transfer_characteristics: transfer.try_into().ok()?,
        matrix_coefficients: MatrixCoefficients::Identity,
        full_range: true,
    };
    let mut described = profile::plain_rgb();
    described.update_rgb_colorimetry_from_cicp(cicp);
    ((primaries, transfer) != (1, 13)).then_some(described)
}

/// Many programs write sRGB's rough measures into every file. Those count as sRGB itself.
fn of_measures(
    gamma: Option<ScaledFloat>,
    corners: Option<SourceChromaticities>,
) -> Option<ColorProfile> {
    let gamma = gamma.map(|it| it.into_value().recip());
    let gamma = gamma.filter(|it| (0.1..10.0).contains(it) && (it - 2.2).abs() > 0.05);
    let corners = corners.map(|it| [it.white, it.red, it.green, it.blue]);
    let corners = corners.map(|all| all.map(|(x, y)| [x.into_value(), y.into_value()]));
    let corners = corners.filter(|all| {
        let mut pairs = all.as_flattened().iter().zip(SRGB.as_flattened());
        all.iter().all(|it| it[1] > 0.0) && pairs.any(|(own, usual)| (own - usual).abs() > 0.005)
    });
    let mut described = profile::plain_rgb();
    if let Some(gamma) = gamma {
        profile::set_curve(&mut described, moxcms::curve_from_gamma(gamma));
    }
    if let Some([white, red, green, blue]) =
        corners.map(|all| all.map(|[x, y]| Chromaticity::new(x, y)))
    {
        described.update_rgb_colorimetry(white.to_xyyb(), ColorPrimaries { red, green, blue });
    }
    (gamma.is_some() || corners.is_some()).then_some(described)
}
