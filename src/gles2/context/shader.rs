//! Shaders.

use super::{calls::Context3D, state::State};
use crate::{
    driver::{
        binding::gl,
        caps::Cap,
        executor::{Kind, Request},
    },
    gles2::{
        objects::{PrecisionFormat, Shader, ShaderData, Value},
        types::{Checked, Extension, Precision, ShaderParameter, ShaderType},
    },
    glsl::{self, Additions, Dialect, Environment, Refusal, Stage},
};

impl State {
    fn environment(&self, stage: ShaderType) -> Environment {
        let additions = [
            (Extension::StandardDerivatives, Additions::GL_OES_standard_derivatives),
            (Extension::FragDepth, Additions::GL_EXT_frag_depth),
            (Extension::DrawBuffers, Additions::GL_EXT_draw_buffers),
            (Extension::ShaderTextureLod, Additions::GL_EXT_shader_texture_lod),
        ];
        let (caps, high) =
            (&self.device.caps, Request::Precision(gl::FRAGMENT_SHADER, gl::HIGH_FLOAT));
        Environment {
            stage: if stage == ShaderType::Vertex { Stage::Vertex } else { Stage::Fragment },
            webgl: self.conventions.webgl,
            as_driver: self.conventions.as_driver,
            high_precision: self.ask(high).integers[2] > 0,
            additions: additions
                .iter()
                .filter(|it| self.enabled.has(it.0))
                .map(|it| it.1)
                .collect(),
            // Mesa has those lookups only in later versions, and only 3.20 takes a loop's index into samplers.
            lod_dialect: match caps.version {
                _ if caps.has(Cap::TextureLod) => Dialect::Plain,
                32.. if !caps.desktop => Dialect::Version(320),
                _ => Dialect::Version(300),
            },
            resources: self.resources(),
        }
    }

    /// Gives the shader, if the front end and the driver both take it, and the log.
    fn compile(
        &self,
        name: u32,
        stage: ShaderType,
        source: &str,
    ) -> (Option<glsl::Shader>, String) {
        match glsl::Shader::vet(source, &self.environment(stage)) {
            Ok(mut vetted) => {
                if self.device.quirks.slow_loops && !self.conventions.as_driver {
                    vetted.nest_loops();
                }
                let (compiled, log) = self.compile_text(name, stage, &vetted.text(vetted.dialect));
                (compiled.then_some(vetted), log)
            }
            Err(Refusal { renumbered: (file, line), reason, .. }) => {
                (None, format!("{file}:{line}: error: {reason}"))
            }
        }
    }
}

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
            (data.compiled, data.log) = state.compile(name, shader.0.stage(), &data.source);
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
            ShaderParameter::CompileStatus => Value::Bool(data.compiled.is_some()),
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
