//! Commands: the calls that return nothing, as plain data.

use std::ptr;

use super::{Executor, Fence, Kind};
use crate::driver::binding::gl;

/// Where pixels go in a texture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region {
    pub target: u32,
    pub level: i32,
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

/// The components of a uniform, whole elements only.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Components<'a> {
    /// Vectors of this many floats.
    Floats(usize, &'a [f32]),
    /// Vectors of this many integers.
    Ints(usize, &'a [i32]),
    /// Square matrices of this many columns.
    Matrices(usize, &'a [f32]),
}

/// Declares [`Command`]. A `direct` command is the GL function of that name, with those arguments.
macro_rules! commands {
    (direct { $($name:ident($($argument:ident: $type:ty),*);)* }
     |$executor:ident, $gl:ident| { $($other:ident($($field:ident: $kind:ty),*) => $body:expr;)* }) => {
        /// One validated call. Pixel rows are always tightly packed.
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Command<'a> {
            $($name($($type),*),)*
            $($other($($kind),*),)*
        }

        impl Command<'_> {
            /// The same command, if it is a `direct` one, which borrows nothing.
            #[inline(always)]
            pub(super) fn without_slices(self) -> Option<Command<'static>> {
                match self {
                    $(Self::$name($($argument),*) => Some(Command::$name($($argument),*)),)*
                    _ => None,
                }
            }
        }

        impl Executor {
            /// Runs a command. Inlining lets the compiler drop the match at each call site.
            ///
            /// # Safety
            ///
            /// This executor's context is current. The command is valid in that context's state:
            /// its function is one that the driver offers, each slice is as long as GL takes it
            /// to be, and a draw reads only inside its buffers.
            #[inline(always)]
            pub unsafe fn run(&self, command: Command<'_>) {
                let ($executor, $gl) = (self, &self.gl);
                match command {
                    // SAFETY: the caller vouches for the context and the arguments.
                    $(Command::$name($($argument),*) => unsafe { $gl.$name($($argument as _),*) },)*
                    // SAFETY: likewise, and each pointer comes from a slice that outlives the call.
                    $(Command::$other($($field),*) => unsafe { $body },)*
                }
            }
        }
    };
}

