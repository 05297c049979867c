//! Work on several targets, and uploads between draws: what waits for what.

use crate::{
    common::*,
    journal::{cell, frame, is_in_software},
};

/// Fills `count` of `groups` in turn, each just before it is shown in a cell.
fn show_groups(target: &Framebuffer, groups: &[Offscreen], count: u32) {
    for (n, group) in (0..count).zip(groups.iter().cycle()) {
        group.clear(Color::TRANSPARENT).unwrap();
        group.draw_rectangle(&solid(pattern(n, 0)), rect(0, 0, 12, 20)).unwrap();
        target.draw_rectangle(&nearest(group.texture()), cell(n as i32)).unwrap();
    }
}

fn shown(x: u32, y: u32) -> Rgba {
    if x % 16 < 12 { pattern(y / 16 * 32 + x / 16, 0) } else { CLEAR }
}

#[test]
fn going_back_and_forth_between_targets_takes_one_flush() {
    let stats = ["", "target-merging", "target-ordering"].map(|disabled| {
        let context = context_without(disabled);
        let (target, groups) =
            (canvas(&context, 512, 32), [(); 64].map(|()| canvas(&context, 16, 16)));
        show_groups(&target, &groups, 64);
        assert_picture(&target, shown);
        let stats = context.take_stats();
        assert_picture(&groups[40], |x, y| shown(x + 8 * 16, y + 16));
        (stats.flushes, stats.draw_calls)
    });
    assert_eq!(stats, [(1, if is_in_software() { 2 } else { 128 }), (1, 128), (128, 128)]);
}

#[test]
fn a_texture_that_is_drawn_to_again_is_first_sampled_as_it_was() {
    for count in [1, 5, 16] {
        let context = context();
        let target = canvas(&context, 512, 32);
        show_groups(&target, &Vec::from_iter((0..count).map(|_| canvas(&context, 16, 16))), 64);
        assert_picture(&target, shown);
    }
}

#[test]
fn an_offscreen_can_be_drawn_to_after_its_texture_gets_mipmaps() {
    let context = context();
    let (source, other) = (canvas(&context, 4, 4), canvas(&context, 4, 4));
    let mut pipeline = nearest(source.texture());
    pipeline.set_layer_filters(0, Filter::NearestMipmapNearest, Filter::Nearest);
    source.clear(Color::RED).unwrap();
    // It is off the target, so the driver still has the source bound.
    other.draw_rectangle(&pipeline, rect(9, 9, 1, 1)).unwrap();
    source.draw_rectangle(&solid(GREEN), whole(&source)).unwrap();
    assert_pixels(&source.texture().read_bitmap().unwrap(), 0, |_, _| GREEN);
}

/// Fills each of 32 cells of a page that touch, just before it is drawn `shift` texels along.
fn glyphs(disabled: &str, cells: i32, shift: f32) -> u64 {
    let stats = frame(disabled, |context, target| {
        let (page, mut pipeline) = (Texture::new(context, 512, 16).unwrap(), Pipeline::new());
        pipeline.set_layer_texture(0, &page);
        for n in 0..32 {
            page.set_region(n % cells * 16, 0, &bitmap(16, 16, |_, _| pattern(n as u32, 0)))
                .unwrap();
            let coords =
                Rect::with_size((n % cells) as f32 / 32.0 + shift / 512.0, 0.0, 1.0 / 32.0, 1.0);
            target.draw_textured_rectangle(&pipeline, cell(n), coords).unwrap();
        }
        assert_picture(target, |x, y| (y < 16 && x % 16 < 15).then(|| pattern(x / 16, 0)));
    });
    stats.flushes
}

#[test]
fn an_upload_waits_only_for_the_draws_that_read_those_texels() {
    assert_eq!(glyphs("", 32, 0.0), 1);
    assert_eq!(glyphs("region-hazards", 32, 0.0), 32);
    assert_eq!(glyphs("", 8, 0.0), 4);
    // The filter reaches into the next cell.
    assert_eq!(glyphs("", 32, 0.25), 32);
}

#[test]
fn a_small_texture_that_is_overwritten_for_each_draw_needs_no_flush() {
    let stats = frame("", |context, target| {
        let (texture, mut pipeline) = (Texture::new(context, 16, 16).unwrap(), Pipeline::new());
        pipeline.set_layer_texture(0, &texture);
        for n in 0..32 {
            texture.set_region(0, 0, &bitmap(16, 16, |_, _| pattern(n, 0))).unwrap();
            target.draw_rectangle(&pipeline, cell(n as i32)).unwrap();
        }
        assert_picture(target, |x, y| (y < 16).then(|| pattern(x / 16, 0)));
    });
    assert_eq!(stats.flushes, if is_in_software() { 1 } else { 32 });
}

#[test]
fn other_code_that_knows_a_texture_finds_clears_and_lines_sent() {
    let context = context();
    let target = canvas(&context, 8, 8);
    target.texture().gl_name().unwrap();
    target.clear(Color::RED).unwrap();
    target.stroke_path(&solid(BLUE), Path::new().polyline([[0.0, 0.5], [8.0, 0.5]])).unwrap();
    assert_eq!(context.take_stats().flushes, 2);
}

#[test]
fn a_snippet_sees_the_coordinates_of_an_offscreen_that_shared_a_sheet() {
    let context = context();
    let target = canvas(&context, 96, 16);
    for n in 0..6 {
        let (group, mut pipeline) =
            (canvas(&context, 16, 16), fragment("", "cogl_color_out.r *= cogl_tex_coord0_in.y;"));
        group.clear(Color::RED).unwrap();
        pipeline.set_layer_texture(0, group.texture());
        target.draw_rectangle(&pipeline, cell(n)).unwrap();
    }
    assert_pixels(&target.read_bitmap().unwrap(), 1, |_, y| [(16 * y + 8) as u8, 0, 0, 255]);
}
