//! The little of Pango, Cairo and GObject that text needs.
//!
//! The first two are loaded at first use, so that a program with no text does not need them.

use std::{
    ffi::{c_char, c_int, c_uint, c_ulong, c_void},
    sync::LazyLock,
};

use libloading::Library;

use crate::abi::{GType, warn};

opaque! {
    PangoContext = "struct _PangoContext",
    PangoFont = "struct _PangoFont",
    PangoFontMap = "struct _PangoFontMap",
    PangoLayout = "struct _PangoLayout",
    PangoLayoutLine = "struct _PangoLayoutLine",
    PangoRenderer = "struct _PangoRenderer",
}

/// Pango's units in a pixel.
pub const SCALE: f32 = 1024.0;
pub const GLYPH_EMPTY: u32 = 0x0fff_ffff;
pub const GLYPH_UNKNOWN: u32 = 0x1000_0000;
pub const PART_FOREGROUND: c_int = 0;
pub const FORMAT_ARGB32: c_int = 0;
pub const FORMAT_A8: c_int = 2;

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Rectangle {
    pub x: c_int,
    pub y: c_int,
    pub width: c_int,
    pub height: c_int,
}

#[repr(C)]
#[derive(Default)]
pub struct GlyphInfo {
    pub glyph: u32,
    pub width: i32,
    pub x_offset: i32,
    pub y_offset: i32,
    pub attributes: c_uint,
}

#[repr(C)]
pub struct GlyphString {
    pub length: c_int,
    pub glyphs: *const GlyphInfo,
    pub log_clusters: *const c_int,
    pub space: c_int,
}

/// `PangoMatrix`: xx, xy, yx, yy, x0 and y0.
pub type Matrix = [f64; 6];

#[repr(C)]
pub struct CairoGlyph {
    pub index: c_ulong,
    pub x: f64,
    pub y: f64,
}

/// `PangoRenderer`, whose fields are Pango's business.
#[repr(C)]
pub struct RendererInstance {
    object: [usize; 3],
    state: [c_int; 3],
    pointers: [usize; 2],
}

/// `PangoRendererClass`, with the methods that are overridden.
#[repr(C)]
pub struct RendererClass {
    object_head: [usize; 6],
    pub finalize: unsafe extern "C" fn(*mut PangoRenderer),
    object_tail: [usize; 10],
    pub draw_glyphs: Option<
        unsafe extern "C" fn(*mut PangoRenderer, *mut PangoFont, &GlyphString, c_int, c_int),
    >,
    pub draw_rectangle:
        Option<unsafe extern "C" fn(*mut PangoRenderer, c_int, c_int, c_int, c_int, c_int)>,
    underline_and_shape: [usize; 2],
    pub draw_trapezoid:
        Option<unsafe extern "C" fn(*mut PangoRenderer, c_int, f64, f64, f64, f64, f64, f64)>,
    rest: [usize; 9],
}

pub type Destroy = unsafe extern "C" fn(*mut c_void);

unsafe extern "C" {
    pub fn g_type_register_static_simple(
        parent: GType,
        name: *const c_char,
        class_size: c_uint,
        class_init: unsafe extern "C" fn(&mut RendererClass),
        instance_size: c_uint,
        instance_init: unsafe extern "C" fn(std::ptr::NonNull<PangoRenderer>),
        flags: c_uint,
    ) -> GType;
    pub safe fn g_type_class_peek(kind: GType) -> *const RendererClass;
    pub fn g_type_check_instance_is_a(instance: *mut c_void, kind: GType) -> c_int;
    pub fn g_object_new(kind: GType, end: *const c_char, ...) -> *mut c_void;
    pub fn g_object_ref(object: *mut c_void) -> *mut c_void;
    pub fn g_object_unref(object: *mut c_void);
    pub fn g_object_get_qdata(object: *mut c_void, key: u32) -> *mut c_void;
    pub fn g_object_set_qdata_full(object: *mut c_void, key: u32, data: *mut c_void, free: Destroy);
}

/// Its handle finds the symbols of Pango and Cairo too.
static PANGO_CAIRO: LazyLock<Option<Library>> = LazyLock::new(|| {
    // SAFETY: loading it runs nothing but its own set-up.
    let library = unsafe { Library::new("libpangocairo-1.0.so.0") };
    library.inspect_err(|error| warn("libcogl-pango", error)).ok()
});

loaded! {
    PANGO_CAIRO:
    pub fn pango_renderer_get_type() -> GType;
    pub fn pango_layout_get_type() -> GType;
    pub fn pango_cairo_font_get_type() -> GType;
    pub fn pango_cairo_font_map_get_type() -> GType;
    pub fn pango_cairo_font_map_new() -> *mut PangoFontMap;
    pub unsafe fn pango_cairo_font_map_set_resolution(font_map: *mut c_void, dpi: f64);
    pub unsafe fn pango_font_map_create_context(font_map: *mut c_void) -> *mut PangoContext;
    pub unsafe fn pango_context_get_font_map(context: *mut PangoContext) -> *mut c_void;
    pub unsafe fn pango_layout_get_context(layout: *mut PangoLayout) -> *mut PangoContext;
    pub unsafe fn pango_layout_get_serial(layout: *mut PangoLayout) -> c_uint;
    pub unsafe fn pango_renderer_draw_layout(
        renderer: *mut PangoRenderer,
        layout: *mut PangoLayout,
        x: c_int,
        y: c_int,
    );
    pub unsafe fn pango_renderer_draw_layout_line(
        renderer: *mut PangoRenderer,
        line: *mut PangoLayoutLine,
        x: c_int,
        y: c_int,
    );
    pub unsafe fn pango_renderer_get_color(renderer: *mut PangoRenderer, part: c_int) -> *const [u16; 3];
    pub unsafe fn pango_renderer_get_matrix(renderer: *mut PangoRenderer) -> *const Matrix;
    pub unsafe fn pango_renderer_get_alpha(renderer: *mut PangoRenderer, part: c_int) -> u16;
    pub unsafe fn pango_font_get_glyph_extents(
        font: *mut PangoFont,
        glyph: u32,
        ink: &mut Rectangle,
        logical: &mut Rectangle,
    );
    pub fn pango_extents_to_pixels(outward: &mut Rectangle, nearest: Option<&mut Rectangle>);
    pub unsafe fn pango_cairo_font_get_scaled_font(font: *mut PangoFont) -> *mut c_void;
    pub unsafe fn pango_cairo_glyph_string_path(
        cairo: *mut c_void,
        font: *mut PangoFont,
        glyphs: &GlyphString,
    );

    pub unsafe fn cairo_image_surface_create_for_data(
        data: *mut u8,
        format: c_int,
        width: c_int,
        height: c_int,
        stride: c_int,
    ) -> *mut c_void;
    pub unsafe fn cairo_surface_finish(surface: *mut c_void);
    pub unsafe fn cairo_surface_destroy(surface: *mut c_void);
    pub unsafe fn cairo_create(surface: *mut c_void) -> *mut c_void;
    pub unsafe fn cairo_translate(cairo: *mut c_void, x: f64, y: f64);
    pub unsafe fn cairo_set_scaled_font(cairo: *mut c_void, font: *mut c_void);
    pub unsafe fn cairo_show_glyphs(cairo: *mut c_void, glyphs: &CairoGlyph, count: c_int);
    pub unsafe fn cairo_fill(cairo: *mut c_void);
    pub unsafe fn cairo_destroy(cairo: *mut c_void);
}
