//! Which colour attachments a draw, a clear or a blit writes.
//!
//! In the driver, all that are attached are selected. Where fewer are to be written, it is told so
//! for that one call.

use super::{calls::Context3D, settings::switch, state::State};
use crate::{
    driver::{binding::gl, executor::Command},
    gles2::{
        objects::Value,
        types::{Checked, DrawBuffer, Extension, require},
    },
};

impl State {
    /// A bit for each draw buffer of the bound framebuffer that is not `NONE`.
    #[inline]
    pub fn selected_colors(&self) -> u8 {
        match &self.draw_framebuffer {
            Some(framebuffer) => framebuffer.data.borrow().draw_buffers,
            None => self.draws_on_back.into(),
        }
    }

    /// Sends a command that must write only some of the colours that are `attached`.
    #[inline(always)]
    pub fn send_writing(&self, command: Command<'_>, colors: u8, attached: u8) {
        match attached & colors == attached {
            true => self.send(command),
            false => self.send_narrowed(command, attached & colors, attached),
        }
    }

    #[inline(never)]
    fn send_narrowed(&self, command: Command<'_>, colors: u8, attached: u8) {
        if colors != 0 {
            let all = [Command::DrawBuffers(colors), command, Command::DrawBuffers(attached)];
            return all.into_iter().for_each(|command| self.send(command));
        }
        // A mask needs no extension, and works on the drawing buffer too. A driver that cannot
        // blend onto floats would refuse to even so.
        let apply = |[red, green, blue, alpha]: [bool; 4], blend| {
            self.send(Command::ColorMask(red, green, blue, alpha));
            self.send(switch(gl::BLEND, blend));
        };
        apply([false; 4], false);
        self.send(command);
        apply(self.raster.color_mask, self.raster.blend);
    }

    /// The value of `DRAW_BUFFER0` or of one of its kin.
    pub fn draw_buffer(&self, index: u32) -> Value {
        match (u32::from(self.selected_colors()) & 1 << index, &self.draw_framebuffer) {
            (0, _) => Value::of(DrawBuffer::None),
            (_, None) => Value::of(DrawBuffer::Back),
            _ => Value::of(DrawBuffer::Color0 as u32 + index),
        }
    }

    fn set_draw_buffers(&mut self, buffers: &[DrawBuffer]) -> Checked {
        self.need(Extension::DrawBuffers)?;
        let (given, count) = (buffers.len(), self.resources().draw_buffers as usize);
        require!(
            given <= count,
            InvalidValue,
            "{given} draw buffers are over the limit of {count}"
        );
        let Some(framebuffer) = &self.draw_framebuffer else {
            require!(
                matches!(buffers, [DrawBuffer::Back | DrawBuffer::None]),
                InvalidOperation,
                "the drawing buffer takes one BACK or NONE, not {buffers:?}"
            );
            self.draws_on_back = buffers == [DrawBuffer::Back];
            return Ok(());
        };
        let mut selected = 0;
        for (index, &buffer) in (0..).zip(buffers).filter(|(_, it)| **it != DrawBuffer::None) {
            require!(
                buffer as u32 == DrawBuffer::Color0 as u32 + index,
                InvalidOperation,
                "draw buffer {index} is COLOR_ATTACHMENT{index} or NONE, not {buffer}"
            );
            selected |= 1 << index;
        }
        framebuffer.data.borrow_mut().draw_buffers = selected;
        Ok(())
    }
}

/// # Draw buffers
impl Context3D {
    /// Chooses where each output of a fragment shader goes in the bound framebuffer: to the colour
    /// attachment of its own number, or nowhere. Those after the last go nowhere. Needs
    /// [`Extension::DrawBuffers`].
    #[doc(alias = "drawBuffersWEBGL")]
    pub fn draw_buffers(&self, buffers: &[DrawBuffer]) {
        self.call("draw_buffers", |state| state.set_draw_buffers(buffers));
    }
}
