//! sRGB textures and framebuffers, against the transfer function of IEC 61966-2-1.

use mullion::winsys::{Attribute, Demand};

use crate::{common::*, video::Frame};

fn light(byte: u8) -> f32 {
    let value = f32::from(byte) / 255.0;
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

fn encoded(light: f32) -> u8 {
    let value =
        if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    (value.min(1.0) * 255.0).round() as u8
}

fn grey(level: u8) -> Rgba {
    [level, level, level, 255]
}

fn ramp(x: u32, y: u32) -> Rgba {
    [(16 * y + x) as u8, (16 * x + y) as u8, 128, 255]
}

fn srgb_texture(context: &Context, kind: TextureKind, pixels: Bitmap) -> Result<Texture> {
    let texture = Texture::from_bitmap(context, kind, pixels)?;
    texture.set_srgb(true).map(|()| texture)
}

fn srgb_canvas(context: &Context, side: u32, samples: u32) -> Result<Offscreen> {
    let texture = Texture::new(context, side, side)?;
    texture.set_srgb(true)?;
    let canvas = Offscreen::builder(&texture).samples(samples).build()?;
    canvas.use_pixel_coordinates();
    Ok(canvas)
}

fn read(framebuffer: &Framebuffer, format: PixelFormat) -> Result<Rgba> {
    let mut one = Bitmap::new(format, 1, 1)?;
    framebuffer.read_pixels(0, 0, &mut one)?;
    Ok(one.pixel(0, 0).unwrap())
}

#[test]
fn every_texel_survives_a_draw_from_srgb_to_srgb() {
    let context = context();
    needs(&context, Feature::Srgb, || {
        let offscreen = srgb_canvas(&context, 16, 0)?;
        let config = Display::default_config().with(Attribute::Srgb, Demand::YES);
        let pbuffer = Pbuffer::builder(16, 16).config(config.at_least(Attribute::Alpha, 8));
        let (pbuffer, plain) = (pbuffer.build(&context)?, canvas(&context, 16, 16));
        assert!(offscreen.config().srgb && pbuffer.config().srgb && !plain.config().srgb);
        pbuffer.use_pixel_coordinates();

        let pixels = bitmap(16, 16, ramp).converted(PixelFormat::Rgb888)?;
        let linear = Texture::from_pixels(&context, &pixels)?;
        for kind in [TextureKind::Plain, TextureKind::Atlas, TextureKind::Rectangle] {
            let texture = srgb_texture(&context, kind, pixels.clone())?;
            let mut pipeline = Pipeline::new();
            pipeline.set_layer_texture(0, &texture);
            for target in [&*offscreen, &*pbuffer] {
                target.draw_rectangle(&nearest(&linear), whole(target))?;
                let want = |x, y| ramp(x, y).map(|byte| encoded(f32::from(byte) / 255.0));
                assert_pixels(&target.read_bitmap()?, 1, want);
                target.draw_rectangle(&pipeline, whole(target))?;
                assert_picture(target, ramp);
            }
            plain.draw_rectangle(&pipeline, whole(&plain))?;
            assert_pixels(&plain.read_bitmap()?, 1, |x, y| bytes(ramp(x, y).map(light).into()));
            assert_pixels(&texture.read_bitmap()?, 0, ramp);
        }

        // Drawing with its own texture goes through a copy.
        offscreen.draw_rectangle(&nearest(offscreen.texture()), Rect::new(16.0, 0.0, 0.0, 16.0))?;
        assert_picture(&offscreen, |x, y| ramp(15 - x, y));

        let wide = bitmap(40, 16, |x, y| ramp(x % 16, y));
        let sliced = srgb_texture(&context, TextureKind::Sliced(16), wide)?;
        let part = sliced.sub_texture(Region::new(16, 0, 16, 16))?;
        offscreen.draw_rectangle(&nearest(&part), whole(&offscreen))?;
        assert!(part.is_srgb());
        assert_picture(&offscreen, ramp);

        let frame = Frame::flat(VideoFormat::Nv12, (2, 2), [7, 128, 200]);
        let video = frame.texture(&context, YuvEncoding::BT601.full_range());
        video.set_srgb(true).and(video.set_frame(&frame.packed()))?;
        offscreen.draw_rectangle(&nearest(&video), whole(&offscreen))?;
        assert_near(
            pixel(&offscreen, 0, 0),
            crate::video::decode([7.0, 128.0, 200.0], false, true),
            1,
        );
        Ok(())
    });
}

#[test]
fn alpha_weighs_the_light() {
    let context = context();
    needs(&context, Feature::Srgb, || {
        // Longer than the run that is converted at a time.
        let straight = |x: u32, y: u32| [x as u8, 255, 90, [0, 1, 128, 254, 255][y as usize]];
        let data = bitmap(300, 5, straight).into_data();
        let pixels = Bitmap::from_data(PixelFormat::Rgba8888, 300, 5, data)?;
        let texture =
            srgb_texture(&context, TextureKind::Plain, pixels.converted(PixelFormat::Abgr8888)?)?;
        let weighed = |[colors @ .., alpha]: Rgba, by: f32| {
            let [red, green, blue] = colors.map(|byte| encoded(light(byte) * by));
            [red, green, blue, alpha]
        };
        let alpha = |y| f32::from(straight(0, y)[3]) / 255.0;
        let stored = texture.read_bitmap()?;
        assert_pixels(&stored, 0, |x, y| weighed(straight(x, y), alpha(y)));
        let mut back = Bitmap::new(PixelFormat::Bgra8888, 300, 5)?;
        texture.read_pixels(0, 0, &mut back)?;
        let by = |y| if y == 0 { 0.0 } else { alpha(y).recip() };
        assert_pixels(&back, 0, |x, y| weighed(stored.pixel(x, y).unwrap(), by(y)));

        let (target, glass) = (srgb_canvas(&context, 1, 0)?, Region::new(200, 2, 1, 1));
        let glass = nearest(&texture.sub_texture(glass)?);
        target.draw_rectangle(&glass, whole(&target))?;
        assert_near(read(&target, PixelFormat::Rgba8888)?, straight(200, 2), 1);
        let buffer = Buffer::new(&context, 4)?;
        target.read_into_buffer(Region::new(0, 0, 1, 1), &buffer, PixelFormat::Rgba8888)?;
        assert_near(buffer.map()?[..].try_into().unwrap(), straight(200, 2), 1);

        target.clear(Color::BLUE).and(target.draw_rectangle(&glass, whole(&target)))?;
        let over = |top, below: f32| encoded(light(top) * alpha(2) + below * (1.0 - alpha(2)));
        assert_near(pixel(&target, 0, 0), [over(200, 0.0), over(255, 0.0), over(90, 1.0), 255], 1);
        Ok(())
    });
}

#[test]
fn filters_mipmaps_and_samples_average_the_light() {
    let context = context();
    needs(&context, Feature::Srgb, || {
        let stripes = bitmap(8, 4, |x, _| if x % 2 == 0 { BLACK } else { WHITE });
        let texture = srgb_texture(&context, TextureKind::Plain, stripes)?;
        let (target, mut pipeline) = (srgb_canvas(&context, 1, 0)?, nearest(&texture));
        for min in [Filter::Linear, Filter::NearestMipmapNearest] {
            pipeline.set_layer_filters(0, min, Filter::Linear);
            target.draw_rectangle(&pipeline, whole(&target))?;
            assert_near(pixel(&target, 0, 0), grey(encoded(0.5)), 1);
        }
        Offscreen::new(&texture)?.draw_rectangle(&solid(BLACK), Rect::new(-1.0, 1.0, 0.0, -1.0))?;
        target.draw_rectangle(&pipeline, whole(&target))?;
        assert_near(pixel(&target, 0, 0), grey(encoded(0.25)), 1);
        texture.set_level_region(3, 0, 0, &bitmap(1, 1, |_, _| grey(9)))?;
        target.draw_rectangle(&pipeline, whole(&target))?;
        assert_eq!(pixel(&target, 0, 0), grey(9));

        needs(&context, Feature::OffscreenMultisample, || {
            let target = srgb_canvas(&context, 2, 4)?;
            target.texture().set_region(0, 0, &bitmap(2, 2, |_, _| grey(9)))?;
            target.draw_rectangle(&solid(WHITE), Rect::new(0.0, 0.0, 0.5, 2.0))?;
            assert_near(pixel(&target, 0, 0), grey(encoded((1.0 + light(9)) / 2.0)), 1);
            assert_eq!(pixel(&target, 1, 0), grey(9));
            Ok(())
        });
        Ok(())
    });
}

#[test]
fn a_multisampled_surface_is_read_as_it_is_encoded() {
    let renderer = context().renderer().clone();
    let config = Display::default_config().prefer(Attribute::Srgb, 1).prefer(Attribute::Samples, 4);
    let context = Context::with_display(&Display::with_config(&renderer, config).unwrap()).unwrap();
    each_kind(&context, 4, 4, |surface| {
        println!("{}", surface.config());
        surface.clear(Color::rgb(0.2, 0.2, 0.2)).unwrap();
        let want = if surface.config().srgb { encoded(0.2) } else { 51 };
        assert_near(pixel(surface, 0, 0), grey(want), 1);
    });
}

#[test]
fn no_shortcut_of_the_journal_skips_the_encoding() {
    let context = context();
    needs(&context, Feature::Srgb, || {
        // Enough small targets to share a sheet, and small textures to share an atlas.
        let targets: Vec<_> = (0..8).map(|_| srgb_canvas(&context, 8, 0)).collect::<Result<_>>()?;
        let shown = srgb_canvas(&context, 8, 0)?;
        context.flush()?;
        for (x, target) in (0..).zip(&targets) {
            target.clear(Color::rgb(0.2, 0.2, 0.2))?;
            for y in 0..4 {
                let texel = bitmap(1, 1, |_, _| grey(4 * x + y));
                let mut pipeline = Pipeline::new();
                pipeline.set_layer_texture(0, &srgb_texture(&context, TextureKind::Plain, texel)?);
                target.draw_rectangle(&pipeline, rect(0, y.into(), 8, 1))?;
            }
            shown.draw_rectangle(&nearest(target.texture()), rect(x.into(), 0, 8, 8))?;
        }
        let want = |x, y| grey(if y < 4 { (4 * x + y) as u8 } else { encoded(0.2) });
        assert_picture(&shown, want);

        // A small read of a flat colour, which on other targets is answered from the journal.
        shown.clear(Color::BLACK).and(shown.draw_rectangle(&solid(grey(51)), rect(0, 0, 4, 4)))?;
        assert_eq!(read(&shown, PixelFormat::Rgba8888Pre)?, grey(encoded(0.2)));
        Ok(())
    });
}

#[test]
fn what_cannot_be_srgb_is_refused() {
    let without = Texture::new(&context_without("srgb"), 1, 1).unwrap();
    assert_refused(without.set_srgb(true), &["sRGB texture", "Srgb"]);
    assert!(without.set_srgb(false).is_ok() && !without.is_srgb());

    let context = context();
    needs(&context, Feature::Srgb, || {
        let mask = srgb_texture(&context, TextureKind::Plain, Bitmap::new(PixelFormat::A8, 1, 1)?)?;
        assert_refused(mask.allocate(), &["sRGB", "Alpha"]);
        assert_refused(one_texel(&context, RED).set_srgb(true), &["encoding", "once it is used"]);
        needs(&context, Feature::Texture3D, || {
            let volume = srgb_texture(&context, TextureKind::Volume(1), bitmap(1, 1, pattern))?;
            assert_refused(volume.allocate(), &["sRGB", "Volume"]);
            Ok(())
        });
        Ok(())
    });
}
