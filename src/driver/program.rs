//! Programs: building them, learning their inputs, and loading their uniforms.

use std::{cell::RefCell, ffi::CString, fmt, ops::Range, rc::Rc};

use super::{
    Gpu, Session,
    binding::{Gl, gl},
    gpu::Garbage,
};
use crate::error::{Error, Result};

/// The type of a uniform, or of each element of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UniformType {
    Float(u8),
    Int(u8),
    Bool(u8),
    Matrix(u8),
    Sampler,
}

impl UniformType {
    fn from_gl(name: u32) -> Self {
        let size = |first: u32| (name - first) as u8 + 2;
        match name {
            gl::FLOAT => Self::Float(1),
            gl::INT => Self::Int(1),
            gl::BOOL => Self::Bool(1),
            gl::FLOAT_VEC2..=gl::FLOAT_VEC4 => Self::Float(size(gl::FLOAT_VEC2)),
            gl::INT_VEC2..=gl::INT_VEC4 => Self::Int(size(gl::INT_VEC2)),
            gl::BOOL_VEC2..=gl::BOOL_VEC4 => Self::Bool(size(gl::BOOL_VEC2)),
            gl::FLOAT_MAT2..=gl::FLOAT_MAT4 => Self::Matrix(size(gl::FLOAT_MAT2)),
            _ => Self::Sampler,
        }
    }

    pub fn words(self) -> usize {
        match self {
            Self::Float(size) | Self::Int(size) | Self::Bool(size) => size.into(),
            Self::Matrix(size) => usize::from(size * size),
            Self::Sampler => 1,
        }
    }
}

impl fmt::Display for UniformType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Float(1) => write!(f, "float"),
            Self::Int(1) => write!(f, "int"),
            Self::Bool(1) => write!(f, "bool"),
            Self::Float(size) => write!(f, "vec{size}"),
            Self::Int(size) => write!(f, "ivec{size}"),
            Self::Bool(size) => write!(f, "bvec{size}"),
            Self::Matrix(size) => write!(f, "mat{size}"),
            Self::Sampler => write!(f, "a sampler"),
        }
    }
}

pub(crate) struct UniformSlot {
    /// Without the `[0]` that GL gives an array.
    pub name: String,
    pub element: UniformType,
    count: usize,
    offset: usize,
    location: i32,
}

impl UniformSlot {
    /// Its place in the program's block.
    pub fn words(&self) -> Range<usize> {
        self.offset..self.offset + self.count * self.element.words()
    }
}

/// What recorded geometry gives to an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Position,
    Color,
    /// The coordinates of the layer at this position.
    TexCoord(usize),
    /// `s` and `t` of the layer at this position and of the next, which have these indices.
    TexCoordPair(usize, [u32; 2]),
    /// Up to four words of uniforms, which start this far before the end of the vertex.
    Carried {
        from_end: usize,
    },
    Other,
}

pub(crate) struct AttributeSlot {
    pub name: String,
    pub role: Role,
    pub(super) location: u32,
    /// A matrix takes a location for each column.
    pub(super) columns: u32,
}

/// A linked program. The values of all its uniforms, side by side, are its *block*: a draw brings
/// a whole one, so that nothing is left over from the draw before.
pub(crate) struct Program {
    gpu: Rc<Gpu>,
    name: u32,
    pub uniforms: Vec<UniformSlot>,
    pub attributes: Vec<AttributeSlot>,
    pub block_words: usize,
    loaded: RefCell<Vec<u32>>,
}

