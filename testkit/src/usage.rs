//! What the process holds. Measure in a child process, where no other test is running.

use std::fs;

/// Memory, descriptors and threads at one moment.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    /// Resident memory in KiB.
    pub rss_kib: usize,
    /// Open file descriptors.
    pub fds: usize,
    /// Threads.
    pub threads: usize,
}

impl Usage {
    /// Reads the present counts.
    pub fn now() -> Self {
        let status = fs::read_to_string("/proc/self/status").expect("/proc is mounted");
        let field = |name| {
            let rest = status.lines().find_map(|line| line.strip_prefix(name));
            rest.and_then(|rest| rest.split_whitespace().next()?.parse().ok()).expect(name)
        };
        let fds = fs::read_dir("/proc/self/fd").expect("/proc is mounted").count();
        Self { rss_kib: field("VmRSS:"), fds, threads: field("Threads:") }
    }

    /// Runs `cycle` a tenth of `count` times to warm up, then `count` times, and asserts that the
    /// second run gained no descriptor, no thread and at most `slack_kib` of memory. With a
    /// context in each cycle, the allocator takes five cycles to settle.
    ///
    /// A driver's pools may grow once, when its own thread falls behind. So memory counts as leaked
    /// only if it goes on growing at that rate.
    pub fn assert_flat(count: usize, slack_kib: usize, mut cycle: impl FnMut()) {
        (0..count.div_ceil(10)).for_each(|_| cycle());
        let mut growth = |count, slack_kib| {
            let before = Self::now();
            (0..count).for_each(|_| cycle());
            // A thread that has been joined may stay in the count for a moment.
            crate::wait_until("the extra threads end", || Self::now().threads <= before.threads);
            let after = Self::now();
            let text = format!("{count} cycles went from {before:?} to {after:?}");
            assert!(after.fds <= before.fds, "{text}");
            (after.rss_kib > before.rss_kib + slack_kib).then_some(text)
        };
        if let Some(first) = growth(count, slack_kib)
            && let Some(second) = growth(count.div_ceil(2), slack_kib / 2)
        {
            panic!("{first}, and {second}");
        }
    }
}
