//! Recording a primitive that is drawn straight from its buffers.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Attribute, Checked, Primitive};
use crate::{
    color::Color,
    driver::{BufferKind, BufferObject, Clip, Elements, Input, Role},
    error::Result,
    journal::{Direct, Traits},
    math::hull,
    pipeline::{Destination, Resolved},
};

/// The copies on the GPU that a draw reads.
pub(super) type Uploaded = SmallVec<[Rc<BufferObject>; 4]>;

impl Primitive {
    /// `checked` is what [`check`](Self::check) has just given.
    pub(crate) fn record_direct(
        &self,
        checked: &Checked,
        (to, clip): (&Destination<'_>, &Clip),
        (resolved, color): (&Resolved<'_>, Color),
    ) -> Result<()> {
        let Some(span) = checked.span else { return Ok(()) };
        let (material, mut traits) =
            (resolved.material(), resolved.traits() - Traits::PLAIN_LOOKUPS);
        if color.alpha < 1.0 || self.attribute("cogl_color_in").is_some() {
            traits -= Traits::OPAQUE;
        }
        let (slots, color) = (&material.program.attributes, [color.into()]);
        let has_pairs = slots.iter().any(|slot| matches!(slot.role, Role::TexCoordPair(..)));
        let mut pairs = None;
        if has_pairs {
            // They go in the stream that the journal uses too.
            to.context.journal().flush()?;
            pairs =
                Some(to.context.gpu().run(|it| self.stream_pairs(material.program, span.1, it))?);
        }
        let (mut inputs, mut buffers) = (SmallVec::<[Input<'_>; 8]>::new(), Uploaded::new());
        for slot in slots {
            let name = match slot.role {
                Role::TexCoord(layer) if resolved.is_positional(layer) => "cogl_position_in",
                _ => &slot.name,
            };
            inputs.push(match (self.attribute(name), slot.role) {
                (_, Role::TexCoordPair(..)) => {
                    pairs.iter_mut().flatten().next().unwrap_or(Input::MISSING)
                }
                (Some(attribute), _) => self.input(attribute, span, &mut buffers)?,
                (None, Role::Color) => Input::Constant(&color),
                (None, _) => Input::MISSING,
            });
        }
        let elements = self.elements(&mut buffers)?;

        let mut journal = to.context.journal();
        journal.begin(to.target, to.pass)?;
        let (material, _) = journal.intern(material, traits);
        let direct = Direct { mode: self.mode, inputs: &inputs, elements, buffers: &buffers };
        // SAFETY: the check has shown that every index and vertex is within its buffer, and all that
        // it reaches was just uploaded. `Buffer::upload` flushes before it changes any of that.
        unsafe { journal.add_direct((material, traits), clip, &direct) }?;
        if has_pairs { journal.flush() } else { Ok(()) }
    }

    /// Uploads what the `span` of vertices reads of an attribute's buffer.
    fn input<'a>(
        &self,
        attribute: &'a Attribute,
        span: (u32, u32),
        buffers: &mut Uploaded,
    ) -> Result<Input<'a>> {
        // All at once, since a later upload might give the buffer storage without the earlier.
        let sharing = self.attributes.iter().filter(|other| other.buffer() == attribute.buffer());
        attribute.input(sharing.map(|other| other.reach(span)).fold(0..0, hull), buffers)
    }

    fn elements(&self, buffers: &mut Uploaded) -> Result<Elements> {
        let (first, count) = (self.first, self.count);
        let Some(indices) = &self.indices else { return Ok(Elements::Run { first, count }) };
        let kind = indices.index_type();
        let offset = indices.offset() + first as usize * kind.size();
        let object = indices
            .buffer()
            .upload(BufferKind::Indices, offset..offset + count as usize * kind.size())?;
        let buffer = object.name;
        buffers.push(object);
        Ok(Elements::Indexed { buffer, offset, kind, count })
    }
}
