//! `CoglColor`: four bytes, in the caller's memory.

use std::{array, ffi::c_void};

use mullion::Color;

use crate::abi::{Array, GType, Out, Stored, gtype, value::set_optional};

c_struct! {
    struct CoglColor { private_rgba: [u8; 4], private_padding: [u32; 3] }
}

/// A colour's bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Rgba(pub [u8; 4]);

impl Rgba {
    /// Cogl rounds down.
    pub fn from_floats(rgba: [f32; 4]) -> Self {
        Self(rgba.map(|channel| (channel * 255.0) as u8))
    }

    fn with(mut self, channel: usize, value: u8) -> Self {
        self.0[channel] = value;
        self
    }

    /// Changes red, green and blue, given each and alpha.
    fn map_color(self, change: impl Fn(u32, u32) -> u32) -> Self {
        let alpha = self.0[3];
        Self(self.0.map(|channel| change(channel.into(), alpha.into()) as u8)).with(3, alpha)
    }
}

impl Stored for Rgba {
    type Layout = CoglColor;

    fn load(color: &CoglColor) -> Self {
        Self(color.private_rgba)
    }

    fn store(self) -> CoglColor {
        CoglColor { private_rgba: self.0, private_padding: [0; 3] }
    }
}

impl Stored for Color {
    type Layout = CoglColor;

    fn load(color: &CoglColor) -> Self {
        Self::from_bytes(color.private_rgba)
    }

    fn store(self) -> CoglColor {
        Rgba(self.to_bytes()).store()
    }
}

by_pointer!(Rgba, Color);

macro_rules! channels {
    ($($index:literal: $get_byte:ident $set_byte:ident $($get:ident $set:ident)*;)*) => {
        entry!($(
            fn $get_byte(color: Rgba) -> u8 { color.0[$index] }
            fn $set_byte(color: Out<Rgba>, value: u8) {
                color.update(|old| old.with($index, value))
            }
            $(
                fn $get(color: Rgba) -> f32 { f32::from(color.0[$index]) / 255.0 }
                fn $set(color: Out<Rgba>, value: f32) { $set_byte(color, (value * 255.0) as u8)? }
            )*
        )*);
    };
}

channels! {
    0: cogl_color_get_red_byte cogl_color_set_red_byte cogl_color_get_red cogl_color_set_red
       cogl_color_get_red_float cogl_color_set_red_float;
    1: cogl_color_get_green_byte cogl_color_set_green_byte cogl_color_get_green cogl_color_set_green
       cogl_color_get_green_float cogl_color_set_green_float;
    2: cogl_color_get_blue_byte cogl_color_set_blue_byte cogl_color_get_blue cogl_color_set_blue
       cogl_color_get_blue_float cogl_color_set_blue_float;
    3: cogl_color_get_alpha_byte cogl_color_set_alpha_byte cogl_color_get_alpha cogl_color_set_alpha
       cogl_color_get_alpha_float cogl_color_set_alpha_float;
}

entry!(
    fn cogl_color_get_gtype() -> GType {
        once!(gtype::register_boxed::<CoglColor>(c"CoglColor"))
    }

    fn cogl_color_new() -> *mut CoglColor {
        gtype::boxed(Rgba([0; 4]).store())
    }

    fn cogl_color_copy(color: Option<Rgba>) -> Option<*mut CoglColor> {
        color.map(|color| gtype::boxed(color.store()))
    }

    fn cogl_color_free(color: *mut CoglColor) {
        // SAFETY: the caller gives up a copy.
        unsafe { gtype::unbox(color) }
    }

    fn cogl_color_init_from_4ub(color: Out<Rgba>, red: u8, green: u8, blue: u8, alpha: u8) {
        color.set(Rgba([red, green, blue, alpha]));
    }

    fn cogl_color_set_from_4ub(color: Out<Rgba>, red: u8, green: u8, blue: u8, alpha: u8) {
        cogl_color_init_from_4ub(color, red, green, blue, alpha)?;
    }

    fn cogl_color_init_from_4f(color: Out<Rgba>, red: f32, green: f32, blue: f32, alpha: f32) {
        color.set(Rgba::from_floats([red, green, blue, alpha]));
    }

    fn cogl_color_set_from_4f(color: Out<Rgba>, red: f32, green: f32, blue: f32, alpha: f32) {
        cogl_color_init_from_4f(color, red, green, blue, alpha)?;
    }

    fn cogl_color_init_from_4fv(color: Out<Rgba>, rgba: Array<f32>) {
        let rgba = rgba.take(4)?;
        color.set(Rgba::from_floats(array::from_fn(|channel| rgba[channel])));
    }

    fn cogl_color_premultiply(color: Out<Rgba>) {
        color.update(|old| old.map_color(|channel, alpha| (channel * alpha + 128) / 255));
    }

    fn cogl_color_unpremultiply(color: Out<Rgba>) {
        let divide = |channel: u32, alpha| (channel * 255).checked_div(alpha).unwrap_or(channel);
        color.update(|old| old.map_color(divide));
    }

    fn cogl_color_equal(a: Array<c_void>, b: Array<c_void>) -> bool {
        a.take_as::<u8>(4)? == b.take_as::<u8>(4)?
    }

    fn cogl_color_to_hsl(
        color: Color,
        hue: Option<Out<f32>>,
        saturation: Option<Out<f32>>,
        luminance: Option<Out<f32>>,
    ) {
        let hsl = color.to_hsl();
        set_optional(hue, hsl.0);
        set_optional(saturation, hsl.1);
        set_optional(luminance, hsl.2);
    }

    fn cogl_color_init_from_hsl(color: Out<Rgba>, hue: f32, saturation: f32, luminance: f32) {
        color.set(Rgba::from_floats(Color::from_hsl(hue, saturation, luminance).into()));
    }
);
