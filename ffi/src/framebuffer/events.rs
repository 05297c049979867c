//! An onscreen's frame, resize and dirty callbacks, and `CoglFrameInfo`.

use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    rc::Rc,
};

use mullion::Event;

use super::{Framebuffer, x11_events::X11Events};
use crate::{
    abi::{
        CoglUserDataDestroyCallback, GType, Obj, Owned, Ref, Result, Unowned, UserData, gtype,
        misuse,
    },
    enums::CoglFrameEvent,
    winsys::output::Output,
};

c_struct! {
    struct CoglOnscreenDirtyInfo { x: i32, y: i32, width: i32, height: i32 }
}

callback!(
    fn CoglFrameCallback(
        onscreen: Unowned<Framebuffer>,
        event: CoglFrameEvent,
        info: Unowned<FrameInfo>,
        user_data: UserData,
    );
    fn CoglSwapBuffersNotify(framebuffer: Unowned<Framebuffer>, user_data: UserData);
    fn CoglOnscreenResizeCallback(
        onscreen: Unowned<Framebuffer>,
        width: i32,
        height: i32,
        user_data: UserData,
    );
    fn CoglOnscreenDirtyCallback(
        onscreen: Unowned<Framebuffer>,
        info: *const CoglOnscreenDirtyInfo,
        user_data: UserData,
    );
);

/// One object serves both events of a frame, and learns its time from the second.
pub struct FrameInfo {
    core: RefCell<mullion::FrameInfo>,
    output: Option<Ref<Output>>,
}

object!(FrameInfo as CoglFrameInfo, cogl_is_frame_info, cogl_frame_info_get_gtype);

#[derive(Clone, Copy)]
enum Function {
    Frame(CoglFrameCallback),
    Swap(CoglSwapBuffersNotify),
    Resize(CoglOnscreenResizeCallback),
    Dirty(CoglOnscreenDirtyCallback),
}

struct Closure {
    /// What the program names it by. It is never 0, nor used again.
    id: u32,
    function: Function,
    user: Owned,
}

#[derive(Default)]
pub struct Callbacks {
    /// The oldest first. The newest is called first.
    all: RefCell<Vec<Rc<Closure>>>,
    last_id: Cell<u32>,
    /// The frames that have had their first event only.
    frames: RefCell<VecDeque<Ref<FrameInfo>>>,
    pub(super) x11: X11Events,
}

impl Callbacks {
    fn add(&self, function: Function, user: Owned) -> u32 {
        self.last_id.update(|id| id + 1);
        self.all.borrow_mut().push(Rc::new(Closure { id: self.last_id.get(), function, user }));
        self.last_id.get()
    }

    fn remove(&self, id: usize) -> Result<()> {
        let position = self.all.borrow().iter().position(|closure| closure.id as usize == id);
        let position = position.ok_or_else(|| misuse("the onscreen has no such callback"))?;
        let removed = self.all.borrow_mut().remove(position);
        drop(removed);
        Ok(())
    }

    /// Calls `call` for each closure that an earlier one has not removed.
    fn each(&self, call: impl Fn(Function, UserData)) {
        let all: Vec<_> = self.all.borrow().iter().map(Rc::downgrade).collect();
        for closure in all.iter().rev().filter_map(|closure| closure.upgrade()) {
            call(closure.function, closure.user.data);
        }
    }

    fn frame(
        &self,
        framebuffer: &Obj<Framebuffer>,
        event: CoglFrameEvent,
        now: &mullion::FrameInfo,
    ) {
        let is_same = |info: &Ref<FrameInfo>| info.core.borrow().frame_counter == now.frame_counter;
        let position = self.frames.borrow().iter().position(is_same);
        let info = position.and_then(|position| self.frames.borrow_mut().remove(position));
        let info = info.unwrap_or_else(|| {
            let outputs = &framebuffer.context.display.renderer.outputs;
            let output = now.output.as_ref().map(|output| outputs.object_for(output));
            Ref::new(FrameInfo { core: RefCell::new(now.clone()), output })
        });
        info.core.replace(now.clone());
        if event == CoglFrameEvent::SYNC {
            self.frames.borrow_mut().push_back(info.clone());
        }
        let onscreen = framebuffer.unowned();
        self.each(|function, data| match function {
            Function::Frame(it) => it.call(onscreen, event, info.unowned(), data),
            // It says that the program may draw again.
            Function::Swap(it) if event == CoglFrameEvent::SYNC => it.call(onscreen, data),
            _ => {}
        });
    }

    fn resized(&self, framebuffer: &Obj<Framebuffer>, (width, height): (u32, u32)) {
        self.each(|function, data| {
            if let Function::Resize(it) = function {
                it.call(framebuffer.unowned(), width as i32, height as i32, data);
            }
        });
    }

