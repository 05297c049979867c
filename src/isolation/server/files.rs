//! Leaves the GPU process only the files that a driver needs, with Landlock.
//!
//! That binds one thread and those that it starts, so it comes before the driver is loaded.

use std::{
    env, fs,
    os::fd::RawFd,
    path::{Path, PathBuf},
};

use landlock::{
    ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetError, RulesetStatus,
    Scope, path_beneath_rules,
};

use crate::isolation::launch::{SHADER_CACHE, variable};

/// Libraries, their settings, fonts for a title bar, descriptions of the hardware, and the address of
/// `localhost`, for an X server there.
const READABLE: &str = "/lib /lib64 /usr/lib /usr/lib64 /usr/share /usr/local/lib /usr/local/lib64 \
    /usr/local/share /opt/amdgpu /opt/vc /nix/store /gnu/store /run/opengl-driver \
    /etc/ld.so.cache /etc/drirc /etc/egl /etc/glvnd /etc/vulkan /etc/alternatives \
    /etc/fonts /var/cache/fontconfig \
    /sys /run/udev/data /proc/self /proc/cpuinfo /proc/meminfo /proc/driver /dev/urandom \
    /etc/hosts /etc/host.conf /etc/nsswitch.conf";

/// The user's lists of places where a driver's parts are. A file stands for its folder, but nothing
/// for the user's home.
const LISTS: &str = "LD_LIBRARY_PATH LIBGL_DRIVERS_PATH GBM_BACKENDS_PATH LIBDECOR_PLUGIN_DIR \
    __EGL_VENDOR_LIBRARY_DIRS __EGL_VENDOR_LIBRARY_FILENAMES VK_DRIVER_FILES VK_ICD_FILENAMES";

/// How the names of GPUs' devices start, in `/dev`.
const DEVICES: [&str; 7] = ["dri", "dxg", "nvidia", "mali", "kgsl", "udmabuf", "null"];

fn in_home(name: &str) -> Option<PathBuf> {
    Some(variable("HOME")?.join(name))
}

fn readable() -> Vec<PathBuf> {
    let lists: Vec<_> = LISTS.split(' ').filter_map(variable).collect();
    let holds_home = |folder: &Path| variable("HOME").is_some_and(|home| home.starts_with(folder));
    let widened = |path: PathBuf| match path.parent() {
        Some(folder) if path.is_file() && !holds_home(folder) => folder.to_owned(),
        _ => path,
    };
    let listed = lists.iter().flat_map(env::split_paths).map(widened).filter(|it| !holds_home(it));
    let own = [variable("XAUTHORITY").or_else(|| in_home(".Xauthority")), in_home(".drirc")];
    READABLE.split(' ').map(PathBuf::from).chain(listed).chain(own.into_iter().flatten()).collect()
}

fn devices() -> impl Iterator<Item = PathBuf> {
    let all = fs::read_dir("/dev").into_iter().flatten().flatten();
    all.filter(|it| DEVICES.iter().any(|start| it.file_name().to_string_lossy().starts_with(start)))
        .map(|it| it.path())
}

/// A rule needs its folder to exist.
fn cache() -> Option<PathBuf> {
    variable(SHADER_CACHE).filter(|folder| fs::create_dir_all(folder).is_ok())
}

/// Says whether the kernel enforces it.
pub(super) fn confine() -> bool {
    let restrict = || -> Result<_, RulesetError> {
        let (abi, read) = (ABI::V5, AccessFs::ReadFile | AccessFs::ReadDir);
        let ruleset = Ruleset::default().handle_access(AccessFs::from_all(abi))?;
        ruleset
            .scope(Scope::Signal)?
            .create()?
            .add_rules(path_beneath_rules(readable(), read))?
            .add_rules(path_beneath_rules(
                devices(),
                read | AccessFs::WriteFile | AccessFs::IoctlDev,
            ))?
            .add_rules(path_beneath_rules(cache(), AccessFs::from_all(abi) & !AccessFs::Execute))?
            .restrict_self()
    };
    restrict().is_ok_and(|status| status.ruleset != RulesetStatus::NotEnforced)
}

/// Closes what the program left open for its children, but for the standard streams.
pub(super) fn close_inherited() {
    // The first is our doorbell. A compositor may have handed the program its connection.
    let kept = env::var("WAYLAND_SOCKET").ok().and_then(|number| number.parse().ok());
    let listed = fs::read_dir("/proc/self/fd").into_iter().flatten().flatten();
    let open: Vec<RawFd> = listed.filter_map(|it| it.file_name().to_str()?.parse().ok()).collect();
    for fd in open.into_iter().filter(|fd| *fd > 2 && Some(*fd) != kept) {
        // SAFETY: nothing of ours is open yet. Another library's constructor may have opened one, but
        // only the driver's libraries are called from here on, and they are not loaded yet.
        unsafe { libc::close(fd) };
    }
}
