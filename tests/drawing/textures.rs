//! Textures of every kind.

use mullion::vertex::P2T2;

use crate::common::*;

/// A texture of each 2D kind that shows [`pattern`].
fn each_texture(context: &Context, width: u32, height: u32, mut test: impl FnMut(&Texture)) {
    for kind in
        [TextureKind::Plain, TextureKind::Rectangle, TextureKind::Sliced(16), TextureKind::Atlas]
    {
        println!("{kind:?}");
        test(&Texture::from_bitmap(context, kind, bitmap(width, height, pattern)).unwrap());
        println!("a part of a part of {kind:?}");
        let framed = |x: u32, y: u32| {
            if inside(x, y, [3, 5, width, height]) { pattern(x - 3, y - 5) } else { CLEAR }
        };
        let parent =
            Texture::from_bitmap(context, kind, bitmap(width + 9, height + 9, framed)).unwrap();
        let outer = parent.sub_texture(Region::new(1, 2, width + 4, height + 4)).unwrap();
        test(&outer.sub_texture(Region::new(2, 3, width, height)).unwrap());
    }
}

fn shown(pipeline: &Pipeline, width: u32, height: u32, coords: Rect) -> Bitmap {
    let target = canvas(pipeline.layers()[0].texture().unwrap().context(), width, height);
    target.draw_textured_rectangle(pipeline, whole(&target), coords).unwrap();
    target.read_bitmap().unwrap()
}

fn linear(texture: &Texture) -> Pipeline {
    let mut pipeline = Pipeline::new();
    pipeline.set_layer_texture(0, texture);
    pipeline
}

#[test]
fn every_kind_draws_updates_and_reads_back() {
    each_texture(&context(), 37, 21, |texture| {
        assert_pixels(&shown(&nearest(texture), 37, 21, Rect::UNIT), 0, pattern);
        let mirrored = Rect::new(30.0 / 37.0, 1.0, 10.0 / 37.0, 0.0);
        assert_pixels(&shown(&nearest(texture), 20, 21, mirrored), 0, |x, y| {
            pattern(29 - x, 20 - y)
        });

        texture.set_region(10, 12, &bitmap(20, 9, |_, _| RED)).unwrap();
        let updated = |x, y| if inside(x, y, [10, 12, 20, 9]) { RED } else { pattern(x, y) };
        assert_pixels(&texture.read_bitmap().unwrap(), 0, updated);
        assert_pixels(&shown(&nearest(texture), 37, 21, Rect::UNIT), 0, updated);
        let mut part = Bitmap::new(PixelFormat::Bgr888, 20, 10).unwrap();
        texture.read_pixels(5, 7, &mut part).unwrap();
        assert_pixels(&part, 0, |x, y| updated(x + 5, y + 7));
        assert_refused(texture.set_region(20, 0, &part), &["20x10", "37x21"]);
        assert_refused(texture.read_pixels(0, -1, &mut part), &["outside"]);
    });
}

/// The texel that a coordinate counted in texels wraps to.
fn wrapped(wrap: Wrap, texel: i32, length: i32) -> u32 {
    (match wrap {
        Wrap::ClampToEdge => texel.clamp(0, length - 1),
        Wrap::MirroredRepeat if texel.div_euclid(length) % 2 != 0 => {
            length - 1 - texel.rem_euclid(length)
        }
        _ => texel.rem_euclid(length),
    }) as u32
}

#[test]
fn every_kind_wraps_in_every_mode() {
    let modes = [Wrap::Automatic, Wrap::Repeat, Wrap::MirroredRepeat, Wrap::ClampToEdge];
    each_texture(&context(), 20, 6, |texture| {
        for (s, t) in modes
            .into_iter()
            .zip(modes.into_iter().cycle().skip(1))
            .chain([(Wrap::ClampToEdge, Wrap::ClampToEdge)])
        {
            let mut pipeline = nearest(texture);
            pipeline.set_layer_wrap_per_axis(0, [s, t, Wrap::Automatic]);
            let want = |x: u32, y: u32| {
                pattern(wrapped(s, x as i32 - 30, 20), wrapped(t, 14 - y as i32, 6))
            };
            assert_pixels(&shown(&pipeline, 80, 24, Rect::new(-1.5, 2.5, 2.5, -1.5)), 0, want);
        }
    });
}

