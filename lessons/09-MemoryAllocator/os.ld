/* Tells the linker where in memory each part of the program goes. "." is the current address. */

SECTIONS {
    . = 0x80000000;                 /* RAM starts here, and QEMU jumps here after reset */

    .text : { text_start = .; *(.text.start) *(.text .text.*) text_end = .; }
    .rodata : { rodata_start = .; *(.rodata .rodata.* .srodata .srodata.*) rodata_end = .; }

    . = ALIGN(4096);                /* what can be written is kept apart from the code */
    .data : { data_start = .; *(.data .data.* .sdata .sdata.*) data_end = .; }
    .bss : { bss_start = .; *(.sbss .sbss.* .bss .bss.*) bss_end = .; }
    .stack : ALIGN(16) { stack_bottom = .; . += 8192; stack_top = .; }

    heap_start = ALIGN(4096);       /* all the rest of RAM is the heap */
    heap_end = 0x80000000 + 128M;
}
