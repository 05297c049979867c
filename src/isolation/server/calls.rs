//! Each call as the method of `Context3D` that vets and runs it.

use std::rc::Rc;

use bytemuck::Pod;

use super::{
    context::{Context, check_renderbuffer, count, known},
    names::Located,
};
use crate::{
    driver::{binding::gl, executor::Components},
    gles2::{BufferMask, CallError, Checked, RenderbufferFormat, refusal, require},
    isolation::protocol::{Call, Object},
};

fn numbers<T: Pod>(payload: &[u8]) -> Checked<&[T]> {
    bytemuck::try_cast_slice(payload).map_err(|_| refusal!(InvalidValue, "a number is cut short"))
}

/// `Context3D` has WebGL's formats, in which 24 bits of depth come with a stencil.
fn storage(format: u32) -> Checked<RenderbufferFormat> {
    match format {
        gl::DEPTH24_STENCIL8_OES | gl::DEPTH_COMPONENT24_OES => {
            Ok(RenderbufferFormat::DepthStencil)
        }
        _ => known(format),
    }
}

impl Context {
    #[inline]
    pub fn call(&self, call: Call, payload: &[u8]) {
        if let Err(error) = self.run(call, payload) {
            self.gl.record_error("a GL function", error);
        }
    }

    #[inline]
    fn run(&self, call: Call, payload: &[u8]) -> Checked {
        use Call::*;
        let gl = &self.gl;
        match call {
            ActiveTexture(unit) => {
                require!(unit >= gl::TEXTURE0, InvalidEnum, "{unit:#06x} is no texture unit");
                gl.active_texture(unit);
            }
            BlendColor(red, green, blue, alpha) => gl.blend_color(red, green, blue, alpha),
            BlendEquation(equation) => gl.blend_equation(known(equation)?),
            BlendEquationSeparate(rgb, alpha) => {
                gl.blend_equation_separate(known(rgb)?, known(alpha)?)
            }
            BlendFunc(source, target) => gl.blend_func(known(source)?, known(target)?),
            BlendFuncSeparate(a, b, c, d) => {
                gl.blend_func_separate(known(a)?, known(b)?, known(c)?, known(d)?)
            }
            Clear(mask) => gl.clear(BufferMask::from_bits_retain(mask)),
            ClearColor(red, green, blue, alpha) => gl.clear_color(red, green, blue, alpha),
            ClearDepth(depth) => gl.clear_depth(depth),
            ClearStencil(value) => gl.clear_stencil(value),
            ClipControl(origin, depth) => gl.clip_control(origin, depth),
            ColorMask(red, green, blue, alpha) => {
                gl.color_mask(red != 0, green != 0, blue != 0, alpha != 0)
            }
            CullFace(face) => gl.cull_face(known(face)?),
            DepthFunc(function) => gl.depth_func(known(function)?),
            DepthMask(write) => gl.depth_mask(write != 0),
            DepthRange(near, far) => gl.depth_range(near, far),
            Disable(capability) => gl.disable(known(capability)?),
            Enable(capability) => gl.enable(known(capability)?),
            Flush => gl.flush(),
            FrontFace(winding) => gl.front_face(known(winding)?),
            Hint(target, mode) => gl.hint(known(target)?, known(mode)?),
            LineWidth(width) => gl.line_width(width),
            PixelStore(name @ (gl::PACK_ALIGNMENT | gl::UNPACK_ALIGNMENT), value) => {
                gl.pixel_storei(known(name)?, value)
            }
            PixelStore(name, _) => {
                return Err(refusal!(InvalidEnum, "{name:#06x} is no alignment"));
            }
            PolygonOffset(factor, units) => gl.polygon_offset(factor, units),
            Refused(code) => {
                return Err(CallError::new(known(code)?, "the arguments are out of range"));
            }
            SampleCoverage(value, invert) => gl.sample_coverage(value, invert != 0),
            Scissor(x, y, width, height) => gl.scissor(x, y, count(width)?, count(height)?),
            StencilFunc(function, reference, mask) => {
                gl.stencil_func(known(function)?, reference, mask)
            }
            StencilFuncSeparate(face, function, reference, mask) => {
                gl.stencil_func_separate(known(face)?, known(function)?, reference, mask)
            }
            StencilMask(mask) => gl.stencil_mask(mask),
            StencilMaskSeparate(face, mask) => gl.stencil_mask_separate(known(face)?, mask),
            StencilOp(a, b, c) => gl.stencil_op(known(a)?, known(b)?, known(c)?),
            StencilOpSeparate(face, a, b, c) => {
                gl.stencil_op_separate(known(face)?, known(a)?, known(b)?, known(c)?)
            }
            Viewport(x, y, width, height) => gl.viewport(x, y, count(width)?, count(height)?),

            // Vertices and draws.
            AttribConstant(index, x, y, z, w) => gl.vertex_attrib4f(index, x, y, z, w),
            AttribDivisor(index, divisor) => gl.vertex_attrib_divisor(index, divisor),
            AttribPointer(index, size, kind, normalized, stride, offset) => {
                gl.vertex_attrib_pointer(
                    index,
                    count(size)?,
                    known(kind)?,
                    normalized != 0,
                    count(stride)?,
                    offset,
                );
            }
            BindBuffer(target, name) => gl.bind_buffer(
                known(target)?,
                self.shared.borrow_mut().buffers.bind(name, || gl.create_buffer()),
            ),
            BindVertexArray(name) => {
                gl.bind_vertex_array(self.own.borrow().vertex_arrays.optional(name)?)
            }
            BufferData(target, usage) => gl.buffer_data(known(target)?, payload, known(usage)?),
            BufferSize(target, size, usage) => {
                gl.buffer_data_size(known(target)?, size, known(usage)?)
            }
            BufferSubData(target, offset) => gl.buffer_sub_data(known(target)?, offset, payload),
            DisableAttribArray(index) => gl.disable_vertex_attrib_array(index),
            DrawArrays(mode, first, length) => {
                gl.draw_arrays(known(mode)?, count(first)?, count(length)?)
            }
            DrawArraysInstanced(mode, first, length, copies) => gl.draw_arrays_instanced(
                known(mode)?,
                count(first)?,
                count(length)?,
                count(copies)?,
            ),
            DrawElements(mode, length, kind, offset) => {
                gl.draw_elements(known(mode)?, count(length)?, known(kind)?, offset)
            }
            DrawElementsInstanced(mode, length, kind, offset, copies) => {
                gl.draw_elements_instanced(
                    known(mode)?,
                    count(length)?,
                    known(kind)?,
                    offset,
                    count(copies)?,
                );
            }
            EnableAttribArray(index) => gl.enable_vertex_attrib_array(index),
            BeginQuery(target, name) => {
                let own = self.own.borrow();
                let query = own
                    .queries
                    .optional(name)?
                    .ok_or_else(|| refusal!(InvalidOperation, "0 is no query"))?;
                gl.begin_query(known(target)?, query);
            }
            EndQuery(target) => gl.end_query(known(target)?),

            // Textures.
            BindTexture(target, name) => gl.bind_texture(
                known(target)?,
                self.shared.borrow_mut().textures.bind(name, || gl.create_texture()),
            ),
            BlankTexImage(target, level, [width, height], format, kind)
            | TexImage(target, level, [width, height], format, kind) => {
                let pixels = matches!(call, TexImage(..)).then_some(payload);
                gl.tex_image_2d(
                    known(target)?,
                    count(level)?,
                    count(width)?,
                    count(height)?,
                    known(format)?,
                    known(kind)?,
                    pixels,
                );
            }
            TexSubImage(target, level, area, format, kind) => {
                let [x, y, width, height] = area.map(count);
                gl.tex_sub_image_2d(
                    known(target)?,
                    count(level)?,
                    x?,
                    y?,
                    width?,
                    height?,
                    known(format)?,
                    known(kind)?,
                    payload,
                );
            }
            CompressedTexImage(target, level, [width, height], format) => {
                gl.compressed_tex_image_2d(
                    known(target)?,
                    count(level)?,
                    known(format)?,
                    count(width)?,
                    count(height)?,
                    payload,
                );
            }
            CompressedTexSubImage(target, level, area, format) => {
                let [x, y, width, height] = area.map(count);
                gl.compressed_tex_sub_image_2d(
                    known(target)?,
                    count(level)?,
                    x?,
                    y?,
                    width?,
                    height?,
                    known(format)?,
                    payload,
                );
            }
            CopyTexImage(target, level, format, x, y, width, height, border) => {
                require!(border == 0, InvalidValue, "the border is {border}, not 0");
                gl.copy_tex_image_2d(
                    known(target)?,
                    count(level)?,
                    known(format)?,
                    x,
                    y,
                    count(width)?,
                    count(height)?,
                );
            }
            CopyTexSubImage(target, level, to_x, to_y, x, y, width, height) => {
                gl.copy_tex_sub_image_2d(
                    known(target)?,
                    count(level)?,
                    count(to_x)?,
                    count(to_y)?,
                    x,
                    y,
                    count(width)?,
                    count(height)?,
                );
            }
            GenerateMipmap(target) => gl.generate_mipmap(known(target)?),
            TexParameter(target, name, value) => {
                gl.tex_parameterf(known(target)?, known(name)?, value)
            }

            // Framebuffers.
            BindFramebuffer(target, name) => {
                gl.bind_framebuffer(
                    known(target)?,
                    self.own.borrow_mut().framebuffers.bind(name, || gl.create_framebuffer()),
                );
            }
            BindRenderbuffer(target, name) => {
                check_renderbuffer(target)?;
                gl.bind_renderbuffer(
                    self.shared.borrow_mut().renderbuffers.bind(name, || gl.create_renderbuffer()),
                );
            }
            Blit(a, b, c, d, e, f, g, h, mask, filter) => {
                gl.blit_framebuffer(
                    [a, b, c, d],
                    [e, f, g, h],
                    BufferMask::from_bits_retain(mask),
                    known(filter)?,
                );
            }
            DrawBuffers => gl.draw_buffers(
                &numbers(payload)?.iter().copied().map(known).collect::<Checked<Vec<_>>>()?,
            ),
            FramebufferParameter(
                gl::FRAMEBUFFER | gl::DRAW_FRAMEBUFFER_ANGLE,
                gl::FRAMEBUFFER_FLIP_Y_MESA,
                value,
            ) => gl.flip(value != 0),
            FramebufferParameter(..) => {
                return Err(refusal!(InvalidEnum, "only what is drawn on can be flipped"));
            }
            FramebufferRenderbuffer(target, point, kind, name) => {
                check_renderbuffer(kind)?;
                gl.framebuffer_renderbuffer(
                    known(target)?,
                    known(point)?,
                    self.shared.borrow().renderbuffers.optional(name)?,
                );
            }
            FramebufferTexture(target, point, face, name, level) => {
                let face = if name == 0 { gl::TEXTURE_2D } else { face };
                gl.framebuffer_texture_2d(
                    known(target)?,
                    known(point)?,
                    known(face)?,
                    self.shared.borrow().textures.optional(name)?,
                    count(level)?,
                );
            }
            RenderbufferStorage(target, format, width, height) => {
                check_renderbuffer(target)?;
                gl.renderbuffer_storage(storage(format)?, count(width)?, count(height)?);
            }
            RenderbufferSamples(target, samples, format, width, height) => {
                check_renderbuffer(target)?;
                gl.renderbuffer_storage_multisample(
                    count(samples)?,
                    storage(format)?,
                    count(width)?,
                    count(height)?,
                );
            }

            // Programs.
            AttachShader(program, shader) => gl.attach_shader(
                &self.program(program)?.program,
                self.shared.borrow().shaders.get(shader)?,
            ),
            DetachShader(program, shader) => gl.detach_shader(
                &self.program(program)?.program,
                self.shared.borrow().shaders.get(shader)?,
            ),
            BindAttribLocation(program, index) => gl.bind_attrib_location(
                &self.program(program)?.program,
                index,
                &String::from_utf8_lossy(payload),
            ),
            ShaderSource(shader) => gl.shader_source(
                self.shared.borrow().shaders.get(shader)?,
                &String::from_utf8_lossy(payload),
            ),
            CompileShader(shader) => gl.compile_shader(self.shared.borrow().shaders.get(shader)?),
            LinkProgram(name) => {
                let located = self.program(name)?;
                located.locations.take();
                gl.link_program(&located.program);
            }
            UseProgram(name) => self.use_program(name)?,
            ValidateProgram(program) => gl.validate_program(&self.program(program)?.program),
            UniformFloats(at, width) => self.uniform(at, Components::Floats, width, payload)?,
            UniformInts(at, width) => self.uniform(at, Components::Ints, width, payload)?,
            UniformMatrices(at, side) => self.uniform(at, Components::Matrices, side, payload)?,

            Create(kind, name, stage) => self.create(kind, name, stage)?,
            Delete(kind, name) => self.delete(kind, name),
        }
        Ok(())
    }

