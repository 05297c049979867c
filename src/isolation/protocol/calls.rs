//! GL's functions as messages. The arguments are as the program gave them, and not yet vetted.

use crate::isolation::wire::enums;

/// Gives `$then` the functions that return nothing and take only numbers: each one's variant of
/// [`Call`], its arguments, and its name in GL. An offset into a buffer is a `usize`.
macro_rules! plain_calls {
    ($then:ident) => {
        $then! {
            ActiveTexture(unit: u32) glActiveTexture;
            AttachShader(program: u32, shader: u32) glAttachShader;
            BeginQuery(target: u32, query: u32) glBeginQueryEXT;
            BindFramebuffer(target: u32, framebuffer: u32) glBindFramebuffer;
            BindRenderbuffer(target: u32, renderbuffer: u32) glBindRenderbuffer;
            BindBuffer(target: u32, buffer: u32) glBindBuffer;
            BindTexture(target: u32, texture: u32) glBindTexture;
            BindVertexArray(array: u32) glBindVertexArrayOES;
            BlendColor(red: f32, green: f32, blue: f32, alpha: f32) glBlendColor;
            BlendEquation(equation: u32) glBlendEquation;
            BlendEquationSeparate(rgb: u32, alpha: u32) glBlendEquationSeparate;
            BlendFunc(source: u32, target: u32) glBlendFunc;
            BlendFuncSeparate(source: u32, target: u32, source_alpha: u32, target_alpha: u32) glBlendFuncSeparate;
            Blit(x0: i32, y0: i32, x1: i32, y1: i32, to_x0: i32, to_y0: i32, to_x1: i32, to_y1: i32, mask: u32, filter: u32) glBlitFramebufferANGLE;
            Clear(mask: u32) glClear;
            ClearColor(red: f32, green: f32, blue: f32, alpha: f32) glClearColor;
            ClearDepth(depth: f32) glClearDepthf;
            ClearStencil(value: i32) glClearStencil;
            ClipControl(origin: u32, depth: u32) glClipControlEXT;
            ColorMask(red: u8, green: u8, blue: u8, alpha: u8) glColorMask;
            CompileShader(shader: u32) glCompileShader;
            CopyTexImage(target: u32, level: i32, format: u32, x: i32, y: i32, width: i32, height: i32, border: i32) glCopyTexImage2D;
            CopyTexSubImage(target: u32, level: i32, to_x: i32, to_y: i32, x: i32, y: i32, width: i32, height: i32) glCopyTexSubImage2D;
            CullFace(face: u32) glCullFace;
            DepthFunc(function: u32) glDepthFunc;
            DepthMask(write: u8) glDepthMask;
            DepthRange(near: f32, far: f32) glDepthRangef;
            DetachShader(program: u32, shader: u32) glDetachShader;
            Disable(capability: u32) glDisable;
            DisableAttribArray(index: u32) glDisableVertexAttribArray;
            DrawArrays(mode: u32, first: i32, count: i32) glDrawArrays;
            DrawArraysInstanced(mode: u32, first: i32, count: i32, instances: i32) glDrawArraysInstancedANGLE;
            DrawElements(mode: u32, count: i32, kind: u32, offset: usize) glDrawElements;
            DrawElementsInstanced(mode: u32, count: i32, kind: u32, offset: usize, instances: i32) glDrawElementsInstancedANGLE;
            Enable(capability: u32) glEnable;
            EnableAttribArray(index: u32) glEnableVertexAttribArray;
            EndQuery(target: u32) glEndQueryEXT;
            FramebufferParameter(target: u32, name: u32, value: i32) glFramebufferParameteriMESA;
            FramebufferRenderbuffer(target: u32, point: u32, kind: u32, renderbuffer: u32) glFramebufferRenderbuffer;
            FramebufferTexture(target: u32, point: u32, face: u32, texture: u32, level: i32) glFramebufferTexture2D;
            FrontFace(winding: u32) glFrontFace;
            GenerateMipmap(target: u32) glGenerateMipmap;
            Hint(target: u32, mode: u32) glHint;
            LineWidth(width: f32) glLineWidth;
            LinkProgram(program: u32) glLinkProgram;
            PolygonOffset(factor: f32, units: f32) glPolygonOffset;
            RenderbufferStorage(target: u32, format: u32, width: i32, height: i32) glRenderbufferStorage;
            RenderbufferSamples(target: u32, samples: i32, format: u32, width: i32, height: i32) glRenderbufferStorageMultisampleANGLE;
            SampleCoverage(value: f32, invert: u8) glSampleCoverage;
            Scissor(x: i32, y: i32, width: i32, height: i32) glScissor;
            StencilFunc(function: u32, reference: i32, mask: u32) glStencilFunc;
            StencilFuncSeparate(face: u32, function: u32, reference: i32, mask: u32) glStencilFuncSeparate;
            StencilMask(mask: u32) glStencilMask;
            StencilMaskSeparate(face: u32, mask: u32) glStencilMaskSeparate;
            StencilOp(fail: u32, depth_fail: u32, pass: u32) glStencilOp;
            StencilOpSeparate(face: u32, fail: u32, depth_fail: u32, pass: u32) glStencilOpSeparate;
            TexParameter(target: u32, name: u32, value: f32) glTexParameterf;
            UseProgram(program: u32) glUseProgram;
            ValidateProgram(program: u32) glValidateProgram;
            AttribConstant(index: u32, x: f32, y: f32, z: f32, w: f32) glVertexAttrib4f;
            AttribDivisor(index: u32, divisor: u32) glVertexAttribDivisorANGLE;
            AttribPointer(index: u32, size: i32, kind: u32, normalized: u8, stride: i32, offset: usize) glVertexAttribPointer;
            Viewport(x: i32, y: i32, width: i32, height: i32) glViewport;
        }
    };
}

