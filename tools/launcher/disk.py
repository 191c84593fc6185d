"""Checks the file that DISK names, and gives the flags that make it QEMU's virtio disk."""

from __future__ import annotations

import argparse
import os

from .machine import Refusal


def check(name: str, path: str) -> None:
    if "," in path or not path.isprintable():
        raise Refusal(f"DISK={name!r} has a comma or a control character, "
                      "which QEMU's flags cannot hold as they are: rename the file")
    if not os.path.exists(path):
        raise Refusal(f"DISK={name} does not exist: make one with `truncate -s 1M FILE`")
    if not os.path.isfile(path):
        raise Refusal(f"DISK={name} is not a regular file")
    if not os.access(path, os.R_OK):
        raise Refusal(f"DISK={name} is not readable")
    if os.path.getsize(path) == 0:
        raise Refusal(f"DISK={name} is empty: give it a size with `truncate -s 1M FILE`")


def is_writable(path: str) -> bool:
    """Root may write to anything, but a file without a write bit was meant to stay as it is."""
    return os.access(path, os.W_OK) and bool(os.stat(path).st_mode & 0o222)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--disk", default="", help="a file to attach as a virtio disk")
    parser.add_argument("--disk-readonly", action="store_true", help="keep that file as it is")


def flags(name: str, read_only: bool) -> list[str]:
    if not name:
        return []
    # With a slash ahead of any colon, QEMU does not take the start of the name for a protocol.
    path = os.path.join(".", os.path.expanduser(name))
    check(name, path)
    protected = "on" if read_only or not is_writable(path) else "off"
    # By default, QEMU would stop the guest without a word when the host's disk is full.
    return ["-drive", f"if=none,id=disk,format=raw,werror=report,readonly={protected},file={path}",
            "-device", "virtio-blk-device,drive=disk"]
