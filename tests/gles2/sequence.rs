//! Turns any bytes into a sequence of `Context3D` calls, valid and not.
//!
//! It uses only the public API, so that a fuzz target can include this file by path.

use mullion::gles2::*;

const VERTEX_SOURCES: &[&str] = &[
    "attribute vec4 a; void main() { gl_Position = a; gl_PointSize = 2.0; }",
    "attribute vec2 a; attribute mat2 b; uniform mat4 m; uniform vec2 v[3]; uniform bool f;
     void main() { gl_Position = m * vec4(a * b + v[2], f, 1); }",
    "void main() { gl_Position = vec4(0); }",
    "#extension GL_EXT_shader_texture_lod : enable\nuniform sampler2D t; attribute vec2 a;
     void main() { gl_Position = texture2DGradEXT(t, a, a, a); }",
    "#version 300 es\nvoid main() {}",
];
const FRAGMENT_SOURCES: &[&str] = &[
    "uniform sampler2D s[2]; void main() { gl_FragColor = texture2D(s[0], vec2(0.5)) + texture2D(s[1], vec2(0)); }",
    "uniform samplerCube c; uniform lowp ivec3 i; void main() { gl_FragColor = textureCube(c, vec3(i)); }",
    "uniform lowp vec4 color; void main() { gl_FragColor = color; }",
    "#extension GL_EXT_draw_buffers : enable\nvoid main() { gl_FragData[gl_MaxDrawBuffers / 4] = vec4(1); }",
    "not a shader",
];
const NAMES: &[&str] =
    &["a", "b", "m", "v", "v[1]", "v[9]", "f", "s", "s[1]", "c", "i", "color", "gl_x", "\0"];

/// The input, which reads as zero once it runs out.
struct Input<'a>(&'a [u8]);

impl Input<'_> {
    fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    fn flag(&mut self) -> bool {
        self.byte() & 1 == 1
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[usize::from(self.byte()) % choices.len()].clone()
    }

    /// `usual` three times in four, so that calls get past their first checks.
    fn mostly<T: Clone>(&mut self, usual: T, choices: &[T]) -> T {
        if self.byte() < 192 { usual } else { self.pick(choices) }
    }

    fn maybe<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (self.byte() < 224).then(|| self.pick(choices))
    }

    /// Small, or too large for anything. Nothing between, so that no call takes long.
    fn size(&mut self) -> u32 {
        self.pick(&[0, 0, 1, 1, 2, 2, 3, 4, 4, 4, 5, 8, 8, 16, 1 << 31, u32::MAX])
    }

    fn sides(&mut self) -> (u32, u32) {
        let (width, height) = (self.size(), self.size());
        self.mostly((4, 4), &[(width, height), (width, width)])
    }

    fn small(&mut self) -> u32 {
        let size = self.size();
        self.mostly(0, &[1, 2, size])
    }

    fn offset(&mut self) -> usize {
        self.mostly(0, &[1, 2, 4, 12, 255, 256, i32::MAX as usize - 3, usize::MAX])
    }

    fn int(&mut self) -> i32 {
        self.pick(&[0, 0, 0, 1, 2, 4, 8, -1, -3, 100, 1 << 22, i32::MAX, i32::MIN])
    }

    fn float(&mut self) -> f32 {
        self.pick(&[0.0, 0.5, 1.0, -1.0, 2.0, 1e30, f32::INFINITY, f32::NAN])
    }

    fn data(&mut self) -> Vec<u8> {
        let length = self.mostly(256, &[0, 1, 7, 8, 16, 32, 64, 4096]);
        let (seed, modulus) = (self.byte(), self.pick(&[3, 3, 17, 255]));
        (0..length).map(|index: usize| (index as u8).wrapping_mul(seed) % modulus).collect()
    }

    fn mask(&mut self) -> BufferMask {
        BufferMask::from_bits_retain(self.pick(&[0x4000, 0x4000, 0x100, 0x400, 0x4500, 0, 1]))
    }

    fn image(&mut self) -> (ImageTarget, u32) {
        (self.mostly(ImageTarget::Texture2D, ImageTarget::ALL), self.small())
    }

    fn texel(&mut self) -> (Format, PixelType) {
        let wild = (self.pick(Format::ALL), self.pick(PixelType::ALL));
        let depth = (Format::DepthComponent, PixelType::UnsignedShort);
        let packed = (Format::DepthStencil, PixelType::UnsignedInt248);
        let any = self.pick(&[
            wild,
            wild,
            (wild.0, PixelType::UnsignedByte),
            (Format::Rgba, wild.1),
            depth,
            packed,
        ]);
        self.pick(&[(Format::Rgba, PixelType::UnsignedByte), any])
    }

    fn target(&mut self) -> FramebufferTarget {
        self.mostly(FramebufferTarget::Framebuffer, FramebufferTarget::ALL)
    }
}

