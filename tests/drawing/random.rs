//! Random sequences of drawing give the same picture with every optimisation on and with it off.
//!
//! All coordinates are exact in binary and keep edges off the centres of pixels and texels, so the
//! CPU and the GPU have nothing to round differently and the pictures must be equal to the bit.

use mullion::vertex::P2T2C4;

use crate::common::*;

const SIDE: u32 = 64;

struct Scene {
    random: Random,
    context: Context,
    targets: Vec<Framebuffer>,
    /// The first ones are the targets' own.
    textures: Vec<Texture>,
    pipelines: Vec<Pipeline>,
    meshes: Vec<Primitive>,
    current: usize,
}

impl Scene {
    fn new(context: &Context, seed: u64) -> Self {
        let offscreens = [(); 2].map(|()| canvas(context, SIDE, SIDE));
        let pbuffer = Pbuffer::new(context, SIDE, SIDE).unwrap();
        pbuffer.use_pixel_coordinates();
        let mut textures: Vec<_> =
            offscreens.iter().map(|target| target.texture().clone()).collect();
        for kind in [
            TextureKind::Plain,
            TextureKind::Atlas,
            TextureKind::Atlas,
            TextureKind::Rectangle,
            TextureKind::Sliced(18),
        ] {
            textures.push(Texture::from_bitmap(context, kind, bitmap(32, 32, pattern)).unwrap());
        }
        textures.push(textures[2].sub_texture(Region::new(8, 4, 16, 16)).unwrap());
        textures.push(
            Texture::from_pixels(
                context,
                &bitmap(16, 16, pattern).converted(PixelFormat::Rgb888).unwrap(),
            )
            .unwrap(),
        );
        let tinted = fragment("uniform float tint;", "cogl_color_out.g *= tint;");
        let moved =
            with_snippet(Snippet::new(Hook::Vertex).with_post("cogl_position_out.x += 0.5;"));
        let pipelines = vec![Pipeline::new(), Pipeline::new(), Pipeline::new(), tinted, moved];
        let meshes = [Mode::TriangleFan, Mode::TriangleStrip, Mode::Triangles].map(|mode| {
            let corners = [[0.0, 0.0], [0.0, 16.0], [16.0, 16.0], [16.0, 0.0]];
            let vertices =
                corners.map(|[x, y]| P2T2C4::new([x + 0.25, y], [0.3; 2], [99, 150, 200, 255]));
            Primitive::from_vertices(context, mode, &vertices).unwrap()
        });
        let targets = offscreens
            .iter()
            .map(|target| (**target).clone())
            .chain([(*pbuffer).clone()])
            .collect();
        Self {
            random: Random(seed),
            context: context.clone(),
            targets,
            textures,
            pipelines,
            meshes: meshes.into(),
            current: 0,
        }
    }

    fn color(&mut self) -> Rgba {
        let alpha = self.random.pick(&[255, 255, 200, 90]);
        [self.random.below(alpha), self.random.below(alpha), self.random.below(alpha), alpha]
            .map(|c| c as u8)
    }

    fn place(&mut self, sides: &[i32]) -> Rect {
        let [x, y] = [(); 2].map(|()| self.random.below(SIDE + 24) as i32 - 20);
        rect(x, y, self.random.pick(sides), self.random.pick(sides))
    }

    fn change_pipeline(&mut self) {
        let (index, color, texture) =
            (self.random.below(5) as usize, self.color(), self.random.pick(&self.textures));
        let (random, pipeline) = (&mut self.random, &mut self.pipelines[index]);
        let layer = random.pick(&[0, 0, 0, 3]);
        match random.below(12) {
            0..=2 => pipeline.set_color_bytes(color),
            3 | 4 => {
                pipeline.set_layer_texture(layer, &texture);
                pipeline.set_layer_filters(layer, Filter::Nearest, Filter::Nearest);
            }
            5 | 6 => pipeline.remove_layer(layer),
            7 => pipeline.set_blend(random.pick(&[
                Blend::OVER,
                Blend::OVER,
                Blend::REPLACE,
                Blend::ADD,
            ])),
            8 => pipeline.set_uniform("tint", random.below(3) as f32 / 2.0),
            9 => pipeline.set_depth_state(DepthState {
                test: random.below(2) == 0,
                function: Compare::LessOrEqual,
                ..DepthState::ENABLED
            }),
            10 => pipeline.set_cull_mode(random.pick(&[
                CullMode::None,
                CullMode::None,
                CullMode::Back,
            ])),
            _ => pipeline.set_color_mask(random.pick(&[
                ColorMask::all(),
                ColorMask::all(),
                !ColorMask::GREEN,
            ])),
        }
    }

