//! Shaders.

use super::{calls::Context3D, glsl};
use crate::{
    driver::{
        binding::gl,
        executor::{Kind, Request},
    },
    gles2::{
        objects::{PrecisionFormat, Shader, ShaderData, Value},
        types::{Checked, Extension, Precision, ShaderParameter, ShaderType},
    },
};

/// # Shaders
impl Context3D {
    fn with_shader<T: Default>(
        &self,
        method: &'static str,
        shader: &Shader,
        body: impl FnOnce(&mut ShaderData) -> T,
    ) -> T {
        self.call(method, |state| -> Checked<T> {
            state.check_exists(&shader.0)?;
            Ok(body(&mut shader.0.data.borrow_mut()))
        })
    }

    /// Makes a shader with no source.
    #[doc(alias = "createShader")]
    pub fn create_shader(&self, stage: ShaderType) -> Shader {
        Shader(self.create("create_shader", Kind::Shader(stage as u32), None))
    }

    /// Deletes a shader, once no program has it attached.
    #[doc(alias = "deleteShader")]
    pub fn delete_shader(&self, shader: &Shader) {
        self.delete("delete_shader", &shader.0, |_| {});
    }

    /// Whether this is a shader of this share group that still exists.
    #[doc(alias = "isShader")]
    pub fn is_shader(&self, shader: &Shader) -> bool {
        self.call("is_shader", |state| Ok(shader.0.exists_in(&state.group.names)))
    }

    /// Replaces a shader's source, which is GLSL ES 1.00.
    #[doc(alias = "shaderSource")]
    pub fn shader_source(&self, shader: &Shader, source: &str) {
        self.with_shader("shader_source", shader, |shader| source.clone_into(&mut shader.source));
    }

    /// A shader's source, as it was given.
    #[doc(alias = "getShaderSource")]
    pub fn get_shader_source(&self, shader: &Shader) -> String {
        self.with_shader("get_shader_source", shader, |shader| shader.source.clone())
    }

    /// Compiles a shader. Failure is not an error: see [`ShaderParameter::CompileStatus`].
    #[doc(alias = "compileShader")]
    pub fn compile_shader(&self, shader: &Shader) {
        self.call("compile_shader", |state| {
            state.check_exists(&shader.0)?;
            let (name, mut data) = (shader.0.name(), shader.0.data.borrow_mut());
            let high = state.ask(Request::Precision(gl::FRAGMENT_SHADER, gl::HIGH_FLOAT));
            let macros = glsl::Macros {
                high_precision: high.integers[2] > 0,
                derivatives: state.enabled.has(Extension::StandardDerivatives),
            };
            (data.compiled, data.log) = match glsl::vet(&data.source, macros) {
                Ok(mut vetted) => {
                    if state.device.quirks.slow_loops {
                        vetted.nest_loops(shader.0.stage() == ShaderType::Vertex);
                    }
                    state.device.compile(name, shader.0.stage().into(), &vetted.text);
                    let status = state.ask(Request::Shader(name, gl::COMPILE_STATUS));
                    (status.word() != 0, state.ask(Request::ShaderLog(name)).text)
                }
                Err(log) => (false, log),
            };
            Ok(())
        });
    }

    /// The messages from a shader's last compilation.
    #[doc(alias = "getShaderInfoLog")]
    pub fn get_shader_info_log(&self, shader: &Shader) -> String {
        self.with_shader("get_shader_info_log", shader, |shader| shader.log.clone())
    }

    /// A property of a shader.
    #[doc(alias = "getShaderParameter")]
    pub fn get_shader_parameter(&self, shader: &Shader, name: ShaderParameter) -> Value {
        self.with_shader("get_shader_parameter", shader, |data| match name {
            ShaderParameter::ShaderType => Value::of(shader.0.stage()),
            ShaderParameter::DeleteStatus => Value::Bool(shader.0.deleted.get()),
            ShaderParameter::CompileStatus => Value::Bool(data.compiled),
        })
    }

    /// The range and precision of a numeric format in a stage.
    #[doc(alias = "getShaderPrecisionFormat")]
    pub fn get_shader_precision_format(
        &self,
        stage: ShaderType,
        format: Precision,
    ) -> PrecisionFormat {
        self.call("get_shader_precision_format", |state| {
            let reply = state.ask(Request::Precision(stage as u32, format as u32));
            let [range_min, range_max, precision, ..] = reply.integers;
            Ok(PrecisionFormat { range_min, range_max, precision })
        })
    }
}
