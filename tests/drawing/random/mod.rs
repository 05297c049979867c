//! Random sequences of drawing give the same picture with every optimisation on and with it off.
//!
//! All coordinates are exact in binary and keep edges off the centres of pixels and texels, so the
//! CPU and the GPU have nothing to round differently and the pictures must be equal to the bit.

mod scene;
mod steps;

use scene::Scene;

use crate::common::*;

const MECHANISMS: &[&str] = &[
    "reordering",
    "state-merging",
    "mesh-merging",
    "cpu-clipping",
    "convex-clipping",
    "clip-merging",
    "culling",
    "occlusion",
    "target-ordering",
    "target-merging",
    "region-hazards",
    "small-reads",
    "vertex-uniforms",
    "blend-elision",
    "filter-elision",
    "lazy-depths",
    "early-flush",
    "stream-rewind",
    "driver-detection",
    "atlas",
    "auto-atlas",
];

#[test]
fn random_drawing_gives_the_same_picture_with_the_journal_on_and_off() {
    let seeds = std::env::var("MULLION_TEST_SEEDS").map_or(4, |seeds| seeds.parse().unwrap());
    let (plain, tuned) = (context_without("journal,atlas"), context());
    // Softpipe rounds what it has blended only when it is flushed, so batching shows in the last bit.
    let tolerance = if plain.identity().renderer == "softpipe" { 2 } else { 0 };
    let (mut plain_calls, mut tuned_calls) = (0, 0);
    for seed in 0..seeds {
        let want = Scene::new(&plain, seed).play();
        plain_calls += want.draw_calls;
        for context in [&tuned, &context_without(MECHANISMS[seed as usize % MECHANISMS.len()])] {
            println!("seed {seed}, {:?}", context.renderer().disabled());
            let got = Scene::new(context, seed).play();
            tuned_calls += if *context == tuned { got.draw_calls } else { 0 };
            assert_eq!(got.refused, want.refused);
            for ((what, got), (_, want)) in got.pictures.iter().zip(&want.pictures) {
                if got != want {
                    println!("{what} differs");
                    assert_pixels(got, tolerance, |x, y| want.pixel(x, y));
                }
            }
        }
    }
    assert!(
        4 * tuned_calls < 3 * plain_calls,
        "{tuned_calls} calls against {plain_calls}: little was batched"
    );
}
