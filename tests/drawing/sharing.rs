//! Textures that pass between contexts and threads, and what is refused before a driver sees it.

use std::{
    ffi::c_void,
    io::Write,
    os::fd::OwnedFd,
    ptr::{self, NonNull},
    sync::{Arc, mpsc},
    thread,
    time::Duration,
};

use crate::common::*;

pub fn fourcc(letters: &[u8; 4]) -> u32 {
    u32::from_le_bytes(*letters)
}

fn checks(x: u32, y: u32) -> Rgba {
    if (x + y).is_multiple_of(2) { BLACK } else { [200, 100, 0, 255] }
}

fn mipmapped(texture: &Texture) -> Pipeline {
    let mut pipeline = nearest(texture);
    pipeline.set_layer_filters(0, Filter::NearestMipmapNearest, Filter::Nearest);
    pipeline
}

#[test]
fn a_loading_thread_hands_over_textures_that_outlive_it() {
    let context = context();
    needs(&context, Feature::EglImage, || {
        let loader = context.loader()?;
        let loading = thread::spawn(move || -> Result<_> {
            let context = loader.context()?;
            assert!(!context.has_feature(Feature::Onscreen));
            let photo = bitmap(8, 8, checks).converted(PixelFormat::Rgb888)?;
            let sprite = Texture::from_bitmap(&context, TextureKind::Atlas, bitmap(5, 3, pattern))?;
            sprite.set_premultiplied(false)?;
            let drawn = Texture::new(&context, 4, 4)?;
            drawn.set_srgb(context.has_feature(Feature::Srgb))?;
            let target =
                Offscreen::builder(&drawn).samples(context.limits().samples.min(4)).build()?;
            target.draw_rectangle(&solid([51, 0, 0, 255]), Rect::VIEWPORT)?;
            Ok([Texture::from_pixels(&context, &photo)?.share()?, sprite.share()?, drawn.share()?])
        });
        let shared = loading.join().unwrap()?;
        let [photo, sprite, drawn] = shared.map(|it| Texture::from_shared(&context, &it).unwrap());

        assert_eq!((photo.components(), sprite.is_premultiplied()), (Components::Rgb, false));
        assert_pixels(&photo.read_bitmap()?, 0, checks);
        assert_near(shade(&context, &mipmapped(&photo)), [100, 50, 0, 255], 1);
        assert_pixels(&photo.read_bitmap()?, 0, checks);
        let target = canvas(&context, 5, 3);
        target.draw_rectangle(&nearest(&sprite), whole(&target))?;
        assert_picture(&target, pattern);
        assert_eq!(drawn.is_srgb(), context.has_feature(Feature::Srgb));
        assert_near(shade(&context, &nearest(&drawn)), [51, 0, 0, 255], 1);
        Ok(())
    });
}

#[test]
fn both_sides_have_one_memory_until_one_needs_mipmaps() {
    let context = context();
    needs(&context, Feature::EglImage, || {
        let other = context.loader()?.context()?;
        let source = canvas(&other, 4, 4);
        let taken = Texture::from_shared(&context, &source.texture().share()?)?;
        let paint = |color| source.clear(color).and_then(|()| source.finish());
        for (color, want) in [(Color::RED, RED), (Color::BLUE, BLUE)] {
            paint(color)?;
            assert_eq!(shade(&context, &nearest(&taken)), want);
            // An offscreen holds its texture in the shared memory, mipmaps or not.
            assert_eq!(shade(&other, &mipmapped(source.texture())), want);
        }
        let level = source.texture().set_level_region(1, 0, 0, &bitmap(1, 1, pattern));
        assert_refused(level, &["shared memory", "level 0"]);

        let before = canvas(&context, 1, 1);
        before.draw_rectangle(&nearest(&taken), whole(&before))?;
        taken.set_region(0, 0, &bitmap(4, 4, |_, _| GREEN))?;
        let back = Texture::from_shared(&other, &taken.share()?)?;
        assert_eq!([pixel(&before, 0, 0), pixel(&source, 3, 3)], [BLUE, GREEN]);

        assert_eq!(shade(&context, &mipmapped(&taken)), GREEN);
        paint(Color::WHITE)?;
        assert_eq!(
            [shade(&context, &nearest(&taken)), shade(&other, &nearest(&back))],
            [GREEN, WHITE]
        );

        let part = taken.sub_texture(Region::new(0, 0, 2, 2))?;
        let mask = Texture::from_pixels(&context, &Bitmap::new(PixelFormat::A8, 1, 1)?)?;
        [part, mask].iter().for_each(|it| assert_refused(it.share(), &["whole 2D", "RGB"]));
        Ok(())
    });
}

