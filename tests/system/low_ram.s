/*
 * A loader for test_riscv_boards.py. QEMU's virt has PCI space where the VisionFive 2 has RAM, so
 * this puts the memory of the card in slot 1 there, and enters the image that it holds.
 */
    li      t0, 0x30008000          /* the card's configuration space */
    li      t1, 0x40000000
    sw      t1, 0x18(t0)            /* BAR 2 */
    sw      zero, 0x1c(t0)
    li      t1, 2
    sh      t1, 4(t0)               /* answer to memory accesses */
    li      t0, 0x40200000
    jr      t0
