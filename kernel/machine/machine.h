/*
 * What hardware there is, as plain data. It comes from the devicetree, or from the board where none
 * is passed. Addresses are CPU-physical. Nothing here touches a device, so it also runs on the
 * host.
 */
#ifndef KERNEL_MACHINE_H
#define KERNEL_MACHINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MACHINE_MAX_RAM = 8, MACHINE_MAX_RESERVED = 32, MACHINE_MAX_CPUS = 16 };
enum { MACHINE_MAX_VIRTIO = 32 }; /* as many as QEMU's virt has on AArch64 */

struct range {
    uint64_t base, size;
};

struct machine_uart {
    enum { UART_UNKNOWN, UART_NS16550 } kind;
    uint64_t base;
    unsigned irq; /* 0 if it has none */
    unsigned reg_shift, reg_io_width;
};

struct machine_irq_controller {
    enum { IRQ_CONTROLLER_UNKNOWN, IRQ_CONTROLLER_PLIC } kind;
    struct range registers;
    unsigned sources; /* numbered from 1 */
};

/* A place for a virtio device. Only its registers tell whether there is one, and of what type. */
struct machine_virtio {
    uint64_t base;
    unsigned irq; /* 0 if it has none */
};

struct machine_cpu {
    uint64_t id; /* the hart ID, which is not an index */
    bool has_mmu;
    bool has_sstc;
    int plic_context_m; /* -1 if it has none */
    int plic_context_s;
    uint32_t irq_phandle; /* how the devicetree names this CPU's own interrupt controller */
};

struct machine {
    char model[48];
    struct range ram[MACHINE_MAX_RAM]; /* both lists ascend, and no two entries of one touch */
    unsigned ram_count;
    struct range reserved[MACHINE_MAX_RESERVED];
    unsigned reserved_count;
    struct machine_cpu cpus[MACHINE_MAX_CPUS]; /* the enabled ones */
    unsigned cpu_count;
    struct machine_uart console;
    struct machine_irq_controller irq_controller;
    struct machine_virtio virtio[MACHINE_MAX_VIRTIO]; /* any further ones are left out */
    unsigned virtio_count;
    uint32_t timer_hz;    /* 0 if the devicetree does not say */
    uint64_t clint;       /* 0 if there is none */
    uint64_t test_device; /* QEMU's "sifive,test0", which ends it with a status; 0 if none */
    size_t devicetree_size;
};

/*
 * Fills `machine` from a flattened devicetree, reading at most `limit` bytes. Gives NULL, or what
 * is wrong with the tree. In a readable tree the boot CPU is listed, however many others there are.
 * An error leaves all that could still be found, so there may be a console to report it on.
 */
const char *machine_discover(struct machine *machine, const void *devicetree, size_t limit,
                             uint64_t boot_cpu);

#endif
