//! Programs: attaching, linking, and asking about them.

use std::{cell::Cell, ffi::CString, rc::Rc};

use super::{calls::Context3D, glsl, state::State};
use crate::{
    driver::{
        binding::gl,
        executor::{Command, Kind, Reply, Request},
    },
    gles2::{
        device::{Held, Slot, name_in, vacate},
        objects::{ActiveInfo, Link, Program, ProgramData, Sampler, Shader, ShaderData, Value},
        types::{Checked, ProgramParameter, VariableType, refusal, require},
    },
};

fn active_info(reply: Reply) -> Result<ActiveInfo, String> {
    let kind = VariableType::try_from(reply.integers[1] as u32)
        .map_err(|_| format!("error: GLSL ES 1.00 lacks the type of {}", reply.text))?;
    Ok(ActiveInfo { size: reply.word(), kind, name: reply.text })
}

impl State {
    pub fn current_link(&self) -> Checked<Rc<Link>> {
        let program = self.program.as_ref();
        let program = program.ok_or_else(|| refusal!(InvalidOperation, "no program is in use"))?;
        program.data.borrow().link().cloned()
    }

    /// Links a program and learns its variables, or gives the log of the failure.
    fn link(&self, program: u32, data: &ProgramData) -> Result<Link, String> {
        let compiled =
            |slot: &Slot<ShaderData>| slot.as_ref().is_some_and(|one| one.data.borrow().compiled);
        if !data.shaders.iter().all(compiled) {
            return Err("error: a compiled vertex and fragment shader must be attached".into());
        }
        self.send(Command::LinkProgram(program));
        let property = |name| self.ask(Request::Program(program, name)).word();
        if property(gl::LINK_STATUS) == 0 {
            return Err(self.ask(Request::ProgramLog(program)).text);
        }

        let mut link = Link::default();
        for index in 0..property(gl::ACTIVE_ATTRIBUTES) {
            let info = active_info(self.ask(Request::ActiveAttrib(program, index)))?;
            let name = CString::new(&*info.name).unwrap_or_default();
            let location = self.ask(Request::AttribLocation(program, &name)).word();
            for slot in (0..info.kind.columns()).map(|column| location.saturating_add(column)) {
                if slot >= self.limits.attribs || link.attribute_slots & 1 << slot != 0 {
                    return Err(format!("error: location {slot} is not free for {}", info.name));
                }
                link.attribute_slots |= 1 << slot;
            }
            link.attributes.push((info, location));
        }
        for index in 0..property(gl::ACTIVE_UNIFORMS) {
            let info = active_info(self.ask(Request::ActiveUniform(program, index)))?;
            let first = link.samplers.len();
            if let Some(target) = info.kind.sampler_target() {
                link.samplers
                    .extend((0..info.size).map(|_| Sampler { target, unit: Cell::new(0) }));
            }
            link.uniforms.push((info, first));
        }
        Ok(link)
    }
}

fn nth<T>(list: Option<&Vec<(ActiveInfo, T)>>, index: u32) -> Checked<Option<ActiveInfo>> {
    let list = list.map_or(&[][..], Vec::as_slice);
    let found = list.get(index as usize).map(|(info, _)| info.clone());
    require!(
        found.is_some(),
        InvalidValue,
        "index {index} is not below the count of {}",
        list.len()
    );
    Ok(found)
}

/// # Programs
impl Context3D {
    pub(crate) fn with_program<T: Default>(
        &self,
        method: &'static str,
        program: &Program,
        body: impl FnOnce(&State, &mut ProgramData) -> Checked<T>,
    ) -> T {
        self.call(method, |state| {
            state.check_exists(&program.0)?;
            body(state, &mut program.0.data.borrow_mut())
        })
    }

    /// Makes a program with no shaders.
    #[doc(alias = "createProgram")]
    pub fn create_program(&self) -> Program {
        Program(self.create("create_program", Kind::Program, None))
    }

    /// Deletes a program, once no context uses it.
    #[doc(alias = "deleteProgram")]
    pub fn delete_program(&self, program: &Program) {
        self.delete("delete_program", &program.0, |_| {});
    }

    /// Whether this is a program of this share group that still exists.
    #[doc(alias = "isProgram")]
    pub fn is_program(&self, program: &Program) -> bool {
        self.call("is_program", |state| Ok(program.0.exists_in(&state.group.names)))
    }

    /// Gives a program its vertex or its fragment shader. Attaching the same one again does nothing.
    #[doc(alias = "attachShader")]
    pub fn attach_shader(&self, program: &Program, shader: &Shader) {
        self.with_program("attach_shader", program, |state, data| {
            state.check_exists(&shader.0)?;
            let slot = data.slot(shader.0.stage());
            if let Some(old) = slot {
                require!(
                    old.is(&shader.0),
                    InvalidOperation,
                    "the program already has a {}",
                    old.stage()
                );
                return Ok(());
            }
            *slot = Some(Held::new(&shader.0));
            state.pass(Command::AttachShader(program.0.name(), shader.0.name()))
        });
    }

