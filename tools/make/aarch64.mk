# What all AArch64 boards share.

ARCH_NAME := aarch64
CROSS_PREFIXES := aarch64-linux-gnu- aarch64-none-elf- aarch64-elf-
CROSS_PACKAGE := gcc-aarch64-linux-gnu
CLANG_TARGET := aarch64-none-elf
QEMU := qemu-system-aarch64
QEMU_PACKAGE := qemu-system-arm

# Outline atomics would ask Linux what the core can do. The Cortex-A72 has only ldxr and stxr.
ISA_FLAGS := -march=armv8-a
ARCH_FLAGS := $(ISA_FLAGS) -mno-outline-atomics -mbranch-protection=none

# The kernel leaves the FPU to those who use it. It also runs with the MMU off, and reads the
# devicetree uncached: in both cases an unaligned access faults.
ARCH_KERNEL_FLAGS := -mgeneral-regs-only -mstrict-align

HAS_MMU := 1
ARCH_DIRS := kernel/arch/aarch64
ARCH_SOURCES := mem.s kernel/arch/aarch64/*.[cs]
