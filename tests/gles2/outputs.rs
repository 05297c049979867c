//! The extensions that change what a draw writes, and where: draw buffers, floats, sRGB, depth.

use mullion::gles2::{ErrorCode::*, *};

use crate::support::*;

const MANY: &str = "#extension GL_EXT_draw_buffers : require\n";
const POINTS: [Attachment; 3] = [Attachment::Color0, Attachment::Color1, Attachment::Color2];

/// Binds a framebuffer with three new textures.
fn three_targets(gl: &Gl) -> impl Fn() -> [[u8; 4]; 3] {
    let textures = POINTS.map(|_| gl.texture(SIDE, SIDE, None));
    let (readers, all) = (textures.each_ref().map(|it| gl.target(it)), gl.target(&textures[0]));
    for (point, texture) in POINTS.into_iter().zip(&textures) {
        gl.framebuffer_texture_2d(FRAMEBUFFER, point, IMAGE, texture, 0);
    }
    move || {
        let pixels = readers.each_ref().map(|reader| {
            gl.bind_framebuffer(FRAMEBUFFER, reader);
            gl.pixel(0, 0)
        });
        gl.bind_framebuffer(FRAMEBUFFER, &all);
        pixels
    }
}

#[test]
fn each_output_goes_to_its_own_draw_buffer() {
    use DrawBuffer::{Color0, Color1, Color2};
    for is_webgl in [false, true] {
        let gl = Gl::from(builder().webgl(is_webgl));
        gl.refuses(InvalidOperation, "WEBGL_draw_buffers", || gl.draw_buffers(&[DrawBuffer::Back]));
        gl.refuses(InvalidEnum, "WEBGL_draw_buffers", || gl.get_parameter(Parameter::DrawBuffer0));
        if !gl.extend(Extension::DrawBuffers) {
            return;
        }
        let pixels = three_targets(&gl);
        gl.fill(WHITE);
        assert_eq!(pixels(), [WHITE, CLEAR, CLEAR]);
        gl.draw_buffers(&[Color0, Color1, Color2]);
        gl.fill(BLACK);
        gl.flat(RED);
        gl.draw();
        assert_eq!(pixels(), [RED, BLACK, BLACK], "gl_FragColor without the directive");
        gl.program(VERTEX, &format!("{MANY}void main() {{ gl_FragColor = vec4(1); }}"));
        gl.draw();
        assert_eq!(pixels(), [WHITE; 3], "gl_FragColor with it");
        gl.draw_buffers(&[DrawBuffer::None, Color1, Color2]);
        let each = "for (int i = 0; i < 3; i++) { gl_FragData[i] = vec4(0, 0, 0, 1); gl_FragData[i][i] = 1.0; }";
        gl.program(VERTEX, &format!("{MANY}void main() {{ {each} }}"));
        gl.draw();
        assert_eq!(pixels(), [WHITE, GREEN, BLUE]);
        let names = [Parameter::DrawBuffer0, Parameter::DrawBuffer2, Parameter::DrawBuffer3];
        let now = names.map(|name| gl.get_parameter(name).as_enum().unwrap());
        assert_eq!([DrawBuffer::None, Color2, DrawBuffer::None], now);
        if is_webgl {
            gl.program(VERTEX, &format!("{MANY}void main() {{ gl_FragData[1 + 1] = vec4(1); }}"));
            gl.draw();
            assert_eq!(pixels(), [WHITE, GREEN, WHITE], "an output that is never written");
        }
    }
}

