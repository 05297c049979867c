//! The settings of the fixed stages that we keep a copy of.

use crate::{
    driver::executor::Command,
    gles2::types::{Checked, Face, require},
};

/// The stencil settings of one face that WebGL compares with the other's.
#[derive(Clone, Copy)]
pub(crate) struct StencilFace {
    pub reference: i32,
    pub value_mask: u32,
    pub write_mask: u32,
}

/// The settings that validation reads, or that our own clears and blits must put back.
#[derive(Clone, Copy)]
pub(crate) struct Raster {
    pub blend: bool,
    pub blend_color: [f32; 4],
    pub scissor_test: bool,
    pub stencil_test: bool,
    /// Front, then back.
    pub stencil: [StencilFace; 2],
    pub clear_color: [f32; 4],
    pub clear_depth: f32,
    pub clear_stencil: i32,
    pub color_mask: [bool; 4],
    pub depth_mask: bool,
}

impl Raster {
    pub const INITIAL: Self = Self {
        blend: false,
        blend_color: [0.0; 4],
        scissor_test: false,
        stencil_test: false,
        stencil: [StencilFace { reference: 0, value_mask: !0, write_mask: !0 }; 2],
        clear_color: [0.0; 4],
        clear_depth: 1.0,
        clear_stencil: 0,
        color_mask: [true; 4],
        depth_mask: true,
    };

    pub fn faces(&mut self, face: Face) -> &mut [StencilFace] {
        match face {
            Face::Front => &mut self.stencil[..1],
            Face::Back => &mut self.stencil[1..],
            Face::FrontAndBack => &mut self.stencil,
        }
    }

    /// WebGL 1.0, "Stencil Separate Mask and Reference Value", for 8 stencil bits.
    pub fn check_stencil(&self) -> Checked {
        let [front, back] = self.stencil.map(|face| {
            (face.reference.clamp(0, 255), face.value_mask as u8, face.write_mask as u8)
        });
        require!(
            front == back,
            InvalidOperation,
            "the stencil reference and masks are {front:?} in front and {back:?} behind, but must agree"
        );
        Ok(())
    }
}

pub(crate) fn switch(capability: u32, on: bool) -> Command<'static> {
    if on { Command::Enable(capability) } else { Command::Disable(capability) }
}
