//! JPEG: whether a file is whole, and the inks of one for print.

use zune_jpeg::{
    JpegDecoder,
    zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions},
};

use super::{
    fault::Decoded,
    samples::{Model, Samples, rgb_of_ycbcr},
};

/// Whether the markers lead to an end of image. The decoder would fill in what is missing with grey.
pub(super) fn is_whole(mut bytes: &[u8]) -> bool {
    loop {
        bytes = match bytes {
            [0xff, 0xd9, ..] => return true,
            // A segment with a length, which may hold a thumbnail with markers of its own.
            [0xff, 0xc0..=0xcf | 0xda..=0xfe, high, low, ..] => {
                bytes.get(2 + usize::from(u16::from_be_bytes([*high, *low]))..).unwrap_or_default()
            }
            [_, rest @ ..] => rest,
            [] => return false,
        };
    }
}

/// Decodes a file of four channels as CMYK, and says whether it is one.
pub(super) fn inks(bytes: &[u8], samples: &mut Samples) -> Decoded<bool> {
    let lenient = DecoderOptions::default().set_strict_mode(false);
    let options = lenient.set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut header = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    header.decode_headers()?;
    let has_four = header.info().is_some_and(|it| it.components == 4);
    let Some(space) = header.input_colorspace().filter(|_| has_four) else { return Ok(false) };
    samples.model = Model::Cmyk;
    let data = samples.allocate(samples.length())?;
    JpegDecoder::new_with_options(ZCursor::new(bytes), options.jpeg_set_out_colorspace(space))
        .decode_into(data)?;
    // Adobe's files, and so everyone's, store 255 for no ink. YCCK undoes that for three of the four.
    for pixel in data.as_chunks_mut::<4>().0 {
        let inks = pixel.map(|it| 255 - it);
        let [cyan, magenta, yellow] = match space {
            ColorSpace::YCCK => rgb_of_ycbcr(pixel),
            _ => [inks[0], inks[1], inks[2]],
        };
        *pixel = [cyan, magenta, yellow, inks[3]];
    }
    Ok(true)
}
