//! Framebuffer objects: binding them, attaching images, and asking the driver for its verdict.

use super::{calls::Context3D, state::State};
use crate::{
    driver::{
        binding::gl,
        caps::Cap,
        executor::{Command, Kind, Request},
    },
    gles2::{
        device::{Held, Slot, vacate},
        objects::{Attached, Framebuffer, FramebufferData, Renderbuffer, Texture, Value},
        types::{
            Attachment, AttachmentParameter, Checked, Extension, FramebufferStatus,
            FramebufferTarget, ImageTarget, Surface, refusal, require,
        },
    },
};

impl State {
    /// Binds a framebuffer in the driver, and attaches its images there.
    pub fn resend_attachments(&self, name: u32, data: &FramebufferData) {
        self.send(Command::BindFramebuffer(gl::FRAMEBUFFER, name));
        let count = self.resources().draw_buffers;
        let exists = |point: &Attachment| {
            point.color_index().map_or(*point != Attachment::DepthStencil, |it| it < count)
        };
        for point in Attachment::ALL.iter().copied().filter(exists) {
            let attach = |name| {
                Command::FramebufferRenderbuffer(
                    gl::FRAMEBUFFER,
                    point as u32,
                    gl::RENDERBUFFER,
                    name,
                )
            };
            self.send(match data.image_at(point) {
                Some(Attached::Texture(held, face)) => Command::FramebufferTexture2D(
                    gl::FRAMEBUFFER,
                    point as u32,
                    *face as u32,
                    held.name(),
                    0,
                ),
                Some(Attached::Renderbuffer(held)) => attach(held.name()),
                None => attach(0),
            });
        }
    }

    /// A framebuffer's verdict. The driver is asked only after an image has changed.
    #[inline]
    fn verdict(&self, framebuffer: &Held<FramebufferData>) -> Result<Surface, FramebufferStatus> {
        let (mut data, now) = (framebuffer.data.borrow_mut(), self.group.image_changes());
        if let Some((_, verdict)) = data.verdict.filter(|&(then, _)| then == now) {
            return verdict;
        }
        let verdict = data
            .judge(self.enabled, self.conventions)
            .and_then(|surface| self.prepare(framebuffer.name(), &data, surface));
        data.verdict = Some((now, verdict));
        verdict
    }

    /// Asks the driver about a framebuffer that passes our own rules, and clears its new storage.
    #[cold]
    fn prepare(
        &self,
        name: u32,
        data: &FramebufferData,
        surface: Surface,
    ) -> Result<Surface, FramebufferStatus> {
        if surface.depth == Some(gl::DEPTH_STENCIL_OES)
            && !self.device.caps.has(Cap::PackedDepthStencil)
        {
            return Err(FramebufferStatus::Unsupported);
        }
        self.resend_attachments(name, data);
        let select = |colors| {
            if self.enabled.has(Extension::DrawBuffers) {
                self.send(Command::DrawBuffers(colors));
            }
        };
        select(surface.colors);
        let status = self.ask(Request::FramebufferStatus(gl::FRAMEBUFFER)).word();
        let is_complete = status == gl::FRAMEBUFFER_COMPLETE;
        if is_complete
            && let (buffers, colors) = data.take_uncleared()
            && !buffers.is_empty()
        {
            select(colors);
            self.unmasked(|| self.send(Command::Clear(buffers.bits())));
            select(surface.colors);
        }
        self.rebind_framebuffers();
        is_complete.then_some(surface).ok_or(FramebufferStatus::Unsupported)
    }

    fn surface_of(&self, framebuffer: &Held<FramebufferData>) -> Checked<Surface> {
        self.verdict(framebuffer)
            .map_err(|status| refusal!(InvalidFramebufferOperation, "the status is {status}"))
    }

    #[inline]
    pub fn draw_surface(&self) -> Checked<Surface> {
        match &self.draw_framebuffer {
            Some(framebuffer) => self.surface_of(framebuffer),
            None => Ok(self.default_framebuffer().surface),
        }
    }

    pub fn read_surface(&self) -> Checked<Surface> {
        match &self.read_framebuffer {
            Some(framebuffer) => self.surface_of(framebuffer),
            None => Ok(self.default_source().surface),
        }
    }

