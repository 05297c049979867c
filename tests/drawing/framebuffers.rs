//! What framebuffers do besides clipping.

use std::{cell::Cell, rc::Rc, time::Duration};

use mullion::vertex::P2;

use crate::common::*;

#[test]
fn every_kind_has_its_top_left_in_the_same_place() {
    let context = context();
    let pipeline = nearest(&quadrants(&context));
    each_kind(&context, 6, 4, |target| {
        target.set_projection(Mat4::IDENTITY);
        target.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
        assert_picture(target, |x, y| quadrant(x >= 3, y >= 2));
        let mut corner = Bitmap::new(PixelFormat::Rgb888, 2, 3).unwrap();
        target.read_pixels(2, 1, &mut corner).unwrap();
        assert_pixels(&corner, 0, |x, y| quadrant(x >= 1, y >= 1));
        assert_refused(target.read_pixels(5, 0, &mut corner), &["2x3", "6x4"]);

        target.clear(Color::BLACK).unwrap();
        target.set_viewport(Region::new(-1, 1, 4, 2)).unwrap();
        target.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
        assert_picture(target, |x, y| {
            if inside(x, y, [0, 1, 3, 2]) { quadrant(x >= 1, y >= 2) } else { BLACK }
        });
    });
}

#[test]
fn the_rectangle_calls_draw_in_order_with_their_coordinates() {
    let context = context();
    let (target, pipeline) = (canvas(&context, 6, 1), nearest(&quadrants(&context)));
    let (green, blue) = (Rect::new(0.5, 0.0, 1.0, 0.5), Rect::new(0.0, 0.5, 0.5, 1.0));
    target.draw_rectangles(&solid(RED), &[rect(0, 0, 1, 1), rect(5, 0, 1, 1)]).unwrap();
    target
        .draw_textured_rectangles(&pipeline, &[[rect(1, 0, 2, 1), green], [rect(2, 0, 1, 1), blue]])
        .unwrap();
    let mut two = pipeline.clone();
    two.set_layer_texture(1, &quadrants(&context));
    two.set_layer_filters(1, Filter::Nearest, Filter::Nearest);
    two.set_layer_combine(1, "RGBA = ADD (PREVIOUS, TEXTURE)".parse().unwrap());
    target
        .draw_multitextured_rectangle(&two, rect(3, 0, 1, 1), &[green, blue, Rect::UNIT])
        .unwrap();
    assert_picture(&target, |x, _| [RED, GREEN, BLUE, [0, 255, 255, 255], CLEAR, RED][x as usize]);
}

#[test]
fn transforms_nest_and_apply_last_first() {
    let target = canvas(&context(), 8, 8);
    target.push_matrix();
    target.translate(6.0, 1.0, 0.0);
    target.rotate(90.0, Vec3::Z);
    target.scale(3.0, 2.0, 1.0);
    target.draw_rectangle(&solid(RED), Rect::UNIT).unwrap();
    target.pop_matrix().unwrap();
    target.draw_rectangle(&solid(BLUE), Rect::UNIT).unwrap();
    assert_picture(&target, |x, y| {
        if inside(x, y, [4, 1, 2, 3]) {
            RED
        } else if (x, y) == (0, 0) {
            BLUE
        } else {
            CLEAR
        }
    });
    assert_refused(target.pop_matrix(), &["none pushed"]);
}

#[test]
fn perspective_shrinks_what_is_far_and_keeps_textures_in_step() {
    let context = context();
    let target = canvas(&context, 64, 64);
    target.set_projection(math::perspective(90.0, 1.0, 0.5, 10.0));
    // A floor one unit down, from one to three units away: its middle is two away.
    target.transform(Mat4::from_cols(Vec4::X, -Vec4::Z, Vec4::Y, Vec4::new(0.0, -1.0, 0.0, 1.0)));
    target.draw_rectangle(&nearest(&quadrants(&context)), Rect::new(-1.0, 3.0, 1.0, 1.0)).unwrap();
    assert_eq!([41, 44, 47, 48, 63].map(|y| pixel(&target, 30, y)), [CLEAR, RED, RED, BLUE, BLUE]);
    // Half of this one is behind the eye.
    target.draw_rectangle(&solid(GREEN), Rect::new(-1.0, 2.0, 1.0, -2.0)).unwrap();
    assert_eq!([47, 48, 63].map(|y| pixel(&target, 30, y)), [RED, GREEN, GREEN]);
}

