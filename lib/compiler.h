/* Short names for what we ask of the compiler. */
#ifndef LIB_COMPILER_H
#define LIB_COMPILER_H

#include <stddef.h>

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)

/* For the quick paths, unless the build asks for small code. */
#ifdef __OPTIMIZE_SIZE__
#define ALWAYS_INLINE inline
#define SHARED_INLINE __attribute__((weak)) /* in a header: the linker keeps one copy */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#else
#define SHARED_INLINE static ALWAYS_INLINE
#define ALWAYS_INLINE inline __attribute__((always_inline))
#endif
#define NOINLINE __attribute__((noinline))

/* For what only boot needs. Its pages are freed before main(); os.ld refuses later callers. */
#define INIT_CODE __attribute__((section(".init_text")))
#define INIT_DATA __attribute__((section(".init_data")))

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* From a pointer to a member, back to the structure that holds it. */
#define container_of(pointer, type, member) \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

#endif
