//! On a tile-based GPU, each pass after a frame's first loads and stores the whole target again.

use crate::{
    common::*,
    kernel::Gpu,
    scenes::{SCENES, SIDE},
};

#[test]
fn a_frame_is_one_pass_and_needs_no_new_memory() {
    let gpu = Gpu::open();
    let target = Pbuffer::new(&gpu.context, SIDE, SIDE).unwrap();
    target.use_pixel_coordinates();
    let frames = SCENES.iter().map(|scene| {
        let mut requests = gpu.frame(&target, || (scene.draw)(&target));
        if gpu.driver == "panfrost" && scene.name.starts_with("a page") {
            // It draws each upload into the texture: the page's zeros, and then 100 cells.
            requests.jobs = requests.jobs.saturating_sub(2 * 101);
        }
        println!("{}: {requests:?}", scene.name);
        (scene.name, requests)
    });
    let costly: Vec<_> = frames
        .filter(|(_, requests)| !gpu.is_one_pass(requests) || requests.allocations > 4)
        .collect();
    assert!(costly.is_empty(), "{costly:#?}");
}

fn draw_with_depth(target: &Framebuffer) -> Result<()> {
    let mut pipeline = solid(RED);
    pipeline.set_depth_state(DepthState::ENABLED);
    target.draw_rectangle(&pipeline, whole(target))
}

#[test]
fn clearing_depths_between_draws_does_not_end_the_pass() {
    let gpu = Gpu::open();
    each_kind(&gpu.context, SIDE, SIDE, |target| {
        let requests = gpu.frame(target, || {
            draw_with_depth(target)?;
            target.clear_buffers(Buffers::DEPTH | Buffers::STENCIL, Color::BLACK)?;
            draw_with_depth(target)
        });
        assert!(gpu.is_one_pass(&requests), "{requests:?}");
    });
}

#[test]
fn depth_and_stencil_are_stored_only_if_they_may_be_read() {
    let gpu = Gpu::open();
    let assert_stores = |stores, target: &Framebuffer, draw: &dyn Fn() -> Result<()>| {
        let requests = gpu.frame(target, draw);
        assert!(requests.jobs > 0);
        assert_eq!(requests.depth_stores, if gpu.driver == "vc4" { stores } else { 0 });
    };
    each_kind(&gpu.context, SIDE, SIDE, |target| {
        assert_stores(0, target, &|| target.draw_rectangle(&solid(RED), whole(target)));
        assert_stores(0, target, &|| {
            target.push_path_clip(Path::new().ellipse([50.0; 2], [40.0; 2]))?;
            target.draw_rectangle(&solid(RED), whole(target)).and(target.pop_clip())
        });
        assert_stores(1, target, &|| draw_with_depth(target));
        assert_stores(0, target, &|| draw_with_depth(target).and(target.discard(Buffers::DEPTH)));
        assert_stores(0, target, &|| {
            let dropped = canvas(&gpu.context, SIDE, SIDE);
            draw_with_depth(&dropped)?;
            let pipeline = nearest(dropped.texture());
            drop(dropped);
            target.draw_rectangle(&pipeline, whole(target))
        });
    });
}

#[test]
fn going_back_and_forth_between_targets_is_one_pass_for_each() {
    let gpu = Gpu::open();
    let target = Pbuffer::new(&gpu.context, SIDE, SIDE).unwrap();
    let groups = [(); 10].map(|()| canvas(&gpu.context, 16, 16));
    let alone = gpu.frame(&target, || target.draw_rectangle(&solid(RED), Rect::UNIT)).jobs;
    let requests = gpu.frame(&target, || {
        groups.iter().try_for_each(|group| {
            group
                .clear(Color::TRANSPARENT)
                .and(group.draw_rectangle(&solid(RED), rect(0, 0, 8, 8)))?;
            target.draw_rectangle(&nearest(group.texture()), Rect::UNIT)
        })
    });
    // In order it would be 20 passes or more. vc4 adds a job of its own.
    assert!(requests.jobs <= 11 * alone + usize::from(gpu.driver == "vc4"), "{requests:?}");
}
