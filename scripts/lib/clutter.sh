# shellcheck shell=bash
# Clutter programs, on Debian's Cogl and on ours.

CLUTTER_SUITE=/usr/libexec/installed-tests/clutter

# compile_with PACKAGES OUTPUT ARGUMENT...
compile_with() {
    local flags
    read -ra flags < <(pkg-config --cflags --libs "$1")
    cc -O2 -g -Wall -Werror -Wno-deprecated-declarations -o "$SCRATCH/$2" "${@:3}" \
        "${flags[@]}" -lm
}

build_clutter_scene() {
    need libclutter-1.0-dev pkg-config fonts-dejavu-core
    compile_with clutter-1.0 clutter-scene "$ROOT/ffi/tests/clutter/scene.c"
}

clutter_suite() {
    local program passed=0
    for program in "$CLUTTER_SUITE"/*; do
        [[ -f $program ]] || continue
        G_ENABLE_DIAGNOSTIC=0 CLUTTER_ENABLE_DIAGNOSTIC=0 quietly on_ours timeout 120 "$program"
        # Without a display they skip everything, and succeed.
        grep -v SKIP "$SCRATCH/log" | grep '^ok' >/dev/null || die "$program ran no test"
        ! grep -E "WARNING|CRITICAL" "$SCRATCH/log" || die "$program gives those warnings"
        ((++passed))
    done
    ((passed >= 25)) || die "found only $passed programs in $CLUTTER_SUITE"
    say "$passed programs passed"
}

clutter_scene() {
    # The short cut by which Cogl reads one pixel takes a rotated clip for its bounding box.
    COGL_DEBUG=disable-fast-read-pixel "$SCRATCH/clutter-scene" save "$SCRATCH/scene.ppm"
    on_ours "$SCRATCH/clutter-scene" compare "$SCRATCH/scene.ppm"
}

# Half a second of colour bars, wider than the stage, and what Cogl shows of it.
prepare_video() {
    compile_with clutter-gst-3.0 player "$ROOT/ffi/tests/clutter/player.c"
    gst-launch-1.0 --quiet videotestsrc pattern=smpte75 num-buffers=15 ! video/x-raw,width=112,height=64 \
        ! theoraenc ! oggmux ! filesink location="$SCRATCH/bars.ogv"
    on_x11 timeout 60 "$SCRATCH/player" "$SCRATCH/bars.ogv" >"$SCRATCH/video"
}

# start_game NAME LIBRARY_PATH X: adds to GAMES and WINDOWS. Each has its own home and bus.
start_game() {
    local home window
    home=$(mktemp -d -p "$SCRATCH")
    dbus-daemon --session --nofork --address="unix:path=$home/bus" 2>/dev/null &
    await dbus -S "$home/bus"
    env -i DISPLAY="$DISPLAY" HOME="$home" DBUS_SESSION_BUS_ADDRESS="unix:path=$home/bus" \
        MULLION_WINSYS="$MULLION_WINSYS" GSETTINGS_BACKEND=memory NO_AT_BRIDGE=1 LANG=C.UTF-8 \
        LD_PRELOAD="$SCRATCH/seed.so" LD_LIBRARY_PATH="$2" \
        "/usr/games/$1" 2>"$SCRATCH/game${#GAMES[@]}.log" &
    GAMES+=($!) SERVERS+=($!)
    window=$(timeout 60 xdotool search --sync --onlyvisible --pid $! | tail -1)
    xdotool windowmove "$window" "$3" 0
    WINDOWS+=("$window")
}

# in_both XDOTOOL_COMMAND...: `@` stands for the window.
in_both() {
    local window
    for window in "${WINDOWS[@]}"; do
        xdotool windowfocus --sync "$window" "${@/#@/$window}"
    done
}

# agree STEP GEOMETRY: waits until that part of both windows is alike, and has a strong colour in
# it, and is not as it was at the step before.
agree() {
    local side deadline=$((SECONDS + 60)) shot=$SCRATCH/shot
    while ((SECONDS < deadline)); do
        for side in 0 1; do
            import -silent -window "${WINDOWS[side]}" -crop "$2" +repage -depth 8 "$shot$side.ppm"
        done
        if compare -metric AE -fuzz 2% "$shot"[01].ppm null: 2>/dev/null &&
            ! cmp -s "${shot}0.ppm" "$shot.before" &&
            [[ $(convert "${shot}0.ppm" -colorspace HCL -format '%[fx:maxima.g>0.4]' info:) == 1 ]]; then
            mv "${shot}0.ppm" "$shot.before"
            return
        fi
        sleep 0.1
    done
    import -window root "$TARGET/games.png"
    die "the game does not look as it does on Cogl after $1; see $TARGET/games.png"
}

play_gnome-2048() {
    agree starting 560x560+20+60
    in_both key Left
    agree "a key" 560x560+20+60
    in_both windowsize @ 620 800
    agree resizing 580x720+20+60
}

play_quadrapassel() {
    agree starting 300x500+40+60
    in_both windowsize @ 620 800
    agree growing 340x100+20+690
    agree resizing 340x700+20+60
    # It crashes on any key before its first game, on Cogl too.
    in_both mousemove --window @ 520 720 click 1 key Left Left space
    agree "some keys" 340x100+20+690
}

# Plays a game on Cogl and on Mullion, side by side.
play() {
    local GAMES=() WINDOWS=() game side
    start_game "$1" "" 0
    start_game "$1" "$C_PREFIX/lib" 640
    grep -q "$C_PREFIX/lib/libcogl" "/proc/${GAMES[1]}/maps" || die "$1 is not on Mullion"
    "play_$1"
    in_both key ctrl+q
    for game in "${GAMES[@]}"; do
        timeout 60 tail --pid "$game" --sleep-interval 0.1 -f /dev/null || die "$1 does not quit"
        wait "$game" || die "$1 ended with status $?"
        mapfile -t SERVERS < <(printf '%s\n' "${SERVERS[@]}" | grep -vx "$game")
    done
    for side in 0 1; do
        sed -E 's/[0-9]+//g' "$SCRATCH/game$side.log" | sort -u >"$SCRATCH/warnings$side"
    done
    ! comm -13 "$SCRATCH"/warnings[01] | grep . || die "$1 gives those warnings only on Mullion"
}

test_clutter() {
    local backend toolkit
    build_clutter_scene
    (($(on_ours ldd "$SCRATCH/clutter-scene" | grep -c "$C_PREFIX/lib/libcogl") == 3)) ||
        die "Clutter does not load our three libraries"
    compile_with glib-2.0 seed.so -shared -fPIC "$ROOT/ffi/tests/clutter/seed.c"
    local -x GST_REGISTRY=$SCRATCH/gstreamer
    prepare_video
    for backend in glx egl-x11; do
        on $backend clutter_suite
        on_ours on $backend same_as "$SCRATCH/video" timeout 60 "$SCRATCH/player" "$SCRATCH/bars.ogv"
        for toolkit in gdk x11; do
            CLUTTER_BACKEND=$toolkit on $backend clutter_scene
        done
        on $backend play gnome-2048
        on $backend play quadrapassel
    done
    CLUTTER_BACKEND=gdk GDK_BACKEND=wayland on egl-wayland clutter_scene
}
