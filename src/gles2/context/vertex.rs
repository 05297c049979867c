//! Vertex attributes and vertex array objects.

use std::mem;

use super::{calls::Context3D, state::State};
use crate::{
    driver::executor::{Command, Kind},
    gles2::{
        device::{Slot, name_in},
        objects::{Buffer, Pointer, Value, VertexArray, VertexArrayData, bits},
        types::{AttribParameter, AttribType, BufferTarget, Checked, Extension, require},
    },
};

impl State {
    pub fn check_attrib(&self, index: u32) -> Checked<usize> {
        let count = self.limits.shaders.attributes;
        require!(
            index < count,
            InvalidValue,
            "attribute {index} is not below the limit of {count}"
        );
        Ok(index as usize)
    }

    /// Has the driver read only the enabled arrays that a program `uses`. The others are not checked,
    /// as in WebGL, and a driver may fetch from every array that is enabled.
    #[inline]
    pub fn feed(&mut self, uses: u32) -> u32 {
        let wanted = self.vertices.enabled & uses;
        for index in bits(mem::replace(&mut self.vertices.fed, wanted) ^ wanted) {
            self.send(match wanted & 1 << index {
                0 => Command::DisableVertexAttribArray(index as u32),
                _ => Command::EnableVertexAttribArray(index as u32),
            });
        }
        wanted
    }

    fn switch_vertex_array(&mut self, array: Slot<VertexArrayData>) {
        self.send(Command::BindVertexArrayOES(name_in(&array)));
        for array in [&self.vertex_array, &array].into_iter().flatten() {
            mem::swap(&mut self.vertices, &mut array.data.borrow_mut());
        }
        self.vertex_array = array;
    }

    fn set_constant(&mut self, index: u32, values: &[f32], count: usize) -> Checked {
        let slot = self.check_attrib(index)?;
        require!(
            values.len() >= count,
            InvalidValue,
            "{} values are too few for {count}",
            values.len()
        );
        let mut constant = [0.0, 0.0, 0.0, 1.0];
        constant[..count].copy_from_slice(&values[..count]);
        self.constants[slot] = constant;
        let [x, y, z, w] = constant;
        self.pass(Command::VertexAttrib4f(index, x, y, z, w))
    }
}

macro_rules! constant_setters {
    ($($count:literal $scalar:ident $alias:literal ($($value:ident),*) $slice:ident $slice_alias:literal;)*) => {$(
        /// Sets the value that an attribute has while its array is disabled. Missing components
        /// are those of (0, 0, 0, 1).
        #[doc(alias = $alias)]
        pub fn $scalar(&self, index: u32, $($value: f32),*) {
            self.call(stringify!($scalar), |state| state.set_constant(index, &[$($value),*], $count));
        }

        #[doc = concat!("[`", stringify!($scalar), "`](Self::", stringify!($scalar), ") from a slice.")]
        #[doc(alias = $slice_alias)]
        pub fn $slice(&self, index: u32, values: &[f32]) {
            self.call(stringify!($slice), |state| state.set_constant(index, values, $count));
        }
    )*};
}

/// # Vertex attributes
impl Context3D {
    constant_setters! {
        1 vertex_attrib1f "vertexAttrib1f" (x) vertex_attrib1fv "vertexAttrib1fv";
        2 vertex_attrib2f "vertexAttrib2f" (x, y) vertex_attrib2fv "vertexAttrib2fv";
        3 vertex_attrib3f "vertexAttrib3f" (x, y, z) vertex_attrib3fv "vertexAttrib3fv";
        4 vertex_attrib4f "vertexAttrib4f" (x, y, z, w) vertex_attrib4fv "vertexAttrib4fv";
    }

    /// Makes an attribute read from its buffer.
    #[doc(alias = "enableVertexAttribArray")]
    pub fn enable_vertex_attrib_array(&self, index: u32) {
        self.call("enable_vertex_attrib_array", |state| {
            state.vertices.enabled |= 1 << state.check_attrib(index)?;
            Ok(())
        });
    }

    /// Makes an attribute constant.
    #[doc(alias = "disableVertexAttribArray")]
    pub fn disable_vertex_attrib_array(&self, index: u32) {
        self.call("disable_vertex_attrib_array", |state| {
            state.vertices.enabled &= !(1 << state.check_attrib(index)?);
            state.feed(state.vertices.fed);
            Ok(())
        });
    }

