//! Proving that a primitive reads nothing outside its buffers, and reading it on the CPU.

use std::cell::Ref;

use glam::{Vec4, Vec4Swizzles};
use smallvec::SmallVec;

use super::{Attribute, Primitive, attribute::layer_of};
use crate::{
    buffer::Buffer,
    color::Color,
    context::Context,
    error::{Error, Result, at_most},
    journal::Mesh,
    limits,
    state::{AttributeType, Mode},
};

/// Copying more vertices into the journal would cost more than a draw call of their own.
const MOST_MERGED: u32 = 256;

/// What was found when the buffers were last looked at.
#[derive(Clone, Debug)]
pub(crate) struct Checked {
    /// The sum of the buffers' versions, none of which ever falls.
    stamp: u64,
    /// The first and the last vertex visited, if any is.
    pub span: Option<(u32, u32)>,
    /// A copy, if the journal can take it.
    pub mesh: Option<std::rc::Rc<Mesh>>,
}

impl Primitive {
    fn buffers(&self) -> impl Iterator<Item = &Buffer> {
        let vertices = self.attributes.iter().filter_map(Attribute::buffer);
        vertices.chain(self.indices.as_ref().map(|indices| indices.buffer()))
    }

    /// Fails unless drawing it in `context` stays within its buffers.
    #[inline]
    pub(crate) fn check(&self, context: &Context) -> Result<Ref<'_, Checked>> {
        let mut stamp = 0;
        for buffer in self.buffers() {
            if buffer.context() != context {
                return Err(Error::WrongContext("primitive's buffer"));
            }
            stamp += buffer.version();
        }
        if self.checked.borrow().as_ref().is_none_or(|checked| checked.stamp != stamp) {
            let span = self.check_reach()?;
            let mesh = span.and_then(|span| self.mesh(span).transpose()).transpose()?;
            self.checked.replace(Some(Checked { stamp, span, mesh: mesh.map(Into::into) }));
        }
        Ref::filter_map(self.checked.borrow(), Option::as_ref)
            .map_err(|_| Error::invalid("the primitive changed while it was drawn"))
    }

    /// The first and the last vertex visited, if any is.
    fn check_reach(&self) -> Result<Option<(u32, u32)>> {
        let end = u64::from(self.first) + u64::from(self.count);
        at_most("the number of vertices", end, i32::MAX)?;
        let span = match &self.indices {
            None => (self.count > 0).then(|| (self.first, end as u32 - 1)),
            Some(indices) => indices.read(self.first, self.count, |indices| {
                indices.map(|index| (index, index)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            })?,
        };
        if let Some((_, last)) = span {
            self.attributes.iter().try_for_each(|attribute| attribute.check_reach(last))?;
        }
        Ok(span)
    }

    /// Lends the vertices in the order visited.
    fn visit<T>(&self, with: impl FnOnce(&mut dyn Iterator<Item = u32>) -> T) -> Result<T> {
        match &self.indices {
            None => Ok(with(&mut (self.first..self.first + self.count))),
            Some(indices) => indices.read(self.first, self.count, with),
        }
    }

    /// Of several with one name, the last counts.
    pub(crate) fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().rfind(|attribute| attribute.name() == name)
    }

    fn mesh(&self, (first, last): (u32, u32)) -> Result<Option<Mesh>> {
        if self.count > MOST_MERGED || last - first >= MOST_MERGED {
            return Ok(None);
        }
        let mut order = SmallVec::<[u16; 16]>::new();
        self.visit(|vertices| order.extend(vertices.map(|index| (index - first) as u16)))?;
        let mut mesh = Mesh::new(self.mode, &order);
        for attribute in &self.attributes {
            let Some(layout) = attribute.layout() else { return Ok(None) };
            // Versions of GL disagree on how signed integers are normalised.
            let exact = layout.kind == AttributeType::F32 || !attribute.is_normalized();
            let values = attribute.decode(first..=last)?;
            match attribute.name() {
                "cogl_position_in" if exact => mesh.positions = values.collect(),
                "cogl_color_in" if layout.kind == AttributeType::U8 && !exact => {
                    mesh.colors = values.map(|c| Color::from(c.to_array()).to_bytes()).collect();
                }
                name if let Some(layer) = layer_of(name)
                    && exact
                    && layout.components <= 2 =>
                {
                    mesh.tex_coords.push((layer, values.map(|st| st.xy()).collect()));
                }
                _ => return Ok(None),
            }
        }
        // The journal refuses a NaN, which in a chart's line is a gap.
        let has_gaps =
            mesh.mode != Mode::Triangles && !mesh.positions.iter().all(|it| it.is_finite());
        Ok((!mesh.positions.is_empty() && !has_gaps).then_some(mesh))
    }

    /// Adds the position of each vertex in the order visited. It has been [checked](Self::check).
    pub(crate) fn positions(&self, into: &mut Vec<Vec4>) -> Result<()> {
        at_most("the number of vertices in a clip", self.count, limits::PATH_VERTICES)?;
        let missing = || Error::invalid("a primitive that clips needs `cogl_position_in`");
        let position = self.attribute("cogl_position_in").ok_or_else(missing)?;
        self.visit(|vertices| position.decode(vertices).map(|values| into.extend(values)))?
    }
}
