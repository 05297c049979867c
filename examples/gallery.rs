//! Renders a folder of other people's fragment shaders, and ends with a picture or a reason for each.
//!
//! `cargo run --example gallery tests/data/shaders` writes the pictures to the current folder.

use std::{env, error::Error, fs, path::Path, time::Duration};

use mullion::{Bitmap, Renderer, gles2::*, winsys::Isolation};

const SIDE: u32 = 512;
const VERTEX: &str = "attribute vec4 corner; void main() { gl_Position = corner; }";

fn draw(gl: &Context3D, fragment: &str) -> Result<Bitmap, Box<dyn Error>> {
    let program = gl.create_program();
    for (stage, source) in [(ShaderType::Vertex, VERTEX), (ShaderType::Fragment, fragment)] {
        let shader = gl.create_shader(stage);
        gl.shader_source(&shader, source);
        gl.compile_shader(&shader);
        if !gl.get_shader_parameter(&shader, ShaderParameter::CompileStatus).is_true() {
            return Err(gl.get_shader_info_log(&shader).into());
        }
        gl.attach_shader(&program, &shader);
    }
    let picture = gl.checked(|gl| {
        gl.link_program(&program);
        gl.use_program(&program);
        gl.uniform2f(gl.get_uniform_location(&program, "size").as_ref(), SIDE as f32, SIDE as f32);
        let corners = [-1.0_f32, -1.0, 3.0, -1.0, -1.0, 3.0];
        gl.bind_buffer(BufferTarget::Array, &gl.create_buffer());
        gl.buffer_data(BufferTarget::Array, &corners, BufferUsage::StaticDraw);
        gl.vertex_attrib_pointer(0, 2, AttribType::Float, false, 0, 0);
        gl.enable_vertex_attrib_array(0);
        gl.draw_arrays(DrawMode::Triangles, 0, 3);
        gl.read_drawing_buffer()
    })?;
    Ok(picture.ok_or("no picture")?)
}

fn render(renderer: &Renderer, file: &Path) -> Result<String, Box<dyn Error>> {
    // After a loss, this starts a new GPU process.
    let graphics = Graphics3D::builder().renderer(renderer).webgl(true).size(SIDE, SIDE).build()?;
    let picture = draw(graphics.context(), &fs::read_to_string(file)?);
    if let Some(loss) = graphics.loss() {
        return Err(loss.to_string().into());
    }
    let name = format!("{}.png", file.file_stem().unwrap_or_default().display());
    picture?.save(&name)?;
    Ok(name)
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = env::args_os().nth(1).ok_or("name a folder of fragment shaders")?;
    let mut files =
        fs::read_dir(folder)?.map(|it| Ok(it?.path())).collect::<std::io::Result<Vec<_>>>()?;
    files.sort();
    let limits = Isolation::default().time_limit(Duration::from_secs(3)).memory_limit(1 << 30);
    let renderer = Renderer::builder().isolation(limits).build()?;
    for file in files {
        let outcome = render(&renderer, &file).unwrap_or_else(|reason| reason.to_string());
        println!("{}: {}", file.file_name().unwrap_or_default().display(), outcome.trim_end());
    }
    Ok(())
}
