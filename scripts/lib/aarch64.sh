# shellcheck shell=bash
# Builds for aarch64, and runs the result under QEMU with Debian's arm64 libraries.

ARM_RUST=$LAB/rust-1
ARM_ROOT=$LAB/arm64-1
QEMU=$LAB/qemu-1
ARM_CC=aarch64-linux-gnu-gcc-12

# Debian's Rust, because its standard library for arm64 is a package. That suits no other compiler.
fetch_arm_rust() {
    local all
    all=$(with_dependencies amd64 libstd-rust-web-dev)
    # shellcheck disable=SC2046 # one word for each
    {
        unpack_debs amd64 "$1" rustc-web $(grep -E "^lib(std-rust|llvm)" <<<"$all")
        unpack_debs arm64 "$1" $(grep ^libstd-rust <<<"$all")
    }
}

fetch_qemu() {
    unpack_debs amd64 "$1" "qemu-user/$RELEASE-backports"
    mv "$1/usr/bin/qemu-aarch64" "$1"
    rm -r "${1:?}/usr"
}

fetch_arm_root() {
    local packages
    packages=$(with_dependencies arm64 -t "$RELEASE-backports" libegl1 libegl-mesa0 libgles2 mesa-drm-shim)
    # shellcheck disable=SC2086 # one word for each
    unpack_debs arm64 "$1" $packages
    # QEMU would follow an absolute link out of the folder.
    ln -sf aarch64-linux-gnu/ld-linux-aarch64.so.1 "$1/lib/ld-linux-aarch64.so.1"
}

# Makes cargo build for aarch64, and run what it builds in the emulator.
use_aarch64() {
    need gcc-12-aarch64-linux-gnu libc6-dev-arm64-cross
    cached "$ARM_RUST" fetch_arm_rust
    cached "$QEMU" fetch_qemu
    cached "$ARM_ROOT" fetch_arm_root
    export RUSTC=$ARM_RUST/usr/bin/rustc RUSTDOC=$ARM_RUST/usr/bin/rustdoc
    export LD_LIBRARY_PATH=$ARM_RUST/usr/lib/x86_64-linux-gnu
    # A folder of its own, since the two compilers would rebuild each other's build scripts.
    export CARGO_TARGET_DIR=$TARGET/aarch64 CARGO_BUILD_TARGET=aarch64-unknown-linux-gnu
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=$ARM_CC
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=$QEMU/qemu-aarch64
    # The default CPU has pointer authentication and SVE, which are slow to emulate.
    export QEMU_LD_PREFIX=$ARM_ROOT QEMU_CPU=cortex-a72
    export MULLION_TEST_EMULATOR=$CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER
    export __EGL_VENDOR_LIBRARY_FILENAMES=$ARM_ROOT/usr/share/glvnd/egl_vendor.d/50_mesa.json
}
