//! Sync objects.

use std::rc::Rc;

use super::{Gpu, Session, binding::gl, caps::Cap, gpu::Garbage};
use crate::error::Result;

pub(crate) struct Sync {
    gpu: Rc<Gpu>,
    object: gl::types::GLsync,
}

impl Drop for Sync {
    fn drop(&mut self) {
        self.gpu.discard(Garbage::Sync(self.object));
    }
}

impl Session<'_> {
    /// Marks the commands so far. A driver with no sync objects waits for them, and gives none.
    pub fn fence(&mut self) -> Result<Option<Sync>> {
        self.end_pass();
        if self.has(Cap::Fence) {
            let object = call!(self, FenceSyncAPPLE(gl::SYNC_GPU_COMMANDS_COMPLETE_APPLE, 0u32));
            if !object.is_null() {
                self.kick();
                return Ok(Some(Sync { gpu: self.gpu.clone(), object }));
            }
        }
        self.finish().map(|()| None)
    }

    pub fn has_passed(&mut self, sync: &Sync) -> bool {
        // SAFETY: the object is this context's, and alive.
        unsafe { self.gl.ClientWaitSyncAPPLE(sync.object, 0, 0) != gl::TIMEOUT_EXPIRED_APPLE }
    }
}
