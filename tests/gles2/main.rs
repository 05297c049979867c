//! `mullion::gles2` against a real driver, on the backend that `MULLION_WINSYS` names.

mod bindings;
mod calls;
mod framebuffers;
mod graphics;
mod interop;
mod outputs;
mod programs;
mod sequence;
mod stages;
mod support;
mod textures;
mod vertices;
mod webgl;
mod windows;

use mullion::winsys::Renderer;

fn renderer() -> Renderer {
    Renderer::builder().backend(mullion_testkit::backend()).build().unwrap()
}

/// SplitMix64, so that a seed names the same bytes everywhere.
fn noise(mut seed: u64, words: usize) -> Vec<u8> {
    let next = |_| {
        seed = seed.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (seed ^ seed >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ mixed >> 31).to_le_bytes()
    };
    (0..words).flat_map(next).collect()
}

/// `MULLION_TEST_SEEDS` asks for a longer run.
#[test]
fn random_calls_never_make_the_driver_raise_an_error() {
    let seeds = std::env::var("MULLION_TEST_SEEDS").map_or(8, |count| count.parse().unwrap());
    let (renderer, mut accepted, mut refused) = (renderer(), 0, 0);
    for seed in 0..seeds {
        println!("seed {seed}");
        let tally = sequence::run(&renderer, &noise(seed, 2048));
        (accepted, refused) = (accepted + tally.accepted, refused + tally.refused);
    }
    assert!(
        accepted * 5 > refused && refused * 5 > accepted,
        "{accepted} accepted, {refused} refused"
    );
}
