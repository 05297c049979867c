//! What validation costs: a frame of small draws through `Context3D`, and the same through `glow`.
//!
//! With the argument `isolation`, what a GPU process costs and saves instead.
//!
//! The two sides take turns, frame by frame, so that a change in the machine's load hits both.

use std::{error::Error, time::Instant};

use mullion::{gles2::*, winsys};

const DRAWS: u32 = 10_000;
const FRAMES: usize = 101;
const SIDE: u32 = 256;
const VERTEX: &str = "attribute vec2 corner; uniform vec2 offset;
    void main() { gl_Position = vec4(corner + offset, 0.0, 1.0); }";
const FRAGMENT: &str = "uniform mediump vec4 color; void main() { gl_FragColor = color; }";
const CORNERS: [f32; 8] = [0.0, 0.0, 0.015, 0.0, 0.0, 0.015, 0.015, 0.015];
const INDICES: [u16; 6] = [0, 1, 2, 2, 1, 3];

/// Draws one frame, and reads it into the slice if that is not empty. It gives the time at which it
/// began to wait for the GPU.
type Frame = Box<dyn Fn(&mut [u8]) -> Instant>;

/// The offset of each draw, from which its colour is made too.
fn offsets() -> impl Iterator<Item = (f32, f32)> {
    (0..DRAWS).map(|index| ((index % 100) as f32 / 50.0 - 1.0, (index / 100) as f32 / 50.0 - 1.0))
}

fn validated(renderer: &winsys::Renderer) -> Result<Frame, Box<dyn Error>> {
    let builder = Graphics3D::builder().renderer(renderer).attribute(Attribute::AlphaSize, 8);
    let gl = builder.size(SIDE, SIDE).build()?.context().clone();
    let program = gl.create_program();
    for (stage, source) in [(ShaderType::Vertex, VERTEX), (ShaderType::Fragment, FRAGMENT)] {
        let shader = gl.create_shader(stage);
        gl.shader_source(&shader, source);
        gl.compile_shader(&shader);
        gl.attach_shader(&program, &shader);
    }
    gl.link_program(&program);
    gl.use_program(&program);
    gl.bind_buffer(BufferTarget::Array, &gl.create_buffer());
    gl.buffer_data(BufferTarget::Array, &CORNERS, BufferUsage::StaticDraw);
    gl.bind_buffer(BufferTarget::ElementArray, &gl.create_buffer());
    gl.buffer_data(BufferTarget::ElementArray, &INDICES, BufferUsage::StaticDraw);
    gl.vertex_attrib_pointer(0, 2, AttribType::Float, false, 0, 0);
    gl.enable_vertex_attrib_array(0);
    let [offset, color] = ["offset", "color"].map(|name| gl.get_uniform_location(&program, name));

    Ok(Box::new(move |picture| {
        gl.clear(BufferMask::COLOR);
        for (x, y) in offsets() {
            gl.uniform2f(offset.as_ref(), x, y);
            gl.uniform4f(color.as_ref(), x.abs(), y.abs(), 0.5, 1.0);
            gl.draw_elements(DrawMode::Triangles, 6, IndexType::UnsignedShort, 0);
        }
        gl.flush();
        let sent = Instant::now();
        gl.finish();
        if !picture.is_empty() {
            gl.read_pixels(0, 0, SIDE, SIDE, Format::Rgba, PixelType::UnsignedByte, picture);
        }
        sent
    }))
}

