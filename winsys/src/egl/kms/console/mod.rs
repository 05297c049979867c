//! Console switches, where no seat manager sees to them.
//!
//! A thread answers the kernel, so that a switch never waits for the program. It gives up the master
//! of each card and wakes their renderers, which take it again on their return.
//!
//! The terminal stays in text mode. The kernel keeps its text off a card that has a master anyway,
//! and in graphics mode a program that is killed would leave the screen frozen.

mod errand;
mod signals;
mod terminal;

use std::ffi::c_int;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{self, JoinHandle};
use std::{io, process};

use drm_ffi::auth::{acquire_master, release_master};
use rustix::thread::{Pid, gettid};

use super::card::is_master;
use super::wake::Bell;
use signals::{RELEASE, STOP, Signals};
use terminal::{Mode, Terminal};

/// A process has one terminal, however many cards it drives. Lock this before `STATE`.
static KEEPER: Mutex<Option<Keeper>> = Mutex::new(None);
static STATE: Mutex<State> = Mutex::new(State { place: Place::Here, members: Vec::new() });
/// The process that started the keeper, which the child of a `fork` is not.
static OWNER: AtomicU32 = AtomicU32::new(0);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Where the terminal is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Here,
    /// It is still in front, but the cards are being given up.
    Leaving,
    Away,
}

impl Place {
    fn of(is_in_front: bool) -> Self {
        if is_in_front { Self::Here } else { Self::Away }
    }
}

struct State {
    place: Place,
    members: Vec<Arc<Member>>,
}

struct Member {
    card: OwnedFd,
    opener: Pid,
    bell: Bell,
    /// Whether the master was given up for a switch, and has yet to be taken again.
    released: AtomicBool,
}

impl Member {
    /// Returns whether the card is rid of its master.
    fn release(&self) -> bool {
        self.released.store(true, Relaxed);
        !is_master(self.card.as_fd()) || release_master(self.card.as_fd()).is_ok()
    }
}

/// A card's part in console switches. The console is given back when the last one is dropped.
pub(super) struct Console {
    member: Arc<Member>,
    terminal: Arc<Terminal>,
}

impl Console {
    /// Has `bell` rung after each switch. Call it on the thread that opened `card`. It fails if
    /// switches are not ours to handle.
    pub(super) fn join(card: BorrowedFd<'_>, bell: Bell) -> io::Result<Self> {
        let card = card.try_clone_to_owned()?;
        let mut keeper = lock(&KEEPER);
        let running = keeper.take().map_or_else(Keeper::start, Ok)?;
        let terminal = keeper.insert(running).terminal.clone();
        let member = Arc::new(Member { card, opener: gettid(), bell, released: false.into() });
        lock(&STATE).members.push(member.clone());
        Ok(Self { member, terminal })
    }

    /// Takes the card's master or gives it up, as the console calls for. Returns whether that has to
    /// be tried again, because another program has yet to let go.
    pub(super) fn settle(&self) -> bool {
        let (mut state, member) = (lock(&STATE), &self.member);
        // No signal tells of the return if other code has set the terminal's mode meanwhile.
        if state.place == Place::Away {
            state.place = Place::of(self.terminal.is_in_front().unwrap_or(false));
        }
        if state.place != Place::Here {
            member.release();
            return false;
        }
        let is_owed = member.released.load(Relaxed) && acquire_master(member.card.as_fd()).is_err();
        member.released.store(is_owed, Relaxed);
        is_owed
    }

    /// Runs `commit` with no switch under way, so that it cannot land on another console's picture.
    pub(super) fn between_switches<T>(&self, commit: impl FnOnce() -> T) -> T {
        let _state = lock(&STATE);
        commit()
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        let (mut keeper, mut state) = (lock(&KEEPER), lock(&STATE));
        state.members.retain(|it| !Arc::ptr_eq(it, &self.member));
        if state.members.is_empty() {
            drop(state);
            *keeper = None;
        }
    }
}

/// The thread that answers the kernel.
struct Keeper {
    terminal: Arc<Terminal>,
    thread: Option<JoinHandle<()>>,
    signals: Signals,
}

impl Keeper {
    fn start() -> io::Result<Self> {
        let terminal = Arc::new(Terminal::find()?);
        // A program that was killed leaves its mode behind, and the kernel does not say whose it is.
        let is_programs = terminal.mode()?.foreign_signal().is_some_and(|it| !signals::is_free(it));
        if is_programs || !terminal.shows_text()? {
            return Err(io::Error::other("other code has taken the terminal"));
        }
        let signals = Signals::take()?;
        let (mode, (report, outcome)) = (Mode::asking(signals.numbers()), mpsc::channel());
        let (its_terminal, errand_signal) = (terminal.clone(), signals.errand());
        let run = move || {
            let taken = its_terminal.set_mode(mode).and_then(|()| its_terminal.is_in_front());
            let _ = report.send(taken.map(|in_front| lock(&STATE).place = Place::of(in_front)));
            answer(&its_terminal, errand_signal);
        };
        let builder = thread::Builder::new().name("mullion-console".to_owned());
        let thread = Some(signals.for_new_thread(|| builder.spawn(run))?);
        let keeper = Self { terminal, thread, signals };
        outcome.recv().map_err(io::Error::other)??;
        if OWNER.swap(process::id(), Relaxed) == 0 {
            // SAFETY: the handler may run at any time and on any thread.
            unsafe { libc::atexit(give_back_at_exit) };
        }
        Ok(keeper)
    }

    /// Lets the kernel switch without asking again, unless other code has taken over since.
    fn give_back(&self) {
        if self.terminal.mode().is_ok_and(|it| it == Mode::asking(self.signals.numbers()))
            && let Err(error) = self.terminal.set_mode(Mode::default())
        {
            log::warn!("cannot give the console back: {error}");
        }
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.give_back();
        signals::post(STOP);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

extern "C" fn give_back_at_exit() {
    if OWNER.load(Relaxed) == process::id()
        && let Ok(keeper) = KEEPER.try_lock()
    {
        keeper.iter().for_each(Keeper::give_back);
    }
}

fn release_all(errand_signal: c_int) {
    let mut state = lock(&STATE);
    state.place = Place::Leaving;
    let stuck: Vec<_> = state.members.iter().filter(|it| !it.release()).cloned().collect();
    drop(state);
    for member in stuck {
        // If its thread blocks the signal, a dispatch does as well.
        member.bell.ring();
        errand::run(member.opener, member.card.as_fd(), errand_signal);
    }
}

fn answer(terminal: &Terminal, errand_signal: c_int) {
    loop {
        let news = signals::wait();
        if news & STOP != 0 {
            return;
        }
        // After a quick return, the next request can come with it.
        let is_asked = news & RELEASE != 0;
        if is_asked {
            release_all(errand_signal);
            if let Err(error) = terminal.allow_switch() {
                log::debug!("the kernel refused the answer to a console switch: {error}");
            }
        }
        let mut state = lock(&STATE);
        let is_in_front = terminal.is_in_front();
        // With no terminal to ask, it has either come back or not been let go.
        state.place = Place::of(*is_in_front.as_ref().unwrap_or(&true));
        state.members.iter().for_each(|it| it.bell.ring());
        drop(state);
        if is_asked && let Err(error) = is_in_front {
            // Every later switch would go unanswered too. Once this thread has ended, none waits.
            return log::info!("console switches are no longer handled: {error}");
        }
    }
}
