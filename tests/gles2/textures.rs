//! Textures: uploads, copies, completeness and the texture extensions.

use mullion::gles2::{ErrorCode::*, Format::*, TextureParameter::*, *};

use crate::support::*;

fn textured() -> Gl {
    let gl = Gl::new();
    gl.textured();
    gl.empty_texture();
    gl
}

#[test]
fn pixel_data_is_sized_with_its_alignment() {
    let gl = textured();
    let rows = [255, 0, 0, 9, 0, 255, 0];
    let upload = |pixels| gl.tex_image_2d(IMAGE, 0, 1, 2, Rgb, BYTES, Some(pixels));
    upload(&rows);
    gl.refuses(InvalidOperation, "take 7 bytes", || upload(&rows[..6]));
    assert_eq!([gl.drawn(), gl.pixel(0, 7)], [RED, GREEN]);
    gl.refuses(InvalidValue, "not 1, 2, 4 or 8", || {
        gl.pixel_storei(PixelStore::UnpackAlignment, 3)
    });
    gl.pixel_storei(PixelStore::UnpackAlignment, 1);
    upload(&rows[..6]);
    assert_eq!([gl.drawn(), gl.pixel(0, 7)], [RED, [9, 0, 255, 255]]);
}

#[test]
fn image_sizes_and_formats_are_checked() {
    let gl = Gl::new();
    let define = |target, level, width, height| {
        gl.tex_image_2d(target, level, width, height, Rgba, BYTES, None)
    };
    gl.refuses(InvalidOperation, "no texture", || define(IMAGE, 0, 1, 1));
    let flat = gl.texture(2, 2, None);
    gl.refuses(InvalidValue, "is over", || define(IMAGE, 0, u32::MAX, u32::MAX));
    gl.refuses(InvalidValue, "level 40", || define(IMAGE, 40, 1, 1));
    gl.refuses(InvalidValue, "powers of two", || define(IMAGE, 1, 3, 3));
    gl.refuses(InvalidOperation, "cannot be stored", || {
        gl.tex_image_2d(IMAGE, 0, 1, 1, Rgba, PixelType::UnsignedShort565, None);
    });
    let update =
        |level, x, format| gl.tex_sub_image_2d(IMAGE, level, x, 0, 1, 1, format, BYTES, &RED);
    gl.refuses(InvalidValue, "does not fit", || update(0, 2, Rgba));
    gl.refuses(InvalidValue, "does not fit", || update(0, u32::MAX, Rgba));
    gl.refuses(InvalidOperation, "no image at level 1", || update(1, 0, Rgba));
    gl.refuses(InvalidOperation, "the image is", || update(0, 0, Rgb));
    gl.refuses(InvalidOperation, "is for TEXTURE_2D", || {
        gl.bind_texture(TextureTarget::CubeMap, &flat)
    });
    gl.bind_texture(TextureTarget::CubeMap, &gl.create_texture());
    gl.refuses(InvalidValue, "square", || define(ImageTarget::NegativeY, 0, 2, 1));
    gl.refuses(InvalidEnum, "limit", || gl.active_texture(1000));
    gl.refuses(InvalidEnum, "magnification", || {
        gl.tex_parameteri(TEXTURE, MagFilter, Filter::LinearMipmapLinear)
    });
    gl.refuses(InvalidEnum, "none of", || gl.tex_parameteri(TEXTURE, WrapS, Filter::Linear));
}

#[test]
fn a_new_image_reads_as_zero_and_takes_updates() {
    let gl = textured();
    gl.texture(2, 2, Some(&[WHITE; 4]));
    gl.tex_image_2d(IMAGE, 0, 2, 2, Rgba, BYTES, None);
    gl.tex_sub_image_2d(IMAGE, 0, 1, 1, 1, 1, Rgba, BYTES, &BLUE);
    gl.fill(RED);
    assert_eq!([gl.drawn(), gl.pixel(7, 7)], [CLEAR, BLUE]);
}