#[test]
fn a_chain_of_offscreens_sees_each_texture_as_it_was_when_drawn() {
    let context = context();
    let [first, second, last] = [2, 2, 4].map(|width| canvas(&context, width, 2));
    first.draw_rectangle(&nearest(&quadrants(&context)), whole(&first)).unwrap();
    second.draw_rectangle(&nearest(first.texture()), whole(&second)).unwrap();
    last.draw_rectangle(&nearest(second.texture()), rect(0, 0, 2, 2)).unwrap();
    second.draw_rectangle(&solid(BLACK), rect(0, 0, 1, 2)).unwrap();
    let texture = second.texture().clone();
    drop(second);
    last.draw_rectangle(&nearest(&texture), rect(2, 0, 2, 2)).unwrap();
    assert_picture(&last, |x, y| if x == 2 { BLACK } else { quadrant(x % 2 == 1, y == 1) });
}

#[test]
fn an_offscreen_can_draw_with_its_own_texture() {
    let context = context();
    let target = canvas(&context, 2, 2);
    target.draw_rectangle(&nearest(&quadrants(&context)), whole(&target)).unwrap();
    let own = nearest(target.texture());
    target.draw_textured_rectangle(&own, whole(&target), Rect::new(1.0, 0.0, 0.0, 1.0)).unwrap();
    target.draw_textured_rectangle(&own, whole(&target), Rect::new(0.0, 1.0, 1.0, 0.0)).unwrap();
    assert_picture(&target, |x, y| quadrant(x == 0, y == 0));
}

/// Draws a white triangle whose edge halves the pixels of the diagonal.
fn draw_half(target: &Framebuffer) {
    let corners = [[-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]].map(P2::new);
    target.set_projection(Mat4::IDENTITY);
    target
        .draw_primitive(
            &solid(WHITE),
            &Primitive::from_vertices(target.context(), Mode::Triangles, &corners).unwrap(),
        )
        .unwrap();
}

fn half_over_red(x: u32, y: u32) -> Rgba {
    if x == y {
        [255, 128, 128, 255]
    } else if x < y {
        WHITE
    } else {
        RED
    }
}

#[test]
fn a_multisampled_offscreen_resolves_whenever_its_texture_is_used() {
    let context = context();
    needs(&context, Feature::OffscreenMultisample, || {
        let texture = Texture::from_pixels(&context, &bitmap(4, 4, |_, _| RED))?;
        let target = Offscreen::builder(&texture).samples(2).build()?;
        assert!(target.config().samples >= 2);
        draw_half(&target);
        let copy = canvas(&context, 4, 4);
        copy.draw_rectangle(&nearest(&texture), whole(&copy))?;
        assert_pixels(&copy.read_bitmap()?, 1, half_over_red);

        texture.set_region(3, 0, &bitmap(1, 1, |_, _| BLUE))?;
        target.resolve()?;
        target.use_pixel_coordinates();
        target.draw_rectangle(&solid(GREEN), rect(2, 0, 1, 1))?;
        let want = |x, y| {
            if y == 0 && x >= 2 { [GREEN, BLUE][x as usize - 2] } else { half_over_red(x, y) }
        };
        assert_pixels(&target.read_bitmap()?, 1, want);

        target.clear(Color::BLACK)?;
        target.resolve_region(Region::new(0, 3, 9, 9))?;
        assert_pixels(&texture.read_bitmap()?, 1, |x, y| if y == 3 { BLACK } else { want(x, y) });
        target.resolve()?;
        assert_pixels(&texture.read_bitmap()?, 0, |_, _| BLACK);
        assert_refused(Offscreen::builder(&texture).samples(1000).build(), &["1000"]);
        Ok(())
    });
}

/// A context whose only way to multisample, if any, is the driver's own rendering to a texture.
fn without_a_blit() -> Context {
    let context = context_without("blit");
    let offered = context.extensions().any(|name| name == "GL_EXT_multisampled_render_to_texture");
    assert_eq!(context.has_feature(Feature::OffscreenMultisample), offered);
    context
}

fn assert_a_dropped_offscreen_leaves_smooth_edges(context: &Context) {
    needs(context, Feature::OffscreenMultisample, || {
        let texture = Texture::from_pixels(context, &bitmap(4, 4, |_, _| RED))?;
        draw_half(&*Offscreen::builder(&texture).samples(2).build()?);
        assert_pixels(&texture.read_bitmap()?, 1, half_over_red);
        Ok(())
    });
}

