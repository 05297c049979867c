//! Clearing, drawing rectangles, and reading pixels back.

use mullion::{Buffers, Color, Rect, Region};

use super::{
    Framebuffer,
    degenerate::{Rectangles, drawn},
};
use crate::{
    abi::{Array, ArrayMut, Obj, Result, length, misuse, value::ULong},
    bitmap::Bitmap,
    deprecated::with_program,
    enums::{CoglBufferBit, CoglPixelFormat, CoglReadPixelsFlags},
    pipeline::Pipeline,
    shape::Shape,
};

impl Obj<Framebuffer> {
    /// Lends `draw` the core's framebuffer and pipeline. Every draw goes through here.
    #[inline]
    pub fn draw(
        &self,
        pipeline: &Obj<Pipeline>,
        draw: impl FnOnce(&mullion::Framebuffer, &mullion::Pipeline) -> mullion::Result<()>,
    ) -> Result<()> {
        let core = self.core()?;
        if pipeline.extras.borrow().has_unfilled_textures {
            pipeline.fill_textures()?;
        }
        if let Some(program) = &pipeline.extras.borrow().program {
            return Ok(drawn(draw(core, &with_program(&pipeline.core.borrow(), program)?))?);
        }
        Ok(drawn(draw(core, &pipeline.core.borrow()))?)
    }

    /// The part of `wanted` that is inside the framebuffer.
    fn inside(&self, wanted: Region) -> Region {
        let cut = |start: i32, length: u32, side: u32| {
            let [from, to] = [0, length]
                .map(|along| (i64::from(start) + i64::from(along)).clamp(0, side.into()));
            (from as i32, (to - from) as u32)
        };
        let (x, width) = cut(wanted.x, wanted.width, self.size().0);
        let (y, height) = cut(wanted.y, wanted.height, self.size().1);
        Region::new(x, y, width, height)
    }

    /// As in GL, pixels outside the framebuffer are left as they are.
    fn read(&self, x: i32, y: i32, mut into: mullion::Bitmap<&mut [u8]>) -> Result<()> {
        let core = self.core()?;
        let part = self.inside(Region::new(x, y, into.width(), into.height()));
        if part.width > 0 && part.height > 0 {
            let place = Region::new(part.x - x, part.y - y, part.width, part.height);
            core.read_pixels(part.x, part.y, &mut into.view_mut(place)?)?;
        }
        Ok(())
    }
}

fn buffers(bits: ULong) -> Buffers {
    let known = [
        (CoglBufferBit::COLOR, Buffers::COLOR),
        (CoglBufferBit::DEPTH, Buffers::DEPTH),
        (CoglBufferBit::STENCIL, Buffers::STENCIL),
    ];
    known.into_iter().filter(|(bit, _)| bits.0 as u32 & bit.0 != 0).map(|it| it.1).collect()
}

entry!(
    fn cogl_framebuffer_clear(framebuffer: &Obj<Framebuffer>, bits: ULong, color: Color) {
        framebuffer.core()?.clear_buffers(buffers(bits), color)?;
    }

    fn cogl_framebuffer_clear4f(
        framebuffer: &Obj<Framebuffer>,
        bits: ULong,
        red: f32,
        green: f32,
        blue: f32,
        alpha: f32,
    ) {
        cogl_framebuffer_clear(framebuffer, bits, Color::new(red, green, blue, alpha))?;
    }

    /// The colours, which a caller must name too, are kept: that is one way to be undefined.
    fn cogl_framebuffer_discard_buffers(framebuffer: &Obj<Framebuffer>, bits: ULong) {
        framebuffer.core()?.discard(buffers(bits) - Buffers::COLOR)?;
    }

    fn cogl_framebuffer_finish(framebuffer: &Obj<Framebuffer>) {
        framebuffer.core()?.finish()?;
    }

    fn cogl_framebuffer_draw_rectangle(
        framebuffer: &Obj<Framebuffer>,
        pipeline: &Obj<Pipeline>,
        x1: f32,
        y1: f32,
        x2: f32,
        y2: f32,
    ) {
        let rect = Rect::new(x1, y1, x2, y2);
        framebuffer.draw(pipeline, |core, state| core.plain(state, &[rect]))?;
    }

    fn cogl_framebuffer_draw_textured_rectangle(
        framebuffer: &Obj<Framebuffer>,
        pipeline: &Obj<Pipeline>,
        x1: f32,
        y1: f32,
        x2: f32,
        y2: f32,
        s1: f32,
        t1: f32,
        s2: f32,
        t2: f32,
    ) {
        let (rect, coords) = (Rect::new(x1, y1, x2, y2), Rect::new(s1, t1, s2, t2));
        framebuffer.draw(pipeline, |core, state| core.textured(state, &[[rect, coords]]))?;
    }

    fn cogl_framebuffer_draw_multitextured_rectangle(
        framebuffer: &Obj<Framebuffer>,
        pipeline: &Obj<Pipeline>,
        x1: f32,
        y1: f32,
        x2: f32,
        y2: f32,
        tex_coords: Array<f32>,
        tex_coords_len: i32,
    ) {
        let rect = Rect::new(x1, y1, x2, y2);
        let coords = tex_coords.take_as(length(tex_coords_len) as usize / 4)?;
        framebuffer.draw(pipeline, |core, state| core.multitextured(state, rect, coords))?;
    }

    fn cogl_framebuffer_draw_rectangles(
        framebuffer: &Obj<Framebuffer>,
        pipeline: &Obj<Pipeline>,
        coordinates: Array<f32>,
        n_rectangles: u32,
    ) {
        let rects = coordinates.take_as(n_rectangles as usize)?;
        framebuffer.draw(pipeline, |core, state| core.plain(state, rects))?;
    }

    fn cogl_framebuffer_draw_textured_rectangles(
        framebuffer: &Obj<Framebuffer>,
        pipeline: &Obj<Pipeline>,
        coordinates: Array<f32>,
        n_rectangles: u32,
    ) {
        let rects = coordinates.take_as(n_rectangles as usize)?;
        framebuffer.draw(pipeline, |core, state| core.textured(state, rects))?;
    }

    fn cogl_framebuffer_read_pixels(
        framebuffer: &Obj<Framebuffer>,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        format: CoglPixelFormat,
        pixels: ArrayMut<u8>,
    ) -> bool {
        let shape = Shape::new(format, width, height, 0)?;
        framebuffer.read(x, y, shape.over(pixels.take_as(shape.length())?)?)?;
        true
    }

    /// Into a buffer's bitmap, it does not wait for the pixels.
    fn cogl_framebuffer_read_pixels_into_bitmap(
        framebuffer: &Obj<Framebuffer>,
        x: i32,
        y: i32,
        source: CoglReadPixelsFlags,
        bitmap: &Obj<Bitmap>,
    ) -> bool {
        if source.0 & CoglReadPixelsFlags::COLOR_BUFFER.0 == 0 {
            return Err(misuse("only the colour buffer can be read"));
        }
        let (core, region) =
            (framebuffer.core()?, Region::new(x, y, bitmap.shape.width, bitmap.shape.height));
        match bitmap.in_buffer().filter(|_| framebuffer.inside(region) == region) {
            Some((buffer, layout)) => core.read_into_buffer(region, &buffer.core, layout)?,
            None => bitmap.write(|pixels| framebuffer.read(x, y, pixels))?,
        }
        true
    }
);
