//! A fountain of sparks: point sprites, each with its own size and colour, added like light.

use std::mem::offset_of;

use mullion::{
    AttributeType::{F32, U8},
    Bitmap, Blend, Color, Context, Mode, Pbuffer, Pipeline, PixelFormat, Primitive, Texture,
    Vertex,
    glam::Vec2,
    vertex::Field,
};

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Spark {
    position: Vec2,
    size: f32,
    color: [u8; 4],
}

impl Vertex for Spark {
    const FIELDS: &[Field] = &[
        Field::new("cogl_position_in", offset_of!(Spark, position), F32, 2),
        Field::new("cogl_point_size_in", offset_of!(Spark, size), F32, 1),
        Field::new("cogl_color_in", offset_of!(Spark, color), U8, 4),
    ];
}

fn spark(n: u32) -> Spark {
    // Multiples of irrational numbers spread evenly, with no need for a random generator.
    let spread = |step: f64| (f64::from(n) * step).fract() as f32;
    let (age, angle, speed) =
        (spread(0.819_172), spread(0.671_044) - 0.5, 3.6 + 1.3 * spread(0.549_7));
    let thrown = Vec2::from_angle(0.5 * angle).rotate(Vec2::Y * speed);
    let (time, color) = (1.2 * age, Color::from_hsl(50.0 - 90.0 * age, 1.0, 0.6 - 0.2 * age));
    let position =
        Vec2::new(0.0, -0.9) + thrown * time * Vec2::new(0.7, 1.0) - Vec2::Y * 3.5 * time * time;
    Spark { position, size: 4.0 + 12.0 * spread(0.414_214).powi(3), color: color.to_bytes() }
}

fn glow(context: &Context) -> mullion::Result<Texture> {
    let texel = |n: u32| {
        let from_centre = Vec2::new((n % 32) as f32, (n / 32) as f32).distance(Vec2::splat(15.5));
        (200.0 * (1.0 - from_centre / 16.0).max(0.0).powi(2)) as u8
    };
    let texels: Vec<u8> = (0..32 * 32).map(texel).collect();
    Texture::from_pixels(context, &Bitmap::from_data(PixelFormat::Gray8, 32, 32, texels)?)
}

fn main() -> mullion::Result<()> {
    let context = Context::new()?;
    let mut pipeline = Pipeline::new();
    pipeline.set_layer_texture(0, &glow(&context)?);
    pipeline.set_layer_point_sprite(0, true);
    pipeline.set_per_vertex_point_size(true);
    pipeline.set_blend(Blend::ADD);

    let sparks: Vec<_> = (0..2500).map(spark).collect();
    let target = Pbuffer::new(&context, 320, 240)?;
    target.clear(Color::rgb(0.03, 0.03, 0.07))?;
    target
        .draw_primitive(&pipeline, &Primitive::from_vertices(&context, Mode::Points, &sparks)?)?;
    target.read_bitmap()?.save("particles.png")
}
