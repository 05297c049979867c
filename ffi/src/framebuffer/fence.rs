//! Fence callbacks, which run when the GPU has finished what was drawn before them.

use std::ptr;

use super::Framebuffer;
use crate::abi::{Obj, Ref, Unowned, UserData, misuse};

pub enum Fence {}
spelled!(Fence = "CoglFence");
declare_struct!(CoglFence);

callback!(
    fn CoglFenceCallback(fence: *mut Fence, user_data: UserData);
);

/// Its framebuffer owns it until it is called or cancelled.
pub struct FenceClosure {
    core: mullion::Fence,
    user_data: UserData,
}

object!(FenceClosure as CoglFenceClosure);

impl Framebuffer {
    fn take_fence(&self, is_it: impl Fn(&Ref<FenceClosure>) -> bool) -> Option<Ref<FenceClosure>> {
        self.fences.borrow_mut().extract_if(.., |closure| is_it(closure)).next()
    }
}

entry!(
    fn cogl_framebuffer_add_fence_callback(
        framebuffer: &Obj<Framebuffer>,
        callback: CoglFenceCallback,
        user_data: UserData,
    ) -> Unowned<FenceClosure> {
        let closure = Ref::new(FenceClosure { core: framebuffer.core()?.fence()?, user_data });
        let (owner, unowned) = (framebuffer.unowned(), closure.unowned());
        closure.core.on_passed(move || {
            // SAFETY: the framebuffer drops its fences, which cancels their callbacks.
            let owner = unsafe { owner.upgrade() };
            if let Some(_called) = owner.and_then(|owner| owner.take_fence(|it| unowned.holds(it)))
            {
                callback.call(ptr::null_mut(), user_data);
            }
        });
        framebuffer.fences.borrow_mut().push(closure);
        unowned
    }

    fn cogl_framebuffer_cancel_fence_callback(
        framebuffer: &Obj<Framebuffer>,
        closure: *mut Obj<FenceClosure>,
    ) {
        let cancelled = framebuffer.take_fence(|it| ptr::eq(&**it, closure));
        cancelled.ok_or_else(|| misuse("the framebuffer is waiting for no such fence"))?;
    }

    fn cogl_fence_closure_get_user_data(closure: &Obj<FenceClosure>) -> UserData {
        closure.user_data
    }
);
