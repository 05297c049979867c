//! `CoglDisplay`, and the templates and swap chains that say what its windows are to have.

use std::cell::{Cell, OnceCell, RefCell};

use mullion::winsys::{Attribute, Config, ConfigRequest, Demand};

use super::renderer::Renderer;
use crate::{
    abi::{Failure, Obj, Ref, Result, Unowned, length, misuse},
    framebuffer::Framebuffer,
};

/// What is asked of windows.
#[derive(Clone, Copy, Default)]
pub struct Template {
    pub alpha: bool,
    pub samples: u32,
    pub unthrottled: bool,
    stereo: bool,
}

impl Template {
    fn request(self) -> Result<ConfigRequest> {
        if self.stereo {
            return Err(Failure::unsupported("OpenGL ES 2.0 has no stereo buffers"));
        }
        let mut request = mullion::Display::default_config();
        if self.samples > 0 {
            request = request.at_least(Attribute::Samples, self.samples);
        }
        Ok(request)
    }

    /// The config that a window gets.
    pub fn window_config(self, renderer: &mullion::Renderer) -> Result<Config> {
        let request = (self.request()?.with(Attribute::Window, Demand::YES))
            .with(Attribute::Transparent, if self.alpha { Demand::YES } else { Demand::Prefer(0) })
            .prefer(Attribute::DoubleBuffered, 1);
        Ok(renderer.choose_config(&request)?.config())
    }

    fn check(self, renderer: &mullion::Renderer) -> Result<mullion::Display> {
        if renderer.has_windows() {
            self.window_config(renderer)?;
        }
        Ok(mullion::Display::with_config(renderer, self.request()?)?)
    }
}

#[derive(Default)]
pub struct SwapChain {
    alpha: Cell<bool>,
}

#[derive(Default)]
pub struct OnscreenTemplate {
    own: Cell<Template>,
    swap_chain: Option<Ref<SwapChain>>,
}

impl OnscreenTemplate {
    fn get(&self) -> Template {
        let alpha = self.swap_chain.as_ref().is_some_and(|chain| chain.alpha.get());
        Template { alpha, ..self.own.get() }
    }
}

pub struct Display {
    template: RefCell<Option<Ref<OnscreenTemplate>>>,
    /// Its onscreens, which take themselves off the list.
    pub onscreens: RefCell<Vec<Unowned<Framebuffer>>>,
    /// The Wayland server whose clients' buffers become textures.
    pub(super) compositor: Cell<Option<std::ptr::NonNull<super::wayland::WlDisplay>>>,
    pub(super) offer: Cell<Option<super::wayland::Offer>>,
    core: OnceCell<mullion::Display>,
    pub renderer: Ref<Renderer>,
}

object!(SwapChain as CoglSwapChain, cogl_is_swap_chain, cogl_swap_chain_get_gtype);
object!(
    OnscreenTemplate as CoglOnscreenTemplate,
    cogl_is_onscreen_template,
    cogl_onscreen_template_get_gtype
);
object!(Display as CoglDisplay, cogl_is_display, cogl_display_get_gtype);

impl Display {
    pub fn live_onscreens(&self) -> Vec<Ref<Framebuffer>> {
        // SAFETY: an onscreen that is dropped leaves the list.
        self.onscreens.borrow().iter().filter_map(|it| unsafe { it.upgrade() }).collect()
    }

    pub fn template(&self) -> Template {
        self.template.borrow().as_ref().map(|template| template.get()).unwrap_or_default()
    }

    pub fn set_up(&self) -> Result<&mullion::Display> {
        if let Some(core) = self.core.get() {
            return Ok(core);
        }
        let core = self.template().check(self.renderer.connect()?)?;
        self.renderer.template.set(self.template());
        Ok(self.core.get_or_init(|| core))
    }
}

entry!(
    fn cogl_swap_chain_new() -> Ref<SwapChain> {
        Ref::new(SwapChain::default())
    }

    fn cogl_swap_chain_set_has_alpha(swap_chain: &Obj<SwapChain>, has_alpha: bool) {
        swap_chain.alpha.set(has_alpha);
    }

    /// The driver chooses how many buffers there are, as it does under Cogl on Linux.
    fn cogl_swap_chain_set_length(_swap_chain: &Obj<SwapChain>, length: i32) {
        let _ = length;
    }

    fn cogl_onscreen_template_new(swap_chain: Option<&Obj<SwapChain>>) -> Ref<OnscreenTemplate> {
        Ref::new(OnscreenTemplate { swap_chain: swap_chain.map(Obj::to_ref), own: Cell::default() })
    }

    fn cogl_onscreen_template_set_samples_per_pixel(
        onscreen_template: &Obj<OnscreenTemplate>,
        n: i32,
    ) {
        onscreen_template.own.update(|old| Template { samples: length(n), ..old });
    }

    fn cogl_onscreen_template_set_swap_throttled(
        onscreen_template: &Obj<OnscreenTemplate>,
        throttled: bool,
    ) {
        onscreen_template.own.update(|old| Template { unthrottled: !throttled, ..old });
    }

    fn cogl_onscreen_template_set_stereo_enabled(
        onscreen_template: &Obj<OnscreenTemplate>,
        stereo: bool,
    ) {
        onscreen_template.own.update(|old| Template { stereo, ..old });
    }

    #[throws(Winsys)]
    fn cogl_renderer_check_onscreen_template(
        renderer: &Obj<Renderer>,
        onscreen_template: Option<&Obj<OnscreenTemplate>>,
    ) -> bool {
        onscreen_template.map(|it| it.get()).unwrap_or_default().check(renderer.connect()?)?;
        true
    }

    fn cogl_display_new(
        renderer: Option<&Obj<Renderer>>,
        onscreen_template: Option<&Obj<OnscreenTemplate>>,
    ) -> Ref<Display> {
        let renderer = renderer.map_or_else(|| Ref::new(Renderer::default()), Obj::to_ref);
        // A failure shows again, as an error, when the display is set up.
        drop(renderer.connect());
        let template = RefCell::new(onscreen_template.map(Obj::to_ref));
        Ref::new(Display {
            renderer,
            template,
            onscreens: RefCell::default(),
            compositor: Cell::default(),
            offer: Cell::default(),
            core: OnceCell::new(),
        })
    }

    fn cogl_display_get_renderer(display: &Obj<Display>) -> Unowned<Renderer> {
        display.renderer.unowned()
    }

    fn cogl_display_set_onscreen_template(
        display: &Obj<Display>,
        onscreen_template: Option<&Obj<OnscreenTemplate>>,
    ) {
        if display.core.get().is_some() {
            return Err(misuse("the display is set up already"));
        }
        display.template.replace(onscreen_template.map(Obj::to_ref));
    }

    #[throws(Winsys)]
    fn cogl_display_setup(display: &Obj<Display>) -> bool {
        display.set_up()?;
        true
    }
);
