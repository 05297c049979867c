//! What each request does. Nothing here knows how it arrived.

use std::{
    os::fd::BorrowedFd,
    rc::Rc,
    time::{Duration, Instant},
};

use mullion_winsys::{Config, Constraint, Disabled, Error, GpuProcess, Renderer, Result};
use rustc_hash::FxHashMap;

use super::{context::Context, window::Window};
use crate::{
    gles2::{self, AsDriver},
    isolation::{
        protocol::{Answer, Call, Connect, Connected, Made, Notice, Question, Request, Verdict},
        wire::Wire,
    },
};

/// A driver may draw on threads of its own, where the time limit does not see it. So once the program
/// has sent nothing for this long, we wait for the drawing.
const LULL: Duration = Duration::from_millis(100);

/// Where replies and notices go.
pub(super) trait Outbox {
    fn reply(&mut self, message: &impl Wire, payload: &[u8]) -> Result<(), Verdict>;
    fn notify(&mut self, window: u32, notice: Notice);
    /// Whether the program has kept up with the notices. If not, events wait in their windows.
    fn has_room(&mut self) -> bool;
    fn swapped(&mut self);
}

pub(super) struct Service {
    current: Option<(Rc<Context>, Option<u32>)>,
    windows: FxHashMap<u32, Window>,
    contexts: FxHashMap<u32, Rc<Context>>,
    renderer: Renderer,
    is_connected: bool,
    process: GpuProcess,
    /// Puts seccomp in force, once the driver has started.
    confine: Option<fn() -> bool>,
    pixels: Vec<u8>,
    /// Whether there have been calls since the last rest, and else since when there have been none.
    has_called: bool,
    quiet_since: Option<Instant>,
}

impl Service {
    pub fn new(connect: &Connect, process: GpuProcess, confine: fn() -> bool) -> Result<Self> {
        let mut builder = Renderer::builder().isolate(false).backend(&connect.backend);
        builder = builder.disabled(Disabled::parse(&connect.disabled));
        if connect.needs_windows {
            builder = builder.constraint(Constraint::Windows);
        }
        builder = connect.device.iter().fold(builder, |builder, it| builder.device(it));
        builder =
            connect.render_device.iter().fold(builder, |builder, it| builder.render_device(it));
        Ok(Self {
            current: None,
            windows: FxHashMap::default(),
            contexts: FxHashMap::default(),
            renderer: builder.connect()?,
            is_connected: true,
            process,
            confine: Some(confine),
            pixels: Vec::new(),
            has_called: false,
            quiet_since: None,
        })
    }

    pub fn describe(&self) -> Connected {
        let has_events = self.renderer.poll_fds().next().is_some();
        Connected { configs: self.renderer.configs().to_vec(), has_events }
    }

    #[inline]
    pub fn handle(
        &mut self,
        request: Request,
        payload: &[u8],
        out: &mut impl Outbox,
    ) -> Result<(), Verdict> {
        match request {
            Request::Call(call) => {
                self.has_called = true;
                self.context()?.call(call, payload);
                if matches!(call, Call::Flush) {
                    self.check_reset()?;
                }
            }
            Request::Ask(question) => self.answer(question, out)?,
            Request::MakeCurrent(context, window) => self.make_current(context, window)?,
            Request::NewContext(name, config, share) => {
                let share =
                    share.map(|name| self.contexts.get(&name).cloned().ok_or(Verdict::Garbled));
                out.reply(&self.new_context(name, config, share.transpose()?), &[])?;
            }
            Request::DropContext(name) => {
                let context = self.contexts.remove(&name).ok_or(Verdict::Garbled)?;
                self.current.take_if(|(current, _)| Rc::ptr_eq(current, &context));
            }
            Request::NewWindow(name, context, plan) => {
                let owner = self.contexts.get(&context).ok_or(Verdict::Garbled)?;
                let opened = Window::new(context, &owner.gl.winsys(), &plan)
                    .map(|window| self.windows.entry(name).insert_entry(window).get().describe());
                self.forward_events(out);
                out.reply(&opened, &[])?;
            }
            Request::DropWindow(name) => {
                let window = self.windows.remove(&name).ok_or(Verdict::Garbled)?;
                self.contexts.get(&window.context).iter().for_each(|it| it.let_go_of(&window.raw));
            }
            Request::Window(name, wish) => {
                self.hand_on();
                let outcome = self.windows.get(&name).ok_or(Verdict::Garbled)?.grant(wish);
                self.forward_events(out);
                out.reply(&outcome, &[])?;
            }
            Request::Swap(name, frame, is_region, parts) => {
                self.hand_on();
                let window = self.windows.get_mut(&name).ok_or(Verdict::Garbled)?;
                if let Err(error) = window.swap(frame, is_region, &parts) {
                    out.notify(name, Notice::Failed(error));
                }
                self.check_reset()?;
                self.dispatch(out);
                out.swapped();
            }
            Request::Outputs => out.reply(&self.renderer.outputs(), &[])?,
            Request::Devices => out.reply(&Ok::<_, Error>(self.renderer.devices()), &[])?,
            Request::Quit => {}
        }
        Ok(())
    }