pub(in crate::isolation) use plain_calls;

macro_rules! declare {
    ($($variant:ident($($argument:ident: $type:ty),*) $name:ident;)*) => {
        enums! {
            /// A function that has no result. An `area` is x, y, width and height.
            #[derive(Copy)]
            Call {
                $($variant($($argument: $type),*);)*
                /// The stage counts only for a shader.
                Create(kind: Object, name: u32, stage: u32);
                Delete(kind: Object, name: u32);
                /// The program's end found the call wrong, and there is only the error to record.
                Refused(code: u32);
                Flush;
                PixelStore(name: u32, value: i32);
                BufferSize(target: u32, size: usize, usage: u32);
                BlankTexImage(target: u32, level: i32, size: [i32; 2], format: u32, kind: u32);

                // These have a payload.
                BindAttribLocation(program: u32, index: u32);
                BufferData(target: u32, usage: u32);
                BufferSubData(target: u32, offset: usize);
                CompressedTexImage(target: u32, level: i32, size: [i32; 2], format: u32);
                CompressedTexSubImage(target: u32, level: i32, area: [i32; 4], format: u32);
                DrawBuffers;
                ShaderSource(shader: u32);
                TexImage(target: u32, level: i32, size: [i32; 2], format: u32, kind: u32);
                TexSubImage(target: u32, level: i32, area: [i32; 4], format: u32, kind: u32);
                UniformFloats(location: i32, width: u8);
                UniformInts(location: i32, width: u8);
                UniformMatrices(location: i32, side: u8);
            }
        }
    };
}

plain_calls!(declare);

enums! {
    /// A kind of object.
    #[derive(Copy)]
    Object { Buffer; Framebuffer; Program; Query; Renderbuffer; Shader; Texture; VertexArray; }

    /// A function that the program waits for.
    Question {
        ActiveAttrib(program: u32, index: u32);
        ActiveUniform(program: u32, index: u32);
        AttachedShaders(program: u32);
        Attachment(target: u32, point: u32, name: u32);
        Attrib(index: u32, name: u32);
        AttribLocation(program: u32, name: String);
        AttributesRead;
        Buffer(target: u32, name: u32);
        CurrentQuery(target: u32, name: u32);
        Error;
        Exists(kind: Object, name: u32);
        Finish;
        FramebufferStatus(target: u32);
        IsEnabled(capability: u32);
        LargestIndex(count: i32, kind: u32, offset: usize);
        /// The reply's payload has the rows, with no padding, unless the call is refused.
        Pixels(area: [i32; 4], format: u32, kind: u32);
        Precision(stage: u32, kind: u32);
        Program(program: u32, name: u32);
        ProgramLog(program: u32);
        Query(query: u32, name: u32);
        Renderbuffer(target: u32, name: u32);
        Shader(shader: u32, name: u32);
        ShaderLog(shader: u32);
        ShaderSource(shader: u32);
        State(name: u32);
        Texture(target: u32, name: u32);
        Uniform(program: u32, location: i32);
        UniformLocation(program: u32, name: String);
    }
}
