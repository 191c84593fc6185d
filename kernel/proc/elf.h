/* Checks a static ELF64 program and says what to load. It only reads, and trusts no byte. */
#ifndef KERNEL_PROC_ELF_H
#define KERNEL_PROC_ELF_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { ELF_MACHINE_AARCH64 = 183, ELF_MACHINE_RISCV = 243 };
enum { ELF_EXECUTE = 1, ELF_WRITE = 2, ELF_READ = 4 };
enum { ELF_MAX_SEGMENTS = 8, ELF_PAGE_SIZE = 4096 };

/* What the program must fit: its machine, and the addresses from `low` up to `high`. */
struct elf_target {
    uint16_t machine;
    uint64_t low, high; /* multiples of ELF_PAGE_SIZE */
};

/* `file_size` bytes at `offset` in the image go to `address`; zeros follow up to `memory_size`. */
struct elf_segment {
    uint64_t address, memory_size; /* neither need be a multiple of the page size */
    uint64_t offset, file_size;
    uint64_t alignment; /* a power of two */
    uint32_t flags;     /* ELF_READ, and at most one of ELF_WRITE and ELF_EXECUTE */
};

struct elf_program {
    uint64_t entry;
    size_t count;
    struct elf_segment segments[ELF_MAX_SEGMENTS]; /* ascending, none empty, no page in two */
    struct elf_segment tls; /* the pattern of the thread-local data; all 0 if there is none */
};

/*
 * Gives NULL and fills in `program`, or gives the reason for refusing the image, as a constant
 * string. The image may lie at any address. Linear in its program headers.
 */
const char *elf_parse(const void *image, size_t size, const struct elf_target *target,
                      struct elf_program *program);

#endif
