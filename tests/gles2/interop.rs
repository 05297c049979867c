//! GLES2 contexts together with the drawing core.

use glow::HasContext;
use mullion::{
    Bitmap, Color, Context, Display, Offscreen, Pipeline, PixelFormat, Rect, TextureKind, gles2::*,
};

use crate::support::*;

fn core() -> Context {
    Context::with_display(&Display::new(&crate::renderer())).unwrap()
}

/// An offscreen in which the core has yet to draw red over blue.
fn halves(core: &Context) -> Offscreen {
    let offscreen = Offscreen::new(&mullion::Texture::new(core, 4, 16).unwrap()).unwrap();
    let mut red = Pipeline::new();
    red.set_color(Color::RED);
    offscreen.clear(Color::BLUE).unwrap();
    offscreen.draw_rectangle(&red, Rect::new(-1.0, 1.0, 1.0, 0.0)).unwrap();
    offscreen
}

/// The top and the bottom pixel.
fn ends(texture: &mullion::Texture) -> [[u8; 4]; 2] {
    let picture = texture.read_bitmap().unwrap();
    [0, texture.height() - 1].map(|y| picture.pixel(0, y).unwrap())
}

#[test]
fn a_pushed_context_draws_on_the_offscreen_right_side_up() {
    let core = core();
    let (offscreen, mut gl) = (halves(&core), Gl::from(builder().share_with_core(&core)));
    gl.flat(GREEN);
    gl.fill(WHITE);
    gl.enable(Capability::CullFace);
    gl.enable(Capability::DepthTest);
    gl.0.push(&offscreen, &offscreen).unwrap();
    assert!(matches!(gl.0.push(&offscreen, &offscreen), Err(Error::Invalid(_))));
    assert_eq!([gl.pixel(0, 15), gl.pixel(0, 0)], [RED, BLUE]);
    gl.viewport(0, 0, 4, 8);
    gl.draw();
    gl.0.pop().unwrap();
    assert_eq!(ends(offscreen.texture()), [RED, GREEN]);

    offscreen.clear(Color::BLUE).unwrap();
    assert_eq!(ends(offscreen.texture()), [BLUE; 2]);
    assert_eq!([gl.pixel(7, 7), gl.drawn()], [WHITE, GREEN]);
    assert!(matches!(gl.0.pop(), Err(Error::Invalid(_))));
    assert!(matches!(Gl::new().0.push(&offscreen, &offscreen), Err(Error::Invalid(_))));
}

#[test]
fn a_pushed_context_can_read_one_offscreen_and_write_another() {
    let core = core();
    let (read, mut gl) = (halves(&core), Gl::from(builder().share_with_core(&core)));
    let write = Offscreen::new(&mullion::Texture::new(&core, 2, 2).unwrap()).unwrap();
    gl.textured();
    gl.empty_texture();
    gl.0.push(&read, &write).unwrap();
    gl.copy_tex_image_2d(IMAGE, 0, Format::Rgba, 0, 0, 4, 16);
    gl.draw();
    gl.0.pop().unwrap();
    assert_eq!(ends(write.texture()), [RED, BLUE]);
}

#[test]
fn textures_pass_both_ways_and_each_side_keeps_its_filters() {
    let core = core();
    let gl = Gl::from(builder().share_with_core(&core));
    let pixels = Bitmap::from_data(PixelFormat::Rgba8888, 1, 2, [RED, BLUE].concat()).unwrap();
    let theirs = mullion::Texture::from_pixels(&core, &pixels).unwrap();
    let imported = gl.0.import_texture(&theirs).unwrap();
    gl.textured();
    gl.bind_texture(TEXTURE, &imported);
    gl.tex_parameteri(TEXTURE, TextureParameter::MagFilter, Filter::Nearest);
    gl.refuses(ErrorCode::InvalidOperation, "only be read", || {
        gl.tex_image_2d(IMAGE, 0, 1, 1, Format::Rgba, BYTES, None)
    });

    let (canvas, mut pipeline) = (halves(&core), Pipeline::new());
    pipeline.set_layer_texture(0, &theirs);
    for _ in 0..2 {
        canvas.draw_rectangle(&pipeline, Rect::new(-1.0, 1.0, 1.0, -1.0)).unwrap();
        assert!(
            ![RED, BLUE].contains(&canvas.texture().read_bitmap().unwrap().pixel(0, 7).unwrap())
        );
        assert_eq!([gl.drawn(), gl.pixel(0, 3), gl.pixel(0, 4)], [RED, RED, BLUE]);
    }
    gl.delete_texture(&imported);
    assert_eq!(ends(&theirs), [RED, BLUE]);

    let ours = gl.texture(1, 2, Some(&[GREEN, WHITE]));
    assert_eq!(ends(&gl.0.export_texture(&ours, false).unwrap()), [GREEN, WHITE]);
    assert_eq!(ends(&gl.0.export_texture(&ours, true).unwrap()), [WHITE, GREEN]);
    assert_eq!([gl.drawn(), gl.pixel(0, 3)], [GREEN; 2]);
    assert!(matches!(gl.0.export_texture(&imported, true), Err(Error::Call(_))));
}

