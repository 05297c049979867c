//! Colour profiles: carried along, and applied where they cannot be.

use moxcms::{DataColorSpace, LutDataType, LutStore, LutType, LutWarehouse, Matrix3d};

use crate::{common::*, data};

fn flat([red, green, blue]: [u8; 3], icc: &moxcms::ColorProfile) -> Bitmap {
    let profile = ColorProfile::from_icc(&icc.encode().unwrap()).unwrap();
    bitmap(8, 8, |_, _| [red, green, blue, 255]).with_profile(Some(profile))
}

fn in_srgb(mut bitmap: Bitmap) -> Bitmap {
    bitmap.convert_to_srgb().unwrap();
    assert_eq!(bitmap.profile(), None);
    bitmap
}

/// A JPEG file, with `icc` put into it.
fn tagged(name: &str, icc: &[u8]) -> Bitmap {
    let (jpeg, length) = (data(name), (icc.len() as u16 + 16).to_be_bytes());
    let parts = [&jpeg[..2], b"\xff\xe2", &length, b"ICC_PROFILE\0\x01\x01", icc, &jpeg[2..]];
    Bitmap::decode(&parts.concat()).unwrap()
}

#[test]
fn a_profile_survives_every_format_and_is_applied_on_request() {
    let wide = [
        flat([186, 71, 50], &moxcms::ColorProfile::new_display_p3()),
        flat([173, 62, 45], &moxcms::ColorProfile::new_adobe_rgb()),
    ];
    for source in wide {
        for encoding in [Encoding::Png, Encoding::WebP, Encoding::Jpeg(100)] {
            let part = source.view(Region::new(1, 1, 6, 6)).unwrap().resized(4, 4).unwrap();
            let loaded = Bitmap::decode(&part.encode(encoding).unwrap()).unwrap();
            assert_eq!(loaded.profile(), source.profile());
            assert_pixels(&loaded, 1, |_, _| source.pixel(0, 0));
            assert_pixels(&in_srgb(loaded), 2, |_, _| [200, 60, 40, 255]);
        }
        let plain = bitmap(8, 8, |_, _| [200, 60, 40, 255]);
        assert_eq!(source.compare(&plain, [2; 4]).unwrap().strays(), 0);
        assert!(source == source.clone().with_profile(None));
    }
}

#[test]
fn a_profile_of_grey_keeps_its_look_in_rgb() {
    let linear =
        tagged("grey.jpg", &moxcms::ColorProfile::new_gray_with_gamma(1.0).encode().unwrap());
    assert_near(linear.pixel(0, 0).unwrap(), [76, 76, 76, 255], 1);
    assert_near(in_srgb(linear).pixel(0, 0).unwrap(), [149, 149, 149, 255], 2);
}

#[test]
fn a_profile_that_is_made_up_is_one_that_libpng_keeps() {
    let grey = moxcms::ColorProfile::new_gray_with_gamma(1.8).encode().unwrap();
    let icc = tagged("grey.jpg", &grey).profile().unwrap().icc();
    let number = |at: usize| u32::from_be_bytes(*icc[at..].first_chunk().unwrap()) as usize;
    assert_eq!((number(0), icc.len() % 4), (icc.len(), 0));
    assert_eq!([68, 72, 76].map(number), [0xf6d6, 0x1_0000, 0xd32d]);
    assert!((0..number(128)).all(|tag| number(136 + 12 * tag) % 4 == 0));
}

#[test]
fn the_gamma_of_a_png_counts_unless_it_is_that_of_srgb() {
    for (gamma, level) in [(1.0, 188), (0.454_55, 128)] {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, 1, 1);
        encoder.set_source_gamma(png::ScaledFloat::new(gamma));
        encoder.write_header().unwrap().write_image_data(&[128]).unwrap();
        let loaded = Bitmap::decode(&bytes).unwrap();
        assert_eq!(
            (loaded.pixel(0, 0).unwrap()[0], loaded.profile().is_some()),
            (128, level != 128)
        );
        assert_pixels(&in_srgb(loaded), 1, |_, _| [level, level, level, 255]);
    }
}

#[test]
fn inks_are_converted_by_their_profile_and_the_darkest_is_black() {
    // A press on which cyan prints a dark grey, and the other inks nothing.
    let mut press = moxcms::ColorProfile::default();
    press.profile_class = moxcms::ProfileClass::OutputDevice;
    (press.color_space, press.pcs) = (DataColorSpace::Cmyk, DataColorSpace::Lab);
    press.lut_a_to_b_perceptual = Some(LutWarehouse::Lut(LutDataType {
        num_input_channels: 4,
        num_output_channels: 3,
        num_clut_grid_points: 2,
        matrix: Matrix3d::IDENTITY,
        num_input_table_entries: 2,
        num_output_table_entries: 2,
        input_table: LutStore::Store16([0, 0xffff].repeat(4)),
        clut_table: LutStore::Store16(
            [0xff00, 0x2800].map(|it| [it, 0x8000, 0x8000].repeat(8)).concat(),
        ),
        output_table: LutStore::Store16([0, 0xffff].repeat(3)),
        lut_type: LutType::Lut16,
    }));
    let printed = tagged("cmyk.jpg", &press.encode().unwrap());
    assert_eq!(printed.profile(), None);
    assert_pixels(&printed, 6, |x, y| if (x >= 16) == (y >= 8) { WHITE } else { BLACK });
}

#[test]
fn a_damaged_profile_costs_no_pixels() {
    let icc = moxcms::ColorProfile::new_display_p3().encode().unwrap();
    let plain = Bitmap::decode(&data("baseline.jpg")).unwrap();
    assert!(tagged("baseline.jpg", b"nonsense").profile().is_none());
    let mut cut = tagged("baseline.jpg", &icc[..140]);
    assert_refused(cut.convert_to_srgb(), &["profile cannot be applied"]);
    assert!(cut == plain);
    assert_refused(ColorProfile::from_icc(b"nonsense"), &["no ICC profile"]);
}

#[test]
fn a_profile_that_there_is_no_room_for_is_applied() {
    mullion_testkit::in_child(&[], || {
        let mut icc = moxcms::ColorProfile::new_gray_with_gamma(1.0).encode().unwrap();
        let mut huge = moxcms::ColorProfile::new_srgb().encode().unwrap();
        huge.resize(limits::PROFILES, 0);
        ColorProfile::from_icc(&huge).unwrap();
        let converted = tagged("grey.jpg", &icc);
        assert_eq!(converted.profile(), None);
        assert_near(converted.pixel(0, 0).unwrap(), [149, 149, 149, 255], 2);
        icc[16..20].copy_from_slice(b"RGB ");
        assert_refused(ColorProfile::from_icc(&icc), &["colour profiles", "limit"]);
    });
}