/// A few handles of each kind. They are replaced at random, so some are deleted, foreign or stale.
#[derive(Default)]
struct Pools {
    buffers: Vec<Buffer>,
    textures: Vec<Texture>,
    renderbuffers: Vec<Renderbuffer>,
    framebuffers: Vec<Framebuffer>,
    shaders: Vec<Shader>,
    programs: Vec<Program>,
    arrays: Vec<VertexArray>,
    queries: Vec<Query>,
}

fn keep<T>(pool: &mut Vec<T>, handle: T) {
    pool.insert(0, handle);
    pool.truncate(4);
}

impl Pools {
    /// Makes one object of each kind, and a state in which a draw works.
    fn replenish(&mut self, gl: &Context3D, input: &mut Input<'_>) {
        for target in [BufferTarget::ElementArray, BufferTarget::Array] {
            keep(&mut self.buffers, gl.create_buffer());
            gl.bind_buffer(target, &self.buffers[0]);
            gl.buffer_data(target, &input.data(), BufferUsage::StaticDraw);
        }
        gl.vertex_attrib_pointer(0, 2, AttribType::Byte, true, 0, 0);
        gl.enable_vertex_attrib_array(0);
        keep(&mut self.textures, gl.create_texture());
        let target = input.mostly(TextureTarget::Texture2D, TextureTarget::ALL);
        gl.bind_texture(target, &self.textures[0]);
        for &face in ImageTarget::ALL {
            gl.tex_image_2d(face, 0, 4, 4, Format::Rgba, PixelType::UnsignedByte, None);
        }
        keep(&mut self.renderbuffers, gl.create_renderbuffer());
        gl.bind_renderbuffer(&self.renderbuffers[0]);
        gl.renderbuffer_storage(input.pick(RenderbufferFormat::ALL), 4, 4);
        keep(&mut self.framebuffers, gl.create_framebuffer());
        gl.bind_framebuffer(FramebufferTarget::Framebuffer, &self.framebuffers[0]);
        gl.framebuffer_renderbuffer(
            FramebufferTarget::Framebuffer,
            Attachment::Color0,
            &self.renderbuffers[0],
        );
        gl.bind_framebuffer(FramebufferTarget::Framebuffer, None);
        keep(&mut self.arrays, gl.create_vertex_array());
        keep(&mut self.queries, gl.create_query());
        keep(&mut self.programs, gl.create_program());
        for (stage, sources) in
            [(ShaderType::Vertex, VERTEX_SOURCES), (ShaderType::Fragment, FRAGMENT_SOURCES)]
        {
            keep(&mut self.shaders, gl.create_shader(stage));
            gl.shader_source(&self.shaders[0], input.pick(&sources[..4]));
            gl.compile_shader(&self.shaders[0]);
            gl.attach_shader(&self.programs[0], &self.shaders[0]);
        }
        gl.link_program(&self.programs[0]);
        gl.use_program(&self.programs[0]);
    }

    fn delete(&self, gl: &Context3D, i: &mut Input<'_>) {
        match i.byte() % 8 {
            0 => gl.delete_buffer(&i.pick(&self.buffers)),
            1 => gl.delete_texture(&i.pick(&self.textures)),
            2 => gl.delete_renderbuffer(&i.pick(&self.renderbuffers)),
            3 => gl.delete_framebuffer(&i.pick(&self.framebuffers)),
            4 => gl.delete_shader(&i.pick(&self.shaders)),
            5 => gl.delete_program(&i.pick(&self.programs)),
            6 => gl.delete_vertex_array(&i.pick(&self.arrays)),
            _ => gl.delete_query(&i.pick(&self.queries)),
        }
    }

