//! The built-in scene: a mullioned window of stained glass, and its light on the floor.

use mullion::{
    Blend, Color, Framebuffer, Hook, Path, Pipeline, Rect, Result, Snippet,
    glam::{Mat4, Vec2, Vec4},
    math,
};

/// Gives fragment snippets the position in the model as `at`.
const POSITION: &str = "varying vec2 at;";

const NOISE: &str = "
uniform float time;
vec2 random(vec2 cell) {
    vec3 mixed = fract(cell.xyx * vec3(0.1031, 0.1030, 0.0973));
    mixed += dot(mixed, mixed.yzx + 33.33);
    return fract((mixed.xx + mixed.yz) * mixed.zy);
}";

/// Each pane is the cell around a scattered point. `softness` blurs the lead between them.
const GLASS: &str = "
uniform float softness, strength;
vec3 glass() {
    vec2 scaled = at * 11.0, own;
    float nearest = 9.0, second = 9.0;
    for (int n = 0; n < 9; n++) {
        vec2 cell = floor(scaled) + vec2(mod(float(n), 3.0), n / 3) - 1.0;
        float away = distance(scaled, cell + 0.15 + 0.7 * random(cell));
        second = min(second, max(away, nearest));
        if (away < nearest) { nearest = away; own = cell; }
    }
    vec2 sun = vec2(0.35 * sin(0.4 * time - 0.6), 0.05 + 0.2 * cos(0.4 * time));
    float warmth = 1.0 - distance(own / 11.0, sun) * 1.25 + 0.3 * (random(own.yx).x - 0.5);
    vec3 tint = mix(vec3(0.05, 0.5, 0.62), vec3(0.13, 0.2, 0.75), smoothstep(-0.15, 0.15, warmth));
    tint = mix(tint, vec3(0.8, 0.12, 0.35), smoothstep(0.25, 0.45, warmth));
    tint = mix(tint, vec3(1.0, 0.55, 0.1), smoothstep(0.5, 0.7, warmth));
    tint = mix(tint, vec3(1.0, 0.93, 0.6), smoothstep(0.75, 0.95, warmth));
    return tint * (1.15 - 0.4 * nearest) * smoothstep(0.03, 0.03 + softness, second - nearest);
}";

const WALL: &str = "
vec2 block = vec2(at.x * 3.5 + 0.5 * floor(at.y * 7.0), at.y * 7.0);
vec2 inset = (0.5 - abs(fract(block) - 0.5)) * vec2(2.0, 1.0);
float stone = (0.8 + 0.3 * random(floor(block)).x) * mix(0.55, 1.0, smoothstep(0.0, 0.06, min(inset.x, inset.y)));
cogl_color_out.rgb *= stone * (0.22 + 1.1 * exp(-1.1 * dot(at, at)));";

/// The height at which the wall meets the floor.
const FLOOR: f32 = -0.58;

pub struct Scene {
    wall: Pipeline,
    glass: Pipeline,
    frame: Path,
    lights: Path,
}

fn shaded(color: Color, declarations: &str, code: &str) -> Result<Pipeline> {
    let mut pipeline = Pipeline::from(color);
    let vertex = Snippet::new(Hook::Vertex).with_declarations(POSITION);
    pipeline.add_snippet(&vertex.with_post("at = cogl_position_in.xy;"))?;
    let declarations = [POSITION, NOISE, declarations].concat();
    pipeline.add_snippet(
        &Snippet::new(Hook::Fragment).with_declarations(declarations).with_post(code),
    )?;
    Ok(pipeline)
}

/// Adds an opening whose sides curve into a point from the height `spring` on.
fn lancet(path: &mut Path, centre: f32, width: f32, sill: f32, spring: f32) {
    let (left, right, radii) = (centre - width / 2.0, centre + width / 2.0, Vec2::splat(width));
    path.move_to([left, sill]).line_to([right, sill]);
    path.arc([left, spring], radii, 0.0, 60.0).arc([right, spring], radii, 120.0, 180.0).close();
}

impl Scene {
    pub fn new() -> Result<Self> {
        let (mut frame, mut lights) = (Path::new(), Path::new());
        lancet(&mut frame, 0.0, 1.06, -0.5, 0.03);
        for centre in [-0.32, 0.0, 0.32] {
            lancet(&mut lights, centre, 0.28, -0.44, if centre == 0.0 { 0.09 } else { 0.03 });
        }
        lights.ellipse([0.0, 0.59], [0.185; 2]);
        lights.ellipse([-0.255, 0.385], [0.085; 2]).ellipse([0.255, 0.385], [0.085; 2]);
        let wall = shaded(Color::rgb(0.3, 0.25, 0.27), "", WALL)?;
        let glass = shaded(Color::WHITE, GLASS, "cogl_color_out.rgb = strength * glass();")?;
        Ok(Self { wall, glass, frame, lights })
    }

    /// Draws the part that `crop` selects of a picture of that size.
    pub fn draw(
        &mut self,
        target: &Framebuffer,
        size: (u32, u32),
        crop: Mat4,
        seconds: f32,
    ) -> Result<()> {
        let aspect = size.0 as f32 / size.1 as f32;
        let half = Vec2::new(aspect, 1.0) / (aspect / 0.6).min(1.0);
        let view = Rect::new(-half.x, half.y, half.x, -half.y);
        target.set_projection(crop * math::orthographic(view, -1.0, 1.0));
        target.draw_rectangle(&self.wall, view)?;
        target.draw_rectangle(&Color::rgb(0.06, 0.05, 0.07).into(), Rect { y1: FLOOR, ..view })?;
        target.fill_path(&Color::rgb(0.1, 0.085, 0.1).into(), &self.frame)?;

        self.glass.set_uniform("time", seconds);
        let mut light = self.glass.clone();
        for (pipeline, softness, strength) in [(&mut self.glass, 0.06, 1.0), (&mut light, 0.3, 0.4)]
        {
            pipeline.set_uniform("softness", softness);
            pipeline.set_uniform("strength", strength);
        }
        target.fill_path(&self.glass, &self.lights)?;

        // Lays the window down on the floor, in perspective and leaning away from the sun.
        let lean = -0.45 * (0.4 * seconds - 0.6).sin();
        target.push_matrix();
        target.translate(0.0, FLOOR - 0.03, 0.0);
        target.transform(Mat4::from_cols(
            Vec4::X,
            Vec4::new(lean, -0.17, 0.0, -0.36),
            Vec4::Z,
            Vec4::W,
        ));
        target.translate(0.0, 0.44, 0.0);
        light.set_blend(Blend::ADD);
        target.fill_path(&light, &self.lights)?;
        target.pop_matrix()
    }
}
