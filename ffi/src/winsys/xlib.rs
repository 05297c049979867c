//! The Xlib calls of a renderer: its display, its visual, and event filters.
#![expect(non_snake_case, reason = "Xlib's own names")]

use std::{
    cell::{Cell, OnceCell, RefCell},
    ffi::{c_int, c_long, c_ulong, c_void},
    ptr::{self, NonNull},
    rc::Rc,
    sync::LazyLock,
};

use libloading::Library;
use mullion::winsys::raw_window_handle::XlibDisplayHandle;

use super::renderer::Renderer;
use crate::{
    abi::{Obj, Result, UserData, misuse},
    context,
    enums::CoglFilterReturn,
};

opaque!(XDisplay = "struct _XDisplay", XEvent = "union _XEvent");

callback!(
    fn CoglXlibFilterFunc(event: NonNull<XEvent>, data: UserData) -> CoglFilterReturn;
);

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct XVisualInfo {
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
    /// Has a new connection run the filters, the newest first. See also [`let_xlib_notice_loss`].
    pub fn attach(&self, core: &mullion::Renderer) {
        if let Some(own) = core.native().xlib_display.filter(|_| self.foreign.get().is_none()) {
            // SAFETY: the display is open, and null stands for the default handler.
            unsafe { XSetIOErrorExitHandler(own.cast(), 0, 0) };
        }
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

// SAFETY: loading it runs nothing but its own set-up.
static XLIB: LazyLock<Option<Library>> =
    LazyLock::new(|| unsafe { Library::new("libX11.so.6") }.ok());

loaded! {
    XLIB:
    pub unsafe fn XDefaultScreen(display: NonNull<XDisplay>) -> c_int;
    pub unsafe fn XGetVisualInfo(display: NonNull<XDisplay>, by: c_long, wanted: &XVisualInfo, count: &mut c_int) -> *mut XVisualInfo;
    pub unsafe fn XFree(memory: *mut XVisualInfo) -> c_int;
    pub unsafe fn XSync(display: NonNull<XDisplay>, discard: c_int) -> c_int;
    pub unsafe fn XSetIOErrorExitHandler(display: NonNull<XDisplay>, handler: usize, data: usize);
}

fn look_up_visual(display: NonNull<XDisplay>, id: u32) -> Option<XVisualInfo> {
    const BY_ID: c_long = 1;
    let wanted = XVisualInfo { id: id.into(), ..XVisualInfo::default() };
    // SAFETY: the backend has opened the display, and the list is freed once.
    unsafe {
        let list = NonNull::new(XGetVisualInfo(display, BY_ID, &wanted, &mut 0))?;
        let first = list.read();
        XFree(list.as_ptr());
        Some(first)
    }
}

/// Has Xlib use each connection, and end the process in its usual way if one is lost. That is how a
/// window manager closes a Cogl program.
pub fn let_xlib_notice_loss() {
    for context in context::all() {
        if let Ok(display) = display_of(&context.display.renderer) {
            // SAFETY: the context keeps the display open.
            unsafe { XSync(display, 0) };
        }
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
        // SAFETY: the caller passes an open display.
        let handle =
            XlibDisplayHandle::new(Some(display.cast()), unsafe { XDefaultScreen(display) });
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

    fn cogl_xlib_set_display(display: Option<NonNull<XDisplay>>) {
        DEFAULT_DISPLAY.set(display);
    }

    fn cogl_xlib_get_display() -> NonNull<XDisplay> {
        display_of(&context::default()?.display.renderer)?
    }

    fn cogl_xlib_handle_event(event: NonNull<XEvent>) -> CoglFilterReturn {
        cogl_xlib_renderer_handle_event(&context::default()?.display.renderer, event)?
    }
);
