//! Texture coordinates for a program that has two layers' in one attribute.

use glam::Vec4Swizzles;

use super::Primitive;
use crate::{
    driver::{Input, Program, Role, Session, Stream},
    error::{Result, at_most, zeroed},
    limits,
};

const PAIR: usize = size_of::<[f32; 4]>();

impl Primitive {
    /// Copies the coordinates of the [checked](Self::check) vertices up to `last`, and gives the
    /// input of each such attribute of `program` in turn.
    pub(crate) fn stream_pairs<'a>(
        &self,
        program: &Program,
        last: u32,
        session: &mut Session<'_>,
    ) -> Result<impl Iterator<Item = Input<'a>> + use<'a>> {
        let pairs = program.attributes.iter().filter_map(|slot| match slot.role {
            Role::TexCoordPair(_, layers) => Some(layers),
            _ => None,
        });
        let count = pairs.clone().count();
        let (stride, (mut buffer, mut start)) = (PAIR * count, (0, 0));
        if count > 0 {
            let size = stride.saturating_mul(last as usize + 1);
            at_most("the size of the texture coordinates in bytes", size, limits::BYTES)?;
            let mut bytes = zeroed("texture coordinates", size)?;
            for (half, layer) in pairs.flatten().enumerate() {
                let Some(attribute) = self.attribute(&format!("cogl_tex_coord{layer}_in")) else {
                    continue;
                };
                let components = attribute.layout().map_or(2, |layout| layout.components);
                at_most("with this many layers, the number of coordinates in each", components, 2)?;
                for (vertex, value) in
                    bytes.chunks_exact_mut(stride).zip(attribute.decode(0..=last)?)
                {
                    vertex[half * PAIR / 2..][..PAIR / 2]
                        .copy_from_slice(bytemuck::bytes_of(&value.xy()));
                }
            }
            (buffer, start) = session.stream(Stream::Vertices, &bytes)?;
        }
        Ok((0..count).map(move |pair| Input::floats(buffer, start + PAIR * pair, stride, 4)))
    }
}
