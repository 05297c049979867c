//! The kinds of step in a random sequence.

use super::scene::Scene;
use crate::common::*;

type Step = fn(&mut Scene) -> Result<()>;

/// Each with how often it comes.
pub const STEPS: &[(usize, Step)] = &[
    (60, Scene::rectangle),
    (20, Scene::mesh),
    (10, Scene::path),
    (6, Scene::cover),
    (40, Scene::change_pipeline),
    (10, Scene::change_tests),
    (8, Scene::clipped),
    (6, Scene::push_or_pop_clip),
    (5, Scene::turn_to_another_target),
    (2, Scene::groups),
    (1, Scene::passing_group),
    (6, Scene::update_part),
    (2, Scene::glyphs),
    (1, Scene::thumbnails),
    (1, Scene::fades),
    (2, Scene::change_buffer),
    (2, Scene::change_target),
    (3, Scene::clear),
    (3, Scene::read),
    (2, Scene::pick),
];

/// All edges are level or at 45 degrees. The first two are convex.
fn outline(number: u32, size: f32) -> Path {
    let corners: &[[f32; 2]] = match number {
        0 => &[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]],
        1 => &[
            [1.0, 0.0],
            [0.0, 1.0],
            [0.0, 3.0],
            [1.0, 4.0],
            [3.0, 4.0],
            [4.0, 3.0],
            [4.0, 1.0],
            [3.0, 0.0],
        ],
        _ => &[[0.0, 0.0], [4.0, 0.0], [2.0, 2.0], [4.0, 4.0], [0.0, 4.0]],
    };
    let corners = corners.iter().map(|[x, y]| [x * size + 0.25, y * size + 0.375]);
    Path::new().polygon(corners).clone()
}

/// A square with one texel to a pixel, on every layer.
fn square(target: &Framebuffer, pipeline: &Pipeline, side: f32, start: f32) -> Result<()> {
    let coords = pipeline.layers().iter().map(|layer| {
        let (width, height) = layer.texture().map_or((1, 1), |it| (it.width(), it.height()));
        Rect::with_size(start, 0.0, side / width as f32, side / height as f32)
    });
    let coords: Vec<_> = coords.collect();
    target.draw_multitextured_rectangle(pipeline, Rect::new(0.0, 0.0, side, side), &coords)
}

fn showing(texture: &Texture) -> Pipeline {
    let mut pipeline = Pipeline::new();
    pipeline.set_layer_texture(0, texture);
    pipeline
}

impl Scene {
    fn somewhere(
        &mut self,
        draw: impl FnOnce(&mut Self, &Framebuffer) -> Result<()>,
    ) -> Result<()> {
        let (target, corner) = (self.target.clone(), self.corner());
        target.push_matrix();
        target.translate(corner.x, corner.y, self.random.below(4) as f32 / 4.0);
        target.rotate(self.random.pick(&[0.0, 0.0, 0.0, 0.0, 90.0, 180.0]), Vec3::Z);
        draw(self, &target).and(target.pop_matrix())
    }

    fn show(&mut self, pipeline: &Pipeline, side: u32) -> Result<()> {
        self.somewhere(|_, target| square(target, pipeline, side as f32, 0.0))
    }

    fn rectangle(&mut self) -> Result<()> {
        self.somewhere(Self::rectangle_here)
    }

    fn rectangle_here(&mut self, target: &Framebuffer) -> Result<()> {
        let (random, pipelines) = (&mut self.random, &self.pipelines);
        let pipeline = random.pick(pipelines);
        if pipeline.layers().is_empty() {
            let [width, height] = [(); 2].map(|()| random.pick(&[2.0, 5.25, 9.0, 20.0, 70.0]));
            return target.draw_rectangle(&pipeline, Rect::new(0.0, 0.0, width, height));
        }
        square(
            target,
            &pipeline,
            random.pick(&[4.0, 8.0, 16.0]),
            random.pick(&[0.0, 0.0, 0.25, 0.75]),
        )
    }

    fn mesh(&mut self) -> Result<()> {
        let (mut pipeline, mesh) =
            (self.random.pick(&self.pipelines), self.random.pick(&self.meshes));
        if mesh.mode() == Mode::Points {
            // What Mesa 22 shows of a point beside the viewport depends on the draws before it.
            if self.target.viewport().x != 0 {
                return Ok(());
            }
            pipeline.set_point_size(self.random.pick(&[1.0, 3.0, 6.0]));
        }
        self.somewhere(|_, target| target.draw_primitive(&pipeline, &mesh))
    }

