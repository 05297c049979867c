//! What the tests share: small contexts, shaders, pixels, and the check of a refusal.

use std::{ops::Deref, sync::OnceLock, task};

use mullion::gles2::*;

pub const SIDE: u32 = 8;
pub const CLEAR: [u8; 4] = [0; 4];
pub const BLACK: [u8; 4] = [0, 0, 0, 255];
pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];
pub const WHITE: [u8; 4] = [255; 4];

pub const FRAMEBUFFER: FramebufferTarget = FramebufferTarget::Framebuffer;
pub const TEXTURE: TextureTarget = TextureTarget::Texture2D;
pub const IMAGE: ImageTarget = ImageTarget::Texture2D;
pub const BYTES: PixelType = PixelType::UnsignedByte;

pub const VERTEX: &str = "attribute vec2 position; varying vec2 uv;
    void main() { uv = position * 0.5 + 0.5; gl_Position = vec4(position, 0.0, 1.0); }";
pub const FLAT: &str = "uniform vec4 color; void main() { gl_FragColor = color; }";
pub const TEXTURED: &str = "uniform sampler2D image; varying vec2 uv; void main() { gl_FragColor = texture2D(image, uv); }";

/// A builder for a small context with every buffer. Bare ES 2 cannot have both depth and stencil.
pub fn builder() -> Graphics3DBuilder {
    Graphics3D::builder()
        .renderer(&crate::renderer())
        .size(SIDE, SIDE)
        .attribute(Attribute::AlphaSize, 8)
        .attribute(Attribute::DepthSize, 16)
        .attribute(Attribute::StencilSize, if is_bare() { 0 } else { 8 })
}

/// Whether this run stands for a driver with nothing beyond ES 2.0.
pub fn is_bare() -> bool {
    mullion::winsys::Disabled::from_env().contains("extensions")
}

/// Whether the driver is one that is known to have every extension: ES on llvmpipe, left whole.
pub fn is_complete() -> bool {
    static ANSWER: OnceLock<bool> = OnceLock::new();
    *ANSWER.get_or_init(|| {
        let context = mullion::Context::with_display(&mullion::Display::new(&crate::renderer()));
        let mullion::Identity { renderer, version, .. } = context.unwrap().identity().clone();
        !is_bare() && renderer.starts_with("llvmpipe") && version.starts_with("OpenGL ES")
    })
}

/// A context that fails its test if an error is left unread at the end.
pub struct Gl(pub Graphics3D);

impl Deref for Gl {
    type Target = Context3D;

    fn deref(&self) -> &Context3D {
        self.0.context()
    }
}

impl Drop for Gl {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            assert_eq!(self.take_error(), None);
        }
    }
}

impl Gl {
    pub fn new() -> Self {
        Self::from(builder())
    }

    pub fn from(builder: Graphics3DBuilder) -> Self {
        Self(builder.build().unwrap())
    }

    /// Switches an extension on if it is listed, and checks that it is refused if not.
    pub fn extend(&self, extension: Extension) -> bool {
        let found = self.get_extension(extension.name()).is_some();
        assert_eq!(found, self.get_supported_extensions().contains(&extension.name()));
        assert!(if found { !is_bare() } else { !is_complete() }, "{extension:?}");
        found
    }

    pub fn shader(&self, stage: ShaderType, source: &str) -> Shader {
        let shader = self.create_shader(stage);
        self.shader_source(&shader, source);
        self.compile_shader(&shader);
        shader
    }

    /// Gives the log of a shader that does not compile.
    pub fn compile(&self, stage: ShaderType, source: &str) -> Result<(), String> {
        let shader = self.shader(stage, source);
        assert_eq!(self.get_shader_source(&shader), source);
        self.verdict(&shader)
    }

    fn verdict(&self, shader: &Shader) -> Result<(), String> {
        let compiled = self.get_shader_parameter(shader, ShaderParameter::CompileStatus).is_true();
        compiled.then_some(()).ok_or_else(|| self.get_shader_info_log(shader))
    }

