//! The end of the process, where it is not a race. `tests/stress` has those.

use std::{
    sync::{
        Barrier, Mutex,
        atomic::{AtomicBool, Ordering::SeqCst},
        mpsc,
    },
    thread::{self, JoinHandle},
    time::Duration,
};

use mullion::{Color, Error, Pbuffer, winsys};
use mullion_testkit::in_child;

use crate::context;

unsafe extern "C" {
    safe fn atexit(handler: extern "C" fn()) -> i32;
    safe fn pthread_key_create(key: &mut u32, destructor: extern "C" fn(usize)) -> i32;
    fn pthread_setspecific(key: u32, value: usize) -> i32;
    fn fork() -> i32;
    fn waitpid(child: i32, status: &mut i32, options: i32) -> i32;
    safe fn _exit(status: i32) -> !;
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

#[test]
fn exit_waits_for_what_a_driver_does_as_a_thread_ends() {
    static ENDING: Barrier = Barrier::new(2);
    static HAS_ENDED: AtomicBool = AtomicBool::new(false);
    extern "C" fn end_slowly(_: usize) {
        ENDING.wait();
        thread::sleep(Duration::from_millis(300));
        HAS_ENDED.store(true, SeqCst);
    }
    extern "C" fn finalise() {
        assert!(HAS_ENDED.load(SeqCst));
    }
    in_child(&[], || {
        atexit(finalise);
        thread::spawn(|| {
            drop(context());
            let mut key = 0;
            assert_eq!(pthread_key_create(&mut key, end_slowly), 0);
            // SAFETY: the key has just been made.
            assert_eq!(unsafe { pthread_setspecific(key, 1) }, 0);
        });
        ENDING.wait();
    });
}

#[test]
fn a_child_that_is_forked_during_exit_is_not_exiting() {
    static EXITING: Barrier = Barrier::new(2);
    extern "C" fn await_child() {
        EXITING.wait();
        EXITING.wait();
    }
    in_child(&[], || {
        atexit(await_child);
        drop(context());
        thread::spawn(|| {
            EXITING.wait();
            // SAFETY: the child only draws and ends, and there is room for its status.
            let status = unsafe {
                let (child, mut status) = (fork(), -1);
                if child == 0 {
                    let stub = winsys::Renderer::builder().backend("stub");
                    _exit(mullion::Context::with_backend(&stub).is_err().into());
                }
                waitpid(child, &mut status, 0);
                status
            };
            if status != 0 {
                _exit(1);
            }
            EXITING.wait();
        });
    });
}