    /// Points an attribute at the bound array buffer. `stride` (at most 255, or 0 for tightly
    /// packed) and `offset` are in bytes, and multiples of the component's size.
    #[doc(alias = "vertexAttribPointer")]
    pub fn vertex_attrib_pointer(
        &self,
        index: u32,
        size: u32,
        kind: AttribType,
        normalized: bool,
        stride: u32,
        offset: usize,
    ) {
        self.call("vertex_attrib_pointer", |state| {
            let slot = state.check_attrib(index)?;
            require!((1..=4).contains(&size), InvalidValue, "the size is {size}, not 1 to 4");
            // 2,048 is the least limit that ES 3.1 lets a driver have.
            let (most, unit) =
                if state.conventions.as_driver { (2048, 1) } else { (255, kind.size()) };
            require!(stride <= most, InvalidValue, "the stride is {stride}, over {most}");
            require!(
                offset <= i32::MAX as usize,
                InvalidValue,
                "the offset {offset} is over 2 GiB"
            );
            require!(
                stride.is_multiple_of(unit) && offset.is_multiple_of(unit as usize),
                InvalidOperation,
                "stride {stride} and offset {offset} must be multiples of {unit} for {kind}"
            );
            // WebGL lets an offset of 0 with no buffer detach the attribute.
            let buffer = match offset {
                0 => state.array_buffer.clone(),
                _ => Some(state.bound_buffer(BufferTarget::Array)?),
            };
            state.vertices.backed &= !(1 << slot);
            if buffer.is_some() {
                state.vertices.backed |= 1 << slot;
                state.send(Command::VertexAttribPointer(
                    index,
                    size,
                    kind as u32,
                    normalized,
                    stride,
                    offset,
                ));
            }
            let pointer = &mut state.vertices.pointers[slot];
            *pointer = Pointer { buffer, size, kind, normalized, stride, offset, ..*pointer };
            Ok(())
        });
    }

    /// Advances an attribute once every `divisor` instances, or with 0 once a vertex. Needs
    /// [`Extension::InstancedArrays`].
    #[doc(alias = "vertexAttribDivisorANGLE")]
    pub fn vertex_attrib_divisor(&self, index: u32, divisor: u32) {
        self.call("vertex_attrib_divisor", |state| {
            state.need(Extension::InstancedArrays)?;
            state.vertices.pointers[state.check_attrib(index)?].divisor = divisor;
            state.pass(Command::VertexAttribDivisorANGLE(index, divisor))
        });
    }

    /// A property of an attribute.
    #[doc(alias = "getVertexAttrib")]
    pub fn get_vertex_attrib(&self, index: u32, name: AttribParameter) -> Value {
        self.call("get_vertex_attrib", |state| {
            let slot = state.check_attrib(index)?;
            let pointer = &state.vertices.pointers[slot];
            Ok(match name {
                AttribParameter::BufferBinding => Value::held(&pointer.buffer, Buffer::of),
                AttribParameter::Enabled => Value::Bool(state.vertices.enabled & 1 << slot != 0),
                AttribParameter::Size => Value::Int(pointer.size as i32),
                AttribParameter::Stride => Value::Int(pointer.stride as i32),
                AttribParameter::Type => Value::of(pointer.kind),
                AttribParameter::Normalized => Value::Bool(pointer.normalized),
                AttribParameter::Current => Value::Floats(state.constants[slot].to_vec()),
                AttribParameter::Divisor => {
                    state.need_for(name, Extension::InstancedArrays)?;
                    Value::Unsigned(pointer.divisor)
                }
            })
        })
    }

    /// The offset of an attribute in its buffer.
    #[doc(alias = "getVertexAttribOffset")]
    pub fn get_vertex_attrib_offset(&self, index: u32) -> usize {
        self.call("get_vertex_attrib_offset", |state| {
            Ok(state.vertices.pointers[state.check_attrib(index)?].offset)
        })
    }

    /// Makes a vertex array object. Needs [`Extension::VertexArrayObject`].
    #[doc(alias = "createVertexArrayOES")]
    pub fn create_vertex_array(&self) -> VertexArray {
        let needs = Some(Extension::VertexArrayObject);
        VertexArray(self.create("create_vertex_array", Kind::VertexArray, needs))
    }

    /// Deletes a vertex array object. If it is bound, the default one takes its place.
    #[doc(alias = "deleteVertexArrayOES")]
    pub fn delete_vertex_array(&self, array: &VertexArray) {
        self.delete("delete_vertex_array", &array.0, |state| {
            if state.vertex_array.as_ref().is_some_and(|bound| bound.is(&array.0)) {
                state.switch_vertex_array(None);
            }
        });
    }

    /// Whether this is a vertex array of this context that has been bound and not deleted.
    #[doc(alias = "isVertexArrayOES")]
    pub fn is_vertex_array(&self, array: &VertexArray) -> bool {
        self.is_live(&array.0)
    }

    /// Binds a vertex array object, or the default one.
    #[doc(alias = "bindVertexArrayOES")]
    pub fn bind_vertex_array<'a>(&self, array: impl Into<Option<&'a VertexArray>>) {
        let array = array.into();
        self.call("bind_vertex_array", |state| {
            state.need(Extension::VertexArrayObject)?;
            let held = state.hold(array.map(|array| &array.0))?;
            state.switch_vertex_array(held);
            if state.group.is_shared() {
                state.rebind_buffers();
            }
            Ok(())
        });
    }
}
