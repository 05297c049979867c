//! Frames that tempt a library to write into what pending draws still read.
//!
//! Each draws on a black target in pixel coordinates, and says what every pixel then is.

use mullion::vertex::P2C4;

use crate::common::*;

pub const SIDE: u32 = 160;

pub struct Scene {
    pub name: &'static str,
    pub draw: fn(&Framebuffer) -> Result<()>,
    pub picture: fn(u32, u32) -> Rgba,
}

pub const SCENES: &[Scene] = &[
    Scene { name: "100 batches", draw: batches, picture: tiles },
    Scene { name: "20 shaped clips", draw: shaped_clips, picture: stripes },
    Scene { name: "shaped clips as large as the target", draw: large_clips, picture: stripes },
    Scene { name: "rectangles between large meshes", draw: rectangles_and_meshes, picture: tiles },
    Scene { name: "uniforms in the vertices", draw: uniforms, picture: tiles },
    Scene { name: "a page that is filled as it is drawn", draw: glyphs, picture: tiles },
    Scene { name: "new paths", draw: paths, picture: tiles },
    Scene { name: "a buffer that is rewritten", draw: |to| rewrite(to, 1, 0), picture: tiles },
    Scene { name: "a part that is rewritten", draw: |to| rewrite(to, 100, 0), picture: tiles },
    Scene { name: "a buffer that is filled", draw: |to| rewrite(to, 100, 1), picture: tiles },
    Scene { name: "a ring that is filled", draw: |to| rewrite(to, 7, 3), picture: tiles },
    Scene { name: "indices that are rewritten", draw: rewrite_indices, picture: tiles },
    Scene { name: "25,600 rectangles", draw: pixel_by_pixel, picture: pattern },
];

fn shade_of(n: u32) -> Rgba {
    pattern(n, 7)
}

fn tile(n: u32) -> Rect {
    rect(n as i32 % 10 * 16, n as i32 / 10 * 16, 16, 16)
}

fn tiles(x: u32, y: u32) -> Rgba {
    shade_of(y / 16 * 10 + x / 16)
}

fn stripes(x: u32, _: u32) -> Rgba {
    shade_of(x / 8)
}

fn batches(target: &Framebuffer) -> Result<()> {
    // Integers are not carried in the vertices.
    let mut pipeline = fragment("uniform ivec4 own;", "cogl_color_out = vec4(own) / 255.0;");
    (0..100).try_for_each(|n| {
        pipeline.set_uniform("own", shade_of(n).map(i32::from));
        target.draw_rectangle(&pipeline, tile(n))
    })
}

fn uniforms(target: &Framebuffer) -> Result<()> {
    let mut pipeline = fragment("uniform vec4 own;", "cogl_color_out = own;");
    (0..100).try_for_each(|n| {
        pipeline.set_uniform("own", unit(shade_of(n)));
        target.draw_rectangle(&pipeline, tile(n))
    })
}

fn glyphs(target: &Framebuffer) -> Result<()> {
    let page = Texture::new(target.context(), SIDE, SIDE)?;
    let (pipeline, side) = (nearest(&page), SIDE as f32);
    (0..100).try_for_each(|n| {
        let area @ Rect { x1, y1, x2, y2 } = tile(n);
        page.set_region(x1 as i32, y1 as i32, &bitmap(16, 16, |_, _| shade_of(n)))?;
        target.draw_textured_rectangle(
            &pipeline,
            area,
            Rect::new(x1 / side, y1 / side, x2 / side, y2 / side),
        )
    })
}

fn outline(Rect { x1, y1, x2, y2 }: Rect) -> Path {
    Path::new().polygon([[x1, y1], [x1, y2], [x2, y2], [x2, y1]]).clone()
}

fn fill_inside(target: &Framebuffer, clip: &Path, n: u32) -> Result<()> {
    target.push_path_clip(clip)?;
    target.draw_rectangle(&solid(shade_of(n)), whole(target))?;
    target.pop_clip()
}

