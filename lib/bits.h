/* Alignment and bit scans. */
#ifndef LIB_BITS_H
#define LIB_BITS_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/compiler.h"

/* For any unsigned type; `alignment` is a power of two. */
#define ALIGN_DOWN(value, alignment) ((value) - ((value) & ((alignment)-1)))
#define ALIGN_UP(value, alignment) ALIGN_DOWN((value) + ((alignment)-1), alignment)

static inline bool is_power_of_two(uintptr_t value)
{
    return value != 0 && (value & (value - 1)) == 0;
}

/*
 * lowest_bit() and highest_bit() give the position of a set bit; the value must have one. Most
 * RISC-V cores have no instruction for this and libgcc's routine is slow, so there we use tables.
 */
#if defined(__riscv) && !defined(__riscv_zbb)
#define BITS_BY_TABLE 1
#endif

#ifdef BITS_BY_TABLE

#define DE_BRUIJN_32 0x077cb531U /* each shift of it has different top five bits */

extern const uint8_t shift_of_de_bruijn[32];
extern const uint8_t highest_bit_of_byte[256];

static inline unsigned lowest_bit(uint32_t value)
{
    return shift_of_de_bruijn[((value & -value) * DE_BRUIJN_32) >> 27];
}

SHARED_INLINE unsigned highest_bit(uint32_t value)
{
    if (value >> 16)
        return value >> 24 ? 24U + highest_bit_of_byte[value >> 24]
                           : 16U + highest_bit_of_byte[value >> 16];
    return value >> 8 ? 8U + highest_bit_of_byte[value >> 8] : highest_bit_of_byte[value];
}

#else

static inline unsigned lowest_bit(uint32_t value)
{
    return (unsigned)__builtin_ctz(value);
}

SHARED_INLINE unsigned highest_bit(uint32_t value)
{
    return 31U - (unsigned)__builtin_clz(value);
}

#endif

static inline unsigned highest_bit64(uint64_t value)
{
    return value >> 32 ? 32 + highest_bit((uint32_t)(value >> 32)) : highest_bit((uint32_t)value);
}

#endif
