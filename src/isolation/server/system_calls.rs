//! Leaves the GPU process only the system calls that a running driver needs, with seccomp.
//!
//! The rest fail with `ENOSYS`, which libraries know how to fall back from.

/// Says whether the kernel enforces it.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub(super) fn confine() -> bool {
    false
}

/// Says whether the kernel enforces it, on every thread.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) fn confine() -> bool {
    use libc::*;
    use seccompiler::{
        BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
        SeccompRule,
    };

    #[rustfmt::skip]
    const ALLOWED: &[c_long] = &[
        // Memory, and what is shared with a display server.
        SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_mincore,
        SYS_membarrier, SYS_memfd_create, SYS_shmget, SYS_shmat, SYS_shmdt, SYS_shmctl,
        // Descriptors that it has.
        SYS_read, SYS_readv, SYS_pread64, SYS_write, SYS_writev, SYS_pwrite64, SYS_lseek, SYS_close,
        SYS_dup, SYS_dup3, SYS_flock, SYS_ftruncate, SYS_fallocate, SYS_fstat,
        SYS_recvfrom, SYS_recvmsg, SYS_sendto, SYS_sendmsg, SYS_shutdown, SYS_getsockopt,
        SYS_ppoll, SYS_pselect6, SYS_epoll_create1, SYS_epoll_ctl, SYS_epoll_pwait, SYS_eventfd2,
        SYS_pipe2, SYS_timerfd_create, SYS_timerfd_settime,
        // Files, as far as Landlock lets it.
        SYS_openat, SYS_newfstatat, SYS_statx, SYS_fstatfs, SYS_faccessat, SYS_readlinkat,
        SYS_getdents64, SYS_mkdirat, SYS_renameat, SYS_unlinkat, SYS_getcwd,
        // Its own threads and signals.
        SYS_futex, SYS_set_robust_list, SYS_rseq, SYS_sched_yield, SYS_sched_getaffinity,
        SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_sigaltstack,
        SYS_restart_syscall, SYS_exit, SYS_exit_group,
        // The time, and facts about itself.
        SYS_clock_gettime, SYS_clock_getres, SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday,
        SYS_getpid, SYS_getppid, SYS_gettid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid,
        SYS_getrandom, SYS_getcpu, SYS_sysinfo, SYS_uname,
    ];
    /// Older forms of those.
    #[cfg(target_arch = "x86_64")]
    #[rustfmt::skip]
    const OLDER: &[c_long] = &[
        SYS_open, SYS_poll, SYS_epoll_wait, SYS_stat, SYS_lstat, SYS_access, SYS_readlink, SYS_mkdir,
        SYS_rename, SYS_unlink, SYS_time,
    ];
    #[cfg(target_arch = "aarch64")]
    const OLDER: &[c_long] = &[];

    let apply = || -> Result<(), seccompiler::Error> {
        let argument = |index, test, value: c_int| {
            SeccompCondition::new(index, SeccompCmpArgLen::Dword, test, value as u64)
        };
        let first_is = |test, value| SeccompRule::new(vec![argument(0, test, value)?]);
        // The owner of a descriptor is sent signals. `F_SETOWN_EX`, `FIOSETOWN` and `SIOCSPGRP` set it
        // too, and `TIOCSTI` types on a terminal.
        const SET_OWNERS: [c_int; 2] = [F_SETOWN, 15];
        const IOCTLS: [c_int; 3] = [0x8901, 0x8902, 0x5412];
        let second_is_none_of = |values: &[c_int]| {
            let each = values.iter().map(|it| argument(1, SeccompCmpOp::Ne, *it));
            SeccompRule::new(each.collect::<Result<_, _>>()?)
        };
        let own = std::process::id() as c_int;
        let conditional = [
            (SYS_clone, first_is(SeccompCmpOp::MaskedEq(CLONE_THREAD as u64), CLONE_THREAD)?),
            (SYS_tgkill, first_is(SeccompCmpOp::Eq, own)?),
            (SYS_kcmp, first_is(SeccompCmpOp::Eq, own)?),
            (SYS_prctl, first_is(SeccompCmpOp::Eq, PR_SET_NAME)?),
            (SYS_fcntl, second_is_none_of(&SET_OWNERS)?),
            (SYS_ioctl, second_is_none_of(&IOCTLS)?),
        ];
        let conditional = conditional.map(|(call, rule)| (call, vec![rule]));
        let rules = ALLOWED.iter().chain(OLDER).map(|call| (*call, Vec::new())).chain(conditional);
        let (refuse, allow) = (SeccompAction::Errno(ENOSYS as u32), SeccompAction::Allow);
        let filter =
            SeccompFilter::new(rules.collect(), refuse, allow, std::env::consts::ARCH.try_into()?)?;
        seccompiler::apply_filter_all_threads(&BpfProgram::try_from(filter)?)
    };
    apply().is_ok()
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::{fs, net::UdpSocket, os::unix::net::UnixDatagram, process::Command, thread};

    use crate::isolation::server::files;

    #[test]
    fn a_confined_process_keeps_its_threads_and_libraries_and_little_else() {
        let ours = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml");
        mullion_testkit::in_child(&[], || {
            let has_landlock = files::confine();
            assert!(super::confine());
            assert!(Command::new("/bin/true").status().is_err());
            assert!(UdpSocket::bind("127.0.0.1:0").is_err() && UnixDatagram::unbound().is_err());
            assert_eq!(fs::File::options().append(true).open(ours).is_err(), has_landlock);
            assert_eq!(fs::read("/etc/passwd").is_err(), has_landlock);
            assert!(thread::spawn(|| fs::read_dir("/usr/lib").is_ok()).join().unwrap());
        });
    }
}
