"""The parts of tools/qemu.py."""