#[test]
fn the_unpack_flags_flip_and_premultiply() {
    let gl = textured();
    gl.pixel_storei(PixelStore::UnpackFlipY, 1);
    gl.pixel_storei(PixelStore::UnpackPremultiplyAlpha, 7);
    gl.texture(1, 2, Some(&[RED, [255, 100, 0, 51]]));
    assert_eq!([gl.drawn(), gl.pixel(0, 7)], [[51, 20, 0, 51], RED]);
    for (format, kind, texel, color) in [
        (Rgba, PixelType::UnsignedShort4444, 0xF0F5_u16.to_ne_bytes(), [85, 0, 85, 85]),
        (Rgba, PixelType::UnsignedShort5551, 0xFFFE_u16.to_ne_bytes(), CLEAR),
        (Rgb, PixelType::UnsignedShort565, 0xF800_u16.to_ne_bytes(), RED),
        (LuminanceAlpha, BYTES, [255, 51], [51; 4]),
        (Alpha, BYTES, [51, 0], [0, 0, 0, 51]),
    ] {
        gl.tex_image_2d(IMAGE, 0, 1, 1, format, kind, Some(&texel));
        assert_eq!(gl.drawn(), color, "{format} {kind}");
    }
}

#[test]
fn an_incomplete_texture_is_opaque_black() {
    let gl = textured();
    assert_eq!(gl.drawn(), BLACK);
    gl.texture(2, 2, Some(&[GREEN; 4]));
    gl.tex_parameterf(TEXTURE, MinFilter, Filter::LinearMipmapLinear as u32 as f32);
    assert_eq!(
        gl.get_tex_parameter(TEXTURE, MinFilter).as_enum(),
        Some(Filter::LinearMipmapLinear)
    );
    assert_eq!(gl.drawn(), BLACK);
    gl.generate_mipmap(TEXTURE);
    assert_eq!(gl.drawn(), GREEN);
    gl.tex_image_2d(IMAGE, 1, 1, 1, Rgb, BYTES, None);
    assert_eq!(gl.drawn(), BLACK);
}

#[test]
fn other_sizes_than_powers_of_two_neither_repeat_nor_have_mipmaps() {
    let gl = textured();
    gl.texture(3, 1, Some(&[GREEN; 3]));
    assert_eq!(gl.drawn(), GREEN);
    gl.tex_parameteri(TEXTURE, WrapT, Wrap::Repeat);
    assert_eq!(gl.drawn(), BLACK);
    gl.refuses(InvalidOperation, "3x1 is not a power of two", || gl.generate_mipmap(TEXTURE));
    if gl.extend(Extension::TextureNpot) {
        gl.generate_mipmap(TEXTURE);
        assert_eq!(gl.drawn(), GREEN);
    }
}

#[test]
fn a_cube_map_needs_all_its_faces() {
    let gl = Gl::new();
    gl.quad();
    let source =
        "uniform samplerCube sky; void main() { gl_FragColor = textureCube(sky, vec3(0, 0, 1)); }";
    let program = gl.program(VERTEX, source);
    gl.uniform1i(gl.get_uniform_location(&program, "sky").as_ref(), 2);
    gl.active_texture(0x84C0 + 2);
    gl.bind_texture(TextureTarget::CubeMap, &gl.create_texture());
    gl.active_texture(2);
    for &face in &ImageTarget::ALL[1..] {
        assert_eq!(gl.drawn(), BLACK);
        gl.refuses(InvalidOperation, "every face", || gl.generate_mipmap(TextureTarget::CubeMap));
        gl.tex_image_2d(face, 0, 1, 1, Rgba, BYTES, Some(&BLUE));
    }
    assert_eq!(gl.drawn(), BLUE);
}

#[test]
fn a_deleted_texture_leaves_its_units() {
    let gl = textured();
    let texture = gl.texture(1, 1, Some(&[RED]));
    assert!(gl.is_texture(&texture));
    gl.active_texture(1);
    gl.delete_texture(&texture);
    assert!(!gl.is_texture(&texture));
    assert_eq!(gl.drawn(), BLACK);
    gl.refuses(InvalidOperation, "deleted", || gl.bind_texture(TEXTURE, &texture));
}

#[test]
fn copies_from_outside_the_framebuffer_show_nothing() {
    let gl = textured();
    gl.fill(RED);
    gl.copy_tex_image_2d(IMAGE, 0, Rgba, -1, -1, 2, 2);
    assert_eq!([gl.drawn(), gl.pixel(7, 7)], [CLEAR, RED]);
    gl.fill(GREEN);
    gl.copy_tex_sub_image_2d(IMAGE, 0, 0, 0, 7, 7, 2, 2);
    gl.copy_tex_sub_image_2d(IMAGE, 0, 0, 0, i32::MAX, i32::MIN, 2, 2);
    assert_eq!([gl.drawn(), gl.pixel(7, 7)], [GREEN, RED]);
    gl.refuses(InvalidValue, "does not fit", || {
        gl.copy_tex_sub_image_2d(IMAGE, 0, 1, 0, 0, 0, 2, 2)
    });

    let opaque = Gl::from(builder().attribute(Attribute::AlphaSize, 0));
    opaque.empty_texture();
    opaque.refuses(InvalidOperation, "no alpha", || {
        opaque.copy_tex_image_2d(IMAGE, 0, Rgba, 0, 0, 1, 1)
    });
}

