//! Starting a GPU process, and what it finds as it starts.
//!
//! It is the program's own file, so nothing need be installed and both ends are of one version. A
//! variable in its environment makes it serve as the library is loaded, and never reach `main`. Its
//! standard input is the doorbell, over which it gets the shared memory and the socket for notices.

use std::{
    env,
    ffi::{CStr, OsStr},
    io::{self, IoSlice, IoSliceMut},
    mem::MaybeUninit,
    os::{
        fd::{AsFd, OwnedFd},
        unix::{ffi::OsStrExt, process::CommandExt},
    },
    path::PathBuf,
    process::{self, Child, Command, Stdio},
    sync::Arc,
};

use rustix::net::{
    self, AddressFamily, RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, SocketFlags, SocketType,
};

use rustix::process::{getegid, geteuid, getgid, getuid};

use super::ring::Memory;

/// Its value is the id of the program's process.
const MARKER: &str = "MULLION_GPU_PROCESS_OF";

pub(super) const SHADER_CACHE: &str = "MESA_SHADER_CACHE_DIR";

/// What one process has of their connection.
pub(super) struct Ends {
    pub memory: Arc<Memory>,
    pub doorbell: OwnedFd,
    pub notices: OwnedFd,
}

/// Whether the program was started with more privileges than its user, who then controls its
/// environment.
fn is_privileged() -> bool {
    // SAFETY: it only reads the process's own auxiliary vector.
    unsafe { libc::getauxval(libc::AT_SECURE) != 0 }
}

/// The process that this one is to serve, if it may.
pub(super) fn program() -> Option<i32> {
    env::var(MARKER).ok().filter(|_| !is_privileged())?.parse().ok()
}

/// If so it must never reach `main`, even if it may not serve.
pub(super) fn is_gpu_process() -> bool {
    env::var_os(MARKER).is_some()
}

/// The shared library that this code is in, unless it is in the program's own file.
fn own_library() -> io::Result<Option<PathBuf>> {
    let object_at = |address: usize| {
        let mut info = MaybeUninit::<libc::Dl_info>::uninit();
        // SAFETY: `dladdr` takes any address, and has filled `info` if it does not return 0.
        unsafe { (libc::dladdr(address as _, info.as_mut_ptr()) != 0).then(|| info.assume_init()) }
    };
    // SAFETY: as in `is_privileged`.
    let program = object_at(unsafe { libc::getauxval(libc::AT_PHDR) } as usize);
    let ours = object_at(MARKER.as_ptr().addr());
    let Some(ours) = ours.filter(|ours| program.is_some_and(|it| it.dli_fbase != ours.dli_fbase))
    else {
        return Ok(None);
    };
    // SAFETY: the name of a loaded object is a C string, and this one stays loaded while it runs.
    let name = OsStr::from_bytes(unsafe { CStr::from_ptr(ours.dli_fname) }.to_bytes());
    // If the loader could not find it, the new process would run the program's `main`.
    let path = std::fs::canonicalize(name).ok();
    let path = path.filter(|it| !it.as_os_str().as_bytes().iter().any(|byte| b" :".contains(byte)));
    path.map(Some).ok_or_else(|| {
        io::Error::other(format!(
            "{} is gone, or has a space or a colon in its path",
            name.display()
        ))
    })
}

/// The path in an environment variable, unless that is unset or empty.
pub(super) fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Mesa keeps machine code in its cache, so GPU processes share one only with each other.
fn shader_cache() -> Option<PathBuf> {
    let root = variable(SHADER_CACHE).or_else(|| variable("XDG_CACHE_HOME"));
    Some(root.or_else(|| Some(variable("HOME")?.join(".cache")))?.join("mullion-gpu"))
}

pub(super) fn spawn() -> io::Result<(Child, Ends)> {
    // The new process would count as privileged in each of these cases.
    if is_privileged() || getuid() != geteuid() || getgid() != getegid() {
        return Err(io::Error::other(
            "the program has an effective user, group or capability that is not its own",
        ));
    }
    let pair = |kind| net::socketpair(AddressFamily::UNIX, kind, SocketFlags::CLOEXEC, None);
    let (doorbell, its_doorbell) = pair(SocketType::STREAM)?;
    let (notices, its_notices) = pair(SocketType::SEQPACKET)?;
    let file = Memory::create()?;
    let memory = Memory::map(&file)?;

    let fds = [file.as_fd(), its_notices.as_fd()];
    let mut room = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(2))];
    let mut control = SendAncillaryBuffer::new(&mut room);
    control.push(SendAncillaryMessage::ScmRights(&fds));
    net::sendmsg(&doorbell, &[IoSlice::new(&[0])], &mut control, SendFlags::NOSIGNAL)?;

    let mut command = Command::new("/proc/self/exe");
    command.arg0("mullion-gpu").env(MARKER, process::id().to_string()).stdin(its_doorbell);
    command.stdout(Stdio::null()).envs(shader_cache().map(|folder| (SHADER_CACHE, folder)));
    // The program may have loaded us by hand.
    if let Some(library) = own_library()? {
        let mut list = env::var_os("LD_PRELOAD").unwrap_or_default();
        list.extend([OsStr::new(":"), library.as_os_str()]);
        command.env("LD_PRELOAD", list);
    }
    Ok((command.spawn()?, Ends { memory, doorbell, notices }))
}

/// Takes what [`spawn`] sent.
pub(super) fn accept() -> io::Result<Ends> {
    let doorbell = io::stdin().as_fd().try_clone_to_owned()?;
    let mut room = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(2))];
    let mut control = RecvAncillaryBuffer::new(&mut room);
    net::recvmsg(&doorbell, &mut [IoSliceMut::new(&mut [0])], &mut control, RecvFlags::DONTWAIT)?;
    let Some(RecvAncillaryMessage::ScmRights(mut fds)) = control.drain().next() else {
        return Err(io::ErrorKind::InvalidData.into());
    };
    let (file, notices) = fds.next().zip(fds.next()).ok_or(io::ErrorKind::InvalidData)?;
    Ok(Ends { memory: Memory::map(file)?, doorbell, notices })
}
