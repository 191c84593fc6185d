/*
 * AArch64 entry: from the loader to kernel_main(). The loader starts one core, at EL2 or EL1, with
 * the devicetree in x0 and the MMU off. Until it is on, all memory counts as a device: an unaligned
 * access faults, a lock cannot work, and what we write goes past the caches.
 */
#include "asm.h"

#define BLOCK 0x200000              /* the image is mapped in these, so it must start on one */

#define HCR_EL1_IS_64_BIT (1 << 31)
#define CNTHCTL_EL1_HAS_COUNTER 3
#define CPTR_NO_FP_TRAP 0x33ff      /* only the bits that must be one */
#define SPSR_EL1_MASKED 0x3c5
#define MPIDR_AFFINITY 0xff00ffffff

/*
 * Off: only the bits that must be one. On: the MMU, both caches and the checks that sp is aligned;
 * programs may use wfe and dc zva, and read the size of a cache line.
 */
#define SCTLR_OFF 0x30d00800
#define SCTLR_ON (SCTLR_OFF | 1 << 0 | 1 << 2 | 1 << 12 | 3 << 3 | 1 << 18 | 3 << 14)

    .section .text.start, "ax"
    .globl _start
_start:
    /* The 64-byte header that the Pi's firmware, U-Boot's booti and QEMU read. */
    .cfi_startproc
    .cfi_undefined x30              /* backtraces end here */
    b       1f
    .word   0
    .quad   0                       /* load at a multiple of 2 MiB, with no offset */
image_size:
    .quad   _image_size
    .quad   0b1010                  /* flags: little-endian, 4 KiB pages, anywhere in RAM */
    .quad   0, 0, 0
    .ascii  "ARM\x64"
    .word   0

1:  msr     daifset, 0xf
    mov     x19, x0
    adr     x20, _start
    tst     x20, BLOCK - 1
    b.ne    move_image
    bl      enter_el1

    /* A dirty line that the loader left could later fall on what we write. */
    mov     x0, x20
    bl      flush_image
    address x0, _bss_start
    address x1, _bss_end
2:  stp     xzr, xzr, [x0], 16
    cmp     x0, x1
    b.lo    2b

    /* Boot on the interrupt stack: nothing else needs it before the first task runs. */
    address x0, irq_stacks + CONFIG_IRQ_STACK
    mov     sp, x0
    mov     x0, x20
    ldr     x1, =_start
    sub     x21, x1, x20            /* virtual minus physical address of the image */
    ldr     x2, image_size
    bl      paging_boot_tables

    /* And a clean line, fetched on a guess, would hide it. */
    mov     x0, x20
    bl      flush_image
    bl      mmu_on
    add     sp, sp, x21
    ldr     x0, =3f
    br      x0

    /* From here on a trap is reported. */
3:  address x0, cpus
    msr     tpidr_el1, x0
    mov     x1, sp
    address x2, fault_stacks + FAULT_STACK_SIZE
    str     x1, [x0, CPU_IRQ_STACK]
    str     x2, [x0, CPU_FAULT_STACK]
    address x0, trap_vectors
    msr     vbar_el1, x0
    isb

    mrs     x0, mpidr_el1
    ldr     x1, =MPIDR_AFFINITY
    and     x0, x0, x1
    mov     x1, x19
    mov     x2, x21
    bl      kernel_main

/*
 * Some firmware for the Pi loads at 0x80000 whatever the header says. Move up to the next block
 * that is clear of the devicetree, and start again. The page at 0, where the other cores wait, lies
 * below us either way, and the kernel uses nothing below itself.
 */
move_image:
    ldr     x5, image_size
    add     x21, x20, 4096          /* the copy must not reach this code */
    and     x21, x21, -BLOCK
4:  add     x21, x21, BLOCK
    add     x0, x19, BLOCK          /* a devicetree is no longer than this */
    add     x1, x21, x5
    cmp     x21, x0
    ccmp    x19, x1, 0b0010, lo
    b.lo    4b

    mov     x0, x21
    bl      flush_image
    address x0, _data_end
    sub     x0, x0, x20
5:  subs    x0, x0, WORD            /* from the top, as the two places may overlap */
    ldr     x1, [x20, x0]
    str     x1, [x21, x0]
    b.ne    5b
    dsb     sy
    ic      iallu
    dsb     sy
    isb
    mov     x0, x19
    br      x21
    .cfi_endproc
    .size _start, . - _start