    /// Takes a shader from a program. What has been linked stays.
    #[doc(alias = "detachShader")]
    pub fn detach_shader(&self, program: &Program, shader: &Shader) {
        self.with_program("detach_shader", program, |state, data| {
            state.check_exists(&shader.0)?;
            let command = Command::DetachShader(program.0.name(), shader.0.name());
            require!(
                vacate(data.slot(shader.0.stage()), &shader.0),
                InvalidOperation,
                "the shader is not attached"
            );
            state.pass(command)
        });
    }

    /// The shaders of a program.
    #[doc(alias = "getAttachedShaders")]
    pub fn get_attached_shaders(&self, program: &Program) -> Vec<Shader> {
        self.with_program("get_attached_shaders", program, |_, data| {
            Ok(data.shaders.iter().flatten().map(Shader::of).collect())
        })
    }

    /// Chooses the location that an attribute gets at the next link.
    #[doc(alias = "bindAttribLocation")]
    pub fn bind_attrib_location(&self, program: &Program, index: u32, name: &str) {
        self.with_program("bind_attrib_location", program, |state, _| {
            state.check_attrib(index)?;
            let text = glsl::variable_name(name)?;
            let text =
                text.ok_or_else(|| refusal!(InvalidOperation, "the name {name} is reserved"))?;
            state.pass(Command::BindAttribLocation(program.0.name(), index, &text))
        });
    }

    /// Links a program, which makes its old uniform locations stale. Failure is not an error: see
    /// [`ProgramParameter::LinkStatus`].
    #[doc(alias = "linkProgram")]
    pub fn link_program(&self, program: &Program) {
        self.with_program("link_program", program, |state, data| {
            let name = program.0.name();
            data.validated = false;
            (data.link, data.log) = match state.link(name, data) {
                Ok(link) => (Some(Rc::new(link)), state.ask(Request::ProgramLog(name)).text),
                Err(log) => (None, log),
            };
            // After a failed link, the driver's current program may not be ours.
            if data.link.is_some() && name_in(&state.program) == name {
                state.send(Command::UseProgram(name));
            }
            Ok(())
        });
    }

    /// Chooses the program that draws use, or none.
    #[doc(alias = "useProgram")]
    pub fn use_program<'a>(&self, program: impl Into<Option<&'a Program>>) {
        let program = program.into();
        self.call("use_program", |state| {
            if let Some(program) = program {
                state.check_exists(&program.0)?;
                program.0.data.borrow().link()?;
            }
            state.program = program.map(|program| Held::new(&program.0));
            state.pass(Command::UseProgram(name_in(&state.program)))
        });
    }

    /// Asks whether a program could run in the present state: see
    /// [`ProgramParameter::ValidateStatus`].
    #[doc(alias = "validateProgram")]
    pub fn validate_program(&self, program: &Program) {
        self.with_program("validate_program", program, |state, data| {
            if data.link.is_some() {
                let name = program.0.name();
                state.send(Command::ValidateProgram(name));
                data.validated = state.ask(Request::Program(name, gl::VALIDATE_STATUS)).word() != 0;
                data.log = state.ask(Request::ProgramLog(name)).text;
            }
            Ok(())
        });
    }

    /// The messages from a program's last link or validation.
    #[doc(alias = "getProgramInfoLog")]
    pub fn get_program_info_log(&self, program: &Program) -> String {
        self.with_program("get_program_info_log", program, |_, data| Ok(data.log.clone()))
    }

    /// A property of a program.
    #[doc(alias = "getProgramParameter")]
    pub fn get_program_parameter(&self, program: &Program, name: ProgramParameter) -> Value {
        self.with_program("get_program_parameter", program, |_, data| {
            let count =
                |of: fn(&Link) -> usize| Value::Int(data.link.as_deref().map_or(0, of) as i32);
            Ok(match name {
                ProgramParameter::DeleteStatus => Value::Bool(program.0.deleted.get()),
                ProgramParameter::LinkStatus => Value::Bool(data.link.is_some()),
                ProgramParameter::ValidateStatus => Value::Bool(data.validated),
                ProgramParameter::AttachedShaders => {
                    Value::Int(data.shaders.iter().flatten().count() as i32)
                }
                ProgramParameter::ActiveAttributes => count(|link| link.attributes.len()),
                ProgramParameter::ActiveUniforms => count(|link| link.uniforms.len()),
            })
        })
    }

    /// One of the attributes that a linked program uses.
    #[doc(alias = "getActiveAttrib")]
    pub fn get_active_attrib(&self, program: &Program, index: u32) -> Option<ActiveInfo> {
        self.with_program("get_active_attrib", program, |_, data| {
            nth(data.link.as_ref().map(|link| &link.attributes), index)
        })
    }

    /// One of the uniforms that a linked program uses.
    #[doc(alias = "getActiveUniform")]
    pub fn get_active_uniform(&self, program: &Program, index: u32) -> Option<ActiveInfo> {
        self.with_program("get_active_uniform", program, |_, data| {
            nth(data.link.as_ref().map(|link| &link.uniforms), index)
        })
    }

    /// The location of an attribute, if the linked program uses it.
    #[doc(alias = "getAttribLocation")]
    pub fn get_attrib_location(&self, program: &Program, name: &str) -> Option<u32> {
        self.with_program("get_attrib_location", program, |_, data| {
            glsl::variable_name(name)?;
            let found = data.link()?.attributes.iter().find(|(info, _)| info.name == name);
            Ok(found.map(|&(_, location)| location))
        })
    }
}
