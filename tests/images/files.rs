//! Reading and writing each format.

use std::{
    ffi::OsStr,
    fs, io,
    os::unix::{ffi::OsStrExt, fs::PermissionsExt},
    path::PathBuf,
};

use mullion_testkit::TempDir;

use crate::{common::*, data};

fn written(folder: &TempDir, name: impl AsRef<OsStr>, bytes: &[u8]) -> PathBuf {
    let path = folder.path().join(name.as_ref());
    fs::write(&path, bytes).unwrap();
    path
}

/// What every file in `tests/data` shows.
fn picture(x: u32, y: u32) -> Rgba {
    quadrant(x >= 16, y >= 8)
}

fn grey(x: u32, y: u32, alpha: u8) -> Rgba {
    let luma = bytes(Vec4::splat(unit(picture(x, y)).dot(Vec4::new(0.299, 0.587, 0.114, 0.0))))[0];
    [luma, luma, luma, alpha]
}

#[test]
fn every_kind_of_file_loads_whatever_its_name_and_from_memory() {
    let folder = TempDir::create();
    let check = |names: &str, tolerance, want: &dyn Fn(u32, u32) -> Option<Rgba>| {
        for name in names.split(' ') {
            println!("{name}");
            let path = written(&folder, OsStr::from_bytes(b"a \xff name.gif"), &data(name));
            assert_eq!(Bitmap::size_of_file(&path).unwrap(), (32, 16));
            let loaded = Bitmap::from_file(&path).unwrap();
            assert_pixels(&loaded, tolerance, want);
            assert!(Bitmap::decode(&data(name)).unwrap() == loaded && loaded.profile().is_none());
            assert!(Bitmap::from_reader(&data(name)[..]).unwrap() == loaded);
        }
    };
    let whole = |x, y| Some(picture(x, y));
    check("rgb.png palette.png 16-bit.png interlaced.png picture.gif picture.bmp", 0, &whole);
    check("lossless.webp rgb.tif palette.tif planar-16-bit.tif cmyk.tif", 0, &whole);
    check("planar-tiles.tif lowest-bit-first.tif", 0, &whole);
    check("baseline.jpg progressive.jpg cmyk.jpg jpeg.tif", 4, &whole);
    // It has a quarter of the colours, so they run where they meet.
    check("lossy.webp", 6, &|x, y| {
        (x.abs_diff(16) > 3 && y.abs_diff(8) > 3).then(|| picture(x, y))
    });
    check("grey.png grey.jpg", 1, &|x, y| Some(grey(x, y, 255)));
    check("grey-alpha-16-bit.png grey-alpha.tif", 1, &|x, y| Some(grey(x, y, 128)));
    check("palette-transparent.png", 0, &|x, y| {
        Some(picture(x, y)).filter(|pixel| *pixel != WHITE)
    });
    let holed = Bitmap::decode(&data("palette-transparent.png")).unwrap();
    assert_eq!(holed.pixel(31, 15).unwrap()[3], 0);
}

#[test]
fn a_header_past_the_limits_is_refused_before_any_memory_is_taken() {
    let patched = |name, at: usize, bytes: &[u8]| {
        let mut file = data(name);
        file[at..][..bytes.len()].copy_from_slice(bytes);
        Bitmap::decode(&file)
    };
    assert_refused(patched("picture.gif", 6, &[0xff; 4]), &["limit is 1073741824"]);
    assert_refused(patched("picture.bmp", 18, &[0, 0xff, 0, 0, 0, 0xff]), &["limit is 1073741824"]);
    let width = data("rgb.tif").windows(4).rposition(|it| it == [0, 1, 3, 0]).unwrap();
    assert_refused(
        patched("rgb.tif", width + 2, &[4, 0, 1, 0, 0, 0, 0, 0, 2]),
        &["limit is 65536"],
    );
}

