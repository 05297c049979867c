//! What `mullion render` draws: an image or the scene, through the user's code.

use std::io::{self, Write};

use mullion::{
    Bitmap, Blend, Display, Filter, Framebuffer, Offscreen, Pipeline, Rect, Result, Texture,
    TextureType,
    glam::Mat4,
    winsys::{Attribute, ConfigRequest},
};

use super::{
    effect::{Code, Effect, Stage},
    image::{self, Sampling},
    inputs::Frame,
    options::Options,
    scene::Scene,
};
use crate::{Outcome, streams};

const SCENE_SIZE: (u32, u32) = (960, 600);

/// All that can be known of a picture with no GPU.
pub struct Subject {
    pub image: Option<Bitmap>,
    code: Option<Code>,
    pub size: (u32, u32),
    pub config: ConfigRequest,
}

impl Subject {
    pub fn load(options: &Options) -> Outcome<Self> {
        streams::check_inputs(options.image.as_deref().into_iter().chain(Code::path(options)))?;
        let mut image = options.image.as_deref().map(streams::read_image).transpose()?;
        let code = Code::path(options).map(|path| Code::load(path, options)).transpose()?;
        let own = image.as_ref().map_or(SCENE_SIZE, |image| (image.width(), image.height()));
        let size = options.size.map_or(own, |size| size.of(own));
        if let Some(image) = &mut image {
            // A GPU enlarges well, but has no filter that is fit to shrink.
            if size.0 < own.0 || size.1 < own.1 {
                *image = image.resized(size.0.min(own.0), size.1.min(own.1))?;
            }
            if options.srgb {
                image.convert_to_srgb()?;
            } else if options.window
                && let Err(error) = image.convert_to_srgb()
            {
                writeln!(io::stderr(), "mullion: {error}; the colours may be off")?;
            }
        }
        let (config, has_edges) =
            (Display::default_config(), image.is_none() && options.shader.is_none());
        let config = match options.samples {
            Some(samples) => config.at_least(Attribute::Samples, samples),
            None => config.prefer(Attribute::Samples, if has_edges { 4 } else { 0 }),
        };
        Ok(Self { image, code, size, config })
    }
}

/// Where a picture is going.
#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    Window,
    File { has_alpha: bool },
}

enum Backdrop {
    /// An image, or nothing but a shader.
    Still,
    Scene(Scene),
    /// The scene goes into a texture first, so that a snippet sees it as it would an image.
    StagedScene(Scene, Offscreen),
}

pub struct Picture {
    backdrop: Backdrop,
    stage: Stage,
    effect: Effect,
}

impl Picture {
    /// It will be drawn on `target`, in tiles if that is the smaller.
    pub fn new(target: &Framebuffer, subject: Subject, medium: Medium) -> Outcome<Self> {
        let (Subject { image, code, size, .. }, context) = (subject, target.context().clone());
        let is_shader = code.as_ref().is_some_and(|code| code.is_shader);
        let mut image_size = image.as_ref().map(|image| (image.width(), image.height()));
        let is_unscaled = image_size == Some(size);
        let straight = medium == Medium::File { has_alpha: true }
            && (is_shader || is_unscaled && code.is_none());
        let (mut pipeline, mut backdrop) = (Pipeline::new(), Backdrop::Still);
        if let Some(image) = image {
            let filter = if is_unscaled && !is_shader { Filter::Nearest } else { Filter::Linear };
            let sampling =
                Sampling { filter, straight: straight || is_shader, by_code: code.is_some() };
            pipeline = image::layers(&context, image, sampling)?;
        } else if is_shader {
            pipeline.set_layer_null_texture(0, TextureType::TwoD);
        } else if code.is_some() {
            let texture = Texture::new(&context, size.0, size.1)?;
            let samples = target.config().samples.min(context.limits().samples);
            backdrop = Backdrop::StagedScene(
                Scene::new()?,
                Offscreen::builder(&texture).samples(samples).build()?,
            );
            pipeline.set_layer_texture(0, &texture);
            image_size = Some(size);
        } else {
            backdrop = Backdrop::Scene(Scene::new()?);
        }
        if medium != Medium::Window {
            pipeline.set_blend(Blend::REPLACE);
        }
        let is_tiled = medium != Medium::Window && (target.width(), target.height()) != size;
        let stage = Stage { context, pipeline, image_size, straight, is_tiled };
        let effect = code.map_or_else(|| Ok(Effect::plain(&stage)), |code| code.build(&stage))?;
        target.set_dither(false);
        Ok(Self { backdrop, stage, effect })
    }

    /// On failure it keeps the code that it has.
    pub fn set_code(&mut self, code: &Code) -> Outcome {
        self.effect = code.build(&self.stage)?;
        Ok(())
    }

    pub fn is_animated(&self) -> bool {
        !matches!(self.backdrop, Backdrop::Still) || self.effect.is_animated()
    }

    /// Whether what it draws is not premultiplied, although a framebuffer takes it to be.
    pub fn is_straight(&self) -> bool {
        self.stage.straight
    }

    /// Frees its image, to make way for an encoder. A driver holds a texture until the next draw.
    pub fn release(&mut self, target: &Framebuffer) -> Result<()> {
        self.stage.pipeline = Pipeline::new();
        self.effect = Effect::plain(&self.stage);
        target.draw_rectangle(&self.effect.pipeline, Rect::UNIT)?;
        target.finish()
    }

    /// Does what all the tiles of a frame share.
    pub fn begin(&mut self, frame: &Frame) -> Result<()> {
        if let Backdrop::StagedScene(scene, offscreen) = &mut self.backdrop {
            let size = (offscreen.width(), offscreen.height());
            scene.draw(offscreen, size, Mat4::IDENTITY, frame.seconds as f32)?;
        }
        self.effect.begin(frame)
    }

    /// Fills the viewport with `part` of the picture, which `crop` selects from a projection.
    pub fn draw(
        &mut self,
        target: &Framebuffer,
        frame: &Frame,
        part: Rect,
        crop: Mat4,
    ) -> Result<()> {
        if let Backdrop::Scene(scene) = &mut self.backdrop {
            return scene.draw(target, frame.size, crop, frame.seconds as f32);
        }
        target.set_projection(Mat4::IDENTITY);
        target.draw_textured_rectangle(&self.effect.pipeline, Rect::VIEWPORT, part)
    }
}

pub fn describe(target: &Framebuffer, out: &mut dyn Write) -> io::Result<()> {
    let context = target.context();
    writeln!(out, "backend: {}", context.renderer().backend())?;
    writeln!(out, "GPU:     {}, {}", context.identity().renderer, context.identity().version)?;
    writeln!(out, "config:  {}", target.config())
}
