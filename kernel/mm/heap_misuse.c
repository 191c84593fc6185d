/*
 * Naming a pointer that a heap has refused. There is no list of heaps, so one in a buffer may be
 * abandoned. Another heap's pointer is known by its seal, which yields a key that was given out.
 */
#include "kernel/fault.h"
#include "kernel/mm/heap.h"

#define KEY_INVERSE 0x0e8b2f51U

_Static_assert((uint32_t)(HEAP_FIRST_KEY *KEY_INVERSE) == 1, "a key gives back its number");

static uint32_t keys_given = 1;

/* Spans the buffers in reserved pages. These are the kernel's image, and so can be read. */
static uintptr_t static_low = UINTPTR_MAX, static_high;

uint32_t heap_new_key(const void *memory, size_t size)
{
    const struct page *page = page_of(memory);

    if (page && page->state == PAGE_RESERVED) {
        static_low = MIN(static_low, (uintptr_t)memory);
        static_high = MAX(static_high, (uintptr_t)memory + size);
    }
    return ++keys_given * HEAP_FIRST_KEY;
}

static bool is_of_some_heap(const void *address)
{
    const struct heap_block *block = heap_block_of(address);
    bool is_static = (uintptr_t)block >= static_low && (uintptr_t)address < static_high &&
                     (uintptr_t)address % HEAP_UNIT == 0 && page_of(block);

    if (!is_static && !heap_may_read(address))
        return false;

    uint32_t word = block->tag.word >> TAG_FLAG_BITS << TAG_FLAG_BITS;
    uint32_t key = (block->tag.seal - word) ^ (uint32_t)(uintptr_t)block;

    return word != 0 && key * KEY_INVERSE - 1 < keys_given;
}

int heap_refuse(const struct os_heap_core *heap, const void *address, irq_state_t irq)
{
    const struct heap_region *region = heap_region_at(heap, address);
    const char *cause = NULL;

    if (region)
        cause = heap_why_refused(heap, region, address);
    else if (is_of_some_heap(address))
        cause = "free to the wrong heap";
    lock_release(&mm_lock, irq);
    if (!cause)
        return mm_refuse(address);
    fault_misuse(cause, address);
    return OS_EINVAL;
}
