//! The compositor's globals, and where each event goes.

use std::collections::HashMap;
use std::rc::{Rc, Weak};
use std::time::Duration;

use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_output::{self, Subpixel, WlOutput};
use wayland_client::protocol::wl_region::WlRegion;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_surface::{self, WlSurface};
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, WEnum, delegate_noop};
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

use super::window::{Configure, Window};
use crate::{Disabled, Output, SubpixelOrder, clock};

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

pub(super) struct Monitor {
    global: u32,
    pub(super) proxy: WlOutput,
    pub(super) info: Output,
    mode: (u32, u32),
    sideways: bool,
}

pub(super) struct State {
    pub(super) globals: Globals,
    pub(super) outputs: Vec<Monitor>,
    windows: HashMap<Key, Weak<Window>>,
    last_key: Key,
    /// The clock of presentation times.
    clock: libc::clockid_t,
    disabled: Disabled,
}

impl State {
    pub(super) fn new(disabled: Disabled) -> Self {
        let (globals, outputs, windows) = Default::default();
        Self { globals, outputs, windows, last_key: 0, clock: libc::CLOCK_MONOTONIC, disabled }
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
        impl Dispatch<$interface, $data> for State {
            fn event(
                $state: &mut Self,
                $proxy: &$interface,
                $event: <$interface as Proxy>::Event,
                $key: &$data,
                _: &Connection,
                _: &QueueHandle<Self>,
            ) $body
        }
    };
}

impl Dispatch<WlRegistry, ()> for State {
    fn event(
        state: &mut Self,
        registry: &WlRegistry,
        event: wl_registry::Event,
        (): &(),
        _: &Connection,
        queue: &QueueHandle<Self>,
    ) {
        match event {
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
                        let info = Output { name: format!("output-{name}"), ..Output::default() };
                        state.outputs.push(Monitor {
                            global: name,
                            proxy: bind!(4),
                            info,
                            mode: (0, 0),
                            sideways: false,
                        });
                    }
                    optional if state.disabled.hides_extension(optional) => {}
                    "zxdg_decoration_manager_v1" => globals.decorations = Some(bind!(1)),
                    "wp_presentation" => globals.presentation = Some(bind!(1)),
                    "wp_viewporter" => globals.viewporter = Some(bind!(1)),
                    "wp_fractional_scale_manager_v1" => globals.fractional_scale = Some(bind!(1)),
                    _ => {}
                }
            }
            wl_registry::Event::GlobalRemove { name } => {
                state.outputs.retain(|output| output.global != name);
                state.windows().for_each(|window| window.outputs_changed(&state.outputs));
            }
            _ => {}
        }
    }
}

on!(WlOutput, (), |state, proxy, event, ()| {
    let Some(monitor) = state.outputs.iter_mut().find(|it| it.proxy == *proxy) else { return };
    let info = &mut monitor.info;
    match event {
        wl_output::Event::Geometry {
            x,
            y,
            physical_width,
            physical_height,
            subpixel,
            transform,
            ..
        } => {
            (info.area.x, info.area.y) = (x, y);
            info.size_mm = (physical_width.unsigned_abs(), physical_height.unsigned_abs());
            info.subpixel_order = subpixel_order(subpixel);
            // The odd values turn the output by 90 or 270 degrees.
            monitor.sideways = u32::from(transform) % 2 == 1;
        }
        wl_output::Event::Mode { flags: WEnum::Value(flags), width, height, refresh }
            if flags.contains(wl_output::Mode::Current) =>
        {
            monitor.mode = (width.unsigned_abs(), height.unsigned_abs());
            info.refresh_rate = (refresh > 0).then(|| refresh as f32 / 1000.0);
        }
        wl_output::Event::Scale { factor } => info.scale = factor.max(1).into(),
        wl_output::Event::Name { name } => info.name = name,
        _ => {}
    }
    let (width, height) = monitor.mode;
    (info.area.width, info.area.height) =
        if monitor.sideways { (height, width) } else { (width, height) };
    state.windows().for_each(|window| window.outputs_changed(&state.outputs));
});

fn subpixel_order(order: WEnum<Subpixel>) -> SubpixelOrder {
    match order.into_result() {
        Ok(Subpixel::None) => SubpixelOrder::None,
        Ok(Subpixel::HorizontalRgb) => SubpixelOrder::HorizontalRgb,
        Ok(Subpixel::HorizontalBgr) => SubpixelOrder::HorizontalBgr,
        Ok(Subpixel::VerticalRgb) => SubpixelOrder::VerticalRgb,
        Ok(Subpixel::VerticalBgr) => SubpixelOrder::VerticalBgr,
        _ => SubpixelOrder::Unknown,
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
    window.outputs_changed(&state.outputs);
});

on!(WpFractionalScaleV1, Key, |state, _, event, &key| {
    if let (Some(window), wp_fractional_scale_v1::Event::PreferredScale { scale }) =
        (state.window(key), event)
    {
        window.wanted_scale.set(f64::from(scale.max(1)) / 120.0);
    }
});

on!(XdgWmBase, (), |_, shell, event, ()| {
    if let xdg_wm_base::Event::Ping { serial } = event {
        shell.pong(serial);
    }
});

on!(XdgToplevel, Key, |state, _, event, &key| {
    let Some(window) = state.window(key) else { return };
    match event {
        xdg_toplevel::Event::Configure { width, height, states } => {
            use xdg_toplevel::State::{Fullscreen, Maximized, Suspended};
            let has = |it| states.as_chunks().0.contains(&(it as u32).to_ne_bytes());
            window.proposed.set(Configure {
                size: (width.max(0).cast_unsigned(), height.max(0).cast_unsigned()),
                imposed: has(Fullscreen) || has(Maximized),
                suspended: has(Suspended),
            });
        }
        xdg_toplevel::Event::Close => window.events.close_requested(),
        _ => {}
    }
});

on!(XdgSurface, Key, |state, _, event, &key| {
    if let (Some(window), xdg_surface::Event::Configure { serial }) = (state.window(key), event) {
        window.pending.set(Some((serial, window.proposed.get())));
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
            window.events.frame_complete(
                frame,
                Some(time),
                (refresh > 0).then(|| 1e9 / refresh as f32),
            );
        }
        wp_presentation_feedback::Event::Discarded => {
            window.events.frame_complete(frame, None, None)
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
delegate_noop!(State: ignore ZxdgToplevelDecorationV1);