fn shaped_clips(target: &Framebuffer) -> Result<()> {
    (0..20).try_for_each(|n| fill_inside(target, &outline(rect(n as i32 * 8, 0, 8, 160)), n))
}

/// Each stripe has an arm that passes above the target, so that no scissor narrows the clip.
fn large_clips(target: &Framebuffer) -> Result<()> {
    (0..20).try_for_each(|n| {
        let mut clip = outline(rect(n as i32 * 8, 0, 8, 160));
        fill_inside(target, clip.polygon([[-9.0, -9.0], [200.0, -9.0], [0.0, -5.0]]), n)
    })
}

/// Too many to be merged into a batch.
const MESH_VERTICES: u32 = 300;

fn mesh(n: u32) -> Vec<P2C4> {
    let Rect { x1, y1, x2, y2 } = tile(n);
    let corners = [[x1, y1], [x1, y2], [x2, y1], [x2, y2]];
    (0..MESH_VERTICES as usize).map(|at| P2C4::new(corners[at.min(3)], shade_of(n))).collect()
}

fn rectangles_and_meshes(target: &Framebuffer) -> Result<()> {
    let vertices: Vec<_> = (0..100).flat_map(mesh).collect();
    let mut meshes = Primitive::from_vertices(target.context(), Mode::TriangleStrip, &vertices)?;
    meshes.set_count(MESH_VERTICES);
    (0..100).step_by(2).try_for_each(|n| {
        meshes.set_first(n * MESH_VERTICES);
        target.draw_primitive(&Pipeline::new(), &meshes)?;
        target.draw_rectangle(&solid(shade_of(n + 1)), tile(n + 1))
    })
}

/// The fill covers each stroke, which shows that they are drawn in order.
fn paths(target: &Framebuffer) -> Result<()> {
    (0..100).try_for_each(|n| {
        let Rect { x1, y1, .. } = tile(n);
        target
            .stroke_path(&solid(WHITE), &outline(Rect::with_size(x1 + 4.0, y1 + 4.0, 8.0, 8.0)))?;
        target.fill_path(&solid(shade_of(n)), &outline(tile(n)))
    })
}

/// Puts each mesh into one of a buffer's `slots`, `step` after the last, and draws it.
fn rewrite(target: &Framebuffer, slots: u32, step: u32) -> Result<()> {
    let bytes = size_of_val(&mesh(0)[..]);
    let buffer = Buffer::new(target.context(), slots as usize * bytes)?;
    let mut strip = Primitive::new(Mode::TriangleStrip, MESH_VERTICES, P2C4::attributes(&buffer)?);
    (0..100).try_for_each(|n| {
        let slot = (slots / 2 + n * step) % slots;
        buffer.set_data(slot as usize * bytes, &mesh(n))?;
        strip.set_first(slot * MESH_VERTICES);
        target.draw_primitive(&Pipeline::new(), &strip)
    })
}

fn rewrite_indices(target: &Framebuffer) -> Result<()> {
    let vertices: Vec<_> = (0..100).flat_map(mesh).collect();
    let mut strip = Primitive::from_vertices(target.context(), Mode::TriangleStrip, &vertices)?;
    let indices = Indices::new(target.context(), &[0u16; 6])?;
    strip.set_indices(Some(indices.clone()));
    strip.set_first(2);
    strip.set_count(4);
    (0..100).try_for_each(|n| {
        let corners = [0, 1, 2, MESH_VERTICES - 1].map(|at| (n * MESH_VERTICES + at) as u16);
        indices.buffer().set_data(4, &corners)?;
        target.draw_primitive(&Pipeline::new(), &strip)
    })
}

fn pixel_by_pixel(target: &Framebuffer) -> Result<()> {
    let mut pipeline = Pipeline::new();
    (0..SIDE * SIDE).map(|n| (n % SIDE, n / SIDE)).try_for_each(|(x, y)| {
        pipeline.set_color_bytes(pattern(x, y));
        target.draw_rectangle(&pipeline, rect(x as i32, y as i32, 1, 1))
    })
}
