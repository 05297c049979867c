//! Linking a program, and learning its variables.

use std::{cell::Cell, ffi::CString, rc::Rc};

use super::state::State;
use crate::{
    driver::{
        binding::gl,
        executor::{Command, Reply, Request},
    },
    gles2::{
        device::Object,
        objects::{ActiveInfo, Link, ProgramData, Sampler, ShaderData, Uniform},
        types::{Checked, ShaderType, VariableType, refusal, require},
    },
    glsl::{self, Dialect, MAX_TOKEN, is_allowed, is_for_webgl, plain_names},
};

/// The name of a shader that is not in its program's dialect, and a copy of it that is.
type Substitute = (u32, Rc<Object<()>>);

/// Checks the name of an attribute or a uniform, and says whether a program could have it.
pub(super) fn check_name(name: &str) -> Checked<bool> {
    let length = name.len();
    require!(length <= MAX_TOKEN, InvalidValue, "the name has {length} bytes, over {MAX_TOKEN}");
    require!(
        name.chars().all(is_allowed),
        InvalidValue,
        "{name:?} has a character that GLSL ES lacks"
    );
    Ok(!is_for_webgl(name) && !name.starts_with("gl_"))
}

fn active_info(reply: &Reply) -> Result<ActiveInfo, String> {
    let name = plain_names(&reply.text);
    let kind = VariableType::try_from(reply.integers[1] as u32)
        .map_err(|_| format!("GLSL ES 1.00 lacks the type of {name}"))?;
    Ok(ActiveInfo { size: reply.word(), kind, name })
}

impl State {
    pub fn current_link(&self) -> Checked<Rc<Link>> {
        let program = self.program.as_ref();
        let program = program.ok_or_else(|| refusal!(InvalidOperation, "no program is in use"))?;
        program.data.borrow().link().cloned()
    }

    pub fn program_log(&self, program: u32) -> String {
        plain_names(&self.ask(Request::ProgramLog(program)).text)
    }

    /// Gives the driver's verdict and its log.
    pub fn compile_text(&self, name: u32, stage: ShaderType, text: &str) -> (bool, String) {
        self.device.compile(name, stage.into(), text);
        let status = self.ask(Request::Shader(name, gl::COMPILE_STATUS));
        (status.word() != 0, plain_names(&self.ask(Request::ShaderLog(name)).text))
    }

    /// Links a program and learns its variables, or gives the log of the failure.
    pub fn link(&self, program: u32, data: &ProgramData) -> Result<Link, String> {
        let missing = || "error: a compiled vertex and fragment shader must be attached".to_owned();
        let [Some(vertex), Some(fragment)] = &data.shaders else { return Err(missing()) };
        let (first, second) = (vertex.data.borrow(), fragment.data.borrow());
        let (first, second) =
            first.compiled.as_ref().zip(second.compiled.as_ref()).ok_or_else(missing)?;
        glsl::Shader::check_link(first, second).map_err(|reason| format!("error: {reason}"))?;

        let dialect = first.dialect.max(second.dialect);
        let substitutes =
            [self.substitute(vertex, first, dialect)?, self.substitute(fragment, second, dialect)?];
        let exchange = |from, to| {
            self.send(Command::DetachShader(program, from));
            self.send(Command::AttachShader(program, to));
        };
        substitutes.iter().flatten().for_each(|(own, other)| exchange(*own, other.name()));
        self.send(Command::LinkProgram(program));
        substitutes.iter().flatten().for_each(|(own, other)| exchange(other.name(), *own));
        if self.ask(Request::Program(program, gl::LINK_STATUS)).word() == 0 {
            return Err(self.program_log(program));
        }
        let mut link = Link { outputs: second.outputs() as u8, ..Link::default() };
        self.learn_variables(program, &mut link).map_err(|reason| format!("error: {reason}"))?;
        Ok(link)
    }

    fn substitute(
        &self,
        shader: &Object<ShaderData>,
        compiled: &glsl::Shader,
        dialect: Dialect,
    ) -> Result<Option<Substitute>, String> {
        if compiled.dialect == dialect {
            return Ok(None);
        }
        let copy = self.device.create(&self.group.names, shader.kind);
        let (compiles, log) =
            self.compile_text(copy.name(), shader.stage(), &compiled.text(dialect));
        if compiles { Ok(Some((shader.name(), copy))) } else { Err(log) }
    }

    fn learn_variables(&self, program: u32, link: &mut Link) -> Result<(), String> {
        let count = |name| self.ask(Request::Program(program, name)).word();
        for index in 0..count(gl::ACTIVE_ATTRIBUTES) {
            let reply = self.ask(Request::ActiveAttrib(program, index));
            let (info, name) = (active_info(&reply)?, CString::new(reply.text).unwrap_or_default());
            let location = self.ask(Request::AttribLocation(program, &name)).word();
            for slot in (0..info.kind.columns()).map(|column| location.saturating_add(column)) {
                if slot >= self.limits.shaders.attributes || link.attribute_slots & 1 << slot != 0 {
                    return Err(format!("location {slot} is not free for {}", info.name));
                }
                link.attribute_slots |= 1 << slot;
            }
            link.attributes.push((info, location));
        }
        for index in 0..count(gl::ACTIVE_UNIFORMS) {
            let reply = self.ask(Request::ActiveUniform(program, index));
            let (info, first_sampler) = (active_info(&reply)?, link.samplers.len());
            if let Some(target) = info.kind.sampler_target() {
                link.samplers
                    .extend((0..info.size).map(|_| Sampler { target, unit: Cell::new(0) }));
            }
            let stem = reply.text.strip_suffix("[0]").unwrap_or(&reply.text).to_owned();
            link.uniforms.push(Uniform { info, stem, first_sampler });
        }
        Ok(())
    }
}
