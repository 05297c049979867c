//! `CoglPangoRenderer`: the `PangoRenderer` that turns a layout into a [`Drawing`].

use std::{
    cell::{Cell, RefCell},
    ffi::{CStr, c_int, c_void},
    ptr::{self, NonNull},
    rc::{Rc, Weak},
    slice,
    sync::LazyLock,
};

use mullion::{
    Context, Rect,
    glam::{Affine2, Vec2},
};

use super::{
    drawing::{Drawing, Mark, Tint},
    glyphs::{Cache, Font},
    pixels,
    sys::{self, PangoFont, PangoLayout, PangoLayoutLine, PangoRenderer},
};
use crate::{
    abi::{
        Failure, GType, Result,
        error::{catch, report},
        glib, misuse,
    },
    deprecated::draw_framebuffer,
};

#[repr(C)]
struct Instance {
    parent: sys::RendererInstance,
    renderer: Renderer,
}

pub struct Renderer {
    instance: NonNull<PangoRenderer>,
    pub mipmapping: Cell<bool>,
    /// Without mipmaps, and with them.
    caches: RefCell<[Option<Rc<Cache>>; 2]>,
    recording: RefCell<Option<Recording>>,
}

struct Recording {
    cache: Rc<Cache>,
    marks: Vec<(Tint, Mark)>,
    matrix: Option<Affine2>,
    failure: Option<Failure>,
}

/// What a layout keeps of its last drawing.
struct Kept {
    serial: u32,
    cache: Weak<Cache>,
    drawing: Rc<Drawing>,
}

fn quark(name: &'static CStr) -> u32 {
    // SAFETY: the string is static.
    unsafe { glib::g_quark_from_static_string(name.as_ptr()) }
}

static RENDERER_KEY: LazyLock<u32> = LazyLock::new(|| quark(c"mullion-pango-renderer"));
static KEPT_KEY: LazyLock<u32> = LazyLock::new(|| quark(c"mullion-pango-drawing"));

impl Renderer {
    /// # Safety
    ///
    /// `instance` is of [`gtype`], and outlasts the result.
    unsafe fn of<'a>(instance: *mut PangoRenderer) -> &'a Self {
        // SAFETY: the caller's promise.
        unsafe { &(*instance.cast::<Instance>()).renderer }
    }

    /// The renderer of a Cairo font map, which gets one at first use.
    ///
    /// # Safety
    ///
    /// `font_map` is null or a GObject, and outlasts the result.
    pub unsafe fn of_font_map<'a>(font_map: *mut c_void) -> Result<&'a Self> {
        // SAFETY: the caller's promise. Only a renderer is ever kept under the key.
        unsafe {
            if sys::g_type_check_instance_is_a(font_map, sys::pango_cairo_font_map_get_type()) == 0
            {
                return Err(misuse("the font map is no CoglPangoFontMap"));
            }
            let mut instance = sys::g_object_get_qdata(font_map, *RENDERER_KEY);
            if instance.is_null() {
                instance = sys::g_object_new(gtype(), ptr::null());
                sys::g_object_set_qdata_full(
                    font_map,
                    *RENDERER_KEY,
                    instance,
                    sys::g_object_unref,
                );
            }
            Ok(Self::of(instance.cast()))
        }
    }

    /// # Safety
    ///
    /// `layout` is null or a GObject, and outlasts the result.
    unsafe fn of_layout<'a>(layout: *mut PangoLayout) -> Result<&'a Self> {
        // SAFETY: the caller's promise. A layout keeps its context and that its font map.
        unsafe {
            if sys::g_type_check_instance_is_a(layout.cast(), sys::pango_layout_get_type()) == 0 {
                return Err(misuse("the layout is no PangoLayout"));
            }
            Self::of_font_map(sys::pango_context_get_font_map(sys::pango_layout_get_context(
                layout,
            )))
        }
    }

    pub fn instance(&self) -> NonNull<PangoRenderer> {
        self.instance
    }

    pub fn forget_glyphs(&self) {
        self.caches.take();
    }

    fn cache(&self, context: &Context) -> Rc<Cache> {
        let mipmapped = self.mipmapping.get();
        let slot = &mut self.caches.borrow_mut()[usize::from(mipmapped)];
        slot.take_if(|cache| cache.context != *context);
        slot.get_or_insert_with(|| Rc::new(Cache::new(context, mipmapped))).clone()
    }

