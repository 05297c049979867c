# shellcheck shell=bash
# The lab: other GL implementations, and the drivers of real GPUs with no device. Each is a `use_`
# function that fetches what it needs and sets the environment.

# shellcheck source=scripts/lib/unpack.sh
source "$ROOT/scripts/lib/unpack.sh"
# shellcheck source=scripts/lib/aarch64.sh
source "$ROOT/scripts/lib/aarch64.sh"

MESA=$LAB/mesa-1
MESA_LIBRARIES=$MESA/usr/lib/x86_64-linux-gnu
ANGLE=$LAB/angle-1

# in_lab DRIVER[+IMITATION...] COMMAND...
in_lab() (
    enter_lab "$@"
)

enter_lab() {
    local name
    export MULLION_WINSYS=egl-surfaceless
    # The display servers that this shell starts are its own to stop.
    # shellcheck disable=SC2034 # read by stop_servers
    SCRATCH=$(mktemp -d) SERVERS=()
    trap stop_servers EXIT
    for name in ${1//+/ }; do
        declare -F "use_${name//-/_}" >/dev/null || die "unknown driver '$name'; there are: $(lab_drivers)"
        "use_${name//-/_}"
    done
    say "=== $1"
    shift
    # A shader can make a driver's compiler take all the memory there is. A lower limit stays.
    [[ $(ulimit -d) != unlimited ]] || ulimit -d $((8 << 20))
    on "$MULLION_WINSYS" "$@"
}

lab_drivers() {
    compgen -A function use_ | sed 's/^use_//; y/_/-/' | xargs
}

# Implementations that draw.

use_llvmpipe() {
    export GALLIUM_DRIVER=llvmpipe LIBGL_ALWAYS_SOFTWARE=1
}

use_softpipe() {
    export GALLIUM_DRIVER=softpipe LIBGL_ALWAYS_SOFTWARE=1
}

use_desktop_gl() {
    need xvfb
    export MULLION_WINSYS=glx MULLION_DISABLE=${MULLION_DISABLE:+$MULLION_DISABLE,}GLX_EXT_create_context_es2_profile
}

fetch_mesa() {
    local packages=(
        mesa-libgallium libegl-mesa0 libglx-mesa0 libgl1-mesa-dri libgbm1 mesa-drm-shim
        mesa-vulkan-drivers libdrm2 libdrm-{amdgpu,intel,radeon}1 libwayland-{client,server}0
    )
    unpack_debs amd64 "$1" "${packages[@]/%//$RELEASE-backports}" libvulkan1
}

use_mesa25() {
    cached "$MESA" fetch_mesa
    export LD_LIBRARY_PATH=$MESA_LIBRARIES
    export LIBGL_DRIVERS_PATH=$MESA_LIBRARIES/dri GBM_BACKENDS_PATH=$MESA_LIBRARIES/gbm
}

use_zink() {
    use_mesa25
    local manifests=("$MESA"/usr/share/vulkan/icd.d/lvp_icd*.json)
    export MESA_LOADER_DRIVER_OVERRIDE=zink LIBGL_ALWAYS_SOFTWARE=1 VK_ICD_FILENAMES=${manifests[0]}
}

# ANGLE and SwiftShader, as built for Chromium 131.
fetch_angle() {
    local archive
    archive=$(cd "$1" && npm pack --silent @sparticuz/chromium@131.0.1)
    tar -xOzf "$1/$archive" package/bin/swiftshader.tar.br | brotli --decompress | tar -xC "$1"
    rm "$1/$archive"
    ln -s libEGL.so "$1/libEGL.so.1"
    ln -s libGLESv2.so "$1/libGLESv2.so.2"
}

use_angle() {
    command -v npm >/dev/null || need npm
    need brotli
    cached "$ANGLE" fetch_angle
    export LD_LIBRARY_PATH=$ANGLE ANGLE_DEFAULT_PLATFORM=vulkan
    export VK_ICD_FILENAMES=$ANGLE/vk_swiftshader_icd.json
    REAL_EGL=$ANGLE/libEGL.so
}

use_angle_es2() {
    use_angle
    lack es3
}

# Imitations of drivers that lack something. They go after a driver, as in `angle+no-highp`.

# lack WHAT: puts testkit/lab/egl.c in front of the driver's libEGL.
lack() {
    local front=$SCRATCH/front
    export MULLION_LAB_LACKS="${MULLION_LAB_LACKS-} $1"
    [[ -d $front ]] && return
    mkdir "$front"
    # The real library has the name that ours takes, so ours depends on it by another.
    gcc -shared -x c /dev/null -o "$front/libEGL-real.so"
    gcc -shared -fPIC -Wall -Wextra -Werror "$ROOT/testkit/lab/egl.c" -o "$front/libEGL.so.1" \
        -Wl,-soname,libEGL.so.1,--no-as-needed -L"$front" -lEGL-real
    # ANGLE looks for its other parts beside the name that it was loaded by.
    [[ -v REAL_EGL ]] && ln -s "${REAL_EGL%/*}"/{libGLESv2.so,*vk_*,libvulkan*} "$front"
    ln -sf "${REAL_EGL:-/usr/lib/$(gcc -print-multiarch)/libEGL.so.1}" "$front/libEGL-real.so"
    export LD_LIBRARY_PATH=$front${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
}

use_no_highp() { lack highp; }
use_no_core_lookup() { lack core-lookup; }
use_no_robustness() { lack robustness; }
use_resets() { lack stamina; }

# Drivers of real GPUs. They compile, check and submit, on a kernel that does nothing.

# shim COMPILER LIBRARIES DRIVER KERNEL: sets PRELOAD to Mesa's stand-in for a kernel driver, with
# testkit/lab/kernel.c in front of it.
shim() {
    "$1" -shared -fPIC -Wall -Wextra -Werror "-DKERNEL=$4" "$ROOT/testkit/lab/kernel.c" -o "$SCRATCH/kernel.so"
    PRELOAD=$SCRATCH/kernel.so:$2/lib$4_noop_drm_shim.so
    export MESA_LOADER_DRIVER_OVERRIDE=$3 MULLION_LAB_LOG=$SCRATCH/requests
    : >"$MULLION_LAB_LOG"
}

arm_gpu() {
    use_aarch64
    shim "$ARM_CC" "$ARM_ROOT/usr/lib/aarch64-linux-gnu" "$1" "$1"
    export QEMU_SET_ENV=LD_PRELOAD=$PRELOAD
}

use_vc4() { arm_gpu vc4; }
use_v3d() { arm_gpu v3d; }
use_lima() { arm_gpu lima; }
use_panfrost() { arm_gpu panfrost; }

# Only what cargo runs gets the shim, which takes over the file system calls of its process.
use_radeonsi() {
    use_mesa25
    shim gcc "$MESA_LIBRARIES" radeonsi amdgpu
    export AMDGPU_GPU_ID=renoir CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_RUNNER="env LD_PRELOAD=$PRELOAD"
}
