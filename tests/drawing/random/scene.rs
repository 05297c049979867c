//! What a random sequence draws with and on.

use mullion::vertex::P2T2C4;

use super::steps::STEPS;
use crate::common::*;

const LENGTH: usize = 400;
/// The sides of the offscreens. One is large enough for what is hidden to be cut out by a scissor.
const OFFSCREENS: [u32; 8] = [256, 64, 32, 32, 32, 32, 16, 16];

pub struct Scene {
    pub random: Random,
    pub context: Context,
    /// The offscreens, a second one on the last one's texture, and a pbuffer.
    pub targets: Vec<Framebuffer>,
    pub target: Framebuffer,
    /// The first ones are the offscreens' own.
    pub textures: Vec<Texture>,
    pub pipelines: Vec<Pipeline>,
    /// The last is too large to be copied into the journal.
    pub meshes: Vec<Primitive>,
    pub pictures: Vec<(String, Bitmap)>,
}

pub struct Outcome {
    /// For each step.
    pub refused: Vec<bool>,
    /// All that was read on the way, and then every target.
    pub pictures: Vec<(String, Bitmap)>,
    pub draw_calls: u64,
}

fn textures(context: &Context) -> Vec<Texture> {
    use TextureKind::*;
    let of_kind = |kind| Texture::from_bitmap(context, kind, bitmap(32, 32, pattern)).unwrap();
    let mut textures: Vec<_> = [Plain, Atlas, Atlas, Rectangle, Sliced(18)].map(of_kind).into();
    textures.push(textures[0].sub_texture(Region::new(8, 4, 16, 16)).unwrap());
    let rgb = bitmap(16, 16, pattern).converted(PixelFormat::Rgb888).unwrap();
    textures.extend(
        [rgb, bitmap(256, 64, pattern)].map(|it| Texture::from_pixels(context, &it).unwrap()),
    );
    textures
}

fn pipelines() -> Vec<Pipeline> {
    let smooth = fragment("uniform float tint;", "cogl_color_out.g *= tint;");
    let stepped = fragment(
        "uniform mediump vec2 tints[2], unused; uniform float tint;",
        "if (tint == 0.5) discard; cogl_color_out.rb *= floor(4.0 * tints[1]) / 4.0;",
    );
    let placed = fragment("", "cogl_color_out.r *= step(8.0, gl_FragCoord.x);");
    let moved = Snippet::new(Hook::Vertex)
        .with_declarations("uniform float tint;")
        .with_post("cogl_position_out.x += 0.5; cogl_color_out.b *= floor(tint + 0.5);");
    let plain = [(); 4].map(|()| Pipeline::new());
    plain.into_iter().chain([smooth, stepped, placed, with_snippet(moved)]).collect()
}

fn meshes(context: &Context) -> Vec<Primitive> {
    use Mode::*;
    let corners = [[0.25, 0.0], [0.25, 16.0], [16.25, 16.0], [16.25, 0.0]];
    let mesh = |mode: Mode, count: usize| {
        // Lines and points keep off the edges of pixels, too.
        let down = if [Points, Lines, LineStrip, LineLoop].contains(&mode) { 0.375 } else { 0.0 };
        let vertex = |[x, y]: [f32; 2]| P2T2C4::new([x, y + down], [0.3; 2], [99, 150, 200, 255]);
        let vertices: Vec<_> = (0..count).map(|at| vertex(corners[at.min(3)])).collect();
        Primitive::from_vertices(context, mode, &vertices).unwrap()
    };
    let small = [TriangleFan, TriangleStrip, Triangles, Lines, LineStrip, LineLoop, Points];
    small.map(|mode| mesh(mode, 4)).into_iter().chain([mesh(TriangleFan, 300)]).collect()
}

impl Scene {
    pub fn new(context: &Context, seed: u64) -> Self {
        let offscreens = OFFSCREENS.map(|side| canvas(context, side, side));
        let own = offscreens.iter().map(|target| target.texture().clone());
        let textures = own.chain(textures(context)).collect();
        let second = Offscreen::new(offscreens[OFFSCREENS.len() - 1].texture()).unwrap();
        let pbuffer = Pbuffer::new(context, 64, 64).unwrap();
        let targets = offscreens.iter().map(|it| &**it).chain([&*second, &*pbuffer]);
        let targets: Vec<_> = targets.cloned().collect();
        targets.iter().for_each(Framebuffer::use_pixel_coordinates);
        context.take_stats();
        Self {
            random: Random(seed),
            context: context.clone(),
            target: targets[[0, 1, targets.len() - 1][seed as usize % 3]].clone(),
            targets,
            textures,
            pipelines: pipelines(),
            meshes: meshes(context),
            pictures: Vec::new(),
        }
    }

    pub fn play(mut self) -> Outcome {
        // Each sequence does without some kinds of step, or one that flushes would always come soon.
        let kinds = STEPS.iter().enumerate().filter(|(at, _)| *at == 0 || self.random.below(4) > 0);
        let steps: Vec<_> = kinds.flat_map(|(_, &(weight, step))| vec![step; weight]).collect();
        let refused = (0..LENGTH).map(|_| match self.random.pick(&steps)(&mut self) {
            // An unbalanced pop, a sliced texture on a mesh, or what plain ES 2.0 cannot do.
            Err(Error::Invalid(_) | Error::Unsupported { .. }) => true,
            other => other.map(|()| false).unwrap(),
        });
        let refused = refused.collect();
        for (number, target) in self.targets.iter().enumerate() {
            self.pictures.push((format!("target {number}"), target.read_bitmap().unwrap()));
        }
        Outcome {
            refused,
            pictures: self.pictures,
            draw_calls: self.context.take_stats().draw_calls,
        }
    }

    pub fn color(&mut self) -> Rgba {
        let alpha = self.random.pick(&[255, 255, 200, 90]);
        [self.random.below(alpha), self.random.below(alpha), self.random.below(alpha), alpha]
            .map(|c| c as u8)
    }

    /// On the present target or just off it, and more often near its top left.
    pub fn corner(&mut self) -> Vec2 {
        let reach = self.random.pick(&[self.target.width(), 32]);
        Vec2::from([(); 2].map(|()| self.random.below(reach + 12) as f32 - 12.0))
    }

    pub fn place(&mut self, sides: &[i32]) -> Rect {
        let corner = self.corner();
        rect(corner.x as i32, corner.y as i32, self.random.pick(sides), self.random.pick(sides))
    }
}