    /// Takes the images that match from the bound framebuffers.
    pub fn detach(&self, matches: impl Fn(&Attached) -> bool) {
        for framebuffer in [&self.draw_framebuffer, &self.read_framebuffer].into_iter().flatten() {
            if framebuffer.data.borrow().images.iter().any(|(_, image)| matches(image)) {
                self.edit(framebuffer, |images| images.retain(|(_, image)| !matches(image)));
            }
        }
    }

    fn edit(
        &self,
        framebuffer: &Held<FramebufferData>,
        change: impl FnOnce(&mut Vec<(Attachment, Attached)>),
    ) {
        let mut data = framebuffer.data.borrow_mut();
        change(&mut data.images);
        data.verdict = None;
        self.resend_attachments(framebuffer.name(), &data);
        self.rebind_framebuffers();
    }

    fn framebuffer_at(&self, target: FramebufferTarget) -> Checked<&Slot<FramebufferData>> {
        if target != FramebufferTarget::Framebuffer {
            self.need_for(target, Extension::FramebufferBlit)?;
        }
        Ok(if target == FramebufferTarget::Read {
            &self.read_framebuffer
        } else {
            &self.draw_framebuffer
        })
    }

    fn framebuffer_object(&self, target: FramebufferTarget) -> Checked<&Held<FramebufferData>> {
        let bound = self.framebuffer_at(target)?.as_ref();
        bound
            .ok_or_else(|| refusal!(InvalidOperation, "no framebuffer object is bound to {target}"))
    }

    fn check_point(&self, point: Attachment) -> Checked {
        if let Some(index @ 1..) = point.color_index() {
            self.need_for(point, Extension::DrawBuffers)?;
            let count = self.resources().draw_buffers;
            require!(index < count, InvalidEnum, "{point} is not below the limit of {count}");
        }
        Ok(())
    }

    fn attach(
        &self,
        target: FramebufferTarget,
        point: Attachment,
        image: Option<Attached>,
    ) -> Checked {
        self.check_point(point)?;
        self.edit(self.framebuffer_object(target)?, |images| {
            images.retain(|(taken, _)| *taken != point);
            images.extend(image.map(|image| (point, image)));
            images.sort_by_key(|(point, _)| *point as u32);
        });
        Ok(())
    }
}

/// # Framebuffers
impl Context3D {
    /// Makes a framebuffer with no images. It belongs to this context, not to its share group.
    #[doc(alias = "createFramebuffer")]
    pub fn create_framebuffer(&self) -> Framebuffer {
        Framebuffer(self.create("create_framebuffer", Kind::Framebuffer, None))
    }

    /// Deletes a framebuffer. If it is bound, the drawing buffer takes its place.
    #[doc(alias = "deleteFramebuffer")]
    pub fn delete_framebuffer(&self, framebuffer: &Framebuffer) {
        self.delete("delete_framebuffer", &framebuffer.0, |state| {
            vacate(&mut state.draw_framebuffer, &framebuffer.0);
            vacate(&mut state.read_framebuffer, &framebuffer.0);
            state.rebind_framebuffers();
        });
    }

    /// Whether this is a framebuffer of this context that has been bound and not deleted.
    #[doc(alias = "isFramebuffer")]
    pub fn is_framebuffer(&self, framebuffer: &Framebuffer) -> bool {
        self.is_live(&framebuffer.0)
    }