    /// Collects the marks that Pango makes during `walk`.
    fn record(&self, cache: &Rc<Cache>, walk: impl FnOnce()) -> Result<Drawing> {
        let fresh =
            Recording { cache: cache.clone(), marks: Vec::new(), matrix: None, failure: None };
        let outer = self.recording.replace(Some(fresh));
        walk();
        match self.recording.replace(outer) {
            Some(Recording { failure: Some(failure), .. }) => Err(failure),
            Some(Recording { marks, matrix, .. }) => Drawing::new(cache, marks, matrix),
            None => Drawing::new(cache, Vec::new(), None),
        }
    }

    /// The `PangoMatrix` of what is being drawn.
    fn matrix(&self) -> Option<Affine2> {
        // SAFETY: it is a renderer, and the matrix is null or its own.
        let matrix = unsafe { sys::pango_renderer_get_matrix(self.instance.as_ptr()).as_ref() }?;
        let [xx, xy, yx, yy, x0, y0] = matrix.map(|value| value as f32);
        Some(Affine2::from_cols_array(&[xx, yx, xy, yy, x0, y0]))
    }

    fn tint(&self, part: c_int) -> Tint {
        let byte = |channel: u16| (channel >> 8) as u8;
        // SAFETY: it is a renderer, and the colour is null or its own.
        unsafe {
            let color = sys::pango_renderer_get_color(self.instance.as_ptr(), part).as_ref();
            let alpha = sys::pango_renderer_get_alpha(self.instance.as_ptr(), part);
            Tint { rgb: color.map(|rgb| rgb.map(byte)), alpha: byte(alpha.wrapping_sub(1)) }
        }
    }

    /// Runs one of Pango's methods. If the program called Pango itself, it draws at once.
    fn method(&self, part: c_int, make: impl FnOnce(&Cache) -> Result<Vec<Mark>>) {
        let tinted = |cache: &Cache| {
            let tint = self.tint(part);
            Ok(make(cache)?.into_iter().map(move |mark| (tint, mark)))
        };
        if let Some(recording) = &mut *self.recording.borrow_mut() {
            recording.matrix = self.matrix();
            match catch(|| tinted(&recording.cache)) {
                Ok(marks) => recording.marks.extend(marks),
                Err(failure) => recording.failure = Some(failure),
            }
            return;
        }
        let drawn = catch(|| {
            let framebuffer = draw_framebuffer()?;
            let target = framebuffer.core()?;
            let cache = self.cache(target.context());
            let drawing = Drawing::new(&cache, tinted(&cache)?.collect(), self.matrix())?;
            drawing.draw(target, Vec2::ZERO, crate::color::Rgba([0, 0, 0, 255]))
        });
        report("CoglPangoRenderer", drawn.err());
    }
}

/// The drawing of a layout, which is made again only if the layout or the glyph cache has changed.
///
/// # Safety
///
/// `layout` is a GObject.
pub unsafe fn layout_drawing(context: &Context, layout: *mut PangoLayout) -> Result<Rc<Drawing>> {
    unsafe extern "C" fn free(kept: *mut c_void) {
        // SAFETY: it is the box made below.
        drop(unsafe { Box::from_raw(kept.cast::<Kept>()) });
    }
    // SAFETY: `of_layout` checks that it is a layout. Only a `Kept` is ever kept under the key.
    unsafe {
        let renderer = Renderer::of_layout(layout)?;
        let (cache, serial) = (renderer.cache(context), sys::pango_layout_get_serial(layout));
        if let Some(kept) =
            sys::g_object_get_qdata(layout.cast(), *KEPT_KEY).cast::<Kept>().as_ref()
            && (kept.serial, kept.cache.as_ptr()) == (serial, Rc::as_ptr(&cache))
        {
            return Ok(kept.drawing.clone());
        }
        let walk = || sys::pango_renderer_draw_layout(renderer.instance.as_ptr(), layout, 0, 0);
        let drawing = Rc::new(renderer.record(&cache, walk)?);
        let kept =
            Box::new(Kept { serial, cache: Rc::downgrade(&cache), drawing: drawing.clone() });
        sys::g_object_set_qdata_full(layout.cast(), *KEPT_KEY, Box::into_raw(kept).cast(), free);
        Ok(drawing)
    }
}

