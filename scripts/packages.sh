# shellcheck shell=bash
# Installs the Debian packages that a script needs, and builds. Sourced from the top of the tree.
# shellcheck disable=SC2034
library_packages=(libc6-dev libdeflate-dev libssl-dev libzip-dev libsystemd-dev libseccomp-dev libinih-dev
    libjson-c-dev libcmocka-dev)
build_packages=("${library_packages[@]}" gcc make autoconf automake pkg-config python3 libsmali-java
    default-jre-headless zip systemd)
test_packages=(androguard bash-completion dbus-daemon dexlist mandoc procps strace)
lint_packages=(git clang-format clang-tidy shellcheck flake8 mypy mandoc)

install_missing() {
    local package missing=() sudo=()
    for package; do
        [[ $(dpkg-query -W -f ' ${db:Status-Status}' "$package" 2>/dev/null) == *' installed'* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}"
    ((EUID == 0)) || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}"
}

# build_in FOLDER [CONFIGURE OPTION...]
build_in() {
    local top=$PWD
    [[ -x configure ]] || autoreconf --install
    mkdir -p "$1"
    [[ -f $1/Makefile ]] || (cd "$1" && "$top/configure" --quiet "${@:2}")
    make -s -C "$1" -j "$(nproc)"
}
