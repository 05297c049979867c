//! Requests to a GPU process, sensible and not, on a real driver.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    mullion::fuzz_gpu_process(bytes).expect("egl-surfaceless works");
});
