//! What a binding to another language needs: errors of its own, and typed slices.

use mullion::gles2::{ErrorCode::*, *};

use crate::support::*;

#[test]
fn a_bindings_error_is_like_any_other() {
    let gl = Gl::new();
    gl.record_error("viewport", CallError::new(InvalidValue, "the width is -1"));
    gl.line_width(0.0);
    assert_eq!(gl.take_error().unwrap().to_string(), "viewport: INVALID_VALUE: the width is -1");
}

#[test]
fn a_refusal_is_told_from_an_answer_even_with_its_code_unread() {
    let gl = Gl::new();
    let offset =
        |index| gl.checked(|gl| gl.get_vertex_attrib_offset(index)).map_err(|it| it.code());
    assert_eq!([offset(99), offset(0), offset(99)], [Err(InvalidValue), Ok(0), Err(InvalidValue)]);
    let outer = gl.checked(|gl| {
        gl.depth_range(1.0, 0.0);
        assert_eq!([offset(0), offset(99)], [Ok(0), Err(InvalidValue)]);
    });
    assert_eq!(outer.unwrap_err().method(), "depth_range");
    assert_eq!([gl.get_error(), gl.get_error()], [Some(InvalidValue), Some(InvalidOperation)]);
}

#[test]
fn a_lost_context_has_only_the_error_of_being_lost_again() {
    let mut gl = Gl::new();
    gl.get_extension("WEBGL_lose_context");
    for _ in ["at first", "once restored"] {
        gl.line_width(0.0);
        gl.lose_context();
        gl.record_error("enable", Capability::try_from(1).unwrap_err());
        assert_eq!(
            gl.checked(|gl| gl.is_enabled(Capability::Blend)).unwrap_err().code(),
            ContextLost
        );
        gl.lose_context();
        assert_eq!(
            [(); 3].map(|()| gl.get_error()),
            [Some(ContextLost), Some(InvalidOperation), None]
        );
        gl.0.restore().unwrap();
    }
}

#[test]
fn a_typed_slice_must_suit_the_pixel_type() {
    let (gl, packed) = (Gl::new(), PixelType::UnsignedShort565);
    gl.textured();
    gl.empty_texture();
    gl.tex_image_2d_typed(IMAGE, 0, 1, 1, Format::Rgb, packed, &[0xF800_u16]);
    assert_eq!(gl.drawn(), RED);
    gl.tex_sub_image_2d_typed(IMAGE, 0, 0, 0, 1, 1, Format::Rgb, packed, &[0x07E0_u16]);
    assert_eq!(gl.drawn(), GREEN);
    gl.refuses(InvalidOperation, "takes u8, not f32", || {
        gl.tex_image_2d_typed(IMAGE, 0, 1, 1, Format::Rgba, BYTES, &[0.0_f32; 4])
    });
    gl.refuses(InvalidOperation, "takes u16, not u8", || {
        gl.tex_sub_image_2d_typed(IMAGE, 0, 0, 0, 1, 1, Format::Rgb, packed, &[0_u8; 2])
    });
    gl.refuses(InvalidOperation, "takes u8, not u32", || {
        gl.read_pixels_typed(0, 0, 1, 1, Format::Rgba, BYTES, &mut [0_u32])
    });
}

#[test]
fn the_drawing_buffer_is_read_whatever_is_bound() {
    let samples = Graphics3D::max_attribute(&crate::renderer(), Attribute::Samples).unwrap();
    for (is_premultiplied, samples) in [(true, 0), (false, samples)] {
        let gl = Gl::from(
            builder().premultiplied_alpha(is_premultiplied).attribute(Attribute::Samples, samples),
        );
        gl.fill([100, 0, 0, 200]);
        gl.enable(Capability::ScissorTest);
        gl.scissor(0, 0, SIDE, 1);
        gl.fill(BLUE);
        gl.target(&gl.texture(1, 1, Some(&[GREEN])));
        let picture = gl.read_drawing_buffer().unwrap();
        assert_eq!(picture.format().is_premultiplied(), is_premultiplied);
        let pixels = picture.data().as_chunks().0;
        assert_eq!([pixels[0], pixels[63], gl.pixel(0, 0)], [[100, 0, 0, 200], BLUE, GREEN]);
    }
}