impl Program {
    pub fn uniform(&self, name: &str) -> Option<&UniformSlot> {
        self.uniforms.iter().find(|slot| slot.name == name)
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.gpu.discard(Garbage::Program(self.name));
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    Vertex,
    Fragment,
}

#[derive(Debug)]
pub(crate) struct LinkError {
    /// The shader that did not compile, if it was not linking that failed.
    pub stage: Option<Stage>,
    pub log: String,
}

type GetInteger = unsafe fn(&Gl, u32, u32, *mut i32);
type GetLog = unsafe fn(&Gl, u32, i32, *mut i32, *mut gl::types::GLchar);
type GetActive =
    unsafe fn(&Gl, u32, u32, i32, *mut i32, *mut i32, *mut u32, *mut gl::types::GLchar);
type GetLocation = unsafe fn(&Gl, u32, *const gl::types::GLchar) -> i32;

/// What GL says of one uniform or attribute.
struct Variable {
    name: String,
    gl_type: u32,
    count: usize,
    location: i32,
}

impl Session<'_> {
    pub fn link(
        &mut self,
        vertex: &str,
        fragment: &str,
        role: &dyn Fn(&str) -> Role,
    ) -> Result<Result<Program, LinkError>> {
        let name = match self.build_program(vertex, fragment) {
            Ok(name) => name,
            // A lost context fails everything, and that is not the shader's fault.
            Err(error) => return self.check_reset().map(|()| Err(error)),
        };
        let mut block_words = 0;
        let uniforms =
            self.variables(name, gl::ACTIVE_UNIFORMS, Gl::GetActiveUniform, Gl::GetUniformLocation);
        let uniforms = uniforms.into_iter().map(|Variable { name, gl_type, count, location }| {
            let (element, offset) = (UniformType::from_gl(gl_type), block_words);
            block_words += count * element.words();
            let name = name.strip_suffix("[0]").unwrap_or(&name).to_owned();
            UniformSlot { name, element, count, offset, location }
        });
        let uniforms = uniforms.collect();
        let attributes =
            self.variables(name, gl::ACTIVE_ATTRIBUTES, Gl::GetActiveAttrib, Gl::GetAttribLocation);
        let attributes =
            attributes.into_iter().map(|Variable { name, gl_type, location, .. }| {
                let columns = match UniformType::from_gl(gl_type) {
                    UniformType::Matrix(columns) => columns.into(),
                    _ => 1,
                };
                AttributeSlot { role: role(&name), name, location: location as u32, columns }
            });
        let program = Program {
            gpu: self.gpu.clone(),
            attributes: attributes.collect(),
            loaded: RefCell::new(vec![0; block_words]),
            name,
            uniforms,
            block_words,
        };
        if program.attributes.iter().any(|slot| slot.location + slot.columns > u32::BITS) {
            return Err(Error::Driver("it gave an attribute a location above 31".to_owned()));
        }
        Ok(Ok(program))
    }

    pub fn has_high_precision_fragments(&mut self) -> bool {
        let (mut range, mut bits) = ([0; 2], 0);
        // SAFETY: GL writes the two ends of the range, and one precision.
        unsafe {
            self.gl.GetShaderPrecisionFormat(
                gl::FRAGMENT_SHADER,
                gl::HIGH_FLOAT,
                range.as_mut_ptr(),
                &mut bits,
            );
        }
        bits > 0
    }

    /// Compiles and links, with `cogl_position_in` at location 0 as desktop GL needs.
    pub(super) fn build_program(&mut self, vertex: &str, fragment: &str) -> Result<u32, LinkError> {
        if self.gpu.debugging.get().shaders {
            self.gpu.report(format_args!("vertex shader:\n{vertex}\nfragment shader:\n{fragment}"));
        }
        self.private.stats.programs_built += 1;
        let program = call!(self, CreateProgram());
        let built = self.attach(program, Stage::Vertex, vertex).and_then(|()| {
            self.attach(program, Stage::Fragment, fragment)?;
            // SAFETY: the name is a C string.
            unsafe { self.gl.BindAttribLocation(program, 0, c"cogl_position_in".as_ptr()) };
            call!(self, LinkProgram(program));
            let status =
                self.status(program, gl::LINK_STATUS, Gl::GetProgramiv, Gl::GetProgramInfoLog);
            status.map_err(|log| LinkError { stage: None, log })
        });
        if built.is_err() {
            call!(self, DeleteProgram(program));
        }
        built.map(|()| program)
    }

    fn attach(&mut self, program: u32, stage: Stage, source: &str) -> Result<(), LinkError> {
        let shader = match stage {
            Stage::Vertex => call!(self, CreateShader(gl::VERTEX_SHADER)),
            Stage::Fragment => call!(self, CreateShader(gl::FRAGMENT_SHADER)),
        };
        let length = i32::try_from(source.len()).unwrap_or(i32::MAX);
        // SAFETY: GL reads one string, of no more than its length.
        unsafe { self.gl.ShaderSource(shader, 1, &source.as_ptr().cast(), &length) };
        call!(self, CompileShader(shader));
        let status = self.status(shader, gl::COMPILE_STATUS, Gl::GetShaderiv, Gl::GetShaderInfoLog);
        call!(self, AttachShader(program, shader));
        call!(self, DeleteShader(shader));
        status.map_err(|log| LinkError { stage: Some(stage), log })
    }

