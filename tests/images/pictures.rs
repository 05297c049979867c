//! Resizing and comparing.

use std::f64::consts::PI;

use crate::common::*;

#[test]
fn a_shrunken_zone_plate_keeps_its_coarse_rings_and_loses_its_fine_ones() {
    const SIDE: u32 = 400;
    // In the source's pixels. At a radius r it has r / SIDE cycles in each.
    let radius = |x, y, step: f64| {
        ((f64::from(x) + 0.5) * step - 200.0).hypot((f64::from(y) + 0.5) * step - 200.0)
    };
    let level = |radius: f64| {
        (127.5 + 100.0 * (PI * radius * radius / f64::from(SIDE)).cos()).round() as u8
    };
    let grey = |level| [level, level, level, 255];
    let plate = bitmap(SIDE, SIDE, |x, y| grey(level(radius(x, y, 1.0))));
    for side in [150, 61] {
        let step = f64::from(SIDE) / f64::from(side);
        let limit = 200.0 / step;
        assert_pixels(&plate.resized(side, side).unwrap(), 5, |x, y| match radius(x, y, step) {
            radius if radius < 0.4 * limit => Some(grey(level(radius))),
            radius if radius > 2.0 * limit && radius < 180.0 => Some(grey(128)),
            _ => None,
        });
    }
}

#[test]
fn resizing_keeps_flat_colours_and_takes_none_from_transparent_pixels() {
    let pixels = [[255, 0, 0, 0], [0, 200, 100, 255]].repeat(32 * 8).concat();
    let stripes = Bitmap::from_data(PixelFormat::Rgba8888, 64, 8, pixels).unwrap();
    let inner = |x| (3..13).contains(&x).then_some([0, 200, 100, 128]);
    assert_pixels(&stripes.resized(16, 3).unwrap(), 1, |x, _| inner(x));
    for &format in PixelFormat::ALL {
        let flat = bitmap(7, 5, |_, _| [0, 255, 0, 255]).converted(format).unwrap();
        for (width, height) in [(1, 1), (3, 11), (20, 5)] {
            assert_pixels(&flat.resized(width, height).unwrap(), 0, |_, _| flat.pixel(0, 0));
        }
    }
    assert_refused(bitmap(0, 3, pattern).resized(2, 2), &["no pixels"]);
}

#[test]
fn any_translucent_picture_equals_itself_after_saving_and_loading() {
    let all = bitmap(256, 256, |x, alpha| [x as u8, (x * alpha / 255) as u8, 0, alpha as u8]);
    let loaded = Bitmap::decode(&all.encode(Encoding::Png).unwrap()).unwrap();
    assert_eq!(all.compare(&loaded, [0; 4]).unwrap().largest(), [0; 4]);
}

#[test]
fn a_difference_says_where_and_by_how_much() {
    let expected = bitmap(9, 7, |_, _| [100, 100, 100, 255]);
    let actual = bitmap(9, 7, |x, y| match (x, y) {
        (2, 5) => [100, 100, 140, 255],
        (6, 1) => [97, 100, 100, 255],
        _ => [100, 101, 100, 255],
    });
    let difference = actual.compare(&expected, [2, 1, 0, 0]).unwrap();
    assert_eq!((difference.strays(), difference.bounds()), (2, Some(Region::new(2, 1, 5, 5))));
    assert_eq!(difference.largest(), [3, 1, 40, 0]);
    assert!(
        difference.to_string().contains("(2, 5): [100, 100, 140, 255], not [100, 100, 100, 255]")
    );
    let is_marked = |x, y| difference.picture().pixel(x, y).unwrap()[0] == 255;
    assert!(is_marked(2, 5) && is_marked(6, 1) && !is_marked(0, 0));
    assert_eq!(actual.compare(&expected, [3, 1, 40, 0]).unwrap().bounds(), None);
    assert_refused(actual.compare(&bitmap(7, 9, pattern), [0; 4]), &["9x7, not 7x9"]);
}
