//! The Xlib calls of a renderer: its display, its visual, and event filters.

use std::{
    cell::{Cell, OnceCell, RefCell},
    ffi::{c_int, c_long, c_ulong, c_void},
    ptr::{self, NonNull},
    rc::Rc,
};

use libloading::Library;
use mullion::winsys::raw_window_handle::XlibDisplayHandle;

use super::renderer::Renderer;
use crate::{
    abi::{Failure, Obj, Result, UserData, misuse},
    context,
    enums::CoglFilterReturn,
};

opaque!(XDisplay = "struct _XDisplay", XEvent = "union _XEvent");

callback!(
    fn CoglXlibFilterFunc(event: NonNull<XEvent>, data: UserData) -> CoglFilterReturn;
);

#[repr(C)]
#[derive(Clone, Copy, Default)]
struct XVisualInfo {
    visual: *mut c_void,
    id: c_ulong,
    screen_depth_and_class: [c_int; 3],
    masks: [c_ulong; 3],
    colormap_size_and_bits: [c_int; 2],
}

/// A filter's function and data, which together name it.
type Filter = (CoglXlibFilterFunc, UserData);

fn same(a: &Filter, b: &Filter) -> bool {
    ptr::fn_addr_eq(a.0.0, b.0.0) && a.1 == b.1
}

#[derive(Default)]
pub struct Xlib {
    foreign: Cell<Option<NonNull<XDisplay>>>,
    filters: Rc<RefCell<Vec<Filter>>>,
    visual: OnceCell<XVisualInfo>,
}

impl Xlib {
    /// Has a new connection run the filters, the newest first.
    pub fn attach(&self, core: &mullion::Renderer) {
        let filters = self.filters.clone();
        core.add_xlib_filter(move |event| {
            let all = filters.borrow().clone();
            all.iter().rev().any(|filter| {
                let is_still_there = filters.borrow().iter().any(|other| same(filter, other));
                is_still_there && filter.0.call(event.cast(), filter.1) == CoglFilterReturn::REMOVE
            })
        });
    }
}

fn display_of(renderer: &Renderer) -> Result<NonNull<XDisplay>> {
    let display = renderer.core()?.native().xlib_display;
    Ok(display.ok_or_else(|| misuse("the renderer does not use X11"))?.cast())
}

fn look_up_visual(display: NonNull<XDisplay>, id: u32) -> Option<XVisualInfo> {
    type Get =
        unsafe extern "C" fn(*mut XDisplay, c_long, &XVisualInfo, &mut c_int) -> *mut XVisualInfo;
    type Free = unsafe extern "C" fn(*mut XVisualInfo) -> c_int;
    const BY_ID: c_long = 1;
    let wanted = XVisualInfo { id: id.into(), ..XVisualInfo::default() };
    // SAFETY: the backend has loaded the library and opened the display. The types are Xlib's.
    unsafe {
        let xlib = Library::new("libX11.so.6").ok()?;
        let (get, free) =
            (xlib.get::<Get>(b"XGetVisualInfo").ok()?, xlib.get::<Free>(b"XFree").ok()?);
        let list = NonNull::new(get(display.as_ptr(), BY_ID, &wanted, &mut 0))?;
        let first = list.read();
        free(list.as_ptr());
        Some(first)
    }
}

thread_local! {
    /// What `cogl_xlib_set_display` gave, for the renderers that the library makes itself.
    pub static DEFAULT_DISPLAY: Cell<Option<NonNull<XDisplay>>> = const { Cell::new(None) };
}

entry!(
    fn cogl_xlib_renderer_set_foreign_display(
        renderer: &Obj<Renderer>,
        display: NonNull<XDisplay>,
    ) {
        let handle = XlibDisplayHandle::new(Some(display.cast()), default_screen(display)?);
        // SAFETY: the caller keeps the display open for as long as the renderer.
        renderer.configure(|builder| unsafe { builder.foreign_display(handle.into()) })?;
        renderer.xlib.foreign.set(Some(display));
    }

    fn cogl_xlib_renderer_get_foreign_display(
        renderer: &Obj<Renderer>,
    ) -> Option<NonNull<XDisplay>> {
        renderer.xlib.foreign.get()
    }

    fn cogl_xlib_renderer_set_event_retrieval_enabled(renderer: &Obj<Renderer>, enable: bool) {
        renderer.configure(|builder| builder.event_retrieval(enable))?;
    }

    fn cogl_xlib_renderer_get_display(renderer: &Obj<Renderer>) -> NonNull<XDisplay> {
        display_of(renderer)?
    }

    /// The `XVisualInfo` of the windows of the renderer's display. The renderer owns it.
    fn cogl_xlib_renderer_get_visual_info(renderer: &Obj<Renderer>) -> *mut c_void {
        let visual = match renderer.xlib.visual.get() {
            Some(visual) => visual,
            None => {
                let id = renderer.template.get().window_config(renderer.core()?)?.native_visual;
                let found = look_up_visual(display_of(renderer)?, id);
                let found =
                    found.ok_or_else(|| misuse("the X server lacks the config's visual"))?;
                renderer.xlib.visual.get_or_init(|| found)
            }
        };
        ptr::from_ref(visual).cast_mut().cast()
    }

    fn cogl_xlib_renderer_add_filter(
        renderer: &Obj<Renderer>,
        func: CoglXlibFilterFunc,
        data: UserData,
    ) {
        renderer.xlib.filters.borrow_mut().push((func, data));
    }

    fn cogl_xlib_renderer_remove_filter(
        renderer: &Obj<Renderer>,
        func: CoglXlibFilterFunc,
        data: UserData,
    ) {
        let mut filters = renderer.xlib.filters.borrow_mut();
        let position = filters.iter().rposition(|filter| same(filter, &(func, data)));
        position.map(|position| filters.remove(position));
    }

    fn cogl_xlib_renderer_handle_event(
        renderer: &Obj<Renderer>,
        event: NonNull<XEvent>,
    ) -> CoglFilterReturn {
        let core = renderer.core()?.clone();
        // SAFETY: the caller passes an event.
        let swallowed = unsafe { core.handle_xlib_event(event.cast()) };
        if swallowed { CoglFilterReturn::REMOVE } else { CoglFilterReturn::CONTINUE }
    }

    fn cogl_xlib_set_display(display: NonNull<XDisplay>) {
        DEFAULT_DISPLAY.set(Some(display));
    }

    fn cogl_xlib_get_display() -> NonNull<XDisplay> {
        display_of(&context::default()?.display.renderer)?
    }

    fn cogl_xlib_handle_event(event: NonNull<XEvent>) -> CoglFilterReturn {
        cogl_xlib_renderer_handle_event(&context::default()?.display.renderer, event)?
    }
);

fn default_screen(display: NonNull<XDisplay>) -> Result<c_int> {
    // SAFETY: the caller of the entry point opened the display, with this library.
    let screen = unsafe {
        Library::new("libX11.so.6").and_then(|xlib| {
            Ok(xlib.get::<unsafe extern "C" fn(NonNull<XDisplay>) -> c_int>(b"XDefaultScreen")?(
                display,
            ))
        })
    };
    screen.map_err(|error| Failure::unsupported(error.to_string()))
}
