/*
 * The linker's symbols as constants for C (see kernel/sections.h). A symbol has an address but no
 * value, and code linked high cannot form a small "address" such as _heap_size; a word in memory
 * can hold either. .dc.a is as wide as a pointer, on every architecture.
 */
.macro constant name, symbol
    .section .rodata.\name, "a"
    .balign __SIZEOF_POINTER__
    .globl \name
    .type \name, %object
    .size \name, __SIZEOF_POINTER__
\name:
    .dc.a \symbol
.endm

constant TEXT_START, _text_start
constant TEXT_END, _text_end
constant RODATA_START, _rodata_start
constant RODATA_END, _rodata_end
constant INIT_TEXT_START, _init_text_start
constant INIT_TEXT_END, _init_text_end
constant INIT_DATA_START, _init_data_start
constant INIT_DATA_END, _init_data_end
constant DATA_START, _data_start
constant DATA_END, _data_end
constant BSS_START, _bss_start
constant BSS_END, _bss_end
constant MEMORY_START, _memory_start
constant MEMORY_END, _memory_end
constant HEAP_START, _heap_start
constant HEAP_SIZE, _heap_size

constant EH_FRAME_START, _eh_frame_start
constant EH_FRAME_END, _eh_frame_end
constant TLS_START, _tls_start
constant TLS_DATA_SIZE, _tls_data_size
constant TLS_SIZE, _tls_size
constant TLS_ALIGNMENT, _tls_alignment

constant IDLE_STACK_START, _idle_stack_start
constant IDLE_STACK_END, _idle_stack_end
constant IRQ_STACK_GUARD, _irq_stack_guard
constant MAIN_STACK_GUARD, _main_stack_guard
constant MAIN_STACK_START, _main_stack_start
constant MAIN_STACK_END, _main_stack_end