    fn property(&mut self, object: u32, name: u32, get: GetInteger) -> usize {
        let mut value = 0;
        // SAFETY: each property asked for is one integer.
        unsafe { get(self.gl, object, name, &mut value) };
        value.max(0) as usize
    }

    fn status(
        &mut self,
        object: u32,
        name: u32,
        get: GetInteger,
        log: GetLog,
    ) -> Result<(), String> {
        if self.property(object, name, get) != 0 {
            return Ok(());
        }
        let mut text = vec![0u8; self.property(object, gl::INFO_LOG_LENGTH, get)];
        let mut length = 0;
        // SAFETY: GL writes no more than the size that it is given.
        unsafe { log(self.gl, object, text.len() as i32, &mut length, text.as_mut_ptr().cast()) };
        text.truncate(length.max(0) as usize);
        Err(String::from_utf8_lossy(&text).trim_end().to_owned())
    }

    fn variables(
        &mut self,
        program: u32,
        list: u32,
        describe: GetActive,
        locate: GetLocation,
    ) -> Vec<Variable> {
        let count = self.property(program, list, Gl::GetProgramiv) as u32;
        let variables = (0..count).filter_map(|index| {
            let (mut name, mut length, mut count, mut gl_type) = (vec![0u8; 2048], 0, 0, 0);
            let (room, text) = (name.len() as i32, name.as_mut_ptr().cast());
            // SAFETY: GL writes three integers, and no more of the name than there is room for.
            unsafe {
                describe(
                    self.gl,
                    program,
                    index,
                    room,
                    &mut length,
                    &mut count,
                    &mut gl_type,
                    text,
                );
            }
            name.truncate(length.max(0) as usize);
            let name = CString::new(name).ok()?;
            // SAFETY: the name is a C string.
            let location = unsafe { locate(self.gl, program, name.as_ptr()) };
            let (name, count) = (name.into_string().ok()?, count.max(0) as usize);
            (location >= 0).then_some(Variable { name, gl_type, count, location })
        });
        variables.collect()
    }

    /// Makes `program` current, and loads those of its uniforms that differ from `block`.
    pub(super) fn load_program(&mut self, program: &Program, block: &[u32]) {
        use UniformType::{Bool, Float, Int, Matrix, Sampler};
        self.use_program(program.name);
        let mut loaded = program.loaded.borrow_mut();
        for slot in &program.uniforms {
            let (old, new) = (&mut loaded[slot.words()], &block[slot.words()]);
            if old == new {
                continue;
            }
            old.copy_from_slice(new);
            self.private.stats.state_changes += 1;
            let (gl, location, count) = (self.gl, slot.location, slot.count as i32);
            let (floats, ints) = (new.as_ptr().cast(), new.as_ptr().cast());
            // SAFETY: `new` holds `count` elements of the slot's type.
            unsafe {
                match slot.element {
                    Float(1) => gl.Uniform1fv(location, count, floats),
                    Float(2) => gl.Uniform2fv(location, count, floats),
                    Float(3) => gl.Uniform3fv(location, count, floats),
                    Float(_) => gl.Uniform4fv(location, count, floats),
                    Int(1) | Bool(1) | Sampler => gl.Uniform1iv(location, count, ints),
                    Int(2) | Bool(2) => gl.Uniform2iv(location, count, ints),
                    Int(3) | Bool(3) => gl.Uniform3iv(location, count, ints),
                    Int(_) | Bool(_) => gl.Uniform4iv(location, count, ints),
                    Matrix(2) => gl.UniformMatrix2fv(location, count, gl::FALSE, floats),
                    Matrix(3) => gl.UniformMatrix3fv(location, count, gl::FALSE, floats),
                    Matrix(_) => gl.UniformMatrix4fv(location, count, gl::FALSE, floats),
                }
            }
        }
    }
}