#[test]
fn draw_buffers_are_checked() {
    let gl = Gl::from(builder().webgl(true));
    let texture = gl.texture(SIDE, SIDE, Some(&[RED; 64]));
    let attach = |point| gl.framebuffer_texture_2d(FRAMEBUFFER, point, IMAGE, &texture, 0);
    gl.refuses(InvalidEnum, "WEBGL_draw_buffers", || attach(Attachment::Color1));
    if !gl.extend(Extension::DrawBuffers) {
        return;
    }
    gl.refuses(InvalidOperation, "BACK or NONE", || gl.draw_buffers(&[DrawBuffer::Color0]));
    gl.draw_buffers(&[DrawBuffer::None]);
    gl.fill(GREEN);
    assert_eq!(gl.pixel(0, 0), CLEAR);
    gl.target(&texture);
    gl.refuses(InvalidOperation, "ATTACHMENT0 or NONE", || gl.draw_buffers(&[DrawBuffer::Color1]));
    gl.refuses(InvalidValue, "limit", || gl.draw_buffers(&[DrawBuffer::None; 16]));
    gl.refuses(InvalidEnum, "limit", || attach(Attachment::Color15));
    gl.refuses(InvalidEnum, "limit", || gl.get_parameter(Parameter::DrawBuffer15));
    attach(Attachment::Color1);
    assert_eq!(gl.check_framebuffer_status(FRAMEBUFFER), FramebufferStatus::Unsupported);
    // Clearing the new renderbuffer must spare the texture beside it.
    gl.attach(Attachment::Color1, RenderbufferFormat::Rgba4, SIDE);
    if gl.check_framebuffer_status(FRAMEBUFFER) == FramebufferStatus::Complete {
        assert_eq!(gl.pixel(0, 0), RED);
    } else {
        assert!(!is_complete(), "only ES 2 refuses colours of different sizes");
    }
}

#[test]
fn min_and_max_blend() {
    let gl = Gl::new();
    gl.refuses(InvalidEnum, "EXT_blend_minmax", || gl.blend_equation(BlendEquation::Max));
    if gl.extend(Extension::BlendMinMax) {
        gl.fill([10, 200, 30, 40]);
        gl.flat([100; 4]);
        gl.enable(Capability::Blend);
        gl.blend_equation_separate(BlendEquation::Min, BlendEquation::Max);
        assert_eq!(gl.drawn(), [10, 100, 30, 100]);
    }
}

#[test]
fn a_fragment_sets_its_depth() {
    let gl = Gl::new();
    let source = "#extension GL_EXT_frag_depth : enable
        void main() { gl_FragColor = vec4(1); gl_FragDepthEXT = step(4.0, gl_FragCoord.x); }";
    assert!(gl.compile(ShaderType::Fragment, source).is_err());
    if gl.extend(Extension::FragDepth) {
        gl.quad();
        gl.program(VERTEX, source);
        gl.enable(Capability::DepthTest);
        assert_eq!([gl.drawn(), gl.pixel(7, 0)], [WHITE, CLEAR]);
    }
}

#[test]
fn srgb_is_decoded_when_sampled_and_encoded_when_drawn() {
    let gl = Gl::new();
    let define = |format, pixel: &[u8]| gl.tex_image_2d(IMAGE, 0, 1, 1, format, BYTES, Some(pixel));
    let texture = gl.empty_texture();
    gl.refuses(InvalidEnum, "EXT_sRGB", || define(Format::Srgb, &[0; 3]));
    if !gl.extend(Extension::Srgb) {
        return;
    }
    gl.textured();
    for format in [Format::Srgb, Format::SrgbAlpha] {
        define(format, &[188, 0, 255, 255]);
        assert!(matches!(gl.drawn(), [127..=129, 0, 255, 255]));
    }
    gl.refuses(InvalidOperation, "sRGB", || gl.generate_mipmap(TEXTURE));
    gl.refuses(InvalidOperation, "sRGB", || gl.copy_tex_sub_image_2d(IMAGE, 0, 0, 0, 0, 0, 1, 1));
    gl.flat([128, 0, 255, 128]);
    gl.target(&texture);
    for _ in ["a texture", "a renderbuffer"] {
        assert!(matches!(gl.drawn(), [187..=189, 0, 255, 128]));
        let name = AttachmentParameter::ColorEncoding;
        let encoding =
            gl.get_framebuffer_attachment_parameter(FRAMEBUFFER, Attachment::Color0, name);
        assert_eq!(encoding.as_enum(), Some(Format::Srgb));
        gl.attach(Attachment::Color0, RenderbufferFormat::Srgb8Alpha8, 1);
    }
}

