//! Texture images that are copied from the framebuffer.

use super::{calls::Context3D, state::State};
use crate::{
    driver::executor::Command,
    gles2::{
        objects::{Encoding, Image},
        types::{
            Area, Attachment, Checked, Format, ImageTarget, PixelType, Place, RenderbufferFormat,
            Texel, refusal, require,
        },
    },
};

impl State {
    /// Checks that the framebuffer can be copied to an image with these channels.
    fn check_copy(&self, at: Place, texel: Option<Texel>) -> Checked {
        let texel = texel.filter(|texel| !texel.is_depth()).ok_or_else(|| {
            refusal!(InvalidOperation, "compressed and depth images cannot be copied to")
        })?;
        let source = self.color_source()?;
        require!(
            match source.read_type() {
                PixelType::Float => texel.is_float() && texel.is_renderable(self.enabled),
                _ => !texel.is_float(),
            },
            InvalidOperation,
            "floats are copied only from floats, and only to float images that can be drawn on"
        );
        require!(
            texel.is_srgb() == (source.color() == Some(RenderbufferFormat::Srgb8Alpha8)),
            InvalidOperation,
            "sRGB is copied only from sRGB, and to it"
        );
        require!(
            source.has_alpha() || !texel.has_alpha(),
            InvalidOperation,
            "the framebuffer has no alpha to copy to {}",
            texel.0
        );
        let texture = self.bound_texture(at.target.texture_target())?;
        let is_source = self.read_framebuffer.as_ref().is_some_and(|framebuffer| {
            at.level == 0
                && framebuffer.data.borrow().point_of(texture, at.target)
                    == Some(Attachment::Color0)
        });
        require!(
            !is_source,
            InvalidOperation,
            "feedback loop: the image would be copied to itself"
        );
        Ok(())
    }

    /// Copies the part of a rectangle that lies inside the framebuffer.
    fn copy(&self, at: Place, x: i32, y: i32) -> Checked {
        self.reading(Area { x, y, width: at.width, height: at.height }, |inside, (left, bottom)| {
            let to = Place {
                x: at.x + left,
                y: at.y + bottom,
                width: inside.width,
                height: inside.height,
                ..at
            };
            self.pass(Command::CopyTexSubImage(to.region(), inside.x, inside.y))
        })
    }
}

/// # Copies to textures
#[expect(clippy::too_many_arguments, reason = "the arguments are GL's")]
impl Context3D {
    /// Defines an image from a rectangle of the framebuffer. What lies outside it becomes zero.
    #[doc(alias = "copyTexImage2D")]
    pub fn copy_tex_image_2d(
        &self,
        target: ImageTarget,
        level: u32,
        format: Format,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
    ) {
        let (at, texel) =
            (Place::whole(target, level, width, height), Texel(format, PixelType::UnsignedByte));
        self.call("copy_tex_image_2d", |state| {
            state.check_texel(texel)?;
            state.check_copy(at, Some(texel))?;
            let texture = state.bound_texture(target.texture_target())?;
            // That could leave the framebuffer incomplete halfway, and so could any face of an
            // attached cube map in WebGL.
            let is_attached = state.read_framebuffer.as_ref().is_some_and(|framebuffer| {
                let (data, new) = (
                    framebuffer.data.borrow(),
                    Image { width, height, encoding: Encoding::Plain(texel) },
                );
                let spoils_cube = state.conventions.webgl
                    && data.attaches(texture)
                    && texture.data.borrow().base != Some(new);
                level == 0 && (data.point_of(texture, target).is_some() || spoils_cube)
            });
            require!(
                !is_attached,
                InvalidOperation,
                "feedback loop: the image is part of the framebuffer"
            );
            state.tex_image(at, texel, None, state.transfer)?;
            state.copy(at, x, y)
        });
    }

    /// Overwrites a part of an image, at (`to_x`, `to_y`), from a rectangle of the framebuffer.
    /// What lies outside the framebuffer is left as it was.
    #[doc(alias = "copyTexSubImage2D")]
    pub fn copy_tex_sub_image_2d(
        &self,
        target: ImageTarget,
        level: u32,
        to_x: u32,
        to_y: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
    ) {
        let at = Place { target, level, x: to_x, y: to_y, width, height };
        self.call("copy_tex_sub_image_2d", |state| {
            state.check_copy(at, state.existing_image(at)?.texel())?;
            state.copy(at, x, y)
        });
    }
}
