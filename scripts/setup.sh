# Sourced by the other scripts: finds or installs what building and running need.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
lists_fresh=no
# What winit loads at run time under X11.
window_packages=(libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1)
# Only relievo itself is built again for the overflow checks; its dependencies are those of scripts/run.
test_options=(--profile quick --locked --config profile.quick.package.relievo.overflow-checks=true)

say() { printf 'relievo: %s\n' "$*" >&2; }
have() { command -v "$1" >/dev/null 2>&1; }
is_debian() { have apt-get && have dpkg-query; }

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif have sudo; then
        sudo "$@"
    else
        say "this needs root and there is no sudo. Run as root: $*"
        exit 1
    fi
}

refresh_lists() {
    [ "$lists_fresh" = yes ] || as_root apt-get update -qq >&2
    lists_fresh=yes
}

# install_missing PACKAGE...: installs those of the Debian packages that are not there yet.
install_missing() {
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "installing ${missing[*]}"
    refresh_lists
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Debian's plain rustc is too old, but the one that it keeps for building browsers is not.
need_rust() {
    have cargo || PATH=$PATH:$HOME/.cargo/bin
    have cargo && return
    if is_debian && refresh_lists && apt-cache show cargo-web >/dev/null 2>&1; then
        install_missing ca-certificates cargo-web rustc-web rustfmt-web rust-web-clippy
    else
        say "Rust 1.95 or newer is needed: get it from https://rustup.rs"
        exit 1
    fi
}

# Building shaderc from source takes over ten minutes, and Debian 12's libshaderc.so does not
# link. Its static libraries do. They are unpacked into a cache, not installed, because with
# libshaderc-dev installed a plain `cargo build` would find the broken library.
use_debian_shaderc() {
    local cache=${XDG_CACHE_HOME:-$HOME/.cache}/relievo/shaderc work deb
    if [ ! -f "$cache/libshaderc_shared.so" ]; then
        say "unpacking Debian's shaderc into $cache"
        work=$(mktemp -d)
        fetch() { (cd "$work" && apt-get -o APT::Sandbox::User="$(id -un)" download -qq libshaderc-dev glslang-dev spirv-tools >&2); }
        fetch 2>/dev/null || { refresh_lists && fetch; }
        for deb in "$work"/*.deb; do dpkg-deb -x "$deb" "$work/files"; done
        mkdir -p "$cache"
        find "$work/files" -name '*.a' -exec cp {} "$cache" \;
        rm -rf "$work"
        echo "GROUP($(cd "$cache" && printf -- '-l:%s ' *.a)-lstdc++)" >"$cache/script"
        mv "$cache/script" "$cache/libshaderc_shared.so"
    fi
    export SHADERC_LIB_DIR=$cache
    # So that plain cargo commands in this checkout find it too. Git ignores this file.
    if [ ! -e "$root/.cargo/config.toml" ]; then
        mkdir -p "$root/.cargo"
        printf "[env]\nSHADERC_LIB_DIR = '%s'\n" "$cache" >"$root/.cargo/config.toml"
    fi
}

find_shaderc() {
    if [ -n "${SHADERC_LIB_DIR:-}${VULKAN_SDK:-}" ]; then
        return
    elif grep -qs 'CODENAME=bookworm' /etc/os-release; then
        use_debian_shaderc
    elif apt-cache show libshaderc-dev >/dev/null 2>&1; then
        install_missing libshaderc-dev
    else
        say "no shaderc package was found, so it is built from source, which is slow"
        install_missing cmake make git python3
    fi
}

# prepare PACKAGE...: the toolchain, a Vulkan driver to fall back on, and the extra packages.
prepare() {
    need_rust
    if is_debian; then
        install_missing g++ libvulkan1 mesa-vulkan-drivers "$@"
        find_shaderc
    else
        say "not a Debian-like system, so nothing is installed. Needed: a Vulkan 1.3 driver, and"
        say "the Vulkan SDK or shaderc (else cmake, git, Python and C++, to build shaderc)."
        [ $# = 0 ] || say "Also, by their Debian names: $*"
    fi
}

# The tests' tolerances are lavapipe's, so they use it even where there is a GPU.
use_lavapipe() {
    if [ -z "${VK_ICD_FILENAMES:-}" ] && compgen -G '/usr/share/vulkan/icd.d/lvp_icd*' >/dev/null; then
        VK_ICD_FILENAMES=$(printf '%s:' /usr/share/vulkan/icd.d/lvp_icd*)
        export VK_ICD_FILENAMES=${VK_ICD_FILENAMES%:}
    fi
}

# Prints the Debian mirror that this machine's apt uses, if it uses one.
debian_mirror() {
    # shellcheck disable=SC2016
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | head -n 1
}

# unpack_packages DESCRIPTION FOLDER VARIABLE SUITES PACKAGE...
# Downloads the packages with all that they depend on, through an apt of its own, and unpacks them
# into FOLDER, which VARIABLE sets. The last of SUITES is preferred. Nothing is installed, and the
# system's apt is not touched.
unpack_packages() (
    local description=$1 folder=$2 variable=$3 suites=$4
    shift 4
    [ ! -d "$folder/usr" ] || exit 0
    if [ -n "$(ls -A "$folder" 2>/dev/null)" ]; then
        say "$folder holds other files; set $variable to an empty or a new folder"
        exit 1
    fi
    local mirror='' keys=/usr/share/keyrings/debian-archive-keyring.gpg work deb suite
    if is_debian; then
        mirror=$(debian_mirror)
        [ -n "$mirror" ] || { refresh_lists && mirror=$(debian_mirror); }
    fi
    mirror=${RELIEVO_DEBIAN_MIRROR:-$mirror}
    if ! is_debian || [ -z "$mirror" ] || [ ! -f "$keys" ]; then
        say "$description is fetched only from a Debian mirror, and apt names none. On Ubuntu, install"
        say "debian-archive-keyring and set RELIEVO_DEBIAN_MIRROR to one."
        exit 1
    fi
    say "fetching $description from this machine's Debian mirror into $folder; nothing is installed"

    mkdir -p "$(dirname "$folder")" && work=$(mktemp -d "$folder.XXXXXX") || exit 1
    trap 'rm -rf "$work"' EXIT
    mkdir -p "$work"/{lists,cache/archives}/partial "$work/empty" "$work/files" && : >"$work/status"
    for suite in $suites; do
        echo "deb [arch=$(dpkg --print-architecture) signed-by=$keys] $mirror $suite main"
    done >"$work/sources.list"
    own_apt() {
        apt-get -qq -o Dir::Etc::SourceList="$work/sources.list" -o Dir::Etc::SourceParts="$work/empty" \
            -o Dir::Etc::Preferences="$work/status" -o Dir::Etc::PreferencesParts="$work/empty" \
            -o Dir::State::Lists="$work/lists" -o Dir::State::Status="$work/status" \
            -o Dir::State::Extended_States="$work/states" -o Dir::Cache="$work/cache" \
            -o Debug::NoLocking=1 -o Acquire::Languages=none -o APT::Sandbox::User="$(id -un)" "$@" >&2
    }
    own_apt update --error-on=any &&
        own_apt install --download-only --yes --no-install-recommends --target-release "$suite" "$@" || exit 1
    for deb in "$work"/cache/archives/*.deb; do dpkg-deb -x "$deb" "$work/files" || exit 1; done
    # One rename, so that an interrupted fetch leaves nothing half unpacked.
    mv -T "$work/files" "$folder"
)
