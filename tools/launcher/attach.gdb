# How GDB is to treat a machine in QEMU. Loaded before it connects.

set confirm off

# Taking the guest for Linux, GDB would step by setting breakpoints, which lets interrupts in.
# QEMU's own single step holds them back.
set osabi none

# Quitting then ends the guest, where it would otherwise detach and let it run on.
set remote query-attached-packet off

define run
  echo The machine is already running: `continue` goes on. To start again, `quit` and `make debug`.\n
end
document run
Explain how to go on or start again; QEMU has already started the machine.
end
