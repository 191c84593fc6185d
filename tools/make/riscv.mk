# What all RISC-V boards share. A board sets XLEN, ISA_FLAGS and PRIVILEGE before including this.

ARCH_NAME := riscv
CROSS_PREFIXES := riscv64-unknown-elf- riscv-none-elf- riscv64-elf- riscv64-linux-gnu-
CROSS_PACKAGE := gcc-riscv64-unknown-elf
CLANG_TARGET := riscv$(XLEN)-unknown-elf
QEMU := qemu-system-riscv$(XLEN)
QEMU_PACKAGE := qemu-system-misc

ARCH_FLAGS := $(ISA_FLAGS) -mstrict-align

# Later editions of the ISA moved the CSR instructions to Zicsr, but naming that in -march makes
# GCC 12 link the wrong libgcc. A compiler too old for this flag has the old edition anyway.
ARCH_FLAGS_IF_KNOWN := -misa-spec=2.2

ARCH_DIRS := kernel/arch/riscv kernel/arch/riscv/$(PRIVILEGE)
ARCH_SOURCES := start.s mem.s $(addsuffix /*.[cs],$(ARCH_DIRS))
