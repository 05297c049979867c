//! Renderbuffers.

use super::{calls::Context3D, state::State};
use crate::{
    driver::{
        binding::gl,
        caps::Cap,
        executor::{Command, Kind, Request},
    },
    gles2::{
        device::{Held, name_in, vacate},
        objects::{Renderbuffer, RenderbufferData, Value},
        types::{Checked, Extension, RenderbufferFormat, RenderbufferParameter, refusal, require},
    },
};

impl State {
    fn bound_renderbuffer(&self) -> Checked<&Held<RenderbufferData>> {
        self.renderbuffer
            .as_ref()
            .ok_or_else(|| refusal!(InvalidOperation, "no renderbuffer is bound"))
    }

    fn store_renderbuffer(
        &self,
        samples: u32,
        format: RenderbufferFormat,
        width: u32,
        height: u32,
    ) -> Checked {
        let as_driver = self.conventions.as_driver;
        let has_rgba8 = as_driver && self.device.caps.has(Cap::Rgba8);
        if matches!(format, RenderbufferFormat::Rgb8 | RenderbufferFormat::Rgba8) && !has_rgba8 {
            self.need_for(format, Extension::FramebufferMultisample)?;
        }
        self.need_for(format, format.extension())?;
        let (renderbuffer, caps) = (self.bound_renderbuffer()?, &self.device.caps);
        let (side, most) = (caps.limits.renderbuffer_size, caps.renderbuffer_samples);
        require!(
            width.max(height) <= side,
            InvalidValue,
            "{width}x{height} is over the limit of {side}"
        );
        require!(samples <= most, InvalidValue, "{samples} samples are over the limit of {most}");
        require!(
            samples == 0 || !format.is_float(),
            InvalidOperation,
            "{format} cannot have samples"
        );
        let stored_as = match format {
            RenderbufferFormat::DepthStencil if caps.has(Cap::PackedDepthStencil) => {
                gl::DEPTH24_STENCIL8_OES
            }
            // A framebuffer with this one reports that it is unsupported.
            RenderbufferFormat::DepthStencil => gl::DEPTH_COMPONENT16,
            other => other as u32,
        };
        renderbuffer.data.take();
        self.group.retain(&self.device);
        self.group.images_changed();
        self.allocate(Command::RenderbufferStorage(
            samples as i32,
            stored_as,
            width as i32,
            height as i32,
        ))?;
        // Mesa raises no error when it runs out of memory here. It leaves the renderbuffer empty.
        if width.min(height) > 0
            && self.ask(Request::Renderbuffer(gl::RENDERBUFFER_WIDTH)).word() != width
        {
            self.out_of_memory.set(true);
            return Err(refusal!(
                OutOfMemory,
                "the driver could not allocate {width}x{height} of {format}"
            ));
        }
        let samples = match samples {
            0 => 0,
            _ => self.ask(Request::Renderbuffer(gl::RENDERBUFFER_SAMPLES_ANGLE)).word(),
        };
        renderbuffer.data.replace(RenderbufferData {
            format: Some(format),
            size: (width, height),
            samples,
            cleared: as_driver,
        });
        Ok(())
    }
}

/// # Renderbuffers
///
/// These drop GL's `target`, which is always `RENDERBUFFER`.
impl Context3D {
    /// Makes a renderbuffer with no storage.
    #[doc(alias = "createRenderbuffer")]
    pub fn create_renderbuffer(&self) -> Renderbuffer {
        Renderbuffer(self.create("create_renderbuffer", Kind::Renderbuffer, None))
    }

    /// Deletes a renderbuffer, unbinds it, and takes it from the bound framebuffers.
    #[doc(alias = "deleteRenderbuffer")]
    pub fn delete_renderbuffer(&self, renderbuffer: &Renderbuffer) {
        self.delete("delete_renderbuffer", &renderbuffer.0, |state| {
            if vacate(&mut state.renderbuffer, &renderbuffer.0) {
                state.send(Command::BindRenderbuffer(gl::RENDERBUFFER, 0));
            }
            state.detach(|attached| attached.is_renderbuffer(&renderbuffer.0));
        });
    }

    /// Whether this is a renderbuffer of this share group that has been bound and not deleted.
    #[doc(alias = "isRenderbuffer")]
    pub fn is_renderbuffer(&self, renderbuffer: &Renderbuffer) -> bool {
        self.is_live(&renderbuffer.0)
    }

    /// Binds a renderbuffer, or none.
    #[doc(alias = "bindRenderbuffer")]
    pub fn bind_renderbuffer<'a>(&self, renderbuffer: impl Into<Option<&'a Renderbuffer>>) {
        let renderbuffer = renderbuffer.into();
        self.call("bind_renderbuffer", |state| {
            state.renderbuffer = state.hold(renderbuffer.map(|renderbuffer| &renderbuffer.0))?;
            state.pass(Command::BindRenderbuffer(gl::RENDERBUFFER, name_in(&state.renderbuffer)))
        });
    }

    /// Gives the bound renderbuffer new storage. Colour and stencil start at 0, and depth at 1.
    #[doc(alias = "renderbufferStorage")]
    pub fn renderbuffer_storage(&self, format: RenderbufferFormat, width: u32, height: u32) {
        self.call("renderbuffer_storage", |state| {
            state.store_renderbuffer(0, format, width, height)
        });
    }

    /// [`renderbuffer_storage`](Self::renderbuffer_storage) with at least `samples` samples per
    /// pixel. Needs [`Extension::FramebufferMultisample`].
    #[doc(alias = "renderbufferStorageMultisampleEXT")]
    pub fn renderbuffer_storage_multisample(
        &self,
        samples: u32,
        format: RenderbufferFormat,
        width: u32,
        height: u32,
    ) {
        self.call("renderbuffer_storage_multisample", |state| {
            state.need(Extension::FramebufferMultisample)?;
            state.store_renderbuffer(samples, format, width, height)
        });
    }

    /// A property of the bound renderbuffer.
    #[doc(alias = "getRenderbufferParameter")]
    pub fn get_renderbuffer_parameter(&self, name: RenderbufferParameter) -> Value {
        self.call("get_renderbuffer_parameter", |state| {
            let format = state.bound_renderbuffer()?.data.borrow().format;
            match name {
                RenderbufferParameter::InternalFormat => {
                    return Ok(Value::of(format.unwrap_or(RenderbufferFormat::Rgba4)));
                }
                RenderbufferParameter::Samples => {
                    state.need_for(name, Extension::FramebufferMultisample)?
                }
                _ => {}
            }
            Ok(Value::Int(state.ask(Request::Renderbuffer(name as u32)).integers[0]))
        })
    }
}