fn unchecked(renderer: &winsys::Renderer) -> Result<Frame, Box<dyn Error>> {
    use glow::*;
    let (context, side) = (winsys::Context::builder().build(renderer)?, SIDE as i32);
    context.make_current()?;
    // SAFETY: the context is current, and these calls are those that `validated` checks.
    let (gl, offset, color) = unsafe {
        let gl = Context::from_loader_function(|name| context.get_proc_address(name));
        let target = gl.create_texture()?;
        gl.bind_texture(TEXTURE_2D, Some(target));
        let nothing = PixelUnpackData::Slice(None);
        gl.tex_image_2d(TEXTURE_2D, 0, RGBA as i32, side, side, 0, RGBA, UNSIGNED_BYTE, nothing);
        gl.bind_framebuffer(FRAMEBUFFER, Some(gl.create_framebuffer()?));
        gl.framebuffer_texture_2d(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, Some(target), 0);
        gl.viewport(0, 0, side, side);
        let program = gl.create_program()?;
        for (stage, source) in [(VERTEX_SHADER, VERTEX), (FRAGMENT_SHADER, FRAGMENT)] {
            let shader = gl.create_shader(stage)?;
            gl.shader_source(shader, &format!("#version 100\n{source}"));
            gl.compile_shader(shader);
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        gl.use_program(Some(program));
        gl.bind_buffer(ARRAY_BUFFER, Some(gl.create_buffer()?));
        gl.buffer_data_u8_slice(ARRAY_BUFFER, bytemuck::bytes_of(&CORNERS), STATIC_DRAW);
        gl.bind_buffer(ELEMENT_ARRAY_BUFFER, Some(gl.create_buffer()?));
        gl.buffer_data_u8_slice(ELEMENT_ARRAY_BUFFER, bytemuck::bytes_of(&INDICES), STATIC_DRAW);
        gl.vertex_attrib_pointer_f32(0, 2, FLOAT, false, 0, 0);
        gl.enable_vertex_attrib_array(0);
        let [offset, color] =
            ["offset", "color"].map(|name| gl.get_uniform_location(program, name));
        (gl, offset, color)
    };

    Ok(Box::new(move |picture| {
        context.make_current().expect("the context was current before");
        // SAFETY: as above, and `picture` is empty or holds the whole framebuffer.
        unsafe {
            gl.clear(COLOR_BUFFER_BIT);
            for (x, y) in offsets() {
                gl.uniform_2_f32(offset.as_ref(), x, y);
                gl.uniform_4_f32(color.as_ref(), x.abs(), y.abs(), 0.5, 1.0);
                gl.draw_elements(TRIANGLES, 6, UNSIGNED_SHORT, 0);
            }
            gl.flush();
            let sent = Instant::now();
            gl.finish();
            if !picture.is_empty() {
                gl.read_pixels(
                    0,
                    0,
                    side,
                    side,
                    RGBA,
                    UNSIGNED_BYTE,
                    PixelPackData::Slice(Some(picture)),
                );
            }
            sent
        }
    }))
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> Result<(), Box<dyn Error>> {
    let is_of_isolation = std::env::args().any(|argument| argument == "isolation");
    let renderer = winsys::Renderer::new()?;
    let (names, sides) = if is_of_isolation {
        let isolated = winsys::Renderer::builder().isolate(true).build()?;
        (
            ["the calling thread, isolated", "in-process"],
            [validated(&isolated)?, validated(&renderer)?],
        )
    } else {
        (["Context3D", "glow"], [validated(&renderer)?, unchecked(&renderer)?])
    };
    let [ours, theirs] = sides.each_ref().map(|frame| {
        let mut picture = vec![0; (SIDE * SIDE * 4) as usize];
        frame(&mut picture);
        picture
    });
    assert!(
        ours == theirs && ours.iter().any(|&byte| byte != 0),
        "the two sides must draw the same"
    );

    let milliseconds = |frame: &Frame| {
        let start = Instant::now();
        let sent = frame(&mut []);
        (if is_of_isolation { sent - start } else { start.elapsed() }).as_secs_f64() * 1e3
    };
    let pairs: Vec<_> = (0..FRAMES).map(|_| sides.each_ref().map(milliseconds)).collect();
    let [ours, theirs] = [0, 1].map(|side| median(pairs.iter().map(|pair| pair[side])));
    let ratio = median(pairs.iter().map(|[ours, theirs]| ours / theirs));
    println!("{DRAWS} draws with two uniform changes each, median of {FRAMES} frames");
    println!("{} {ours:.2} ms, {} {theirs:.2} ms, ratio {ratio:.3}", names[0], names[1]);
    Ok(())
}
