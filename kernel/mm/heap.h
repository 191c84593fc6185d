/* What the kernel's heaps and malloc's share: their keys, and the way a pointer is judged. */
#ifndef KERNEL_MM_HEAP_H
#define KERNEL_MM_HEAP_H

#include "kernel/mm/heap_core.h"
#include "kernel/mm/page.h"

/* The nth heap's key is n times this, so keys are far apart. The first heap is malloc's. */
#define HEAP_FIRST_KEY 0x9e3779b1U

/* Whether a tag may be read before this address. A reserved page may be the firmware's. */
static ALWAYS_INLINE bool heap_may_read(const void *address)
{
    const struct page *page = page_of(heap_block_of(address));

    return (uintptr_t)address % HEAP_UNIT == 0 && page && page->state != PAGE_RESERVED;
}

/* The caller of these holds mm_lock. */

/* The key for a heap that starts on this memory. */
uint32_t heap_new_key(const void *memory, size_t size);

/* Releases the lock, tells the fault handler why this is no allocation, and gives OS_EINVAL. */
__attribute__((cold)) int heap_refuse(const struct os_heap_core *heap, const void *address,
                                      irq_state_t irq);

#endif
