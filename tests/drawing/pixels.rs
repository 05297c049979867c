//! Pixel formats and bitmaps.

use crate::common::*;

/// The channels that a format's name spells out, in order, with their widths.
fn fields(format: PixelFormat) -> Vec<(char, u32)> {
    let name = format!("{format:?}").to_lowercase().replace("pre", "").replace("gray", "y");
    let (letters, mut digits) = name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap());
    let field = |letter| {
        let (width, rest) = digits.split_at(if digits.starts_with("10") { 2 } else { 1 });
        digits = rest;
        (letter, width.parse().unwrap())
    };
    letters.chars().map(field).collect()
}

/// Each channel's letter, value and largest value.
fn decode(format: PixelFormat, pixel: &[u8]) -> Vec<(char, f64, f64)> {
    let fields = fields(format);
    let mut number = match (fields.iter().all(|field| field.1 == 8), pixel) {
        (true, _) => pixel.iter().fold(0, |number, byte| number << 8 | u32::from(*byte)),
        (false, &[a, b]) => u16::from_ne_bytes([a, b]).into(),
        (false, _) => u32::from_ne_bytes(pixel.try_into().unwrap()),
    };
    let channel = |&(letter, bits): &(char, u32)| {
        let (value, max) = (number & ((1 << bits) - 1), (1 << bits) - 1);
        number >>= bits;
        (letter, f64::from(value), f64::from(max))
    };
    fields.iter().rev().map(channel).collect()
}

#[test]
fn every_format_converts_to_every_other_to_the_nearest_value() {
    let mut random = Random(1);
    let data: Vec<u8> = (0..37 * 4).map(|_| random.below(256) as u8).collect();
    for (&from, &to) in
        PixelFormat::ALL.iter().flat_map(|a| PixelFormat::ALL.iter().map(move |b| (a, b)))
    {
        let converted = Bitmap::from_data(from, 37, 1, &data[..]).unwrap().converted(to).unwrap();
        let has = |format, letters: &str| {
            letters.chars().all(|c| fields(format).iter().any(|f| f.0 == c))
        };
        for (source, target) in
            data.chunks(from.bytes_per_pixel()).zip(converted.data().chunks(to.bytes_per_pixel()))
        {
            let source = decode(from, source);
            let get = |letter| source.iter().find(|c| c.0 == letter).map(|c| c.1 / c.2);
            let color = |letter| get(letter).or(get('y')).unwrap_or(0.0);
            let alpha = get('a').unwrap_or(1.0);
            let factor = match (
                has(from, "ra") && has(to, "ra"),
                from.is_premultiplied(),
                to.is_premultiplied(),
            ) {
                (true, false, true) => alpha,
                (true, true, false) if alpha == 0.0 => 0.0,
                (true, true, false) => 1.0 / alpha,
                _ => 1.0,
            };
            for (letter, got, max) in decode(to, target) {
                let want = match letter {
                    'a' => alpha,
                    'y' => 0.299 * color('r') + 0.587 * color('g') + 0.114 * color('b'),
                    _ => (color(letter) * factor).min(1.0),
                };
                assert!(
                    (got - want * max).abs() <= 0.500_001,
                    "{from:?} to {to:?}: {letter} of {source:?}"
                );
            }
        }
    }
}

#[test]
fn conversion_steps_over_padding_and_leaves_it_alone() {
    let source = [1, 2, 3, 99, 99, 4, 5, 6];
    let source = Bitmap::with_stride(PixelFormat::Rgb888, 1, 2, 5, source).unwrap();
    let mut target = Bitmap::with_stride(PixelFormat::Abgr8888, 1, 2, 7, [77; 11]).unwrap();
    target.copy_from(&source).unwrap();
    assert_eq!(target.data(), [255, 3, 2, 1, 77, 77, 77, 255, 6, 5, 4]);
}