#[test]
fn floats_are_drawn_on_and_read_back_unclamped() {
    for (extension, kind, format) in [
        (Extension::ColorBufferFloat, PixelType::Float, RenderbufferFormat::Rgba32F),
        (Extension::ColorBufferHalfFloat, PixelType::HalfFloat, RenderbufferFormat::Rgba16F),
    ] {
        let gl = Gl::new();
        gl.refuses(InvalidEnum, extension.name(), || gl.renderbuffer_storage(format, 1, 1));
        if !gl.extend(extension) {
            continue;
        }
        let read = || {
            let mut pixel = [f32::NAN; 4];
            gl.read_pixels_typed(0, 0, 1, 1, Format::Rgba, PixelType::Float, &mut pixel);
            pixel
        };
        gl.refuses(InvalidOperation, "UNSIGNED_BYTE, not", read);
        let texture = gl.empty_texture();
        gl.tex_image_2d(IMAGE, 0, 2, 2, Format::Rgba, kind, None);
        gl.target(&texture);
        gl.quad();
        gl.program(VERTEX, "void main() { gl_FragColor = vec4(100, -2, 0.25, 1); }");
        gl.blend_func(BlendFactor::One, BlendFactor::One);
        for _ in ["a texture", "a renderbuffer"] {
            assert_eq!(read(), [0.0; 4]);
            gl.clear_color(8.0, -1.0, 0.5, 2.0);
            gl.clear(BufferMask::COLOR);
            assert_eq!(read(), [8.0, -1.0, 0.5, 2.0]);
            gl.disable(Capability::Blend);
            gl.draw();
            assert_eq!(read(), [100.0, -2.0, 0.25, 1.0]);
            gl.enable(Capability::Blend);
            if kind == PixelType::HalfFloat || gl.extend(Extension::FloatBlend) {
                gl.draw();
                assert_eq!(read(), [200.0, -4.0, 0.5, 2.0]);
            }
            gl.refuses(InvalidOperation, "FLOAT, not", || gl.pixel(0, 0));
            let name = AttachmentParameter::ComponentType;
            let component =
                gl.get_framebuffer_attachment_parameter(FRAMEBUFFER, Attachment::Color0, name);
            let read_type = gl.get_parameter(Parameter::ImplementationColorReadType);
            assert_eq!([component, read_type].map(|it| it.as_enum()), [Some(PixelType::Float); 2]);
            gl.attach(Attachment::Color0, format, 2);
        }
    }
}

#[test]
fn half_floats_have_mipmaps_made_only_with_alpha() {
    let gl = Gl::new();
    let is_offered = [Extension::ColorBufferHalfFloat, Extension::TextureHalfFloatLinear]
        .into_iter()
        .all(|extension| gl.extend(extension));
    if !is_offered {
        return;
    }
    let _texture = gl.empty_texture();
    gl.tex_image_2d(IMAGE, 0, 4, 4, Format::Rgb, PixelType::HalfFloat, None);
    gl.refuses(InvalidOperation, "other than RGBA", || {
        gl.generate_mipmap(TextureTarget::Texture2D)
    });
    gl.tex_image_2d(IMAGE, 0, 4, 4, Format::Rgba, PixelType::HalfFloat, None);
    assert!(gl.checked(|gl| gl.generate_mipmap(TextureTarget::Texture2D)).is_ok());
}

#[test]
fn samples_are_resolved_into_any_draw_buffer() {
    let gl = Gl::new();
    if !gl.extend(Extension::DrawBuffers) || !gl.extend(Extension::FramebufferMultisample) {
        return;
    }
    let (source, samples) = (gl.create_framebuffer(), gl.create_renderbuffer());
    gl.bind_framebuffer(FRAMEBUFFER, &source);
    gl.bind_renderbuffer(&samples);
    gl.renderbuffer_storage_multisample(4, RenderbufferFormat::Rgba8, SIDE, SIDE);
    gl.framebuffer_renderbuffer(FRAMEBUFFER, Attachment::Color0, &samples);
    gl.fill(GREEN);
    let pixels = three_targets(&gl);
    gl.framebuffer_renderbuffer(FRAMEBUFFER, Attachment::Color0, None);
    gl.draw_buffers(&[DrawBuffer::None, DrawBuffer::Color1]);
    gl.bind_framebuffer(FramebufferTarget::Read, &source);
    let all = [0, 0, SIDE as i32, SIDE as i32];
    gl.blit_framebuffer(all, all, BufferMask::COLOR, Filter::Nearest);
    assert_eq!(pixels(), [CLEAR, GREEN, CLEAR]);
}

