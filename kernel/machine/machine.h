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
enum { MACHINE_MAX_LEDS = 4 };
enum { MACHINE_MAX_VIRTIO = 32 }; /* as many as QEMU's virt has on AArch64 */

struct range {
    uint64_t base, size;
};

struct machine_uart {
    enum {
        UART_UNKNOWN,
        UART_NS16550,
        UART_DESIGNWARE,
        UART_SIFIVE,
        UART_PL011,
        UART_BCM_MINI,
    } kind;
    uint64_t base;
    unsigned irq; /* 0 if it has none */
    unsigned reg_shift, reg_io_width;
    uint32_t clock_hz; /* 0 if the devicetree does not say */
};

/*
 * A Pi 3 has a controller for each core's own sources, and behind it one with three banks of 32 for
 * the peripherals. We number the first one's from 0, and the banks from here on.
 */
enum { BCM_FIRST_PERIPHERAL_IRQ = 32, BCM_IRQ_BANKS = 3 };

struct machine_irq_controller {
    enum {
        IRQ_CONTROLLER_UNKNOWN,
        IRQ_CONTROLLER_PLIC,
        IRQ_CONTROLLER_GIC, /* version 2. A number is an interrupt ID: PPI + 16, or SPI + 32. */
        IRQ_CONTROLLER_BCM2836,
    } kind;
    struct range registers;     /* GIC: the distributor. Broadcom: the peripherals' controller. */
    struct range cpu_registers; /* GIC: the CPU interface. Broadcom: the cores' controller. */
    unsigned sources;           /* the highest number; a GIC's own registers may give a lower one */
};

/* The interrupts of ARM's generic timer that a kernel at EL1 can use; 0 if there is none. */
struct machine_arm_timer {
    unsigned physical_irq, virtual_irq;
};

struct machine_gpio {
    enum { GPIO_NONE, GPIO_BCM2835, GPIO_BCM2711, GPIO_SIFIVE } kind;
    uint64_t base;
    unsigned pins;
};

/* An LED on one of those pins. */
struct machine_led {
    char name[14];
    uint8_t pin;
    bool active_low;
};

/* A place for a virtio device. Only its registers tell whether there is one, and of what type. */
struct machine_virtio {
    uint64_t base;
    unsigned irq; /* 0 if it has none */
};

struct machine_cpu {
    uint64_t id;  /* the hart ID, or the affinity fields of MPIDR; not an index */
    bool has_mmu; /* what makes it usable: a monitor hart never counts as having one */
    bool has_sstc;
    int plic_context_m; /* -1 if it has none */
    int plic_context_s;
    uint32_t irq_phandle; /* how the devicetree names this CPU's own interrupt controller */
    enum { CPU_START_UNKNOWN, CPU_START_SBI, CPU_START_PSCI, CPU_START_SPIN_TABLE } start;
    uint64_t release_address; /* for a spin table: where the CPU waits for an entry address */
};

struct machine {
    char model[48];
    struct range ram[MACHINE_MAX_RAM]; /* both lists ascend, and no two entries of one touch */
    unsigned ram_count;
    struct range reserved[MACHINE_MAX_RESERVED];
    unsigned reserved_count;
    struct machine_cpu cpus[MACHINE_MAX_CPUS]; /* the boot CPU, and the other usable ones */
    unsigned cpu_count;
    struct machine_uart console;
    struct machine_irq_controller irq_controller;
    struct machine_virtio virtio[MACHINE_MAX_VIRTIO]; /* any further ones are left out */
    unsigned virtio_count;
    struct machine_gpio gpio;
    struct machine_led leds[MACHINE_MAX_LEDS]; /* any further ones are left out */
    unsigned led_count;
    struct machine_arm_timer arm_timer;
    enum { PSCI_NONE, PSCI_HVC, PSCI_SMC } psci; /* the instruction that calls ARM's firmware */
    uint64_t watchdog;    /* Broadcom's power manager, which resets the chip; 0 if there is none */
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