    fn deliver(&self, framebuffer: &Obj<Framebuffer>, event: &Event) {
        let onscreen = framebuffer.unowned();
        match *event {
            _ if self.x11.is_too_early(event) => {}
            Event::FrameSync(ref info) => self.frame(framebuffer, CoglFrameEvent::SYNC, info),
            Event::FrameComplete(ref info) => {
                self.frame(framebuffer, CoglFrameEvent::COMPLETE, info)
            }
            Event::Resized { width, height, .. } => {
                self.x11.take_resize();
                self.resized(framebuffer, (width, height));
            }
            Event::Dirty(mullion::Region { x, y, width, height }) => self.each(|function, data| {
                let info =
                    CoglOnscreenDirtyInfo { x, y, width: width as i32, height: height as i32 };
                if let Function::Dirty(it) = function {
                    it.call(onscreen, &info, data);
                }
            }),
            _ => {}
        }
    }
}

impl Obj<Framebuffer> {
    /// Whether it has callbacks to make that no event of the core's will prompt.
    pub fn owes_callbacks(&self) -> bool {
        self.onscreen().is_ok_and(|it| it.callbacks.x11.owe_resize())
    }

    pub fn make_owed_callbacks(&self) {
        if let Ok(onscreen) = self.onscreen()
            && onscreen.callbacks.x11.take_resize()
        {
            onscreen.callbacks.resized(self, self.size());
        }
    }
}

/// Passes the events of `core`, which `framebuffer` alone owns, to its callbacks.
pub(super) fn listen(framebuffer: &Obj<Framebuffer>, core: &mullion::Onscreen) {
    let framebuffer = framebuffer.unowned();
    core.add_callback(move |_, event| {
        // SAFETY: the core gives no event to an onscreen that its owner has dropped.
        if let Some(framebuffer) = unsafe { framebuffer.upgrade() }
            && let Ok(onscreen) = framebuffer.onscreen()
        {
            onscreen.callbacks.deliver(&framebuffer, event);
        }
        Ok(())
    });
}

/// The pointer that C gets for a closure is only its id.
macro_rules! closures {
    ($(
        $closure:ident $variant:ident($callback:ident): $add:ident $remove:ident $get_gtype:ident;
    )*) => {$(
        pub enum $closure {}
        spelled!($closure = stringify!($closure));
        declare_struct!($closure);
        entry!(
            fn $add(
                onscreen: &Obj<Framebuffer>, callback: $callback, user_data: UserData,
                destroy: Option<CoglUserDataDestroyCallback>,
            ) -> *mut $closure {
                let callbacks = &onscreen.onscreen()?.callbacks;
                let user = Owned { data: user_data, destroy };
                let id = callbacks.add(Function::$variant(callback), user);
                std::ptr::without_provenance_mut(id as usize)
            }

            fn $remove(onscreen: &Obj<Framebuffer>, closure: *mut $closure) {
                onscreen.onscreen()?.callbacks.remove(closure.addr())?;
            }

            fn $get_gtype() -> GType {
                once!(gtype::register_token(&crate::abi::error::c_string(stringify!($closure))))
            }
        );
    )*};
}

closures! {
    CoglFrameClosure Frame(CoglFrameCallback): cogl_onscreen_add_frame_callback
        cogl_onscreen_remove_frame_callback cogl_frame_closure_get_gtype;
    CoglOnscreenResizeClosure Resize(CoglOnscreenResizeCallback): cogl_onscreen_add_resize_callback
        cogl_onscreen_remove_resize_callback cogl_onscreen_resize_closure_get_gtype;
    CoglOnscreenDirtyClosure Dirty(CoglOnscreenDirtyCallback): cogl_onscreen_add_dirty_callback
        cogl_onscreen_remove_dirty_callback cogl_onscreen_dirty_closure_get_gtype;
}

entry!(
    fn cogl_onscreen_add_swap_buffers_callback(
        onscreen: &Obj<Framebuffer>,
        callback: CoglSwapBuffersNotify,
        user_data: UserData,
    ) -> u32 {
        let user = Owned { data: user_data, destroy: None };
        onscreen.onscreen()?.callbacks.add(Function::Swap(callback), user)
    }

    fn cogl_onscreen_remove_swap_buffers_callback(onscreen: &Obj<Framebuffer>, id: u32) {
        onscreen.onscreen()?.callbacks.remove(id as usize)?;
    }

    fn cogl_frame_info_get_frame_counter(info: &Obj<FrameInfo>) -> i64 {
        info.core.borrow().frame_counter as i64
    }

    fn cogl_frame_info_get_presentation_time(info: &Obj<FrameInfo>) -> i64 {
        info.core.borrow().presentation_time.map_or(0, |time| time.as_nanos() as i64)
    }

    fn cogl_frame_info_get_refresh_rate(info: &Obj<FrameInfo>) -> f32 {
        info.core.borrow().refresh_rate.unwrap_or(0.0)
    }

    fn cogl_frame_info_get_output(info: &Obj<FrameInfo>) -> Option<Unowned<Output>> {
        info.output.as_deref().map(Obj::unowned)
    }
);
