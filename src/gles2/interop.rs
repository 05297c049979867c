//! A `Graphics3D` together with the drawing core: its offscreens, its textures and its bitmaps.

use std::rc::{Rc, Weak};

use super::{
    CallError, Context3D, Error, Fault, Format, Graphics3D, Graphics3DBuilder, ImageTarget,
    PixelType, Texture, TextureTarget,
    error::{Checked, refusal},
    graphics::Origin,
    group::{Family, Group},
    object::{Object, name_in},
    pixels::{Rows, Texel, Transfer, zeroed},
    read::Area,
    stand_in::settled_name,
    state::State,
    texture::{Encoding, Image, Sampling, TextureData},
    upload::Place,
};
use crate::{
    Bitmap, Components, Context, Offscreen, PixelFormat,
    driver::{
        Storage,
        binding::gl,
        executor::{Command, Kind},
    },
};

/// Keeps a texture of the drawing core alive.
pub(super) struct Loan {
    _storage: Rc<Storage>,
    group: Weak<Group>,
}

impl Drop for Loan {
    /// The core may now delete the texture, so no command that names it can go on waiting.
    fn drop(&mut self) {
        self.group.upgrade().iter().for_each(|group| group.submit());
    }
}

impl State {
    /// Gives the driver a 2D texture's sampling settings again, which another context has changed.
    pub fn resend_sampling(&self, unit: usize, texture: u32, sampling: Sampling) {
        self.send(Command::ActiveTexture(gl::TEXTURE0 + unit as u32));
        self.send(Command::BindTexture(gl::TEXTURE_2D, texture));
        sampling.commands().into_iter().for_each(|command| self.send(command));
        self.bind_on_unit(unit, TextureTarget::Texture2D, name_in(&self.units[unit][0]));
    }

    fn enter_or_fail(&self) -> Result<(), Fault> {
        self.enter().then_some(()).ok_or(Fault::ContextLost)
    }
}

impl Graphics3DBuilder {
    /// Lives on the renderer of a drawing-core context, and can use its offscreens and textures.
    pub fn share_with_core(mut self, core: &Context) -> Self {
        self.origin = Origin::Family(Family::new(core.renderer().clone(), Some(core.clone())));
        self
    }
}

/// # With the drawing core
///
/// These need [`Graphics3DBuilder::share_with_core`]. Each side has its own GL context, so neither disturbs
/// the other's state.
impl Graphics3D {
    fn core(&self) -> Result<&Context, Error> {
        self.family
            .core
            .as_ref()
            .ok_or(Error::Invalid("build the context with share_with_core first"))
    }

    /// Makes two offscreens, usually the same one, stand for framebuffer 0 until [`pop`](Self::pop).
    ///
    /// They start with the core's pictures, right side up, and the viewport and scissor box are set
    /// to cover `write`. Depth and stencil are as this context's attributes ask, not the
    /// offscreen's, and there is no antialiasing.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the context is already pushed, or for an offscreen of another core
    /// context, or if `write` is multisampled. A [`Fault`], or the core's failure.
    #[doc(alias = "cogl_push_gles2_context")]
    pub fn push(&mut self, read: &Offscreen, write: &Offscreen) -> Result<(), Error> {
        let (core, state) = (self.core()?, &mut *self.context.state().borrow_mut());
        state.enter_or_fail()?;
        let prepared =
            state.stand_ins.prepare(&state.device, &state.own, self.wanted, [read, write]);
        if !matches!(prepared, Ok(false) | Err(Error::Invalid(_))) {
            state.stand_ins.buffers().for_each(|buffer| state.wipe(buffer));
            state.repair_bindings();
        }
        prepared?;
        state.stand_ins.fill(core, &state.device, [read, write])?;
        state.show_default_framebuffer()
    }

    /// Gives the picture to the offscreen. The drawing buffer stands for framebuffer 0 again, with
    /// the viewport and scissor box set to cover it.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the context is not pushed. A [`Fault`], or the core's failure.
    #[doc(alias = "cogl_pop_gles2_context")]
    pub fn pop(&mut self) -> Result<(), Error> {
        let state = &mut *self.context.state().borrow_mut();
        state.enter_or_fail()?;
        let was_pushed = state.stand_ins.write().is_some();
        let popped = state.stand_ins.pop(&state.device);
        if was_pushed {
            state.show_default_framebuffer()?;
        }
        popped
    }

