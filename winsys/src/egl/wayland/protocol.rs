//! The compositor's globals, and where each event goes.

use std::collections::HashMap;
use std::rc::{Rc, Weak};
use std::time::Duration;

use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_region::WlRegion;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_surface::{self, WlSurface};
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::wp::fractional_scale::v1::client::{
    wp_fractional_scale_manager_v1::WpFractionalScaleManagerV1,
    wp_fractional_scale_v1::{self, WpFractionalScaleV1},
};
use wayland_protocols::wp::presentation_time::client::{
    wp_presentation::{self, WpPresentation},
    wp_presentation_feedback::{self, WpPresentationFeedback},
};
use wayland_protocols::wp::viewporter::client::{
    wp_viewport::WpViewport, wp_viewporter::WpViewporter,
};
use wayland_protocols::xdg::decoration::zv1::client::{
    zxdg_decoration_manager_v1::ZxdgDecorationManagerV1,
    zxdg_toplevel_decoration_v1::ZxdgToplevelDecorationV1,
};
use wayland_protocols::xdg::shell::client::{
    xdg_surface::{self, XdgSurface},
    xdg_toplevel::{self, XdgToplevel},
    xdg_wm_base::{self, XdgWmBase},
};
use wayland_protocols::xdg::xdg_output::zv1::client::zxdg_output_manager_v1::ZxdgOutputManagerV1;

use super::layout::{Configure, Receipt, States};
use super::monitors::{Global, Monitors};
use super::window::Window;
use crate::{Disabled, WindowState, clock};

/// Names a window in the data of its protocol objects.
pub(super) type Key = u64;

#[derive(Clone, Default)]
pub(super) struct Globals {
    pub(super) compositor: Option<WlCompositor>,
    pub(super) shell: Option<XdgWmBase>,
    pub(super) decorations: Option<ZxdgDecorationManagerV1>,
    pub(super) presentation: Option<WpPresentation>,
    pub(super) viewporter: Option<WpViewporter>,
    pub(super) fractional_scale: Option<WpFractionalScaleManagerV1>,
}

pub(super) struct State {
    pub(super) globals: Globals,
    pub(super) monitors: Monitors,
    windows: HashMap<Key, Weak<Window>>,
    last_key: Key,
    /// The clock of presentation times.
    clock: libc::clockid_t,
    disabled: Disabled,
    /// Whether the globals have been given back, so that none may be bound.
    is_released: bool,
}

impl State {
    pub(super) fn new(disabled: Disabled) -> Self {
        let (globals, monitors, windows) = Default::default();
        let clock = libc::CLOCK_MONOTONIC;
        Self { globals, monitors, windows, last_key: 0, clock, disabled, is_released: false }
    }

    /// Gives back every global that the protocol allows to. See [`Monitors::release`].
    pub(super) fn release(&mut self) -> bool {
        let globals = std::mem::take(&mut self.globals);
        globals.shell.iter().for_each(XdgWmBase::destroy);
        globals.decorations.iter().for_each(ZxdgDecorationManagerV1::destroy);
        globals.presentation.iter().for_each(WpPresentation::destroy);
        globals.viewporter.iter().for_each(WpViewporter::destroy);
        globals.fractional_scale.iter().for_each(WpFractionalScaleManagerV1::destroy);
        self.is_released = true;
        self.monitors.release()
    }

    pub(super) fn outputs_changed(&self) {
        self.windows().for_each(|window| window.outputs_changed(&self.monitors));
    }

    pub(super) fn new_key(&mut self) -> Key {
        self.last_key += 1;
        self.last_key
    }

    pub(super) fn add_window(&mut self, key: Key, window: &Rc<Window>) {
        self.windows.retain(|_, each| each.strong_count() > 0);
        self.windows.insert(key, Rc::downgrade(window));
    }

    pub(super) fn windows(&self) -> impl Iterator<Item = Rc<Window>> {
        self.windows.values().filter_map(Weak::upgrade)
    }

    fn window(&self, key: Key) -> Option<Rc<Window>> {
        self.windows.get(&key)?.upgrade()
    }

    /// Moves a time from the compositor's clock to `CLOCK_MONOTONIC`.
    fn to_monotonic(&self, time: Duration) -> Duration {
        let mut theirs = libc::timespec::default();
        // SAFETY: there is room for the answer, and an unknown clock is only an error.
        let known = unsafe { libc::clock_gettime(self.clock, &mut theirs) } == 0;
        if !known || self.clock == libc::CLOCK_MONOTONIC {
            return time;
        }
        let theirs = Duration::new(theirs.tv_sec as u64, theirs.tv_nsec as u32);
        clock::now().saturating_add(time).saturating_sub(theirs)
    }
}

/// Implements `Dispatch`, without the parameters that no handler here needs.
macro_rules! on {
    ($interface:ty, $data:ty, |$state:pat_param, $proxy:pat_param, $event:pat_param, $key:pat_param| $body:block) => {
        impl wayland_client::Dispatch<$interface, $data> for State {
            fn event(
                $state: &mut Self,
                $proxy: &$interface,
                $event: <$interface as Proxy>::Event,
                $key: &$data,
                _: &wayland_client::Connection,
                _: &QueueHandle<Self>,
            ) $body
        }
    };
}
pub(super) use on;