    /// Links two shaders that must compile, with `position` at 0, or gives the log.
    pub fn link(&self, vertex: &str, fragment: &str) -> Result<Program, String> {
        let program = self.create_program();
        for (stage, source) in [(ShaderType::Vertex, vertex), (ShaderType::Fragment, fragment)] {
            let shader = self.shader(stage, source);
            assert_eq!(self.verdict(&shader), Ok(()));
            self.attach_shader(&program, &shader);
        }
        self.bind_attrib_location(&program, 0, "position");
        self.link_program(&program);
        let linked = self.get_program_parameter(&program, ProgramParameter::LinkStatus).is_true();
        if linked { Ok(program) } else { Err(self.get_program_info_log(&program)) }
    }

    /// Links and uses a program.
    pub fn program(&self, vertex: &str, fragment: &str) -> Program {
        let program = self.link(vertex, &format!("precision highp float;\n{fragment}")).unwrap();
        self.use_program(&program);
        assert_eq!(self.take_error(), None);
        program
    }

    pub fn buffer<T: bytemuck::NoUninit>(&self, target: BufferTarget, data: &[T]) -> Buffer {
        let buffer = self.create_buffer();
        self.bind_buffer(target, &buffer);
        self.buffer_data(target, data, BufferUsage::StaticDraw);
        buffer
    }

    /// Feeds an attribute with vectors of `size` floats.
    pub fn array(&self, index: u32, size: u32, data: &[f32]) -> Buffer {
        let buffer = self.buffer(BufferTarget::Array, data);
        self.vertex_attrib_pointer(index, size, AttribType::Float, false, 0, 0);
        self.enable_vertex_attrib_array(index);
        buffer
    }

    /// Feeds attribute 0 with a strip that covers the viewport.
    pub fn quad(&self) -> Buffer {
        self.array(0, 2, &[-1.0, -1.0, 1.0, -1.0, -1.0, 1.0, 1.0, 1.0])
    }

    /// Makes [`draw`](Self::draw) fill the viewport with a colour.
    pub fn flat(&self, color: [u8; 4]) -> Program {
        let program = self.program(VERTEX, FLAT);
        let at = self.get_uniform_location(&program, "color");
        self.uniform4fv(at.as_ref(), &color.map(|channel| f32::from(channel) / 255.0));
        self.quad();
        program
    }

    /// Makes [`draw`](Self::draw) fill the viewport with the texture on unit 0.
    pub fn textured(&self) -> Program {
        self.quad();
        self.program(VERTEX, TEXTURED)
    }

    pub fn draw(&self) {
        self.draw_arrays(DrawMode::TriangleStrip, 0, 4);
    }

    /// Draws, and gives the bottom left pixel.
    pub fn drawn(&self) -> [u8; 4] {
        self.draw();
        self.pixel(0, 0)
    }

    pub fn fill(&self, color: [u8; 4]) {
        let [red, green, blue, alpha] = color.map(|channel| f32::from(channel) / 255.0);
        self.clear_color(red, green, blue, alpha);
        self.clear(BufferMask::all());
    }

    pub fn pixel(&self, x: i32, y: i32) -> [u8; 4] {
        let mut pixel = [0xAA; 4];
        self.read_pixels(x, y, 1, 1, Format::Rgba, BYTES, &mut pixel);
        pixel
    }

    /// Binds a new texture that is complete with one level.
    pub fn empty_texture(&self) -> Texture {
        let texture = self.create_texture();
        self.bind_texture(TEXTURE, &texture);
        self.tex_parameteri(TEXTURE, TextureParameter::MinFilter, Filter::Nearest);
        self.tex_parameteri(TEXTURE, TextureParameter::MagFilter, Filter::Nearest);
        self.tex_parameteri(TEXTURE, TextureParameter::WrapS, Wrap::ClampToEdge);
        self.tex_parameteri(TEXTURE, TextureParameter::WrapT, Wrap::ClampToEdge);
        texture
    }

