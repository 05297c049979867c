//! What `mullion render` draws: an image or the scene, through the user's snippet.

use mullion::{
    Bitmap, Blend, Context, Feature, Filter, Framebuffer, Offscreen, Pipeline, PixelFormat, Rect,
    Result, Snippet, Texture, TextureKind,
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
    /// `size` is that which it will be drawn at.
    pub fn new(
        context: &Context,
        image: Option<Bitmap>,
        snippet: Option<Snippet>,
        size: (u32, u32),
        for_file: bool,
    ) -> Result<Self> {
        let mut pipeline = Pipeline::new();
        snippet.iter().try_for_each(|snippet| pipeline.add_snippet(snippet))?;
        let Some(image) = image else {
            let scene = Scene::new()?;
            if snippet.is_none() {
                return Ok(Self::Scene(scene));
            }
            let texture = Texture::new(context, size.0, size.1)?;
            let stage = Offscreen::builder(&texture).samples(context.limits().samples.min(4));
            pipeline.set_layer_texture(0, &texture);
            return Ok(Self::FilteredScene { scene, stage: stage.build()?, pipeline });
        };

        let unscaled = (image.width(), image.height()) == size;
        let shrunk = image.width() > 2 * size.0 || image.height() > 2 * size.1;
        let filter = match (unscaled, shrunk && context.has_feature(Feature::TextureNpot)) {
            (true, _) => Filter::Nearest,
            (false, false) => Filter::Linear,
            (false, true) => Filter::LinearMipmapNearest,
        };
        let straight = for_file && unscaled && snippet.is_none();
        let texture = Texture::from_bitmap(context, TextureKind::ANY_SIZE, image)?;
        texture.set_premultiplied(!straight)?;
        pipeline.set_layer_texture(0, &texture);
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
