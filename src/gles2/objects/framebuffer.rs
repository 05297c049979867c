//! A framebuffer's attachments, and WebGL's rules for when they are complete.

use std::rc::Rc;

use super::{renderbuffer::RenderbufferData, texture::TextureData};
use crate::{
    driver::binding::gl,
    gles2::{
        device::{Held, Object},
        types::{
            Attachment, BufferMask, Format, FramebufferStatus, ImageTarget, PixelType,
            RenderbufferFormat, Surface, Texel,
        },
    },
};

pub(crate) enum Attached {
    Renderbuffer(Held<RenderbufferData>),
    Texture(Held<TextureData>, ImageTarget),
}

impl Attached {
    pub fn is_texture(&self, texture: &Rc<Object<TextureData>>) -> bool {
        matches!(self, Self::Texture(held, _) if held.is(texture))
    }

    pub fn is_renderbuffer(&self, renderbuffer: &Rc<Object<RenderbufferData>>) -> bool {
        matches!(self, Self::Renderbuffer(held) if held.is(renderbuffer))
    }

    /// The point that the image is fit for, with its format, size and samples.
    fn describe(&self) -> Option<(Attachment, u32, (u32, u32), u32)> {
        match self {
            Self::Renderbuffer(held) => {
                let RenderbufferData { format, size, samples, .. } = *held.data.borrow();
                let point = match format? {
                    RenderbufferFormat::DepthComponent16 => Attachment::Depth,
                    RenderbufferFormat::StencilIndex8 => Attachment::Stencil,
                    RenderbufferFormat::DepthStencil => Attachment::DepthStencil,
                    _ => Attachment::Color0,
                };
                Some((point, format? as u32, size, samples))
            }
            Self::Texture(held, face) => {
                let image = held.data.borrow().image(*face, 0)?;
                let (point, format) = match image.texel()? {
                    Texel(Format::Rgba, PixelType::UnsignedByte) => {
                        (Attachment::Color0, gl::RGBA8_OES)
                    }
                    Texel(Format::Rgb, PixelType::UnsignedByte) => {
                        (Attachment::Color0, gl::RGB8_OES)
                    }
                    Texel(_, PixelType::UnsignedShort565) => (Attachment::Color0, gl::RGB565),
                    Texel(_, PixelType::UnsignedShort4444) => (Attachment::Color0, gl::RGBA4),
                    Texel(_, PixelType::UnsignedShort5551) => (Attachment::Color0, gl::RGB5_A1),
                    Texel(Format::DepthComponent, kind) => (Attachment::Depth, kind as u32),
                    Texel(Format::DepthStencil, _) => {
                        (Attachment::DepthStencil, gl::DEPTH_STENCIL_OES)
                    }
                    _ => return None,
                };
                Some((point, format, (image.width, image.height), 0))
            }
        }
    }

    /// Whether both are the same image.
    fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Renderbuffer(held), _) => other.is_renderbuffer(held),
            (Self::Texture(held, face), Self::Texture(other, its)) => other.is(held) && face == its,
            _ => false,
        }
    }
}

#[derive(Default)]
pub(crate) struct FramebufferData {
    /// At most one for each point.
    pub images: Vec<(Attachment, Attached)>,
    /// The last verdict, and the share group's count of image changes at the time.
    pub verdict: Option<(u64, Result<Surface, FramebufferStatus>)>,
}

impl FramebufferData {
    /// The image that holds one of the three buffers.
    pub fn image_for(&self, buffer: BufferMask) -> Option<&Attached> {
        self.images
            .iter()
            .find(|(point, _)| point.buffers().contains(buffer))
            .map(|(_, image)| image)
    }

    pub fn attaches(&self, texture: &Rc<Object<TextureData>>) -> bool {
        self.images.iter().any(|(_, image)| image.is_texture(texture))
    }

    pub fn color_is(&self, texture: &Held<TextureData>, face: ImageTarget) -> bool {
        let wanted = Attached::Texture(texture.clone(), face);
        self.image_for(BufferMask::COLOR).is_some_and(|image| image.is_same(&wanted))
    }

    /// Whether one of these buffers is the same image in both framebuffers.
    pub fn overlaps(&self, other: &Self, buffers: BufferMask) -> bool {
        let mut pairs =
            buffers.iter().filter_map(|one| self.image_for(one).zip(other.image_for(one)));
        pairs.any(|(ours, theirs)| ours.is_same(theirs))
    }

    /// ES 2.0, section 4.4.5, and WebGL 1.0, "Framebuffer Object Attachments".
    pub fn judge(&self, packed_depth_stencil: bool) -> Result<Surface, FramebufferStatus> {
        let mut whole: Option<Surface> = None;
        for (point, image) in &self.images {
            let fit =
                image.describe().filter(|(fit, _, size, _)| fit == point && size.0.min(size.1) > 0);
            let (_, format, size, samples) = fit.ok_or(FramebufferStatus::IncompleteAttachment)?;
            let surface = whole.get_or_insert(Surface { size, samples, ..Surface::default() });
            if surface.size != size {
                return Err(FramebufferStatus::IncompleteDimensions);
            }
            if surface.samples != samples {
                return Err(FramebufferStatus::IncompleteMultisample);
            }
            let format_for = |buffer| point.buffers().contains(buffer).then_some(format);
            surface.color = surface.color.or(format_for(BufferMask::COLOR));
            surface.depth = surface.depth.or(format_for(BufferMask::DEPTH));
            surface.stencil = surface.stencil.or(format_for(BufferMask::STENCIL));
        }
        let surface = whole.ok_or(FramebufferStatus::MissingAttachment)?;
        let ancillary = self.images.len() - usize::from(surface.color.is_some());
        match ancillary > 1 || surface.depth == Some(gl::DEPTH_STENCIL_OES) && !packed_depth_stencil
        {
            true => Err(FramebufferStatus::Unsupported),
            false => Ok(surface),
        }
    }

    /// The buffers whose storage is new, which the caller must now clear.
    pub fn take_uncleared(&self) -> BufferMask {
        let is_new = |image: &Attached| match image {
            Attached::Renderbuffer(held) => {
                !std::mem::replace(&mut held.data.borrow_mut().cleared, true)
            }
            Attached::Texture(..) => false,
        };
        self.images
            .iter()
            .filter(|(_, image)| is_new(image))
            .map(|(point, _)| point.buffers())
            .collect()
    }
}
