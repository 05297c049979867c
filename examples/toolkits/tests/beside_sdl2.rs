//! SDL's own GL renderer and Mullion take turns on one thread, and neither knows of the other.
#![forbid(unsafe_code)]

use mullion::{Context, Pbuffer, Rect, gles2::*};
use sdl2::pixels::{Color, PixelFormatEnum};

fn green_triangle(graphics: &Graphics3D) -> &Context3D {
    let gl = graphics.context();
    let program = gl.create_program();
    for (stage, source) in [
        (ShaderType::Vertex, "attribute vec4 at; void main() { gl_Position = at; }"),
        (ShaderType::Fragment, "void main() { gl_FragColor = vec4(0, 1, 0, 1); }"),
    ] {
        let shader = gl.create_shader(stage);
        gl.shader_source(&shader, source);
        gl.compile_shader(&shader);
        gl.attach_shader(&program, &shader);
    }
    gl.link_program(&program);
    gl.use_program(&program);
    gl.bind_buffer(BufferTarget::Array, &gl.create_buffer());
    gl.buffer_data(BufferTarget::Array, &[-1_f32, -1., 3., -1., -1., 3.], BufferUsage::StaticDraw);
    gl.bind_buffer(BufferTarget::ElementArray, &gl.create_buffer());
    gl.buffer_data(BufferTarget::ElementArray, &[0_u16, 0, 1, 2], BufferUsage::StaticDraw);
    gl.vertex_attrib_pointer(0, 2, AttribType::Float, false, 0, 0);
    gl.enable_vertex_attrib_array(0);
    gl
}

#[test]
fn both_draw_their_own_pictures() -> mullion_toolkit_examples::Result {
    sdl2::hint::set("SDL_RENDER_DRIVER", "opengl");
    let window = sdl2::init()?.video()?.window("SDL", 32, 32).opengl().build()?;
    let mut canvas = window.into_canvas().accelerated().build()?;
    for shade in 1..=3 {
        let (graphics, context) = (Graphics3D::new(8, 8)?, Context::new()?);
        let (gl, target) = (green_triangle(&graphics), Pbuffer::new(&context, 8, 8)?);
        canvas.set_draw_color(Color::RGB(0, 0, shade));
        canvas.fill_rect(None)?;
        assert_eq!(canvas.read_pixels(None, PixelFormatEnum::RGB24)?[..3], [0, 0, shade]);

        gl.draw_elements(DrawMode::Triangles, 3, IndexType::UnsignedShort, 2);
        target.draw_rectangle(&mullion::Color::RED.into(), Rect::VIEWPORT)?;
        canvas.present();
        assert_eq!(gl.read_bitmap().and_then(|it| it.pixel(4, 4)), Some([0, 255, 0, 255]));
        assert_eq!(target.read_bitmap()?.pixel(4, 4), Some([255, 0, 0, 255]));
    }
    Ok(())
}
