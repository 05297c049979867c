//! `libcogl-pango`: text that Pango lays out, Cairo rasterises and Mullion draws.
//!
//! The `renderer` walks a layout once and leaves a `drawing`, which stays on the layout until that
//! changes. Its rectangles show `glyphs`, each of which is rasterised once.

mod cache_calls;
mod drawing;
mod glyphs;
mod renderer;
mod sys;

use std::{ffi::c_void, ptr::NonNull};

use mullion::glam::Vec2;

use self::{
    renderer::Renderer,
    sys::{PangoContext, PangoFontMap, PangoLayout, PangoLayoutLine, PangoRenderer},
};
use crate::{
    abi::{GType, Obj, Result},
    color::Rgba,
    context,
    deprecated::draw_framebuffer,
    framebuffer::Framebuffer,
};

declare!(Text("2typedef struct _PangoCairoFontMap CoglPangoFontMap;"));

/// Any pointer type converts to this, as programs pass both `PangoFontMap` and its Cairo interface.
type FontMap = NonNull<c_void>;

fn renderer_of<'a>(font_map: FontMap) -> Result<&'a Renderer> {
    // SAFETY: an entry point's caller passed a GObject, which outlasts the call.
    unsafe { Renderer::of_font_map(font_map.as_ptr()) }
}

fn pixels(x: i32, y: i32) -> Vec2 {
    Vec2::new(x as f32, y as f32) / sys::SCALE
}

entry!(
    fn cogl_pango_font_map_new() -> *mut PangoFontMap {
        sys::pango_cairo_font_map_new()
    }

    fn cogl_pango_font_map_create_context(font_map: FontMap) -> *mut PangoContext {
        renderer_of(font_map)?;
        // SAFETY: it has just proved to be a Cairo font map.
        unsafe { sys::pango_font_map_create_context(font_map.as_ptr()) }
    }

    fn cogl_pango_font_map_set_resolution(font_map: FontMap, dpi: f64) {
        renderer_of(font_map)?;
        // SAFETY: as above.
        unsafe { sys::pango_cairo_font_map_set_resolution(font_map.as_ptr(), dpi) }
    }

    fn cogl_pango_font_map_clear_glyph_cache(font_map: FontMap) {
        renderer_of(font_map)?.forget_glyphs();
    }

    fn cogl_pango_font_map_set_use_mipmapping(font_map: FontMap, value: bool) {
        renderer_of(font_map)?.mipmapping.set(value);
    }

    fn cogl_pango_font_map_get_use_mipmapping(font_map: FontMap) -> bool {
        renderer_of(font_map)?.mipmapping.get()
    }

    fn cogl_pango_font_map_get_renderer(font_map: FontMap) -> NonNull<PangoRenderer> {
        renderer_of(font_map)?.instance()
    }

    fn cogl_pango_renderer_get_type() -> GType {
        renderer::gtype()
    }

    fn cogl_pango_ensure_glyph_cache_for_layout(layout: NonNull<PangoLayout>) {
        // SAFETY: the caller passes a layout.
        unsafe { renderer::layout_drawing(&context::default()?.core, layout.as_ptr()) }?;
    }

    fn cogl_pango_show_layout(
        framebuffer: &Obj<Framebuffer>,
        layout: NonNull<PangoLayout>,
        x: f32,
        y: f32,
        color: Rgba,
    ) {
        let target = framebuffer.core()?;
        // SAFETY: the caller passes a layout.
        let drawing = unsafe { renderer::layout_drawing(target.context(), layout.as_ptr()) }?;
        drawing.draw(target, Vec2::new(x, y), color)?;
    }

    /// `y` is the baseline.
    fn cogl_pango_show_layout_line(
        framebuffer: &Obj<Framebuffer>,
        line: NonNull<PangoLayoutLine>,
        x: f32,
        y: f32,
        color: Rgba,
    ) {
        let target = framebuffer.core()?;
        // SAFETY: the caller passes a line.
        let drawing = unsafe { renderer::line_drawing(target.context(), line.as_ptr()) }?;
        drawing.draw(target, Vec2::new(x, y), color)?;
    }

    fn cogl_pango_render_layout(
        layout: NonNull<PangoLayout>,
        x: i32,
        y: i32,
        color: Rgba,
        _flags: i32,
    ) {
        cogl_pango_show_layout(&*draw_framebuffer()?, layout, x as f32, y as f32, color)?;
    }

    /// `x` and `y` are in Pango's units.
    fn cogl_pango_render_layout_subpixel(
        layout: NonNull<PangoLayout>,
        x: i32,
        y: i32,
        color: Rgba,
        _flags: i32,
    ) {
        let at = pixels(x, y);
        cogl_pango_show_layout(&*draw_framebuffer()?, layout, at.x, at.y, color)?;
    }

    /// `x` and `y` are in Pango's units.
    fn cogl_pango_render_layout_line(line: NonNull<PangoLayoutLine>, x: i32, y: i32, color: Rgba) {
        let at = pixels(x, y);
        cogl_pango_show_layout_line(&*draw_framebuffer()?, line, at.x, at.y, color)?;
    }
);
