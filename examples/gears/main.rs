//! Three lit gears, in safe OpenGL ES 2.0.
//!
//! `cargo run --example gears` turns them in a window. With a file name, or where there are no
//! windows, it saves one frame instead: `cargo run --example gears gears.png`.

mod mesh;

use std::{error::Error, f32::consts::PI, time::Instant};

use glam::{Mat4, Vec3};
use mullion::{
    gles2::*,
    winsys::{Event, Renderer, Window},
};

const SIZE: (u32, u32) = (640, 480);
const VERTEX: &str = "
    attribute vec3 position, normal;
    uniform mat4 projection, model;
    varying vec3 facing, place;
    void main() {
        facing = (model * vec4(normal, 0.0)).xyz;
        place = (model * vec4(position, 1.0)).xyz;
        gl_Position = projection * vec4(place, 1.0);
    }";
const FRAGMENT: &str = "
    precision mediump float;
    uniform vec3 color;
    varying vec3 facing, place;
    void main() {
        vec3 light = normalize(vec3(6.0, 9.0, -8.0) - place);
        float diffuse = max(dot(facing, light), 0.0);
        float shine = pow(max(dot(facing, normalize(light - normalize(place))), 0.0), 40.0);
        gl_FragColor = vec4(color * (0.25 + 0.85 * diffuse) + 0.3 * shine, 1.0);
    }";

struct Gear {
    vertices: Buffer,
    count: u32,
    color: [f32; 3],
    centre: Vec3,
    /// Its angle at the start, and how fast it turns.
    phase: f32,
    speed: f32,
}

struct Scene {
    program: Program,
    gears: [Gear; 3],
}

impl Scene {
    fn new(gl: &Context3D) -> Result<Self, Box<dyn Error>> {
        let program = gl.create_program();
        for (stage, source) in [(ShaderType::Vertex, VERTEX), (ShaderType::Fragment, FRAGMENT)] {
            let shader = gl.create_shader(stage);
            gl.shader_source(&shader, source);
            gl.compile_shader(&shader);
            gl.attach_shader(&program, &shader);
        }
        for (index, name) in (0..).zip(["position", "normal"]) {
            gl.bind_attrib_location(&program, index, name);
            gl.enable_vertex_attrib_array(index);
        }
        gl.link_program(&program);
        if !gl.get_program_parameter(&program, ProgramParameter::LinkStatus).is_true() {
            return Err(gl.get_program_info_log(&program).into());
        }
        gl.use_program(&program);
        gl.enable(Capability::DepthTest);
        gl.enable(Capability::CullFace);
        gl.clear_color(0.06, 0.07, 0.1, 1.0);

        // A small gear sits beside the large one, with a gap turned to the large one's tooth.
        let gear = |teeth: u32, bore, thickness, color, direction: Vec3| {
            let (triangles, vertices) = (mesh::gear(teeth, bore, thickness), gl.create_buffer());
            gl.bind_buffer(BufferTarget::Array, &vertices);
            gl.buffer_data(BufferTarget::Array, &triangles, BufferUsage::StaticDraw);
            let (teeth, is_driven) = (teeth as f32, direction != Vec3::ZERO);
            Gear {
                vertices,
                count: triangles.len() as u32,
                color,
                centre: direction * mesh::MODULE * (20.0 + teeth) / 2.0,
                phase: if is_driven {
                    direction.y.atan2(direction.x) + PI + PI / teeth
                } else {
                    0.0
                },
                speed: if is_driven { -20.0 / teeth } else { 1.0 },
            }
        };
        let gears = [
            gear(20, 1.2, 1.0, [0.85, 0.2, 0.1], Vec3::ZERO),
            gear(12, 0.5, 1.8, [0.15, 0.75, 0.3], Vec3::X),
            gear(10, 0.9, 0.6, [0.25, 0.35, 1.0], Vec3::Y),
        ];
        Ok(Self { program, gears })
    }

    fn draw(&self, gl: &Context3D, seconds: f32) {
        let (width, height) = (gl.drawing_buffer_width(), gl.drawing_buffer_height());
        let at = |name| gl.get_uniform_location(&self.program, name);
        let projection = glam::camera::rh::proj::opengl::perspective(
            0.6,
            width as f32 / height as f32,
            5.0,
            60.0,
        );
        let view = Mat4::from_translation(Vec3::new(-1.8, -2.0, -25.0))
            * Mat4::from_rotation_x(0.3)
            * Mat4::from_rotation_y(0.45);
        gl.viewport(0, 0, width, height);
        gl.clear(BufferMask::COLOR | BufferMask::DEPTH);
        gl.uniform_matrix4fv(at("projection").as_ref(), false, projection.as_ref());
        for gear in &self.gears {
            let turn = Mat4::from_rotation_z(gear.phase + gear.speed * seconds);
            let model = view * Mat4::from_translation(gear.centre) * turn;
            gl.uniform_matrix4fv(at("model").as_ref(), false, model.as_ref());
            gl.uniform3fv(at("color").as_ref(), &gear.color);
            gl.bind_buffer(BufferTarget::Array, &gear.vertices);
            gl.vertex_attrib_pointer(0, 3, AttribType::Float, false, 24, 0);
            gl.vertex_attrib_pointer(1, 3, AttribType::Float, false, 24, 12);
            gl.draw_arrays(DrawMode::Triangles, 0, gear.count);
        }
    }
}

fn save(gl: &Context3D, path: &str) -> Result<(), Box<dyn Error>> {
    let picture = gl.read_bitmap();
    if let Some(error) = gl.take_error() {
        return Err(error.into());
    }
    picture.ok_or("the context is lost")?.save(path)?;
    println!("saved {path}");
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let renderer = Renderer::new()?;
    let mut graphics = Graphics3D::builder()
        .renderer(&renderer)
        .size(SIZE.0, SIZE.1)
        .attribute(Attribute::DepthSize, 16)
        .attribute(
            Attribute::Samples,
            Graphics3D::max_attribute(&renderer, Attribute::Samples)?.min(4),
        )
        .build()?;
    let scene = Scene::new(graphics.context())?;

    let path = std::env::args().nth(1);
    if path.is_some() || !renderer.has_windows() {
        scene.draw(graphics.context(), 0.0);
        return save(graphics.context(), path.as_deref().unwrap_or("gears.png"));
    }

    graphics.bind(Window::builder(SIZE.0, SIZE.1).title("Gears").resizable(true))?;
    let start = Instant::now();
    loop {
        while let Some(event) = graphics.next_event() {
            match event {
                Event::Resized { width, height } => graphics.resize(width, height)?,
                Event::CloseRequested => return Ok(()),
                _ => {}
            }
        }
        if !graphics.is_swap_pending() {
            graphics.fault().map_or(Ok(()), Err)?;
            scene.draw(graphics.context(), start.elapsed().as_secs_f32());
            graphics.swap()?;
        }
        graphics.wait(None)?;
    }
}