    /// Lets shaders sample a texture of the core, with no copy. Its top row is at t = 0, as that of
    /// any uploaded picture is. It has one level, starts linear and clamped, and is read-only.
    ///
    /// What the core has drawn in it is sure to show after this call, and after each push.
    ///
    /// # Errors
    ///
    /// For a texture that is a part of another, sliced, 3D, without colour or of another core context.
    #[doc(alias = "cogl_gles2_texture_get_handle")]
    pub fn import_texture(&self, texture: &crate::Texture) -> Result<Texture, Error> {
        let (name, storage) = (settled_name(self.core()?, texture)?, texture.whole_storage()?);
        let format = match storage.components {
            Components::Alpha => Format::Alpha,
            Components::Rgba => Format::Rgba,
            _ => Format::Rgb,
        };
        let ((width, height), mut data) = (storage.size, TextureData::default());
        let encoding = Encoding::Plain(Texel(format, PixelType::UnsignedByte));
        data.set_image(ImageTarget::Texture2D, 0, Some(Image { width, height, encoding }));
        let group = &self.context.state().borrow().group;
        let loan = Loan { _storage: storage, group: Rc::downgrade(group) };
        (data.target, data.sampling, data.loan) =
            (Some(TextureTarget::Texture2D), Sampling::SINGLE_LEVEL, Some(loan));
        Ok(Texture(Object::borrowed(&group.names, Kind::Texture, name, data)))
    }

    /// Copies level 0 of a 2D texture into a new texture of the core, without leaving the GPU.
    ///
    /// Set `flip` for a texture that GL drew in, or that was uploaded bottom row first. To draw
    /// into a core texture again and again, [`push`](Self::push) onto an offscreen instead.
    ///
    /// # Errors
    ///
    /// [`Error::Call`] for a deleted or foreign texture, and [`Error::Invalid`] for one with no
    /// image or with depths or floats. A [`Fault`], or the core's failure.
    #[doc(alias = "cogl_gles2_texture_2d_new_from_handle")]
    pub fn export_texture(&self, texture: &Texture, flip: bool) -> Result<crate::Texture, Error> {
        let (core, state, data) =
            (self.core()?, self.context.state().borrow(), texture.0.data.borrow());
        state.enter_or_fail()?;
        texture
            .0
            .check_usable(&state.group.names)
            .map_err(|error| error.in_method("export_texture"))?;
        let is_color = |image: &Image| {
            image.texel().is_none_or(|texel| !texel.is_depth() && !texel.is_float())
        };
        let image = data.image(ImageTarget::Texture2D, 0).filter(is_color);
        let Image { width, height, .. } =
            image.filter(|_| data.target == Some(TextureTarget::Texture2D)).ok_or(
                Error::Invalid("only a 2D texture with a colour image of integers can be exported"),
            )?;
        state.device.finish()?;
        let copy = crate::Texture::new(core, width, height)?;
        let name = settled_name(core, &copy)?;
        let copied =
            state.stand_ins.copier(core)?.copy(texture.0.name(), name, (width, height), flip);
        state.enter_or_fail()?;
        state.resend_sampling(0, texture.0.name(), data.sampling);
        copied.map(|()| copy)
    }
}

fn no_room(error: crate::Error) -> CallError {
    refusal!(OutOfMemory, "{error}")
}

impl State {
    /// Binds what now stands for framebuffer 0, and covers it.
    fn show_default_framebuffer(&self) -> Result<(), Error> {
        self.enter_or_fail()?;
        self.collect();
        self.rebind_framebuffers();
        self.device.cover(self.default_framebuffer().surface.size);
        Ok(())
    }