#[test]
fn feedback_loops_are_refused() {
    let gl = textured();
    let texture = gl.texture(SIDE, SIDE, None);
    gl.target(&texture);
    gl.refuses(InvalidOperation, "feedback", || gl.draw());
    gl.refuses(InvalidOperation, "feedback", || gl.copy_tex_image_2d(IMAGE, 0, Rgba, 0, 0, 2, 2));
    gl.refuses(InvalidOperation, "feedback", || {
        gl.copy_tex_sub_image_2d(IMAGE, 0, 0, 0, 2, 2, 2, 2)
    });
    gl.flat(BLUE);
    assert_eq!(gl.drawn(), BLUE);
}

#[test]
fn float_textures_filter_only_with_their_second_extension() {
    let (floats, halves) = ([0f32, 1.0, 0.0, 1.0], [0u16, 0x3C00, 0, 0x3C00]);
    for (kind, texel, storage, linear) in [
        (
            PixelType::Float,
            bytemuck::bytes_of(&floats),
            Extension::TextureFloat,
            Extension::TextureFloatLinear,
        ),
        (
            PixelType::HalfFloat,
            bytemuck::bytes_of(&halves),
            Extension::TextureHalfFloat,
            Extension::TextureHalfFloatLinear,
        ),
    ] {
        let gl = textured();
        let upload = || gl.tex_image_2d(IMAGE, 0, 1, 1, Rgba, kind, Some(texel));
        gl.refuses(InvalidEnum, storage.name(), upload);
        if gl.extend(storage) {
            gl.pixel_storei(PixelStore::UnpackPremultiplyAlpha, 1);
            upload();
            assert_eq!(gl.drawn(), GREEN);
            gl.tex_parameteri(TEXTURE, MagFilter, Filter::Linear);
            assert_eq!(gl.drawn(), BLACK);
            let want = if gl.extend(linear) { GREEN } else { BLACK };
            assert_eq!(gl.drawn(), want);
        }
    }
}

#[test]
fn a_depth_texture_starts_at_1_and_can_be_drawn_on() {
    let gl = textured();
    let depth = gl.empty_texture();
    let define = |pixels| {
        gl.tex_image_2d(IMAGE, 0, SIDE, SIDE, DepthComponent, PixelType::UnsignedShort, pixels)
    };
    gl.refuses(InvalidEnum, "WEBGL_depth_texture", || define(None));
    if gl.extend(Extension::DepthTexture) {
        gl.refuses(InvalidOperation, "takes no pixels", || define(Some(&[0; 128])));
        define(None);
        assert_eq!(gl.drawn()[0], 255);
        gl.target(&gl.texture(SIDE, SIDE, None));
        gl.framebuffer_texture_2d(FRAMEBUFFER, Attachment::Depth, IMAGE, &depth, 0);
        gl.clear_depth(0.2);
        gl.clear(BufferMask::DEPTH);
        gl.bind_framebuffer(FRAMEBUFFER, None);
        gl.bind_texture(TEXTURE, &depth);
        assert_eq!(gl.drawn()[0], 51);
    }
}

