//! The shared libraries that are in the process already, whoever loaded them.

use std::ffi::{CStr, CString, c_int, c_void};
use std::ptr::NonNull;

/// Calls `visit` with the path of each library. It must not load one.
fn each(mut visit: &mut dyn FnMut(&CStr)) {
    unsafe extern "C" fn one(info: *mut libc::dl_phdr_info, _: usize, visit: *mut c_void) -> c_int {
        // SAFETY: the loader gives a valid record with a C string, and passes on our pointer.
        unsafe { (*visit.cast::<&mut dyn FnMut(&CStr)>())(CStr::from_ptr((*info).dlpi_name)) };
        0
    }
    // SAFETY: `one` takes the pointer for what it is.
    unsafe { libc::dl_iterate_phdr(Some(one), (&raw mut visit).cast()) };
}

fn paths() -> Vec<CString> {
    let mut paths = Vec::new();
    each(&mut |path| paths.push(path.to_owned()));
    paths
}

/// The first library whose file name starts with `stem`.
pub(crate) fn path_of(stem: &str) -> Option<CString> {
    let mut found = None;
    each(&mut |path| {
        let file = path.to_bytes().rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        if found.is_none() && file.starts_with(stem.as_bytes()) {
            found = Some(path.to_owned());
        }
    });
    found
}

/// A library that stays loaded for good.
#[derive(Clone, Copy)]
pub(crate) struct Pinned(NonNull<c_void>);

impl Pinned {
    fn at(path: &CStr) -> Option<Self> {
        let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
        // SAFETY: this loads nothing, so it runs no code.
        NonNull::new(unsafe { libc::dlopen(path.as_ptr(), flags) }).map(Self)
    }

    /// The library of [`path_of`]. That is much quicker to find out than `dlopen` is to fail, which
    /// searches the disk.
    pub(crate) fn find(stem: &str) -> Option<Self> {
        Self::at(&path_of(stem)?)
    }

    /// # Safety
    ///
    /// `F` is the type of the function called `name`.
    pub(crate) unsafe fn function<F>(self, name: &CStr) -> Option<F> {
        // SAFETY: the handle is open for good, and the caller vouches for the type.
        unsafe {
            let address = NonNull::new(libc::dlsym(self.0.as_ptr(), name.as_ptr()))?;
            Some(std::mem::transmute_copy(&address))
        }
    }
}

/// Runs `connect`, and keeps for good the libraries that it loads.
///
/// Mesa unloads its driver with its last display. Loading it again is slow, and would put its exit
/// handlers ahead of [ours](crate::exit) each time.
pub(crate) fn keep_all_from<T>(connect: impl FnOnce() -> T) -> T {
    let before = paths();
    let result = connect();
    for path in paths().iter().filter(|path| !before.contains(path)) {
        Pinned::at(path);
    }
    result
}

/// Keeps the library that this crate is linked into, because a hook of ours is about to outlive us.
#[cfg(any(x11, feature = "egl-wayland"))]
pub(crate) fn keep_this_library() {
    let mut info = std::mem::MaybeUninit::uninit();
    // SAFETY: `dladdr` fills in the record, with a C string, whenever it succeeds.
    unsafe {
        if libc::dladdr(keep_this_library as *const c_void, info.as_mut_ptr()) != 0 {
            Pinned::at(CStr::from_ptr(info.assume_init().dli_fname));
        }
    }
}