    #[inline]
    fn context(&self) -> Result<&Rc<Context>, Verdict> {
        self.current.as_ref().map(|(context, _)| context).ok_or(Verdict::Garbled)
    }

    /// A context is also lost with its display server, but the program is told that as it is.
    fn check_reset_of(&self, context: &Context) -> Result<(), Verdict> {
        let is_reset = !context.gl.is_healthy() && self.renderer.dispatch().is_ok();
        if is_reset { Err(Verdict::Reset) } else { Ok(()) }
    }

    fn check_reset(&self) -> Result<(), Verdict> {
        self.current.iter().try_for_each(|(context, _)| self.check_reset_of(context))
    }

    /// What is done once the program has been quiet for a while.
    pub fn catch_up(&mut self) -> Result<(), Verdict> {
        if std::mem::take(&mut self.has_called) {
            self.quiet_since = Some(Instant::now());
        } else if self.quiet_since.take_if(|since| since.elapsed() >= LULL).is_some() {
            self.pixels = Vec::new();
            for context in self.contexts.values() {
                context.gl.finish();
                self.check_reset_of(context)?;
            }
        }
        Ok(())
    }

    fn answer(&mut self, question: Question, out: &mut impl Outbox) -> Result<(), Verdict> {
        let context = self.context()?.clone();
        let (answer, length) = match question {
            Question::Pixels(area, format, kind) => {
                (Answer::default(), context.read_pixels(area, format, kind, &mut self.pixels))
            }
            question => (context.answer(question), 0),
        };
        if context.gl.is_context_lost() {
            self.check_reset()?;
        }
        out.reply(&answer, &self.pixels[..length])
    }

    fn make_current(&mut self, name: u32, window: Option<u32>) -> Result<(), Verdict> {
        self.hand_on();
        let context = self.contexts.get(&name).ok_or(Verdict::Garbled)?;
        let own = |window| self.windows.get(&window).filter(|it| it.context == name);
        let surface = window.map(|it| own(it).ok_or(Verdict::Garbled)).transpose()?;
        context.draw_on(surface.map(|it| &it.raw));
        self.current = Some((context.clone(), window));
        Ok(())
    }

    fn new_context(
        &mut self,
        name: u32,
        config: Config,
        share: Option<Rc<Context>>,
    ) -> Result<Made> {
        self.hand_on();
        let gl = AsDriver::new(&self.renderer, config, share.as_ref().map(|other| &other.gl));
        let gl = gl.map_err(|error| match error {
            gles2::Error::Winsys(error) => error,
            other => Error::Unavailable(other.to_string()),
        })?;
        if let Some(confine) = self.confine.take() {
            self.process.seccomp = confine();
        }
        let (raw, context) = (gl.winsys(), Context::new(gl, share.as_deref()));
        let made = Made {
            strings: context.strings(),
            is_configless: raw.is_configless(),
            is_robust: raw.is_robust(),
            process: self.process,
        };
        self.contexts.insert(name, Rc::new(context));
        Ok(made)
    }

    /// Gives the driver what the current context has queued.
    pub fn hand_on(&self) {
        self.current.iter().for_each(|(context, _)| context.gl.hand_on());
    }

    pub fn dispatch(&mut self, out: &mut impl Outbox) {
        if self.is_connected
            && let Err(error) = self.renderer.dispatch()
        {
            self.is_connected = false;
            out.notify(0, Notice::Failed(error));
        }
        self.forward_events(out);
    }

    fn forward_events(&mut self, out: &mut impl Outbox) {
        out.has_room();
        for (&name, window) in &mut self.windows {
            while out.has_room()
                && let Some(notice) = window.next_notice()
            {
                out.notify(name, notice);
            }
        }
        // The size of the window that is framebuffer 0 may have changed.
        if let Some((context, Some(window))) = &self.current {
            context.draw_on(self.windows.get(window).map(|it| &it.raw));
        }
    }

    /// What to poll, and for how long at most.
    pub fn before_sleep(&self) -> (Vec<BorrowedFd<'_>>, Option<Duration>) {
        let lull = self.quiet_since.map(|since| LULL.saturating_sub(since.elapsed()));
        match self.is_connected {
            true => (
                self.renderer.poll_fds().collect(),
                self.renderer.timeout().into_iter().chain(lull).min(),
            ),
            false => (Vec::new(), lull),
        }
    }
}