    fn vertices(&self, gl: &Context3D, i: &mut Input<'_>) {
        let (target, usage) = (i.pick(BufferTarget::ALL), i.pick(BufferUsage::ALL));
        match i.byte() % 13 {
            0 => gl.bind_buffer(target, i.maybe(&self.buffers).as_ref()),
            1 => gl.buffer_data(target, &i.data(), usage),
            2 => gl.buffer_data_size(target, i.pick(&[0, 5, 256, usize::MAX]), usage),
            3 => gl.buffer_sub_data(target, i.offset(), &i.data()),
            4 | 5 => gl.vertex_attrib_pointer(
                i.small(),
                i.size(),
                i.pick(AttribType::ALL),
                i.flag(),
                i.size(),
                i.offset(),
            ),
            6 => gl.enable_vertex_attrib_array(i.small()),
            7 => gl.disable_vertex_attrib_array(i.small()),
            8 => gl.vertex_attrib_divisor(i.size(), i.small()),
            9 => gl.vertex_attrib2f(i.small(), i.float(), i.float()),
            10 => gl.bind_vertex_array(i.maybe(&self.arrays).as_ref()),
            11 => gl
                .map_buffer_sub_data(target, i.offset(), i.size() as usize)
                .into_iter()
                .for_each(|map| gl.unmap(map)),
            _ => drop((
                gl.get_vertex_attrib(i.size(), i.pick(AttribParameter::ALL)),
                gl.get_buffer_parameter(target, BufferParameter::Size),
            )),
        }
    }

    fn textures(&self, gl: &Context3D, i: &mut Input<'_>) {
        let target = i.mostly(TextureTarget::Texture2D, TextureTarget::ALL);
        let ((face, level), (width, height), (format, kind)) = (i.image(), i.sides(), i.texel());
        let (x, y, compressed) = (i.small(), i.small(), i.pick(CompressedFormat::ALL));
        match i.byte() % 14 {
            0 => gl.bind_texture(target, i.maybe(&self.textures).as_ref()),
            1 => gl.active_texture(i.small()),
            2 => gl.tex_image_2d(face, level, width, height, format, kind, None),
            3 => gl.tex_image_2d(face, level, width, height, format, kind, Some(&i.data())),
            4 => gl.tex_sub_image_2d(face, level, x, y, width, height, format, kind, &i.data()),
            5 => gl.compressed_tex_image_2d(
                face,
                level,
                compressed,
                width,
                height,
                &vec![7; i.pick(&[0, 8, 16, 32])],
            ),
            6 => gl.compressed_tex_sub_image_2d(
                face,
                level,
                x,
                y,
                width,
                height,
                compressed,
                &vec![7; i.pick(&[0, 8, 16])],
            ),
            7 => gl.copy_tex_image_2d(face, level, format, i.int(), i.int(), width, height),
            8 => gl.copy_tex_sub_image_2d(face, level, x, y, i.int(), i.int(), width, height),
            9 => gl.generate_mipmap(target),
            10 => {
                let values = [u32::from(i.pick(Filter::ALL)), i.pick(Wrap::ALL).into(), i.size()];
                gl.tex_parameteri(target, i.pick(TextureParameter::ALL), i.pick(&values));
            }
            11 => gl.tex_parameterf(target, i.pick(TextureParameter::ALL), i.float()),
            12 => gl
                .map_tex_sub_image_2d(face, level, x, y, width, height, format, kind)
                .into_iter()
                .for_each(|map| gl.unmap(map)),
            _ => gl.pixel_storei(i.pick(PixelStore::ALL), i.int()),
        }
    }

