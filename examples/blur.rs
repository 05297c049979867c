//! Frosted glass: a Gaussian blur in two passes, made with a lookup snippet and offscreens.

use mullion::{
    Color, Context, Framebuffer, Hook, Offscreen, Path, Pipeline, Rect, Snippet, Texture,
    glam::Vec2,
};

const WIDTH: u32 = 320;
const HEIGHT: u32 = 240;

const BLUR: &str = "
    float total = 0.0;
    for (float n = -12.0; n <= 12.0; n++) {
        float weight = exp(-n * n / 50.0);
        cogl_texel += weight * texture2D(cogl_sampler, cogl_tex_coord.st + n * texel);
        total += weight;
    }
    cogl_texel /= total;";

fn draw_stripes(target: &Framebuffer) -> mullion::Result<()> {
    target.clear(Color::rgb(0.08, 0.08, 0.11))?;
    target.push_matrix();
    target.rotate(30.0, [0.0, 0.0, 1.0]);
    for stripe in (0..14).map(|n| n as f32) {
        let color = Color::from_hsl(stripe * 26.0, 0.8, 0.55);
        target
            .draw_rectangle(&color.into(), Rect::with_size(stripe * 30.0, -200.0, 14.0, 500.0))?;
    }
    target.pop_matrix()
}

/// Blurs `source` by steps of `texel`.
fn blurring(source: &Offscreen, texel: Vec2) -> mullion::Result<Pipeline> {
    let snippet = Snippet::new(Hook::TextureLookup).with_declarations("uniform vec2 texel;");
    let mut pipeline = Pipeline::new();
    pipeline.set_layer_texture(0, source.texture());
    pipeline.add_layer_snippet(0, &snippet.with_replace(BLUR))?;
    pipeline.set_uniform("texel", texel);
    Ok(pipeline)
}

fn main() -> mullion::Result<()> {
    let context = Context::new()?;
    let scene = Offscreen::builder(&Texture::new(&context, WIDTH, HEIGHT)?);
    let scene = scene.samples(context.limits().samples.min(4)).build()?;
    scene.use_pixel_coordinates();
    draw_stripes(&scene)?;

    let halfway = Offscreen::new(&Texture::new(&context, WIDTH, HEIGHT)?)?;
    halfway.draw_rectangle(&blurring(&scene, Vec2::X / WIDTH as f32)?, Rect::VIEWPORT)?;

    let whole = Rect::new(0.0, 0.0, WIDTH as f32, HEIGHT as f32);
    scene
        .push_path_clip(Path::new().rounded_rectangle(Rect::new(60.0, 50.0, 260.0, 190.0), 24.0))?;
    scene.draw_rectangle(&blurring(&halfway, Vec2::Y / HEIGHT as f32)?, whole)?;
    scene.draw_rectangle(&Color::WHITE.with_alpha(0.2).premultiplied().into(), whole)?;
    scene.read_bitmap()?.save("blur.png")
}