#[test]
fn automatic_wrapping_clamps_a_plain_rectangle_and_a_path_and_repeats_a_primitive() {
    let context = context();
    let (target, pipeline) = (canvas(&context, 8, 8), linear(&quadrants(&context)));
    target.draw_rectangle(&pipeline, whole(&target)).unwrap();
    assert_eq!(pixel(&target, 0, 1), RED);
    let corners = [[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]]
        .map(|[s, t]| P2T2::new([8.0 * s, 8.0 * t], [s, t]));
    let square = Primitive::from_vertices(&context, Mode::TriangleFan, &corners).unwrap();
    target.clear(mullion::Color::BLACK).unwrap();
    target.fill_path(&pipeline, Path::new().rectangle(whole(&target))).unwrap();
    assert_eq!(pixel(&target, 0, 1), RED);
    target.draw_primitive(&pipeline, &square).unwrap();
    let row = |left, right| unit(left).lerp(unit(right), 0.375);
    assert_near(pixel(&target, 0, 1), bytes(row(RED, GREEN).lerp(row(BLUE, WHITE), 0.125)), 2);
}

#[test]
fn slices_leave_no_seam_under_linear_filtering() {
    let context = context();
    let [plain, sliced] = [TextureKind::Plain, TextureKind::Sliced(16)].map(|kind| {
        let texture = Texture::from_bitmap(&context, kind, bitmap(45, 31, |_, _| BLUE)).unwrap();
        texture
            .sub_texture(Region::new(0, 0, 14, 31))
            .unwrap()
            .set_region(0, 0, &bitmap(14, 31, pattern))
            .unwrap();
        texture.set_region(28, 14, &bitmap(17, 17, pattern)).unwrap();
        assert_eq!(texture.is_sliced(), kind != TextureKind::Plain);
        shown(&linear(&texture), 180, 124, Rect::UNIT)
    });
    assert_pixels(&sliced, 2, |x, y| plain.pixel(x, y));
}

#[test]
fn an_image_wider_than_the_gpus_limit_is_drawn_in_slices() {
    let context = context();
    let (limit, width) = (context.limits().texture_size, context.limits().texture_size + 64);
    assert_refused(Texture::new(&context, width, 2), &[&width.to_string(), &limit.to_string()]);
    let texture =
        Texture::from_bitmap(&context, TextureKind::ANY_SIZE, bitmap(width, 2, pattern)).unwrap();
    assert!(texture.is_sliced());
    let end = Rect::new(1.0 - 128.0 / width as f32, 0.0, 1.0, 1.0);
    assert_pixels(&shown(&nearest(&texture), 128, 2, end), 0, |x, y| pattern(width - 128 + x, y));
    assert_refused(Offscreen::new(&texture), &[]);
}

#[test]
fn several_layers_can_each_be_sliced_or_repeated() {
    let context = context();
    let sliced =
        Texture::from_bitmap(&context, TextureKind::Sliced(16), bitmap(40, 20, pattern)).unwrap();
    let stripes =
        Texture::from_pixels(&context, &bitmap(4, 1, |x, _| [RED, WHITE, BLACK, RED][x as usize]))
            .unwrap();
    let (target, mut pipeline) =
        (canvas(&context, 40, 20), nearest(&stripes.sub_texture(Region::new(1, 0, 2, 1)).unwrap()));
    pipeline.set_layer_texture(1, &sliced);
    pipeline.set_layer_filters(1, Filter::Nearest, Filter::Nearest);
    target
        .draw_multitextured_rectangle(&pipeline, whole(&target), &[Rect::new(0.0, 0.0, 5.0, 1.0)])
        .unwrap();
    assert_picture(&target, |x, y| if x / 4 % 2 == 0 { pattern(x, y) } else { BLACK });
}

#[test]
fn pieces_tile_their_region_exactly() {
    let texture = Texture::with_kind(&context(), TextureKind::Sliced(16), 28, 8).unwrap();
    let summary = |region, wrap| {
        let mut pieces = texture.pieces(region, [wrap; 2]).unwrap();
        pieces.sort_by(|a, b| a.fraction.x1.total_cmp(&b.fraction.x1));
        let texels = |piece: &Piece, s: f32| (s * piece.texture.width() as f32 * 2.0).round() / 2.0;
        pieces
            .iter()
            .map(|p| ([p.covers.x1, p.covers.x2], [texels(p, p.coords.x1), texels(p, p.coords.x2)]))
            .collect::<Vec<_>>()
    };
    // The second slice starts with a copy of the first one's last texel.
    let (second, region) = (([0.75, 1.0], [8.0, 15.0]), Rect::new(0.75, 0.0, 1.25, 1.0));
    assert_eq!(summary(region, Wrap::Repeat), [second, ([1.0, 1.25], [0.0, 7.0])]);
    assert_eq!(summary(region, Wrap::MirroredRepeat), [second, ([1.0, 1.25], [15.0, 8.0])]);
    assert_eq!(summary(region, Wrap::ClampToEdge), [second, ([1.0, 1.25], [14.5, 14.5])]);
    assert_eq!(
        summary(Rect::new(0.75, 0.0, 0.25, 1.0), Wrap::Automatic),
        [([0.75, 0.5], [8.0, 1.0]), ([0.5, 0.25], [14.0, 7.0])]
    );
}