commands! {
    direct {
        ActiveTexture(unit: u32);
        AttachShader(program: u32, shader: u32);
        BeginQueryEXT(target: u32, query: u32);
        BindBuffer(target: u32, buffer: u32);
        BindFramebuffer(target: u32, framebuffer: u32);
        BindRenderbuffer(target: u32, renderbuffer: u32);
        BindTexture(target: u32, texture: u32);
        BindVertexArrayOES(array: u32);
        BlendColor(red: f32, green: f32, blue: f32, alpha: f32);
        BlendEquationSeparate(rgb: u32, alpha: u32);
        BlendFuncSeparate(source: u32, target: u32, source_alpha: u32, target_alpha: u32);
        Clear(mask: u32);
        ClearColor(red: f32, green: f32, blue: f32, alpha: f32);
        ClearDepthf(depth: f32);
        ClearStencil(value: i32);
        ClipControlEXT(origin: u32, depth: u32);
        ColorMask(red: bool, green: bool, blue: bool, alpha: bool);
        CullFace(face: u32);
        DepthFunc(function: u32);
        DepthMask(write: bool);
        DepthRangef(near: f32, far: f32);
        DetachShader(program: u32, shader: u32);
        Disable(capability: u32);
        DisableVertexAttribArray(index: u32);
        DrawArrays(mode: u32, first: i32, count: i32);
        DrawArraysInstancedANGLE(mode: u32, first: i32, count: i32, instances: i32);
        DrawElements(mode: u32, count: i32, kind: u32, offset: usize);
        DrawElementsInstancedANGLE(mode: u32, count: i32, kind: u32, offset: usize, instances: i32);
        Enable(capability: u32);
        EnableVertexAttribArray(index: u32);
        EndQueryEXT(target: u32);
        Finish();
        Flush();
        FramebufferRenderbuffer(target: u32, point: u32, kind: u32, renderbuffer: u32);
        FramebufferTexture2D(target: u32, point: u32, face: u32, texture: u32, level: i32);
        FrontFace(winding: u32);
        GenerateMipmap(target: u32);
        Hint(target: u32, mode: u32);
        LineWidth(width: f32);
        LinkProgram(program: u32);
        PixelStorei(name: u32, value: i32);
        PolygonOffset(factor: f32, units: f32);
        SampleCoverage(value: f32, invert: bool);
        Scissor(x: i32, y: i32, width: i32, height: i32);
        StencilFuncSeparate(face: u32, function: u32, reference: i32, mask: u32);
        StencilMaskSeparate(face: u32, mask: u32);
        StencilOpSeparate(face: u32, fail: u32, depth_fail: u32, pass: u32);
        TexParameterf(target: u32, name: u32, value: f32);
        UseProgram(program: u32);
        ValidateProgram(program: u32);
        VertexAttrib4f(index: u32, x: f32, y: f32, z: f32, w: f32);
        VertexAttribDivisorANGLE(index: u32, divisor: u32);
        VertexAttribPointer(index: u32, size: u32, kind: u32, unit: bool, stride: u32, offset: usize);
        Viewport(x: i32, y: i32, width: i32, height: i32);
    }
    |executor, gl| {
        Await(fence: Fence) => {
            gl.WaitSyncAPPLE(fence.0, 0, gl::TIMEOUT_IGNORED_APPLE);
            gl.DeleteSyncAPPLE(fence.0);
        };
        BindAttribLocation(program: u32, index: u32, name: &'a std::ffi::CStr) =>
            gl.BindAttribLocation(program, index, name.as_ptr());
        Blit(from: [i32; 4], to: [i32; 4], mask: u32, filter: u32) => {
            let ([a, b, c, d], [e, f, g, h]) = (from, to);
            gl.BlitFramebufferANGLE(a, b, c, d, e, f, g, h, mask, filter);
        };
        BufferData(target: u32, data: &'a [u8], usage: u32) =>
            gl.BufferData(target, data.len() as _, data.as_ptr().cast(), usage);
        BufferSubData(target: u32, offset: usize, data: &'a [u8]) =>
            gl.BufferSubData(target, offset as _, data.len() as _, data.as_ptr().cast());
        Compile(shader: u32, source: &'a std::ffi::CStr) => {
            gl.ShaderSource(shader, 1, &source.as_ptr(), ptr::null());
            gl.CompileShader(shader);
        };
        CompressedTexImage(at: Region, format: u32, data: &'a [u8]) => {
            let (size, data) = (data.len() as _, data.as_ptr().cast());
            gl.CompressedTexImage2D(at.target, at.level, format, at.width, at.height, 0, size, data);
        };
        CompressedTexSubImage(at: Region, format: u32, data: &'a [u8]) => {
            let Region { target, level, x, y, width, height } = at;
            let (size, data) = (data.len() as _, data.as_ptr().cast());
            gl.CompressedTexSubImage2D(target, level, x, y, width, height, format, size, data);
        };
        CopyTexSubImage(at: Region, x: i32, y: i32) =>
            gl.CopyTexSubImage2D(at.target, at.level, at.x, at.y, x, y, at.width, at.height);
        Delete(kind: Kind, name: u32) => match kind {
            Kind::Buffer => gl.DeleteBuffers(1, &name),
            Kind::Framebuffer => gl.DeleteFramebuffers(1, &name),
            Kind::Program => gl.DeleteProgram(name),
            Kind::Query => gl.DeleteQueriesEXT(1, &name),
            Kind::Renderbuffer => gl.DeleteRenderbuffers(1, &name),
            Kind::Shader(_) => gl.DeleteShader(name),
            Kind::Texture => gl.DeleteTextures(1, &name),
            Kind::VertexArray => gl.DeleteVertexArraysOES(1, &name),
        };
        DrawBuffers(colors: u8) => {
            let points: [_; 8] = std::array::from_fn(|index| match colors & 1 << index {
                0 => gl::NONE,
                _ => gl::COLOR_ATTACHMENT0 + index as u32,
            });
            gl.DrawBuffersEXT((u8::BITS - colors.leading_zeros()).max(1) as _, points.as_ptr());
        };
        RenderbufferStorage(samples: i32, format: u32, width: i32, height: i32) => match samples {
            0 => gl.RenderbufferStorage(gl::RENDERBUFFER, format, width, height),
            _ => gl.RenderbufferStorageMultisampleANGLE(gl::RENDERBUFFER, samples, format, width, height),
        };
        TexImage(at: Region, format: u32, kind: u32, pixels: Option<&'a [u8]>) => {
            let [internal, format, kind] = executor.texel_format(format, kind);
            let pixels = pixels.map_or(ptr::null(), |pixels| pixels.as_ptr().cast());
            gl.TexImage2D(at.target, at.level, internal as _, at.width, at.height, 0, format, kind, pixels);
        };
        TexSubImage(at: Region, format: u32, kind: u32, pixels: &'a [u8]) => {
            let Region { target, level, x, y, width, height } = at;
            let [_, format, kind] = executor.texel_format(format, kind);
            gl.TexSubImage2D(target, level, x, y, width, height, format, kind, pixels.as_ptr().cast());
        };
        Uniform(location: i32, count: i32, components: Components<'a>) => match components {
            Components::Floats(1, values) => gl.Uniform1fv(location, count, values.as_ptr()),
            Components::Floats(2, values) => gl.Uniform2fv(location, count, values.as_ptr()),
            Components::Floats(3, values) => gl.Uniform3fv(location, count, values.as_ptr()),
            Components::Floats(_, values) => gl.Uniform4fv(location, count, values.as_ptr()),
            Components::Ints(1, values) => gl.Uniform1iv(location, count, values.as_ptr()),
            Components::Ints(2, values) => gl.Uniform2iv(location, count, values.as_ptr()),
            Components::Ints(3, values) => gl.Uniform3iv(location, count, values.as_ptr()),
            Components::Ints(_, values) => gl.Uniform4iv(location, count, values.as_ptr()),
            Components::Matrices(2, values) => gl.UniformMatrix2fv(location, count, 0, values.as_ptr()),
            Components::Matrices(3, values) => gl.UniformMatrix3fv(location, count, 0, values.as_ptr()),
            Components::Matrices(_, values) => gl.UniformMatrix4fv(location, count, 0, values.as_ptr()),
        };
    }
}