    fn framebuffers(&self, gl: &Context3D, i: &mut Input<'_>) {
        let (target, (width, height)) = (i.target(), i.sides());
        // The colours past the third are all alike.
        let points = &Attachment::ALL[..6];
        let point = i.mostly(Attachment::Color0, points);
        match i.byte() % 14 {
            0 => gl.bind_framebuffer(target, i.maybe(&self.framebuffers).as_ref()),
            1 => gl.bind_framebuffer(i.pick(FramebufferTarget::ALL), None),
            2 => gl.bind_renderbuffer(i.maybe(&self.renderbuffers).as_ref()),
            3 => gl.renderbuffer_storage(i.pick(RenderbufferFormat::ALL), width, height),
            4 => gl.renderbuffer_storage_multisample(
                i.size(),
                i.pick(RenderbufferFormat::ALL),
                width,
                height,
            ),
            5 => gl.framebuffer_renderbuffer(
                target,
                i.pick(points),
                i.maybe(&self.renderbuffers).as_ref(),
            ),
            6 => gl.framebuffer_texture_2d(
                target,
                point,
                i.image().0,
                i.maybe(&self.textures).as_ref(),
                i.small(),
            ),
            7 => gl.read_pixels(
                i.int(),
                i.int(),
                width,
                height,
                Format::Rgba,
                i.texel().1,
                &mut i.data(),
            ),
            8 | 9 => {
                let wild = [i.int(), i.int(), i.int(), i.int()];
                let [from, to] = [(); 2].map(|()| i.mostly([0, 0, 4, 4], &[wild]));
                gl.blit_framebuffer(from, to, i.mask(), i.mostly(Filter::Nearest, Filter::ALL));
            }
            10 => drop(gl.get_framebuffer_attachment_parameter(
                target,
                point,
                i.pick(AttachmentParameter::ALL),
            )),
            11 => {
                let own = [DrawBuffer::Color0, DrawBuffer::Color1, DrawBuffer::Color2];
                let buffers = own.map(|own| i.pick(&[own, own, DrawBuffer::None]));
                gl.draw_buffers(&buffers[..i.pick(&[0, 1, 2, 3])]);
            }
            12 => drop(gl.read_drawing_buffer()),
            _ => drop((
                gl.check_framebuffer_status(target),
                gl.get_renderbuffer_parameter(i.pick(RenderbufferParameter::ALL)),
            )),
        }
    }

    fn programs(&self, gl: &Context3D, i: &mut Input<'_>) {
        let (program, shader) =
            (i.mostly(self.programs[0].clone(), &self.programs), i.pick(&self.shaders));
        let at = gl.get_uniform_location(&program, i.pick(NAMES));
        let (at, count) = (at.as_ref(), i.pick(&[0, 1, 2, 3, 4, 6, 16, 32]));
        match i.byte() % 16 {
            0 => gl.shader_source(&shader, i.pick(&[VERTEX_SOURCES, FRAGMENT_SOURCES].concat())),
            1 => gl.compile_shader(&shader),
            2 => gl.attach_shader(&program, &shader),
            3 => gl.detach_shader(&program, &shader),
            4 => gl.bind_attrib_location(&program, i.pick(&[0, 1, 15, 16]), i.pick(NAMES)),
            5 => gl.link_program(&program),
            6 => gl.use_program(&program),
            7 => gl.validate_program(&program),
            8 | 9 => gl.uniform1iv(at, &vec![i.int(); count]),
            10 => gl.uniform3iv(at, &vec![i.int(); count]),
            11 => gl.uniform2fv(at, &vec![i.float(); count]),
            12 => gl.uniform1f(at, i.float()),
            13 => gl.uniform_matrix4fv(at, i.flag(), &vec![i.float(); count]),
            14 => drop(at.map(|at| gl.get_uniform(&program, at))),
            _ => drop((
                gl.get_active_uniform(&program, i.size()),
                gl.get_attrib_location(&program, i.pick(NAMES)),
            )),
        }
    }

    fn stages(&self, gl: &Context3D, i: &mut Input<'_>) {
        let (face, comparison) = (i.mostly(Face::FrontAndBack, Face::ALL), i.pick(Comparison::ALL));
        match i.byte() % 20 {
            0 => gl.enable(i.pick(Capability::ALL)),
            1 => gl.disable(i.pick(Capability::ALL)),
            2 => gl.viewport(i.int(), i.int(), i.size(), i.size()),
            3 => gl.scissor(i.int(), i.int(), i.size(), i.size()),
            4 => gl.blend_func(i.pick(BlendFactor::ALL), i.pick(BlendFactor::ALL)),
            5 => gl.blend_equation(i.pick(BlendEquation::ALL)),
            6 => gl.stencil_func_separate(face, comparison, i.int(), i.size()),
            7 => gl.stencil_mask_separate(face, i.size()),
            8 => gl.stencil_op_separate(
                face,
                i.pick(StencilOp::ALL),
                StencilOp::Keep,
                i.pick(StencilOp::ALL),
            ),
            9 => gl.depth_range(i.float(), i.float()),
            10 => gl.line_width(i.float()),
            11 => gl.polygon_offset(i.float(), i.float()),
            12 => gl.sample_coverage(i.float(), i.flag()),
            13 => gl.clear_color(i.float(), i.float(), i.float(), i.float()),
            14 => gl.color_mask(i.flag(), i.flag(), i.flag(), i.flag()),
            15 => gl.hint(i.pick(HintTarget::ALL), i.pick(HintMode::ALL)),
            16 => gl.begin_query(i.pick(QueryTarget::ALL), &i.pick(&self.queries)),
            17 => gl.end_query(i.pick(QueryTarget::ALL)),
            18 => _ = gl.get_query_parameter(&i.pick(&self.queries), i.pick(QueryParameter::ALL)),
            _ => drop(gl.get_parameter(i.pick(Parameter::ALL))),
        }
    }
}