#[test]
fn samples_that_the_driver_resolves_smooth_edges() {
    assert_a_dropped_offscreen_leaves_smooth_edges(&without_a_blit());
}

#[test]
fn samples_that_the_driver_resolves_keep_the_picture_and_the_clip() {
    let context = without_a_blit();
    needs(&context, Feature::OffscreenMultisample, || {
        let texture = Texture::from_pixels(&context, &bitmap(4, 4, |_, _| RED))?;
        let target = Offscreen::builder(&texture).samples(2).build()?;
        assert!(target.config().samples >= 2);
        draw_half(&target);

        target.use_pixel_coordinates();
        target.push_path_clip(Path::new().rectangle(rect(3, 0, 1, 1)))?;
        for color in [GREEN, BLUE] {
            target.draw_rectangle(&solid(color), whole(&target))?;
            let want = |x, y| if (x, y) == (3, 0) { color } else { half_over_red(x, y) };
            assert_picture(&target, |x, y| (x != y).then(|| want(x, y)));
        }
        Ok(())
    });
}

#[test]
fn a_multisampled_offscreen_that_is_dropped_leaves_its_picture_in_the_texture() {
    assert_a_dropped_offscreen_leaves_smooth_edges(&context());
}

#[test]
fn one_sample_is_no_multisampling() {
    let context = context();
    let most = context.limits().samples;
    assert_ne!(most, 1);
    assert_eq!(context.has_feature(Feature::OffscreenMultisample), most > 1);
}

#[test]
fn a_multisampled_pbuffer_smooths_edges_or_says_why_not() {
    let context = context();
    match Pbuffer::builder(4, 4).samples(4).build(&context) {
        Ok(target) => {
            target.clear(Color::RED).unwrap();
            draw_half(&target);
            assert_pixels(&target.read_bitmap().unwrap(), 1, half_over_red);
        }
        Err(error) => assert!(!context.has_feature(Feature::OffscreenMultisample), "{error}"),
    }
    assert_refused(Pbuffer::builder(4, 4).samples(1000).build(&context), &["samples", "1000"]);
}

#[test]
fn a_depth_texture_holds_the_depths_drawn() {
    let context = context();
    needs(&context, Feature::DepthTexture, || {
        let target =
            Offscreen::builder(&Texture::new(&context, 2, 2)?).depth_texture(true).build()?;
        let mut pipeline = solid(RED);
        pipeline.set_depth_state(DepthState::ENABLED);
        target.translate(0.0, 0.0, -0.6);
        target.draw_rectangle(&pipeline, Rect::new(-1.0, 1.0, 1.0, 0.0))?;
        let (depths, copy) = (target.depth_texture().unwrap(), canvas(&context, 2, 2));
        copy.draw_rectangle(&nearest(depths), whole(&copy))?;
        for picture in [copy.read_bitmap()?, depths.read_bitmap()?] {
            assert_eq!([0, 1].map(|y| picture.pixel(0, y).unwrap()[0]), [51, 255]);
        }
        assert_refused(depths.set_region(0, 0, &bitmap(1, 1, pattern)), &["depth"]);
        let fresh = Texture::new(&context, 1, 1)?;
        fresh.set_components(Components::Depth)?;
        assert_eq!(fresh.read_bitmap()?.pixel(0, 0).unwrap()[0], 255);
        Ok(())
    });
}

#[test]
fn buffers_are_cleared_and_discarded_one_by_one() {
    each_kind(&context(), 2, 2, |target| {
        let draw = |color| {
            let mut pipeline = solid(color);
            pipeline.set_depth_state(DepthState::ENABLED);
            target.draw_rectangle(&pipeline, whole(target)).unwrap();
            pixel(target, 0, 0)
        };
        target.set_dither(false);
        assert_eq!(draw(RED), RED);
        target.clear_buffers(Buffers::COLOR, Color::BLUE).unwrap();
        assert_eq!(draw(GREEN), BLUE);
        target.clear_buffers(Buffers::DEPTH, Color::WHITE).unwrap();
        assert_eq!((pixel(target, 0, 0), draw(GREEN)), (BLUE, GREEN));
        target.discard(Buffers::DEPTH | Buffers::STENCIL).unwrap();
        assert_refused(target.discard(Buffers::COLOR), &["depth and stencil"]);
        assert_eq!(pixel(target, 0, 0), GREEN);
    });
}

