//! The end of the process, where it is not a race. `tests/stress` has those.

use std::{
    sync::{Mutex, mpsc},
    thread::{self, JoinHandle},
};

use mullion::{Color, Error, Pbuffer, winsys};
use mullion_testkit::in_child;

use crate::context;

unsafe extern "C" {
    safe fn atexit(handler: extern "C" fn()) -> i32;
}

#[test]
fn a_thread_that_an_exit_handler_joins_is_told_that_the_process_is_exiting() {
    static WORKER: Mutex<Option<JoinHandle<Error>>> = Mutex::new(None);
    // A panic here aborts the child.
    extern "C" fn join() {
        let error = WORKER.lock().unwrap().take().unwrap().join().unwrap();
        assert!(matches!(error, Error::Winsys(winsys::Error::Exiting)), "{error}");
    }
    in_child(&[], || {
        atexit(join);
        let (started, has_started) = mpsc::channel();
        *WORKER.lock().unwrap() = Some(thread::spawn(move || {
            let target = Pbuffer::new(&context(), 4, 4).unwrap();
            started.send(()).unwrap();
            loop {
                if let Err(error) = target.clear(Color::RED).and(target.finish()) {
                    return error;
                }
            }
        }));
        has_started.recv().unwrap();
    });
}