    fn use_program(&self, name: u32) -> Checked {
        let located = (name != 0).then(|| self.program(name)).transpose()?;
        if self.gl.checked(|gl| gl.use_program(located.as_ref().map(|it| &it.program))).is_ok() {
            self.own.borrow_mut().in_use = located;
        }
        Ok(())
    }

    #[inline]
    fn uniform<'a, T: Pod>(
        &self,
        location: i32,
        kind: impl FnOnce(usize, &'a [T]) -> Components<'a>,
        width: u8,
        payload: &'a [u8],
    ) -> Checked {
        require!((1..=4).contains(&width), InvalidValue, "no uniform is {width} wide");
        let own = self.own.borrow();
        let in_use = own.in_use.as_ref();
        let in_use = in_use.ok_or_else(|| refusal!(InvalidOperation, "no program is in use"))?;
        if location != -1 && !payload.is_empty() {
            let values = kind(width.into(), numbers(payload)?);
            in_use.with_location(location, |at| self.gl.set_uniform(at, values))?;
        }
        Ok(())
    }

    fn create(&self, kind: Object, name: u32, stage: u32) -> Checked {
        let (gl, mut own, mut shared) = (&self.gl, self.own.borrow_mut(), self.shared.borrow_mut());
        match kind {
            Object::Buffer => shared.buffers.add(name, gl.create_buffer()),
            Object::Framebuffer => own.framebuffers.add(name, gl.create_framebuffer()),
            Object::Program => {
                let located = Located { program: gl.create_program(), locations: <_>::default() };
                shared.programs.add(name, Rc::new(located));
            }
            Object::Query => own.queries.add(name, gl.create_query()),
            Object::Renderbuffer => shared.renderbuffers.add(name, gl.create_renderbuffer()),
            Object::Shader => shared.shaders.add(name, gl.create_shader(known(stage)?)),
            Object::Texture => shared.textures.add(name, gl.create_texture()),
            Object::VertexArray => own.vertex_arrays.add(name, gl.create_vertex_array()),
        }
        Ok(())
    }

    fn delete(&self, kind: Object, name: u32) {
        let (gl, mut own, mut shared) = (&self.gl, self.own.borrow_mut(), self.shared.borrow_mut());
        match kind {
            Object::Buffer => shared.buffers.delete(name, |it| gl.delete_buffer(it), |_| false),
            Object::Framebuffer => {
                own.framebuffers.delete(name, |it| gl.delete_framebuffer(it), |_| false)
            }
            Object::Program => shared.programs.delete(
                name,
                |it| gl.delete_program(&it.program),
                |it| gl.is_program(&it.program),
            ),
            Object::Query => own.queries.delete(name, |it| gl.delete_query(it), |_| false),
            Object::Renderbuffer => {
                shared.renderbuffers.delete(name, |it| gl.delete_renderbuffer(it), |_| false)
            }
            Object::Shader => {
                shared.shaders.delete(name, |it| gl.delete_shader(it), |it| gl.is_shader(it))
            }
            Object::Texture => shared.textures.delete(name, |it| gl.delete_texture(it), |_| false),
            Object::VertexArray => {
                own.vertex_arrays.delete(name, |it| gl.delete_vertex_array(it), |_| false)
            }
        }
    }
}
