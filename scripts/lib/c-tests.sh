# shellcheck shell=bash
# The C programs of ffi/tests, on Debian's Cogl and on ours.

C_PACKAGES=(libcogl-dev libcogl-path-dev libegl1-mesa-dev libgles-dev libglx-dev libxdamage-dev pkg-config)
# What only `test_c` needs.
# shellcheck disable=SC2034 # read by the script that sources this one
C_TEST_PACKAGES=(libcogl-pango-dev librsvg2-common fonts-dejavu-core fonts-noto-color-emoji valgrind)

# Areas whose transcripts must be Cogl's: those that need no display, then those that need X11.
C_HEADLESS=(
    colors vectors rotations matrices matrix_stacks user_data types values errors pipeline_state
    pipeline_pictures snippets bitmaps texture_kinds rectangles
    stock_vertices primitives paths framebuffer_state clips reading fences fence_chain wayland_buffers
    classes enums channels turns indexed_attributes paths_on_the_current_framebuffer
    layer_and_light_settings kinds_from_files
)
# Seeded sequences, which MULLION_TEST_SEEDS makes longer. Cogl's reference is its ES driver for the
# first, since its desktop driver clamps between layers, and its desktop driver for the others.
C_RANDOM_ES=(random_drawing random_strings)
C_RANDOM_DESKTOP=(random_textures random_windows)
# Cogl gets these right only on desktop GL.
C_DESKTOP=(buffers texture_formats volumes_and_rectangles)
C_X11=(
    close_button onscreens frame_chain pixmaps pixmap_mipmaps one_row no_size_yet files_on_threads
    other_file_types
)
# Areas that check themselves.
C_OWN=(
    bad_objects bad_values differences gles2_framebuffers gles2_textures any_order layers_that_go
    sub_texture_target constant_attributes angles_of_a_matrix other_references each_feature
    debug_printing no_kms foreign_rectangle compositor_display clip_that_is_refused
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

# recorded PROGRAM ARGUMENT...: notes which exports it calls.
recorded() {
    LD_AUDIT=$SCRATCH/audit.so MULLION_TEST_CALLS=$SCRATCH/calls "$@"
}

check_all_are_called() {
    local uncalled
    uncalled=$(nm --dynamic --defined-only "$C_PREFIX/lib/libcogl.so.20" | awk '$2 == "T" { print $3 }' |
        sort | comm -23 - <(sort -u "$SCRATCH/calls"))
    [[ -z $uncalled ]] || die "no test calls these exports:"$'\n'"$uncalled"
}

# compile_c OUTPUT ARGUMENT...: against whichever Cogl pkg-config finds.
compile_c() {
    local flags
    read -ra flags < <(pkg-config --cflags --libs cogl-path-1.0 ${C_ALSO:+"$C_ALSO"} x11 xdamage libdrm \
        glx wayland-{client,server})
    # See ffi/tests/audit.c for the way of linking.
    cc -std=gnu11 -g -Wall -Werror -Wno-deprecated-declarations -fno-pie -no-pie -Wl,-z,lazy \
        -I"$SCRATCH" -o "$1" "${@:2}" "${flags[@]}" -lm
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
        grep -vwE 'cogl_((context|display|onscreen_template)_new|offscreen_ref)' |
        grep -vE '^cogl_(buffer_(get_|set_update_hint|unmap)|matrix_entry_(ref|unref|is_identity|equal))'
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

# quietly COMMAND...: shows its output only if it fails.
quietly() {
    "$@" >"$SCRATCH/log" 2>&1 || die "$* failed: $(<"$SCRATCH/log")"
}

# libcogl and libcogl-path are checked with the modern API.
check_text_exports() {
    defined() { nm --dynamic --defined-only --just-symbols "$1/libcogl-pango.so.20" | sort; }
    diff <(defined "$(pkg-config --variable=libdir cogl-pango-1.0)") <(defined "$C_PREFIX/lib")
}

# Each program checks itself, on both libraries and built against both sets of headers.
test_legacy() {
    local source backend C_ALSO=cogl-pango-1.0
    for source in "$ROOT"/ffi/tests/legacy/*.c; do
        say "=== $source"
        compile_c "$SCRATCH/legacy" "$source"
        PKG_CONFIG_PATH=$C_PREFIX/lib/pkgconfig compile_c "$SCRATCH/legacy-own-headers" "$source"
        on_x11 quietly "$SCRATCH/legacy"
        for backend in glx egl-x11; do
            quietly on_ours on $backend recorded "$SCRATCH/legacy"
        done
        quietly on_ours on egl-surfaceless "$SCRATCH/legacy-own-headers"
        MESA_GLES_VERSION_OVERRIDE=2.0 MULLION_DISABLE=extensions \
            quietly on_ours on egl-surfaceless "$SCRATCH/legacy"
    done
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
    local tests=$ROOT/ffi/tests/modern program=$SCRATCH/modern backend odd
    check_exports
    check_text_exports
    check_own_build
    cc -shared -fPIC -Wall -Werror -o "$SCRATCH/audit.so" "$ROOT/ffi/tests/audit.c"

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
    expect random-es gles2 EGL_XLIB "${C_RANDOM_ES[@]}"
    # One odd call can upset Cogl for the next, so there each has a process to itself.
    mapfile -t odd < <(sed -n 's/^ODD(\([a-z0-9_]*\)).*/odd_\1/p' "$tests"/odd_*.c)
    odd+=("${C_RANDOM_DESKTOP[@]}")
    # shellcheck disable=SC2016 # the inner shell expands them
    COGL_DRIVER=gl COGL_RENDERER=GLX on_x11 xargs -n 1 -P "$(nproc)" sh -c '"$0" "$1" >"$0.$1"' \
        "$program" <<<"${odd[*]}"
    cat "${odd[@]/#/$program.}" >"$SCRATCH/odd"
    expect onscreens gles2 EGL_XLIB onscreens
    expect settings gl GLX before_a_context
    expect foreign gles2 EGL_XLIB foreign_x11
    object_functions >"$SCRATCH/functions"

    on_ours same_as "$SCRATCH/layout" "$program-own-headers" layout
    on_ours same_as "$SCRATCH/headless" "$program-own-headers" "${C_HEADLESS[@]}"
    on_ours same_as "$SCRATCH/desktop" recorded "$program" "${C_DESKTOP[@]}"
    on_ours same_as "$SCRATCH/random-es" recorded "$program" "${C_RANDOM_ES[@]}"
    on_ours on_x11 same_as "$SCRATCH/foreign" recorded "$program" foreign_x11
    on_ours on_x11 same_as "$SCRATCH/settings" recorded "$program" before_a_context
    on_ours on_x11 recorded "$program" null_error_pointer stub_size variables
    for backend in glx egl-x11; do
        on_ours on $backend same_as "$SCRATCH/x11" recorded "$program" "${C_X11[@]}"
        MULLION_WINSYS=$backend on_ours on_x11 same_as "$SCRATCH/odd" recorded "$program" "${odd[@]}"
        on_ours on $backend "$program" close_button_while_drawing
        on_ours on $backend recorded "$program" default_display swap_region pixmap_{damage,binding} frame_timing
    done
    on_ours on egl-wayland same_as "$SCRATCH/onscreens" recorded "$program" onscreens
    on_ours on egl-wayland recorded "$program" foreign_wayland
    for backend in glx egl-x11 egl-wayland; do
        on_ours on $backend same_as "$SCRATCH/headless" recorded "$program" "${C_HEADLESS[@]}"
        on_ours on $backend recorded "$program" "${C_OWN[@]}" gles2_onscreen <"$SCRATCH/functions"
    done
    on_ours on egl-surfaceless recorded "$program" "${C_OWN[@]}" <"$SCRATCH/functions"
    MULLION_ISOLATE=1 on_ours on egl-surfaceless same_as "$SCRATCH/random-es" "$program" "${C_RANDOM_ES[@]}"
    compile_c "$SCRATCH/beside-egl" -Wl,--no-as-needed "$ROOT/ffi/tests/beside_egl.c" -lEGL -lGLESv2
    on_ours on egl-surfaceless "$SCRATCH/beside-egl"
    PKG_CONFIG_PATH=$C_PREFIX/lib/pkgconfig compile_c "$SCRATCH/declared" "$ROOT/ffi/tests/declared_only.c"
    on_ours recorded "$SCRATCH/declared"

    test_legacy
    check_all_are_called

    # Mesa's own rasteriser needs no compiler, which would take minutes under valgrind.
    local -x GALLIUM_DRIVER=softpipe DRAW_USE_LLVM=0
    on_ours on egl-surfaceless valgrind --quiet --error-exitcode=1 --leak-check=full \
        --keep-debuginfo=yes --num-callers=40 --suppressions="$tests/valgrind.supp" \
        --{show,errors-for}-leak-kinds=definite,indirect "$program" "${C_HEADLESS[@]}" \
        "${C_DESKTOP[@]}" bad_{objects,values} gles2_{framebuffers,textures} any_order \
        layers_that_go <"$SCRATCH/functions" >/dev/null
}
