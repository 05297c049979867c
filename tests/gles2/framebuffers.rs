//! Framebuffers, renderbuffers, reading and blitting.

use mullion::gles2::{Attachment::*, ErrorCode::*, RenderbufferFormat as Stored, *};

use crate::support::*;

#[test]
fn completeness_follows_webgl() {
    use FramebufferStatus::*;
    let gl = Gl::new();
    gl.flat(RED);
    let status = || gl.check_framebuffer_status(FRAMEBUFFER);
    assert_eq!(status(), Complete);
    gl.bind_framebuffer(FRAMEBUFFER, &gl.create_framebuffer());
    assert_eq!(status(), MissingAttachment);
    gl.refuses(InvalidFramebufferOperation, "MISSING_ATTACHMENT", || gl.draw());
    gl.refuses(InvalidFramebufferOperation, "MISSING_ATTACHMENT", || gl.clear(BufferMask::COLOR));
    gl.refuses(InvalidFramebufferOperation, "MISSING_ATTACHMENT", || gl.pixel(0, 0));
    gl.attach(Color0, Stored::DepthComponent16, SIDE);
    assert_eq!(status(), IncompleteAttachment);
    gl.attach(Color0, Stored::Rgb565, SIDE);
    gl.attach(Depth, Stored::DepthComponent16, 4);
    assert_eq!(status(), IncompleteDimensions);
    gl.renderbuffer_storage(Stored::DepthComponent16, SIDE, SIDE);
    assert_eq!((status(), gl.drawn()), (Complete, RED));
    gl.attach(DepthStencil, Stored::DepthStencil, SIDE);
    assert_eq!(status(), Unsupported);
    gl.framebuffer_renderbuffer(FRAMEBUFFER, Depth, None);
    assert_eq!(status(), if is_bare() { Unsupported } else { Complete });
    assert_eq!(gl.get_parameter(Parameter::StencilBits), Value::Int(if is_bare() { 0 } else { 8 }));
}

#[test]
fn new_renderbuffers_are_cleared_whatever_the_masks() {
    let gl = Gl::new();
    gl.flat(GREEN);
    gl.bind_framebuffer(FRAMEBUFFER, &gl.create_framebuffer());
    gl.attach(Depth, Stored::DepthComponent16, SIDE);
    gl.attach(Color0, Stored::Rgba4, SIDE);
    gl.clear_depth(0.0);
    gl.fill(WHITE);
    gl.color_mask(false, true, true, true);
    gl.depth_mask(false);
    gl.enable(Capability::ScissorTest);
    gl.scissor(0, 0, 1, 1);
    gl.renderbuffer_storage(Stored::Rgba4, SIDE, SIDE);
    gl.attach(Depth, Stored::DepthComponent16, SIDE);
    assert_eq!(gl.pixel(7, 7), CLEAR);
    gl.enable(Capability::DepthTest);
    assert_eq!([gl.drawn(), gl.pixel(1, 1)], [GREEN, CLEAR]);
    gl.clear(BufferMask::COLOR);
    assert_eq!(gl.pixel(0, 0), [0, 255, 255, 255]);
}

#[test]
fn attachments_are_checked_and_can_be_queried() {
    use AttachmentParameter::*;
    let gl = Gl::new();
    let texture = gl.texture(SIDE, SIDE, None);
    let attach =
        |face, level| gl.framebuffer_texture_2d(FRAMEBUFFER, Color0, face, &texture, level);
    let query = |point, name| gl.get_framebuffer_attachment_parameter(FRAMEBUFFER, point, name);
    gl.refuses(InvalidOperation, "no framebuffer object", || attach(IMAGE, 0));
    let framebuffer = gl.target(&texture);
    gl.refuses(InvalidValue, "level 0", || attach(IMAGE, 1));
    gl.refuses(InvalidOperation, "TEXTURE_CUBE_MAP", || attach(ImageTarget::PositiveX, 0));
    let unbound = gl.create_renderbuffer();
    gl.refuses(InvalidOperation, "never been bound", || {
        gl.framebuffer_renderbuffer(FRAMEBUFFER, Depth, &unbound)
    });
    gl.refuses(InvalidOperation, "no renderbuffer", || {
        gl.renderbuffer_storage(Stored::Rgba4, 1, 1)
    });
    gl.refuses(InvalidEnum, "has no", || query(Depth, ObjectName));
    assert_eq!(
        [query(Color0, ObjectName), query(Color0, TextureLevel)],
        [texture.into(), Value::Int(0)]
    );

    let depth = gl.attach(Depth, Stored::DepthComponent16, SIDE);
    gl.refuses(InvalidValue, "over the limit", || {
        gl.renderbuffer_storage(Stored::Rgba4, 1 << 20, 1)
    });
    gl.refuses(InvalidEnum, "multisample", || gl.renderbuffer_storage(Stored::Rgba8, 1, 1));
    assert_eq!(gl.get_renderbuffer_parameter(RenderbufferParameter::Width), Value::Int(8));
    assert_eq!(query(Depth, ObjectType), Value::Enum(0x8D41));
    assert!(gl.is_renderbuffer(&depth) && gl.is_framebuffer(&framebuffer));
    gl.delete_renderbuffer(&depth);
    assert_eq!(query(Depth, ObjectType), Value::Enum(0));
    gl.fill(RED);
    gl.delete_framebuffer(&framebuffer);
    assert!(!gl.is_renderbuffer(&depth) && !gl.is_framebuffer(&framebuffer));
    assert_eq!(gl.pixel(0, 0), CLEAR);
}

