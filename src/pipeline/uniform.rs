//! Values of uniforms.

use glam::{IVec2, IVec3, IVec4, Mat2, Mat3, Mat4, Vec2, Vec3, Vec4};
use smallvec::SmallVec;

use crate::{
    color::Color,
    driver::{UniformSlot, UniformType},
    error::{Error, Result},
};

/// The value of a uniform, or of an array of them.
///
/// It converts from `f32`, `i32`, `bool`, [`Color`], `glam`'s float and `i32` vectors and its
/// matrices, and from slices of any of those but `bool`. An array of 2 to 4 numbers is a vector,
/// whereas a slice of numbers is an array. A GLSL `bool` also takes numbers.
///
/// ```
/// use mullion::{Uniform, glam::vec2};
///
/// assert_eq!(Uniform::from([1.0, 2.0]), Uniform::from(vec2(1.0, 2.0)));
/// assert_eq!(Uniform::from(&[1.0, 2.0][..]), Uniform::floats(1, &[1.0, 2.0])?);
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Uniform {
    element: UniformType,
    words: SmallVec<[u32; 16]>,
}

impl Uniform {
    /// Floats or float vectors of 1 to 4 components, one after another.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for another size, or if `values` ends within an element.
    pub fn floats(components: usize, values: &[f32]) -> Result<Self> {
        Self::checked(UniformType::Float, 1, components, bytemuck::cast_slice(values))
    }

    /// Integers or integer vectors of 1 to 4 components, one after another.
    ///
    /// # Errors
    ///
    /// As [`Uniform::floats`].
    pub fn ints(components: usize, values: &[i32]) -> Result<Self> {
        Self::checked(UniformType::Int, 1, components, bytemuck::cast_slice(values))
    }

    /// Square matrices of 2 to 4 columns, column by column.
    ///
    /// # Errors
    ///
    /// As [`Uniform::floats`].
    pub fn matrices(columns: usize, values: &[f32]) -> Result<Self> {
        Self::checked(UniformType::Matrix, 2, columns, bytemuck::cast_slice(values))
    }

    fn checked(
        of: fn(u8) -> UniformType,
        least: usize,
        size: usize,
        words: &[u32],
    ) -> Result<Self> {
        if !(least..=4).contains(&size) {
            return Err(Error::Invalid(format!("a uniform's size is {least} to 4, not {size}")));
        }
        let element = of(size as u8);
        if !words.len().is_multiple_of(element.words()) {
            let message = format!("{} numbers are no whole count of {element}", words.len());
            return Err(Error::Invalid(message));
        }
        Ok(Self { element, words: SmallVec::from_slice(words) })
    }

    /// The value as a sampler's texture unit.
    pub(super) fn as_unit(&self) -> Option<u32> {
        self.words.first().copied().filter(|_| self.element == UniformType::Int(1))
    }

    /// Writes the value into a program's block of uniforms, from element `first` of `slot` on.
    pub(super) fn store(&self, slot: &UniformSlot, first: usize, block: &mut [u32]) -> Result<()> {
        use UniformType::{Bool, Float, Int, Sampler};
        let words = block[slot.words()].iter_mut().skip(first.saturating_mul(slot.element.words()));
        let convert: fn(u32) -> u32 = match (self.element, slot.element) {
            (given, declared) if given == declared => |word| word,
            (Int(1), Sampler) => |word| word,
            (Int(given), Bool(declared)) if given == declared => |word| word,
            (Float(given), Bool(declared)) if given == declared => {
                |word| u32::from(f32::from_bits(word) != 0.0)
            }
            (given, declared) => {
                let name = &slot.name;
                let message = format!("the uniform `{name}` is declared {declared}, not {given}");
                return Err(Error::Invalid(message));
            }
        };
        words.zip(&self.words).for_each(|(stored, word)| *stored = convert(*word));
        Ok(())
    }
}

macro_rules! convertible {
    ($($rust:ty => $variant:ident($size:literal)),*) => {$(
        impl From<$rust> for Uniform {
            fn from(value: $rust) -> Self {
                Self::from(&[value][..])
            }
        }

        impl From<&[$rust]> for Uniform {
            fn from(values: &[$rust]) -> Self {
                let words = SmallVec::from_slice(bytemuck::cast_slice(values));
                Self { element: UniformType::$variant($size), words }
            }
        }
    )*};
}

convertible! {
    f32 => Float(1), Vec2 => Float(2), Vec3 => Float(3), Vec4 => Float(4), Color => Float(4),
    i32 => Int(1), IVec2 => Int(2), IVec3 => Int(3), IVec4 => Int(4),
    [f32; 2] => Float(2), [f32; 3] => Float(3), [f32; 4] => Float(4),
    [i32; 2] => Int(2), [i32; 3] => Int(3), [i32; 4] => Int(4),
    Mat2 => Matrix(2), Mat3 => Matrix(3), Mat4 => Matrix(4)
}

impl From<bool> for Uniform {
    fn from(value: bool) -> Self {
        i32::from(value).into()
    }
}