#[test]
fn an_atlas_grows_keeps_its_textures_apart_and_draws_them_in_one_batch() {
    let context = context();
    let color = |n: u32| [n as u8, 255 - n as u8, (n * 91) as u8, 255];
    let (target, mut pipeline) = (canvas(&context, 200 * 3, 3), Pipeline::new());
    let mut draw = |texture: &Texture, n: usize| {
        pipeline.set_layer_texture(0, texture);
        // Enlarged from the very corner, where a neighbour would bleed in.
        target
            .draw_textured_rectangle(
                &pipeline,
                rect(3 * n as i32, 0, 3, 3),
                Rect::new(0.0, 0.98, 0.02, 1.0),
            )
            .unwrap();
    };
    let new = |n| {
        Texture::from_bitmap(&context, TextureKind::Atlas, bitmap(30, 20 + n % 9, |_, _| color(n)))
            .unwrap()
    };
    let textures: Vec<_> = (0..200).map(new).collect();
    for _ in 0..2 {
        target.clear(Color::BLACK).unwrap();
        context.take_stats();
        textures.iter().enumerate().for_each(|(n, texture)| draw(texture, n));
        assert_picture(&target, |x, _| color(x / 3));
    }
    assert_eq!(context.take_stats().draw_calls, 1);
    assert!(textures.iter().all(Texture::is_in_atlas));
}

#[test]
fn a_texture_leaves_its_atlas_when_it_must() {
    let context = context();
    let uses: [&dyn Fn(&Texture); 4] = [
        &|texture| {
            assert_pixels(
                &shown(&nearest(texture), 16, 8, Rect::new(0.0, 0.0, 2.0, 1.0)),
                0,
                |x, y| pattern(x % 8, y),
            )
        },
        &|texture| assert_picture(&Offscreen::new(texture).unwrap(), pattern),
        &|texture| assert_ne!(texture.gl_name().unwrap(), 0),
        &|texture| {
            let mut pipeline = linear(texture);
            pipeline.set_layer_filters(0, Filter::NearestMipmapNearest, Filter::Nearest);
            assert_pixels(&shown(&pipeline, 8, 8, Rect::UNIT), 0, pattern);
        },
    ];
    let neighbour =
        Texture::from_bitmap(&context, TextureKind::Atlas, bitmap(8, 8, |_, _| RED)).unwrap();
    neighbour.allocate().unwrap();
    for use_it in uses {
        let texture =
            Texture::from_bitmap(&context, TextureKind::Atlas, bitmap(8, 8, pattern)).unwrap();
        texture.allocate().unwrap();
        assert!(texture.is_in_atlas());
        use_it(&texture);
        assert!(!texture.is_in_atlas() && neighbour.is_in_atlas());
        assert_pixels(&texture.read_bitmap().unwrap(), 0, pattern);
    }
}

#[test]
fn components_decide_what_is_stored_in_every_kind() {
    let context = context();
    for kind in [TextureKind::Plain, TextureKind::Sliced(16), TextureKind::Atlas] {
        let check = |components, want: Rgba| {
            let texture = Texture::with_kind(&context, kind, 20, 3)?;
            texture.set_components(components)?;
            texture.set_region(0, 0, &bitmap(20, 3, |_, _| [10, 20, 30, 40]))?;
            assert_pixels(&texture.read_bitmap()?, 0, |_, _| want);
            assert_eq!(shade(&context, &nearest(&texture)), want);
            Ok(())
        };
        check(Components::Rgba, [10, 20, 30, 40]).unwrap();
        check(Components::Rgb, [10, 20, 30, 255]).unwrap();
        check(Components::Alpha, [0, 0, 0, 40]).unwrap();
        needs(&context, Feature::TextureRg, || check(Components::Rg, [10, 20, 0, 255]));
    }
}

