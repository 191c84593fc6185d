/* Where the linker put things: os.ld decides, mem.s stores. Ends are exclusive. */
#ifndef KERNEL_SECTIONS_H
#define KERNEL_SECTIONS_H

#include <stdint.h>

extern const uintptr_t TEXT_START, TEXT_END, RODATA_START, RODATA_END;
extern const uintptr_t INIT_TEXT_START, INIT_TEXT_END, INIT_DATA_START, INIT_DATA_END;
extern const uintptr_t DATA_START, DATA_END, BSS_START, BSS_END;
extern const uintptr_t MEMORY_START, MEMORY_END, HEAP_START, HEAP_SIZE;

extern const uintptr_t EH_FRAME_START, EH_FRAME_END;
extern const uintptr_t TLS_START, TLS_DATA_SIZE, TLS_SIZE, TLS_ALIGNMENT;

extern const uintptr_t IDLE_STACK_START, IDLE_STACK_END, MAIN_STACK_START, MAIN_STACK_END;
extern const uintptr_t IRQ_STACK_GUARD, MAIN_STACK_GUARD; /* one page each */

#endif
