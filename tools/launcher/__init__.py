"""The parts of tools/qemu.py and tools/debug.py."""
