#!/bin/sh
# Installs the packages that building, testing and linting need. Does nothing if all are there.
set -eu

packages="
    gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf qemu-system-misc opensbi python3
    gcc-aarch64-linux-gnu picolibc-aarch64-linux-gnu qemu-system-arm
    gdb-multiarch git procps u-boot-qemu spin
    gcc libc6-dev libcmocka-dev libfdt-dev device-tree-compiler
    python3-pytest python3-pytest-xdist python3-pexpect
    clang libclang-rt-dev gcovr
    clang-format clang-tidy flake8 mypy shellcheck
"

installed() {
    [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -cx installed)" != 0 ]
}

missing() {
    for package in "$@"; do
        installed "$package" || printf '%s ' "$package"
    done
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Standard input is left alone: in `make setup qemu` it is meant for the guest.
install_missing() {
    wanted=$(missing "$@")
    [ -n "$wanted" ] || return 0
    if [ "$(id -u)" != 0 ] && ! command -v sudo >/dev/null; then
        echo "setup: there is no sudo; as root, run: apt-get install $wanted" >&2
        exit 1
    fi
    echo "setup: installing $wanted" >&2
    if [ -z "$updated" ]; then
        as_root apt-get update </dev/null >&2 || echo "setup: trying the old package lists" >&2
        updated=yes
    fi
    # shellcheck disable=SC2086
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        $wanted </dev/null >&2
}

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "setup: this is not Debian or Ubuntu. Install your system's equivalents of:$packages" >&2
    exit 0
fi

updated=
# shellcheck disable=SC2086
install_missing $packages

# The names of the rest depend on what has just been installed.

# Newer releases keep RISC-V in a package of its own.
command -v qemu-system-riscv64 >/dev/null || install_missing qemu-system-riscv

# For the 32-bit host tests. Plain gcc-multilib would remove the AArch64 cross compiler.
if [ "$(uname -m)" = x86_64 ]; then
    install_missing "gcc-$(gcc -dumpversion | cut -d . -f 1)-multilib"
fi
