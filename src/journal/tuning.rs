//! The optimisations that `MULLION_DISABLE` has left on, and that suit the driver.

use crate::driver::Gpu;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub batching: bool,
    pub reordering: bool,
    pub state_merging: bool,
    pub mesh_merging: bool,
    pub cpu_clipping: bool,
    pub convex_clipping: bool,
    pub clip_merging: bool,
    pub culling: bool,
    pub occlusion: bool,
    pub target_ordering: bool,
    pub target_merging: bool,
    pub region_hazards: bool,
    pub small_reads: bool,
    pub vertex_uniforms: bool,
    pub auto_atlas: bool,
    pub early_flush: bool,
    pub blend_elision: bool,
    pub filter_elision: bool,
    #[cfg(feature = "text")]
    pub text_merging: bool,
}

impl Tuning {
    pub fn new(gpu: &Gpu) -> Self {
        let (disabled, quirks) = (gpu.context.renderer().disabled(), gpu.quirks);
        let on = |name| !disabled.contains(name) && !disabled.contains("journal");
        Self {
            batching: on("batching"),
            reordering: on("reordering"),
            state_merging: on("state-merging"),
            mesh_merging: on("mesh-merging"),
            cpu_clipping: on("cpu-clipping"),
            // A coarser rasteriser would round the new corners enough to move whole edges.
            convex_clipping: on("convex-clipping")
                && on("cpu-clipping")
                && gpu.caps.subpixel_bits >= 8,
            clip_merging: on("clip-merging"),
            culling: on("culling"),
            occlusion: on("occlusion"),
            target_ordering: on("target-ordering"),
            target_merging: on("target-merging") && quirks.costly_targets,
            region_hazards: on("region-hazards"),
            small_reads: on("small-reads"),
            vertex_uniforms: on("vertex-uniforms") && on("state-merging"),
            // A tile-based GPU would end its pass for an upload to a page that it has drawn with.
            auto_atlas: on("auto-atlas") && on("atlas") && !quirks.tiled,
            // It would also store and load the whole target for each part of a frame.
            early_flush: on("early-flush") && !quirks.tiled,
            blend_elision: on("blend-elision"),
            // A GPU filters for free.
            filter_elision: on("filter-elision") && quirks.costly_pixels,
            #[cfg(feature = "text")]
            text_merging: on("text-merging") && quirks.costly_pixels,
        }
    }
}
