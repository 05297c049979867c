//! What both suites share: the backend under test, and drawing through `glow`.

use glow::HasContext;
use mullion_winsys::{Context, Renderer, RendererBuilder};

pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];

pub fn builder() -> RendererBuilder {
    Renderer::builder().backend(mullion_testkit::backend())
}

pub fn context() -> Context {
    builder().build_context(&Context::builder()).unwrap()
}

/// GL for one context, which each method needs current.
pub struct Gl(pub glow::Context);

impl Gl {
    pub fn new(context: &Context) -> Self {
        context.make_current().unwrap();
        // SAFETY: the context is current.
        Self(unsafe { glow::Context::from_loader_function(|name| context.get_proc_address(name)) })
    }

    pub fn bind(&self, framebuffer: u32) {
        let framebuffer = framebuffer.try_into().ok().map(glow::NativeFramebuffer);
        // SAFETY: it takes no pointer.
        unsafe { self.0.bind_framebuffer(glow::FRAMEBUFFER, framebuffer) }
    }

    pub fn clear(&self, colour: [u8; 4]) {
        let [red, green, blue, alpha] = colour.map(|part| f32::from(part) / 255.0);
        // SAFETY: they take no pointer.
        unsafe {
            self.0.clear_color(red, green, blue, alpha);
            self.0.clear(glow::COLOR_BUFFER_BIT);
        }
    }

    /// Fills a rectangle measured from the bottom left corner.
    pub fn fill(&self, [x, y, width, height]: [i32; 4], colour: [u8; 4]) {
        // SAFETY: they take no pointer.
        unsafe {
            self.0.enable(glow::SCISSOR_TEST);
            self.0.scissor(x, y, width, height);
            self.clear(colour);
            self.0.disable(glow::SCISSOR_TEST);
        }
    }

    pub fn pixel(&self, x: i32, y: i32) -> [u8; 4] {
        let mut pixel = [0; 4];
        let out = glow::PixelPackData::Slice(Some(&mut pixel));
        // SAFETY: there is room for one pixel.
        unsafe {
            self.0.read_pixels(x, y, 1, 1, glow::RGBA, glow::UNSIGNED_BYTE, out);
            assert_eq!(self.0.get_error(), glow::NO_ERROR);
        }
        pixel
    }
}
