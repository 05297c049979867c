//! What `mullion render` draws: an image or the scene, through the user's snippet.

use mullion::{
    Bitmap, Blend, Filter, Framebuffer, Offscreen, Pipeline, PixelFormat, Rect, Result, Snippet,
    Texture, TextureKind,
};

use crate::scene::Scene;

pub enum Picture {
    Image {
        pipeline: Pipeline,
        /// Whether its colours pass through without being premultiplied, which would round them.
        straight: bool,
    },
    Scene(Scene),
    /// The scene goes into a texture first, so that the snippet sees it as it would an image.
    FilteredScene {
        scene: Scene,
        stage: Offscreen,
        pipeline: Pipeline,
    },
}

impl Picture {
    /// It will be drawn on `target`, at `size`.
    pub fn new(
        target: &Framebuffer,
        image: Option<Bitmap>,
        snippet: Option<Snippet>,
        size: (u32, u32),
        for_file: bool,
    ) -> Result<Self> {
        let (context, mut pipeline) = (target.context(), Pipeline::new());
        snippet.iter().try_for_each(|snippet| pipeline.add_snippet(snippet))?;
        let Some(image) = image else {
            let scene = Scene::new()?;
            if snippet.is_none() {
                return Ok(Self::Scene(scene));
            }
            let texture = Texture::new(context, size.0, size.1)?;
            let samples = target.config().samples.min(context.limits().samples);
            let stage = Offscreen::builder(&texture).samples(samples);
            pipeline.set_layer_texture(0, &texture);
            return Ok(Self::FilteredScene { scene, stage: stage.build()?, pipeline });
        };

        let unscaled = (image.width(), image.height()) == size;
        let filter = if unscaled { Filter::Nearest } else { Filter::Linear };
        let straight = for_file && unscaled && snippet.is_none();
        let texture = Texture::from_bitmap(context, TextureKind::ANY_SIZE, image)?;
        texture.set_premultiplied(!straight)?;
        pipeline.set_layer_texture(0, &reduced(texture, size)?);
        pipeline.set_layer_filters(0, filter, filter);
        if for_file {
            pipeline.set_blend(Blend::REPLACE);
        }
        Ok(Self::Image { pipeline, straight })
    }

    pub fn is_animated(&self) -> bool {
        !matches!(self, Self::Image { .. })
    }

    /// Fills the viewport.
    pub fn draw(&mut self, target: &Framebuffer, seconds: f32) -> Result<()> {
        target.set_dither(false);
        match self {
            Self::Image { pipeline, .. } => target.draw_rectangle(pipeline, Rect::VIEWPORT),
            Self::Scene(scene) => scene.draw(target, seconds),
            Self::FilteredScene { scene, stage, pipeline } => {
                scene.draw(stage, seconds)?;
                target.draw_rectangle(pipeline, Rect::VIEWPORT)
            }
        }
    }

    pub fn read(&self, target: &Framebuffer) -> Result<Bitmap> {
        let straight = matches!(self, Self::Image { straight: true, .. });
        let format = PixelFormat::Rgba8888.with_premultiplied(!straight);
        Bitmap::from_data(
            format,
            target.width(),
            target.height(),
            target.read_bitmap()?.into_data(),
        )
    }
}

/// Halves each side until it is less than twice `size`, so that a linear filter skips no texel.
/// Mipmaps would halve both sides alike, and blur the one that shrinks less.
fn reduced(mut texture: Texture, size: (u32, u32)) -> Result<Texture> {
    let context = texture.context().clone();
    let longest = context.limits().texture_size.min(context.limits().renderbuffer_size);
    let halved = |side: u32, wanted| if side / 2 >= wanted { side.div_ceil(2) } else { side };
    loop {
        let (width, height) = (halved(texture.width(), size.0), halved(texture.height(), size.1));
        if (width, height) == (texture.width(), texture.height()) {
            return Ok(texture);
        }
        let mut pipeline = Pipeline::new();
        pipeline.set_layer_texture(0, &texture);
        pipeline.set_blend(Blend::REPLACE);
        texture = Texture::new(&context, width.min(longest), height.min(longest))?;
        let stage = Offscreen::builder(&texture).depth_and_stencil(false).build()?;
        stage.set_dither(false);
        stage.draw_rectangle(&pipeline, Rect::VIEWPORT)?;
        context.flush()?;
    }
}
