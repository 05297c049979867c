//! The compositor's outputs, from `wl_output` and xdg-output.

use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::wl_output::{self, Subpixel, WlOutput};
use wayland_client::{Proxy, QueueHandle, WEnum};
use wayland_protocols::xdg::xdg_output::zv1::client::{
    zxdg_output_manager_v1::ZxdgOutputManagerV1,
    zxdg_output_v1::{self, ZxdgOutputV1},
};
use wayland_sys::client::wayland_client_handle;

use super::protocol::{State, on};
use crate::{Output, SubpixelOrder};

/// The registry's number for an output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Global(pub(super) u32);

#[derive(PartialEq, Eq)]
enum Stage {
    /// It has yet to say all that it is.
    Arriving,
    Present,
    /// Its proxy stays, because events on other queues may still name it.
    Unplugged,
}

pub(super) struct Monitor {
    global: Global,
    pub(super) proxy: WlOutput,
    pub(super) info: Output,
    /// Where there is one, it alone knows the place: wlroots says 0,0 for each `wl_output`.
    xdg: Option<ZxdgOutputV1>,
    logical_size: Option<(u32, u32)>,
    mode: (u32, u32),
    sideways: bool,
    stage: Stage,
}

impl Monitor {
    pub(super) fn logical_size(&self) -> (u32, u32) {
        let (area, scale) = (self.info.area, self.info.scale as u32);
        self.logical_size.unwrap_or((area.width / scale, area.height / scale))
    }
}

#[derive(Default)]
pub(super) struct Monitors {
    all: Vec<Monitor>,
    manager: Option<ZxdgOutputManagerV1>,
}

impl Monitors {
    pub(super) fn iter(&self) -> impl Iterator<Item = &Monitor> {
        self.all.iter().filter(|it| it.stage == Stage::Present)
    }

    pub(super) fn list(&self) -> Vec<Output> {
        self.iter().map(|it| it.info.clone()).collect()
    }

    fn find(&mut self, global: Global) -> Option<&mut Monitor> {
        self.all.iter_mut().find(|it| it.global == global && it.stage != Stage::Unplugged)
    }

    /// It is listed once a `wl_display.sync` with the same `global` is done.
    pub(super) fn add(&mut self, global: Global, proxy: WlOutput, queue: &QueueHandle<State>) {
        let info = Output { name: format!("output-{}", global.0), ..Output::default() };
        let xdg = self.manager.as_ref().map(|it| it.get_xdg_output(&proxy, queue, global));
        let (logical_size, mode, sideways) = Default::default();
        let stage = Stage::Arriving;
        self.all.push(Monitor { global, proxy, info, xdg, logical_size, mode, sideways, stage });
    }

    pub(super) fn set_manager(&mut self, manager: ZxdgOutputManagerV1, queue: &QueueHandle<State>) {
        for it in self.all.iter_mut().filter(|it| it.stage != Stage::Unplugged) {
            it.xdg.get_or_insert_with(|| manager.get_xdg_output(&it.proxy, queue, it.global));
        }
        self.manager = Some(manager);
    }

    pub(super) fn remove(&mut self, global: Global) {
        if let Some(monitor) = self.find(global) {
            monitor.stage = Stage::Unplugged;
        }
    }

    /// Has the compositor forget our outputs, and keeps their proxies. Returns whether it can.
    pub(super) fn release(&mut self) -> bool {
        self.manager.take().iter().for_each(ZxdgOutputManagerV1::destroy);
        let mut are_released = true;
        for Monitor { proxy, xdg, .. } in self.all.drain(..) {
            xdg.iter().for_each(ZxdgOutputV1::destroy);
            if proxy.version() < wl_output::REQ_RELEASE_SINCE {
                are_released = false;
                continue;
            }
            let (raw, opcode) = (proxy.id().as_ptr(), wl_output::REQ_RELEASE_OPCODE.into());
            // SAFETY: the proxy is alive, and the request has no arguments.
            unsafe { (wayland_client_handle().wl_proxy_marshal)(raw, opcode) };
        }
        are_released
    }
}

on!(WlCallback, Global, |state, _, _, &global| {
    if let Some(monitor) = state.monitors.find(global) {
        monitor.stage = Stage::Present;
        state.outputs_changed();
    }
});

on!(WlOutput, Global, |state, _, event, &global| {
    let Some(monitor) = state.monitors.find(global) else { return };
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
            if monitor.xdg.is_none() {
                (info.area.x, info.area.y) = (x, y);
            }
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
    state.outputs_changed();
});

on!(ZxdgOutputV1, Global, |state, _, event, &global| {
    let Some(Monitor { info, logical_size, .. }) = state.monitors.find(global) else { return };
    match event {
        zxdg_output_v1::Event::LogicalPosition { x, y } => (info.area.x, info.area.y) = (x, y),
        zxdg_output_v1::Event::LogicalSize { width, height } => {
            *logical_size = Some((width.unsigned_abs(), height.unsigned_abs()));
        }
        zxdg_output_v1::Event::Name { name } => info.name = name,
        _ => {}
    }
    state.outputs_changed();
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
