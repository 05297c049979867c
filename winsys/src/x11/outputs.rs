//! Lists monitors with RandR.

use x11rb::connection::RequestConnection;
use x11rb::errors::ReplyOrIdError;
use x11rb::protocol::randr::{self, ConnectionExt, ModeFlag, ModeInfo, MonitorInfo};
use x11rb::protocol::render::SubPixel;
use x11rb::protocol::xproto::{ConnectionExt as _, Screen};
use x11rb::xcb_ffi::XCBConnection;

use crate::{Output, Region, SubpixelOrder};

pub(super) fn list(xcb: &XCBConnection, screen: &Screen) -> Result<Vec<Output>, ReplyOrIdError> {
    let mut outputs = Vec::new();
    if xcb.extension_information(randr::X11_EXTENSION_NAME)?.is_some()
        && let version = xcb.randr_query_version(1, 5)?.reply()?
        && (version.major_version, version.minor_version) >= (1, 3)
    {
        let all = xcb.randr_get_screen_resources_current(screen.root)?.reply()?;
        for &output in &all.outputs {
            let info = xcb.randr_get_output_info(output, all.config_timestamp)?.reply()?;
            if info.crtc == x11rb::NONE {
                continue;
            }
            let crtc = xcb.randr_get_crtc_info(info.crtc, all.config_timestamp)?.reply()?;
            outputs.push(Output {
                name: String::from_utf8_lossy(&info.name).into_owned(),
                area: Region::new(
                    crtc.x.into(),
                    crtc.y.into(),
                    crtc.width.into(),
                    crtc.height.into(),
                ),
                size_mm: (info.mm_width, info.mm_height),
                subpixel_order: subpixel_order(info.subpixel_order),
                refresh_rate: all.modes.iter().find(|it| it.id == crtc.mode).and_then(refresh_rate),
                ..Output::default()
            });
        }
        if (version.major_version, version.minor_version) >= (1, 5) {
            outputs.extend(defined_by_the_user(xcb, screen)?);
        }
    }
    if outputs.is_empty() {
        outputs.push(Output {
            name: "screen".to_owned(),
            area: Region::of_size((screen.width_in_pixels.into(), screen.height_in_pixels.into())),
            size_mm: (screen.width_in_millimeters.into(), screen.height_in_millimeters.into()),
            ..Output::default()
        });
    }
    Ok(outputs)
}

/// The monitors that `xrandr --setmonitor` makes, to split a wide screen or to join several.
fn defined_by_the_user(
    xcb: &XCBConnection,
    screen: &Screen,
) -> Result<Vec<Output>, ReplyOrIdError> {
    let monitors = xcb.randr_get_monitors(screen.root, true)?.reply()?.monitors;
    let describe = |it: &MonitorInfo| {
        Ok(Output {
            name: String::from_utf8_lossy(&xcb.get_atom_name(it.name)?.reply()?.name).into_owned(),
            area: Region::new(it.x.into(), it.y.into(), it.width.into(), it.height.into()),
            size_mm: (it.width_in_millimeters, it.height_in_millimeters),
            ..Output::default()
        })
    };
    monitors.iter().filter(|it| !it.automatic).map(describe).collect()
}

/// A virtual server's modes have no timings.
fn refresh_rate(mode: &ModeInfo) -> Option<f32> {
    let twice_if = |flag| if mode.mode_flags.contains(flag) { 2.0 } else { 1.0 };
    let clocks = f32::from(mode.htotal) * f32::from(mode.vtotal) * twice_if(ModeFlag::DOUBLE_SCAN);
    Some(mode.dot_clock as f32 * twice_if(ModeFlag::INTERLACE) / clocks).filter(|it| it.is_normal())
}

fn subpixel_order(order: SubPixel) -> SubpixelOrder {
    match order {
        SubPixel::NONE => SubpixelOrder::None,
        SubPixel::HORIZONTAL_RGB => SubpixelOrder::HorizontalRgb,
        SubPixel::HORIZONTAL_BGR => SubpixelOrder::HorizontalBgr,
        SubPixel::VERTICAL_RGB => SubpixelOrder::VerticalRgb,
        SubPixel::VERTICAL_BGR => SubpixelOrder::VerticalBgr,
        _ => SubpixelOrder::Unknown,
    }
}
