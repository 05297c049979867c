//! The job, as a user of `glow` writes it: draw a red rectangle into a new surface, read it back.

use glow::HasContext;

/// The surface's width and height. It has 8-bit RGBA, 24 bits of depth and 8 of stencil.
pub const SIDE: i32 = 256;

const VERTEX: &str =
    "#version 100\nattribute vec2 at; void main() { gl_Position = vec4(at, 0.0, 1.0); }";
const FRAGMENT: &str = "#version 100\nprecision highp float; uniform vec4 color; void main() { gl_FragColor = color; }";

/// # Safety
///
/// `gl`'s context is current, with the surface bound.
pub unsafe fn first_pixel(gl: &glow::Context) -> Result<[u8; 4], String> {
    let (corners, mut pixel) = ([-0.5f32, -0.5, 0.5, -0.5, 0.5, 0.5, -0.5, 0.5], [0; 4]);
    // SAFETY: the context is current, and the draw reads the four vertices just uploaded.
    unsafe {
        let program = gl.create_program()?;
        for (stage, source) in [(glow::VERTEX_SHADER, VERTEX), (glow::FRAGMENT_SHADER, FRAGMENT)] {
            let shader = gl.create_shader(stage)?;
            gl.shader_source(shader, source);
            gl.compile_shader(shader);
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        gl.use_program(Some(program));
        gl.uniform_4_f32(gl.get_uniform_location(program, "color").as_ref(), 1.0, 0.0, 0.0, 1.0);
        gl.bind_buffer(glow::ARRAY_BUFFER, Some(gl.create_buffer()?));
        gl.buffer_data_u8_slice(
            glow::ARRAY_BUFFER,
            &corners.map(f32::to_ne_bytes).concat(),
            glow::STATIC_DRAW,
        );
        gl.vertex_attrib_pointer_f32(0, 2, glow::FLOAT, false, 0, 0);
        gl.enable_vertex_attrib_array(0);
        gl.viewport(0, 0, SIDE, SIDE);
        gl.clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT | glow::STENCIL_BUFFER_BIT);
        gl.draw_arrays(glow::TRIANGLE_FAN, 0, 4);
        let into = glow::PixelPackData::Slice(Some(&mut pixel));
        gl.read_pixels(SIDE / 2, SIDE / 2, 1, 1, glow::RGBA, glow::UNSIGNED_BYTE, into);
    }
    Ok(pixel)
}
