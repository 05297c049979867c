//! A lit, textured cube: a vertex type of our own, indices, depth, culling and a vertex snippet.

use std::mem::offset_of;

use mullion::{
    AttributeType::F32,
    Bitmap, Color, Context, CullMode, DepthState, Filter, Hook, Indices, Mode, Pbuffer, Pipeline,
    PixelFormat, Primitive, Snippet, Texture, Vertex,
    glam::{Vec2, Vec3},
    math::{self, Euler},
    vertex::Field,
};

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Corner {
    position: Vec3,
    normal: Vec3,
    tex_coord: Vec2,
}

impl Vertex for Corner {
    const FIELDS: &[Field] = &[
        Field::new("cogl_position_in", offset_of!(Corner, position), F32, 3),
        Field::new("cogl_normal_in", offset_of!(Corner, normal), F32, 3),
        Field::new("cogl_tex_coord0_in", offset_of!(Corner, tex_coord), F32, 2),
    ];
}

const LIGHTING: &str = "
    vec3 normal = normalize((cogl_modelview_matrix * vec4(cogl_normal_in, 0.0)).xyz);
    cogl_color_out.rgb *= 0.25 + 0.85 * max(dot(normal, light), 0.0);";

fn cube(context: &Context) -> mullion::Result<Primitive> {
    let face = |normal: Vec3| {
        let right = Vec3::new(normal.z, normal.x, normal.y);
        let up = normal.cross(right);
        [Vec2::ZERO, Vec2::Y, Vec2::ONE, Vec2::X].map(|tex_coord| {
            let position =
                normal + right * (2.0 * tex_coord.x - 1.0) + up * (1.0 - 2.0 * tex_coord.y);
            Corner { position, normal, tex_coord }
        })
    };
    let faces = [Vec3::X, Vec3::Y, Vec3::Z, -Vec3::X, -Vec3::Y, -Vec3::Z].map(face);
    let mut cube = Primitive::from_vertices(context, Mode::Triangles, faces.as_flattened())?;
    cube.set_indices(Some(Indices::for_rectangles(context, 6)?));
    Ok(cube)
}

fn tiles(context: &Context) -> mullion::Result<Texture> {
    let texel = |n: u32| match (n % 128, n / 128) {
        (x, y) if (x + 1) % 32 < 2 || (y + 1) % 32 < 2 => [40, 35, 45],
        (x, y) if (x / 32 + y / 32) % 2 == 0 => [250, 170, 50],
        _ => [40, 150, 170],
    };
    let texels: Vec<u8> = (0..128 * 128).flat_map(texel).collect();
    Texture::from_pixels(context, &Bitmap::from_data(PixelFormat::Rgb888, 128, 128, texels)?)
}

fn main() -> mullion::Result<()> {
    let context = Context::new()?;
    let mut pipeline = Pipeline::new();
    pipeline.set_layer_texture(0, &tiles(&context)?);
    pipeline.set_layer_filters(0, Filter::LinearMipmapLinear, Filter::Linear);
    pipeline.set_depth_state(DepthState::ENABLED);
    pipeline.set_cull_mode(CullMode::Back);
    pipeline.add_snippet(
        &Snippet::new(Hook::Vertex).with_declarations("uniform vec3 light;").with_post(LIGHTING),
    )?;
    pipeline.set_uniform("light", Vec3::new(-0.3, 0.8, 0.6).normalize());

    let target =
        Pbuffer::builder(320, 240).samples(context.limits().samples.min(4)).build(&context)?;
    target.clear(Color::rgb(0.08, 0.08, 0.11))?;
    target.set_projection(math::perspective(35.0, 320.0 / 240.0, 1.0, 20.0));
    target.translate(0.0, 0.1, -6.2);
    target.rotate_euler(Euler::new(0.0, 28.0, 0.0));
    target.rotate(-35.0, Vec3::Y);
    target.draw_primitive(&pipeline, &cube(&context)?)?;
    target.read_bitmap()?.save("cube.png")
}
