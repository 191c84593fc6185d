/*
 * A whole ELF file with no runtime, which sees the registers as the kernel leaves them. It exits
 * with 0 if they start as zero and a call that switches tasks keeps them.
 */
#define OTHERS 1, 3, 4, 5, 6, 7, 8, 9, 12, 13, 14, 15, 16, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, \
    28, 29, 30, 31
#define ALL 0, 2, 10, 11, 17, OTHERS
#define BASE 0x10000
#define SYS_EXIT 0
#define SYS_YIELD 4

    .section .rodata.bare_program, "a"
    .option norelax
    .globl bare_program, bare_program_end
    .balign 8
bare_program:
    .byte   0x7f, 'E', 'L', 'F', 2, 1, 1, 0
    .dword  0
    .half   2, 243                  /* an executable for RISC-V */
    .word   1
    .dword  BASE + 64 + 56, 64, 0   /* entry, program headers, sections */
    .word   5                       /* compressed instructions, double-precision ABI */
    .half   64, 56, 1, 0, 0, 0

    .word   1, 5                    /* load, to read and execute */
    .dword  0, BASE, BASE, 2048, 2048, 4096

    mv      a0, a7
    .irp n, OTHERS
    or      a0, a0, x\n
    li      x\n, \n
    .endr
    frcsr   a1
    or      a0, a0, a1
    .irp n, ALL
    fmv.x.d a1, f\n
    or      a0, a0, a1
    fmv.d.x f\n, sp
    .endr
    bnez    a0, 1f

    li      a7, SYS_YIELD
    ecall
    .irp n, OTHERS
    addi    a1, x\n, -\n
    or      a0, a0, a1
    .endr
    .irp n, ALL
    fmv.x.d a1, f\n
    sub     a1, a1, sp
    or      a0, a0, a1
    .endr
1:  snez    a0, a0
    li      a7, SYS_EXIT
    ecall
    .org    bare_program + 2048
bare_program_end:
