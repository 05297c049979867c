//! Requests: the calls that wait for an answer, as plain data.

use std::{ffi::CStr, ptr};

use super::{Executor, Fence, Kind};
use crate::driver::binding::gl;

/// One validated question. The fields are the arguments of the GL function.
#[derive(Debug)]
pub(crate) enum Request<'a> {
    /// Answers with the size, the type and the name.
    ActiveAttrib(u32, u32),
    /// Answers with the size, the type and the name.
    ActiveUniform(u32, u32),
    AttribLocation(u32, &'a CStr),
    Create(Kind),
    Error,
    /// Marks the commands so far, and sends them on their way.
    Fence,
    Floats(u32),
    FramebufferStatus(u32),
    Integers(u32),
    /// Answers with the two ends of the range, and the precision.
    Precision(u32, u32),
    Program(u32, u32),
    ProgramLog(u32),
    Query(u32, u32),
    /// Reads a rectangle as tightly packed RGBA, of this type.
    ReadPixels([i32; 4], u32, &'a mut [u8]),
    Renderbuffer(u32),
    Shader(u32, u32),
    ShaderLog(u32),
    UniformFloats(u32, i32),
    UniformIntegers(u32, i32),
    UniformLocation(u32, &'a CStr),
}

/// The answer to a [`Request`]. What the request does not fill is zero or empty.
#[derive(Debug, Default)]
pub(crate) struct Reply {
    /// Room for the largest answer, a `mat4`.
    pub integers: [i32; 16],
    pub floats: [f32; 16],
    pub text: String,
    pub fence: Option<Fence>,
}

impl Reply {
    /// The answer, when it is one name, count or enum.
    pub fn word(&self) -> u32 {
        self.integers[0] as u32
    }
}

/// Calls a GL function that writes a string of at most `capacity` bytes, with its terminator.
fn text(capacity: i32, write: impl FnOnce(i32, *mut i32, *mut gl::types::GLchar)) -> String {
    let capacity = capacity.max(1);
    let mut bytes = vec![0u8; capacity as usize];
    write(capacity, ptr::null_mut(), bytes.as_mut_ptr().cast());
    CStr::from_bytes_until_nul(&bytes).unwrap_or_default().to_string_lossy().into_owned()
}

impl Executor {
    /// Answers a request.
    ///
    /// # Safety
    ///
    /// As for [`Executor::run`].
    pub unsafe fn ask(&self, request: Request<'_>) -> Reply {
        let (gl, mut reply) = (&self.gl, Reply::default());
        let (out, floats) = (reply.integers.as_mut_ptr(), reply.floats.as_mut_ptr());
        // SAFETY: the caller vouches for the context and the arguments. No answer has more than
        // the 16 values behind `out` and `floats`, and each string comes with its capacity.
        unsafe {
            match request {
                Request::ActiveAttrib(program, index) => {
                    gl.GetProgramiv(program, gl::ACTIVE_ATTRIBUTE_MAX_LENGTH, out);
                    reply.text = text(*out, |size, end, name| {
                        gl.GetActiveAttrib(program, index, size, end, out, out.add(1).cast(), name);
                    });
                }
                Request::ActiveUniform(program, index) => {
                    gl.GetProgramiv(program, gl::ACTIVE_UNIFORM_MAX_LENGTH, out);
                    reply.text = text(*out, |size, end, name| {
                        gl.GetActiveUniform(
                            program,
                            index,
                            size,
                            end,
                            out,
                            out.add(1).cast(),
                            name,
                        );
                    });
                }
                Request::AttribLocation(program, name) => {
                    *out = gl.GetAttribLocation(program, name.as_ptr());
                }
                Request::Create(kind) => match kind {
                    Kind::Buffer => gl.GenBuffers(1, out.cast()),
                    Kind::Framebuffer => gl.GenFramebuffers(1, out.cast()),
                    Kind::Program => *out = gl.CreateProgram() as i32,
                    Kind::Query => gl.GenQueriesEXT(1, out.cast()),
                    Kind::Renderbuffer => gl.GenRenderbuffers(1, out.cast()),
                    Kind::Shader(stage) => *out = gl.CreateShader(stage) as i32,
                    Kind::Texture => gl.GenTextures(1, out.cast()),
                    Kind::VertexArray => gl.GenVertexArraysOES(1, out.cast()),
                },
                Request::Error => *out = gl.GetError() as i32,
                Request::Fence => {
                    let fence = gl.FenceSyncAPPLE(gl::SYNC_GPU_COMMANDS_COMPLETE_APPLE, 0);
                    reply.fence = (!fence.is_null()).then_some(Fence(fence));
                    gl.Flush();
                }
                Request::Floats(name) => gl.GetFloatv(name, floats),
                Request::FramebufferStatus(of) => *out = gl.CheckFramebufferStatus(of) as i32,
                Request::Integers(name) => gl.GetIntegerv(name, out),
                Request::Precision(stage, precision) => {
                    gl.GetShaderPrecisionFormat(stage, precision, out, out.add(2));
                }
                Request::Program(program, name) => gl.GetProgramiv(program, name, out),
                Request::ProgramLog(program) => {
                    gl.GetProgramiv(program, gl::INFO_LOG_LENGTH, out);
                    reply.text =
                        text(*out, |size, end, log| gl.GetProgramInfoLog(program, size, end, log));
                }
                Request::Query(query, name) => gl.GetQueryObjectuivEXT(query, name, out.cast()),
                Request::ReadPixels([x, y, width, height], kind, pixels) => {
                    let pixels = pixels.as_mut_ptr().cast();
                    gl.ReadPixels(x, y, width, height, gl::RGBA, kind, pixels);
                }
                Request::Renderbuffer(name) => {
                    gl.GetRenderbufferParameteriv(gl::RENDERBUFFER, name, out);
                }
                Request::Shader(shader, name) => gl.GetShaderiv(shader, name, out),
                Request::ShaderLog(shader) => {
                    gl.GetShaderiv(shader, gl::INFO_LOG_LENGTH, out);
                    reply.text =
                        text(*out, |size, end, log| gl.GetShaderInfoLog(shader, size, end, log));
                }
                Request::UniformFloats(program, at) => gl.GetUniformfv(program, at, floats),
                Request::UniformIntegers(program, at) => gl.GetUniformiv(program, at, out),
                Request::UniformLocation(program, name) => {
                    *out = gl.GetUniformLocation(program, name.as_ptr());
                }
            }
        }
        reply
    }
}
