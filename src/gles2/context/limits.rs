//! The limits that a context reports.

use crate::{
    driver::{binding::gl, caps::Cap},
    gles2::{device::Device, objects::MAX_ATTRIBS},
    glsl::Resources,
};

/// The most texture units that we expose: as many as ES 2 has names for.
const MAX_UNITS: u32 = 32;

/// The limits that [`Caps`](crate::driver::caps::Caps) lacks, or that we lower.
pub(crate) struct Limits {
    pub cube_map_size: u32,
    /// What shaders see, once the draw buffers are on. `get_parameter` gives the same.
    pub shaders: Resources,
}

impl Limits {
    pub fn of(device: &Device) -> Self {
        let combined_units =
            device.integer(gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS).clamp(1, MAX_UNITS);
        let draw_buffers = match device.caps.has(Cap::DrawBuffers) {
            true => [gl::MAX_DRAW_BUFFERS_EXT, gl::MAX_COLOR_ATTACHMENTS_EXT]
                .into_iter()
                .fold(u8::BITS, |least, name| least.min(device.integer(name))),
            false => 1,
        };
        let shaders = Resources {
            attributes: device.caps.limits.vertex_attributes.min(MAX_ATTRIBS as u32),
            vertex_uniforms: device.integer(gl::MAX_VERTEX_UNIFORM_VECTORS),
            varyings: device.caps.varyings,
            vertex_units: device.integer(gl::MAX_VERTEX_TEXTURE_IMAGE_UNITS).min(combined_units),
            combined_units,
            fragment_units: device.caps.limits.texture_units.min(combined_units),
            fragment_uniforms: device.integer(gl::MAX_FRAGMENT_UNIFORM_VECTORS),
            draw_buffers,
        };
        Self { cube_map_size: device.integer(gl::MAX_CUBE_MAP_TEXTURE_SIZE), shaders }
    }
}
