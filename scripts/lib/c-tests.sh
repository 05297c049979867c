# shellcheck shell=bash
# The C programs of ffi/tests/modern, on Debian's Cogl and on ours.

C_PACKAGES=(libcogl-dev libcogl-path-dev libegl1-mesa-dev libgles-dev libxdamage-dev pkg-config)

# Areas whose transcripts must be Cogl's: those that need no display, then those that need X11.
C_HEADLESS=(
    colors vectors rotations matrices matrix_stacks user_data types values errors pipeline_state
    pipeline_pictures snippets bitmaps texture_kinds rectangles
    stock_vertices primitives paths framebuffer_state clips reading fences fence_chain wayland_buffers
)
# Cogl gets these right only on desktop GL.
C_DESKTOP=(buffers texture_formats volumes_and_rectangles)
C_X11=(onscreens frame_chain pixmaps)
# Areas that check themselves.
C_OWN=(
    bad_objects bad_values differences gles2_framebuffers gles2_textures any_order layers_that_go
    sub_texture_target
)

# Installs the libraries in $C_PREFIX, once.
install_c() {
    [[ -v C_PREFIX ]] && return
    C_PREFIX=$SCRATCH/prefix
    "$ROOT/scripts/install-c" ${MULLION_TEST_DEBUG:+--debug} "$C_PREFIX"
}

# on_ours COMMAND...
on_ours() {
    LD_LIBRARY_PATH=$C_PREFIX/lib "$@"
}

# compile_c OUTPUT ARGUMENT...: against whichever Cogl pkg-config finds.
compile_c() {
    local flags
    read -ra flags < <(pkg-config --cflags --libs cogl-path-1.0 x11 xdamage libdrm \
        wayland-{client,server})
    cc -std=gnu11 -g -Wall -Werror -Wno-deprecated-declarations -Wl,-z,now -I"$SCRATCH" \
        -o "$1" "${@:2}" "${flags[@]}"
}

# same_as EXPECTED COMMAND...
same_as() {
    "${@:2}" >"$SCRATCH/transcript"
    awk -f "$ROOT/ffi/tests/modern/compare.awk" "$1" "$SCRATCH/transcript"
}

