//! Console switches with no seat manager.

use std::ffi::c_int;
use std::fs::{self, File, Permissions};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::{mem, ptr};

use drm::Device as _;
use mullion_testkit::{in_child, screenshot, wait_until};
use mullion_winsys::Disabled;

use super::rival::Card;
use super::{FULL, GONE, SMALL, await_news, back, expect_filled, settle, stage_on};
use crate::Stage;
use crate::common::{GREEN, RED, builder};

// From <linux/vt.h>.
const VT_GETMODE: libc::Ioctl = 0x5601;
const VT_SETMODE: libc::Ioctl = 0x5602;
const VT_ACTIVATE: libc::Ioctl = 0x5606;
/// A `vt_mode` on x86: the mode, and the signals for leaving and for coming back.
type Mode = [i16; 4];

pub struct Terminal(File);

impl Terminal {
    pub fn open(number: u32) -> Self {
        assert!(
            std::env::var_os("MULLION_TEST_CARD").is_some(),
            "run this through scripts/test kms"
        );
        let mut options = File::options();
        options.read(true).write(true).custom_flags(libc::O_NOCTTY);
        Self(options.open(format!("/dev/tty{number}")).unwrap())
    }

    fn ask(&self, request: libc::Ioctl, argument: usize) {
        // SAFETY: each caller passes what its request takes.
        assert_eq!(unsafe { libc::ioctl(self.0.as_raw_fd(), request, argument) }, 0);
    }

    /// Makes it the terminal that this process was started on.
    fn control(&self) {
        // SAFETY: it takes no pointer.
        assert!(unsafe { libc::setsid() } > 0);
        self.ask(libc::TIOCSCTTY, 0);
    }

    fn mode(&self) -> Mode {
        let mut mode = Mode::default();
        self.ask(VT_GETMODE, &raw mut mode as usize);
        mode
    }

    fn set_mode(&self, mode: Mode) {
        self.ask(VT_SETMODE, &raw const mode as usize);
    }

    /// Whether a process has a say in switches.
    pub fn is_handled(&self) -> bool {
        self.mode()[0] != 0
    }

    fn switch_to(&self, number: usize) {
        self.ask(VT_ACTIVATE, number);
        wait_until("the console has switched", || is_in_front(number));
    }
}

fn is_in_front(number: usize) -> bool {
    fs::read_to_string("/sys/class/tty/tty0/active").unwrap() == format!("tty{number}\n")
}

pub fn switch_to(number: usize) {
    Terminal::open(1).switch_to(number);
}

fn handlers() -> Vec<usize> {
    let handler = |signal| {
        // SAFETY: zeros are a valid `sigaction`, and with no new action it is only read.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut action);
            action.sa_sigaction
        }
    };
    (1..=libc::SIGRTMAX()).map(handler).collect()
}

/// Runs `body` while the program has a handler of its own for `signal`.
fn with_handler(signal: c_int, body: impl FnOnce()) {
    extern "C" fn handler(_: c_int) {}
    // SAFETY: the handler does nothing.
    let before = unsafe { libc::signal(signal, handler as *const () as usize) };
    body();
    // SAFETY: it was the handler before.
    unsafe { libc::signal(signal, before) };
}

fn block_signals() {
    // SAFETY: zeros are a valid set.
    unsafe {
        let mut all = mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, ptr::null_mut());
    }
}

#[test]
fn a_switch_needs_no_dispatch_frees_the_card_and_is_undone_on_return() {
    for disabled in ["", "atomic-kms"] {
        let text = screenshot();
        let stage = stage_on(builder().disabled(Disabled::parse(disabled)));
        stage.window.resize(SMALL.0, SMALL.1).unwrap();
        stage.present(RED);
        settle(&stage.window);
        switch_to(2);
        // The second console has no text on it.
        expect_filled([0; 4], FULL);
        let rival = Card::open();
        rival.take_over(rival.mode((1024, 768)));
        assert_eq!(await_news(&stage.window), GONE);
        stage.present(GREEN);

        // This one is slow to let go.
        switch_to(1);
        stage.present(GREEN);
        assert!(!stage.window.is_visible());
        rival.release_master_lock().unwrap();
        assert_eq!(await_news(&stage.window), back(SMALL));
        expect_filled(RED, SMALL);
        stage.present(GREEN);
        expect_filled(GREEN, SMALL);
        drop(stage);
        wait_until("the text console is back", || screenshot().pixels == text.pixels);
    }
}