#[test]
fn each_encoding_goes_to_bytes_and_to_a_writer() {
    let glass = bitmap(40, 30, |x, y| [pattern(x, y)[0] / 2, 0, 9, 130]);
    for encoding in [Encoding::Png, Encoding::WebP] {
        let (bytes, mut written) = (glass.encode(encoding).unwrap(), Vec::new());
        glass.write_to(&mut written, encoding).unwrap();
        assert!(bytes == written);
        assert_eq!(glass.compare(&Bitmap::decode(&bytes).unwrap(), [0; 4]).unwrap().strays(), 0);
        let full = glass.write_to(&mut [0; 20][..], encoding);
        assert!(
            matches!(full, Err(Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::WriteZero)
        );
    }
    let opaque = bitmap(40, 30, pattern);
    let [coarse, fine] = [20, 98].map(|quality| {
        let bytes = opaque.encode(Encoding::Jpeg(quality)).unwrap();
        (bytes.len(), opaque.compare(&Bitmap::decode(&bytes).unwrap(), [12; 4]).unwrap().strays())
    });
    assert!(coarse.0 < fine.0 / 2 && coarse.1 > 100 && fine.1 == 0, "{coarse:?} {fine:?}");
    assert_refused(opaque.encode(Encoding::Jpeg(0)), &["1 to 100"]);
    assert_refused(bitmap(16_384, 1, pattern).encode(Encoding::WebP), &["16384", "16383"]);
    assert_refused(Bitmap::decode(b"<html>"), &["the image data", "not a PNG"]);
}

#[test]
fn a_photo_comes_out_as_its_exif_orientation_says() {
    // For orientations 1 to 8, the stored corner that is to be at the top left, and at the top right.
    let corners = [
        [RED, GREEN],
        [GREEN, RED],
        [WHITE, BLUE],
        [BLUE, WHITE],
        [RED, BLUE],
        [BLUE, RED],
        [WHITE, GREEN],
        [GREEN, WHITE],
    ];
    let (folder, jpeg) = (TempDir::create(), data("baseline.jpg"));
    for (orientation, [left, right]) in (1u8..).zip(corners) {
        let exif = [
            b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0",
            &[orientation][..],
            &[0; 6],
        ];
        let path =
            written(&folder, "photo.jpg", &[&jpeg[..2], &exif.concat(), &jpeg[2..]].concat());
        let (photo, size) =
            (Bitmap::from_file(&path).unwrap(), if orientation < 5 { (32, 16) } else { (16, 32) });
        assert_eq!(
            [(photo.width(), photo.height()), Bitmap::size_of_file(&path).unwrap()],
            [size; 2]
        );
        assert_near(photo.pixel(0, 0).unwrap(), left, 4);
        assert_near(photo.pixel(size.0 - 1, 0).unwrap(), right, 4);
    }
}

#[test]
fn a_broken_file_is_an_error_that_names_it() {
    let folder = TempDir::create();
    for name in [
        "rgb.png",
        "baseline.jpg",
        "progressive.jpg",
        "picture.gif",
        "picture.bmp",
        "lossless.webp",
        "lossy.webp",
        "rgb.tif",
    ] {
        let whole = data(name);
        for length in [0, 10, whole.len() / 2, whole.len() * 3 / 4] {
            assert_refused(Bitmap::from_file(written(&folder, name, &whole[..length])), &[name]);
        }
    }
    for name in ["rgb.png", "baseline.jpg", "progressive.jpg"] {
        let whole = data(name);
        let all_but_the_end = &whole[..whole.len() - 20];
        assert_refused(Bitmap::from_file(written(&folder, name, all_but_the_end)), &[name]);
    }
    assert_refused(
        Bitmap::from_file(written(&folder, "text.png", b"hello")),
        &["text.png", "not a PNG"],
    );
    assert_refused(
        Bitmap::from_file(folder.path().join("absent.png")),
        &["absent.png", "No such file"],
    );
    assert_refused(Bitmap::from_file(folder.path()), &["directory"]);
    assert_refused(Bitmap::from_file("/dev/zero"), &["not a PNG"]);
}

#[test]
fn what_is_saved_loads_again() {
    let folder = TempDir::create();
    let glass = bitmap(9, 5, |x, _| [x as u8 * 10, 0, 85, 85]);
    glass.save(folder.path().join("glass.PNG")).unwrap();
    let loaded = Bitmap::from_file(folder.path().join("glass.PNG")).unwrap();
    assert_pixels(&loaded, 0, |x, _| [x as u8 * 30, 0, 255, 85]);
    glass.save(folder.path().join("glass.jpg")).unwrap();
    assert!(fs::read(folder.path().join("glass.jpg")).unwrap().starts_with(b"\xff\xd8"));
    let loaded = Bitmap::from_file(folder.path().join("glass.jpg")).unwrap();
    assert_pixels(&loaded, 8, |x, _| [x as u8 * 10, 0, 85, 255]);
}

#[test]
fn saving_replaces_a_file_whole_or_not_at_all() {
    let folder = TempDir::create();
    let (old, link) = (written(&folder, "old.png", b"precious"), folder.path().join("link.png"));
    fs::set_permissions(&old, fs::Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink(&old, &link).unwrap();
    let picture = bitmap(2, 2, pattern);
    assert_refused(bitmap(0, 0, pattern).save(&old), &["old.png"]);
    assert_refused(picture.save(folder.path().join("new.bmp")), &["new.bmp"]);
    assert_refused(picture.save(folder.path().join("absent/new.png")), &["absent/new.png"]);
    assert_eq!(fs::read(&old).unwrap(), b"precious");

    picture.save(&link).unwrap();
    assert_pixels(&Bitmap::from_file(&old).unwrap(), 0, pattern);
    assert_eq!(fs::metadata(&old).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(link.is_symlink());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}
