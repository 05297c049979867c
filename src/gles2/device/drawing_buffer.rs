//! The framebuffer that stands for framebuffer 0.
//!
//! It is always a framebuffer object, so that it is the same on every backend, in a window or not.

use std::rc::Rc;

use super::{
    gl_context::Device,
    names::{Namespace, Object},
};
use crate::{
    driver::{
        binding::gl,
        caps::{Cap, Caps},
        executor::{Command, Kind, Request},
    },
    gles2::types::{
        Attribute, Attributes, Conventions, Error, Fault, ImageTarget, Place, RenderbufferFormat,
        Sampling, Surface,
    },
};

type Name = Rc<Object<()>>;

pub(crate) struct DrawingBuffer {
    pub surface: Surface,
    /// What the driver gave.
    pub attributes: Attributes,
    color: Name,
    /// Has `color` attached.
    resolved: Name,
    multisampled: Option<Name>,
    _renderbuffers: Vec<Name>,
}

impl Attribute {
    pub(crate) fn maximum(self, caps: &Caps) -> u32 {
        let samples = caps.renderbuffer_samples;
        match self {
            Self::RedSize
            | Self::GreenSize
            | Self::BlueSize
            | Self::AlphaSize
            | Self::StencilSize => 8,
            Self::DepthSize if caps.has(Cap::Depth24) || caps.has(Cap::PackedDepthStencil) => 24,
            Self::DepthSize => 16,
            Self::Samples => samples,
            Self::SampleBuffers => samples.min(1),
            Self::Width | Self::Height => {
                caps.limits.texture_size.min(caps.limits.renderbuffer_size)
            }
        }
    }
}

impl Conventions {
    /// WebGL takes attributes as wishes, and has no drawing buffer without pixels.
    pub fn adjust(self, mut wanted: Attributes, caps: &Caps) -> Attributes {
        if !self.webgl {
            return wanted;
        }
        for &attribute in Attribute::ALL {
            wanted = wanted.with(attribute, wanted.get(attribute).min(attribute.maximum(caps)));
        }
        if wanted.get(Attribute::DepthSize) > 0 && !caps.has(Cap::PackedDepthStencil) {
            wanted = wanted.with(Attribute::StencilSize, 0);
        }
        wanted.with_size((wanted.size().0.max(1), wanted.size().1.max(1)))
    }
}

impl Attributes {
    pub fn check(&self, caps: &Caps) -> Result<(), Error> {
        Attribute::ALL.iter().try_for_each(|&attribute| {
            let (asked, maximum) = (self.get(attribute), attribute.maximum(caps));
            if asked > maximum {
                Err(Error::Attribute { attribute, asked, maximum })
            } else {
                Ok(())
            }
        })
    }
}

/// The formats of the depth and the stencil buffer. Equal formats mean one packed buffer.
fn ancillary_formats(wanted: &Attributes, caps: &Caps) -> (Option<u32>, Option<u32>) {
    let (depth, stencil) = (wanted.get(Attribute::DepthSize), wanted.get(Attribute::StencilSize));
    let needs_packed = stencil > 0 || depth > 16 && !caps.has(Cap::Depth24);
    if needs_packed && caps.has(Cap::PackedDepthStencil) {
        // The half that was not asked for is left unattached, so that its test always passes.
        let packed_if = |bits| (bits > 0).then_some(gl::DEPTH24_STENCIL8_OES);
        return (packed_if(depth), packed_if(stencil));
    }
    let format = if depth > 16 { gl::DEPTH_COMPONENT24_OES } else { gl::DEPTH_COMPONENT16 };
    ((depth > 0).then_some(format), (stencil > 0).then_some(gl::STENCIL_INDEX8))
}

