//! Uniforms: their locations, and checks of each value against the declared type.

use std::ffi::CString;

use smallvec::SmallVec;

use super::{calls::Context3D, link::check_name, state::State};
use crate::{
    driver::executor::{Command, Components, Request},
    gles2::{
        objects::{Program, Uniform, UniformLocation, Value},
        types::{Base, Checked, require},
    },
};

impl State {
    #[inline(always)]
    pub(in crate::gles2) fn set_uniform(
        &self,
        at: Option<&UniformLocation>,
        components: Components<'_>,
    ) -> Checked {
        let Some(at) = at else { return Ok(()) };
        at.check_belongs_to(&self.current_link()?)?;
        let (base, width, element, length) = match components {
            Components::Floats(width, values) => (Base::Float, width, width, values.len()),
            Components::Ints(width, values) => (Base::Int, width, width, values.len()),
            Components::Matrices(width, values) => {
                (Base::Matrix, width, width * width, values.len())
            }
        };
        require!(
            length > 0 && length.is_multiple_of(element),
            InvalidValue,
            "{length} values are not a whole number of elements of {element}"
        );
        let (kind, shape) = (at.kind, at.kind.shape());
        require!(
            shape == (base, width) || shape == (Base::Bool, width) && base != Base::Matrix,
            InvalidOperation,
            "this method cannot set a uniform of type {kind}"
        );
        let given = length / element;
        require!(
            given == 1 || at.remaining.is_some(),
            InvalidOperation,
            "the uniform is not an array"
        );
        let count = given.min(at.remaining.unwrap_or(1));
        if let (Some(_), Components::Ints(_, units)) = (kind.sampler_target(), components) {
            self.set_samplers(at, &units[..count])?;
        }
        self.pass(Command::Uniform(at.location, count as i32, components))
    }

    fn set_samplers(&self, at: &UniformLocation, units: &[i32]) -> Checked {
        let count = self.units.len();
        for &unit in units {
            require!(
                (unit as usize) < count,
                InvalidValue,
                "unit {unit} is not among the {count} texture units"
            );
        }
        for (sampler, &unit) in at.link.samplers[at.sampler..].iter().zip(units) {
            sampler.unit.set(unit as usize);
        }
        Ok(())
    }

    /// ES 2 cannot transpose, so it is done here.
    fn set_transposed(&self, at: Option<&UniformLocation>, side: usize, values: &[f32]) -> Checked {
        require!(
            at.is_none() || !self.conventions.webgl,
            InvalidValue,
            "WebGL cannot transpose a matrix"
        );
        let mut columns = SmallVec::<[f32; 16]>::from_slice(values);
        for matrix in columns.chunks_exact_mut(side * side) {
            for row in 1..side {
                (0..row).for_each(|column| matrix.swap(row * side + column, column * side + row));
            }
        }
        self.set_uniform(at, Components::Matrices(side, &columns))
    }
}

/// Splits `name[3]` into `name` and 3.
fn split_index(name: &str) -> Option<(&str, usize)> {
    let (array, index) = name.strip_suffix(']')?.rsplit_once('[')?;
    index.parse().ok().filter(|number: &usize| number.to_string() == index).map(|it| (array, it))
}

macro_rules! vector_setters {
    ($($variant:ident $type:ty, $width:literal $scalar:ident ($($value:ident),*) $slice:ident $($alias:literal)?;)*) => {$(
        /// Sets a uniform of the program in use. With no location it does nothing.
        #[inline]
        pub fn $scalar<'a>(&self, location: impl Into<Option<&'a UniformLocation>>, $($value: $type),*) {
            let (at, values) = (location.into(), [$($value),*]);
            self.call(stringify!($scalar), |state| state.set_uniform(at, Components::$variant($width, &values)));
        }

        #[doc = concat!("[`", stringify!($scalar), "`](Self::", stringify!($scalar), ") from a slice,")]
        /// which may hold several elements of an array.
        $(#[doc(alias = $alias)])?
        #[inline]
        pub fn $slice<'a>(&self, location: impl Into<Option<&'a UniformLocation>>, values: &[$type]) {
            let at = location.into();
            self.call(stringify!($slice), |state| state.set_uniform(at, Components::$variant($width, values)));
        }
    )*};
}

