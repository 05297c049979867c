//! Drawing with the source, and the global state that overrides any source's own.

use std::mem::offset_of;

use mullion::{
    Attribute, AttributeLayout, AttributeType, Buffer, Color, CullMode, DepthState, Hook, Mode,
    Pipeline, Primitive, Rect, Snippet, glam::Vec3,
};

use super::{
    enums::CoglFogMode,
    program::Program,
    stacks::{STATE, draw_framebuffer, source},
};
use crate::{
    abi::{Array, Ref, Result, length, value::refused},
    color::CoglColor,
    framebuffer::degenerate::Rectangles,
};

c_struct! {
    struct CoglTextureVertex { x: f32, y: f32, z: f32, tx: f32, ty: f32, color: CoglColor }
}

#[derive(Clone)]
struct Fog {
    snippets: [Snippet; 2],
    color: Color,
    /// The density, and the distances where it starts and is full.
    numbers: Vec3,
}

#[derive(Clone, Default)]
pub struct Overrides {
    depth_test: bool,
    cull_backs: bool,
    fog: Option<Fog>,
    pub program: Option<Ref<Program>>,
}

impl Overrides {
    fn any(&self) -> bool {
        self.depth_test || self.cull_backs || self.fog.is_some() || self.program.is_some()
    }

    fn apply(&self, pipeline: &mut Pipeline, has_own_program: bool) -> mullion::Result<()> {
        if self.depth_test {
            pipeline.set_depth_state(DepthState { test: true, ..pipeline.depth_state() });
        }
        if self.cull_backs {
            pipeline.set_cull_mode(CullMode::Back);
        }
        // As in GL, a program does its own fog.
        match (&self.program, &self.fog) {
            _ if has_own_program => {}
            (Some(program), _) => program.apply(pipeline)?,
            (None, Some(Fog { snippets, color, numbers })) => {
                snippets.iter().try_for_each(|snippet| pipeline.add_snippet(snippet))?;
                pipeline.set_uniform("mullion_fog_color", *color);
                pipeline.set_uniform("mullion_fog", *numbers);
            }
            (None, None) => {}
        }
        Ok(())
    }
}

/// Changes the overrides, and drops what `change` returns with nothing borrowed.
pub fn set_override<T>(change: impl FnOnce(&mut Overrides) -> T) {
    drop(STATE.with(|state| change(&mut state.overrides.borrow_mut())));
}

/// Lends `draw` the current framebuffer, and the source as the overrides leave it.
#[inline]
pub fn with_source(
    draw: impl FnOnce(&mullion::Framebuffer, &Pipeline) -> mullion::Result<()>,
) -> Result<()> {
    let source = source();
    let overrides = STATE.with(|state| {
        let overrides = state.overrides.borrow();
        overrides.any().then(|| overrides.clone())
    });
    draw_framebuffer()?.draw(&source, |target, pipeline| match &overrides {
        None => draw(target, pipeline),
        Some(overrides) => {
            let mut pipeline = pipeline.clone();
            overrides.apply(&mut pipeline, source.extras.borrow().program.is_some())?;
            draw(target, &pipeline)
        }
    })
}

/// The equations are those of `glFog`.
fn fog_snippets(mode: CoglFogMode) -> Result<[Snippet; 2]> {
    const SHARED: &str = "varying float mullion_eye_z;";
    let clearness = match mode {
        CoglFogMode::LINEAR => "(mullion_fog.z - z) / (mullion_fog.z - mullion_fog.y)",
        CoglFogMode::EXPONENTIAL => "exp(-mullion_fog.x * z)",
        CoglFogMode::EXPONENTIAL_SQUARED => "exp(-mullion_fog.x * z * mullion_fog.x * z)",
        _ => return Err(refused::<CoglFogMode>(mode.0)),
    };
    let vertex = Snippet::new(Hook::Vertex)
        .with_declarations(SHARED)
        .with_post("mullion_eye_z = (cogl_modelview_matrix * cogl_position_in).z;");
    let fragment = Snippet::new(Hook::Fragment)
        .with_declarations(format!(
            "{SHARED} uniform vec4 mullion_fog_color; uniform vec3 mullion_fog;"
        ))
        .with_post(format!(
            "float z = abs(mullion_eye_z), clearness = clamp({clearness}, 0.0, 1.0);
             cogl_color_out.rgb = mix(mullion_fog_color.rgb, cogl_color_out.rgb, clearness);"
        ));
    Ok([vertex, fragment])
}

