/* System registers and barriers, from C. */
#ifndef AARCH64_SYSREG_H
#define AARCH64_SYSREG_H

#include <stdint.h>

#include "layout.h"

#define sysreg_read(name)                                  \
    __extension__({                                        \
        uintptr_t value_;                                  \
        __asm__ volatile("mrs %0, " #name : "=r"(value_)); \
        value_;                                            \
    })

/* Later instructions are sure to see the effect only after an isb. */
#define sysreg_write(name, value) \
    __asm__ volatile("msr " #name ", %x0" : : "rZ"((uintptr_t)(value)) : "memory")

#define isb() __asm__ volatile("isb" : : : "memory")
#define dsb(scope) __asm__ volatile("dsb " #scope : : : "memory")

/* Writes one cache line back, for a core whose MMU is off: that sees no cache. */
static inline void clean_to_memory(const volatile void *address)
{
    dsb(sy);
    __asm__ volatile("dc civac, %0" : : "r"(address) : "memory");
    dsb(sy);
}

#endif
