//! The contexts that other code has made current: taking the thread from them, and giving it back.
//!
//! GLX and EGL each refuse a thread on which the other has a context current. And toolkits such as
//! SDL remember what they made current, so they would go on to draw into a context left in its place.

use std::ffi::{c_int, c_uint, c_ulong, c_void};
use std::ptr;
use std::sync::OnceLock;

use crate::loaded::Pinned;

type Handle = *mut c_void;

const EGL_DRAW: c_int = 0x3059;
const EGL_READ: c_int = 0x305a;

/// What is current through one API, whose surfaces are `S`.
#[derive(Clone, Copy)]
struct Binding<S> {
    make_current: unsafe extern "C" fn(Handle, S, S, Handle) -> c_uint,
    display: Handle,
    surfaces: [S; 2],
    context: Handle,
}

impl<S: Copy + Default> Binding<S> {
    fn released(self) -> Self {
        Self { surfaces: [S::default(); 2], context: ptr::null_mut(), ..self }
    }

    fn apply(self) {
        let [draw, read] = self.surfaces;
        // SAFETY: the driver gave these handles on this thread, and checks those that have died since.
        if unsafe { (self.make_current)(self.display, draw, read, self.context) } == 0 {
            log::debug!("cannot change which of another library's GL contexts is current");
        }
    }
}

/// An API's functions, looked up once its library has turned up in the process.
fn functions<T: Copy>(
    known: &OnceLock<T>,
    stems: &[&str],
    load: impl FnOnce(Pinned) -> Option<T>,
) -> Option<T> {
    known.get().copied().or_else(|| {
        let found = load(stems.iter().find_map(|stem| Pinned::find(stem))?)?;
        Some(*known.get_or_init(|| found))
    })
}

type Get<T> = unsafe extern "C" fn() -> T;

fn egl() -> Option<Binding<Handle>> {
    type GetSurface = unsafe extern "C" fn(c_int) -> Handle;
    type MakeCurrent = unsafe extern "C" fn(Handle, Handle, Handle, Handle) -> c_uint;
    static KNOWN: OnceLock<(Get<Handle>, Get<Handle>, GetSurface, MakeCurrent)> = OnceLock::new();
    // SAFETY: the types are those of EGL 1.4, whose getters may be called at any time.
    unsafe {
        let (context, display, surface, make_current) = functions(&KNOWN, &["libEGL.so"], |it| {
            Some((
                it.function(c"eglGetCurrentContext")?,
                it.function(c"eglGetCurrentDisplay")?,
                it.function(c"eglGetCurrentSurface")?,
                it.function(c"eglMakeCurrent")?,
            ))
        })?;
        let context = Some(context()).filter(|it| !it.is_null())?;
        let surfaces = [surface(EGL_DRAW), surface(EGL_READ)];
        Some(Binding { make_current, display: display(), surfaces, context })
    }
}

fn glx() -> Option<Binding<c_ulong>> {
    type MakeCurrent = unsafe extern "C" fn(Handle, c_ulong, c_ulong, Handle) -> c_uint;
    type Functions = (Get<Handle>, Get<Handle>, [Get<c_ulong>; 2], MakeCurrent);
    static KNOWN: OnceLock<Functions> = OnceLock::new();
    // SAFETY: the types are those of GLX 1.3, whose getters may be called at any time.
    unsafe {
        let (context, display, [draw, read], make_current) =
            functions(&KNOWN, &["libGLX.so", "libGL.so"], |it| {
                Some((
                    it.function(c"glXGetCurrentContext")?,
                    it.function(c"glXGetCurrentDisplay")?,
                    [
                        it.function(c"glXGetCurrentDrawable")?,
                        it.function(c"glXGetCurrentReadDrawable")?,
                    ],
                    it.function(c"glXMakeContextCurrent")?,
                ))
            })?;
        let context = Some(context()).filter(|it| !it.is_null())?;
        let display = Some(display()).filter(|it| !it.is_null())?;
        Some(Binding { make_current, display, surfaces: [draw(), read()], context })
    }
}

/// GLX reports a drawable that has gone as an X error, whose default handler ends the process.
fn apply_glx(binding: Binding<c_ulong>) {
    #[cfg(x11)]
    // SAFETY: a display is open while a context is current on it, and `restore` checks it again.
    return unsafe { crate::x11::ignoring_errors(binding.display, || binding.apply()) };
    #[cfg(not(x11))]
    binding.apply();
}

/// What was current before Mullion took the thread.
#[derive(Clone, Copy)]
pub(crate) struct Displaced {
    egl: Option<Binding<Handle>>,
    glx: Option<Binding<c_ulong>>,
}

impl Displaced {
    /// Leaves the thread with no current context. Gives `None` if it had none.
    pub(crate) fn take() -> Option<Self> {
        let (egl, glx) = (egl(), glx());
        egl.map(Binding::released).into_iter().for_each(Binding::apply);
        glx.map(Binding::released).into_iter().for_each(apply_glx);
        (egl.is_some() || glx.is_some()).then_some(Self { egl, glx })
    }

    /// Makes it current again, on a thread that has no current context.
    pub(crate) fn restore(self) {
        self.egl.into_iter().for_each(Binding::apply);
        #[cfg(x11)]
        // Its owner may have closed the display meanwhile, and destroyed the context with it.
        let glx = self.glx.filter(|it| crate::x11::is_open(it.display));
        #[cfg(not(x11))]
        let glx = self.glx;
        glx.into_iter().for_each(apply_glx);
    }
}
