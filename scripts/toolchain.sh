# shellcheck shell=bash
# Builds for another processor. Sourced from the top of the tree, after packages.sh.
#
# Debian's cross compilers conflict with gcc-multilib, and its foreign libraries must match the native ones to
# the last digit. So both are unpacked into a sysroot, and only binutils is installed.
# shellcheck disable=SC2034,SC2154

# choose_target NAME: sets arch (Debian's name), triplet, emulator, loader, and the folders of the build.
choose_target() {
    case $1 in
    arm) arch=armhf triplet=arm-linux-gnueabihf emulator=qemu-arm loader=ld-linux-armhf.so.3 ;;
    x86) arch=i386 triplet=i686-linux-gnu emulator=qemu-i386 loader=ld-linux.so.2 ;;
    s390x) arch=s390x triplet=s390x-linux-gnu emulator=qemu-s390x loader=ld64.so.1 ;;
    *) echo "$0: unknown target '$1': use arm, x86 or s390x" >&2 && exit 2 ;;
    esac
    work=${CROSS_DIR:-$PWD/build-cross}/$1
    sysroot=$work/sysroot
    libdir=$sysroot/usr/lib/${triplet/i686/i386} rootlibdir=$sysroot/lib/${triplet/i686/i386}
}

# The machine's apt sources, with lists and downloads of its own and nothing installed.
private_apt() {
    apt-get -qq -o Dir::State="$work/apt" -o Dir::State::status="$work/apt/status" -o Dir::Cache="$work/apt" \
        -o Dir::Cache::pkgcache=pkgcache.bin -o Debug::NoLocking=1 -o APT::Sandbox::User=root \
        -o APT::Architecture="$arch" -o APT::Architectures="$arch,$(dpkg --print-architecture)" "$@"
}

download_sysroot() {
    local version host
    version=$(gcc -dumpversion) host=$(dpkg --print-architecture)
    mkdir -p "$work/apt/lists/partial" "$work/apt/archives/partial"
    touch "$work/apt/status"
    private_apt update
    private_apt install --yes --download-only --no-install-recommends "${library_packages[@]}"
    (cd "$work/apt/archives" &&
        private_apt download {gcc,cpp}-"$version-$triplet:$host" {"libgcc-$version-dev",libgcc-s1}"-$arch-cross")
}

make_sysroot() {
    local package link
    echo "Unpacking the compiler and the libraries for $arch"
    rm -rf "$sysroot"
    download_sysroot
    mkdir -p "$sysroot/contents"
    for package in "$work"/apt/archives/*.deb; do
        dpkg-deb --vextract "$package" "$sysroot" >"$sysroot/contents/$(basename "$package" .deb)"
    done
    rm -r "$work/apt"
    find "$sysroot" -lname '/*' | while read -r link; do ln -sfnr "$sysroot$(readlink "$link")" "$link"; done
    ln -s "/usr/$triplet/bin" "$sysroot/usr/$triplet/bin"
    ln -s "$triplet-gcc-$(gcc -dumpversion)" "$sysroot/usr/bin/$triplet-gcc"
}

prepare_sysroot() {
    install_missing "${build_packages[@]}" "binutils-$triplet"
    [[ $(cat "$sysroot/packages" 2>/dev/null) == "${library_packages[*]}" ]] || make_sysroot
    echo "${library_packages[*]}" >"$sysroot/packages"
}

# cross_configure FOLDER [CONFIGURE OPTION...]
cross_configure() {
    local source=$PWD
    [[ -x configure ]] || autoreconf --install
    if [[ -f config.status ]]; then # autoconf builds nowhere else from a tree that is configured in place
        source=$work/source
        make -s distdir distdir="$(realpath -m --relative-to=. "$source")"
    fi
    mkdir -p "$1"
    [[ -f $1/Makefile ]] || (cd "$1" && "$source/configure" --quiet --host="$triplet" --enable-werror CFLAGS=-O2 \
        CC="$(command -v ccache) $sysroot/usr/bin/$triplet-gcc --sysroot=$sysroot" \
        PKG_CONFIG="env PKG_CONFIG_SYSROOT_DIR=$sysroot PKG_CONFIG_LIBDIR=$libdir/pkgconfig pkg-config" "${@:2}")
}
