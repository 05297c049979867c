# shellcheck shell=bash
# Unpacks packages into a cache folder, so that the system's own stay as they are.

LAB=${MULLION_LAB:-${XDG_CACHE_HOME:-$HOME/.cache}/mullion/lab}

# The release that has the versions of Mesa and Rust which the lab names.
RELEASE=bookworm

# private_apt ARCHITECTURE PROGRAM ARGUMENTS...: apt, with lists of its own and nothing installed.
private_apt() {
    local state=$LAB/apt/$1 architecture=$1 program=$2
    shift 2
    "$program" -o Dir::State="$state" -o Dir::State::status=/dev/null -o Dir::Cache="$state" \
        -o Dir::Etc::SourceList="$state/sources.list" -o Dir::Etc::SourceParts=/dev/null \
        -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
        -o APT::Sandbox::User="$(id -un)" -o Acquire::Languages=none "$@"
}

# The system's own sources for the release, its security updates, and its backports.
lab_sources() {
    # shellcheck disable=SC2016 # apt expands these
    apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE)' 'Identifier: Packages' |
        sort -u | awk -v release=$RELEASE '
            $2 == release || $2 == release "-security" { print "deb", $1, $2, "main" }
            $2 == release { print "deb", $1, $2 "-backports main" }'
}

# update_lists ARCHITECTURE: once in a run, since a mirror drops the versions that old lists name.
declare -A LISTED=()
update_lists() {
    local state=$LAB/apt/$1
    [[ -v LISTED[$1] ]] && return
    mkdir -p "$state"/{lists,archives}/partial
    lab_sources >"$state/sources.list"
    [[ -s $state/sources.list ]] || die "the lab needs the apt sources of Debian $RELEASE"
    private_apt "$1" apt-get update -qq >&2
    LISTED[$1]=
}

# unpack_debs ARCHITECTURE FOLDER PACKAGE...: just those, without what they depend on.
unpack_debs() {
    local architecture=$1 folder=$2 package
    shift 2
    update_lists "$architecture"
    (cd "$folder" && private_apt "$architecture" apt-get download -qq "$@" >&2)
    for package in "$folder"/*.deb; do
        dpkg-deb --extract "$package" "$folder"
        rm "$package"
    done
}

# with_dependencies ARCHITECTURE PACKAGE...: prints NAME=VERSION for all that installing them takes.
with_dependencies() {
    local architecture=$1
    shift
    update_lists "$architecture"
    private_apt "$architecture" apt-get install --simulate --no-install-recommends "$@" |
        awk '$1 == "Inst" { print $2 "=" substr($3, 2) }'
}

# cached FOLDER COMMAND...: fills FOLDER with `COMMAND... FOLDER`, unless it is there. Its name holds
# a number that grows when its recipe changes. A folder that is half made never gets its name.
cached() {
    local folder=$1
    shift
    [[ -d $folder ]] && return
    mkdir -p "$LAB"
    {
        flock 9
        [[ -d $folder ]] && return
        say "Making $folder"
        rm -rf "$folder.part"
        mkdir "$folder.part"
        "$@" "$folder.part"
        mv "$folder.part" "$folder"
    } 9>"$LAB/lock"
}