macro_rules! matrix_setters {
    ($($side:literal $method:ident $alias:literal;)*) => {$(
        /// Sets a matrix uniform, or several elements of an array. The values go column by
        /// column, or with `transpose` row by row, which is an error in WebGL mode.
        #[doc(alias = $alias)]
        #[inline]
        pub fn $method<'a>(&self, location: impl Into<Option<&'a UniformLocation>>, transpose: bool, values: &[f32]) {
            let at = location.into();
            self.call(stringify!($method), |state| match transpose {
                true => state.set_transposed(at, $side, values),
                false => state.set_uniform(at, Components::Matrices($side, values)),
            });
        }
    )*};
}

/// # Uniforms
impl Context3D {
    /// The location of a uniform or of an array's element, if the linked program uses it.
    #[doc(alias = "getUniformLocation")]
    pub fn get_uniform_location(&self, program: &Program, name: &str) -> Option<UniformLocation> {
        self.with_program("get_uniform_location", program, |state, data| {
            let (is_possible, link) = (check_name(name)?, data.link()?);
            let (array, index) = split_index(name).unwrap_or((name, 0));
            Ok(link.uniforms.iter().filter(|_| is_possible).find_map(|uniform| {
                let Uniform { info, stem, first_sampler } = uniform;
                let (text, remaining) = match info.name.strip_suffix("[0]") {
                    Some(ours) if ours == array && index < info.size as usize => {
                        (format!("{stem}[{index}]"), Some(info.size as usize - index))
                    }
                    None if info.name == name => (stem.clone(), None),
                    _ => return None,
                };
                let text = CString::new(text).ok()?;
                let location =
                    state.ask(Request::UniformLocation(program.0.name(), &text)).integers[0];
                let (link, kind, sampler) = (link.clone(), info.kind, first_sampler + index);
                (location >= 0).then_some(UniformLocation {
                    link,
                    location,
                    kind,
                    remaining,
                    sampler,
                })
            }))
        })
    }

    /// The value of a uniform: a scalar, or the components of a vector or a matrix.
    #[doc(alias = "getUniform")]
    pub fn get_uniform(&self, program: &Program, location: &UniformLocation) -> Value {
        self.with_program("get_uniform", program, |state, data| {
            location.check_belongs_to(data.link()?)?;
            let (name, at) = (program.0.name(), location.location);
            let floats = || state.ask(Request::UniformFloats(name, at)).floats;
            let integers = || state.ask(Request::UniformIntegers(name, at)).integers;
            Ok(match location.kind.shape() {
                (Base::Float, count) => Value::floats(&floats()[..count]),
                (Base::Matrix, side) => Value::floats(&floats()[..side * side]),
                (Base::Int, count) => Value::ints(&integers()[..count]),
                (Base::Bool, count) => Value::bools(&integers()[..count]),
            })
        })
    }

    vector_setters! {
        Floats f32, 1 uniform1f (x) uniform1fv "uniform1fvt";
        Floats f32, 2 uniform2f (x, y) uniform2fv;
        Floats f32, 3 uniform3f (x, y, z) uniform3fv;
        Floats f32, 4 uniform4f (x, y, z, w) uniform4fv;
        Ints i32, 1 uniform1i (x) uniform1iv;
        Ints i32, 2 uniform2i (x, y) uniform2iv;
        Ints i32, 3 uniform3i (x, y, z) uniform3iv;
        Ints i32, 4 uniform4i (x, y, z, w) uniform4iv;
    }

    matrix_setters! {
        2 uniform_matrix2fv "uniformMatrix2fv";
        3 uniform_matrix3fv "uniformMatrix3fv";
        4 uniform_matrix4fv "uniformMatrix4fv";
    }
}
