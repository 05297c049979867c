//! Blend strings, for blending and for combining; and the list of `MULLION_DISABLE`.
#![no_main]

use mullion::{Blend, Combine, winsys::Disabled};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for error in [text.parse::<Blend>().err(), text.parse::<Combine>().err()].into_iter().flatten()
    {
        assert!(error.column() <= text.chars().count() + 1, "{error}");
        assert!(error.to_string().ends_with('^'));
    }
    Disabled::parse(text).hides_extension(text);
});
