//! The generated GLX binding, loaded once for the process.

use std::ffi::{CString, c_int, c_void};
use std::ptr;
use std::sync::OnceLock;

pub(super) use generated::{types::*, *};

use crate::Result;
use crate::library::Library;

#[allow(clippy::all, clippy::undocumented_unsafe_blocks, unsafe_op_in_unsafe_fn, unused)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/glx.rs"));
}

pub(super) struct Api(Glx);

// SAFETY: it holds only addresses of functions, which GLX lets any thread call.
unsafe impl Send for Api {}
// SAFETY: as above.
unsafe impl Sync for Api {}

pub(super) fn get() -> Result<&'static Glx> {
    static API: OnceLock<Result<Api>> = OnceLock::new();
    API.get_or_init(load).as_ref().map(|api| &api.0).map_err(Clone::clone)
}

fn load() -> Result<Api> {
    // The first is the smaller, but only systems with libglvnd have it.
    let library = Library::open("libGLX.so.0", "libglx0")
        .or_else(|_| Library::open("libGL.so.1", "libgl1"))?;
    library.symbol("glXGetProcAddress")?;
    let core = Glx::load_with(|name| library.symbol(name).unwrap_or(ptr::null()));
    Ok(Api(Glx::load_with(|name| library.symbol(name).unwrap_or_else(|_| lookup(&core, name)))))
}

pub(super) fn lookup(glx: &Glx, name: &str) -> *const c_void {
    // SAFETY: the name is a C string.
    let find = |name: CString| unsafe { glx.GetProcAddress(name.as_ptr().cast()) } as *const c_void;
    CString::new(name).map_or(ptr::null(), find)
}

/// An attribute list, with its terminator.
pub(super) fn attributes(pairs: impl IntoIterator<Item = (GLenum, u32)>) -> Vec<c_int> {
    pairs.into_iter().flat_map(<[u32; 2]>::from).chain([0]).map(u32::cast_signed).collect()
}