#[test]
fn an_srgb_texture_is_decoded_when_imported_and_cannot_be_pushed_onto() {
    let core = core();
    let texture = mullion::Texture::new(&core, 1, 1).unwrap();
    assert_eq!(texture.set_srgb(true).is_ok(), core.has_feature(mullion::Feature::Srgb));
    let (offscreen, mut gl) =
        (Offscreen::new(&texture).unwrap(), Gl::from(builder().share_with_core(&core)));
    offscreen.clear(Color::from_bytes([51, 0, 255, 255])).unwrap();
    gl.textured();
    let imported = gl.0.import_texture(&texture).unwrap();
    gl.bind_texture(TEXTURE, &imported);
    assert!(matches!(gl.drawn(), [50..=52, 0, 255, 255]));
    let refusal = gl.0.push(&offscreen, &offscreen).err().map(|error| error.to_string());
    assert_eq!(refusal.is_some_and(|it| it.contains("sRGB")), texture.is_srgb());
}

#[test]
fn bitmaps_are_converted_as_they_are_uploaded() {
    let gl = Gl::new();
    let bitmap = |pixels: &[[u8; 4]]| {
        Bitmap::from_data(PixelFormat::Rgba8888, 1, pixels.len() as u32, pixels.concat()).unwrap()
    };
    gl.textured();
    gl.empty_texture();
    gl.pixel_storei(PixelStore::UnpackFlipY, 1);
    for (format, kind) in [
        (Format::Rgb, BYTES),
        (Format::Rgb, PixelType::UnsignedShort565),
        (Format::Rgba, PixelType::UnsignedShort5551),
    ] {
        gl.tex_image_2d_bitmap(IMAGE, 0, format, kind, &bitmap(&[RED, WHITE, BLUE]));
        gl.tex_sub_image_2d_bitmap(IMAGE, 0, 0, 1, format, kind, &bitmap(&[GREEN]));
        assert_eq!([gl.drawn(), gl.pixel(0, 4), gl.pixel(0, 7)], [BLUE, GREEN, RED], "{kind}");
    }
}

#[test]
fn a_raw_context_draws_on_the_offscreen_and_keeps_its_own_state() {
    let core = core();
    let (offscreen, mut raw) = (halves(&core), RawContext::new(&core).unwrap());
    raw.push(&offscreen, &offscreen).unwrap();
    // SAFETY: a push makes the context current, the pixel is whole, and the texture is never deleted.
    unsafe {
        let gl = glow::Context::from_loader_function(|name| raw.get_proc_address(name));
        assert_eq!(gl.get_parameter_i32(glow::FRAMEBUFFER_BINDING) as u32, raw.write_framebuffer());
        let texture = gl.create_texture().unwrap();
        gl.bind_texture(glow::TEXTURE_2D, Some(texture));
        gl.copy_tex_image_2d(glow::TEXTURE_2D, 0, glow::RGBA, 0, 15, 1, 1, 0);
        gl.enable(glow::SCISSOR_TEST);
        gl.scissor(0, 0, 4, 1);
        gl.clear_color(0.0, 1.0, 0.0, 1.0);
        gl.clear(glow::COLOR_BUFFER_BIT);
        raw.pop().unwrap();
        assert_eq!(ends(offscreen.texture()), [RED, GREEN]);
        let wrapped = mullion::Texture::from_gl_name(
            &core,
            TextureKind::Plain,
            texture.0.get(),
            (1, 1),
            PixelFormat::Rgba8888Pre,
        );
        assert_eq!(ends(&wrapped.unwrap()), [RED; 2]);

        let other = Offscreen::new(&mullion::Texture::new(&core, 2, 2).unwrap()).unwrap();
        raw.push(&offscreen, &other).unwrap();
        assert_eq!(gl.get_parameter_i32(glow::TEXTURE_BINDING_2D) as u32, texture.0.get());
        gl.clear(glow::COLOR_BUFFER_BIT);
        assert_eq!(gl.get_error(), glow::NO_ERROR);
        raw.pop().unwrap();
        assert_eq!(ends(other.texture()), [CLEAR, GREEN]);
    }
}

#[test]
fn a_bitmap_is_read_right_side_up_whatever_the_alignment() {
    let gl = Gl::from(builder().size(3, 3));
    gl.pixel_storei(PixelStore::PackAlignment, 8);
    gl.fill(RED);
    gl.enable(Capability::ScissorTest);
    gl.scissor(0, 0, 3, 1);
    gl.fill(BLUE);
    assert_eq!(gl.read_bitmap().unwrap().data(), [RED, RED, BLUE].map(|c| c.repeat(3)).concat());

    gl.bind_framebuffer(FRAMEBUFFER, &gl.create_framebuffer());
    assert_eq!(gl.read_bitmap(), None);
    assert_eq!(gl.get_error(), Some(ErrorCode::InvalidFramebufferOperation));
}

#[test]
fn the_owner_of_a_bitmaps_bytes_may_call_the_context() {
    struct Lazy(Context3D);

    impl AsRef<[u8]> for Lazy {
        fn as_ref(&self) -> &[u8] {
            self.0.flush();
            &GREEN
        }
    }

    let gl = Gl::new();
    let bitmap = Bitmap::from_data(PixelFormat::Rgba8888, 1, 1, Lazy(gl.clone())).unwrap();
    gl.textured();
    gl.empty_texture();
    gl.tex_image_2d_bitmap(IMAGE, 0, Format::Rgba, BYTES, &bitmap);
    gl.tex_sub_image_2d_bitmap(IMAGE, 0, 0, 0, Format::Rgba, BYTES, &bitmap);
    assert_eq!(gl.drawn(), GREEN);
}
