/*
 * RISC-V entry, rv32 and rv64: from the loader to kernel_main(). The loader passes the hart ID in
 * a0 and the devicetree in a1. With an MMU we are not yet at the address we were linked for, so
 * every address here is formed relative to pc (lla), and is physical until paging is on.
 */
#include "asm.h"

    .section .text.start, "ax"
    .globl _start
_start:
#if RISCV_PAGING
    /* The 64-byte header that U-Boot's booti wants. A compressed jump would shift its fields. */
    .option push
    .option norvc
    .option norelax
    j       1f
    .word   0
    .option pop
    .dword  0x200000                /* load this far into RAM, clear of the firmware */
    .dword  _image_size
    .dword  0                       /* flags: little-endian */
    .word   2, 0                    /* header version */
    .dword  0
    .ascii  "RISCV\0\0\0", "RSC\x05"
    .word   0
1:
#endif
    .cfi_startproc
    .cfi_undefined ra               /* backtraces end here */
    csrw    CSR_IE, zero
    csrci   CSR_STATUS, STATUS_IE
    li      t0, STATUS_FS           /* the FPU stays off until a task uses it */
    csrc    CSR_STATUS, t0

#if RISCV_IN_FLASH
    /* There is one hart, and no loader has passed it anything or put its data into RAM. */
    csrr    a0, mhartid
    li      a1, 0
    lla     t0, _init_data_start
    lla     t1, _data_end
    lla     t2, _data_load
1:  LOAD    t3, (t2)
    STORE   t3, (t0)
    addi    t0, t0, WORD
    addi    t2, t2, WORD
    bltu    t0, t1, 1b
#else
    /* All harts may arrive at once. The first one boots. */
    lla     t0, boot_hart_chosen
    li      t1, 1
    amoswap.w t1, t1, (t0)
#if CONFIG_CPUS > 1
    bnez    t1, further_hart
#else
    bnez    t1, park
#endif
#endif

    lla     t0, _bss_start
    lla     t1, _bss_end
2:  STORE   zero, (t0)
    addi    t0, t0, WORD
    bltu    t0, t1, 2b

    /* Boot on the interrupt stack: nothing else needs it before the first task runs. */
    lla     sp, irq_stacks + CONFIG_IRQ_STACK
    mv      s0, a0
    mv      s1, a1
    li      s2, 0                   /* virtual minus physical address of the image */

#if RISCV_PAGING
    lla     a0, _start
    ld      a1, link_address
    sub     s2, a1, a0
    call    paging_boot_tables      /* gives the value for satp */

    /*
     * Once paging is on, the next fetch, from a physical address, faults. That is our jump to the
     * linked address, and it saves an identity mapping.
     */
    lla     t0, 3f
    add     t0, t0, s2
    csrw    stvec, t0
    sfence.vma
    csrw    satp, a0
    sfence.vma
    jr      t0
    .balign 4
3:  sfence.vma
    add     sp, sp, s2
#endif

    /* From here on a trap is reported. */
    lla     gp, cpus
    csrw    CSR_SCRATCH, gp
    lla     t0, fault_stacks + FAULT_STACK_SIZE
    STORE   t0, CPU_FAULT_STACK(gp)
    STORE   sp, CPU_IRQ_STACK(gp)
    lla     t0, interrupt_handlers
    STORE   t0, CPU_HANDLERS(gp)
    lla     t0, trap_vectors + TVEC_MODE
    csrw    CSR_TVEC, t0

    mv      a0, s0
    mv      a1, s1
    mv      a2, s2
    call    kernel_main

#if CONFIG_CPUS > 1
/*
 * Every other hart, whether it came with the first or the firmware has started it since, sleeps
 * until kernel/smp/start.c invites it. The software interrupt that ends the sleep is never taken.
 */
further_hart:
    li      t0, 1 << CAUSE_SOFTWARE
    csrw    CSR_IE, t0
    csrc    CSR_IP, t0
    lla     s0, smp_invitation
4:  csrr    t2, CSR_IP
    and     t2, t2, t0
    fence                           /* the invitation is written before the interrupt is sent */
5:  LOAD_RESERVED t1, (s0)
    beq     t1, a0, 6f
    bnez    t2, too_late
    wfi
    j       4b
6:  li      t1, -1
    STORE_CONDITIONAL t1, t1, (s0)
    bnez    t1, 5b
    fence                           /* acquire */
    fence.i
    csrw    CSR_IE, zero
    LOAD    gp, INVITATION_CPU(s0)

#if RISCV_PAGING
    /* As above, but straight into the kernel's own map. */
    lla     t0, 7f
    lla     t1, _start
    sub     t0, t0, t1
    ld      t1, link_address
    add     t0, t0, t1
    csrw    stvec, t0
    ld      t1, kernel_satp
    sfence.vma
    csrw    satp, t1
    sfence.vma
    jr      t0
    .balign 4
7:  sfence.vma
#endif

    csrw    CSR_SCRATCH, gp
    LOAD    sp, CPU_IRQ_STACK(gp)
    lla     t0, interrupt_handlers
    STORE   t0, CPU_HANDLERS(gp)
    lla     t0, trap_vectors + TVEC_MODE
    csrw    CSR_TVEC, t0
    call    smp_arrive

too_late:
    csrw    CSR_IE, zero
#endif

park:
    wfi
    j       park
    .cfi_endproc
    .size _start, . - _start

#if RISCV_PAGING
    .balign 8
link_address:
    .dword  _start
#endif

#if !RISCV_IN_FLASH
    /* Not in .bss, which the winner clears while others may still be arriving. */
    .data
    .balign 4
boot_hart_chosen:
    .word   0
#endif