#[test]
fn compressed_images_are_whole_blocks() {
    use CompressedFormat::*;
    let gl = textured();
    let (red, green) = ([0, 0xF8, 0, 0xF8, 0, 0, 0, 0], [0xE0, 7, 0xE0, 7, 0, 0, 0, 0]);
    let upload =
        |format, side, data: &[u8]| gl.compressed_tex_image_2d(IMAGE, 0, format, side, side, data);
    let update =
        |format, x, data: &[u8]| gl.compressed_tex_sub_image_2d(IMAGE, 0, x, 0, 4, 4, format, data);
    gl.refuses(InvalidEnum, "s3tc", || upload(RgbDxt1, 4, &red));
    gl.refuses(InvalidEnum, "etc1", || upload(RgbEtc1, 4, &red));
    let [s3tc, etc1] = [Extension::CompressedTextureS3tc, Extension::CompressedTextureEtc1]
        .map(|extension| gl.extend(extension));
    if s3tc {
        for format in [RgbaDxt3, RgbaDxt5] {
            upload(format, 4, &[[255, 255, 0, 0, 0, 0, 0, 0], green].concat());
            assert_eq!(gl.drawn(), GREEN);
        }
        upload(RgbDxt1, 8, &red.repeat(4));
        update(RgbDxt1, 4, &green);
        assert_eq!([gl.drawn(), gl.pixel(7, 0)], [RED, GREEN]);
        gl.refuses(InvalidValue, "take 32 bytes", || upload(RgbDxt1, 8, &red));
        gl.refuses(InvalidOperation, "multiples of 4", || upload(RgbDxt1, 3, &red));
        gl.refuses(InvalidOperation, "whole 4x4", || update(RgbDxt1, 2, &red));
        gl.refuses(InvalidOperation, "the image is", || update(RgbaDxt1, 0, &red));
        gl.refuses(InvalidOperation, "compressed", || gl.generate_mipmap(TEXTURE));
    }
    if etc1 {
        upload(RgbEtc1, 4, &[0, 0, 0xFF, 0, 0, 0, 0, 0]);
        assert_eq!(gl.drawn(), [2, 2, 255, 255]);
        gl.refuses(InvalidOperation, "replaced whole", || update(RgbEtc1, 0, &red));
    }
    let formats = gl.get_parameter(Parameter::CompressedTextureFormats);
    let count = 4 * usize::from(s3tc) + usize::from(etc1);
    assert!(matches!(formats, Value::Enums(all) if all.len() == count));
}

#[test]
fn anisotropy_needs_its_extension() {
    let gl = textured();
    gl.refuses(InvalidEnum, "anisotropic", || gl.tex_parameterf(TEXTURE, MaxAnisotropy, 2.0));
    if gl.extend(Extension::TextureFilterAnisotropic) {
        gl.tex_parameterf(TEXTURE, MaxAnisotropy, 2.0);
        gl.refuses(InvalidValue, "at least 1", || {
            gl.tex_parameterf(TEXTURE, MaxAnisotropy, f32::NAN)
        });
        assert_eq!(gl.get_tex_parameter(TEXTURE, MaxAnisotropy).as_float(), Some(2.0));
        assert!(gl.get_parameter(Parameter::MaxTextureMaxAnisotropy).as_float() >= Some(2.0));
        gl.tex_parameterf(TEXTURE, MaxAnisotropy, 1e6);
        assert_eq!(gl.take_error(), None);
    }
}

#[test]
fn a_bitmaps_alpha_is_multiplied_in_before_it_is_dropped() {
    use mullion::{Bitmap, PixelFormat};
    let gl = Gl::new();
    gl.textured();
    gl.empty_texture();
    gl.pixel_storei(PixelStore::UnpackPremultiplyAlpha, 1);
    let drawn = |source, pixel: [u8; 4], format, kind| {
        let bitmap = Bitmap::from_data(source, 1, 1, &pixel[..]).unwrap();
        gl.tex_image_2d_bitmap(IMAGE, 0, format, kind, &bitmap);
        gl.drawn()
    };
    for (format, kind) in [
        (Format::Rgb, BYTES),
        (Format::Rgb, PixelType::UnsignedShort565),
        (Format::Luminance, BYTES),
    ] {
        assert_eq!(
            drawn(PixelFormat::Rgba8888, [255, 255, 0, 0], format, kind),
            BLACK,
            "{format} {kind}"
        );
    }
    assert_eq!(
        drawn(PixelFormat::Rgba8888, [255, 100, 0, 51], Format::Rgb, BYTES),
        [51, 20, 0, 255]
    );
    assert_eq!(
        drawn(PixelFormat::Rgba8888, [255, 100, 0, 51], Format::Rgba, BYTES),
        [51, 20, 0, 51]
    );
    assert_eq!(drawn(PixelFormat::Rgba8888Pre, [9, 1, 0, 2], Format::Rgba, BYTES), [9, 1, 0, 2]);
}

#[test]
fn the_colour_space_conversion_is_kept() {
    let (gl, name) = (Gl::new(), PixelStore::UnpackColorspaceConversion);
    let now = || gl.get_parameter(Parameter::UnpackColorspaceConversion).as_enum();
    assert_eq!(now(), Some(ColorspaceConversion::BrowserDefault));
    gl.pixel_storei(name, 0);
    assert_eq!(now(), Some(ColorspaceConversion::None));
    gl.refuses(InvalidValue, "not NONE or", || gl.pixel_storei(name, 1));
}
