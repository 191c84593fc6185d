/* The layout of a program: text | rodata | data, thread-local data, bss. Each starts a page. */
ENTRY(_start)

PHDRS
{
    text PT_LOAD FLAGS(5);   /* read, execute */
    rodata PT_LOAD FLAGS(4); /* read */
    data PT_LOAD FLAGS(6);   /* read, write */
    tls PT_TLS;
}

SECTIONS
{
    . = 0x10000; /* OS_SYS_IMAGE_START */
    .text : { *(.text .text.*) } :text

    . = ALIGN(4096);
    .rodata : { *(.rodata .rodata.* .srodata .srodata.* .got .got.plt) } :rodata

    /* Constructors and destructors, under the names by which picolibc runs them. */
    .init_array : ALIGN(8) {
        __preinit_array_start = .;
        KEEP(*(.preinit_array))
        __preinit_array_end = .;
        __init_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) .init_array))
        __init_array_end = .;
    } :rodata
    .fini_array : ALIGN(8) {
        __fini_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*) .fini_array))
        __fini_array_end = .;
    } :rodata

    . = ALIGN(4096);
    .data : { *(.data .data.* .sdata .sdata.*) } :data

    /* A process has one thread, which uses these in place. So .bss must leave room for .tbss. */
    .tdata : { *(.tdata .tdata.*) } :data :tls
    .tbss : { *(.tbss .tbss.* .tcommon) } :data :tls
    __tls_base = SIZEOF(.tdata) ? ADDR(.tdata) : ADDR(.tbss);
    __arm64_tls_tcb_offset = MAX(16, MAX(ALIGNOF(.tdata), ALIGNOF(.tbss))); /* for picolibc */

    .bss : {
        . += SIZEOF(.tbss) + ALIGNOF(.tbss);
        *(.sbss .sbss.* .bss .bss.* COMMON)
    } :data

    /DISCARD/ : { *(.note .note.* .eh_frame .eh_frame_hdr) }
}