#[test]
fn a_bitmap_refuses_data_and_regions_that_do_not_fit() {
    let format = PixelFormat::Rgba8888;
    assert_refused(Bitmap::from_data(format, 2, 2, [0; 15]), &["16 bytes", "15"]);
    assert_refused(Bitmap::with_stride(format, 2, 2, 7, [0; 99]), &["stride of 7"]);
    assert_refused(Bitmap::with_stride(format, 2, 3, usize::MAX, [0; 99]), &["99"]);
    let mut bitmap = Bitmap::new(format, 4, 4).unwrap();
    for region in
        [Region::new(-1, 0, 1, 1), Region::new(2, 2, 3, 1), Region::new(i32::MAX, 0, u32::MAX, 1)]
    {
        assert_refused(bitmap.view(region), &["outside", "4x4"]);
    }
    assert_refused(bitmap.copy_from(&Bitmap::new(format, 4, 3).unwrap()), &["4x3", "4x4"]);
    assert_eq!(bitmap.pixel(4, 0), None);
    assert_eq!(Bitmap::new(format, 0, 5).unwrap().converted(PixelFormat::A8).unwrap().height(), 5);
}

#[test]
fn every_format_uploads_and_reads_back_with_any_stride() {
    let context = context();
    let original = bitmap(5, 3, |x, y| bytes(unit(pattern(x, y)) * (0.4 + 0.3 * y as f32)));
    for &format in PixelFormat::ALL {
        let stride = 5 * format.bytes_per_pixel() + 3;
        let mut padded = Bitmap::with_stride(format, 5, 3, stride, vec![0; stride * 3]).unwrap();
        padded.copy_from(&original).unwrap();
        let texture = Texture::new(&context, 5, 3).unwrap();
        texture.set_region(0, 0, &padded).unwrap();
        let stored = padded.converted(PixelFormat::Rgba8888Pre).unwrap();
        assert_eq!(texture.read_bitmap().unwrap(), stored, "{format:?}");

        texture.set_region(0, 0, &original).unwrap();
        let pbuffer = Pbuffer::new(&context, 5, 3).unwrap();
        pbuffer.draw_rectangle(&nearest(&texture), Rect::VIEWPORT).unwrap();
        let blank = || Bitmap::with_stride(format, 5, 3, stride, vec![0; stride * 3]).unwrap();
        let (mut from_texture, mut from_pbuffer) = (blank(), blank());
        texture.read_pixels(0, 0, &mut from_texture).unwrap();
        pbuffer.read_pixels(0, 0, &mut from_pbuffer).unwrap();
        assert_eq!((&from_texture, &from_pbuffer), (&padded, &padded), "{format:?}");
    }
}

#[test]
fn large_transfers_are_the_same_in_strips_and_with_any_instructions() {
    let straight = Bitmap::from_data(PixelFormat::Bgra8888, 301, 250, {
        let mut random = Random(2);
        (0..301 * 250 * 4).map(|_| random.below(256) as u8).collect::<Vec<_>>()
    });
    let straight = straight.unwrap();
    let want = straight
        .converted(PixelFormat::Rgba8888Pre)
        .unwrap()
        .converted(PixelFormat::Argb8888)
        .unwrap();
    for disabled in ["", "strips", "avx2", "simd"] {
        let context = context_without(disabled);
        let target = Pbuffer::new(&context, 301, 250).unwrap();
        let texture = Texture::from_pixels(&context, &straight).unwrap();
        target.draw_rectangle(&nearest(&texture), Rect::VIEWPORT).unwrap();
        let mut got = Bitmap::new(PixelFormat::Argb8888, 301, 250).unwrap();
        target.read_pixels(0, 0, &mut got).unwrap();
        assert!(got == want, "without {disabled}");
    }
}

#[test]
fn a_bitmap_can_lie_in_a_buffer() {
    let context = context();
    let buffer = Buffer::from_data(&context, &[CLEAR, RED, GREEN]).unwrap();
    let pixels = Bitmap::from_data(PixelFormat::Rgba8888, 1, 2, buffer.map_range(4..12).unwrap());
    let texture = Texture::from_pixels(&context, &pixels.unwrap()).unwrap();
    assert_pixels(&texture.read_bitmap().unwrap(), 0, |_, y| [RED, GREEN][y as usize]);
}