    fn draw(&mut self, target: &Framebuffer) -> Result<()> {
        let (pipeline, rect) = (self.random.pick(&self.pipelines), self.place(&[2, 5, 9, 20, 70]));
        target.push_matrix();
        target.translate(rect.x1, rect.y1, self.random.below(4) as f32 / 4.0);
        target.rotate(self.random.pick(&[0.0, 0.0, 0.0, 90.0, 180.0]), Vec3::Z);
        let drawn = match self.random.below(6) {
            0 => target.draw_primitive(&pipeline, &self.random.pick(&self.meshes)),
            _ if pipeline.layers().is_empty() => target.draw_rectangle(
                &pipeline,
                Rect::new(0.0, 0.0, rect.x2 - rect.x1, rect.y2 - rect.y1),
            ),
            _ => {
                // One texel to a pixel, on every layer.
                let (side, start) = (
                    self.random.pick(&[4.0, 8.0, 16.0]),
                    self.random.pick(&[0.0, 0.0, 0.25, 0.75]),
                );
                let coords = |layer: &Layer| {
                    let length = side / layer.texture().map_or(1, Texture::width) as f32;
                    Rect::with_size(start, 0.0, length, length)
                };
                let coords: Vec<_> = pipeline.layers().iter().map(coords).collect();
                target.draw_multitextured_rectangle(
                    &pipeline,
                    Rect::new(0.0, 0.0, side, side),
                    &coords,
                )
            }
        };
        target.pop_matrix().and(drawn)
    }

    fn step(&mut self) -> Result<()> {
        let target = self.targets[self.current].clone();
        match self.random.below(200) {
            0..=119 => return self.draw(&target),
            120..=164 => self.change_pipeline(),
            165..=170 => target.push_rectangle_clip(self.place(&[30, 50, 70]))?,
            171..=173 => {
                let Rect { x1, y1, .. } = self.place(&[1]);
                target.push_path_clip(Path::new().polygon([
                    [x1 - 20.25, y1 - 20.0],
                    [x1 + 59.75, y1 - 20.0],
                    [x1 - 20.25, y1 + 60.0],
                ]))?;
            }
            174..=189 => target.pop_clip()?,
            190..=192 => self.current = self.random.below(3) as usize,
            193..=195 => {
                let (color, at) = (self.color(), self.random.below(9) as i32);
                self.random.pick(&self.textures).set_region(at, at, &bitmap(7, 7, |_, _| color))?;
            }
            196 => {
                let (color, mesh) = (self.color(), self.random.pick(&self.meshes));
                let buffer = mesh.attributes()[0].buffer().unwrap();
                (0..4).try_for_each(|vertex| buffer.set_data(vertex * 20 + 16, &color))?;
            }
            197 => target.set_viewport(Region::new(self.random.below(8) as i32, 0, SIDE, SIDE))?,
            198 => target.clear_buffers(Buffers::DEPTH | Buffers::STENCIL, Color::BLACK)?,
            _ => target.set_color_mask(self.random.pick(&[
                ColorMask::all(),
                ColorMask::all(),
                !ColorMask::RED,
            ])),
        }
        Ok(())
    }

    /// Which steps were refused, the pictures, and the draw calls.
    fn play(mut self) -> (Vec<bool>, Vec<Bitmap>, u64) {
        let refused = (0..600).map(|_| match self.step() {
            // An unbalanced pop, a sliced texture on a mesh, or what plain ES 2.0 cannot do.
            Err(Error::Invalid(_) | Error::Unsupported { .. }) => true,
            other => other.map(|()| false).unwrap(),
        });
        let refused = refused.collect();
        let pictures = self.targets.iter().map(|target| target.read_bitmap().unwrap()).collect();
        (refused, pictures, self.context.take_stats().draw_calls)
    }
}

#[test]
fn random_drawing_gives_the_same_picture_with_the_journal_on_and_off() {
    let seeds = std::env::var("MULLION_TEST_SEEDS").map_or(16, |seeds| seeds.parse().unwrap());
    let mechanisms = [
        "reordering",
        "state-merging",
        "mesh-merging",
        "cpu-clipping",
        "culling",
        "blend-elision",
        "early-flush",
        "stream-rewind",
        "driver-detection",
        "atlas",
    ];
    let (plain, tuned) = (context_without("journal,atlas"), context());
    let partly = mechanisms.map(context_without);
    // Softpipe rounds what it has blended only when it is flushed, so batching shows in the last bit.
    let tolerance = if plain.identity().renderer == "softpipe" { 2 } else { 0 };
    let (mut plain_calls, mut tuned_calls) = (0, 0);
    for seed in 0..seeds {
        let (want_refused, want, calls) = Scene::new(&plain, seed).play();
        plain_calls += calls;
        for context in [&tuned, &partly[seed as usize % partly.len()]] {
            println!("seed {seed}, {:?}", context.renderer().disabled());
            let (refused, pictures, calls) = Scene::new(context, seed).play();
            tuned_calls += if *context == tuned { calls } else { 0 };
            assert_eq!(refused, want_refused);
            for (got, want) in pictures.iter().zip(&want).filter(|(got, want)| got != want) {
                assert_bitmap(got, tolerance, |x, y| want.pixel(x, y));
            }
        }
    }
    assert!(
        4 * tuned_calls < 3 * plain_calls,
        "{tuned_calls} calls against {plain_calls}: little was batched"
    );
}