#[test]
fn blending_onto_wide_floats_is_refused_where_the_driver_lacks_it() {
    let selection = mullion::Renderer::builder().backend(mullion_testkit::backend());
    let mut disabled = mullion::winsys::Disabled::from_env();
    disabled.add("float-blend");
    let gl = Gl::from(builder().renderer(&selection.disabled(disabled).build().unwrap()));
    if gl.extend(Extension::ColorBufferFloat) {
        gl.flat(RED);
        gl.bind_framebuffer(FRAMEBUFFER, &gl.create_framebuffer());
        gl.attach(Attachment::Color0, RenderbufferFormat::Rgba32F, 1);
        gl.enable(Capability::Blend);
        gl.refuses(InvalidOperation, "EXT_float_blend", || gl.draw());
    }
}

#[test]
fn a_fragment_shader_chooses_its_mipmap() {
    // On Mesa both stages then go to the driver as GLSL ES 3, where these names are taken.
    let vertex = "attribute vec2 position; invariant varying vec2 smooth;
        void main() { smooth = vec2(0.5); gl_Position = vec4(position, 0, 1); }";
    let fragment = "#extension GL_EXT_shader_texture_lod : enable
        uniform sampler2D texture; uniform float round; invariant varying vec2 smooth;
        void main() {
            vec2 step = vec2(exp2(round) / 4.0, 0);
            gl_FragColor = gl_FragCoord.x < 4.0 ? texture2DLodEXT(texture, smooth, round)
                : texture2DProjGradEXT(texture, vec3(smooth, 1), step, step.yx);
        }";
    for is_webgl in [false, true] {
        let gl = Gl::from(builder().webgl(is_webgl));
        assert!(
            gl.compile(ShaderType::Fragment, &format!("precision highp float;\n{fragment}"))
                .is_err()
        );
        if !gl.extend(Extension::ShaderTextureLod) {
            return;
        }
        gl.quad();
        gl.empty_texture();
        gl.tex_parameteri(TEXTURE, TextureParameter::MinFilter, Filter::NearestMipmapNearest);
        for (level, color) in (0..).zip([RED, GREEN, BLUE]) {
            gl.tex_image_2d(
                IMAGE,
                level,
                4 >> level,
                4 >> level,
                Format::Rgba,
                BYTES,
                Some([color; 16].as_flattened()),
            );
        }
        let program = gl.program(vertex, fragment);
        for (level, color) in [(1.0, GREEN), (2.0, BLUE)] {
            gl.uniform1f(gl.get_uniform_location(&program, "round").as_ref(), level);
            assert_eq!([gl.drawn(), gl.pixel(7, 0)], [color; 2]);
        }
        // The same vertex shader still serves a plain fragment shader.
        let plain = &gl.get_attached_shaders(&program)[1];
        gl.shader_source(plain, "void main() { gl_FragColor = vec4(1); }");
        gl.compile_shader(plain);
        gl.link_program(&program);
        assert_eq!(gl.drawn(), WHITE);
    }
}

#[test]
fn the_shader_extensions_work_together() {
    let gl = Gl::new();
    let all = [
        Extension::ShaderTextureLod,
        Extension::DrawBuffers,
        Extension::FragDepth,
        Extension::StandardDerivatives,
    ];
    if all.into_iter().all(|extension| gl.extend(extension)) {
        let pixels = three_targets(&gl);
        gl.draw_buffers(&[DrawBuffer::Color0, DrawBuffer::Color1]);
        gl.texture(1, 1, Some(&[GREEN]));
        gl.quad();
        gl.program(
            VERTEX,
            "uniform sampler2D image; void main() { gl_FragDepthEXT = 0.5;
                 gl_FragColor = texture2DLodEXT(image, vec2(0), 0.0) * dFdx(gl_FragCoord.x); }
             #extension all : warn",
        );
        gl.draw();
        assert_eq!(pixels(), [GREEN, GREEN, CLEAR]);
    }
}
