/*
 * The layout of the image, on every board:
 *
 *     text | rodata | init text | init data | data | bss | stacks | heap ...
 *
 * The board's memory.ld gives PAGE_SIZE and the regions ROM and RAM, which may be the same.
 * mem.s hands the symbols to C.
 *
 * The two init sections hold what only boot needs: all that is marked INIT_CODE or INIT_DATA, and
 * the devicetree's readers whole. Each has pages of its own, which are freed if they are RAM.
 */
INCLUDE memory.ld

ENTRY(_start)

PHDRS
{
    text PT_LOAD FLAGS(5);   /* read, execute */
    rodata PT_LOAD FLAGS(4); /* read */
    init PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);   /* read, write */
    tls PT_TLS;
}

SECTIONS
{
    .start : {
        _text_start = .;
        KEEP(*(.text.start))
    } >ROM :text

    .text : {
        EXCLUDE_FILE(*/cairn/kernel/machine/*.o */cairn/lib/fdt.c.o) *(.text .text.*)
        . = ALIGN(PAGE_SIZE);
        _text_end = .;
    } >ROM :text

    .rodata : {
        _rodata_start = .;
        EXCLUDE_FILE(*/cairn/kernel/machine/*.o */cairn/lib/fdt.c.o) *(.rodata .rodata.*)
        *(.srodata .srodata.* .got .got.plt)
        . = ALIGN(8);
        _uart_drivers_start = .;
        KEEP(*(.uart_drivers))
        _uart_drivers_end = .;
        _irq_drivers_start = .;
        KEEP(*(.irq_drivers))
        _irq_drivers_end = .;

        /* kernel/hook.h explains why these are not kept. */
        . = ALIGN(8);
        _console_holder_start = .;
        *(.hook.console_holder)
        _console_holder_end = .;
        . = ALIGN(8);
        _errno_setter_start = .;
        *(.hook.errno_setter)
        _errno_setter_end = .;

        _arguments_start = .;
        KEEP(*(.arguments))
        _arguments_end = .;
    } >ROM :rodata

    /* Constructors and destructors, under the names by which picolibc knows them. */
    .init_array : ALIGN(8) {
        __preinit_array_start = .;
        KEEP(*(.preinit_array))
        __preinit_array_end = .;
        __init_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*)))
        KEEP(*(.init_array))
        __init_array_end = .;
        __fini_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*)))
        KEEP(*(.fini_array))
        __fini_array_end = .;
    } >ROM :rodata

    /* The call-frame tables, for backtraces. */
    .eh_frame : {
        _eh_frame_start = .;
        KEEP(*(.eh_frame))
        _eh_frame_end = .;
    } >ROM :rodata

    /* The pattern for each task's thread-local storage. .tbss takes no room in the image. */
    .tdata : ALIGN(16) { *(.tdata .tdata.*) } >ROM :rodata :tls
    .tbss : { *(.tbss .tbss.* .tcommon) } >ROM :rodata :tls
    _tls_start = SIZEOF(.tdata) ? ADDR(.tdata) : ADDR(.tbss); /* an empty one may lie anywhere */
    _tls_data_size = SIZEOF(.tdata);
    /* An empty section is dropped, and its address then says nothing about its neighbour's. */
    _tls_size = SIZEOF(.tdata) && SIZEOF(.tbss) ? ADDR(.tbss) + SIZEOF(.tbss) - _tls_start
                                                : SIZEOF(.tdata) + SIZEOF(.tbss);
    _tls_alignment = MAX(16, MAX(ALIGNOF(.tdata), ALIGNOF(.tbss)));

    .rodata_end : {
        BYTE(0)
        . = ALIGN(PAGE_SIZE);
        _rodata_end = .;
    } >ROM :rodata

    .init_text : {
        _init_text_start = .;
        *(.init_text)
        *(.text .text.* .rodata .rodata.*) /* of the files that were left out above */
        . = ALIGN(PAGE_SIZE);
        _init_text_end = .;
    } >ROM :init

    .init_data : {
        _init_data_start = .;
        *(.init_data)
        . = ALIGN(PAGE_SIZE);
        _init_data_end = .;
    } >RAM AT>ROM :data

    .data : {
        _data_start = .;
        *(.data .data.* .sdata .sdata.*)
        . = ALIGN(16);
        _data_end = .;
    } >RAM AT>ROM :data

    /* Where ROM is flash, start.s copies both data sections from here. */
    _data_load = LOADADDR(.init_data);
    ASSERT(LOADADDR(.data) - _data_load == _data_start - _init_data_start, "data must be one piece")

    .bss (NOLOAD) : {
        _bss_start = .;
        *(.sbss .sbss.* .bss .bss.* COMMON)
        . = ALIGN(16);
        _bss_end = .;
    } >RAM :data

    /*
     * Stacks grow down. Where the hardware can protect the guard pages, they stop a runaway stack,
     * also one in the heap, before it reaches the kernel's data. A task's stack ends with room for
     * its thread-local storage.
     */
    .stacks (NOLOAD) : AT(LOADADDR(.bss) + ADDR(.stacks) - ADDR(.bss)) {
        KEEP(*(.stack.spare))
        _idle_stack_start = .;
        KEEP(*(.stack.idle))
        . += _tls_size + 2 * _tls_alignment;
        _idle_stack_end = .;

        . = ALIGN(PAGE_SIZE);
        _irq_stack_guard = .;
        . += PAGE_SIZE;
        KEEP(*(.stack.irq))
        KEEP(*(.stack.fault))

        . = ALIGN(PAGE_SIZE);
        _main_stack_guard = .;
        . += PAGE_SIZE;
        _main_stack_start = .;
        KEEP(*(.stack.main))
        . += _tls_size + 2 * _tls_alignment;
        . = ALIGN(PAGE_SIZE);
        _main_stack_end = .;
    } >RAM :data

    /* The arguments are copied to main's stack, with a pointer to each. */
    ASSERT((_arguments_end - _arguments_start) * 8 <= _main_stack_end - _main_stack_start,
           "ARGS is too long for main's stack: raise CONFIG_MAIN_STACK")

    _memory_start = ORIGIN(RAM);
    _memory_end = ORIGIN(RAM) + LENGTH(RAM);
    _heap_start = _main_stack_end;
    _heap_size = _memory_end - _heap_start;
    _image_size = _heap_start - _memory_start;

    /DISCARD/ : { *(.note .note.* .eh_frame_hdr) }
}

/* Code that stays must not use what goes. Only .start, which calls kernel_main(), may. */
NOCROSSREFS_TO(.init_text .text)
NOCROSSREFS_TO(.init_data .text)
