/* The first instructions after reset. They prepare what C takes for granted, and call main(). */

    .section .text.start, "ax"      /* os.ld puts this section at the start of RAM */
_start:
    csrr t0, mhartid                /* every CPU ("hart") starts here; we use only number 0 */
1:  bnez t0, 1b                     /* "1b" is the nearest "1:" backwards */

    la sp, stack_top                /* C needs a stack, which grows downwards */

    la t0, crash                    /* where the CPU is to go if something goes wrong */
    csrw mtvec, t0

    la t0, bss_start                /* C promises that variables without a value start as 0 */
    la t1, bss_end
2:  sb zero, 0(t0)
    addi t0, t0, 1
    bltu t0, t1, 2b

    call main
    tail power_off                  /* main's result is in a0, and so is the first argument */

    .balign 4                       /* mtvec can only hold a multiple of 4 */
crash:
    la sp, stack_top                /* the old sp may be the very thing that went wrong */
    csrr a0, mcause
    csrr a1, mepc
    tail unexpected_trap