#[test]
fn reading_into_a_buffer_takes_the_pixels_of_that_moment() {
    for disabled in ["", "pixel-buffer"] {
        let context = context_without(disabled);
        each_kind(&context, 2, 2, |target| {
            let buffer = Buffer::from_data(&context, &[9u8; 12]).unwrap();
            target.draw_rectangle(&nearest(&quadrants(&context)), whole(target)).unwrap();
            let layout = PixelLayout { format: PixelFormat::Bgr888, offset: 1, stride: 4 };
            target.read_into_buffer(Region::new(0, 0, 1, 2), &buffer, layout).unwrap();
            target.clear(Color::GREEN).unwrap();
            target
                .read_into_buffer(
                    Region::new(1, 1, 1, 1),
                    &buffer,
                    PixelLayout { offset: 9, ..layout },
                )
                .unwrap();
            assert_eq!(*buffer.map().unwrap(), [9, 0, 0, 255, 9, 255, 0, 0, 9, 0, 255, 0]);
            assert_refused(
                target.read_into_buffer(Region::new(0, 0, 2, 2), &buffer, PixelFormat::Rgba8888),
                &["16 bytes", "12"],
            );
        });
    }
}

#[test]
fn a_fence_calls_back_once_from_dispatch_unless_it_is_dropped() {
    for disabled in ["", "fence"] {
        let (context, calls) = (context_without(disabled), Rc::new(Cell::new(0)));
        let target = canvas(&context, 64, 64);
        target.draw_rectangle(&solid(RED), whole(&target)).unwrap();
        let [kept, dropped] = [1, 100].map(|weight| {
            let (fence, calls) = (target.fence().unwrap(), calls.clone());
            fence.on_passed(move || calls.set(calls.get() + weight));
            fence
        });
        drop(dropped);
        target.finish().unwrap();
        assert!(
            calls.get() == 0
                && context.timeout().is_some_and(|timeout| timeout < Duration::from_secs(1))
        );
        context.wait(None).unwrap();
        context.dispatch().unwrap();
        assert!(calls.get() == 1 && kept.is_passed().unwrap());
    }
}

#[test]
fn a_pbuffer_starts_clear_resizes_and_swaps() {
    let context = context();
    let target = Pbuffer::builder(3, 2).double_buffered(true).build(&context).unwrap();
    assert_pixels(&target.read_front_bitmap().unwrap(), 0, |_, _| CLEAR);
    target.draw_rectangle(&solid(RED), Rect::VIEWPORT).unwrap();
    target.swap_buffers().unwrap();
    target.clear(Color::BLUE).unwrap();
    assert_pixels(&target.read_front_bitmap().unwrap(), 0, |_, _| RED);
    assert_refused(target.resize(u32::MAX, 1), &["4294967295"]);
    assert_picture(&target, |_, _| BLUE);
    for (width, height) in [(0, 0), (5, 7)] {
        target.resize(width, height).unwrap();
        assert_picture(&target, |_, _| CLEAR);
        target.draw_rectangle(&solid(GREEN), Rect::VIEWPORT).unwrap();
        assert_picture(&target, |_, _| GREEN);
        assert_eq!(target.viewport(), Region::new(0, 0, width, height));
    }
}

#[test]
fn raw_gl_draws_in_order_within_the_clip_and_disturbs_nothing() {
    let context = context();
    let function =
        |name| std::ptr::NonNull::new(context.get_proc_address(name).cast_mut()).unwrap();
    each_kind(&context, 3, 1, |target| {
        target.draw_rectangle(&solid(RED), whole(target)).unwrap();
        target.push_scissor_clip(Region::new(1, 0, 2, 1)).unwrap();
        // SAFETY: the types are GL's, and `end_gl` follows.
        unsafe {
            target.begin_gl().unwrap();
            let clear_color: extern "C" fn(f32, f32, f32, f32) =
                std::mem::transmute(function("glClearColor"));
            let [clear, enable, cull_face]: [extern "C" fn(u32); 3] =
                std::mem::transmute(["glClear", "glEnable", "glCullFace"].map(function));
            clear_color(0.0, 1.0, 0.0, 1.0);
            clear(0x4000);
            enable(0x0b44);
            cull_face(0x0408);
        }
        context.end_gl();
        target.draw_rectangle(&solid(BLUE), rect(2, 0, 1, 1)).unwrap();
        assert_picture(target, |x, _| [RED, GREEN, BLUE][x as usize]);
    });
}

