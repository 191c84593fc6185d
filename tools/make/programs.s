/* The table of kernel/proc/programs.h. programs.mk appends a row for each program, and the end. */

.macro program name, file
    .dc.a 1f, 2f, 3f - 2f
    .pushsection .rodata.program_images, "a"
1:  .asciz "\name"
    .balign 8
2:  .incbin "\file"
3:  .popsection
.endm

.macro end_of_programs
    .dc.a 0, 0, 0
.endm

    .section .rodata.embedded_programs, "a"
    .balign 8
    .globl embedded_programs
embedded_programs:
