/*
 * Hooks that cost nothing in an image that does not use them. Each is a pointer in a read-only
 * section of its own, which the linker drops, with all that it points to, unless a chosen symbol
 * stays in the image. os.ld marks both ends of each section.
 */
#ifndef KERNEL_HOOK_H
#define KERNEL_HOOK_H

#include <stddef.h>
#include <stdint.h>

/* Points the hook at `target` if `symbol`, which the same file defines, is used. */
#define HOOK_SET(name, target, symbol)                                    \
    __asm__(".pushsection .hook." #name ",\"ao\",%progbits," #symbol "\n" \
            ".balign 8\n.dc.a " #target "\n.popsection")

/* NOLINTNEXTLINE(bugprone-macro-parentheses): a type cannot have them */
#define HOOK_DECLARE(name, type) extern type *const _##name##_start[], *const _##name##_end[]

/* The target, or NULL. */
#define HOOK_GET(name) \
    ((uintptr_t)_##name##_end - (uintptr_t)_##name##_start ? _##name##_start[0] : NULL)

#endif