    fn path(&mut self) -> Result<()> {
        let (pipeline, path) = (solid(self.color()), outline(self.random.below(3), 4.0));
        self.somewhere(|scene, target| match scene.random.below(2) {
            0 => target.fill_path(&pipeline, &path),
            _ => target.stroke_path(&pipeline, &path),
        })
    }

    /// Large, and often opaque.
    fn cover(&mut self) -> Result<()> {
        let texture = self.random.pick(&self.textures);
        let (pipeline, side) = match self.random.below(3) {
            0 => (solid(self.color()), self.random.pick(&[40, 150, 300])),
            1 => (showing(&texture), texture.height()),
            _ => {
                let side = (8 * texture.width()).min(256) as f32;
                let area = Rect::new(
                    0.0,
                    0.0,
                    side,
                    side * texture.height() as f32 / texture.width() as f32,
                );
                return self.somewhere(|_, target| target.draw_rectangle(&nearest(&texture), area));
            }
        };
        self.show(&pipeline, side)
    }

    fn some_pipeline(&mut self) -> (&mut Random, &mut Pipeline) {
        let index = self.random.below(self.pipelines.len() as u32) as usize;
        (&mut self.random, &mut self.pipelines[index])
    }

    fn change_pipeline(&mut self) -> Result<()> {
        let (color, texture) = (self.color(), self.random.pick(&self.textures));
        let (random, pipeline) = self.some_pipeline();
        let layer = random.pick(&[0, 0, 0, 3]);
        match random.below(8) {
            0..=2 => pipeline.set_color_bytes(color),
            3 | 4 => {
                pipeline.set_layer_texture(layer, &texture);
                let min =
                    random.pick(&[Filter::Nearest, Filter::Nearest, Filter::NearestMipmapNearest]);
                let min = if texture.kind() == TextureKind::Plain { min } else { Filter::Nearest };
                pipeline.set_layer_filters(layer, min, Filter::Nearest);
            }
            5 | 6 => pipeline.remove_layer(layer),
            _ => pipeline.set_uniform("tint", random.below(3) as f32 / 2.0),
        }
        Ok(())
    }

    fn change_tests(&mut self) -> Result<()> {
        let (random, pipeline) = self.some_pipeline();
        match random.below(4) {
            0 => pipeline.set_blend(random.pick(&[Blend::OVER, Blend::REPLACE, Blend::ADD])),
            1 => pipeline.set_depth_state(DepthState {
                test: random.below(2) == 0,
                write: random.below(3) > 0,
                function: Compare::LessOrEqual,
                ..DepthState::ENABLED
            }),
            2 => pipeline.set_cull_mode(random.pick(&[CullMode::None, CullMode::Back])),
            _ => pipeline.set_color_mask(random.pick(&[ColorMask::all(), !ColorMask::GREEN])),
        }
        Ok(())
    }

    /// A few draws under a small shape, and perhaps under a second inside it.
    fn clipped(&mut self) -> Result<()> {
        self.somewhere(|scene, target| {
            target
                .push_path_clip(&outline(scene.random.below(3), scene.random.pick(&[2.0, 5.0])))?;
            let drawn = (0..3).try_for_each(|_| match scene.random.below(8) {
                0 => scene.clipped(),
                1 => scene.mesh(),
                _ => scene.rectangle_here(target),
            });
            drawn.and(target.pop_clip())
        })
    }

    fn push_or_pop_clip(&mut self) -> Result<()> {
        let target = self.target.clone();
        match self.random.below(6) {
            0 => target.push_rectangle_clip(self.place(&[30, 50, 200])),
            1 => self
                .somewhere(|scene, _| target.push_path_clip(&outline(scene.random.below(3), 20.0))),
            _ => target.pop_clip(),
        }
    }

    fn turn_to_another_target(&mut self) -> Result<()> {
        self.target = self.random.pick(&self.targets);
        Ok(())
    }

    /// Clears a target, and draws a little on it.
    fn fill(&mut self, group: &Framebuffer) -> Result<()> {
        let outer = std::mem::replace(&mut self.target, group.clone());
        let color = [CLEAR, self.color()][self.random.below(2) as usize];
        let buffers = self.random.pick(&[Buffers::COLOR, Buffers::all()]);
        let mut drawn = group.clear_buffers(buffers, Color::from_bytes(color));
        for _ in 0..2 {
            drawn = drawn.and(self.random.pick(&[
                Self::path,
                Self::rectangle,
                Self::clipped,
                Self::mesh,
            ])(self));
        }
        self.target = outer;
        drawn
    }

