/*
 * A whole ELF file with no runtime, which sees the registers as the kernel leaves them. It exits
 * with 0 if they start as zero and a call that switches tasks keeps them.
 */
#define OTHERS 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, \
    25, 26, 27, 28, 29, 30
#define ALL 0, 1, 8, 31, OTHERS
#define BASE 0x10000
#define SIZE 4096
#define SYS_EXIT 0
#define SYS_YIELD 4

/* ORs both halves into x0, less `expected`. */
.macro or_halves register, expected
    mov     x1, \register\().d[0]
    sub     x1, x1, \expected
    orr     x0, x0, x1
    mov     x1, \register\().d[1]
    sub     x1, x1, \expected
    orr     x0, x0, x1
.endm

.macro fill_halves register
    dup     \register\().2d, x30
.endm

    .section .rodata.bare_program, "a"
    .globl bare_program, bare_program_end
    .balign 8
bare_program:
    .byte   0x7f, 'E', 'L', 'F', 2, 1, 1, 0
    .dword  0
    .hword  2, 183                  /* an executable for AArch64 */
    .word   1
    .dword  BASE + 64 + 56, 64, 0   /* entry, program headers, sections */
    .word   0
    .hword  64, 56, 1, 0, 0, 0

    .word   1, 5                    /* load, to read and execute */
    .dword  0, BASE, BASE, SIZE, SIZE, 4096

    mov     x0, x8
    .irp n, OTHERS
    orr     x0, x0, x\n
    mov     x\n, \n
    .endr
    .irp name, tpidr_el0, tpidrro_el0, fpsr, fpcr
    mrs     x1, \name
    orr     x0, x0, x1
    .endr
    msr     tpidr_el0, x30
    .irp n, ALL
    or_halves v\n, xzr
    fill_halves v\n
    .endr
    cbnz    x0, 1f

    mov     x8, SYS_YIELD
    svc     0
    .irp n, OTHERS
    sub     x1, x\n, \n
    orr     x0, x0, x1
    .endr
    mrs     x1, tpidr_el0
    sub     x1, x1, x30
    orr     x0, x0, x1
    .irp n, ALL
    or_halves v\n, x30
    .endr
1:  cmp     x0, 0
    cset    x0, ne
    mov     x8, SYS_EXIT
    svc     0
    .org    bare_program + SIZE
bare_program_end:
