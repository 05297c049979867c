//! The cache of GL state, through which every change goes so that none is made twice.

use mullion_winsys::Region;

use super::{BufferKind, Pass, Raster, Session, binding::gl, caps::Cap, gpu::Garbage};
use crate::{
    color::{Color, ColorMask},
    limits,
    state::{Blend, BlendFactor, Compare, CullMode, Winding},
};

/// `None` is a value that is not known.
#[derive(Default)]
pub(super) struct Cache {
    established: bool,
    program: Option<u32>,
    buffers: [Option<u32>; 2],
    active_unit: Option<u32>,
    textures: [Option<u32>; limits::LAYERS],
    /// One bit for each enabled vertex array.
    arrays: u32,
    viewport: Option<Region>,
    scissor: Option<Region>,
    switches: [Option<bool>; Switch::ALL.len()],
    blend: Option<Blend>,
    blend_constant: Option<Color>,
    color_mask: Option<ColorMask>,
    depth_function: Option<Compare>,
    depth_write: Option<bool>,
    depth_range: Option<[f32; 2]>,
    cull: Option<u32>,
    front: Option<u32>,
    stencil: Option<(u8, u32)>,
}

impl Cache {
    pub fn forget_all(&mut self) {
        *self = Self::default();
    }

    /// GL may hand out a deleted object's name again.
    pub fn forget(&mut self, object: &Garbage) {
        let (bindings, name) = match object {
            Garbage::Texture(name) => (&mut self.textures[..], name),
            Garbage::Buffer(name) => (&mut self.buffers[..], name),
            Garbage::Program(name) => (std::slice::from_mut(&mut self.program), name),
            _ => return,
        };
        bindings.iter_mut().filter(|bound| **bound == Some(*name)).for_each(|bound| *bound = None);
    }

    /// GL resets both when a context first meets a surface.
    pub fn forget_rectangles(&mut self) {
        (self.viewport, self.scissor) = (None, None);
    }
}

#[derive(Clone, Copy)]
pub(super) enum Switch {
    Blend,
    Cull,
    Depth,
    Dither,
    Scissor,
    Stencil,
}

impl Switch {
    const ALL: [u32; 6] =
        [gl::BLEND, gl::CULL_FACE, gl::DEPTH_TEST, gl::DITHER, gl::SCISSOR_TEST, gl::STENCIL_TEST];
}

/// Records a value in the cache. True if it differs, so that GL must be told.
macro_rules! changes {
    ($session:ident.$($place:tt)+) => { changes!(@split $session [] $($place)+) };
    (@split $session:ident [$($place:tt)+] = $value:expr) => {{
        let (value, private) = ($value, &mut *$session.private);
        let changed = private.cache.$($place)+.replace(value) != Some(value);
        private.stats.state_changes += u64::from(changed);
        changed
    }};
    (@split $session:ident [$($place:tt)*] $next:tt $($rest:tt)+) => {
        changes!(@split $session [$($place)* $next] $($rest)+)
    };
}

