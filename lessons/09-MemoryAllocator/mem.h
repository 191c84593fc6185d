/* The layout of memory, from os.ld by way of mem.s. Each END is the first byte beyond. */
#pragma once

#include <stdint.h>

extern const uintptr_t TEXT_START, TEXT_END;
extern const uintptr_t RODATA_START, RODATA_END;
extern const uintptr_t DATA_START, DATA_END;
extern const uintptr_t BSS_START, BSS_END;
extern const uintptr_t STACK_START, STACK_END;
extern const uintptr_t HEAP_START, HEAP_END;
