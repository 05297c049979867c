//! What the default context can do, as flags, and as Clutter asks it.

use std::{
    ffi::{CStr, c_void},
    ptr::NonNull,
};

use mullion::Feature;

use super::{
    enums::{CoglFeatureFlags as Flag, CoglWinsysFeature},
    stacks::current_framebuffer,
};
use crate::{
    abi::{Chars, value::refused},
    context,
    enums::CoglFeatureID as Id,
    winsys::xlib::cogl_xlib_renderer_get_visual_info,
};

/// Any context has these.
const ALWAYS: [Flag; 3] = [Flag::TEXTURE_READ_PIXELS, Flag::STENCIL_BUFFER, Flag::VBOS];

const BY_ID: [(Flag, Id); 16] = [
    (Flag::TEXTURE_RECTANGLE, Id::TEXTURE_RECTANGLE),
    (Flag::TEXTURE_NPOT, Id::TEXTURE_NPOT),
    (Flag::TEXTURE_NPOT_BASIC, Id::TEXTURE_NPOT_BASIC),
    (Flag::TEXTURE_NPOT_MIPMAP, Id::TEXTURE_NPOT_MIPMAP),
    (Flag::TEXTURE_NPOT_REPEAT, Id::TEXTURE_NPOT_REPEAT),
    (Flag::TEXTURE_3D, Id::TEXTURE_3D),
    (Flag::SHADERS_GLSL, Id::GLSL),
    (Flag::OFFSCREEN, Id::OFFSCREEN),
    (Flag::OFFSCREEN_MULTISAMPLE, Id::OFFSCREEN_MULTISAMPLE),
    (Flag::UNSIGNED_INT_INDICES, Id::UNSIGNED_INT_INDICES),
    (Flag::DEPTH_RANGE, Id::DEPTH_RANGE),
    (Flag::POINT_SPRITE, Id::POINT_SPRITE),
    (Flag::MAP_BUFFER_FOR_READ, Id::MAP_BUFFER_FOR_READ),
    (Flag::MAP_BUFFER_FOR_WRITE, Id::MAP_BUFFER_FOR_WRITE),
    (Flag::ONSCREEN_MULTIPLE, Id::ONSCREEN_MULTIPLE),
    (Flag::DEPTH_TEXTURE, Id::DEPTH_TEXTURE),
];

/// Whether a swap can show a part of the current window. All windows of a context are alike.
fn swaps_regions() -> bool {
    current_framebuffer().is_some_and(|current| {
        let window = current.onscreen().ok().and_then(|onscreen| onscreen.core.get());
        window.is_some_and(mullion::Onscreen::has_swap_region)
    })
}

entry!(
    fn cogl_get_features() -> Flag {
        let context = context::default()?;
        let by_id = BY_ID.into_iter().filter(|(_, id)| context.has_feature(*id)).map(|it| it.0);
        let buffers = context.core.has_feature(Feature::AsyncRead).then_some(Flag::PBOS);
        Flag(by_id.chain(ALWAYS).chain(buffers).fold(0, |all, flag| all | flag.0))
    }

    fn cogl_features_available(features: Flag) -> bool {
        cogl_get_features()?.0 & features.0 == features.0
    }

    fn cogl_get_proc_address(name: Chars<'_>) -> Option<NonNull<c_void>> {
        NonNull::new(context::default()?.core.get_proc_address(&name).cast_mut())
    }

    fn cogl_check_extension(name: Option<&CStr>, extensions: Option<&CStr>) -> bool {
        let name = name.unwrap_or_default();
        let mut words = extensions.unwrap_or_default().to_bytes().split(|byte| *byte == b' ');
        !name.is_empty() && words.any(|word| word == name.to_bytes())
    }

    fn cogl_clutter_check_extension_CLUTTER(
        name: Option<&CStr>,
        extensions: Option<&CStr>,
    ) -> bool {
        cogl_check_extension(name, extensions)?
    }

    /// A swap is not sure to wait for the screen, so Clutter is left to pace itself.
    fn cogl_clutter_winsys_has_feature_CLUTTER(feature: CoglWinsysFeature) -> bool {
        use CoglWinsysFeature as Winsys;
        let context = context::default()?;
        let has_windows = context.core.has_feature(Feature::Onscreen);
        match feature {
            Winsys::MULTIPLE_ONSCREEN | Winsys::SYNC_AND_COMPLETE_EVENT => has_windows,
            Winsys::TEXTURE_FROM_PIXMAP => context.core.renderer().native().xlib_display.is_some(),
            Winsys::SWAP_REGION => swaps_regions(),
            // Given both, Clutter redraws everything whenever the age is unknown.
            Winsys::BUFFER_AGE => has_windows && !swaps_regions(),
            _ if feature.0 < Winsys::N_FEATURES.0 => false,
            _ => return Err(refused::<Winsys>(feature.0)),
        }
    }

    fn cogl_clutter_winsys_xlib_get_visual_info_CLUTTER() -> *mut c_void {
        cogl_xlib_renderer_get_visual_info(&context::default()?.display.renderer)?
    }
);