#[test]
fn raw_gl_starts_with_the_usual_depth_test_even_if_the_depths_had_been_discarded() {
    let context = context_without("driver-detection");
    let target = Offscreen::new(&Texture::new(&context, 2, 2).unwrap()).unwrap();
    let (mut function, mut range) = (0.0, [0.0; 2]);
    // SAFETY: the type is GL's, the names have one value and two, and `end_gl` follows.
    unsafe {
        target.begin_gl().unwrap();
        let get: extern "C" fn(u32, *mut f32) =
            std::mem::transmute(context.get_proc_address("glGetFloatv"));
        get(glow::DEPTH_FUNC, &mut function);
        get(glow::DEPTH_RANGE, range.as_mut_ptr());
    }
    context.end_gl();
    assert_eq!((function as u32, range), (glow::LESS, [0.0, 1.0]));
}

#[test]
fn a_texture_that_cannot_be_drawn_to_is_refused() {
    let context = context();
    let mask = Texture::new(&context, 2, 2).unwrap();
    mask.set_components(Components::Alpha).unwrap();
    assert_refused(Offscreen::new(&mask), &["Alpha"]);
    assert_refused(
        Offscreen::new(&quadrants(&context).sub_texture(Region::new(0, 0, 1, 1)).unwrap()),
        &["sub-texture"],
    );
}

#[test]
fn a_widened_mask_keeps_its_pixels_and_never_gains_a_colour() {
    let context = context();
    let mask = Texture::new(&context, 3, 1).unwrap();
    mask.set_components(Components::Alpha).unwrap();
    mask.set_region(0, 0, &bitmap(3, 1, |_, _| [9, 9, 9, 40])).unwrap();
    let made_before = nearest(&mask);

    let target = Offscreen::builder(&mask).widen_alpha(true).build().unwrap();
    let config = target.config();
    assert_eq!([config.red, config.green, config.blue, config.alpha], [0, 0, 0, 8]);
    target.use_pixel_coordinates();
    target.set_color_mask(ColorMask::all());
    target.draw_rectangle(&solid(WHITE), rect(1, 0, 1, 1)).unwrap();
    mask.set_region(2, 0, &bitmap(1, 1, |_, _| [70, 70, 70, 90])).unwrap();

    let shown = canvas(&context, 3, 1);
    shown.draw_rectangle(&made_before, whole(&shown)).unwrap();
    assert_picture(&shown, |x, _| [0, 0, 0, [40, 255, 90][x as usize]]);
    assert_eq!(mask.components(), Components::Alpha);
}

#[test]
fn switching_a_feature_off_is_reported() {
    let (all, bare) = (context(), context_without("extensions"));
    assert!(bare.features().all(|feature| feature == Feature::Onscreen));
    assert_eq!((bare.extensions().count(), bare.limits().samples), (0, 0));
    assert_eq!(all.has_feature(Feature::Onscreen), Onscreen::new(&all, 8, 8).is_ok());
    assert!(!context_without("GL_OES_texture_npot").has_feature(Feature::TextureNpot));
}

#[test]
fn a_tiled_picture_has_no_seams_under_either_kind_of_projection() {
    let context = context();
    for (width, height) in [(4500, 3), (3, 2100)] {
        let tiler = Tiler::new(&context, width, height).unwrap();
        let (far, low) = (width as i32 - 1, height as i32 - 1);
        let picture = tiler.render(PixelFormat::Rgba8888Pre, |tile| {
            tile.draw_rectangle(&solid(RED), rect(1, 1, far - 1, low - 1))?;
            tile.set_projection(tile.crop());
            tile.draw_rectangle(&solid([0, 0, 255, 0]), Rect::new(1.0 / 3.0, 1.0, 1.0, 1.0 / 3.0))
        });
        assert_pixels(&picture.unwrap(), 0, |x, y| {
            let red = if inside(x, y, [1, 1, width - 2, height - 2]) { 255 } else { 0 };
            [red, 0, if x >= width / 3 * 2 && y < height / 3 { 255 } else { 0 }, red]
        });
    }
}