#[test]
fn the_programs_signal_handlers_stay_and_the_console_is_given_back_with_the_renderer() {
    with_handler(libc::SIGRTMAX(), || {
        let (terminal, before) = (Terminal::open(1), handlers());
        let stage = Stage::new();
        assert!(terminal.is_handled());
        let mut pairs = before.iter().zip(handlers());
        assert!(pairs.all(|(&before, now)| before == now || before == libc::SIG_DFL));
        drop(stage);
        assert_eq!((terminal.is_handled(), handlers()), (false, before));
    });
}

#[test]
fn a_console_that_the_program_handles_is_left_alone_and_a_dead_ones_is_taken() {
    let (terminal, signal) = (Terminal::open(1), libc::SIGUSR1 as i16);
    let unhandled = stage_on(builder().disabled(Disabled::parse("console-switch")));
    assert!(!terminal.is_handled());
    drop(unhandled);
    let theirs = [1, signal, signal, 0];
    terminal.set_mode(theirs);
    with_handler(libc::SIGUSR1, || {
        let _stage = Stage::new();
        assert_eq!(terminal.mode(), theirs);
    });
    // With no handler, this is what a process that was killed leaves behind.
    let stage = Stage::new();
    let ours = terminal.mode();
    assert!(terminal.is_handled() && ours != theirs);
    drop(stage);
    // What Mullion left behind is taken even by a program that might be using a `signalfd`.
    terminal.set_mode(ours);
    block_signals();
    drop(Stage::new());
    assert!(!terminal.is_handled());
}

#[test]
fn a_terminal_that_was_hung_up_still_switches_even_if_it_cannot_be_opened_again() {
    // A hang-up spares descriptors of /dev/tty0, so the terminal has to be the program's own.
    in_child(&[], || {
        let terminal = Terminal::open(4);
        terminal.control();
        // SAFETY: it takes only numbers.
        unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
        switch_to(4);
        let stage = Stage::new();
        settle(&stage.window);
        // As getty does when it starts.
        terminal.ask(libc::TIOCVHANGUP, 0);
        switch_to(1);
        assert_eq!(await_news(&stage.window), GONE);
        switch_to(4);
        assert_eq!(await_news(&stage.window), back(FULL));

        // A plain user who logs out also loses the right to open it.
        fs::remove_file("/dev/tty4").unwrap();
        wait_until("a later request is granted", || {
            Terminal::open(1).ask(VT_ACTIVATE, 1);
            is_in_front(1)
        });
        settle(&stage.window);
        assert!(stage.window.is_visible());
    });
}

#[test]
fn a_window_comes_back_though_other_code_took_the_terminal_while_it_was_away() {
    let stage = Stage::new();
    settle(&stage.window);
    switch_to(2);
    assert_eq!(await_news(&stage.window), GONE);
    Terminal::open(1).set_mode(Mode::default());
    settle(&stage.window);
    switch_to(1);
    assert_eq!(await_news(&stage.window), back(FULL));
}

#[test]
fn a_plain_user_can_switch_and_the_console_is_given_back_at_exit() {
    const NOBODY: u32 = 65534;
    let terminal = Terminal::open(3);
    in_child(&[], || {
        fs::set_permissions("/dev/dri/card0", Permissions::from_mode(0o666)).unwrap();
        terminal.control();
        // SAFETY: it takes no pointer.
        assert_eq!(unsafe { libc::setuid(NOBODY) }, 0);

        let stage = Stage::new();
        stage.present(RED);
        assert!(!stage.window.is_visible(), "its console is not the one in front");
        settle(&stage.window);
        terminal.switch_to(3);
        assert_eq!(await_news(&stage.window), back(FULL));
        stage.present(GREEN);
        terminal.switch_to(1);
        // Only the first to open a card that has no master may do this.
        Card::open().acquire_master_lock().unwrap();
        assert_eq!(await_news(&stage.window), GONE);

        // Once this thread blocks signals, it is its dispatch that frees the card.
        terminal.switch_to(3);
        assert_eq!(await_news(&stage.window), back(FULL));
        block_signals();
        terminal.ask(VT_ACTIVATE, 1);
        assert_eq!(await_news(&stage.window), GONE);
        Card::open().acquire_master_lock().unwrap();
        terminal.switch_to(1);
        assert!(terminal.is_handled());
        mem::forget(stage);
    });
    assert!(mullion_testkit::is_child() || !Terminal::open(3).is_handled());
}