    /// Binds a framebuffer, or with `None` the drawing buffer.
    #[doc(alias = "bindFramebuffer")]
    pub fn bind_framebuffer<'a>(
        &self,
        target: FramebufferTarget,
        framebuffer: impl Into<Option<&'a Framebuffer>>,
    ) {
        let framebuffer = framebuffer.into();
        self.call("bind_framebuffer", |state| {
            state.framebuffer_at(target)?;
            let held = state.hold(framebuffer.map(|framebuffer| &framebuffer.0))?;
            if target != FramebufferTarget::Read {
                state.draw_framebuffer = held.clone();
            }
            if target != FramebufferTarget::Draw {
                state.read_framebuffer = held;
            }
            state.rebind_framebuffers();
            Ok(())
        });
    }

    /// Attaches a renderbuffer to the bound framebuffer, or detaches what is there.
    #[doc(alias = "framebufferRenderbuffer")]
    pub fn framebuffer_renderbuffer<'a>(
        &self,
        target: FramebufferTarget,
        point: Attachment,
        renderbuffer: impl Into<Option<&'a Renderbuffer>>,
    ) {
        let renderbuffer = renderbuffer.into().map(|renderbuffer| &renderbuffer.0);
        self.call("framebuffer_renderbuffer", |state| {
            require!(
                renderbuffer.is_none_or(|renderbuffer| renderbuffer.was_bound.get()),
                InvalidOperation,
                "the renderbuffer has never been bound"
            );
            state.group.retain(&state.device);
            state.attach(target, point, state.hold(renderbuffer)?.map(Attached::Renderbuffer))
        });
    }

    /// Attaches an image of a texture to the bound framebuffer, or detaches what is there. `level`
    /// must be 0.
    #[doc(alias = "framebufferTexture2D")]
    pub fn framebuffer_texture_2d<'a>(
        &self,
        target: FramebufferTarget,
        point: Attachment,
        face: ImageTarget,
        texture: impl Into<Option<&'a Texture>>,
        level: u32,
    ) {
        let texture = texture.into().map(|texture| &texture.0);
        self.call("framebuffer_texture_2d", |state| {
            require!(
                level == 0 || texture.is_none(),
                InvalidValue,
                "only level 0 can be attached, not {level}"
            );
            if let Some(data) = texture.map(|texture| texture.data.borrow()) {
                let wanted = face.texture_target();
                require!(
                    data.target == Some(wanted),
                    InvalidOperation,
                    "the texture has never been bound to {wanted}"
                );
                data.check_writable()?;
            }
            state.attach(
                target,
                point,
                state.hold(texture)?.map(|held| Attached::Texture(held, face)),
            )
        });
    }

    /// Whether the bound framebuffer can be used. It is `Unsupported` while the context is lost.
    #[doc(alias = "checkFramebufferStatus")]
    pub fn check_framebuffer_status(&self, target: FramebufferTarget) -> FramebufferStatus {
        let status = self.call("check_framebuffer_status", |state| {
            let fault =
                state.framebuffer_at(target)?.as_ref().and_then(|bound| state.verdict(bound).err());
            Ok(Some(fault.unwrap_or(FramebufferStatus::Complete)))
        });
        status.unwrap_or(FramebufferStatus::Unsupported)
    }

    /// A property of an attachment of the bound framebuffer.
    #[doc(alias = "getFramebufferAttachmentParameter")]
    pub fn get_framebuffer_attachment_parameter(
        &self,
        target: FramebufferTarget,
        point: Attachment,
        name: AttachmentParameter,
    ) -> Value {
        use {Attached as A, AttachmentParameter::*};
        self.call("get_framebuffer_attachment_parameter", |state| {
            state.check_point(point)?;
            match name {
                ComponentType if !state.enabled.has_float_colors() => {
                    state.need_for(name, Extension::ColorBufferFloat)?
                }
                ColorEncoding => state.need_for(name, Extension::Srgb)?,
                _ => {}
            }
            let data = state.framebuffer_object(target)?.data.borrow();
            let image = data.images.iter().find(|(at, _)| *at == point).map(|(_, image)| image);
            Ok(match (name, image) {
                (ObjectType, None) => Value::of(gl::NONE),
                (ObjectType, Some(A::Renderbuffer(_))) => Value::of(gl::RENDERBUFFER),
                (ObjectType, Some(A::Texture(..))) => Value::of(gl::TEXTURE),
                (ObjectName, Some(A::Renderbuffer(held))) => Renderbuffer::of(held).into(),
                (ObjectName, Some(A::Texture(held, _))) => Texture::of(held).into(),
                (TextureLevel, Some(A::Texture(..))) => Value::Int(0),
                (TextureCubeMapFace, Some(A::Texture(_, ImageTarget::Texture2D))) => {
                    Value::of(gl::NONE)
                }
                (TextureCubeMapFace, Some(A::Texture(_, face))) => Value::of(*face),
                (ComponentType, Some(_)) if point == Attachment::DepthStencil => {
                    return Err(refusal!(InvalidOperation, "depth and stencil differ in type"));
                }
                (ComponentType, Some(_)) if point == Attachment::Stencil => {
                    Value::of(gl::UNSIGNED_INT)
                }
                (ComponentType, Some(image)) if image.is_float() => Value::of(gl::FLOAT),
                (ComponentType, Some(_)) => Value::of(gl::UNSIGNED_NORMALIZED_EXT),
                (ColorEncoding, Some(image)) => {
                    Value::of(if image.is_srgb() { gl::SRGB_EXT } else { gl::LINEAR })
                }
                _ => return Err(refusal!(InvalidEnum, "what is at {point} has no {name}")),
            })
        })
    }
}
