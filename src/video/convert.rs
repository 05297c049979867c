//! The draw that turns the planes of a frame into RGB.

use glam::{Mat4, Vec2};

use super::{VideoFormat, YuvEncoding};
use crate::{
    color::Color,
    error::Result,
    framebuffer::Offscreen,
    math::Rect,
    pipeline::Pipeline,
    program::{Hook, Snippet},
    state::{Blend, Components, Filter, Wrap},
    texture::Texture,
};

/// An sRGB texture encodes what is drawn to it, and a frame's colours are encoded already.
const DECODE: &str =
    "rgb = mix(rgb / 12.92, pow((max(rgb, 0.0) + 0.055) / 1.055, vec3(2.4)), step(0.04045, rgb));";

/// The pipeline that shows `sources`, which are the textures of a format's views, on `frame`.
pub(super) fn pipeline(
    (format, encoding): (VideoFormat, YuvEncoding),
    sources: &[Texture],
    frame: &Texture,
) -> Result<Pipeline> {
    let size = |texture: &Texture| Vec2::new(texture.width() as f32, texture.height() as f32);
    let (mut pipeline, mut samples) = (Pipeline::new(), String::new());
    for (layer, (view, source)) in (0..).zip(format.views().iter().zip(sources)) {
        let block = Vec2::new(view.block.0 as f32, view.block.1 as f32);
        let filter = if block == Vec2::ONE { Filter::Nearest } else { Filter::Linear };
        pipeline.set_layer_texture(layer, source);
        pipeline.set_layer_filters(layer, filter, filter);
        pipeline.set_layer_wrap(layer, Wrap::ClampToEdge);
        // The vertex shader places the samples, since it always has the precision.
        let covered = size(source) * block;
        let (scale, shift) = (size(frame) / covered, encoding.displacement(block) / covered);
        let matrix =
            Mat4::from_translation(shift.extend(0.0)) * Mat4::from_scale(scale.extend(1.0));
        pipeline.set_layer_matrix(layer, matrix);
        // ES 2.0 has no texture of red alone.
        let channels = if source.components() == Components::Alpha { "a" } else { view.channels };
        samples +=
            &format!("texture2D(cogl_sampler{layer}, cogl_tex_coord{layer}_in.st).{channels}, ");
    }
    let decode = if frame.is_srgb() { DECODE } else { "" };
    let code = format!(
        "vec3 rgb = (yuv_to_rgb * vec4({samples}1.0)).rgb;\n{decode}\ncogl_color_out = vec4(rgb, 1.0);"
    );
    let snippet = Snippet::new(Hook::Fragment).with_name("video frame");
    pipeline
        .add_snippet(&snippet.with_declarations("uniform mat4 yuv_to_rgb;").with_replace(code))?;
    pipeline.set_uniform("yuv_to_rgb", encoding.matrix());
    pipeline.set_blend(Blend::REPLACE);
    Ok(pipeline)
}

pub(super) fn target(frame: &Texture) -> Result<Offscreen> {
    let target = Offscreen::builder(frame).depth_and_stencil(false).build()?;
    target.set_dither(false);
    Ok(target)
}

/// Records the conversion. The journal puts it after the draws that show the frame before.
pub(super) fn draw(target: &Offscreen, pipeline: &Pipeline) -> Result<()> {
    // Nothing may fail between the clear and the draw, if that can be helped.
    pipeline.compile(target.context())?;
    // It tells a tile-based GPU not to load the old frame.
    target.clear(Color::BLACK)?;
    target.draw_rectangle(pipeline, Rect::VIEWPORT)?;
    // The journal cannot see this in a snippet, and it lets draws of the frame go unblended.
    target.target().note_alpha(true, true);
    Ok(())
}
