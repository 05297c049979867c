//! Uniforms. The core sets them by name, so a location is a place in a table of names that all
//! pipelines share.

use std::{borrow::Cow, cell::RefCell, mem::ManuallyDrop};

use mullion::Uniform;

use super::Pipeline;
use crate::abi::{Array, Chars, Obj, Result, count, misuse};

thread_local! {
    /// Never dropped, so that it works in `atexit` handlers.
    static NAMES: ManuallyDrop<RefCell<Vec<Box<str>>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

#[inline]
fn set(pipeline: &Pipeline, location: i32, value: Uniform) -> Result<()> {
    NAMES.with(|names| {
        let names = names.borrow();
        let name = usize::try_from(location).ok().and_then(|location| names.get(location));
        let name = name.ok_or_else(|| misuse(format!("{location} is no uniform's location")))?;
        pipeline.edit().set_uniform(name, value);
        Ok(())
    })
}

/// The numbers of `elements` values of `size` numbers each.
fn numbers<'a, T>(array: &Array<T>, size: usize, elements: i32) -> Result<&'a [T]> {
    array.take(size.saturating_mul(count(elements)?))
}

pub fn floats(components: i32, elements: i32, values: &Array<f32>) -> Result<Uniform> {
    let size = count(components)?;
    Ok(Uniform::floats(size, numbers(values, size, elements)?)?)
}

pub fn ints(components: i32, elements: i32, values: &Array<i32>) -> Result<Uniform> {
    let size = count(components)?;
    Ok(Uniform::ints(size, numbers(values, size, elements)?)?)
}

/// Square matrices column by column, given them row by row if `transpose`.
pub fn columns<'a>(
    side: usize,
    elements: i32,
    transpose: bool,
    values: &Array<f32>,
) -> Result<Cow<'a, [f32]>> {
    let size = side.saturating_mul(side);
    let values = numbers(values, size, elements)?;
    let mirrored = |at: usize| values[at - at % size + at % side * side + at % size / side];
    Ok(if transpose { (0..values.len()).map(mirrored).collect() } else { values.into() })
}

pub fn matrices(
    dimensions: i32,
    elements: i32,
    transpose: bool,
    values: &Array<f32>,
) -> Result<Uniform> {
    let side = count(dimensions)?;
    Ok(Uniform::matrices(side, &columns(side, elements, transpose, values)?)?)
}

entry!(
    fn cogl_pipeline_get_uniform_location(
        _pipeline: Option<&Obj<Pipeline>>,
        uniform_name: Chars<'_>,
    ) -> i32 {
        NAMES.with(|names| {
            let mut names = names.borrow_mut();
            names.iter().position(|known| **known == *uniform_name).unwrap_or_else(|| {
                names.push(uniform_name.into());
                names.len() - 1
            }) as i32
        })
    }

    fn cogl_pipeline_set_uniform_1f(pipeline: &Obj<Pipeline>, location: i32, value: f32) {
        set(pipeline, location, value.into())?;
    }

    fn cogl_pipeline_set_uniform_1i(pipeline: &Obj<Pipeline>, location: i32, value: i32) {
        set(pipeline, location, value.into())?;
    }

    fn cogl_pipeline_set_uniform_float(
        pipeline: &Obj<Pipeline>,
        location: i32,
        n_components: i32,
        count: i32,
        value: Array<f32>,
    ) {
        set(pipeline, location, floats(n_components, count, &value)?)?;
    }

    fn cogl_pipeline_set_uniform_int(
        pipeline: &Obj<Pipeline>,
        location: i32,
        n_components: i32,
        count: i32,
        value: Array<i32>,
    ) {
        set(pipeline, location, ints(n_components, count, &value)?)?;
    }

    fn cogl_pipeline_set_uniform_matrix(
        pipeline: &Obj<Pipeline>,
        location: i32,
        dimensions: i32,
        count: i32,
        transpose: bool,
        value: Array<f32>,
    ) {
        set(pipeline, location, matrices(dimensions, count, transpose, &value)?)?;
    }
);