/* The routines below need no stack, so a core can run them before it may touch one. */
.macro routine name
    .type \name, %function
\name:
    .cfi_startproc
.endm

#if CONFIG_CPUS > 1
/*
 * Where every other core enters, as the first did. It reads nothing but paging_registers until its
 * MMU is on, and only then can it accept the invitation of kernel/smp/start.c.
 */
    .globl further_core
routine further_core
    .cfi_undefined x30
    msr     daifset, 0xf
    bl      enter_el1
    address x0, paging_registers
    ldp     x1, x2, [x0]
    msr     mair_el1, x1
    msr     tcr_el1, x2
    ldp     x1, x2, [x0, 2 * WORD]
    msr     ttbr0_el1, x1
    msr     ttbr1_el1, x2
    isb
    bl      mmu_on
    ldr     x0, =1f
    br      x0

1:  mrs     x0, mpidr_el1
    ldr     x1, =MPIDR_AFFINITY
    and     x0, x0, x1
    address x1, smp_invitation
    mov     x3, -1
2:  ldaxr   x2, [x1]
    cmp     x2, x0
    b.ne    3f
    stxr    w2, x3, [x1]
    cbnz    w2, 2b

    ldr     x0, [x1, INVITATION_CPU]
    msr     tpidr_el1, x0
    ldr     x1, [x0, CPU_IRQ_STACK]
    mov     sp, x1
    address x0, trap_vectors
    msr     vbar_el1, x0
    isb
    bl      smp_arrive

3:  wfi                             /* too late */
    b       3b
end further_core
#endif

/* Returns at EL1, with the MMU and the FPU off. The Pi's firmware sets none of these registers. */
routine enter_el1
    ldr     x0, =SCTLR_OFF
    msr     sctlr_el1, x0
    msr     spsel, 1
    msr     cpacr_el1, xzr
    msr     mdscr_el1, xzr
    msr     tpidrro_el0, xzr
    isb
    mrs     x0, currentel
    cmp     x0, 2 << 2
    b.eq    1f
    ret

1:  mov     x0, HCR_EL1_IS_64_BIT
    msr     hcr_el2, x0
    mov     x0, CNTHCTL_EL1_HAS_COUNTER
    msr     cnthctl_el2, x0
    msr     cntvoff_el2, xzr
    mov     x0, CPTR_NO_FP_TRAP
    msr     cptr_el2, x0
    msr     hstr_el2, xzr
    msr     vttbr_el2, xzr          /* it tags our TLB entries even with no second stage */
    mrs     x0, mdcr_el2
    and     x0, x0, 0x1f            /* keep the number of counters, and trap nothing */
    msr     mdcr_el2, x0
    mrs     x0, midr_el1            /* what EL1 will read in these two */
    msr     vpidr_el2, x0
    mrs     x0, mpidr_el1
    msr     vmpidr_el2, x0
    mov     x0, SPSR_EL1_MASKED
    msr     spsr_el2, x0
    msr     elr_el2, x30
    eret
end enter_el1

/* Writes back and drops every cache line of an image at x0. Changes x0 to x2. */
routine flush_image
    mrs     x1, ctr_el0
    ubfx    x1, x1, 16, 4
    mov     x2, 4
    lsl     x2, x2, x1              /* the shortest line, in bytes */
    ldr     x1, image_size
    add     x1, x1, x0
    dsb     sy
1:  dc      civac, x0
    add     x0, x0, x2
    cmp     x0, x1
    b.lo    1b
    dsb     sy
    ret
end flush_image

/* The tables must map this code at its physical address too. */
routine mmu_on
    tlbi    vmalle1
    ic      iallu
    dsb     nsh
    isb
    ldr     x0, =SCTLR_ON
    msr     sctlr_el1, x0
    isb
    ret
end mmu_on

/*
 * Changes the kernel's root from one live table to x0, by way of the empty one in x1, so that the
 * TLB never holds a block of the old and a page of the new. Called at its physical address.
 */
    .globl paging_replace_root
routine paging_replace_root
    dsb     ish
    msr     ttbr1_el1, x1
    isb
    tlbi    vmalle1
    dsb     nsh
    isb
    msr     ttbr1_el1, x0
    isb
    ret
end paging_replace_root
