//! Each question as the method of `Context3D` that vets and answers it.

use super::context::{Context, check_renderbuffer, count, known};
use crate::{
    driver::binding::gl,
    gles2::{
        ActiveInfo, Area, Checked, Parameter, ProgramParameter, RenderbufferFormat, Texel, Value,
        refusal,
    },
    isolation::protocol::{Answer, Object, Question},
};

fn numbers<T: Into<f64>>(all: impl IntoIterator<Item = T>) -> Answer {
    Answer { numbers: all.into_iter().map(Into::into).collect(), text: String::new() }
}

fn number(one: impl Into<f64>) -> Answer {
    numbers([one])
}

fn text(text: String) -> Answer {
    Answer { numbers: Vec::new(), text }
}

/// With its NUL, as GL counts.
fn length_of(text: &str) -> u32 {
    if text.is_empty() { 0 } else { text.len() as u32 + 1 }
}

fn active(info: Option<ActiveInfo>) -> Answer {
    info.map_or_else(Answer::default, |ActiveInfo { name, size, kind, .. }| Answer {
        text: name,
        ..numbers([size, kind.into()])
    })
}

impl Context {
    /// One that is refused has no numbers and no text.
    pub fn answer(&self, question: Question) -> Answer {
        self.ask(question).unwrap_or_else(|error| {
            self.gl.record_error("a GL function", error);
            Answer::default()
        })
    }

    /// Gives the number of bytes that it has read into `pixels`.
    pub fn read_pixels(
        &self,
        [x, y, width, height]: [i32; 4],
        format: u32,
        kind: u32,
        pixels: &mut Vec<u8>,
    ) -> usize {
        let vetted = || {
            let area = Area { x, y, width: count(width)?, height: count(height)? };
            Ok((area, Texel(known(format)?, known(kind)?)))
        };
        let read = vetted().map(|(area, texel)| self.gl.read(area, texel, pixels));
        read.map_err(|error| self.gl.record_error("glReadPixels", error)).unwrap_or(0)
    }

    fn ask(&self, question: Question) -> Checked<Answer> {
        use Question::*;
        let (gl, own, shared) = (&self.gl, self.own.borrow(), self.shared.borrow());
        let program = |name| shared.programs.get(name).map(|it| &it.program);
        Ok(match question {
            ActiveAttrib(name, index) => active(gl.get_active_attrib(program(name)?, index)),
            ActiveUniform(name, index) => active(gl.get_active_uniform(program(name)?, index)),
            AttachedShaders(name) => numbers(
                gl.get_attached_shaders(program(name)?)
                    .iter()
                    .map(|shader| shared.shaders.name_of(|it| it == shader)),
            ),
            Attachment(target, point, name) => self.spell(gl.get_framebuffer_attachment_parameter(
                known(target)?,
                known(point)?,
                known(name)?,
            )),
            Attrib(index, gl::VERTEX_ATTRIB_ARRAY_POINTER) => {
                number(gl.get_vertex_attrib_offset(index) as u32)
            }
            Attrib(index, name) => self.spell(gl.get_vertex_attrib(index, known(name)?)),
            AttribLocation(name, attribute) => {
                numbers(gl.get_attrib_location(program(name)?, &attribute))
            }
            AttributesRead => number(gl.attributes_read()),
            Buffer(target, name) => {
                self.spell(gl.get_buffer_parameter(known(target)?, known(name)?))
            }
            CurrentQuery(target, gl::CURRENT_QUERY_EXT) => {
                let query = gl.get_query(known(target)?);
                number(own.queries.name_of(|it| Some(it) == query.as_ref()))
            }
            CurrentQuery(_, name) => {
                return Err(refusal!(InvalidEnum, "{name:#06x} is not CURRENT_QUERY"));
            }
            Error => gl.take_error().map_or(number(0), |it| Answer {
                text: it.to_string(),
                ..number(it.code() as u32)
            }),
            Exists(kind, name) => number(self.exists(kind, name) == Some(true)),
            Finish => {
                gl.finish();
                number(gl.is_healthy())
            }
            FramebufferStatus(target) => number(gl.check_framebuffer_status(known(target)?) as u32),
            IsEnabled(capability) => number(gl.is_enabled(known(capability)?)),
            LargestIndex(length, kind, offset) => {
                numbers(gl.largest_index(count(length)?, known(kind)?, offset))
            }
            Pixels(..) => Answer::default(),
            Precision(stage, kind) => {
                let format = gl.get_shader_precision_format(known(stage)?, known(kind)?);
                numbers([format.range_min, format.range_max, format.precision])
            }
            Program(name, what) => self.about_program(name, what)?,
            ProgramLog(name) => text(gl.get_program_info_log(program(name)?)),
            Query(name, what) => {
                number(gl.get_query_parameter(own.queries.get(name)?, known(what)?))
            }
            Renderbuffer(target, name) => match check_renderbuffer(target)
                .and(known(name))
                .map(|it| gl.get_renderbuffer_parameter(it))?
            {
                format if format.as_enum() == Some(RenderbufferFormat::DepthStencil) => {
                    number(gl::DEPTH24_STENCIL8_OES)
                }
                other => self.spell(other),
            },
            Shader(name, gl::INFO_LOG_LENGTH) => {
                number(length_of(&gl.get_shader_info_log(shared.shaders.get(name)?)))
            }
            Shader(name, gl::SHADER_SOURCE_LENGTH) => {
                number(length_of(&gl.get_shader_source(shared.shaders.get(name)?)))
            }
            Shader(name, what) => {
                self.spell(gl.get_shader_parameter(shared.shaders.get(name)?, known(what)?))
            }
            ShaderLog(name) => text(gl.get_shader_info_log(shared.shaders.get(name)?)),
            ShaderSource(name) => text(gl.get_shader_source(shared.shaders.get(name)?)),
            State(gl::SHADER_COMPILER) => number(1),
            State(gl::NUM_SHADER_BINARY_FORMATS) => number(0),
            State(gl::SHADER_BINARY_FORMATS) => Answer::default(),
            State(gl::NUM_COMPRESSED_TEXTURE_FORMATS) => number(
                self.spell(gl.get_parameter(Parameter::CompressedTextureFormats)).numbers.len()
                    as u32,
            ),
            State(name) => self.spell(gl.get_parameter(known(name)?)),
            Texture(target, name) => self.spell(gl.get_tex_parameter(known(target)?, known(name)?)),
            Uniform(name, at) => self.spell(
                shared
                    .programs
                    .get(name)?
                    .with_location(at, |at| program(name).map(|it| gl.get_uniform(it, at)))??,
            ),
            UniformLocation(name, uniform) => {
                numbers(gl.get_uniform_location(program(name)?, &uniform).and_then(|at| {
                    let number = at.location;
                    shared.programs.find(name)?.locations.borrow_mut().insert(number, at);
                    Some(number)
                }))
            }
        })
    }