impl Session<'_> {
    /// Sets the state that is relied on and never changed, unless it is known to be so.
    pub(super) fn establish(&mut self) {
        const DESKTOP_PROGRAM_POINT_SIZE: u32 = 0x8642;
        const DESKTOP_POINT_SPRITE: u32 = 0x8861;
        const PACK_ROW_LENGTH: u32 = 0x0d02;

        if std::mem::replace(&mut self.private.cache.established, true) {
            return;
        }
        call!(self, PixelStorei(gl::PACK_ALIGNMENT, 1));
        call!(self, PixelStorei(gl::UNPACK_ALIGNMENT, 1));
        call!(self, BlendEquation(gl::FUNC_ADD));
        call!(self, StencilMask(0xffu32));
        call!(self, ClearStencil(0));
        call!(self, ClearDepthf(1.0));
        call!(self, Disable(gl::POLYGON_OFFSET_FILL));
        if self.has(Cap::VertexArray) {
            call!(self, BindVertexArrayOES(0u32));
        }
        if self.has(Cap::PixelBuffer) {
            call!(self, BindBuffer(gl::PIXEL_PACK_BUFFER_NV, 0u32));
            call!(self, BindBuffer(gl::PIXEL_UNPACK_BUFFER_NV, 0u32));
        }
        if self.gpu.caps.version >= 30 {
            // Each is followed by the number of its `SKIP_ROWS` and its `SKIP_PIXELS`.
            for first in [gl::UNPACK_ROW_LENGTH_EXT, PACK_ROW_LENGTH] {
                (first..first + 3).for_each(|name| call!(self, PixelStorei(name, 0)));
            }
        }
        for location in 0..self.gpu.caps.limits.vertex_attributes.min(u32::BITS) {
            call!(self, DisableVertexAttribArray(location));
        }
        if self.gpu.caps.desktop {
            call!(self, Enable(DESKTOP_PROGRAM_POINT_SIZE));
            call!(self, Enable(DESKTOP_POINT_SPRITE));
        }
        self.drain_errors();
    }

    /// Leaves GL as a program that draws with it directly expects to find it.
    pub fn yield_to_raw_gl(&mut self) {
        self.gpu.has_raw_gl.set(true);
        for switch in [Switch::Blend, Switch::Cull, Switch::Depth] {
            self.switch(switch, false);
        }
        self.use_program(0);
        self.enable_arrays(0);
        self.bind_buffer(BufferKind::Vertices, 0);
        self.bind_buffer(BufferKind::Indices, 0);
        self.set_color_mask(ColorMask::all());
        self.set_depth_write(true);
        call!(self, DepthFunc(gl::LESS));
        call!(self, DepthRangef(0.0f32, 1.0f32));
        call!(self, ActiveTexture(gl::TEXTURE0));
        call!(self, PixelStorei(gl::PACK_ALIGNMENT, 4));
        call!(self, PixelStorei(gl::UNPACK_ALIGNMENT, 4));
        self.private.cache.forget_all();
    }

    pub(super) fn switch(&mut self, switch: Switch, on: bool) {
        if changes!(self.switches[switch as usize] = on) {
            match on {
                true => call!(self, Enable(Switch::ALL[switch as usize])),
                false => call!(self, Disable(Switch::ALL[switch as usize])),
            }
        }
    }

    pub(super) fn use_program(&mut self, name: u32) {
        if changes!(self.program = name) {
            call!(self, UseProgram(name));
        }
    }

    pub(super) fn bind_buffer(&mut self, kind: BufferKind, name: u32) {
        if changes!(self.buffers[kind as usize] = name) {
            call!(self, BindBuffer(kind.target(), name));
        }
    }

    pub(super) fn activate_unit(&mut self, unit: usize) {
        if self.private.cache.active_unit.replace(unit as u32) != Some(unit as u32) {
            call!(self, ActiveTexture(gl::TEXTURE0 + unit as u32));
        }
    }

    /// With `again`, binds even if it is bound: that is what shows another context's changes.
    pub(super) fn bind_texture(&mut self, unit: usize, target: u32, name: u32, again: bool) {
        if changes!(self.textures[unit] = name) || again {
            self.activate_unit(unit);
            call!(self, BindTexture(target, name));
        }
    }

    pub(super) fn enable_arrays(&mut self, wanted: u32) {
        let mut differing = std::mem::replace(&mut self.private.cache.arrays, wanted) ^ wanted;
        while differing != 0 {
            let location = differing.trailing_zeros();
            match wanted >> location & 1 {
                1 => call!(self, EnableVertexAttribArray(location)),
                _ => call!(self, DisableVertexAttribArray(location)),
            }
            differing &= differing - 1;
        }
    }

    /// Takes GL's coordinates.
    pub(super) fn set_viewport(&mut self, area: Region) {
        if changes!(self.viewport = area) {
            call!(self, Viewport(area.x, area.y, area.width as i32, area.height as i32));
        }
    }

    /// Takes GL's coordinates.
    pub(super) fn set_scissor(&mut self, area: Option<Region>) {
        self.switch(Switch::Scissor, area.is_some());
        if let Some(area) = area.filter(|area| changes!(self.scissor = *area)) {
            call!(self, Scissor(area.x, area.y, area.width as i32, area.height as i32));
        }
    }

    /// Passes fragments where the stencil equals a level, and applies an operation there. The
    /// operation `ZERO` passes them all.
    pub(super) fn set_stencil(&mut self, test: Option<(u8, u32)>) {
        self.switch(Switch::Stencil, test.is_some());
        if let Some((level, operation)) = test.filter(|test| changes!(self.stencil = *test)) {
            let function = if operation == gl::ZERO { gl::ALWAYS } else { gl::EQUAL };
            call!(self, StencilFunc(function, i32::from(level), 0xffu32));
            call!(self, StencilOp(gl::KEEP, gl::KEEP, operation));
        }
    }

    pub(super) fn set_color_mask(&mut self, mask: ColorMask) {
        if changes!(self.color_mask = mask) {
            let [red, green, blue, alpha] = [0, 1, 2, 3].map(|channel| mask.bits() >> channel & 1);
            call!(self, ColorMask(red, green, blue, alpha));
        }
    }

    pub(super) fn set_depth_write(&mut self, write: bool) {
        if changes!(self.depth_write = write) {
            call!(self, DepthMask(u8::from(write)));
        }
    }

    /// `mirrored` says that the shaders turn the picture upside down, which reverses every winding.
    pub(super) fn set_raster(&mut self, raster: &Raster, pass: &Pass, mirrored: bool) {
        let Raster { blend, blend_constant, depth, cull, front, color_mask } = *raster;
        self.set_color_mask(color_mask & pass.color_mask);
        self.switch(Switch::Dither, pass.dither);

        self.switch(Switch::Blend, blend != Blend::REPLACE);
        if blend != Blend::REPLACE {
            if changes!(self.blend = blend) {
                let ([source, target], [source_alpha, target_alpha]) =
                    (blend_factors(blend.rgb), blend_factors(blend.alpha));
                call!(self, BlendFuncSeparate(source, target, source_alpha, target_alpha));
            }
            if changes!(self.blend_constant = blend_constant) {
                let Color { red, green, blue, alpha } = blend_constant;
                call!(self, BlendColor(red, green, blue, alpha));
            }
        }

        self.switch(Switch::Depth, depth.test);
        if depth.test {
            self.set_depth_write(depth.write && pass.depth_write);
            if changes!(self.depth_function = depth.function) {
                // `Compare` is in GL's order.
                call!(self, DepthFunc(gl::NEVER + depth.function as u32));
            }
        }
        if changes!(self.depth_range = depth.range) {
            call!(self, DepthRangef(depth.range[0], depth.range[1]));
        }

        let face = match cull {
            CullMode::None => None,
            CullMode::Front => Some(gl::FRONT),
            CullMode::Back => Some(gl::BACK),
            CullMode::Both => Some(gl::FRONT_AND_BACK),
        };
        self.switch(Switch::Cull, face.is_some());
        if let Some(face) = face.filter(|face| changes!(self.cull = *face)) {
            call!(self, CullFace(face));
        }
        let front = if (front == Winding::Clockwise) != mirrored { gl::CW } else { gl::CCW };
        if changes!(self.front = front) {
            call!(self, FrontFace(front));
        }
    }
}

fn blend_factors([source, target]: [BlendFactor; 2]) -> [u32; 2] {
    use BlendFactor::*;
    let name = |factor| match factor {
        Zero => gl::ZERO,
        One => gl::ONE,
        SrcColor => gl::SRC_COLOR,
        OneMinusSrcColor => gl::ONE_MINUS_SRC_COLOR,
        SrcAlpha => gl::SRC_ALPHA,
        OneMinusSrcAlpha => gl::ONE_MINUS_SRC_ALPHA,
        DstColor => gl::DST_COLOR,
        OneMinusDstColor => gl::ONE_MINUS_DST_COLOR,
        DstAlpha => gl::DST_ALPHA,
        OneMinusDstAlpha => gl::ONE_MINUS_DST_ALPHA,
        ConstantColor => gl::CONSTANT_COLOR,
        OneMinusConstantColor => gl::ONE_MINUS_CONSTANT_COLOR,
        ConstantAlpha => gl::CONSTANT_ALPHA,
        OneMinusConstantAlpha => gl::ONE_MINUS_CONSTANT_ALPHA,
        SrcAlphaSaturate => gl::SRC_ALPHA_SATURATE,
    };
    [name(source), name(target)]
}
