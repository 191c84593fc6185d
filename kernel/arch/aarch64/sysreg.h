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

#endif
