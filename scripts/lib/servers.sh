# shellcheck shell=bash
# Private display servers in a private folder, all gone when the script ends.

# Nothing below may reach the user's own desktop, or heed the user's own choice of backend.
unset DISPLAY WAYLAND_DISPLAY WAYLAND_SOCKET SWAYSOCK MULLION_TEST_DESKTOP
unset MULLION_WINSYS MULLION_DEVICE MULLION_DISABLE COGL_RENDERER

SCRATCH=$(mktemp -d)
SERVERS=()

# stop_servers_after COUNT: stops all but the first COUNT, the newest first.
stop_servers_after() {
    while ((${#SERVERS[@]} > $1)); do
        kill "${SERVERS[-1]}" 2>/dev/null || true
        wait "${SERVERS[-1]}" 2>/dev/null || true
        unset 'SERVERS[-1]'
    done
}

stop_servers() {
    stop_servers_after 0
    rm -rf "$SCRATCH"
}
trap stop_servers EXIT

# await_command NAME COMMAND...: waits until COMMAND succeeds with the server started last.
await_command() {
    local name=$1 pid=$!
    shift
    SERVERS+=("$pid")
    for _ in {1..1200}; do
        "$@" && return
        kill -0 "$pid" 2>/dev/null || break
        sleep 0.05
    done
    cat "$SCRATCH/$name.log" >&2
    die "$name did not start"
}

# await NAME TEST...
await() {
    await_command "$1" test "${@:2}"
}

# start_xvfb FILE SIZE: writes the number of its display to FILE.
start_xvfb() {
    Xvfb -displayfd 3 -screen 0 "$2x24" -nolisten tcp -noreset 3>"$1" >"$SCRATCH/Xvfb.log" 2>&1 &
    await Xvfb -s "$1"
}

# on_x11 COMMAND...
on_x11() {
    [[ -s $SCRATCH/display ]] || start_xvfb "$SCRATCH/display" 1280x1024
    DISPLAY=:$(<"$SCRATCH/display") "$@"
}

# start_weston FOLDER ARGUMENT...: its socket is FOLDER/wayland.
start_weston() {
    XDG_RUNTIME_DIR=$1 weston --backend=headless-backend.so --use-gl --debug --idle-time=0 \
        --config="$ROOT/testkit/weston.ini" --socket=wayland "${@:2}" >"$SCRATCH/Weston.log" 2>&1 &
    await Weston -S "$1/wayland"
}

# on_wayland COMMAND...
on_wayland() {
    [[ -S $SCRATCH/wayland ]] || start_weston "$SCRATCH"
    XDG_RUNTIME_DIR=$SCRATCH WAYLAND_DISPLAY=wayland "$@"
}

# on BACKEND COMMAND...: runs COMMAND on that backend, with the server that it needs.
on() {
    local backend=$1
    shift
    say "=== $backend${MULLION_DISABLE:+ without $MULLION_DISABLE}: $*"
    case $backend in
        glx | egl-x11) MULLION_WINSYS=$backend on_x11 "$@" ;;
        egl-wayland) MULLION_WINSYS=$backend on_wayland "$@" ;;
        *) MULLION_WINSYS=$backend "$@" ;;
    esac
}
