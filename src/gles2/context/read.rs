//! Reading from a framebuffer: into memory, and into another framebuffer.

use super::{calls::Context3D, state::State};
use crate::{
    driver::{
        binding::gl,
        executor::{Command, Request},
    },
    gles2::{
        device::DrawingBuffer,
        types::{
            Area, BufferMask, Checked, Extension, Filter, Format, PixelElement, PixelType, Rows,
            Surface, Texel, require, zeroed,
        },
    },
};

/// Blit coordinates stay within this, where a driver's `float` arithmetic is still exact.
const MAX_BLIT_COORDINATE: u32 = 1 << 23;

/// The part of a span that lies in `0..limit`: its start, its length, and how much was skipped.
fn clip(start: i32, length: u32, limit: u32) -> Option<(i32, u32, u32)> {
    let (from, to) = (start.max(0), (i64::from(start) + i64::from(length)).min(limit.into()));
    (i64::from(from) < to).then(|| (from, (to - i64::from(from)) as u32, from.abs_diff(start)))
}

impl State {
    /// The read framebuffer, if its colour can be read.
    pub fn color_source(&self) -> Checked<Surface> {
        let surface = self.read_surface()?;
        require!(
            surface.color().is_some(),
            InvalidOperation,
            "the framebuffer has no colour image"
        );
        require!(
            surface.samples == 0 || self.read_framebuffer.is_none(),
            InvalidOperation,
            "a multisampled framebuffer cannot be read; blit it to another first"
        );
        Ok(surface)
    }

    /// Calls `read` with the part of `area` that is inside the read framebuffer, if any, and with
    /// that part's offset in `area`. Drivers differ on what lies outside, so they are never asked.
    pub fn reading(&self, area: Area, read: impl FnOnce(Area, (u32, u32)) -> Checked) -> Checked {
        let size = self.color_source()?.size;
        let clipped = clip(area.x, area.width, size.0).zip(clip(area.y, area.height, size.1));
        let Some(((x, width, left), (y, height, bottom))) = clipped else { return Ok(()) };
        let read = || read(Area { x, y, width, height }, (left, bottom));
        match self.read_framebuffer {
            Some(_) => read(),
            None => self.reading_from(self.default_source(), read),
        }
    }

    /// Runs `read` while the driver reads from a drawing buffer, whatever is bound.
    pub fn reading_from<T>(&self, buffer: &DrawingBuffer, read: impl FnOnce() -> T) -> T {
        self.send(Command::BindFramebuffer(gl::FRAMEBUFFER, self.resolve(buffer)));
        let outcome = read();
        self.rebind_framebuffers();
        outcome
    }

    /// Refuses a format and a type that no framebuffer is read in (ES 2.0, section 4.3.1).
    fn check_readable(&self, Texel(format, kind): Texel) -> Checked {
        let is_known = match kind {
            PixelType::Float if self.enabled.has_float_colors() => true,
            PixelType::Float | PixelType::HalfFloat => {
                self.need_for(kind, kind.extension()).map(|()| true)?
            }
            _ => kind.extension().is_none(),
        };
        require!(
            is_known && matches!(format, Format::Alpha | Format::Rgb | Format::Rgba),
            InvalidEnum,
            "no framebuffer is read as {format} and {kind}"
        );
        Ok(())
    }

    pub fn read_pixels(
        &self,
        area: Area,
        texel: Texel,
        alignment: usize,
        pixels: &mut [u8],
    ) -> Checked {
        self.check_readable(texel)?;
        let (Texel(format, kind), wanted) = (texel, self.color_source()?.read_type());
        require!(
            texel == Texel(Format::Rgba, wanted),
            InvalidOperation,
            "these pixels are read as RGBA and {wanted}, not {format} and {kind}"
        );
        let size = texel.size()?;
        let rows = Rows::new(size, area.width, area.height, alignment)?.check_fits(pixels.len())?;
        self.reading(area, |inside, (left, bottom)| {
            let rectangle = [inside.x, inside.y, inside.width as i32, inside.height as i32];
            let (row, height) = (inside.width as usize * size, inside.height as usize);
            let pixels = &mut pixels[bottom as usize * rows.stride + left as usize * size..];
            // Drivers write whole channels, which may fault if they are not aligned.
            if row == rows.stride && pixels.as_ptr().addr().is_multiple_of(size / 4) {
                self.ask(Request::ReadPixels(rectangle, kind as u32, &mut pixels[..row * height]));
                return Ok(());
            }
            let mut tight = zeroed(row * height)?;
            self.ask(Request::ReadPixels(rectangle, kind as u32, &mut tight));
            for (to, from) in pixels.chunks_mut(rows.stride).zip(tight.chunks_exact(row)) {
                to[..row].copy_from_slice(from);
            }
            Ok(())
        })
    }

