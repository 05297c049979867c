//! Framebuffers: what is drawn to, with its matrices, clips and viewport.

mod clip;
mod draw;
mod fence;
mod matrices;
mod offscreen;
mod onscreen;
mod paths;
mod pbuffer;
mod read;
mod tiles;

use std::{
    cell::{OnceCell, RefCell, RefMut},
    fmt,
    rc::Rc,
};

pub use fence::Fence;
use glam::Mat4;
use mullion_winsys::{Config, Region};
pub use offscreen::{Offscreen, OffscreenBuilder};
pub use onscreen::{CallbackId, Onscreen, OnscreenBuilder};
pub use pbuffer::{Pbuffer, PbufferBuilder};
pub use tiles::{TileTarget, Tiler};

use crate::{
    color::{Color, ColorMask},
    context::Context,
    driver::{Clip, Pass, Session, Target},
    error::{Error, Result, at_most},
    math::{MatrixStack, RegionExt},
    pipeline::Pipeline,
    state::Buffers,
};

struct State {
    modelview: MatrixStack,
    projection: Mat4,
    pass: Pass,
    /// As it was asked for.
    color_mask: ColorMask,
    clip: Clip,
    /// The clips to go back to.
    outer_clips: Vec<Clip>,
}

struct Inner {
    context: Context,
    target: Rc<Target>,
    /// Whether its pixels count as premultiplied when they are read.
    premultiplied: bool,
    /// Whether its colours only stand in, and have to stay 0.
    is_alpha_only: bool,
    state: RefCell<State>,
    /// For smooth strokes.
    edge_shader: OnceCell<Pipeline>,
}

/// What an [`Onscreen`], a [`Pbuffer`] and an [`Offscreen`] have in common, and dereference to.
/// Clones are the same framebuffer.
///
/// Pixels are counted from the top left. Both matrices start as the identity, which puts (-1, 1)
/// at the top left and (1, -1) at the bottom right.
///
/// Draws and clears are recorded, and reach the GPU in batches. Besides the errors that it lists, a method
/// that draws or reads may return [`Error::ContextLost`], [`Error::OutOfMemory`], or
/// [`Error::Winsys`] if the window system is gone.
///
/// ```
/// use mullion::{Color, Context, Pbuffer, Rect};
///
/// let target = Pbuffer::new(&Context::new()?, 64, 64)?;
/// target.use_pixel_coordinates();
/// target.clear(Color::WHITE)?;
/// target.draw_rectangle(&Color::BLUE.into(), Rect::with_size(8.0, 8.0, 16.0, 16.0))?;
/// assert_eq!(target.read_bitmap()?.pixel(8, 8), Some([0, 0, 255, 255]));
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone)]
#[doc(alias = "CoglFramebuffer")]
pub struct Framebuffer(Rc<Inner>);

impl Drop for Inner {
    fn drop(&mut self) {
        if let Err(error) = self.release() {
            log::warn!("the last draws of a dropped framebuffer are lost: {error}");
        }
    }
}

impl Inner {
    /// Leaves in the texture, if there is one, all that was drawn.
    fn release(&self) -> Result<()> {
        let is_left_to_journal = self.context.journal().release(&self.target)?;
        let Some(own) = self.target.texture().filter(|_| !is_left_to_journal) else {
            return Ok(());
        };
        let gpu = self.context.gpu();
        if gpu.quirks.tiled {
            self.end_frame()?;
        }
        if own.color.needs_refresh(false) {
            gpu.run(|session| session.refresh(&own.color, false))?;
        }
        Ok(())
    }

    /// Says that nothing will read the depth and stencil that have been drawn so far.
    fn end_frame(&self) -> Result<()> {
        if !self.target.in_pass.get() {
            return Ok(());
        }
        self.context.gpu().run(|session| {
            session.end_last_pass(&self.target);
            Ok(())
        })
    }
}

impl Framebuffer {
    fn over(context: &Context, target: Rc<Target>, premultiplied: bool) -> Self {
        Self::over_channels(context, target, premultiplied, false)
    }

