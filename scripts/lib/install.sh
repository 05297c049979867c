# shellcheck shell=bash
# Checks of what a user gets, made on the last commit and away from the checkout.

# Draws a known image through a command, and checks that it comes out as it went in.
# check_main_job COMMAND...
check_main_job() {
    cp "$ROOT/tests/data/rgb.png" "$SCRATCH/in.png"
    (
        cd "$SCRATCH" || exit
        "$@" render in.png -o once.png
        "$@" render once.png -o twice.png
        cmp once.png twice.png
    )
}

check_packages() {
    cargo package --quiet --locked --package mullion-winsys --package mullion --package mullion-cli \
        --package mullion-testkit
}

check_git_installs() {
    local -x CARGO_TARGET_DIR=$TARGET/installs
    cargo install --quiet --locked --git "file://$ROOT" --root "$SCRATCH/root" mullion-cli
    check_main_job "$SCRATCH/root/bin/mullion"

    cargo new --quiet --vcs none "$SCRATCH/user"
    cp examples/headless.rs "$SCRATCH/user/src/main.rs"
    (
        cd "$SCRATCH/user" || exit
        cargo add --quiet --git "file://$ROOT" mullion
        cargo run --quiet
        test -s headless.png
    )
}
