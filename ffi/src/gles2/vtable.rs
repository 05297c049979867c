//! `CoglGLES2Vtable`: the driver's functions, but for those that must see another framebuffer 0.

use std::ffi::c_void;

use mullion::gles2::RawContext;

macro_rules! functions {
    ($($name:ident)*) => {
        const NAMES: &[&str] = &[$(stringify!($name)),*];
        // `scripts/install-c` makes the struct, with the types of <GLES2/gl2.h>.
        declare!(Text(concat!("5", $(" ", stringify!($name)),*)));
    };
}

functions! {
    glBindTexture glBlendFunc glClear glClearColor glClearStencil glColorMask glCopyTexSubImage2D
    glDeleteTextures glDepthFunc glDepthMask glDisable glDrawArrays glDrawElements glEnable glFinish
    glFlush glFrontFace glCullFace glGenTextures glGetError glGetIntegerv glGetBooleanv glGetFloatv
    glGetString glHint glIsTexture glPixelStorei glReadPixels glScissor glStencilFunc glStencilMask
    glStencilOp glTexImage2D glTexParameterf glTexParameterfv glTexParameteri glTexParameteriv
    glGetTexParameterfv glGetTexParameteriv glTexSubImage2D glCopyTexImage2D glViewport glIsEnabled
    glLineWidth glPolygonOffset glDepthRangef glClearDepthf glCompressedTexImage2D
    glCompressedTexSubImage2D glSampleCoverage glGetBufferParameteriv glGenBuffers glBindBuffer
    glBufferData glBufferSubData glDeleteBuffers glIsBuffer glActiveTexture glGenRenderbuffers
    glDeleteRenderbuffers glBindRenderbuffer glRenderbufferStorage glGenFramebuffers
    glBindFramebuffer glFramebufferTexture2D glFramebufferRenderbuffer glIsRenderbuffer
    glCheckFramebufferStatus glDeleteFramebuffers glGenerateMipmap
    glGetFramebufferAttachmentParameteriv glGetRenderbufferParameteriv glIsFramebuffer
    glBlendEquation glBlendColor glBlendFuncSeparate glBlendEquationSeparate glReleaseShaderCompiler
    glGetShaderPrecisionFormat glShaderBinary glStencilFuncSeparate glStencilMaskSeparate
    glStencilOpSeparate glCreateProgram glCreateShader glDeleteShader glAttachShader glUseProgram
    glDeleteProgram glGetShaderInfoLog glGetProgramInfoLog glGetShaderiv glGetProgramiv
    glDetachShader glGetAttachedShaders glIsShader glIsProgram glShaderSource glCompileShader
    glLinkProgram glGetUniformLocation glUniform1f glUniform2f glUniform3f glUniform4f glUniform1fv
    glUniform2fv glUniform3fv glUniform4fv glUniform1i glUniform2i glUniform3i glUniform4i
    glUniform1iv glUniform2iv glUniform3iv glUniform4iv glUniformMatrix2fv glUniformMatrix3fv
    glUniformMatrix4fv glGetUniformfv glGetUniformiv glGetActiveUniform glGetShaderSource
    glValidateProgram glVertexAttribPointer glEnableVertexAttribArray glDisableVertexAttribArray
    glVertexAttrib1f glVertexAttrib1fv glVertexAttrib2f glVertexAttrib2fv glVertexAttrib3f
    glVertexAttrib3fv glVertexAttrib4f glVertexAttrib4fv glGetVertexAttribfv glGetVertexAttribiv
    glGetVertexAttribPointerv glGetAttribLocation glBindAttribLocation glGetActiveAttrib
}

#[repr(C)]
pub struct Vtable([*const c_void; NAMES.len()]);

spelled!(Vtable = "CoglGLES2Vtable");
declare_struct!(CoglGLES2Vtable);

const FRAMEBUFFER: u32 = 0x8d40;
const FRAMEBUFFER_BINDING: u32 = 0x8ca6;

/// The framebuffers that stand for 0, and the functions that are wrapped.
#[derive(Clone, Copy)]
pub struct Binding {
    read: u32,
    write: u32,
    driver: Driver,
}