#[test]
fn a_texture_is_configurable_until_it_is_allocated_and_starts_as_zeros() {
    let context = context();
    let straight = Bitmap::from_data(PixelFormat::Rgba8888, 1, 1, vec![200, 100, 0, 51]).unwrap();
    for (premultiplied, stored) in [(true, [40, 20, 0, 51]), (false, [200, 100, 0, 51])] {
        let texture = Texture::from_bitmap(&context, TextureKind::Plain, straight.clone()).unwrap();
        texture.set_premultiplied(premultiplied).unwrap();
        assert!(!texture.is_allocated());
        assert_eq!(shade(&context, &nearest(&texture)), stored);
        assert_refused(texture.set_premultiplied(!premultiplied), &["premultiplication"]);
        assert_refused(texture.set_components(Components::Rgb), &["components"]);
    }
    for kind in [TextureKind::Plain, TextureKind::Sliced(16), TextureKind::Atlas] {
        let keeper = Texture::with_kind(&context, kind, 40, 1).unwrap();
        keeper.allocate().unwrap();
        Texture::from_bitmap(&context, kind, bitmap(40, 40, pattern)).unwrap().allocate().unwrap();
        assert_pixels(
            &Texture::with_kind(&context, kind, 40, 40).unwrap().read_bitmap().unwrap(),
            0,
            |_, _| CLEAR,
        );
    }
}

#[test]
fn an_update_reaches_later_draws_only() {
    let context = context();
    each_texture(&context, 20, 2, |texture| {
        let (target, pipeline) = (canvas(&context, 20, 4), nearest(texture));
        target.draw_rectangle(&pipeline, rect(0, 0, 20, 2)).unwrap();
        texture.set_region(0, 0, &bitmap(20, 2, |_, _| RED)).unwrap();
        target.draw_rectangle(&pipeline, rect(0, 2, 20, 2)).unwrap();
        assert_picture(&target, |x, y| if y < 2 { pattern(x, y) } else { RED });
    });
}

#[test]
fn mipmaps_follow_the_first_level_unless_told_not_to() {
    let context = context();
    let checks = |a: Rgba, b: Rgba| bitmap(4, 4, move |x, y| if (x + y) % 2 == 0 { a } else { b });
    let texture = Texture::from_pixels(&context, &checks(RED, BLUE)).unwrap();
    let mut pipeline = nearest(&texture);
    pipeline.set_layer_filters(0, Filter::NearestMipmapNearest, Filter::Nearest);
    assert_near(shade(&context, &pipeline), [128, 0, 128, 255], 1);
    texture.set_region(0, 0, &checks(GREEN, BLACK)).unwrap();
    assert_near(shade(&context, &pipeline), [0, 128, 0, 255], 1);
    Offscreen::new(&texture).unwrap().clear(Color::WHITE).unwrap();
    assert_eq!(shade(&context, &pipeline), WHITE);

    texture.set_auto_mipmap(false);
    texture.set_level_region(1, 0, 0, &bitmap(2, 2, |_, _| BLUE)).unwrap();
    texture.set_level_region(2, 0, 0, &bitmap(1, 1, |_, _| GREEN)).unwrap();
    texture.set_region(0, 0, &checks(RED, RED)).unwrap();
    assert_eq!(
        [4, 2, 1].map(|side| shown(&pipeline, side, side, Rect::UNIT).pixel(0, 0).unwrap()),
        [RED, BLUE, GREEN]
    );
    pipeline.set_layer_filters(0, Filter::LinearMipmapLinear, Filter::Linear);
    let [red, _, blue, _] = shown(&pipeline, 3, 3, Rect::UNIT).pixel(1, 1).unwrap();
    assert!(red > 64 && blue > 64, "{red} and {blue} are no mix of two levels");
    assert_refused(texture.set_level_region(3, 0, 0, &checks(RED, RED)), &["0 to 2"]);
    assert_refused(texture.set_level_region(1, 0, 0, &checks(RED, RED)), &["2x2 mipmap level"]);

    pipeline
        .set_layer_texture(0, &Texture::from_pixels(&context, &bitmap(6, 6, |_, _| RED)).unwrap());
    needs(&context, Feature::TextureNpot, || {
        shade_over(&context, &pipeline, CLEAR).map(|got| assert_eq!(got, RED))
    });
}