    /// The rules of ANGLE_framebuffer_blit and ES 3.0, section 4.3.3.
    fn blit(&self, from: [i32; 4], to: [i32; 4], mut mask: BufferMask, filter: Filter) -> Checked {
        self.need(Extension::FramebufferBlit)?;
        mask.check()?;
        require!(
            matches!(filter, Filter::Nearest | Filter::Linear),
            InvalidEnum,
            "a blit is NEAREST or LINEAR, not {filter}"
        );
        require!(
            from.iter().chain(&to).all(|edge| edge.unsigned_abs() <= MAX_BLIT_COORDINATE),
            InvalidValue,
            "a coordinate of {from:?} or {to:?} is beyond {MAX_BLIT_COORDINATE}"
        );
        require!(
            filter == Filter::Nearest || BufferMask::COLOR.contains(mask),
            InvalidOperation,
            "depth and stencil can only be copied with NEAREST"
        );
        let (source, target) = (self.read_surface()?, self.draw_surface()?);
        require!(
            target.samples == 0,
            InvalidOperation,
            "a multisampled framebuffer cannot be blitted to"
        );
        require!(
            source.samples == 0 || from == to,
            InvalidOperation,
            "a multisampled blit cannot move or scale"
        );
        let written = target.colors & self.selected_colors();
        let color = source.color().filter(|_| mask.contains(BufferMask::COLOR) && written != 0);
        mask.set(BufferMask::COLOR, color.is_some());
        let formats = (0..).zip(target.formats).filter(|(index, _)| written & 1 << index != 0);
        for (ours, theirs) in formats.filter_map(|(_, format)| color.zip(format)) {
            require!(
                ours.is_float() == theirs.is_float(),
                InvalidOperation,
                "floats are blitted only from floats, and to them"
            );
            require!(
                source.samples == 0 || ours == theirs,
                InvalidOperation,
                "the formats of {:?} differ",
                BufferMask::COLOR
            );
        }
        for (buffer, ours, theirs) in [
            (BufferMask::DEPTH, source.depth, target.depth),
            (BufferMask::STENCIL, source.stencil, target.stencil),
        ] {
            mask.set(buffer, mask.contains(buffer) && ours.is_some() && theirs.is_some());
            require!(
                !mask.contains(buffer) || ours == theirs,
                InvalidOperation,
                "the formats of {buffer:?} differ"
            );
        }
        let overlaps = match (&self.read_framebuffer, &self.draw_framebuffer) {
            (Some(source), Some(target)) => {
                source.data.borrow().overlaps(&target.data.borrow(), mask)
            }
            (None, None) => {
                self.default_source().framebuffer() == self.default_framebuffer().framebuffer()
            }
            _ => false,
        };
        require!(!overlaps, InvalidOperation, "feedback loop: an image would be blitted to itself");
        // ANGLE refuses an empty mask on some framebuffers, where GL has it do nothing.
        if mask.is_empty() {
            return Ok(());
        }
        self.send_writing(
            Command::Blit(from, to, mask.bits(), filter as u32),
            written,
            target.colors,
        );
        Ok(())
    }
}

/// # Reading
impl Context3D {
    /// Reads a rectangle of the framebuffer, bottom row first, as `RGBA` and `UNSIGNED_BYTE`, or
    /// `FLOAT` if it holds floats. Where it lies outside the framebuffer, `pixels` is left as it was.
    #[doc(alias = "readPixels")]
    #[expect(clippy::too_many_arguments, reason = "the arguments are GL's")]
    pub fn read_pixels(
        &self,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: Format,
        kind: PixelType,
        pixels: &mut [u8],
    ) {
        let (area, texel) = (Area { x, y, width, height }, Texel(format, kind));
        self.call("read_pixels", |state| {
            state.read_pixels(area, texel, state.transfer.pack_alignment, pixels)
        });
    }

    /// [`read_pixels`](Self::read_pixels) into a slice whose elements must suit `kind`.
    #[expect(clippy::too_many_arguments, reason = "the arguments are GL's")]
    pub fn read_pixels_typed<T: PixelElement>(
        &self,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: Format,
        kind: PixelType,
        pixels: &mut [T],
    ) {
        let (area, texel) = (Area { x, y, width, height }, Texel(format, kind));
        self.call("read_pixels_typed", |state| {
            state.check_readable(texel).and_then(|()| kind.check_element::<T>())?;
            let pixels = bytemuck::cast_slice_mut(pixels);
            state.read_pixels(area, texel, state.transfer.pack_alignment, pixels)
        });
    }

    /// Copies from the read framebuffer to the draw framebuffer, resolving samples. Each rectangle
    /// is `[x0, y0, x1, y1]`. Needs [`Extension::FramebufferBlit`].
    #[doc(alias = "blitFramebufferEXT")]
    pub fn blit_framebuffer(&self, from: [i32; 4], to: [i32; 4], mask: BufferMask, filter: Filter) {
        self.call("blit_framebuffer", |state| state.blit(from, to, mask, filter));
    }
}