#[test]
fn any_order_of_dropping_is_safe_and_another_display_is_refused() {
    let survivor = context();
    needs(&survivor, Feature::EglImage, || {
        let first = context();
        let (loader, shared) = (first.loader()?, one_texel(&first, RED).share()?);
        // Only some platforms give each connection the same display.
        let display = |it: &Context| it.renderer().native().egl_display;
        let is_common = display(&first) == display(&survivor);
        let take = || Texture::from_shared(&survivor, &shared);
        match is_common {
            true => assert_eq!(shade(&survivor, &nearest(&take()?)), RED),
            false => assert_refused(take(), &["another EGL display", "loader"]),
        }
        drop(first);
        assert_refused(loader.context(), &["renderer was dropped"]);
        assert_eq!(take().is_ok(), is_common);

        let first = context();
        let (loader, (turn, turns)) = (first.loader()?, mpsc::sync_channel(0));
        let loading = thread::spawn(move || {
            let context = loader.context().unwrap();
            turn.send(()).and_then(|()| turn.send(())).unwrap();
            let texture = Texture::from_shared(&context, &one_texel(&context, BLUE).share()?)?;
            shade_over(&context, &nearest(&texture), CLEAR)
        });
        turns.recv().unwrap();
        drop(first);
        turns.recv().unwrap();
        assert_eq!(loading.join().unwrap()?, BLUE);
        Ok(())
    });
}

#[test]
fn a_foreign_egl_image_is_shown_and_not_written() {
    type Handle = *mut c_void;
    type Create = extern "C" fn(Handle, Handle, u32, usize, *const i32) -> Handle;
    const EGL_GL_TEXTURE_2D: u32 = 0x30b1;
    let (context, size, format) = (context(), (4, 4), PixelFormat::Rgba8888Pre);
    needs(&context, Feature::EglImage, || {
        if !context.has_feature(Feature::EglImage) {
            // SAFETY: without the feature, nothing looks at the image.
            return unsafe { Texture::from_egl_image(&context, NonNull::dangling(), size, format) }
                .map(drop);
        }
        let source = canvas(&context.loader()?.context()?, 4, 4);
        let (name, theirs) = (source.texture().gl_name()?, source.context().gl_context());
        let [display, raw] = [theirs.renderer().native().egl_display, theirs.native()]
            .map(|it| it.unwrap().as_ptr());
        // SAFETY: these are the types of the functions, and the image is of that texture and display.
        let texture = unsafe {
            let create: Create = std::mem::transmute(context.get_proc_address("eglCreateImageKHR"));
            let destroy: extern "C" fn(Handle, Handle) -> u32 =
                std::mem::transmute(context.get_proc_address("eglDestroyImageKHR"));
            let image = theirs.with_current(|| {
                create(display, raw, EGL_GL_TEXTURE_2D, name as usize, ptr::null())
            })?;
            let texture =
                Texture::from_egl_image(&context, NonNull::new(image).unwrap(), size, format);
            destroy(display, image);
            texture?
        };
        for (color, want) in [(Color::RED, RED), (Color::BLUE, BLUE)] {
            source.clear(color).and_then(|()| source.finish())?;
            assert_eq!(
                [nearest(&texture), mipmapped(&texture)].map(|it| shade(&context, &it)),
                [want; 2]
            );
        }
        assert_refused(texture.set_region(0, 0, &bitmap(4, 4, pattern)), &["only be read"]);
        assert_refused(Offscreen::new(&texture), &["only be read"]);
        assert_refused(texture.share(), &["imported"]);
        Ok(())
    });
}