impl Dispatch<WlRegistry, ()> for State {
    fn event(
        state: &mut Self,
        registry: &WlRegistry,
        event: wl_registry::Event,
        (): &(),
        wire: &Connection,
        queue: &QueueHandle<Self>,
    ) {
        match event {
            _ if state.is_released => {}
            wl_registry::Event::Global { name, interface, version } => {
                macro_rules! bind {
                    ($newest:literal) => {
                        registry.bind(name, version.min($newest), queue, ())
                    };
                }
                let globals = &mut state.globals;
                match &*interface {
                    "wl_compositor" => globals.compositor = Some(bind!(4)),
                    "xdg_wm_base" => globals.shell = Some(bind!(6)),
                    "wl_output" => {
                        let proxy = registry.bind(name, version.min(4), queue, Global(name));
                        state.monitors.add(Global(name), proxy, queue);
                        wire.display().sync(queue, Global(name));
                    }
                    optional if state.disabled.hides_extension(optional) => {}
                    "zxdg_decoration_manager_v1" => globals.decorations = Some(bind!(1)),
                    "zxdg_output_manager_v1" => state.monitors.set_manager(bind!(3), queue),
                    "wp_presentation" => globals.presentation = Some(bind!(1)),
                    "wp_viewporter" => globals.viewporter = Some(bind!(1)),
                    "wp_fractional_scale_manager_v1" => globals.fractional_scale = Some(bind!(1)),
                    _ => {}
                }
            }
            wl_registry::Event::GlobalRemove { name } => {
                state.monitors.remove(Global(name));
                state.outputs_changed();
            }
            _ => {}
        }
    }
}

on!(WlSurface, Key, |state, _, event, &key| {
    let Some(window) = state.window(key) else { return };
    match event {
        wl_surface::Event::Enter { output } => window.entered.borrow_mut().push(output),
        wl_surface::Event::Leave { output } => {
            window.entered.borrow_mut().retain(|it| *it != output)
        }
        _ => {}
    }
    window.outputs_changed(&state.monitors);
});

on!(WpFractionalScaleV1, Key, |state, _, event, &key| {
    if let (Some(window), wp_fractional_scale_v1::Event::PreferredScale { scale }) =
        (state.window(key), event)
    {
        window.toplevel.inbox.layout(|it| it.set_scale(f64::from(scale.max(1)) / 120.0));
    }
});

on!(XdgWmBase, (), |_, shell, event, ()| {
    if let xdg_wm_base::Event::Ping { serial } = event {
        shell.pong(serial);
    }
});

on!(XdgToplevel, Key, |state, toplevel, event, &key| {
    // Events may still be queued for the role that a window had before it was hidden.
    let Some(window) = state.window(key).filter(|_| toplevel.is_alive()) else { return };
    match event {
        xdg_toplevel::Event::Configure { width, height, states } => {
            use xdg_toplevel::State::{Activated, Fullscreen, Maximized, Resizing, Suspended};
            use xdg_toplevel::State::{TiledBottom, TiledLeft, TiledRight, TiledTop};
            let has = |it| states.as_chunks().0.contains(&(it as u32).to_ne_bytes());
            let (fullscreen, maximized) = (has(Fullscreen), has(Maximized));
            window.proposed.set(Configure {
                size: (width.max(0).cast_unsigned(), height.max(0).cast_unsigned()),
                states: States {
                    window: WindowState { fullscreen, maximized, minimized: false },
                    tiled: [TiledLeft, TiledRight, TiledTop, TiledBottom].into_iter().any(has),
                    resizing: has(Resizing),
                    activated: has(Activated),
                    suspended: has(Suspended),
                },
            });
        }
        xdg_toplevel::Event::Close => window.toplevel.inbox.news(|it| it.close = true),
        _ => {}
    }
});

on!(XdgSurface, Key, |state, surface, event, &key| {
    let window = state.window(key).filter(|_| surface.is_alive());
    if let (Some(window), xdg_surface::Event::Configure { serial }) = (window, event) {
        window.toplevel.inbox.configure(window.proposed.get(), Some(serial));
    }
});

on!(WlCallback, (Key, Receipt), |state, _, _, &(key, receipt)| {
    if let Some(window) = state.window(key) {
        window.toplevel.inbox.layout(|it| it.receive(receipt));
    }
});

on!(WlCallback, (Key, u64), |state, _, _, &(key, frame)| {
    if let Some(window) = state.window(key) {
        window.frame_done(frame);
    }
});

on!(WpPresentation, (), |state, _, event, ()| {
    if let wp_presentation::Event::ClockId { clk_id } = event {
        state.clock = clk_id.cast_signed();
    }
});

on!(WpPresentationFeedback, (Key, u64), |state, _, event, &(key, frame)| {
    let Some(window) = state.window(key) else { return };
    match event {
        wp_presentation_feedback::Event::Presented {
            tv_sec_hi,
            tv_sec_lo,
            tv_nsec,
            refresh,
            ..
        } => {
            let seconds = u64::from(tv_sec_hi) << 32 | u64::from(tv_sec_lo);
            let time = state.to_monotonic(Duration::new(seconds, tv_nsec.min(999_999_999)));
            window.toplevel.events.frame_complete(
                frame,
                Some(time),
                (refresh > 0).then(|| 1e9 / refresh as f32),
            );
        }
        wp_presentation_feedback::Event::Discarded => {
            window.toplevel.events.frame_complete(frame, None, None)
        }
        _ => {}
    }
});

delegate_noop!(State: WlCompositor);
delegate_noop!(State: WlRegion);
delegate_noop!(State: WpFractionalScaleManagerV1);
delegate_noop!(State: WpViewport);
delegate_noop!(State: WpViewporter);
delegate_noop!(State: ZxdgDecorationManagerV1);
delegate_noop!(State: ZxdgOutputManagerV1);
delegate_noop!(State: ignore ZxdgToplevelDecorationV1);
