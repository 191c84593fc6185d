/*
 * Firmware as it was before hart state management: every hart enters the kernel at once, and there
 * are only legacy calls. It serves the one for IPIs. Fences it only acknowledges, which is enough
 * for a guest that unmaps nothing.
 */
    .equ    CLINT, 0x2000000
    .equ    SEND_IPI, 4
    .equ    MPRV, 1 << 17

    li      t0, -1
    csrw    pmpaddr0, t0
    csrwi   pmpcfg0, 0x1f
    csrw    mcounteren, t0
    csrw    0x30a, t0               /* menvcfg: the kernel has its own timer, by Sstc */
    li      t0, 0xb1ff
    csrw    medeleg, t0
    li      t0, 0x222
    csrw    mideleg, t0
    csrwi   mie, 8
    lla     t0, trap
    csrw    mtvec, t0
    lla     t0, saved
    slli    t1, a0, 4
    add     t0, t0, t1
    csrw    mscratch, t0
    li      t0, 1 << 11
    csrw    mstatus, t0
    li      t0, 0x80200000
    csrw    mepc, t0
    mret

    .balign 4
trap:
    csrrw   sp, mscratch, sp
    sd      t0, 0(sp)
    sd      t1, 8(sp)
    csrr    t0, mcause
    bgez    t0, call
    csrr    t0, mhartid
    slli    t0, t0, 2
    li      t1, CLINT
    add     t0, t0, t1
    sw      zero, (t0)
    csrsi   mip, 2
    j       done

call:
    csrr    t0, mepc
    addi    t0, t0, 4
    csrw    mepc, t0
    li      t0, SEND_IPI
    bne     a7, t0, 3f
    li      t0, MPRV
    csrs    mstatus, t0
    ld      a0, (a0)
    csrc    mstatus, t0
    li      t1, CLINT
1:  andi    t0, a0, 1
    beqz    t0, 2f
    sw      t0, (t1)
2:  addi    t1, t1, 4
    srli    a0, a0, 1
    bnez    a0, 1b
3:  sltiu   a0, a7, 0x10            /* 0 for a legacy call, and -1 for any other */
    addi    a0, a0, -1

done:
    ld      t0, 0(sp)
    ld      t1, 8(sp)
    csrrw   sp, mscratch, sp
    mret

    .balign 4096
saved:
    .zero   8 * 16
