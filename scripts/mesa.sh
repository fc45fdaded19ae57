# Sourced after setup.sh: a current Mesa, with the shims that stand in for every vendor's GPUs but Intel's.
# shellcheck shell=bash

mesa_folder=${RELIEVO_MESA_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/relievo/mesa}
mesa_folder=${mesa_folder%/}
# Debian's stable release, whose backports follow Mesa closely.
mesa_suite=trixie
mesa_packages=(mesa-vulkan-drivers mesa-drm-shim vulkan-validationlayers)

# Prints the Debian mirror that this machine's apt uses, if it uses one.
debian_mirror() {
    # shellcheck disable=SC2016
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | head -n 1
}

# Downloads the packages with all that they depend on, through an apt of its own, and unpacks
# them into the cache. Nothing is installed, and the system's apt is not touched.
fetch_mesa() (
    [ ! -d "$mesa_folder/usr" ] || exit 0
    if [ -n "$(ls -A "$mesa_folder" 2>/dev/null)" ]; then
        say "$mesa_folder holds other files than a Mesa; set RELIEVO_MESA_DIR to an empty or a new folder"
        exit 1
    fi
    local mirror='' keys=/usr/share/keyrings/debian-archive-keyring.gpg work deb suite
    if is_debian; then
        mirror=$(debian_mirror)
        [ -n "$mirror" ] || { refresh_lists && mirror=$(debian_mirror); }
    fi
    mirror=${RELIEVO_DEBIAN_MIRROR:-$mirror}
    if ! is_debian || [ -z "$mirror" ] || [ ! -f "$keys" ]; then
        say "a current Mesa is fetched only from a Debian mirror, and apt names none. On Ubuntu, install"
        say "debian-archive-keyring and set RELIEVO_DEBIAN_MIRROR to one."
        exit 1
    fi
    say "fetching a current Mesa (about 70 MB) from this machine's Debian mirror into $mesa_folder; nothing is installed"

    mkdir -p "$(dirname "$mesa_folder")" && work=$(mktemp -d "$mesa_folder.XXXXXX") || exit 1
    trap 'rm -rf "$work"' EXIT
    mkdir -p "$work"/{lists,cache/archives}/partial "$work/empty" "$work/files" && : >"$work/status"
    for suite in "$mesa_suite" "$mesa_suite-backports"; do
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
        own_apt install --download-only --yes --no-install-recommends \
            --target-release "$mesa_suite-backports" "${mesa_packages[@]}" || exit 1
    for deb in "$work"/cache/archives/*.deb; do dpkg-deb -x "$deb" "$work/files" || exit 1; done
    # One rename, so that an interrupted fetch leaves no half of a Mesa.
    mv -T "$work/files" "$mesa_folder"
)