    fn groups(&mut self) -> Result<()> {
        (2..8).try_for_each(|number| {
            let (group, texture) = (self.targets[number].clone(), self.textures[number].clone());
            self.fill(&group).and(self.show(&showing(&texture), texture.width()))
        })
    }

    /// Its framebuffer is dropped before its texture is drawn.
    fn passing_group(&mut self) -> Result<()> {
        let group = canvas(&self.context, 16, 16);
        let (filled, pipeline) = (self.fill(&group), showing(group.texture()));
        drop(group);
        filled.and(self.show(&pipeline, 16))
    }

    fn update_part(&mut self) -> Result<()> {
        let (color, texture) = (self.color(), self.random.pick(&self.textures));
        let [x, y] = [texture.width(), texture.height()].map(|it| self.random.below(it - 6) as i32);
        texture.set_region(x, y, &bitmap(7, 7, |_, _| color))
    }

    /// Fills cells of one texture that touch, some of them twice, and draws each at once.
    fn glyphs(&mut self) -> Result<()> {
        let page = self.textures[self.textures.len() - 1].clone();
        let pipeline = showing(&page);
        (0..8).try_for_each(|_| {
            let (cell, color) = (self.random.below(32), self.color());
            page.set_region(8 * cell as i32, 0, &bitmap(8, 8, |_, _| color))?;
            // Half a texel along, the filter reads the next cell too.
            let start = (8 * cell) as f32 + self.random.pick(&[0.0, 0.0, 0.0, 0.5]);
            self.somewhere(|_, target| square(target, &pipeline, 8.0, start / 256.0))
        })
    }

    /// Makes small textures, or gives new pixels to those made before.
    fn thumbnails(&mut self) -> Result<()> {
        let mut texture = Texture::new(&self.context, 16, 16)?;
        for _ in 0..14 {
            let color = self.color();
            let pixels = bitmap(16, 16, |x, y| if x > y { color } else { pattern(x, y) });
            match self.random.below(4) {
                0 => texture.set_region(0, 0, &pixels)?,
                1 => {
                    texture = Texture::from_pixels(
                        &self.context,
                        &pixels.converted(PixelFormat::Rgb888)?,
                    )?
                }
                _ => texture = Texture::from_pixels(&self.context, &pixels)?,
            }
            self.show(&showing(&texture), 16)?;
        }
        self.textures.insert(self.textures.len() - 1, texture);
        Ok(())
    }

    fn fades(&mut self) -> Result<()> {
        let mut pipeline = self.random.pick(&self.pipelines[4..]);
        (0..48).try_for_each(|step| {
            pipeline.set_uniform("tint", step as f32 / 64.0);
            pipeline.set_uniform("tints[1]", [step % 5, step % 3].map(|it| it as f32 / 4.0));
            self.show(&pipeline, 4)
        })
    }

    fn change_buffer(&mut self) -> Result<()> {
        let (color, mesh) = (self.color(), self.random.pick(&self.meshes));
        let buffer = mesh.attributes()[0].buffer().unwrap();
        (0..4).try_for_each(|vertex| buffer.set_data(vertex * 20 + 16, &color))
    }

    fn change_target(&mut self) -> Result<()> {
        let (random, target, side) = (&mut self.random, &self.target, self.target.width());
        match random.below(3) {
            0 => target.set_viewport(Region::new(random.pick(&[0, 0, 3, -5]), 0, side, side))?,
            1 => target.set_depth_write(random.below(3) > 0),
            _ => target.set_color_mask(random.pick(&[
                ColorMask::all(),
                ColorMask::all(),
                !ColorMask::RED,
            ])),
        }
        Ok(())
    }

    fn clear(&mut self) -> Result<()> {
        let buffers = self.random.pick(&[Buffers::COLOR, Buffers::all(), !Buffers::COLOR]);
        let color = Color::from_bytes(self.color());
        self.target.clear_buffers(buffers, color)
    }

    fn read(&mut self) -> Result<()> {
        let (side, most) = (self.random.pick(&[1, 1, 3, 8]), self.target.width().min(40));
        let [x, y] = [(); 2].map(|()| self.random.below(most - side) as i32);
        let mut pixels = Bitmap::new(PixelFormat::Rgba8888Pre, side, side)?;
        self.target.read_pixels(x, y, &mut pixels)?;
        self.pictures.push((format!("read {} at ({x}, {y})", self.pictures.len()), pixels));
        Ok(())
    }

    /// Reads as a frame grows.
    fn pick(&mut self) -> Result<()> {
        self.clear()?;
        (0..12).try_for_each(|_| {
            self.random.pick(&[Self::path, Self::rectangle, Self::clipped, Self::read])(self)
        })
    }
}