/// # Safety
///
/// `line` is a line.
pub unsafe fn line_drawing(context: &Context, line: *mut PangoLayoutLine) -> Result<Drawing> {
    // SAFETY: a line starts with its layout, or with null once that has changed.
    let renderer = unsafe { Renderer::of_layout(line.cast::<*mut PangoLayout>().read()) }?;
    // SAFETY: both are valid.
    let walk =
        || unsafe { sys::pango_renderer_draw_layout_line(renderer.instance.as_ptr(), line, 0, 0) };
    renderer.record(&renderer.cache(context), walk)
}

pub fn gtype() -> GType {
    unsafe extern "C" fn init_class(class: &mut sys::RendererClass) {
        class.finalize = finalize;
        class.draw_glyphs = Some(draw_glyphs);
        class.draw_rectangle = Some(draw_rectangle);
        class.draw_trapezoid = Some(draw_trapezoid);
    }
    unsafe extern "C" fn init(instance: NonNull<PangoRenderer>) {
        let (mipmapping, caches, recording) = Default::default();
        let renderer = Renderer { instance, mipmapping, caches, recording };
        // SAFETY: GObject has allocated an `Instance`.
        unsafe { (&raw mut (*instance.cast::<Instance>().as_ptr()).renderer).write(renderer) }
    }
    unsafe extern "C" fn finalize(instance: *mut PangoRenderer) {
        // SAFETY: `init` wrote it and nothing uses it again. The parent's class outlasts ours.
        unsafe {
            (&raw mut (*instance.cast::<Instance>()).renderer).drop_in_place();
            ((*sys::g_type_class_peek(sys::pango_renderer_get_type())).finalize)(instance);
        }
    }
    let (parent, name) = (sys::pango_renderer_get_type(), c"CoglPangoRenderer".as_ptr());
    let (class, instance) = (size_of::<sys::RendererClass>() as _, size_of::<Instance>() as _);
    // SAFETY: the two structs start with Pango's.
    once!(unsafe {
        sys::g_type_register_static_simple(parent, name, class, init_class, instance, init, 0)
    })
}

unsafe extern "C" fn draw_glyphs(
    instance: *mut PangoRenderer,
    font: *mut PangoFont,
    string: &sys::GlyphString,
    mut x: c_int,
    y: c_int,
) {
    // SAFETY: Pango passes our instance, and a font or null.
    let (renderer, font) = unsafe { (Renderer::of(instance), Font::new(font)) };
    let (Some(font), Ok(length @ 1..)) = (font.map(Rc::new), usize::try_from(string.length)) else {
        return;
    };
    // SAFETY: a string has that many glyphs.
    let glyphs = unsafe { slice::from_raw_parts(string.glyphs, length) };
    renderer.method(sys::PART_FOREGROUND, |cache| {
        let mut marks = Vec::with_capacity(length);
        for info in glyphs {
            if info.glyph != sys::GLYPH_EMPTY
                && let Some(glyph) = cache.get(&font, info.glyph)?
            {
                marks.push(Mark::Glyph(glyph, pixels(x, y) + pixels(info.x_offset, info.y_offset)));
            }
            x = x.saturating_add(info.width);
        }
        Ok(marks)
    });
}

unsafe extern "C" fn draw_rectangle(
    instance: *mut PangoRenderer,
    part: c_int,
    x: c_int,
    y: c_int,
    width: c_int,
    height: c_int,
) {
    let (at, size) = (pixels(x, y), pixels(width, height));
    let mark = Mark::Rectangle(Rect::with_size(at.x, at.y, size.x, size.y));
    // SAFETY: Pango passes our instance.
    unsafe { Renderer::of(instance) }.method(part, |_| Ok(vec![mark]));
}

/// The wavy line under a spelling error is made of these.
unsafe extern "C" fn draw_trapezoid(
    instance: *mut PangoRenderer,
    part: c_int,
    top: f64,
    top_left: f64,
    top_right: f64,
    bottom: f64,
    bottom_left: f64,
    bottom_right: f64,
) {
    let corners =
        [(top_left, top), (bottom_left, bottom), (bottom_right, bottom), (top_right, top)];
    // SAFETY: Pango passes our instance.
    let renderer = unsafe { Renderer::of(instance) };
    // Pango has applied its matrix to these, and to no other mark.
    let undo = renderer.matrix().unwrap_or_default().inverse();
    let corners = corners.map(|(x, y)| undo.transform_point2(Vec2::new(x as f32, y as f32)));
    renderer.method(part, |_| Ok(vec![Mark::Quadrilateral(corners)]));
}
