//! A context that plays the driver, for a program in another process.

use std::{ops::Deref, rc::Rc};

use mullion_winsys::{self as winsys, Config, Renderer, Window};

use crate::{
    driver::{
        binding::gl,
        caps::{Cap, Identity},
        executor::{Command, Components},
        set_flip_y,
    },
    gles2::{
        context::{Context3D, State},
        device::{ContextFactory, DrawingBuffer},
        objects::UniformLocation,
        types::{
            Area, Attributes, BufferTarget, Conventions, Error, Extension, IndexType, SwapBehavior,
            Texel, require, zeroed,
        },
    },
};

/// A [`Context3D`] with every extension on, whose framebuffer 0 is a window or has no pixels.
pub(crate) struct AsDriver {
    gl: Context3D,
    factory: Rc<ContextFactory>,
}

impl Deref for AsDriver {
    type Target = Context3D;

    fn deref(&self) -> &Context3D {
        &self.gl
    }
}

impl AsDriver {
    pub fn new(renderer: &Renderer, config: Config, share: Option<&Self>) -> Result<Self, Error> {
        let factory = share.map(|other| other.factory.clone());
        let factory = factory.unwrap_or_else(|| ContextFactory::new(renderer.clone(), None));
        let builder = winsys::Context::builder().exact_config(config);
        let conventions = Conventions { as_driver: true, ..Conventions::default() };
        let mut state = State::new(&factory, builder, Attributes::default(), conventions)?;
        for &extension in Extension::ALL {
            state.switch_on(extension);
        }
        Ok(Self { gl: Context3D::new(state, SwapBehavior::default()), factory })
    }

    pub fn winsys(&self) -> winsys::Context {
        self.state().borrow().device.context.clone()
    }

    pub fn identity(&self) -> Identity {
        self.state().borrow().device.caps.identity.clone()
    }

    /// What is vetted and can be had, by the names that ES 2.0 drivers use.
    pub fn extensions(&self) -> Vec<String> {
        use Extension::*;
        let state = self.state().borrow();
        let name = |extension: Extension| match extension {
            MapSub | LoseContext => None,
            DepthTexture => Some("OES_depth_texture"),
            CompressedTextureS3tc => Some("EXT_texture_compression_s3tc"),
            CompressedTextureEtc1 => Some("OES_compressed_ETC1_RGB8_texture"),
            FramebufferMultisample => Some("ANGLE_framebuffer_multisample"),
            DrawBuffers => Some("EXT_draw_buffers"),
            ColorBufferFloat => Some("EXT_color_buffer_float"),
            _ => Some(extension.name()),
        };
        let own = [
            (Cap::ClipControl, "EXT_clip_control"),
            (Cap::FlipY, "MESA_framebuffer_flip_y"),
            (Cap::Rgba8, "OES_rgb8_rgba8"),
            (Cap::PackedDepthStencil, "OES_depth24"),
            (Cap::PackedDepthStencil, "OES_packed_depth_stencil"),
        ];
        let own = own.into_iter().filter(|it| state.device.caps.has(it.0)).map(|it| it.1);
        let enabled = Extension::ALL.iter().copied().filter(|it| state.enabled.has(*it));
        enabled.filter_map(name).chain(own).map(|name| format!("GL_{name}")).collect()
    }

    /// Makes a window framebuffer 0, or none. Call it again when the window's size has changed.
    pub fn draw_on(&self, window: Option<&Rc<Window>>) {
        self.call("make_current", |state| {
            state.device.submit();
            state.device.window.replace(window.cloned());
            let buffer = window.map(|it| Rc::new(DrawingBuffer::of_window(it, &state.own)));
            // It fails only if the context is lost, and that is found out in any case.
            let _ = state.redirect(buffer.map(|buffer| [buffer.clone(), buffer]));
            Ok(())
        });
    }

    /// Gives the driver the commands that are waiting.
    pub fn hand_on(&self) {
        self.state().borrow().device.submit();
    }

    /// Asks the driver whether the context has escaped any reset of the GPU.
    pub fn is_healthy(&self) -> bool {
        self.state().borrow().survives()
    }

    /// With this and [`flip`](Self::flip), the drawing core covers the pixels that it would in-process.
    pub fn clip_control(&self, origin: u32, depth: u32) {
        self.call("clip_control", |state| {
            require!(
                state.device.caps.has(Cap::ClipControl),
                InvalidOperation,
                "the driver lacks it"
            );
            require!(
                matches!(origin, gl::LOWER_LEFT_EXT | gl::UPPER_LEFT_EXT)
                    && matches!(depth, gl::NEGATIVE_ONE_TO_ONE_EXT | gl::ZERO_TO_ONE_EXT),
                InvalidEnum,
                "{origin:#06x} and {depth:#06x} are no origin and depth mode"
            );
            state.pass(Command::ClipControlEXT(origin, depth))
        });
    }

    /// Has the framebuffer that is drawn on keep its top row first, or not.
    pub fn flip(&self, is_flipped: bool) {
        self.call("framebuffer_parameteri", |state| {
            let device = &state.device;
            require!(
                device.caps.has(Cap::FlipY) && state.draw_framebuffer.is_some(),
                InvalidOperation,
                "the driver lacks it, or no framebuffer object is bound"
            );
            device.submit();
            // SAFETY: the context is current. If it cannot be, the next command finds that out.
            let _ = device
                .context
                .with_current(|| unsafe { set_flip_y(&device.context, &device.caps, is_flipped) });
            Ok(())
        });
    }

    /// Any of the `uniform` methods.
    #[inline]
    pub fn set_uniform(&self, at: &UniformLocation, values: Components<'_>) {
        self.call("uniform", |state| state.set_uniform(Some(at), values));
    }

    /// A bit for each attribute that the current program reads.
    pub fn attributes_read(&self) -> u32 {
        self.state().borrow().current_link().map_or(0, |link| link.attribute_slots)
    }

    /// The largest of some indices in the bound buffer, if it has them.
    pub fn largest_index(&self, count: u32, kind: IndexType, offset: usize) -> Option<u32> {
        self.call("draw_elements", |state| {
            let buffer = state.bound_buffer(BufferTarget::ElementArray)?;
            let mut indices = buffer.data.borrow_mut();
            let range = indices.range(offset, kind.size().saturating_mul(count as usize));
            let range = range.filter(|it| !it.is_empty() && offset.is_multiple_of(kind.size()));
            Ok(range.map(|range| indices.largest_index(kind, range)))
        })
    }

    /// Reads rows with no padding into the start of `pixels`, and gives their length in bytes.
    pub fn read(&self, area: Area, texel: Texel, pixels: &mut Vec<u8>) -> usize {
        self.call("read_pixels", |state| {
            let count = (area.width as usize).saturating_mul(area.height as usize);
            let length = count.saturating_mul(texel.size()?);
            require!(length <= i32::MAX as usize, OutOfMemory, "{length} bytes are over 2 GiB");
            if pixels.len() < length {
                *pixels = zeroed(length)?;
            }
            // What is outside the framebuffer is not written, and must not show an earlier read.
            let (size, Area { x, y, width, height }) = (state.color_source()?.size, area);
            let fits = |start, side: u32, most| {
                u32::try_from(start).is_ok_and(|it: u32| it.saturating_add(side) <= most)
            };
            if !(fits(x, width, size.0) && fits(y, height, size.1)) {
                pixels[..length].fill(0);
            }
            state.read_pixels(area, texel, 1, pixels).map(|()| length)
        })
    }
}
