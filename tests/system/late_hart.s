/* Keeps hart 1 of virt32 asleep for 3 s, and then lets it enter the kernel. */
    li      t0, 0x2004008           /* its mtimecmp */
    li      t1, 30000000
    sw      t1, 0(t0)
    sw      zero, 4(t0)
    li      t0, 0x80
    csrw    mie, t0
1:  wfi
    csrr    t1, mip
    and     t1, t1, t0
    beqz    t1, 1b
    li      t0, 0x10000000          /* the UART */
    li      t1, '@'
    sb      t1, (t0)
    li      a0, 1
    li      t0, 0x80000000
    jr      t0
