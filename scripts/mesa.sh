# Sourced after setup.sh: a current Mesa, with the shims that stand in for every vendor's GPUs but Intel's.
# shellcheck shell=bash

mesa_folder=${RELIEVO_MESA_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/relievo/mesa}
mesa_folder=${mesa_folder%/}
# Debian's stable release, whose backports follow Mesa closely.
mesa_suite=trixie
mesa_packages=(mesa-vulkan-drivers mesa-drm-shim vulkan-validationlayers)

fetch_mesa() {
    unpack_packages "a current Mesa (about 70 MB)" "$mesa_folder" RELIEVO_MESA_DIR \
        "$mesa_suite $mesa_suite-backports" "${mesa_packages[@]}"
}