    fn about_program(&self, name: u32, what: u32) -> Checked<Answer> {
        let (gl, program) = (&self.gl, &self.program(name)?.program);
        let longest = |total, nth: &dyn Fn(u32) -> Option<ActiveInfo>| {
            let total = gl.get_program_parameter(program, total).as_int().unwrap_or(0);
            let lengths = (0..total as u32).filter_map(nth).map(|it| length_of(&it.name));
            number(lengths.max().unwrap_or(0))
        };
        Ok(match what {
            gl::INFO_LOG_LENGTH => number(length_of(&gl.get_program_info_log(program))),
            gl::ACTIVE_ATTRIBUTE_MAX_LENGTH => {
                longest(ProgramParameter::ActiveAttributes, &|it| gl.get_active_attrib(program, it))
            }
            gl::ACTIVE_UNIFORM_MAX_LENGTH => {
                longest(ProgramParameter::ActiveUniforms, &|it| gl.get_active_uniform(program, it))
            }
            _ => self.spell(gl.get_program_parameter(program, known(what)?)),
        })
    }

    fn exists(&self, kind: Object, name: u32) -> Option<bool> {
        let (gl, own, shared) = (&self.gl, self.own.borrow(), self.shared.borrow());
        Some(match kind {
            Object::Buffer => gl.is_buffer(shared.buffers.find(name)?),
            Object::Framebuffer => gl.is_framebuffer(own.framebuffers.find(name)?),
            Object::Program => gl.is_program(&shared.programs.find(name)?.program),
            Object::Query => gl.is_query(own.queries.find(name)?),
            Object::Renderbuffer => gl.is_renderbuffer(shared.renderbuffers.find(name)?),
            Object::Shader => gl.is_shader(shared.shaders.find(name)?),
            Object::Texture => gl.is_texture(shared.textures.find(name)?),
            Object::VertexArray => gl.is_vertex_array(own.vertex_arrays.find(name)?),
        })
    }

    /// A value as GL's numbers. An object is its name.
    fn spell(&self, value: Value) -> Answer {
        let (own, shared) = (self.own.borrow(), self.shared.borrow());
        match value {
            Value::Null | Value::Text(_) => number(0),
            Value::Bool(one) => number(one),
            Value::Int(one) => number(one),
            Value::Unsigned(one) | Value::Enum(one) => number(one),
            Value::Float(one) => number(one),
            Value::Bools(all) => numbers(all),
            Value::Ints(all) => numbers(all),
            Value::Enums(all) => numbers(all),
            Value::Floats(all) => numbers(all),
            Value::Buffer(one) => number(shared.buffers.name_of(|it| *it == one)),
            Value::Framebuffer(one) => number(own.framebuffers.name_of(|it| *it == one)),
            Value::Program(one) => number(shared.programs.name_of(|it| it.program == one)),
            Value::Renderbuffer(one) => number(shared.renderbuffers.name_of(|it| *it == one)),
            Value::Texture(one) => number(shared.textures.name_of(|it| *it == one)),
            Value::VertexArray(one) => number(own.vertex_arrays.name_of(|it| *it == one)),
        }
    }
}
