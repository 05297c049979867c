//! A framebuffer's attachments, and WebGL's rules for when they are complete.

use std::{mem, rc::Rc};

use super::{renderbuffer::RenderbufferData, texture::TextureData};
use crate::{
    driver::binding::gl,
    gles2::{
        device::{Held, Object},
        types::{
            Attachment, BufferMask, Conventions, Extensions, Format, FramebufferStatus,
            ImageTarget, RenderbufferFormat, Surface, Texel,
        },
    },
};

enum Holds {
    Color(RenderbufferFormat),
    /// With the one point that it is fit for, and a GL number that is equal for equal formats.
    Ancillary(Attachment, u32),
}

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

    /// What the image holds, with its size and samples, unless nothing can draw on it.
    fn describe(&self, enabled: Extensions, webgl: bool) -> Option<(Holds, (u32, u32), u32)> {
        match self {
            Self::Renderbuffer(held) => {
                let RenderbufferData { format, size, samples, .. } = *held.data.borrow();
                let point = match format? {
                    RenderbufferFormat::DepthComponent16 => Attachment::Depth,
                    RenderbufferFormat::StencilIndex8 => Attachment::Stencil,
                    RenderbufferFormat::DepthStencil => Attachment::DepthStencil,
                    color if !color.is_renderable(enabled) => return None,
                    color => return Some((Holds::Color(color), size, samples)),
                };
                Some((Holds::Ancillary(point, format? as u32), size, samples))
            }
            Self::Texture(held, face) => {
                let texture = held.data.borrow();
                // WebGL 1.0, "Completeness of Cube Map Framebuffer Attachments".
                let image = if webgl { texture.base? } else { texture.image(*face, 0)? };
                let holds = match image.texel()? {
                    Texel(Format::DepthComponent, kind) => {
                        Holds::Ancillary(Attachment::Depth, kind as u32)
                    }
                    Texel(Format::DepthStencil, _) => {
                        Holds::Ancillary(Attachment::DepthStencil, gl::DEPTH_STENCIL_OES)
                    }
                    texel if texel.is_renderable(enabled) => Holds::Color(texel.color_format()?),
                    _ => return None,
                };
                Some((holds, (image.width, image.height), 0))
            }
        }
    }

    fn holds(&self, format: fn(RenderbufferFormat) -> bool, texel: fn(Texel) -> bool) -> bool {
        match self {
            Self::Renderbuffer(held) => held.data.borrow().format.is_some_and(format),
            Self::Texture(held, face) => {
                held.data.borrow().image(*face, 0).and_then(|it| it.texel()).is_some_and(texel)
            }
        }
    }

    pub fn is_float(&self) -> bool {
        self.holds(RenderbufferFormat::is_float, Texel::is_float)
    }

    pub fn is_srgb(&self) -> bool {
        self.holds(|format| format == RenderbufferFormat::Srgb8Alpha8, Texel::is_srgb)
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

pub(crate) struct FramebufferData {
    /// At most one for each point, in the order of their numbers.
    pub images: Vec<(Attachment, Attached)>,
    /// A bit for each colour attachment that is drawn on.
    pub draw_buffers: u8,
    /// The last verdict, and the share group's count of image changes at the time.
    pub verdict: Option<(u64, Result<Surface, FramebufferStatus>)>,
}

impl Default for FramebufferData {
    fn default() -> Self {
        Self { images: Vec::new(), draw_buffers: 1, verdict: None }
    }
}

impl FramebufferData {
    /// The image that the driver has at a point. It has no `DEPTH_STENCIL_ATTACHMENT`.
    pub fn image_at(&self, wanted: Attachment) -> Option<&Attached> {
        let serves = |point: Attachment| {
            point == wanted || point == Attachment::DepthStencil && wanted.color_index().is_none()
        };
        self.images.iter().find(|(point, _)| serves(*point)).map(|(_, image)| image)
    }

    pub fn attaches(&self, texture: &Rc<Object<TextureData>>) -> bool {
        self.images.iter().any(|(_, image)| image.is_texture(texture))
    }

    /// The first point at which one face of a texture is attached.
    pub fn point_of(&self, texture: &Held<TextureData>, face: ImageTarget) -> Option<Attachment> {
        let wanted = Attached::Texture(texture.clone(), face);
        self.images.iter().find(|(_, image)| image.is_same(&wanted)).map(|(point, _)| *point)
    }

    /// Whether a blit of these buffers to `target` would write an image that it reads.
    pub fn overlaps(&self, target: &Self, buffers: BufferMask) -> bool {
        let written = target.images.iter().filter(|(point, _)| buffers.intersects(point.buffers()));
        let mut read = written.filter_map(|(point, theirs)| match point.color_index() {
            Some(index) if target.draw_buffers & 1 << index == 0 => None,
            Some(_) => Some((self.image_at(Attachment::Color0)?, theirs)),
            None => Some((self.image_at(*point)?, theirs)),
        });
        read.any(|(ours, theirs)| ours.is_same(theirs))
    }

    /// ES 2.0, section 4.4.5, and WebGL 1.0, "Framebuffer Object Attachments".
    pub fn judge(
        &self,
        enabled: Extensions,
        conventions: Conventions,
    ) -> Result<Surface, FramebufferStatus> {
        let Conventions { webgl, as_driver, .. } = conventions;
        let mut whole: Option<Surface> = None;
        for (point, image) in &self.images {
            let described =
                image.describe(enabled, webgl).filter(|(_, size, _)| size.0.min(size.1) > 0);
            let (holds, size, samples) =
                described.ok_or(FramebufferStatus::IncompleteAttachment)?;
            let surface = whole.get_or_insert(Surface { size, samples, ..Surface::default() });
            match (holds, point.color_index()) {
                (Holds::Color(format), Some(index)) => surface.add_color(index, format),
                (Holds::Ancillary(fit, format), None)
                    if fit == *point || as_driver && fit == Attachment::DepthStencil =>
                {
                    let format_for = |buffer| point.buffers().contains(buffer).then_some(format);
                    surface.depth = surface.depth.or(format_for(BufferMask::DEPTH));
                    surface.stencil = surface.stencil.or(format_for(BufferMask::STENCIL));
                }
                _ => return Err(FramebufferStatus::IncompleteAttachment),
            }
            if surface.size != size {
                return Err(FramebufferStatus::IncompleteDimensions);
            }
            if surface.samples != samples {
                return Err(FramebufferStatus::IncompleteMultisample);
            }
        }
        let surface = whole.ok_or(FramebufferStatus::MissingAttachment)?;
        let ancillary = self.images.len() - surface.colors.count_ones() as usize;
        let is_twice = |(at, (point, image)): (usize, &(Attachment, Attached))| {
            point.color_index().is_some()
                && self.images[..at].iter().any(|(_, earlier)| earlier.is_same(image))
        };
        match ancillary > 1 && !as_driver || self.images.iter().enumerate().any(is_twice) {
            true => Err(FramebufferStatus::Unsupported),
            false => Ok(surface),
        }
    }

    /// The buffers whose storage is new, with a bit for each such colour. The caller must clear them.
    pub fn take_uncleared(&self) -> (BufferMask, u8) {
        let (mut buffers, mut colors) = (BufferMask::empty(), 0);
        for (point, image) in &self.images {
            if let Attached::Renderbuffer(held) = image
                && !mem::replace(&mut held.data.borrow_mut().cleared, true)
            {
                buffers |= point.buffers();
                colors |= point.color_index().map_or(0, |index| 1 << index);
            }
        }
        (buffers, colors)
    }
}
