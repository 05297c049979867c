//! EGL with no display server: Mesa's surfaceless platform, or one EGL device.

use std::ffi::c_void;
use std::path::Path;
use std::ptr;
use std::rc::Rc;

use super::ffi::{self, Egl};
use super::{Display, Platform, Tenure, devices};
use crate::backend::{self, Backend, Options};
use crate::library::Extensions;
use crate::{Constraint, Device, Error, Result};

const MESA: &str = "EGL_MESA_platform_surfaceless";

pub(crate) struct Surfaceless;

impl Platform for Surfaceless {
    fn tenure(&self) -> Tenure {
        Tenure::Everyones
    }

    /// A driver from before there were platforms has one, and null names its default display.
    fn is_guessed_right(&self, kind: ffi::Int, client: &Extensions) -> bool {
        kind == ffi::ext::PLATFORM_SURFACELESS_MESA && !client.offers("EGL_EXT_platform_base")
    }
}

impl Backend for Surfaceless {
    fn name(&self) -> &str {
        "egl-surfaceless"
    }

    fn satisfies(&self, constraint: Constraint) -> bool {
        constraint == Constraint::UsesEgl
    }

    fn is_automatic(&self, _: &Options) -> bool {
        true
    }

    fn connect(&self, options: &Options) -> Result<Rc<dyn backend::Display>> {
        if options.foreign_display().is_some() || options.drm_fd().is_some() {
            return Err(Error::Unsupported("it cannot use the program's own display".to_owned()));
        }
        let egl = Egl::get()?;
        let open = |platform, native: *const c_void| {
            // SAFETY: the surfaceless platform takes null, and EGL's devices live for ever.
            unsafe { Display::open(platform, native.cast_mut(), Box::new(Self), options) }
        };
        let open_device =
            |it| open((ffi::ext::PLATFORM_DEVICE_EXT, &["EGL_EXT_platform_device"]), it);

        if let Some(name) = options.device() {
            let devices = devices::list(egl);
            return match devices.iter().find(|(_, device)| is_named(device, name)) {
                Some(&(handle, _)) => open_device(handle),
                None => Err(no_such_device(name, devices.iter().map(|(_, device)| device))),
            };
        }
        let mesa = match options.disabled().contains(MESA) {
            true => Err(Error::Unavailable(format!("{MESA} is switched off"))),
            false => open((ffi::ext::PLATFORM_SURFACELESS_MESA, &[MESA]), ptr::null()),
        };
        // Other vendors' drivers are headless only through their devices.
        match mesa {
            Err(error) if error != Error::Forked => {
                devices::list(egl).into_iter().find_map(|(it, _)| open_device(it).ok()).ok_or(error)
            }
            other => other,
        }
    }
}

fn is_named(device: &Device, name: &str) -> bool {
    // A node may be named through a link, as in /dev/dri/by-path.
    let node = Path::new(name).canonicalize();
    name.parse() == Ok(device.index)
        || (device.software && name.eq_ignore_ascii_case("software"))
        || node.is_ok_and(|node| device.nodes.contains(&node))
}

fn no_such_device<'a>(name: &str, devices: impl Iterator<Item = &'a Device>) -> Error {
    let describe = |device: &Device| {
        let nodes = device.nodes.iter().map(|node| node.display().to_string());
        let names: Vec<_> = nodes.chain(device.software.then(|| "software".to_owned())).collect();
        format!("{} ({})", device.index, names.join(", "))
    };
    let known: Vec<_> = devices.map(describe).collect();
    Error::Unavailable(match known.is_empty() {
        true => format!("EGL lists no device at all; {}", ffi::DRIVER_ADVICE),
        false => format!("no EGL device is named `{name}`; there are: {}", known.join(", ")),
    })
}
