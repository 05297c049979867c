//! Programs: attaching, linking, and asking about them.

use std::{ffi::CString, rc::Rc};

use super::{calls::Context3D, link::check_name, state::State};
use crate::{
    driver::{
        binding::gl,
        executor::{Command, Kind, Request},
    },
    gles2::{
        device::{Held, name_in, vacate},
        objects::{ActiveInfo, Link, Program, ProgramData, Shader, Value},
        types::{Checked, ProgramParameter, refusal, require},
    },
    glsl::bound_names,
};

fn nth<T>(list: Option<&Vec<T>>, index: u32) -> Checked<&T> {
    let list = list.map_or(&[][..], Vec::as_slice);
    list.get(index as usize).ok_or_else(|| {
        refusal!(InvalidValue, "index {index} is not below the count of {}", list.len())
    })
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

    /// Gives a program its vertex or its fragment shader. Attaching the same one again does nothing,
    /// and is an error in WebGL mode.
    #[doc(alias = "attachShader")]
    pub fn attach_shader(&self, program: &Program, shader: &Shader) {
        self.with_program("attach_shader", program, |state, data| {
            state.check_exists(&shader.0)?;
            let slot = data.slot(shader.0.stage());
            if let Some(old) = slot {
                require!(
                    old.is(&shader.0) && !state.conventions.webgl,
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
            require!(
                state.conventions.as_driver || check_name(name)?,
                InvalidOperation,
                "the name {name} is reserved"
            );
            for bound in bound_names(name).into_iter().flat_map(CString::new) {
                state.send(Command::BindAttribLocation(program.0.name(), index, &bound));
            }
            Ok(())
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
                Ok(link) => (Some(Rc::new(link)), state.program_log(name)),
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
                data.log = state.program_log(name);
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
            Ok(Some(nth(data.link.as_ref().map(|link| &link.attributes), index)?.0.clone()))
        })
    }

    /// One of the uniforms that a linked program uses.
    #[doc(alias = "getActiveUniform")]
    pub fn get_active_uniform(&self, program: &Program, index: u32) -> Option<ActiveInfo> {
        self.with_program("get_active_uniform", program, |_, data| {
            Ok(Some(nth(data.link.as_ref().map(|link| &link.uniforms), index)?.info.clone()))
        })
    }

    /// The location of an attribute, if the linked program uses it.
    #[doc(alias = "getAttribLocation")]
    pub fn get_attrib_location(&self, program: &Program, name: &str) -> Option<u32> {
        self.with_program("get_attrib_location", program, |_, data| {
            check_name(name)?;
            let found = data.link()?.attributes.iter().find(|(info, _)| info.name == name);
            Ok(found.map(|&(_, location)| location))
        })
    }
}
