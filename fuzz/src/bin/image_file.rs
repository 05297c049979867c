//! Image files of every format, and their colour profiles.
#![no_main]

use mullion::Bitmap;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    mullion_fuzz::as_file(bytes, |path| {
        // Large images are legal, and only slow the search.
        if let Ok(size @ (..=512, ..=512)) = Bitmap::size_of_file(path)
            && let Ok(mut bitmap) = Bitmap::from_file(path)
        {
            assert_eq!((bitmap.width(), bitmap.height()), size);
            let _ = bitmap.convert_to_srgb();
        }
    });
});
