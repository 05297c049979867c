//! Mullion among other code: GL users in the same process, and X clients that destroy its drawables.

mod contexts;
mod displays;
mod exit;
mod other;
mod x11;

use mullion::{
    Context, Framebuffer, Renderer,
    gles2::{AttribType, BufferTarget, BufferUsage, Context3D, DrawMode, IndexType, ShaderType},
    winsys::RendererBuilder,
};

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

fn builder() -> RendererBuilder {
    Renderer::builder().backend(mullion_testkit::backend())
}

fn context() -> Context {
    Context::with_backend(&builder()).unwrap()
}

/// The last pixel, which shows that all of the size is there.
fn corner(target: &Framebuffer) -> [u8; 4] {
    target.read_bitmap().unwrap().pixel(target.width() - 1, target.height() - 1).unwrap()
}

/// Prepares to [`draw`] a texture over everything, calling `between` after every call.
fn prepare(gl: &Context3D, between: &dyn Fn()) {
    const VERTEX: &str = "attribute vec2 at; void main() { gl_Position = vec4(at, 0, 1); }";
    const FRAGMENT: &str = "precision mediump float; uniform sampler2D picture; uniform vec4 extra;
        void main() { gl_FragColor = texture2D(picture, vec2(0.5)) + extra; }";
    let program = gl.create_program();
    for (stage, source) in [(ShaderType::Vertex, VERTEX), (ShaderType::Fragment, FRAGMENT)] {
        let shader = gl.create_shader(stage);
        gl.shader_source(&shader, source);
        between();
        gl.compile_shader(&shader);
        between();
        gl.attach_shader(&program, &shader);
    }
    let corners = [-1.0_f32, -1.0, 3.0, -1.0, -1.0, 3.0];
    let steps: [&dyn Fn(); 10] = [
        &|| gl.link_program(&program),
        &|| gl.use_program(&program),
        &|| gl.uniform4f(&gl.get_uniform_location(&program, "extra"), 0.0, 1.0, 0.0, 0.0),
        &|| gl.bind_buffer(BufferTarget::Array, &gl.create_buffer()),
        &|| gl.buffer_data(BufferTarget::Array, &corners, BufferUsage::StaticDraw),
        &|| gl.bind_buffer(BufferTarget::ElementArray, &gl.create_buffer()),
        &|| gl.buffer_data_size(BufferTarget::ElementArray, 8, BufferUsage::StaticDraw),
        &|| gl.buffer_sub_data(BufferTarget::ElementArray, 2, &[0_u16, 1, 2]),
        &|| gl.vertex_attrib_pointer(0, 2, AttribType::Float, false, 0, 0),
        &|| gl.enable_vertex_attrib_array(0),
    ];
    for step in steps {
        between();
        step();
    }
    between();
}

/// Draws the bound texture plus green. In any other context, the offset would be a pointer.
fn draw(gl: &Context3D) {
    gl.draw_elements(DrawMode::Triangles, 3, IndexType::UnsignedShort, 2);
}