# Each library exports all of Cogl's symbols for it, and nothing that is not listed.
check_exports() {
    local library system
    system=$(pkg-config --variable=libdir cogl-1.0)
    defined() { nm --dynamic --defined-only --just-symbols "$1" | sort; }
    diff <(sort "$ROOT"/ffi/exports/*) <(defined "$C_PREFIX/lib/libcogl.so.20")
    for library in cogl cogl-path; do
        comm -23 <(defined "$system/lib$library.so.20" | grep ^cogl) \
            <(defined "$C_PREFIX/lib/lib$library.so.20") | diff /dev/null -
    done
}

# The functions whose first argument must be an object, each with its type.
object_functions() {
    local header=$C_PREFIX/include/cogl/cogl/cogl.h types
    types=$(sed -n 's/^#define COGL_.*(pointer) ((\(.*\) \*)(pointer))$/\1/p' "$header" |
        grep -vxFf <(sed -n 's/^struct _\(.*\) {$/\1/p' "$header") | paste -sd '|')
    sed -nE "s/.*[ *](cogl[a-z0-9_]+)\(($types) \*.*[^.]\);$/\1 \2/p" "$header" |
        grep -wFf <(cat "$ROOT"/ffi/exports/*.modern) |
        grep -vwE 'cogl_(context|display|onscreen_template)_new'
}

# Each function that the headers declare, with its types reduced to how they are passed.
signatures() {
    compile_c /dev/null -fsyntax-only -aux-info "$SCRATCH/prototypes" "$@" \
        "$ROOT/ffi/tests/modern/layout.c"
    awk -f "$ROOT/ffi/tests/modern/signatures.awk" "$SCRATCH/prototypes" | sort -u
}

check_signatures() {
    local api
    for api in -DTEST_1_0_API -UTEST_1_0_API; do
        signatures "$api" >"$SCRATCH/debian"
        grep -q '^cogl_context_new ' "$SCRATCH/debian"
        PKG_CONFIG_PATH=$C_PREFIX/lib/pkgconfig signatures "$api" >"$SCRATCH/own"
        comm -23 "$SCRATCH/debian" "$SCRATCH/own" | diff /dev/null -
    done
}

# The commands that docs/c-api.md opens with: a program is built from our files alone, and runs.
check_own_build() {
    local flags source=$ROOT/ffi/tests/standalone.c
    read -ra flags < <(PKG_CONFIG_PATH=$C_PREFIX/lib/pkgconfig \
        pkg-config --cflags --libs cogl-2.0-experimental)
    cc -Wall -Werror -MD -MF "$SCRATCH/included" -o "$SCRATCH/standalone" "$source" "${flags[@]}"
    ! grep /usr/include/cogl "$SCRATCH/included" || die "the program needs those headers of Cogl"
    on_ours on egl-surfaceless "$SCRATCH/standalone"
}

# Prints the command for the virtual machine, which sees the target folder.
c_kms_job() {
    need "${C_PACKAGES[@]}"
    install_c
    mkdir -p "$TARGET/c-kms"
    cp "$C_PREFIX"/lib/*.so.20 "$TARGET/c-kms"
    compile_c "$TARGET/c-kms/program" "$ROOT"/ffi/tests/modern/{main,kms}.c
    printf 'LD_LIBRARY_PATH=%q %q kms\n' "$TARGET/c-kms" "$TARGET/c-kms/program"
}

test_c() {
    local tests=$ROOT/ffi/tests/modern program=$SCRATCH/modern backend
    check_exports
    check_own_build

    : >"$SCRATCH/layout.inc"
    check_signatures
    compile_c "$SCRATCH/headers" -E -P "$tests/layout.c"
    awk -f "$tests/layout.awk" "$SCRATCH/headers" >"$SCRATCH/layout.inc"
    compile_c "$program" "$tests"/*.c
    PKG_CONFIG_PATH=$C_PREFIX/lib/pkgconfig compile_c "$program-own-headers" "$tests"/*.c

    # expect NAME DRIVER RENDERER AREA...: records Cogl's transcript.
    expect() {
        COGL_DRIVER=$2 COGL_RENDERER=$3 on_x11 "$program" "${@:4}" >"$SCRATCH/$1"
    }
    expect layout nop STUB layout
    expect headless gles2 EGL_XLIB "${C_HEADLESS[@]}"
    expect desktop gl GLX "${C_DESKTOP[@]}"
    expect x11 gles2 EGL_XLIB "${C_X11[@]}"
    expect onscreens gles2 EGL_XLIB onscreens
    expect foreign gles2 EGL_XLIB foreign_x11
    object_functions >"$SCRATCH/functions"

    on_ours same_as "$SCRATCH/layout" "$program-own-headers" layout
    on_ours same_as "$SCRATCH/headless" "$program-own-headers" "${C_HEADLESS[@]}"
    on_ours same_as "$SCRATCH/desktop" "$program" "${C_DESKTOP[@]}"
    on_ours on_x11 same_as "$SCRATCH/foreign" "$program" foreign_x11
    on_ours on_x11 "$program" null_error_pointer variables
    for backend in glx egl-x11; do
        on_ours on $backend same_as "$SCRATCH/x11" "$program" "${C_X11[@]}"
        on_ours on $backend "$program" swap_region pixmap_damage
    done
    on_ours on egl-wayland same_as "$SCRATCH/onscreens" "$program" onscreens
    on_ours on egl-wayland "$program" foreign_wayland
    for backend in glx egl-x11 egl-wayland; do
        on_ours on $backend same_as "$SCRATCH/headless" "$program" "${C_HEADLESS[@]}"
        on_ours on $backend "$program" "${C_OWN[@]}" gles2_onscreen <"$SCRATCH/functions"
    done
    on_ours on egl-surfaceless "$program" "${C_OWN[@]}" <"$SCRATCH/functions"
    compile_c "$SCRATCH/beside-egl" -Wl,--no-as-needed "$ROOT/ffi/tests/beside_egl.c" -lEGL -lGLESv2
    on_ours on egl-surfaceless "$SCRATCH/beside-egl"

    # Mesa's own rasteriser needs no compiler, which would take minutes under valgrind.
    local -x GALLIUM_DRIVER=softpipe DRAW_USE_LLVM=0
    on_ours on egl-surfaceless valgrind --quiet --error-exitcode=1 --leak-check=full \
        --keep-debuginfo=yes --num-callers=40 --suppressions="$tests/valgrind.supp" \
        --{show,errors-for}-leak-kinds=definite,indirect "$program" "${C_HEADLESS[@]}" \
        "${C_DESKTOP[@]}" bad_{objects,values} gles2_{framebuffers,textures} any_order \
        layers_that_go <"$SCRATCH/functions" >/dev/null
}