#[test]
fn an_unbound_framebuffer_keeps_a_deleted_image() {
    let gl = Gl::new();
    let texture = gl.texture(1, 1, Some(&[BLUE]));
    let framebuffer = gl.target(&texture);
    gl.bind_framebuffer(FRAMEBUFFER, None);
    gl.delete_texture(&texture);
    gl.texture(1, 1, Some(&[RED]));
    gl.bind_framebuffer(FRAMEBUFFER, &framebuffer);
    assert_eq!(gl.pixel(0, 0), BLUE);
}

#[test]
fn reads_touch_only_what_is_inside_the_framebuffer() {
    let gl = Gl::new();
    gl.fill(RED);
    let read = |x, y, width, height, pixels: &mut [u8]| {
        gl.read_pixels(x, y, width, height, Format::Rgba, BYTES, pixels)
    };
    let mut pixels = [WHITE; 4];
    read(-1, 7, 2, 2, pixels.as_flattened_mut());
    read(i32::MAX, i32::MIN, 2, 2, pixels.as_flattened_mut());
    assert_eq!(pixels, [WHITE, RED, WHITE, WHITE]);
    gl.pixel_storei(PixelStore::PackAlignment, 8);
    let mut padded = [WHITE; 3];
    read(0, 0, 1, 2, padded.as_flattened_mut());
    assert_eq!(padded, [RED, WHITE, RED]);
    gl.refuses(InvalidOperation, "take 12 bytes", || read(0, 0, 1, 2, &mut [0; 11]));
    gl.refuses(InvalidValue, "overflows", || read(0, 0, u32::MAX, u32::MAX, &mut [0; 4]));
    gl.refuses(InvalidOperation, "RGBA", || {
        gl.read_pixels(0, 0, 1, 1, Format::Rgb, BYTES, &mut [0; 4])
    });
}

#[test]
fn a_multisampled_framebuffer_is_read_through_a_blit() {
    let gl = Gl::new();
    gl.flat(WHITE);
    let whole = [0, 0, 8, 8];
    let blit = |to, mask, filter| gl.blit_framebuffer(whole, to, mask, filter);
    gl.refuses(InvalidOperation, "framebuffer_blit", || {
        blit(whole, BufferMask::COLOR, Filter::Nearest)
    });
    gl.refuses(InvalidEnum, "framebuffer_blit", || {
        gl.bind_framebuffer(FramebufferTarget::Read, None)
    });
    if gl.extend(Extension::FramebufferMultisample) {
        gl.refuses(InvalidOperation, "feedback", || {
            blit(whole, BufferMask::COLOR, Filter::Nearest)
        });
        gl.bind_framebuffer(FRAMEBUFFER, &gl.create_framebuffer());
        gl.attach(Color0, Stored::Rgba8, SIDE);
        gl.refuses(InvalidValue, "samples", || {
            gl.renderbuffer_storage_multisample(999, Stored::Rgba8, SIDE, SIDE)
        });
        gl.renderbuffer_storage_multisample(2, Stored::Rgba8, SIDE, SIDE);
        gl.draw_arrays(DrawMode::Triangles, 0, 3);
        gl.refuses(InvalidOperation, "blit it", || gl.pixel(0, 0));
        gl.bind_framebuffer(FramebufferTarget::Draw, None);
        gl.refuses(InvalidOperation, "move or scale", || {
            blit([0, 0, 4, 4], BufferMask::COLOR, Filter::Nearest)
        });
        gl.refuses(InvalidOperation, "NEAREST", || blit(whole, BufferMask::DEPTH, Filter::Linear));
        blit(whole, BufferMask::empty(), Filter::Nearest);
        blit(whole, BufferMask::all(), Filter::Nearest);
        gl.bind_framebuffer(FramebufferTarget::Read, None);
        assert_eq!([gl.pixel(0, 0), gl.pixel(7, 7)], [WHITE, CLEAR]);
        assert!((1..255).contains(&gl.pixel(3, 4)[0]));
    }
}

#[test]
fn stencil_comes_without_depth_unless_that_is_asked_for() {
    let gl =
        Gl::from(builder().attribute(Attribute::DepthSize, 0).attribute(Attribute::StencilSize, 8));
    let bits = [Parameter::DepthBits, Parameter::StencilBits].map(|name| gl.get_parameter(name));
    assert_eq!(bits, [0, 8].map(Value::Int));
    assert!(!gl.get_context_attributes().unwrap().depth);
    gl.flat(RED);
    gl.enable(Capability::DepthTest);
    gl.depth_func(Comparison::Never);
    gl.enable(Capability::StencilTest);
    gl.stencil_func(Comparison::Equal, 1, !0);
    gl.stencil_op(StencilOp::Replace, StencilOp::Keep, StencilOp::Keep);
    assert_eq!([gl.drawn(), gl.drawn()], [CLEAR, RED]);
}

#[test]
fn a_format_that_nothing_is_read_in_is_an_invalid_enum() {
    let gl = Gl::new();
    for (format, kind, code) in [
        (Format::Luminance, BYTES, InvalidEnum),
        (Format::LuminanceAlpha, BYTES, InvalidEnum),
        (Format::DepthComponent, BYTES, InvalidEnum),
        (Format::Rgba, PixelType::Float, InvalidEnum),
        (Format::Rgba, PixelType::UnsignedShort, InvalidEnum),
        (Format::Alpha, BYTES, InvalidOperation),
        (Format::Rgb, PixelType::UnsignedShort565, InvalidOperation),
    ] {
        gl.refuses(code, "", || gl.read_pixels(0, 0, 1, 1, format, kind, &mut [0; 16]));
    }
}
