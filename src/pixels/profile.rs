//! ICC profiles, which say what colours a picture's values stand for.

use std::{
    array,
    collections::BTreeSet,
    fmt,
    sync::{Arc, Mutex, PoisonError},
};

use moxcms::{
    Layout, LocalizableString, ProfileText, ToneReprCurve, TransferCharacteristics,
    Transform8BitExecutor, TransformOptions,
};

use crate::{
    error::{Error, Result, at_most},
    limits,
};

/// An ICC profile of an RGB colour space, such as Display P3. A [`Bitmap`](crate::Bitmap) with none
/// is in sRGB.
///
/// A bitmap is `Copy` if its data is, so it cannot own a profile. Each distinct one is kept until
/// the process ends instead, within [`limits::PROFILES`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ColorProfile(&'static [u8]);

impl ColorProfile {
    /// From the bytes of an `.icc` file.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it is no profile of RGB, or [`Error::TooLarge`].
    pub fn from_icc(icc: &[u8]) -> Result<Self> {
        static KEPT: Mutex<(BTreeSet<&[u8]>, usize)> = Mutex::new((BTreeSet::new(), 0));
        if Space::of(icc) != Some(Space::Rgb) {
            return Err(Error::invalid("the data is no ICC profile of an RGB colour space"));
        }
        let (kept, bytes) = &mut *KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = kept.get(icc) {
            return Ok(Self(known));
        }
        at_most("the size of all colour profiles", *bytes + icc.len(), limits::PROFILES)?;
        let new = &*icc.to_vec().leak();
        kept.insert(new);
        *bytes += new.len();
        Ok(Self(new))
    }

    /// Its bytes, as they came.
    pub fn icc(self) -> &'static [u8] {
        self.0
    }
}

impl fmt::Debug for ColorProfile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ColorProfile({} bytes)", self.0.len())
    }
}

/// The channels that a profile is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Space {
    Grey,
    Rgb,
    Cmyk,
}

impl Space {
    /// By the header, as section 7.2 of ICC.1 has it.
    pub fn of(icc: &[u8]) -> Option<Self> {
        let header = icc.first_chunk::<128>().filter(|it| it[36..40] == *b"acsp")?;
        match &header[16..20] {
            b"GRAY" => Some(Self::Grey),
            b"RGB " => Some(Self::Rgb),
            b"CMYK" => Some(Self::Cmyk),
            _ => None,
        }
    }
}

/// sRGB, with nothing that would go on saying so once it is changed.
pub(super) fn plain_rgb() -> moxcms::ColorProfile {
    let mut profile = moxcms::ColorProfile::new_srgb();
    let name = LocalizableString::new("en".into(), "US".into(), "RGB".into());
    (profile.cicp, profile.description) = (None, Some(ProfileText::Localizable(vec![name])));
    // The same picture is to give the same file.
    profile.creation_date_time = moxcms::ColorDateTime {
        year: 2000,
        month: 1,
        day_of_the_month: 1,
        hours: 0,
        minutes: 0,
        seconds: 0,
    };
    profile
}

pub(super) fn set_curve(profile: &mut moxcms::ColorProfile, curve: ToneReprCurve) {
    (profile.red_trc, profile.green_trc) = (Some(curve.clone()), Some(curve.clone()));
    profile.blue_trc = Some(curve);
}

/// The bytes of a profile. The crate packs its tags tightly and rounds D50 its own way, where sections
/// 7.1.2 and 7.2.16 of ICC.1 allow neither. libpng drops such a profile.
pub(super) fn encoded(profile: &moxcms::ColorProfile) -> Option<Vec<u8>> {
    const D50: [u32; 3] = [0xf6d6, 0x1_0000, 0xd32d];
    let packed = profile.encode().ok()?;
    let number = |at: usize| Some(u32::from_be_bytes(*packed.get(at..)?.first_chunk()?) as usize);
    let mut icc = packed.get(..132 + 12 * number(128)?)?.to_vec();
    for entry in (132..icc.len()).step_by(12) {
        let start = icc.len() as u32;
        icc[entry + 4..][..4].copy_from_slice(&start.to_be_bytes());
        icc.extend(packed.get(number(entry + 4)?..)?.get(..number(entry + 8)?)?);
        icc.resize(icc.len().next_multiple_of(4), 0);
    }
    let length = icc.len() as u32;
    icc[..4].copy_from_slice(&length.to_be_bytes());
    icc[68..80].copy_from_slice(D50.map(u32::to_be_bytes).as_flattened());
    Some(icc)
}

/// An RGB profile in which greys look as they do in a profile of grey.
pub(super) fn widened(grey: &[u8]) -> Option<Vec<u8>> {
    let mut profile = plain_rgb();
    set_curve(&mut profile, moxcms::ColorProfile::new_from_slice(grey).ok()?.gray_trc?);
    encoded(&profile)
}

/// Converts the colours of one RGB or CMYK profile.
pub(super) struct ToSrgb {
    transform: Arc<Transform8BitExecutor>,
    channels: usize,
    /// What becomes of each level afterwards.
    levels: [u8; 256],
}

fn unusable(error: moxcms::CmsError) -> Error {
    Error::Invalid(format!("the colour profile cannot be applied: {error}"))
}

/// Black point compensation: all the inks together make only a dark grey, which viewers show as black.
fn stretched_from(black: [u8; 3]) -> [u8; 256] {
    let curve = TransferCharacteristics::Srgb;
    let light = |level: u8| curve.linearize(f64::from(level) / 255.0);
    let floor = 0.2126 * light(black[0]) + 0.7152 * light(black[1]) + 0.0722 * light(black[2]);
    array::from_fn(|level| {
        let stretched = (light(level as u8) - floor).max(0.0) / (1.0 - floor);
        (curve.gamma(stretched) * 255.0 + 0.5) as u8
    })
}

impl ToSrgb {
    pub fn new(icc: &[u8]) -> Result<Self> {
        let is_of_inks = Space::of(icc) == Some(Space::Cmyk);
        let (layout, channels) = if is_of_inks { (Layout::Rgba, 4) } else { (Layout::Rgb, 3) };
        // Fixed point is several levels out in dark channels of strong colours.
        let options = TransformOptions { prefer_fixed_point: false, ..TransformOptions::default() };
        let (from, srgb) =
            (moxcms::ColorProfile::new_from_slice(icc), moxcms::ColorProfile::new_srgb());
        let transform =
            from.and_then(|it| it.create_transform_8bit(layout, &srgb, Layout::Rgb, options));
        let (transform, mut black) = (transform.map_err(unusable)?, [0; 3]);
        if is_of_inks {
            transform.transform(&[255; 4], &mut black).map_err(unusable)?;
        }
        Ok(Self { transform, channels, levels: stretched_from(black) })
    }

    /// Each row comes with the size of its pixels. What follows a pixel's colours is left alone.
    pub fn row(
        &self,
        (source, from): (&[u8], usize),
        (target, to): (&mut [u8], usize),
    ) -> Result<()> {
        let mut colours = Vec::with_capacity(source.len());
        source.chunks_exact(from).for_each(|pixel| colours.extend(&pixel[..self.channels]));
        let mut converted = vec![0; source.len() / from * 3];
        self.transform.transform(&colours, &mut converted).map_err(unusable)?;
        let pairs = target.chunks_exact_mut(to).zip(converted.as_chunks::<3>().0);
        pairs.for_each(|(pixel, colour)| {
            pixel[..3].copy_from_slice(&colour.map(|it| self.levels[usize::from(it)]))
        });
        Ok(())
    }
}
