//! A renderer's part in a main loop: a plain `poll`, or a `GSource`.

use std::{
    cell::Cell,
    ffi::{c_int, c_uint, c_void},
    os::fd::AsRawFd,
    time::Duration,
};

use super::renderer::Renderer;
use crate::{
    abi::{
        Array, Obj, Out, Ref, Result, Stored,
        error::{catch, report},
        glib::g_get_monotonic_time,
    },
    context::{self, Context},
    enums::CoglPollFDEvent,
    framebuffer::Framebuffer,
};

c_struct! {
    struct CoglPollFD { fd: i32, events: i16, revents: i16 }
}

impl Stored for *mut CoglPollFD {
    type Layout = Self;

    fn load(pointer: &Self) -> Self {
        *pointer
    }

    fn store(self) -> Self {
        self
    }
}

fn microseconds(duration: Duration) -> i64 {
    duration.as_nanos().div_ceil(1000).try_into().unwrap_or(i64::MAX)
}

impl Renderer {
    fn descriptors(&self) -> Result<impl Iterator<Item = CoglPollFD>> {
        let events = CoglPollFDEvent::IN.0 as i16;
        Ok(self.core()?.poll_fds().map(move |fd| CoglPollFD {
            fd: fd.as_raw_fd(),
            events,
            revents: 0,
        }))
    }

    fn onscreens(&self) -> Vec<Ref<Framebuffer>> {
        let contexts = self.contexts.borrow();
        let contexts = contexts.iter().filter_map(|core| context::object_for(core).ok());
        contexts.flat_map(|context| context.display.live_onscreens()).collect()
    }

    fn timeout(&self) -> Result<Option<Duration>> {
        if self.onscreens().iter().any(|it| it.owes_callbacks()) {
            return Ok(Some(Duration::ZERO));
        }
        Ok(match &self.contexts.borrow()[..] {
            [] => self.core()?.timeout(),
            contexts => contexts.iter().filter_map(mullion::Context::timeout).min(),
        })
    }

    /// A callback may drop the renderer, so the caller holds a reference.
    fn dispatch(&self) -> Result<()> {
        let contexts = self.contexts.borrow().clone();
        if contexts.is_empty() {
            self.core()?.dispatch()?;
        }
        contexts.iter().try_for_each(mullion::Context::dispatch)?;
        self.onscreens().iter().for_each(|it| it.make_owed_callbacks());
        Ok(())
    }
}

/// A `GSource`, whose own fields are private, and ours.
#[repr(C)]
pub struct Source {
    callbacks: [*mut c_void; 3],
    references: c_uint,
    context: *mut c_void,
    priority_flags_and_id: [c_uint; 3],
    links: [*mut c_void; 5],
    renderer: Option<Ref<Renderer>>,
    /// When to dispatch at the latest, in microseconds on GLib's clock.
    due: Cell<i64>,
}

spelled!(Source = "GSource");

#[repr(C)]
struct SourceFuncs {
    prepare: extern "C" fn(&Source, &mut c_int) -> c_int,
    check: extern "C" fn(&Source) -> c_int,
    dispatch: extern "C" fn(&Source, *const c_void, *mut c_void) -> c_int,
    finalize: extern "C" fn(&mut Source),
    for_closures: [usize; 2],
}

#[expect(improper_ctypes, reason = "GLib does not look past its own fields")]
unsafe extern "C" {
    fn g_source_new(functions: &'static SourceFuncs, size: c_uint) -> *mut Source;
    fn g_source_set_priority(source: *mut Source, priority: c_int);
    fn g_source_add_unix_fd(source: *mut Source, fd: c_int, events: c_uint) -> *mut c_void;
}

impl Source {
    /// The milliseconds until it is due, or -1. A busy loop does not put that off.
    fn time_left(&self) -> c_int {
        let now = g_get_monotonic_time();
        if let Some(timeout) = self.renderer.as_ref().and_then(|it| catch(|| it.timeout()).ok()?) {
            self.due.update(|due| due.min(now.saturating_add(microseconds(timeout))));
        }
        match self.due.get() {
            i64::MAX => -1,
            due => ((due - now).max(0) as u64).div_ceil(1000).try_into().unwrap_or(c_int::MAX),
        }
    }

    extern "C" fn prepare(&self, timeout: &mut c_int) -> c_int {
        *timeout = self.time_left();
        (*timeout == 0).into()
    }

    /// GLib itself sees whether a descriptor is ready.
    extern "C" fn check(&self) -> c_int {
        (self.time_left() == 0).into()
    }

    /// Once the server has gone, its descriptor would be ready for ever, so the source ends.
    extern "C" fn dispatch(&self, _: *const c_void, _: *mut c_void) -> c_int {
        self.due.set(i64::MAX);
        let Some(renderer) = self.renderer.clone() else { return 0 };
        let Err(failure) = catch(|| renderer.dispatch()) else { return 1 };
        report("cogl_glib_source_new", Some(failure));
        catch(|| Ok(renderer.core()?.dispatch()?)).is_ok().into()
    }

    extern "C" fn finalize(&mut self) {
        drop(catch(|| Ok(self.renderer.take())));
    }
}

static FUNCTIONS: SourceFuncs = SourceFuncs {
    prepare: Source::prepare,
    check: Source::check,
    dispatch: Source::dispatch,
    finalize: Source::finalize,
    for_closures: [0; 2],
};

entry!(
    /// The timeout is in microseconds, or -1. The result is the age of the list: always 1.
    fn cogl_poll_renderer_get_info(
        renderer: &Obj<Renderer>,
        poll_fds: Out<*mut CoglPollFD>,
        n_poll_fds: Out<i32>,
        timeout: Out<i64>,
    ) -> i32 {
        let mut list = renderer.poll_fds.borrow_mut();
        if list.is_empty() {
            list.extend(renderer.descriptors()?);
        }
        poll_fds.set(list.as_mut_ptr());
        n_poll_fds.set(list.len() as i32);
        timeout.set(renderer.timeout()?.map_or(-1, microseconds));
        1
    }

    /// Nothing blocks, so it does not matter which descriptors are ready.
    fn cogl_poll_renderer_dispatch(
        renderer: &Obj<Renderer>,
        _poll_fds: Array<CoglPollFD>,
        _n_poll_fds: i32,
    ) {
        renderer.to_ref().dispatch()?;
    }

    fn cogl_glib_renderer_source_new(renderer: &Obj<Renderer>, priority: i32) -> *mut Source {
        let descriptors = renderer.descriptors()?;
        // SAFETY: GLib gives zeroed memory of this size, in which `renderer` is `None`.
        unsafe {
            let source = g_source_new(&FUNCTIONS, size_of::<Source>() as c_uint);
            (*source).renderer = Some(renderer.to_ref());
            (*source).due.set(i64::MAX);
            g_source_set_priority(source, priority);
            for descriptor in descriptors {
                g_source_add_unix_fd(source, descriptor.fd, CoglPollFDEvent::IN.0);
            }
            source
        }
    }

    fn cogl_glib_source_new(context: &Obj<Context>, priority: i32) -> *mut Source {
        cogl_glib_renderer_source_new(&context.display.renderer, priority)?
    }
);
