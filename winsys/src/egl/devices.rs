//! The GPUs and software renderers that EGL lists.

use std::path::PathBuf;
use std::ptr;

use super::ffi::{self, Egl, Int, ext::types::EGLDeviceEXT};
use crate::Device;
use crate::library::Extensions;
use crate::text::text;

/// From `EGL_EXT_device_drm_render_node`, which is newer than the generated binding.
const DRM_RENDER_NODE_FILE_EXT: Int = 0x3377;

pub(super) fn list(egl: &Egl) -> Vec<(EGLDeviceEXT, Device)> {
    let parts = ["EGL_EXT_device_enumeration", "EGL_EXT_device_query"];
    if !egl.client.offers("EGL_EXT_device_base") && !parts.iter().all(|it| egl.client.offers(it)) {
        return Vec::new();
    }
    let (mut handles, mut count) = ([ptr::null(); 64], 0);
    // SAFETY: the extension is offered, and the length is that of the array.
    unsafe { egl.ext.QueryDevicesEXT(handles.len() as Int, handles.as_mut_ptr(), &mut count) };
    let handles = handles.into_iter().take(count.try_into().unwrap_or(0));
    handles.enumerate().map(|(index, handle)| (handle, describe(egl, index, handle))).collect()
}

fn describe(egl: &Egl, index: usize, handle: EGLDeviceEXT) -> Device {
    // SAFETY: EGL listed the device.
    let query = |name| unsafe { egl.ext.QueryDeviceStringEXT(handle, name) };
    // SAFETY: the query gives null or a C string.
    let extensions = unsafe { Extensions::new(query(ffi::EXTENSIONS)) };
    let nodes = [
        ("EGL_EXT_device_drm", ffi::ext::DRM_DEVICE_FILE_EXT),
        ("EGL_EXT_device_drm_render_node", DRM_RENDER_NODE_FILE_EXT),
    ];
    let nodes = nodes.into_iter().filter(|(extension, _)| extensions.offers(extension));
    // SAFETY: as above.
    let nodes = nodes.filter_map(|(_, name)| unsafe { text(query(name)) }).map(PathBuf::from);
    Device {
        index,
        nodes: nodes.collect(),
        software: extensions.offers("EGL_MESA_device_software"),
    }
}