entry!(
    fn cogl_set_depth_test_enabled(setting: bool) {
        set_override(|overrides| overrides.depth_test = setting);
    }

    fn cogl_get_depth_test_enabled() -> bool {
        STATE.with(|state| state.overrides.borrow().depth_test)
    }

    fn cogl_set_backface_culling_enabled(setting: bool) {
        set_override(|overrides| overrides.cull_backs = setting);
    }

    fn cogl_get_backface_culling_enabled() -> bool {
        STATE.with(|state| state.overrides.borrow().cull_backs)
    }

    fn cogl_set_fog(color: Color, mode: CoglFogMode, density: f32, z_near: f32, z_far: f32) {
        let numbers = Vec3::new(density, z_near, z_far);
        let fog = Fog { snippets: fog_snippets(mode)?, color, numbers };
        set_override(|overrides| overrides.fog = Some(fog));
    }

    fn cogl_disable_fog() {
        set_override(|overrides| overrides.fog = None);
    }

    fn cogl_rectangle(x1: f32, y1: f32, x2: f32, y2: f32) {
        with_source(|target, source| target.plain(source, &[Rect::new(x1, y1, x2, y2)]))?;
    }

    fn cogl_rectangle_with_texture_coords(
        x1: f32,
        y1: f32,
        x2: f32,
        y2: f32,
        tx1: f32,
        ty1: f32,
        tx2: f32,
        ty2: f32,
    ) {
        let (rect, coords) = (Rect::new(x1, y1, x2, y2), Rect::new(tx1, ty1, tx2, ty2));
        with_source(|target, source| target.textured(source, &[[rect, coords]]))?;
    }

    fn cogl_rectangle_with_multitexture_coords(
        x1: f32,
        y1: f32,
        x2: f32,
        y2: f32,
        tex_coords: Array<f32>,
        tex_coords_len: i32,
    ) {
        let rect = Rect::new(x1, y1, x2, y2);
        let coords = tex_coords.take_as(length(tex_coords_len) as usize / 4)?;
        with_source(|target, source| target.multitextured(source, rect, coords))?;
    }

    fn cogl_rectangles(verts: Array<f32>, n_rects: u32) {
        let rects = verts.take_as(n_rects as usize)?;
        with_source(|target, source| target.plain(source, rects))?;
    }

    fn cogl_rectangles_with_texture_coords(verts: Array<f32>, n_rects: u32) {
        let rects = verts.take_as(n_rects as usize)?;
        with_source(|target, source| target.textured(source, rects))?;
    }

    /// Every layer gets the same texture coordinates.
    fn cogl_polygon(vertices: Array<CoglTextureVertex>, n_vertices: u32, use_color: bool) {
        type Vertex = CoglTextureVertex;
        let bytes: &[[u8; size_of::<Vertex>()]] = vertices.take_as(n_vertices as usize)?;
        with_source(|target, source| {
            let buffer = Buffer::from_data(target.context(), bytes.as_flattened())?;
            let attribute = |name: &str, offset, kind, components| {
                let layout =
                    AttributeLayout { kind, components, offset, stride: size_of::<Vertex>() };
                Attribute::new(name, &buffer, layout)
            };
            let mut all = vec![attribute("cogl_position_in", 0, AttributeType::F32, 3)?];
            for layer in source.layers() {
                let name = format!("cogl_tex_coord{}_in", layer.index());
                all.push(attribute(&name, offset_of!(Vertex, tx), AttributeType::F32, 2)?);
            }
            if use_color {
                all.push(attribute(
                    "cogl_color_in",
                    offset_of!(Vertex, color),
                    AttributeType::U8,
                    4,
                )?);
            }
            target.draw_primitive(source, &Primitive::new(Mode::TriangleFan, n_vertices, all))
        })?;
    }
);