fn draw(gl: &Context3D, i: &mut Input<'_>) {
    let (mode, count, kind) = (i.pick(DrawMode::ALL), i.size(), i.pick(IndexType::ALL));
    match i.byte() % 7 {
        0 | 1 => gl.draw_arrays(mode, i.small(), count),
        2 | 3 => gl.draw_elements(mode, count, kind, i.offset()),
        4 => gl.draw_arrays_instanced(mode, i.small(), count, i.size()),
        5 => gl.draw_elements_instanced(mode, count, kind, i.offset(), i.size()),
        _ => gl.clear(i.mask()),
    }
}

/// How many of a sequence's calls got through validation, and how many did not.
#[derive(Debug, Default)]
pub struct Tally {
    pub accepted: usize,
    pub refused: usize,
}

/// Runs the calls that `bytes` spell on two new contexts of one share group.
///
/// # Panics
///
/// If validation lets through a call on which the driver raises any error but out-of-memory.
pub fn run(renderer: &mullion::winsys::Renderer, bytes: &[u8]) -> Tally {
    let (input, mut pools, mut tally) = (&mut Input(bytes), Pools::default(), Tally::default());
    let builder = Graphics3D::builder().renderer(renderer).size(4, 4);
    let first = builder
        .clone()
        .attribute(Attribute::AlphaSize, 8)
        .attribute(Attribute::DepthSize, 16)
        .build()
        .unwrap();
    let samples = u32::from(
        first
            .context()
            .get_supported_extensions()
            .contains(&Extension::FramebufferMultisample.name()),
    );
    let second = builder.attribute(Attribute::Samples, samples).webgl(input.flag());
    let second = second.share(&first).build().unwrap();
    let mut both = [first, second];
    for graphics in &both {
        for extension in Extension::ALL.iter().filter(|_| input.byte() < 224).collect::<Vec<_>>() {
            graphics.context().get_extension(extension.name());
        }
        pools.replenish(graphics.context(), input);
    }

    while !input.0.is_empty() {
        let (gl, choice) = (&both[1].context().clone(), input.byte());
        match choice {
            0..40 => pools.vertices(gl, input),
            40..95 => pools.textures(gl, input),
            95..145 => pools.framebuffers(gl, input),
            145..170 => pools.programs(gl, input),
            170..195 => pools.stages(gl, input),
            195..243 => draw(gl, input),
            243..248 => pools.delete(gl, input),
            248..251 => pools.replenish(gl, input),
            251..254 => both.swap(0, 1),
            // WebGL mode makes the most of a side that is too large, so only one may be.
            254 => drop(both[1].resize(input.size(), input.size().min(16))),
            255 if input.byte() < 32 => {
                gl.lose_context();
                draw(gl, input);
                both.iter_mut().for_each(|graphics| graphics.restore().unwrap());
                pools.replenish(gl, input);
            }
            255 => gl.finish(),
        }
        let errors: Vec<_> = std::iter::from_fn(|| gl.take_error()).collect();
        for error in &errors {
            let left = input.0.len();
            assert!(
                !error.is_from_driver() || error.code() == ErrorCode::OutOfMemory,
                "{error}, in step {choice} with {left} bytes left"
            );
        }
        *if errors.is_empty() { &mut tally.accepted } else { &mut tally.refused } += 1;
    }
    tally
}