#[test]
fn primitives_and_snippets_address_a_rectangle_texture_in_texels() {
    let context = context();
    let texture =
        Texture::from_bitmap(&context, TextureKind::Rectangle, bitmap(7, 5, pattern)).unwrap();
    let part = texture.sub_texture(Region::new(2, 1, 4, 4)).unwrap();
    let corners = [[0.0, 0.0], [0.0, 3.0], [3.0, 3.0], [3.0, 0.0]]
        .map(|[x, y]| P2T2::new([x, y], [x + 1.0, y]));
    let (target, square) = (
        canvas(&context, 3, 3),
        Primitive::from_vertices(&context, Mode::TriangleFan, &corners).unwrap(),
    );
    for (texture, left, top) in [(&texture, 1, 0), (&part, 3, 1)] {
        target.draw_primitive(&nearest(texture), &square).unwrap();
        assert_picture(&target, |x, y| pattern(x + left, y + top));
    }
    for sampler in ["cogl_sampler0", "table"] {
        let mut pipeline = nearest(&texture);
        let lookup = format!("cogl_color_out = texture2DRect({sampler}, vec2(6.5, 3.5));");
        pipeline
            .add_snippet(
                &Snippet::new(Hook::Fragment)
                    .with_declarations("uniform sampler2DRect table;")
                    .with_post(lookup),
            )
            .unwrap();
        pipeline.set_uniform("table", 0);
        assert_eq!(shade(&context, &pipeline), pattern(6, 3));
    }
}

#[test]
fn a_volume_is_sampled_by_its_third_coordinate() {
    let context = context();
    needs(&context, Feature::Texture3D, || {
        let texture =
            Texture::from_bitmap(&context, TextureKind::Volume(4), bitmap(2, 8, pattern))?;
        texture.set_region(1, 3, &bitmap(1, 2, |_, _| RED))?;
        let want = |x, y| if inside(x, y, [1, 3, 1, 2]) { RED } else { pattern(x, y) };
        assert_pixels(&texture.read_bitmap()?, 0, want);
        let mut pipeline = nearest(&texture);
        pipeline.set_layer_wrap_per_axis(0, [Wrap::Automatic, Wrap::Automatic, Wrap::Repeat]);
        for image in 0..6 {
            pipeline
                .set_layer_matrix(0, Mat4::from_translation(Vec3::Z * (image as f32 + 0.5) / 4.0));
            assert_pixels(&shown(&pipeline, 2, 2, Rect::UNIT), 0, |x, y| {
                want(x, y + image % 4 * 2)
            });
        }
        Offscreen::new(&texture)?.clear(Color::BLUE)?;
        assert_pixels(&texture.read_bitmap()?, 0, |x, y| if y < 2 { BLUE } else { want(x, y) });
        assert_refused(
            Texture::from_bitmap(&context, TextureKind::Volume(3), bitmap(2, 8, pattern)),
            &["8 rows", "3 images"],
        );
        Ok(())
    });
}

#[test]
fn a_foreign_texture_is_drawn_and_never_deleted() {
    let context = context();
    let owner = Texture::from_pixels(&context, &bitmap(4, 4, pattern)).unwrap();
    // SAFETY: `owner` keeps the texture alive, at this size.
    let foreign = unsafe {
        Texture::from_gl_name(
            &context,
            TextureKind::Plain,
            owner.gl_name().unwrap(),
            (4, 4),
            PixelFormat::Rgba8888Pre,
        )
    };
    assert_pixels(&shown(&nearest(&foreign.unwrap()), 4, 4, Rect::UNIT), 0, pattern);
    assert_pixels(&owner.read_bitmap().unwrap(), 0, pattern);
}

#[test]
fn what_a_primitive_cannot_show_is_refused() {
    let context = context();
    let target = canvas(&context, 4, 4);
    let point = Primitive::from_vertices(&context, Mode::Triangles, &[P2T2::default(); 3]).unwrap();
    let sliced = Texture::with_kind(&context, TextureKind::Sliced(16), 28, 4).unwrap();
    assert_refused(target.draw_primitive(&nearest(&sliced), &point), &["2 slices"]);
    let mut repeated = nearest(&quadrants(&context).sub_texture(Region::new(0, 0, 1, 1)).unwrap());
    repeated.set_layer_wrap(0, Wrap::Repeat);
    assert_refused(target.draw_primitive(&repeated, &point), &["sub-texture"]);
    repeated.set_layer_texture(0, &Texture::new(&context, 3, 3).unwrap());
    needs(&context, Feature::TextureNpot, || target.draw_primitive(&repeated, &point));
}
