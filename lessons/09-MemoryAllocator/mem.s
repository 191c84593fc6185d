/* Only the linker knows where things ended up. This stores its answers in constants for C. */
#include "asm.h"

.macro constant name, value
    .globl \name
\name:
    .dc.a \value                    /* one word, as wide as an address */
.endm

    .section .rodata
    .balign WORD
    constant TEXT_START,   text_start
    constant TEXT_END,     text_end
    constant RODATA_START, rodata_start
    constant RODATA_END,   rodata_end
    constant DATA_START,   data_start
    constant DATA_END,     data_end
    constant BSS_START,    bss_start
    constant BSS_END,      bss_end
    constant STACK_START,  stack_bottom
    constant STACK_END,    stack_top
    constant HEAP_START,   heap_start
    constant HEAP_END,     heap_end