impl DrawingBuffer {
    /// Makes a drawing buffer with undefined contents. This changes the framebuffer, renderbuffer
    /// and 2D texture bindings.
    pub fn new(device: &Device, names: &Rc<Namespace>, wanted: Attributes) -> Result<Self, Error> {
        wanted.check(&device.caps)?;
        // An older error would pass for a failed allocation. GL has a flag for each of a few.
        (0..8).find(|_| device.check().is_ok());
        // A framebuffer with no pixels would be incomplete.
        let size = wanted.size();
        let whole = Place::whole(ImageTarget::Texture2D, 0, size.0.max(1), size.1.max(1)).region();
        let samples = match wanted.get(Attribute::Samples).max(wanted.get(Attribute::SampleBuffers))
        {
            0 => 0,
            samples => samples.max(2) as i32,
        };
        let (channels, color_format) = match wanted.get(Attribute::AlphaSize) {
            0 => (gl::RGB, RenderbufferFormat::Rgb8),
            _ => (gl::RGBA, RenderbufferFormat::Rgba8),
        };
        let (depth, stencil) = ancillary_formats(&wanted, &device.caps);
        let bind_new_framebuffer = || {
            let framebuffer: Name = device.create(names, Kind::Framebuffer);
            device.send(Command::BindFramebuffer(gl::FRAMEBUFFER, framebuffer.name()));
            framebuffer
        };
        let is_complete = || {
            device.ask(Request::FramebufferStatus(gl::FRAMEBUFFER)).word()
                == gl::FRAMEBUFFER_COMPLETE
        };

        let color: Name = device.create(names, Kind::Texture);
        device.send(Command::BindTexture(gl::TEXTURE_2D, color.name()));
        Sampling::SINGLE_LEVEL.commands().into_iter().for_each(|command| device.send(command));
        device.send(Command::TexImage(whole, channels, gl::UNSIGNED_BYTE, None));
        device.check().map_err(|_| Fault::OutOfMemory)?;
        let resolved = bind_new_framebuffer();
        device.send(Command::FramebufferTexture2D(
            gl::FRAMEBUFFER,
            gl::COLOR_ATTACHMENT0,
            gl::TEXTURE_2D,
            color.name(),
            0,
        ));

        let multisampled = (samples > 0).then(bind_new_framebuffer);
        let (mut renderbuffers, mut last_format) = (Vec::<Name>::new(), None);
        for (point, format) in [
            (gl::COLOR_ATTACHMENT0, (samples > 0).then_some(color_format as u32)),
            (gl::DEPTH_ATTACHMENT, depth),
            (gl::STENCIL_ATTACHMENT, stencil),
        ] {
            let Some(format) = format else { continue };
            if last_format.replace(format) != Some(format) {
                let name = renderbuffers.push_mut(device.create(names, Kind::Renderbuffer)).name();
                device.send(Command::BindRenderbuffer(gl::RENDERBUFFER, name));
                device.send(Command::RenderbufferStorage(
                    samples,
                    format,
                    whole.width,
                    whole.height,
                ));
                if device.check().is_err()
                    || device.ask(Request::Renderbuffer(gl::RENDERBUFFER_WIDTH)).word() == 0
                {
                    return Err(Fault::OutOfMemory.into());
                }
            }
            let name = renderbuffers.last().map_or(0, |renderbuffer| renderbuffer.name());
            device.send(Command::FramebufferRenderbuffer(
                gl::FRAMEBUFFER,
                point,
                gl::RENDERBUFFER,
                name,
            ));
        }
        if !is_complete() {
            return Err(Error::Unsupported(
                "a framebuffer with these attributes; ask for depth or stencil, not both",
            ));
        }

        let attributes = [
            (Attribute::RedSize, gl::RED_BITS),
            (Attribute::GreenSize, gl::GREEN_BITS),
            (Attribute::BlueSize, gl::BLUE_BITS),
            (Attribute::AlphaSize, gl::ALPHA_BITS),
            (Attribute::DepthSize, gl::DEPTH_BITS),
            (Attribute::StencilSize, gl::STENCIL_BITS),
            (Attribute::Samples, gl::SAMPLES),
            (Attribute::SampleBuffers, gl::SAMPLE_BUFFERS),
        ]
        .into_iter()
        .fold(wanted, |all, (attribute, name)| all.with(attribute, device.integer(name)));
        // Named as a program's own packed buffer is, so that a blit between the two matches.
        let named = |format| {
            if format == gl::DEPTH24_STENCIL8_OES { gl::DEPTH_STENCIL_OES } else { format }
        };
        let surface = Surface {
            size,
            samples: attributes.get(Attribute::Samples),
            formats: std::array::from_fn(|index| (index == 0).then_some(color_format)),
            colors: 1,
            depth: depth.map(named),
            stencil: stencil.map(named),
            ..Surface::default()
        };
        Ok(Self {
            surface,
            attributes,
            color,
            resolved,
            multisampled,
            _renderbuffers: renderbuffers,
        })
    }

    /// Stands for the driver's own framebuffer 0, while that is this window.
    #[cfg(feature = "isolation")]
    pub fn of_window(window: &mullion_winsys::Window, names: &Rc<Namespace>) -> Self {
        let (config, zero) = (window.config(), Object::borrowed(names, Kind::Framebuffer, 0, ()));
        let format = match (config.srgb, config.alpha) {
            (true, _) => RenderbufferFormat::Srgb8Alpha8,
            (_, 0) => RenderbufferFormat::Rgb8,
            _ => RenderbufferFormat::Rgba8,
        };
        let packed_if = |bits| (bits > 0).then_some(gl::DEPTH_STENCIL_OES);
        let mut surface = Surface {
            size: window.size(),
            samples: config.samples,
            depth: packed_if(config.depth),
            stencil: packed_if(config.stencil),
            ..Surface::default()
        };
        surface.add_color(0, format);
        Self {
            surface,
            attributes: Attributes::default(),
            color: zero.clone(),
            resolved: zero,
            multisampled: None,
            _renderbuffers: Vec::new(),
        }
    }

    /// The framebuffer to draw on.
    pub fn framebuffer(&self) -> u32 {
        self.multisampled.as_ref().unwrap_or(&self.resolved).name()
    }

    /// The texture that holds the picture after [`resolve`](Self::resolve).
    pub fn texture(&self) -> u32 {
        self.color.name()
    }

    /// Averages the samples, and gives the framebuffer to read from. The scissor test must be off.
    /// This changes the framebuffer bindings.
    pub fn resolve(&self, device: &Device) -> u32 {
        if let Some(multisampled) = &self.multisampled {
            let whole = [0, 0, self.surface.size.0 as i32, self.surface.size.1 as i32];
            device.send(Command::BindFramebuffer(gl::FRAMEBUFFER, self.resolved.name()));
            device.send(Command::BindFramebuffer(gl::READ_FRAMEBUFFER_ANGLE, multisampled.name()));
            device.send(Command::Blit(whole, whole, gl::COLOR_BUFFER_BIT, gl::NEAREST));
        }
        self.resolved.name()
    }
}