    /// A bitmap's pixels as `texel`, with straight alpha, and the settings that read them.
    fn convert(
        &self,
        bitmap: crate::Result<Bitmap<&[u8]>>,
        texel: Texel,
    ) -> Checked<(Vec<u8>, Transfer)> {
        let size = texel.size()?;
        let bitmap = bitmap.map_err(|error| refusal!(InvalidOperation, "{error}"))?;
        let straight = bitmap.converted(PixelFormat::Rgba8888).map_err(no_room)?;
        let channels: &[usize] = match texel.0 {
            Format::Alpha => &[3],
            Format::Luminance => &[0],
            Format::LuminanceAlpha => &[0, 3],
            Format::Rgb => &[0, 1, 2],
            _ => &[0, 1, 2, 3],
        };
        let mut bytes = zeroed(Rows::new(size, bitmap.width(), bitmap.height(), 1)?.length)?;
        bytes.clear();
        for pixel in straight.rows().flat_map(|row| row.as_chunks::<4>().0) {
            let pack = |widths: [u32; 4]| {
                let fields = pixel.iter().zip(widths);
                fields
                    .fold(0u16, |bits, (&value, width)| {
                        bits << width | u16::from(value) >> (8 - width)
                    })
                    .to_ne_bytes()
            };
            let values = channels.iter().map(|&channel| pixel[channel]);
            let units = values.clone().map(|value| f32::from(value) / 255.0);
            match texel.1 {
                PixelType::UnsignedShort565 => bytes.extend(pack([5, 6, 5, 0])),
                PixelType::UnsignedShort4444 => bytes.extend(pack([4; 4])),
                PixelType::UnsignedShort5551 => bytes.extend(pack([5, 5, 5, 1])),
                PixelType::Float => bytes.extend(units.flat_map(f32::to_ne_bytes)),
                PixelType::HalfFloat => {
                    bytes.extend(units.flat_map(|unit| half::f16::from_f32(unit).to_ne_bytes()))
                }
                _ => bytes.extend(values),
            }
        }
        Ok((bytes, Transfer { unpack_alignment: 1, ..self.transfer }))
    }
}

/// # Bitmaps
///
/// For a texture, the bitmap is converted to `format` and `kind`. Its top row comes first, and its alpha is
/// straight, unless the unpack flags say otherwise.
impl Context3D {
    /// The whole framebuffer, right side up, or `None` where [`read_pixels`](Self::read_pixels)
    /// would be refused. As on a WebGL canvas, its colours count as premultiplied.
    #[doc(alias = "toDataURL")]
    pub fn read_bitmap(&self) -> Option<Bitmap> {
        self.call("read_bitmap", |state| {
            let (width, height) = state.color_source()?.size;
            let mut bitmap =
                Bitmap::new(PixelFormat::Rgba8888Pre, width, height).map_err(no_room)?;
            state.read_pixels(Area { x: 0, y: 0, width, height }, 1, bitmap.data_mut())?;
            let mut rows = bitmap.rows_mut();
            while let (Some(upper), Some(lower)) = (rows.next(), rows.next_back()) {
                upper.swap_with_slice(lower);
            }
            drop(rows);
            Ok(Some(bitmap))
        })
    }

    /// Defines an image of the bound texture from a bitmap.
    #[doc(alias = "texImage2D")]
    pub fn tex_image_2d_bitmap(
        &self,
        target: ImageTarget,
        level: u32,
        format: Format,
        kind: PixelType,
        bitmap: &Bitmap<impl AsRef<[u8]>>,
    ) {
        let (at, texel) =
            (Place::whole(target, level, bitmap.width(), bitmap.height()), Texel(format, kind));
        // `as_ref` is the program's code, so it runs before the state is borrowed.
        let bitmap = bitmap.whole();
        self.call("tex_image_2d_bitmap", |state| {
            let (pixels, transfer) = state.convert(bitmap, texel)?;
            state.tex_image(at, texel, Some(&pixels), transfer)
        });
    }

    /// Overwrites a part of an image with a bitmap.
    #[doc(alias = "texSubImage2D")]
    #[expect(clippy::too_many_arguments, reason = "the arguments are WebGL's")]
    pub fn tex_sub_image_2d_bitmap(
        &self,
        target: ImageTarget,
        level: u32,
        x: u32,
        y: u32,
        format: Format,
        kind: PixelType,
        bitmap: &Bitmap<impl AsRef<[u8]>>,
    ) {
        let at = Place { target, level, x, y, width: bitmap.width(), height: bitmap.height() };
        let bitmap = bitmap.whole();
        self.call("tex_sub_image_2d_bitmap", |state| {
            let (pixels, transfer) = state.convert(bitmap, Texel(format, kind))?;
            state.tex_sub_image(at, Texel(format, kind), &pixels, transfer)
        });
    }
}
