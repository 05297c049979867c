//! Sequences of Context3D calls, valid and not, on a real driver.
#![no_main]

#[path = "../../../tests/gles2/sequence.rs"]
mod sequence;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    sequence::run(&mullion_fuzz::renderer("egl-surfaceless"), bytes);
});
