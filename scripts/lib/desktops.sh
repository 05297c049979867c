# shellcheck shell=bash
# Real window managers and compositors, each on a private screen of 800x600.

# shellcheck disable=SC2034 # read by the script that sources this one
DESKTOP_PACKAGES=(
    sway grim jq mutter dbus openbox wmctrl xdotool x11-utils libdecor-0-plugin-1-cairo util-linux
)

# at_home NAME COMMAND...: becomes COMMAND, with the desktop's own folder and settings. sway refuses
# to be root.
at_home() {
    local home=$SCRATCH/$1 drop=()
    shift
    if ((EUID == 0)); then
        chmod a+x "$SCRATCH"
        chown -R 65534:65534 "$home"
        drop=(setpriv --reuid=65534 --regid=65534 --clear-groups)
    fi
    exec "${drop[@]}" env --ignore-environment PATH="$PATH" HOME="$home" XDG_RUNTIME_DIR="$home" \
        XDG_CONFIG_HOME="$home" GSETTINGS_BACKEND=keyfile NO_AT_BRIDGE=1 GIO_USE_VFS=local "$@"
}

# start_mutter NAME ARGUMENT...: on a session bus of its own, and on the X screen in DISPLAY.
start_mutter() {
    local name=$1 home=$SCRATCH/$1
    shift
    mkdir -p "$home/glib-2.0/settings"
    cp "$ROOT/testkit/desktops/mutter.ini" "$home/glib-2.0/settings/keyfile"
    at_home "$name" dbus-daemon --session --nofork --address="unix:path=$home/bus" \
        &>"$SCRATCH/bus.log" &
    await bus -S "$home/bus"
    at_home "$name" DISPLAY="$DISPLAY" DBUS_SESSION_BUS_ADDRESS="unix:path=$home/bus" \
        MUTTER_DEBUG_DUMMY_MODE_SPECS=800x600 mutter --sm-disable "$@" &>"$SCRATCH/$name.log" &
}

has_window_manager() {
    wmctrl -m &>/dev/null
}

# on_desktop NAME COMMAND...: runs COMMAND on sway, weston, mutter, mutter-x11 or openbox, and stops that.
on_desktop() {
    local name=$1 home=$SCRATCH/$1 others=${#SERVERS[@]} atom
    shift
    local -x MULLION_TEST_DESKTOP=$name XDG_RUNTIME_DIR=$home DISPLAY
    mkdir -m 700 "$home"
    start_xvfb "$home/display" 800x600
    DISPLAY=:$(<"$home/display")
    case $name in
        sway)
            local -x SWAYSOCK=$home/ipc WAYLAND_DISPLAY=wayland-1
            cp "$ROOT/testkit/desktops/sway.conf" "$home"
            # The outputs that tests add are X windows, since a headless one cannot be unplugged.
            # They can be closed only if these atoms exist already.
            for atom in WM_PROTOCOLS WM_DELETE_WINDOW; do
                xprop -root -format $atom 8s -set $atom ''
            done
            at_home sway WLR_BACKENDS=x11,headless WLR_X11_OUTPUTS=0 WLR_RENDERER=pixman DISPLAY="$DISPLAY" \
                SWAYSOCK="$SWAYSOCK" sway --config "$home/sway.conf" &>"$SCRATCH/sway.log" &
            await sway -S "$SWAYSOCK" -a -S "$home/$WAYLAND_DISPLAY"
            ;;
        weston)
            local -x WAYLAND_DISPLAY=wayland
            start_weston "$home" --width=800 --height=600
            ;;
        mutter)
            # Nested, it has a keyboard and a pointer, and its picture is on the X screen.
            local -x WAYLAND_DISPLAY=wayland
            start_mutter mutter --wayland --nested --no-x11 --wayland-display=wayland
            await mutter -S "$home/wayland"
            ;;
        mutter-x11)
            start_mutter mutter-x11 --x11
            await_command mutter-x11 has_window_manager
            ;;
        openbox)
            at_home openbox DISPLAY="$DISPLAY" openbox --sm-disable &>"$SCRATCH/openbox.log" &
            await_command openbox has_window_manager
            ;;
    esac
    say "=== $name: $*"
    "$@"
    stop_servers_after "$others"
    rm -rf "$home"
}
