/* Tells the linker where in memory each part of the program goes. "." is the current address. */

SECTIONS {
    . = 0x80000000;                 /* RAM starts here, and QEMU jumps here after reset */

    .text : { *(.text.start) *(.text .text.*) }
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }

    . = ALIGN(4096);                /* what can be written is kept apart from the code */
    .data : { *(.data .data.* .sdata .sdata.*) }
    .bss : { bss_start = .; *(.sbss .sbss.* .bss .bss.*) bss_end = .; }
    .stack : ALIGN(16) { stack_bottom = .; . += 8192; stack_top = .; }
}
