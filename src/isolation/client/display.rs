//! The display of an isolated renderer. It outlives each of its GPU processes.

use std::{
    cell::RefCell,
    ffi::c_void,
    os::fd::{AsFd, BorrowedFd, OwnedFd},
    ptr::NonNull,
    rc::Rc,
    time::Duration,
};

use mullion_winsys::{
    Config, Constraint, Device, Error, GpuProcess, Isolation, Output, Result,
    backend::{self, ContextSpec, Options},
};
use rustix::{
    event::{PollFd, PollFlags, epoll},
    time::{self, Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec},
};

use super::{
    context::{Context, no_kms_windows},
    process::Process,
    window::Listeners,
};
use crate::isolation::{
    channel::{GLANCE, sleep},
    protocol::{Connect, Connected, Request},
};

const KMS: &str = "egl-kms";

struct Display {
    connect: Connect,
    connected: Connected,
    process: RefCell<(Rc<Process>, Rc<Listeners>)>,
    /// What main loops poll, whichever process there is.
    epoll: OwnedFd,
    /// Makes that readable while a frame is overdue, so that any main loop notices a stopped process.
    alarm: OwnedFd,
}

pub(in crate::isolation) fn connect(
    backend: &str,
    options: &Options,
    limits: Isolation,
) -> Result<Rc<dyn backend::Display>> {
    let needs_windows = options.requires(Constraint::Windows);
    let foreign = [
        (options.foreign_display().is_some(), "a toolkit's display"),
        (options.drm_fd().is_some(), "a DRM descriptor"),
    ];
    if let Some((_, what)) = foreign.into_iter().find(|(is_given, _)| *is_given) {
        return Err(Error::Unsupported(format!("{what} cannot cross to a GPU process")));
    }
    if backend == KMS && needs_windows {
        return Err(no_kms_windows());
    }
    let connect = Connect {
        backend: backend.to_owned(),
        limits,
        needs_windows,
        device: options.device().map(str::to_owned),
        render_device: options.render_device().map(Into::into),
        disabled: options.disabled().to_string(),
    };
    let epoll = epoll::create(epoll::CreateFlags::CLOEXEC)
        .map_err(|it| Error::platform("epoll_create", it))?;
    let alarm = time::timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC)
        .map_err(|it| Error::platform("timerfd_create", it))?;
    watch(&epoll, &alarm)?;
    let (process, connected) = start(&connect, &epoll)?;
    let process = (process, Rc::default()).into();
    Ok(Rc::new(Display { connect, connected, process, epoll, alarm }))
}

fn watch(epoll: &OwnedFd, source: &OwnedFd) -> Result<()> {
    epoll::add(epoll, source, epoll::EventData::new_u64(0), epoll::EventFlags::IN)
        .map_err(|error| Error::platform("epoll_ctl", error))
}

fn start(connect: &Connect, epoll: &OwnedFd) -> Result<(Rc<Process>, Connected)> {
    let (process, connected) = Process::start(connect)?;
    watch(epoll, &process.notices)?;
    Ok((Rc::new(process), connected))
}

impl Display {
    fn process(&self) -> Rc<Process> {
        self.process.borrow().0.clone()
    }

    /// Passes on what has arrived. The socket of a lost process would be readable for ever.
    fn listen(&self) {
        let (process, listeners) = &*self.process.borrow();
        if listeners.are_waiting() {
            process.check_progress();
        }
        listeners.hear(process, None);
        if process.is_lost() {
            let _ = epoll::delete(&self.epoll, &process.notices);
        }
        self.set_alarm(listeners);
    }

    /// This also silences one that is ringing.
    fn set_alarm(&self, listeners: &Listeners) {
        let delay = if listeners.are_waiting() { GLANCE } else { Duration::ZERO };
        let it_value = Timespec::try_from(delay).unwrap_or_default();
        let once = Itimerspec { it_value, it_interval: Timespec::default() };
        let _ = time::timerfd_settime(&self.alarm, TimerfdTimerFlags::empty(), &once);
    }

    /// The process, or a new one if that is lost.
    fn living(&self) -> Result<(Rc<Process>, Rc<Listeners>)> {
        if self.process().loss().is_some() {
            self.listen();
            self.process.replace((start(&self.connect, &self.epoll)?.0, Rc::default()));
        }
        Ok(self.process.borrow().clone())
    }
}

impl backend::Display for Display {
    /// Every pbuffer is made of framebuffer objects, which need nothing of the window system.
    fn configs(&self) -> Vec<Config> {
        let mut configs = self.connected.configs.clone();
        configs.iter_mut().for_each(|config| config.native_pbuffer_limit = 0);
        configs
    }

    fn create_context(self: Rc<Self>, spec: &ContextSpec<'_>) -> Result<Rc<dyn backend::Context>> {
        let (process, listeners) = self.living()?;
        let is_first = process.bound.get().0 == 0;
        match Context::new(process.clone(), listeners, spec, self.connect.backend == KMS) {
            Ok(context) => Ok(Rc::new(context)),
            Err(error) => Err(if is_first { process.explain(error) } else { error }),
        }
    }

    fn server(&self) -> Option<&dyn backend::Server> {
        Some(self)
    }

    fn devices(&self) -> Vec<Device> {
        self.living()
            .and_then(|(process, _)| process.request(&Request::Devices))
            .unwrap_or_default()
    }

    fn gpu_process(&self) -> Option<GpuProcess> {
        let process = self.process();
        process.loss().is_none().then(|| process.facts.get())
    }
}

// SAFETY: it has no raw handle, and calls no filter.
unsafe impl backend::Server for Display {
    fn outputs(&self) -> Result<Vec<Output>> {
        self.living()?.0.request(&Request::Outputs)
    }

    fn fd(&self) -> Option<BorrowedFd<'_>> {
        Some(self.epoll.as_fd())
    }

    fn sleep(&self, timeout: Option<Duration>) -> Result<()> {
        let (process, listeners) = self.process.borrow().clone();
        let can_wake = !process.is_lost() && (self.connected.has_events || listeners.are_waiting());
        if !can_wake && timeout.is_none() {
            return Ok(());
        }
        sleep(&mut [PollFd::new(&self.epoll, PollFlags::IN)], timeout);
        Ok(())
    }

    fn prepare(&self) -> bool {
        let (process, listeners) = &*self.process.borrow();
        process.flush();
        self.set_alarm(listeners);
        process.has_unread() || listeners.disconnection.borrow().is_some()
    }

    fn dispatch(&self, _filter: &dyn Fn(NonNull<c_void>) -> bool) -> Result<()> {
        self.listen();
        self.process.borrow().1.disconnection.borrow().clone().map_or(Ok(()), Err)
    }
}
