//! Format modifiers: the layouts in memory that an output can scan out.

use std::mem::offset_of;

use drm::buffer::DrmModifier;
use drm::control::{Device as _, crtc};
use drm_ffi::{drm_format_modifier as Entry, drm_format_modifier_blob as Header};

use super::card::Card;
use super::properties::primary_plane;

/// Those that the primary plane of `crtc` lists for `format`. None leaves the layout to the driver.
pub(super) fn offered(card: &Card, crtc: crtc::Handle, format: u32) -> Vec<u64> {
    let plane = card.has_modifiers.then(|| primary_plane(card, crtc).ok()).flatten();
    let blob = plane.and_then(|plane| card.get_property_blob(plane.get("IN_FORMATS")?).ok());
    blob.and_then(|blob| parse(&blob, format)).unwrap_or_default()
}

fn field<const N: usize>(bytes: &[u8], offset: usize) -> Option<[u8; N]> {
    bytes.get(offset..)?.first_chunk().copied()
}

/// Reads an `IN_FORMATS` blob, as <drm/drm_mode.h> describes it.
fn parse(blob: &[u8], format: u32) -> Option<Vec<u64>> {
    let word = |bytes, offset| field(bytes, offset).map(|it| u32::from_ne_bytes(it) as usize);
    let array = |start, count, size| {
        Some(blob.get(word(blob, start)?..)?.chunks_exact(size).take(word(blob, count)?))
    };
    let index = array(offset_of!(Header, formats_offset), offset_of!(Header, count_formats), 4)?
        .position(|it| it == format.to_ne_bytes())?;
    let (start, count) =
        (offset_of!(Header, modifiers_offset), offset_of!(Header, count_modifiers));
    let modifiers = array(start, count, size_of::<Entry>())?.filter_map(|entry| {
        // Each has a mask of the 64 formats from an offset on.
        let bit =
            index.checked_sub(word(entry, offset_of!(Entry, offset))?).filter(|&it| it < 64)?;
        let mask = u64::from_ne_bytes(field(entry, offset_of!(Entry, formats))?);
        let modifier = u64::from_ne_bytes(field(entry, offset_of!(Entry, modifier))?);
        (mask >> bit & 1 == 1 && modifier != u64::from(DrmModifier::Invalid)).then_some(modifier)
    });
    Some(modifiers.collect())
}

#[cfg(test)]
mod tests {
    use super::parse;

    /// Formats 100 to 169, and modifiers as their mask, offset and value.
    fn blob(entries: &[[u64; 3]]) -> Vec<u8> {
        let header = [1, 0, 70, 24, entries.len() as u32, 24 + 70 * 4];
        let mut bytes: Vec<_> =
            header.into_iter().chain(100..170).flat_map(u32::to_ne_bytes).collect();
        for &[mask, offset, modifier] in entries {
            bytes.extend(mask.to_ne_bytes());
            bytes.extend([offset as u32, 0].into_iter().flat_map(u32::to_ne_bytes));
            bytes.extend(modifier.to_ne_bytes());
        }
        bytes
    }

    #[test]
    fn a_format_gets_the_modifiers_whose_mask_has_it() {
        let blob = blob(&[[0b11, 0, 7], [0b10, 0, 8], [0b10, 64, 9], [!0, 0, (1 << 56) - 1]]);
        assert_eq!(parse(&blob, 100), Some(vec![7]));
        assert_eq!(parse(&blob, 101), Some(vec![7, 8]));
        assert_eq!(parse(&blob, 165), Some(vec![9]));
        assert_eq!(parse(&blob, 99), None);
    }

    #[test]
    fn a_blob_that_is_cut_short_gives_no_modifier() {
        let blob = blob(&[[1, 0, 7]]);
        assert!((0..blob.len()).all(|end| parse(&blob[..end], 100).unwrap_or_default().is_empty()));
    }
}
