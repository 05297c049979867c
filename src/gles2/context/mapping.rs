//! Mapped sub-data: memory that the program fills, and that is uploaded when it is unmapped.

use std::ops::{Deref, DerefMut};

use super::calls::Context3D;
use crate::gles2::{
    objects::{Buffer, Texture},
    types::{
        BufferTarget, Extension, Format, ImageTarget, PixelType, Place, Rows, Texel, Transfer,
        require, zeroed,
    },
};

/// Zeroed bytes that stand for a part of a buffer or a texture, until [`Context3D::unmap`] uploads
/// them. If the mapping is dropped instead, nothing changes.
#[must_use = "nothing is uploaded until the mapping is given to `unmap`"]
#[derive(Debug)]
pub struct Mapping {
    bytes: Vec<u8>,
    destination: Destination,
}

#[derive(Debug)]
enum Destination {
    Buffer(Buffer, BufferTarget, usize),
    Texture(Texture, Place, Texel, Transfer),
}

impl Deref for Mapping {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl DerefMut for Mapping {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}

/// # Mapped sub-data
///
/// These need [`Extension::MapSub`].
impl Context3D {
    /// Maps `length` bytes at `offset` of the bound buffer, for writing.
    #[doc(alias = "mapBufferSubDataCHROMIUM")]
    pub fn map_buffer_sub_data(
        &self,
        target: BufferTarget,
        offset: usize,
        length: usize,
    ) -> Option<Mapping> {
        self.call("map_buffer_sub_data", |state| {
            state.need(Extension::MapSub)?;
            let (buffer, _) = state.buffer_range(target, offset, length)?;
            let destination = Destination::Buffer(Buffer::of(&buffer), target, offset);
            Ok(Some(Mapping { bytes: zeroed(length)?, destination }))
        })
    }

    /// Maps a part of an image of the bound texture, for writing under the present unpack settings.
    #[doc(alias = "mapTexSubImage2DCHROMIUM")]
    #[expect(clippy::too_many_arguments, reason = "the arguments are GL's")]
    pub fn map_tex_sub_image_2d(
        &self,
        target: ImageTarget,
        level: u32,
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        format: Format,
        kind: PixelType,
    ) -> Option<Mapping> {
        let (at, texel) = (Place { target, level, x, y, width, height }, Texel(format, kind));
        self.call("map_tex_sub_image_2d", |state| {
            state.need(Extension::MapSub)?;
            state.check_sub_image(at, texel)?;
            let rows = Rows::new(texel.size()?, width, height, state.transfer.unpack_alignment)?;
            let texture = Texture::of(state.bound_texture(target.texture_target())?);
            let destination = Destination::Texture(texture, at, texel, state.transfer);
            Ok(Some(Mapping { bytes: zeroed(rows.length)?, destination }))
        })
    }

    /// Uploads a mapping. Its buffer or texture must be bound as it was when it was mapped.
    #[doc(alias = "unmapBufferSubDataCHROMIUM", alias = "unmapTexSubImage2DCHROMIUM")]
    pub fn unmap(&self, mapping: Mapping) {
        self.call("unmap", |state| match mapping.destination {
            Destination::Buffer(buffer, target, offset) => {
                require!(
                    state.bound_buffer(target)?.is(&buffer.0),
                    InvalidOperation,
                    "the mapped buffer is not bound"
                );
                state.update_buffer(target, offset, &mapping.bytes)
            }
            Destination::Texture(texture, at, texel, transfer) => {
                let bound = state.bound_texture(at.target.texture_target())?;
                require!(bound.is(&texture.0), InvalidOperation, "the mapped texture is not bound");
                state.tex_sub_image(at, texel, &mapping.bytes, transfer)
            }
        });
    }
}
