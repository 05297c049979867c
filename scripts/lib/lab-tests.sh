# shellcheck shell=bash
# What the tests run in the lab.

# shellcheck disable=SC2034 # read by scripts/test
ARM_GPUS=(vc4 v3d lima panfrost)

DRIVER_BUGS=$ROOT/tests/driver-bugs.txt

# A thousand contexts each. They take longer than all the other tests together, and what Mullion keeps
# of a context does not depend on the driver.
LONG_LOOPS=(a_thousand_contexts_leave_nothing_behind cycles_of_whole_contexts_leave_nothing_behind)

# suite_with_bugs DRIVER SUITE [FILTER...]: the tests that DRIVER_BUGS lists must fail, and the
# others pass.
suite_with_bugs() {
    local driver=$1 suite=$2 bug test words bugs skipped=()
    shift 2
    [[ -v DISPLAY ]] || skipped=(--skip=x11::)
    mapfile -t bugs < <(awk -v driver="$driver" -v suite="$suite" '
        !/^#/ && index("," $1 ",", "," driver ",") && $2 == suite { print }' "$DRIVER_BUGS")
    for bug in "${bugs[@]}"; do
        read -r _ _ test _ <<<"$bug"
        skipped+=("--skip=$test")
    done
    cargo_test --test="$suite" -- "${skipped[@]}" "$@"
    for bug in "${bugs[@]}"; do
        read -r _ _ test words <<<"$bug"
        # A name that matches no test passes too.
        if cargo_test --test="$suite" -- --exact "$test" &>"$SCRATCH/bug.log"; then
            die "$test no longer fails on $driver; take it out of $DRIVER_BUGS"
        fi
        grep -qF "$words" "$SCRATCH/bug.log" || die "$test fails in a new way: $(<"$SCRATCH/bug.log")"
        say "Fails by a bug of $driver, as expected: $test"
    done
}

# behaviour_on DRIVER...
behaviour_on() {
    local driver suite
    for driver; do
        for suite in "${SUITES[@]}"; do
            in_lab "$driver" suite_with_bugs "$driver" "$suite" "${LONG_LOOPS[@]/#/--skip=}"
        done
    done
}

# random_drawing_on DRIVER: with enough seeds to have each optimisation off once.
random_drawing_on() {
    MULLION_TEST_SEEDS=21 in_lab "$1" cargo_test --test=drawing -- random::
}

# Only the backend that the emulator can run is built, since this is a second compiler's cold build.
arm_test() {
    cargo test --quiet --locked --package mullion --no-default-features --features egl-surfaceless,stub "$@"
}

# What depends on the processor: the conversions of pixels, and the arithmetic of the journal. The
# emulator is too slow for the long loops, and cannot limit its guest's memory.
test_aarch64() {
    arm_test --test=drawing -- agreement:: clips:: geometry:: maths:: paths:: pixels:: textures::
}
