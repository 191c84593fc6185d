"""The `os` commands. cairn.py imports every module here, and each registers its own."""
