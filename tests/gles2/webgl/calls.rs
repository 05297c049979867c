//! The calls that WebGL mode answers in another way.

use mullion::gles2::{ErrorCode::*, *};

use super::webgl;
use crate::support::*;

#[test]
fn transposing_and_attaching_twice_are_errors() {
    let gl = webgl();
    let program = gl.program(VERTEX, "uniform mat2 m; void main() { gl_FragColor = vec4(m); }");
    let at = gl.get_uniform_location(&program, "m");
    gl.refuses(InvalidValue, "transpose", || gl.uniform_matrix2fv(at.as_ref(), true, &[1.0; 4]));
    gl.uniform_matrix2fv(None, true, &[1.0; 4]);
    let shader = &gl.get_attached_shaders(&program)[0];
    gl.refuses(InvalidOperation, "already has", || gl.attach_shader(&program, shader));
}

#[test]
fn the_mode_names_itself_and_outlives_a_loss() {
    let mut gl = Gl::from(builder().webgl(true).premultiplied_alpha(false));
    gl.0.restore().unwrap();
    for (name, start) in [
        (Parameter::Version, "WebGL 1.0 "),
        (Parameter::ShadingLanguageVersion, "WebGL GLSL ES 1.0 "),
    ] {
        assert!(matches!(gl.get_parameter(name), Value::Text(text) if text.starts_with(start)));
    }
    assert!(!gl.get_context_attributes().unwrap().premultiplied_alpha);
    assert_eq!(gl.get_extension("webgl_LOSE_context"), Some(Extension::LoseContext));
    assert_eq!(gl.get_extension("GL_WEBGL_lose_context"), None);
}

#[test]
fn attributes_are_wishes() {
    let wishes = builder().attribute(Attribute::Samples, 999).attribute(Attribute::StencilSize, 8);
    let mut gl = Gl::from(wishes.size(0, 3).webgl(true));
    assert_eq!((gl.drawing_buffer_width(), gl.drawing_buffer_height()), (1, 3));
    assert!(gl.get_context_attributes().unwrap().depth);
    gl.0.resize(u32::MAX, 1).unwrap();
    let most = Graphics3D::max_attribute(gl.0.renderer(), Attribute::Width).unwrap();
    assert_eq!(gl.drawing_buffer_width(), most);
}

#[test]
fn a_cube_map_is_drawn_on_only_once_it_is_whole() {
    let gl = webgl();
    let cube = gl.create_texture();
    gl.bind_texture(TextureTarget::CubeMap, &cube);
    gl.bind_framebuffer(FRAMEBUFFER, &gl.create_framebuffer());
    gl.framebuffer_texture_2d(FRAMEBUFFER, Attachment::Color0, ImageTarget::PositiveX, &cube, 0);
    for &face in &ImageTarget::ALL[1..] {
        assert_eq!(
            gl.check_framebuffer_status(FRAMEBUFFER),
            FramebufferStatus::IncompleteAttachment
        );
        gl.tex_image_2d(face, 0, 2, 2, Format::Rgba, BYTES, None);
    }
    assert_eq!(gl.check_framebuffer_status(FRAMEBUFFER), FramebufferStatus::Complete);
    let copy =
        |side| gl.copy_tex_image_2d(ImageTarget::NegativeX, 0, Format::Rgba, 0, 0, side, side);
    copy(2);
    gl.refuses(InvalidOperation, "part of the framebuffer", || copy(1));
}

#[test]
fn float_textures_are_drawn_on_unasked_only_in_webgl_mode() {
    for (gl, is_webgl) in [(webgl(), true), (Gl::new(), false)] {
        if gl.extend(Extension::TextureFloat) {
            gl.target(&gl.empty_texture());
            gl.tex_image_2d(IMAGE, 0, 1, 1, Format::Rgba, PixelType::Float, None);
            let is_offered =
                gl.get_supported_extensions().contains(&Extension::ColorBufferFloat.name());
            let is_complete =
                gl.check_framebuffer_status(FRAMEBUFFER) == FramebufferStatus::Complete;
            assert_eq!(is_complete, is_webgl && is_offered);
        }
    }
}

#[test]
fn an_incomplete_framebuffer_has_no_format_to_read_in() {
    let gl = webgl();
    gl.bind_framebuffer(FRAMEBUFFER, &gl.create_framebuffer());
    let name = Parameter::ImplementationColorReadType;
    gl.refuses(InvalidOperation, "cannot be read", || gl.get_parameter(name));
}
