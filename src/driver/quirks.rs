//! Driver behaviour that is no capability, told by the driver's name.

use mullion_winsys::Disabled;

use super::caps::Identity;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Quirks {
    /// Each transfer is a `memcpy` with no fixed cost, so many small ones beat one large one.
    pub cheap_transfers: bool,
    /// A draw has read its vertices by the time that it returns, so their memory can be written
    /// again at once, while it is still in the cache.
    pub synchronous_vertices: bool,
    /// The processor draws the pixels, so each one counts, and so does each texel that it reads.
    pub costly_pixels: bool,
    /// A change of target wakes its threads, and waits for them.
    pub costly_targets: bool,
    /// A clear of depths writes every pixel, and so is worth putting off.
    pub lazy_depths: bool,
    /// A varying that is the same at all vertices is exactly that between them, if `w` is 1.
    pub exact_constants: bool,
    /// It may save up a pass, and then draw it tile by tile. A flush, a clear, or a write to a
    /// buffer that the pass reads, cuts the pass in two: the target is stored and loaded again.
    pub tiled: bool,
    /// Its compiler takes twice as long for each loop that is in no other.
    pub slow_loops: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rasteriser {
    Software,
    /// A desktop GPU, whose driver queues a write to a buffer behind the draws that read it.
    Immediate,
    /// All the rest, since what suits a tile-based GPU costs the others little.
    Tiled,
}

impl Rasteriser {
    fn of(Identity { vendor, renderer, .. }: &Identity) -> Self {
        let starts = |text: &str, names: &[&str]| names.iter().any(|name| text.starts_with(name));
        // Zink, ANGLE and virgl name what they run on further in, and behave like none of those.
        if starts(renderer, &["llvmpipe", "softpipe"]) {
            Self::Software
        } else if starts(vendor, &["AMD", "ATI ", "Intel", "NVIDIA", "nouveau"]) {
            Self::Immediate
        } else {
            Self::Tiled
        }
    }
}

impl Quirks {
    pub fn new(identity: &Identity, disabled: &Disabled) -> Self {
        let detecting = !disabled.contains("driver-detection");
        let rasteriser = if detecting { Rasteriser::of(identity) } else { Rasteriser::Tiled };
        let in_software = rasteriser == Rasteriser::Software;
        Self {
            cheap_transfers: in_software && !disabled.contains("strips"),
            synchronous_vertices: in_software && !disabled.contains("stream-rewind"),
            costly_pixels: in_software,
            costly_targets: in_software,
            lazy_depths: in_software && !disabled.contains("lazy-depths"),
            exact_constants: in_software,
            tiled: rasteriser == Rasteriser::Tiled,
            // Mesa 25 has no need of the cure, which does it no harm.
            slow_loops: identity.renderer.starts_with("llvmpipe"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_driver_on_top_of_another_is_not_taken_for_it() {
        for (vendor, renderer, rasteriser) in [
            ("Mesa/X.org", "llvmpipe (LLVM 15.0.6, 256 bits)", Rasteriser::Software),
            ("Mesa", "softpipe", Rasteriser::Software),
            ("Mesa", "zink Vulkan 1.4(llvmpipe (LLVM 15.0.6, 256 bits))", Rasteriser::Tiled),
            (
                "Google Inc. (Mesa)",
                "ANGLE (Mesa, llvmpipe (LLVM 15.0.6 256 bits))",
                Rasteriser::Tiled,
            ),
            ("AMD", "AMD Radeon Graphics (radeonsi, renoir)", Rasteriser::Immediate),
            ("Broadcom", "VC4 V3D 2.1", Rasteriser::Tiled),
        ] {
            let (vendor, renderer) = (vendor.to_owned(), renderer.to_owned());
            assert_eq!(
                Rasteriser::of(&Identity { vendor, renderer, ..Identity::default() }),
                rasteriser
            );
        }
    }
}
