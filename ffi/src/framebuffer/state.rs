//! A framebuffer's viewport, masks, bit depths and clips.

use mullion::{Rect, Region};

use super::Framebuffer;
use crate::{
    abi::{Obj, Out, length, misuse},
    enums::{CoglColorMask, CoglStereoMode},
};

impl Framebuffer {
    /// As it was given, fractions included, unless a resize has reset it.
    pub fn viewport(&self) -> [f32; 4] {
        let (now, (width, height)) = (self.core.get().map(|core| core.viewport()), self.size());
        match self.viewport.get() {
            Some((given, whole)) if now.is_none_or(|now| now == whole) => given,
            _ => [0.0, 0.0, width as f32, height as f32],
        }
    }
}

/// A viewport as GL takes it: rounded down, and cut to the longest side that it can have.
fn in_pixels([x, y, width, height]: [f32; 4], longest: u32) -> Region {
    let [x, y] = [x, y].map(|it| it.clamp(-(longest as f32), longest as f32) as i32);
    match [width, height].map(|it| (it as u32).min(longest)) {
        [0, _] | [_, 0] => Region::new(-1, -1, 1, 1),
        [width, height] => Region::new(x, y, width, height),
    }
}

macro_rules! getters {
    (viewport { $($side:ident = $index:literal),* } bits { $($bits:ident = $channel:ident),* }) => {
        entry!(
            $(fn $side(framebuffer: &Obj<Framebuffer>) -> f32 { framebuffer.viewport()[$index] })*
            $(fn $bits(framebuffer: &Obj<Framebuffer>) -> i32 {
                framebuffer.core()?.config().$channel as i32
            })*
        );
    };
}

getters! {
    viewport {
        cogl_framebuffer_get_viewport_x = 0, cogl_framebuffer_get_viewport_y = 1,
        cogl_framebuffer_get_viewport_width = 2, cogl_framebuffer_get_viewport_height = 3
    }
    bits {
        cogl_framebuffer_get_red_bits = red, cogl_framebuffer_get_green_bits = green,
        cogl_framebuffer_get_blue_bits = blue, cogl_framebuffer_get_alpha_bits = alpha,
        cogl_framebuffer_get_depth_bits = depth
    }
}

entry!(
    fn cogl_framebuffer_set_viewport(
        framebuffer: &Obj<Framebuffer>,
        x: f32,
        y: f32,
        width: f32,
        height: f32,
    ) {
        if !(width > 0.0 && height > 0.0) {
            return Err(misuse(format!("a viewport cannot be {width}x{height}")));
        }
        let whole =
            in_pixels([x, y, width, height], framebuffer.context.core.limits().viewport_size);
        framebuffer.change(move |core| core.set_viewport(whole))?;
        framebuffer.viewport.set(Some(([x, y, width, height], whole)));
    }

    fn cogl_framebuffer_get_viewport4fv(framebuffer: &Obj<Framebuffer>, viewport: Out<[f32; 4]>) {
        viewport.set(framebuffer.viewport());
    }

    fn cogl_framebuffer_set_dither_enabled(framebuffer: &Obj<Framebuffer>, enabled: bool) {
        framebuffer.set(move |core| core.set_dither(enabled))?;
    }

    fn cogl_framebuffer_get_dither_enabled(framebuffer: &Obj<Framebuffer>) -> bool {
        framebuffer.get(mullion::Framebuffer::dither)?
    }

    fn cogl_framebuffer_set_depth_write_enabled(framebuffer: &Obj<Framebuffer>, enabled: bool) {
        framebuffer.set(move |core| core.set_depth_write(enabled))?;
    }

    fn cogl_framebuffer_get_depth_write_enabled(framebuffer: &Obj<Framebuffer>) -> bool {
        framebuffer.get(mullion::Framebuffer::depth_write)?
    }

    fn cogl_framebuffer_set_color_mask(framebuffer: &Obj<Framebuffer>, color_mask: CoglColorMask) {
        framebuffer.set(move |core| core.set_color_mask(color_mask.into()))?;
    }

    fn cogl_framebuffer_get_color_mask(framebuffer: &Obj<Framebuffer>) -> CoglColorMask {
        framebuffer.get(mullion::Framebuffer::color_mask)?.into()
    }

    fn cogl_framebuffer_get_is_stereo(_framebuffer: &Obj<Framebuffer>) -> bool {
        false
    }

    /// The mode has no effect on a framebuffer that is not stereo, and none is.
    fn cogl_framebuffer_set_stereo_mode(
        framebuffer: &Obj<Framebuffer>,
        stereo_mode: CoglStereoMode,
    ) {
        framebuffer.stereo_mode.set(stereo_mode);
    }

    fn cogl_framebuffer_get_stereo_mode(framebuffer: &Obj<Framebuffer>) -> CoglStereoMode {
        framebuffer.stereo_mode.get()
    }

    fn cogl_framebuffer_push_scissor_clip(
        framebuffer: &Obj<Framebuffer>,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
    ) {
        let region = Region::new(x, y, length(width), length(height));
        framebuffer.change(move |core| core.push_scissor_clip(region))?;
    }

    fn cogl_framebuffer_push_rectangle_clip(
        framebuffer: &Obj<Framebuffer>,
        x1: f32,
        y1: f32,
        x2: f32,
        y2: f32,
    ) {
        framebuffer.change(move |core| {
            super::degenerate::clipped(core, core.push_rectangle_clip(Rect::new(x1, y1, x2, y2)))
        })?;
    }

    fn cogl_framebuffer_pop_clip(framebuffer: &Obj<Framebuffer>) {
        framebuffer.change(mullion::Framebuffer::pop_clip)?;
    }
);
