//! `CoglAttribute`: one input of the vertex shader.

use std::cell::RefCell;

use mullion::AttributeLayout;

use super::note_edit;
use crate::{
    abi::{Array, Chars, Obj, Ref, Result, Unowned, count},
    buffer::Buffer,
    context::Context,
    enums::CoglAttributeType,
    pipeline::uniform::columns,
};

pub struct Attribute {
    pub core: RefCell<mullion::Attribute>,
    buffer: RefCell<Option<Ref<Buffer>>>,
}

object!(Attribute as CoglAttribute, cogl_is_attribute, cogl_attribute_get_gtype);

impl Attribute {
    pub fn wrap(core: mullion::Attribute, buffer: Option<&Obj<Buffer>>) -> Ref<Self> {
        Ref::new(Self { core: RefCell::new(core), buffer: RefCell::new(buffer.map(Obj::to_ref)) })
    }
}

fn constant(name: &str, value: &[f32]) -> Result<Ref<Attribute>> {
    Ok(Attribute::wrap(mullion::Attribute::constant(name, value)?, None))
}

macro_rules! constants {
    (
        listed { $($listed:ident($($component:ident)*))* }
        vectors { $($vector:ident $length:literal)* }
        matrices { $($matrix:ident $side:literal)* }
    ) => {
        entry!(
            $(fn $listed(
                _context: &Obj<Context>, name: Chars<'_>, $($component: f32),*
            ) -> Ref<Attribute> {
                constant(&name, &[$($component),*])?
            })*
            $(fn $vector(_context: &Obj<Context>, name: Chars<'_>, value: Array<f32>) -> Ref<Attribute> {
                constant(&name, value.take($length)?)?
            })*
            $(fn $matrix(
                _context: &Obj<Context>, name: Chars<'_>, matrix: Array<f32>, transpose: bool,
            ) -> Ref<Attribute> {
                let value = columns($side, 1, transpose, &matrix)?;
                Attribute::wrap(mullion::Attribute::constant_matrix(&name, &value)?, None)
            })*
        );
    };
}

constants! {
    listed {
        cogl_attribute_new_const_1f(x)
        cogl_attribute_new_const_2f(x y)
        cogl_attribute_new_const_3f(x y z)
        cogl_attribute_new_const_4f(x y z w)
    }
    vectors {
        cogl_attribute_new_const_2fv 2
        cogl_attribute_new_const_3fv 3
        cogl_attribute_new_const_4fv 4
    }
    matrices {
        cogl_attribute_new_const_2x2fv 2
        cogl_attribute_new_const_3x3fv 3
        cogl_attribute_new_const_4x4fv 4
    }
}

entry!(
    fn cogl_attribute_new(
        buffer: &Obj<Buffer>,
        name: Chars<'_>,
        stride: usize,
        offset: usize,
        components: i32,
        kind: CoglAttributeType,
    ) -> Ref<Attribute> {
        let layout =
            AttributeLayout { kind: kind.get()?, components: count(components)?, offset, stride };
        Attribute::wrap(mullion::Attribute::new(&name, &buffer.core, layout)?, Some(buffer))
    }

    fn cogl_attribute_set_normalized(attribute: &Obj<Attribute>, normalized: bool) {
        attribute.core.borrow_mut().set_normalized(normalized);
        note_edit();
    }

    fn cogl_attribute_get_normalized(attribute: &Obj<Attribute>) -> bool {
        attribute.core.borrow().is_normalized()
    }

    fn cogl_attribute_set_buffer(attribute: &Obj<Attribute>, buffer: &Obj<Buffer>) {
        attribute.core.borrow_mut().set_buffer(&buffer.core)?;
        note_edit();
        attribute.buffer.replace(Some(buffer.to_ref()));
    }

    fn cogl_attribute_get_buffer(attribute: &Obj<Attribute>) -> Option<Unowned<Buffer>> {
        attribute.buffer.borrow().as_deref().map(Obj::unowned)
    }
);
