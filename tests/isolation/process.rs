//! The two processes, as the system sees them.

use std::{
    env,
    io::{BufRead, BufReader},
    os::fd::AsRawFd,
    process::{Command, Stdio},
};

use mullion_testkit::{Usage, in_child, wait_until};

use super::*;

#[test]
fn only_the_gpu_process_loads_a_driver() {
    in_child(&[], || {
        let renderer = renderer();
        let _target = target(&renderer);
        let has_driver =
            |maps: String| ["libEGL", "libGL", "_dri.so"].iter().any(|it| maps.contains(it));
        assert_eq!(
            [about("self", "maps"), about(id_of(&renderer), "maps")].map(has_driver),
            [false, true]
        );
    });
}

#[test]
fn every_thread_is_confined_and_holds_none_of_the_programs_files() {
    let secret = tempfile::NamedTempFile::new().unwrap();
    rustix::io::fcntl_setfd(&secret, rustix::io::FdFlags::empty()).unwrap();
    let renderer = renderer();
    let process = renderer.gpu_process().unwrap();
    assert!(process.no_new_privileges && process.seccomp, "{process:?}");
    for task in fs::read_dir(format!("/proc/{}/task", process.id)).unwrap() {
        let status = fs::read_to_string(task.unwrap().path().join("status")).unwrap();
        assert!(status.contains("NoNewPrivs:\t1") && status.contains("Seccomp:\t2"), "{status}");
    }
    let inherited = fs::read_link(format!("/proc/{}/fd/{}", process.id, secret.as_raw_fd()));
    assert_ne!(inherited.ok().as_deref(), Some(secret.path()));
}

#[test]
fn the_gpu_process_ends_with_the_program() {
    const NAME: &str = "process::the_gpu_process_ends_with_the_program";
    if env::var_os("MULLION_TEST_VICTIM").is_some() {
        let renderer = renderer();
        println!("\nprocess {}", id_of(&renderer));
        loop {
            std::thread::park();
        }
    }
    let mut command = Command::new(env::current_exe().unwrap());
    command.args([NAME, "--exact", "--nocapture"]).env("MULLION_TEST_VICTIM", "1");
    let mut program = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(program.stdout.take().unwrap()).lines();
    let id = lines.find_map(|line| line.ok()?.strip_prefix("process ").map(str::to_owned)).unwrap();
    assert!(!about(&id, "maps").is_empty());
    program.kill().unwrap();
    program.wait().unwrap();
    // Whoever adopts it may be slow to reap it, but by then it has no memory.
    wait_until("the GPU process ends", || about(&id, "maps").is_empty());
}

#[test]
fn a_thousand_processes_leave_nothing_behind() {
    in_child(&[], || {
        // It starts in milliseconds, and this is not about the driver.
        let (builder, mut count) = (builder(Isolation::default()).backend("stub"), 0);
        Usage::assert_flat(1000, 4 << 10, || {
            let renderer = builder.connect().unwrap();
            let id = id_of(&renderer);
            count += 1;
            if count % 2 == 0 {
                signal(id, Signal::KILL);
            }
            drop(renderer);
            assert_eq!(about(id, "status"), "");
        });
        assert!(!about("self", "maps").contains("memfd:mullion"));
    });
}