impl Binding {
    /// For a context that has just been pushed.
    pub fn new(raw: &RawContext, driver: Driver) -> Self {
        Self { read: raw.read_framebuffer(), write: raw.write_framebuffer(), driver }
    }

    fn bound(self) -> u32 {
        let mut name = 0;
        // SAFETY: the context is current, and this parameter is one number.
        unsafe { (self.driver.get_integerv)(FRAMEBUFFER_BINDING, &mut name) };
        name as u32
    }

    fn bind(self, name: u32) {
        // SAFETY: the context is current.
        unsafe { (self.driver.bind_framebuffer)(FRAMEBUFFER, name) }
    }

    /// Runs `read` on the read framebuffer, if 0 is bound.
    fn reading(self, read: impl FnOnce()) {
        let swap = self.read != self.write && self.bound() == self.write;
        if swap {
            self.bind(self.read);
        }
        read();
        if swap {
            self.bind(self.write);
        }
    }
}

/// Each wrapper's body has the `Binding`, and a closure that calls the driver with the arguments.
macro_rules! wrappers {
    ($($name:literal $field:ident($($arg:ident: $type:ty),*) = $body:expr;)*) => {
        #[derive(Clone, Copy)]
        pub struct Driver {
            $($field: unsafe extern "C" fn($($type),*)),*
        }

        impl Vtable {
            /// Also returns the driver's own versions of the functions that it wraps.
            pub fn new(raw: &RawContext) -> Option<(Self, Driver)> {
                let mut table = Self(std::array::from_fn(|at| raw.get_proc_address(NAMES[at])));
                let driver = Driver {$(
                    $field: {
                        unsafe extern "C" fn wrapper($($arg: $type),*) {
                            let Some(binding) = super::binding() else {
                                return crate::abi::warn($name, "no CoglGLES2Context is pushed");
                            };
                            let body: fn(Binding, ($($type,)*), &dyn Fn(($($type,)*))) = $body;
                            let own = binding.driver.$field;
                            // SAFETY: the program keeps GL's contract.
                            body(binding, ($($arg,)*), &|($($arg,)*)| unsafe { own($($arg),*) });
                        }
                        let slot = &mut table.0[NAMES.iter().position(|name| *name == $name)?];
                        let own = std::mem::replace(slot, wrapper as *const c_void);
                        type Function = Option<unsafe extern "C" fn($($type),*)>;
                        // SAFETY: it is null, or the function of this name and type.
                        unsafe { std::mem::transmute::<*const c_void, Function>(own) }?
                    }
                ),*};
                Some((table, driver))
            }
        }
    };
}

wrappers! {
    "glBindFramebuffer" bind_framebuffer(target: u32, name: u32) = |binding, all, call| {
        call(if all.1 == 0 { (all.0, binding.write) } else { all });
    };
    "glDeleteFramebuffers" delete_framebuffers(n: i32, names: *const u32) = |binding, all, call| {
        call(all);
        if binding.bound() == 0 {
            binding.bind(binding.write);
        }
    };
    "glGetIntegerv" get_integerv(name: u32, values: *mut i32) = |binding, (name, values), call| {
        call((name, values));
        if name == FRAMEBUFFER_BINDING && binding.bound() == binding.write {
            // SAFETY: the driver has just written there.
            unsafe { values.write(0) }
        }
    };
    "glReadPixels" read_pixels(
        x: i32, y: i32, width: i32, height: i32, format: u32, kind: u32, pixels: *mut c_void
    ) = |binding, all, call| binding.reading(|| call(all));
    "glCopyTexImage2D" copy_tex_image(
        target: u32, level: i32, format: u32, x: i32, y: i32, width: i32, height: i32, border: i32
    ) = |binding, all, call| binding.reading(|| call(all));
    "glCopyTexSubImage2D" copy_tex_sub_image(
        target: u32, level: i32, to_x: i32, to_y: i32, x: i32, y: i32, width: i32, height: i32
    ) = |binding, all, call| binding.reading(|| call(all));
}
