# shellcheck shell=bash
# Installs the Debian packages that are missing.

# What Mullion loads at run time, and what Rust needs to link.
# shellcheck disable=SC2034 # read by the scripts that source this one
RUN_PACKAGES=(
    gcc libc6-dev libegl1 libegl-mesa0 libgl1-mesa-dri libglx0 libglx-mesa0 libgbm1
    libx11-6 libx11-xcb1 libxdamage1 libwayland-client0 libwayland-egl1
)

say() {
    echo "$*" >&2
}

die() {
    say "error: $*"
    exit 1
}

is_installed() {
    dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        die "there is no sudo; run this as root: $*"
    fi
}

# need PACKAGE...
need() {
    if ! command -v apt-get >/dev/null; then
        say "This is not Debian or Ubuntu. Make sure that you have the equivalents of: $*"
        return
    fi
    local package missing=()
    for package; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "Installing: ${missing[*]}"
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-install-recommends "${missing[@]}" >&2
}

need_cargo() {
    # Where rustup puts it, in a shell that has not been restarted since.
    command -v cargo >/dev/null || PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    command -v cargo >/dev/null || die "cargo is not installed; get Rust from https://rustup.rs"
}