#[test]
fn a_description_that_does_not_fit_its_descriptor_is_refused() {
    let context = context();
    let file = tempfile::tempfile().unwrap();
    file.set_len(4096).unwrap();
    let fd = Arc::new(OwnedFd::from(file));
    let rgb = |height, offset, stride| {
        DmaBuf::new(fourcc(b"XR24"), 16, height).with_plane(fd.clone(), offset, stride)
    };
    let nv12 = |height, offset| {
        let luma = DmaBuf::new(fourcc(b"NV12"), 16, height).with_plane(fd.clone(), offset, 16);
        luma.with_plane(fd.clone(), 0, 16)
    };
    let check =
        |result: Result<()>, words: &[&str]| match context.has_feature(Feature::DmaBufImport) {
            true => assert_refused(result, words),
            false => assert_refused(result, &["unsupported", "DmaBufImport"]),
        };
    let cases: [(DmaBuf, &[&str]); 12] = [
        (rgb(64, 0, 64), &["16x64 `XR24`", "no dma-buf"]),
        (rgb(65, 0, 64), &["needs 4160 bytes", "has 4096"]),
        (rgb(64, 4, 64), &["offset of 4", "needs 4100 bytes"]),
        (rgb(2, u32::MAX, u32::MAX), &["needs 12884901885 bytes"]),
        (rgb(1, 0, 60), &["rows of 64 bytes", "stride of 60"]),
        (rgb(1, 2, 64), &["multiples of 4"]),
        (rgb(0, 0, 64), &["16x0"]),
        (rgb(u32::MAX, 0, 64), &["height", "limit"]),
        (rgb(1, 4096, 64).with_modifier(1), &["needs 4097 bytes"]),
        (rgb(1, 0, 64).with_plane(fd.clone(), 0, 64), &["2 planes"]),
        (DmaBuf::new(fourcc(b"XR24"), 1, 1), &["0 planes"]),
        (nv12(16, 0), &["NV12", "no RGB format"]),
    ];
    for (buffer, words) in cases {
        check(Texture::from_dma_buf(&context, &buffer).map(drop), words);
    }
    let video = VideoTexture::new(&context, VideoFormat::Nv12, YuvEncoding::BT601, 16, 16).unwrap();
    let mut one_plane = nv12(16, 0);
    one_plane.planes.pop();
    check(video.set_dma_buf(&one_plane), &["2 planes, not 1"]);
    check(video.set_dma_buf(&rgb(16, 0, 64)), &["is 16x16 `XR24`", "are 16x16 `NV12`"]);
    check(video.set_dma_buf(&nv12(8, 0)), &["is 16x8"]);
    check(video.set_dma_buf(&nv12(16, 4000)), &["needs 4256 bytes"]);
}

#[test]
fn a_fence_is_awaited_until_it_is_readable() {
    let (context, (fence, mut signal)) = (context(), std::io::pipe().unwrap());
    assert!(!context.await_fence(&fence, Duration::ZERO).unwrap());
    thread::spawn(move || signal.write_all(&[1]));
    assert!(context.await_fence(&fence, Duration::MAX).unwrap());

    let target = canvas(&context, 1, 1);
    target.draw_rectangle(&solid(RED), whole(&target)).unwrap();
    if let Some(fence) = context.export_fence().unwrap() {
        assert!(context.await_fence(fence, mullion_testkit::PATIENCE).unwrap());
    }
    assert_eq!(context.take_stats().draw_calls, 1);
}

#[test]
fn only_egl_in_this_process_shares() {
    let context = context();
    let renderer = context.renderer();
    let should = renderer.backend().starts_with("egl-")
        && renderer.gpu_process().is_none()
        && !renderer.disabled().contains("extensions");
    assert_eq!(context.has_feature(Feature::EglImage), should);

    let stub = Context::with_backend(&Renderer::builder().backend("stub").isolate(false)).unwrap();
    let texture = Texture::new(&stub, 1, 1).unwrap();
    assert_refused(texture.share(), &["sharing a texture", "EglImage"]);
    assert_refused(texture.to_dma_buf(), &["exporting", "DmaBufExport"]);
    assert!(stub.gl_context().dma_buf_modifiers(fourcc(b"XR24")).is_empty());
}
