//! Loses a GLES2 context on purpose in the middle of an animation, and carries on.
//!
//! The pattern: keep all that lives in GL in one struct, make it in one function, and call that
//! function again after `restore`. The program's own state, here the frame number, survives.

use mullion::{gles2::*, winsys::Window};

const FRAMES: u32 = 60;
const VERTEX: &str = "void main() { gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 32.0; }";
const FRAGMENT: &str =
    "uniform lowp float glow; void main() { gl_FragColor = vec4(1, glow, 0, 1); }";

/// Everything that a loss takes away.
struct Resources {
    glow: Option<UniformLocation>,
}

impl Resources {
    fn new(gl: &Context3D) -> Self {
        let program = gl.create_program();
        for (stage, source) in [(ShaderType::Vertex, VERTEX), (ShaderType::Fragment, FRAGMENT)] {
            let shader = gl.create_shader(stage);
            gl.shader_source(&shader, source);
            gl.compile_shader(&shader);
            gl.attach_shader(&program, &shader);
        }
        gl.link_program(&program);
        gl.use_program(&program);
        Self { glow: gl.get_uniform_location(&program, "glow") }
    }
}

/// Draws a frame, and asks for the next when it has been shown.
fn frame(graphics: &mut Graphics3D, resources: Resources, number: u32) {
    let gl = graphics.context();
    gl.clear(BufferMask::COLOR);
    gl.uniform1f(resources.glow.as_ref(), number as f32 / FRAMES as f32);
    gl.draw_arrays(DrawMode::Points, 0, 1);
    if number == FRAMES {
        let mut pixel = [0; 4];
        gl.read_pixels(64, 64, 1, 1, Format::Rgba, PixelType::UnsignedByte, &mut pixel);
        return println!("frame {number}: the middle pixel is {pixel:?}");
    }
    if number == FRAMES / 2 {
        gl.lose_context();
    }

    let swapped = graphics.swap_buffers(move |graphics, outcome| {
        let Err(fault) = outcome else { return frame(graphics, resources, number + 1) };
        println!("frame {number}: {fault}");
        match graphics.restore() {
            Ok(()) => frame(graphics, Resources::new(graphics.context()), number + 1),
            Err(error) => eprintln!("cannot restore the context: {error}"),
        }
    });
    swapped.unwrap_or_else(|error| eprintln!("cannot swap: {error}"));
}

fn main() -> Result<(), Error> {
    // A required extension is switched on again after each loss.
    let needs = Requirements::new().extension("WEBGL_lose_context");
    let mut graphics = Graphics3D::builder().size(128, 128).require(needs).build()?;
    if graphics.renderer().has_windows() {
        graphics.bind(Window::builder(128, 128).title("Context loss"))?;
    }
    let resources = Resources::new(graphics.context());
    frame(&mut graphics, resources, 0);
    while graphics.is_swap_pending() {
        graphics.wait(None)?;
    }
    Ok(())
}