    fn over_channels(
        context: &Context,
        target: Rc<Target>,
        premultiplied: bool,
        is_alpha_only: bool,
    ) -> Self {
        let state = RefCell::new(State {
            modelview: MatrixStack::new(),
            projection: Mat4::IDENTITY,
            pass: Pass::whole(target.size()),
            color_mask: ColorMask::all(),
            clip: Clip::NONE,
            outer_clips: Vec::new(),
        });
        let (context, edge_shader) = (context.clone(), OnceCell::new());
        let new = Self(Rc::new(Inner {
            context,
            target,
            premultiplied,
            is_alpha_only,
            state,
            edge_shader,
        }));
        new.set_color_mask(ColorMask::all());
        new
    }

    /// The state, with the viewport reset if the size has changed.
    #[inline]
    fn state(&self) -> RefMut<'_, State> {
        let (mut state, size) = (self.0.state.borrow_mut(), self.0.target.size());
        if state.pass.size != size {
            (state.pass.size, state.pass.viewport) = (size, Region::of_size(size));
            self.0.target.forget_stencil();
        }
        state
    }

    #[inline]
    pub(crate) fn target(&self) -> &Rc<Target> {
        &self.0.target
    }

    /// Runs `work` once all recorded draws have been sent, with this bound for drawing.
    fn drawing_now<T>(&self, work: impl FnOnce(&mut Session<'_>) -> Result<T>) -> Result<T> {
        self.context().journal().flush()?;
        self.context().gpu().run(|session| session.drawing(self.target(), work))
    }

    /// The context that it belongs to.
    #[doc(alias = "cogl_framebuffer_get_context")]
    #[inline]
    pub fn context(&self) -> &Context {
        &self.0.context
    }

    /// The width in pixels.
    #[doc(alias = "cogl_framebuffer_get_width")]
    pub fn width(&self) -> u32 {
        self.0.target.size().0
    }

    /// The height in pixels.
    #[doc(alias = "cogl_framebuffer_get_height")]
    pub fn height(&self) -> u32 {
        self.0.target.size().1
    }

    /// The bits of each buffer, and the samples in a pixel.
    #[doc(alias("cogl_framebuffer_get_red_bits", "cogl_framebuffer_get_green_bits"))]
    #[doc(alias("cogl_framebuffer_get_blue_bits", "cogl_framebuffer_get_alpha_bits"))]
    #[doc(alias("cogl_framebuffer_get_depth_bits", "cogl_framebuffer_get_samples_per_pixel"))]
    pub fn config(&self) -> Config {
        let mut config = self.0.target.config();
        if self.0.is_alpha_only {
            (config.red, config.green, config.blue) = (0, 0, 0);
        }
        config
    }

    /// The pixels that coordinates from -1 to 1 are spread over.
    #[doc(alias("cogl_framebuffer_get_viewport4fv", "cogl_framebuffer_get_viewport_x"))]
    #[doc(alias("cogl_framebuffer_get_viewport_y", "cogl_framebuffer_get_viewport_width"))]
    #[doc(alias = "cogl_framebuffer_get_viewport_height")]
    pub fn viewport(&self) -> Region {
        self.state().pass.viewport
    }

    /// Sets the viewport, which may reach outside the framebuffer. A change of size resets it.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it is empty, or [`Error::TooLarge`].
    #[doc(alias = "cogl_framebuffer_set_viewport")]
    pub fn set_viewport(&self, viewport: Region) -> Result<()> {
        if viewport.has_no_pixels() {
            return Err(Error::invalid("a viewport needs at least one pixel"));
        }
        let longest = self.context().limits().viewport_size;
        at_most("the viewport's longer side", viewport.width.max(viewport.height), longest)?;
        let farthest = viewport.x.unsigned_abs().max(viewport.y.unsigned_abs());
        at_most("the viewport's distance from the origin", farthest, longest)?;
        self.state().pass.viewport = viewport;
        Ok(())
    }

    /// The channels that may be written.
    #[doc(alias = "cogl_framebuffer_get_color_mask")]
    pub fn color_mask(&self) -> ColorMask {
        self.state().color_mask
    }

    /// Sets the channels that draws and clears may write.
    #[doc(alias = "cogl_framebuffer_set_color_mask")]
    pub fn set_color_mask(&self, mask: ColorMask) {
        let mut state = self.state();
        state.color_mask = mask;
        state.pass.color_mask = if self.0.is_alpha_only { mask & ColorMask::ALPHA } else { mask };
    }

    /// Whether dithering is asked for, as it is by default.
    #[doc(alias = "cogl_framebuffer_get_dither_enabled")]
    pub fn dither(&self) -> bool {
        self.state().pass.dither
    }

    /// Asks for dithering or for none. Drivers dither only into few bits a channel.
    #[doc(alias = "cogl_framebuffer_set_dither_enabled")]
    pub fn set_dither(&self, dither: bool) {
        self.state().pass.dither = dither;
    }

    /// Whether the depth buffer may be written, as it may by default.
    pub fn depth_write(&self) -> bool {
        self.state().pass.depth_write
    }

    /// Sets whether draws and clears may write the depth buffer.
    pub fn set_depth_write(&self, write: bool) {
        self.state().pass.depth_write = write;
    }

    /// Fills the colour buffer with `color`, and the depth buffer with the far depth.
    ///
    /// # Errors
    ///
    /// Only those of [any draw](Framebuffer).
    pub fn clear(&self, color: Color) -> Result<()> {
        self.clear_buffers(Buffers::all(), color)
    }

    /// Clears some of the buffers. A clip limits it to the clip's bounding rectangle.
    ///
    /// # Errors
    ///
    /// Only those of [any draw](Framebuffer).
    #[doc(alias("cogl_framebuffer_clear", "cogl_framebuffer_clear4f"))]
    pub fn clear_buffers(&self, buffers: Buffers, color: Color) -> Result<()> {
        let (state, mut journal) = (self.state(), self.context().journal());
        journal.begin(self.target(), &state.pass)?;
        journal.add_clear(state.clip.scissor.into(), buffers, color)
    }

    /// Says that the depth or stencil buffer's contents are needed no more, which saves a tiling
    /// GPU from storing them. A window's swap does this itself, and so does dropping an offscreen.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for the colour buffer.
    #[doc(alias = "cogl_framebuffer_discard_buffers")]
    pub fn discard(&self, buffers: Buffers) -> Result<()> {
        if buffers.contains(Buffers::COLOR) {
            return Err(Error::invalid("only the depth and stencil buffers can be discarded"));
        }
        self.drawing_now(|session| {
            session.discard(self.target(), buffers);
            Ok(())
        })
    }

    /// Waits until the GPU has drawn everything.
    ///
    /// # Errors
    ///
    /// Only those of [any draw](Framebuffer).
    #[doc(alias = "cogl_framebuffer_finish")]
    pub fn finish(&self) -> Result<()> {
        self.context().journal().flush()?;
        self.context().gpu().run(|session| session.finish())
    }

    /// Makes this the target of GL calls of your own, with its viewport and clip, and with no
    /// program, arrays, blending or depth test. GL's row 0 is the top of an [`Offscreen`], and the
    /// bottom of the others.
    ///
    /// # Errors
    ///
    /// Only those of [any draw](Framebuffer).
    ///
    /// # Safety
    ///
    /// [`Context::end_gl`] is called before the context or any of its objects is used again, and
    /// the calls in between leave Mullion's own GL objects as they are.
    #[doc(alias = "cogl_begin_gl")]
    pub unsafe fn begin_gl(&self) -> Result<()> {
        // Unlike a session, this keeps the thread from whatever other library had it.
        self.context()
            .gl_context()
            .make_current()
            .map_err(|error| self.context().gpu().note(error))?;
        let state = self.state();
        self.drawing_now(|session| {
            session.use_depths(self.target(), true)?;
            session.set_view(self.target(), &state.pass, state.clip.parts())?;
            self.target().note_alpha(false, false);
            session.yield_to_raw_gl();
            self.target().forget_stencil();
            Ok(())
        })
    }
}

impl PartialEq for Framebuffer {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Framebuffer {}

impl fmt::Debug for Framebuffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Framebuffer({}x{})", self.width(), self.height())
    }
}
