//! The display: a renderer, and the buffers that its windows and pbuffers are to have.

use mullion_winsys::{self as winsys, Attribute, ConfigRequest, ContextBuilder, Renderer};

use crate::error::Result;

/// A [`Renderer`], and the template for the windows and pbuffers of the contexts made on it.
///
/// ```
/// use mullion::{Context, Display, Pbuffer, Renderer, winsys::Attribute};
///
/// let config = Display::default_config().prefer(Attribute::Depth, 0);
/// let context = Context::with_display(&Display::with_config(&Renderer::new()?, config)?)?;
/// assert_eq!(Pbuffer::new(&context, 8, 8)?.config().red, 8);
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("CoglDisplay", "CoglOnscreenTemplate"))]
pub struct Display {
    renderer: Renderer,
    config: ConfigRequest,
}

pub(super) fn gl_context(config: ConfigRequest) -> ContextBuilder {
    winsys::Context::builder().config(config).robust(true)
}

impl Display {
    /// Prefers 8 bits of each colour, 24 of depth, and the 8 of stencil that shaped clips need.
    #[doc(alias = "cogl_onscreen_template_new")]
    pub fn default_config() -> ConfigRequest {
        ConfigRequest::new().prefer(Attribute::Depth, 24).prefer(Attribute::Stencil, 8)
    }

    /// A display with the [default config](Display::default_config).
    #[doc(alias = "cogl_display_new")]
    pub fn new(renderer: &Renderer) -> Self {
        Self { renderer: renderer.clone(), config: Self::default_config() }
    }

    /// A display whose surfaces have the config that is closest to `config`.
    ///
    /// # Errors
    ///
    /// [`Error::Winsys`](crate::Error::Winsys), with the demand that no config meets.
    #[doc(alias("cogl_display_setup", "cogl_onscreen_template_set_has_alpha"))]
    #[doc(alias = "cogl_onscreen_template_set_samples_per_pixel")]
    pub fn with_config(renderer: &Renderer, config: ConfigRequest) -> Result<Self> {
        renderer.choose_config(&config)?;
        Ok(Self { renderer: renderer.clone(), config })
    }

    pub(super) fn of(context: &winsys::Context) -> Self {
        Self { renderer: context.renderer().clone(), config: context.config_request() }
    }

    /// The backend's connection.
    #[doc(alias = "cogl_display_get_renderer")]
    pub fn renderer(&self) -> &Renderer {
        &self.renderer
    }

    /// What is asked of each surface's config.
    pub fn config(&self) -> ConfigRequest {
        self.config
    }
}