    pub fn texture(&self, width: u32, height: u32, pixels: Option<&[[u8; 4]]>) -> Texture {
        let texture = self.empty_texture();
        self.tex_image_2d(
            IMAGE,
            0,
            width,
            height,
            Format::Rgba,
            BYTES,
            pixels.map(<[_]>::as_flattened),
        );
        texture
    }

    /// Binds a new framebuffer that draws on `texture`.
    pub fn target(&self, texture: &Texture) -> Framebuffer {
        let framebuffer = self.create_framebuffer();
        self.bind_framebuffer(FRAMEBUFFER, &framebuffer);
        self.framebuffer_texture_2d(FRAMEBUFFER, Attachment::Color0, IMAGE, texture, 0);
        framebuffer
    }

    /// Attaches a new renderbuffer to the bound framebuffer.
    pub fn attach(&self, point: Attachment, format: RenderbufferFormat, side: u32) -> Renderbuffer {
        let renderbuffer = self.create_renderbuffer();
        self.bind_renderbuffer(&renderbuffer);
        self.renderbuffer_storage(format, side, side);
        self.framebuffer_renderbuffer(FRAMEBUFFER, point, &renderbuffer);
        renderbuffer
    }

    /// Everything that queries can see. Those that do not apply give `Null`.
    fn snapshot(&self) -> (Vec<Value>, Vec<u8>) {
        let mut values: Vec<_> =
            Parameter::ALL.iter().map(|&name| self.get_parameter(name)).collect();
        for index in 0..4 {
            values.extend(
                AttribParameter::ALL.iter().map(|&name| self.get_vertex_attrib(index, name)),
            );
            values.push(Value::Int(self.get_vertex_attrib_offset(index) as i32));
        }
        for &target in BufferTarget::ALL {
            values.extend(
                BufferParameter::ALL.iter().map(|&name| self.get_buffer_parameter(target, name)),
            );
        }
        values.extend(
            TextureParameter::ALL.iter().map(|&name| self.get_tex_parameter(TEXTURE, name)),
        );
        values.extend(
            RenderbufferParameter::ALL.iter().map(|&name| self.get_renderbuffer_parameter(name)),
        );
        values.extend(Attachment::ALL.iter().map(|&point| {
            self.get_framebuffer_attachment_parameter(
                FRAMEBUFFER,
                point,
                AttachmentParameter::ObjectName,
            )
        }));
        if let Value::Program(program) = self.get_parameter(Parameter::CurrentProgram) {
            for info in (0..).map_while(|index| self.get_active_uniform(&program, index)) {
                let at = self.get_uniform_location(&program, &info.name).unwrap();
                values.push(self.get_uniform(&program, &at));
            }
        }
        let mut pixels = vec![0; (SIDE * SIDE * 4) as usize];
        self.read_pixels(0, 0, SIDE, SIDE, Format::Rgba, BYTES, &mut pixels);
        while let Some(error) = self.take_error() {
            assert!(!error.is_from_driver(), "{error}");
        }
        (values, pixels)
    }

    /// Asserts that `call` gives exactly this error, with `words` in its reason, and that neither
    /// the state nor the picture changes.
    #[track_caller]
    pub fn refuses<T>(&self, code: ErrorCode, words: &str, call: impl FnOnce() -> T) {
        assert_eq!(self.take_error(), None, "before the call");
        let before = self.snapshot();
        call();
        let error = self.take_error().expect("the call was accepted");
        assert_eq!(error.code(), code, "{error}");
        assert!(error.reason().contains(words), "{error}");
        assert_eq!(self.take_error(), None);
        assert_eq!(self.snapshot(), before);
    }
}

/// Dispatches until a swap has completed, and gives its outcome.
pub fn complete(graphics: &mut Graphics3D, swap: Swap) -> Result<(), Fault> {
    mullion_testkit::wait_until("the swap completes", || {
        graphics.dispatch().unwrap();
        !graphics.is_swap_pending()
    });
    match std::pin::pin!(swap).poll(&mut task::Context::from_waker(task::Waker::noop())) {
        task::Poll::Ready(outcome) => outcome,
        task::Poll::Pending => panic!("the future has not resolved"),
    }
}
