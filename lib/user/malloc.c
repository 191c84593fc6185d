/*
 * A program's malloc: the kernel's own heap, on memory from the map call. It replaces all of
 * picolibc's allocator, whose reallocarray(), strdup() and the like then call this one.
 */
#include <os/program.h>

#include "kernel/fault.h"
#include "kernel/mm/heap_core.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

enum {
    PAGE = OS_SYS_PAGE_SIZE,
    GROWTH = 64 * 1024,     /* at a time, where the limit allows it */
    GIVE_BACK = 2 * GROWTH, /* a free block this large is unmapped; a fresh growth is not */
    KEY = 0x5bd1e995,
};

static struct heap_block *lists[HEAP_CLASSES(HEAP_LENGTH_BITS, HEAP_MAX_FINENESS)];
static struct os_heap_core heap =
    HEAP_INITIALIZER(heap, lists, HEAP_LENGTH_BITS, HEAP_MAX_FINENESS, KEY);

/* Lengthens the last region until its free end is a loose block of this length. */
static struct heap_block *extend(size_t length, size_t least)
{
    if (!heap.last)
        return NULL;

    size_t tail = heap.top ? MIN(heap_length(heap.top), length) : 0;
    size_t size = ALIGN_UP(MAX((length - tail) * HEAP_UNIT, least), PAGE);
    void *end = heap.last + 1;

    if ((size_t)((char *)end - heap.last->start) + size >= heap.limit)
        return NULL;
    return os_sys_map(&end, size) == OS_OK ? heap_extend(&heap, size) : NULL;
}

static struct heap_block *grow(size_t length, size_t least)
{
    struct heap_block *loose = extend(length, least);
    size_t size = ALIGN_UP(MAX(length * HEAP_UNIT + HEAP_REGION_OVERHEAD, least), PAGE);
    void *start = NULL;

    if (!loose && size < heap.limit && os_sys_map(&start, size) == OS_OK)
        loose = heap_add(&heap, start, size, 0);
    return loose;
}

static void give_back(struct heap_block *block)
{
    struct heap_region *region = heap_region_at(&heap, block);
    struct heap_range spare = heap_spare(region, block, PAGE);

    heap_cut(&heap, region, block, spare);
    os_sys_unmap(spare.low, (size_t)(spare.high - spare.low));
}

static void *fail(int code)
{
    errno = code;
    return NULL;
}

/* Ends the program unless this is an allocation. */
static void vouch_for(const void *address)
{
    const struct heap_region *region = heap.last;
    uintptr_t at = (uintptr_t)address;

    /* The tag is read only where the heap has memory: what was freed may have been unmapped. */
    if (!region || at <= (uintptr_t)region->first || at >= (uintptr_t)region)
        region = heap_region_at(&heap, heap_block_of(address));
    if (!region)
        fault_fatal(OS_FAULT_CORRUPTION, "not an allocation, or freed already", address);
    if (at % HEAP_UNIT != 0 || !heap_is_live(&heap, address))
        fault_fatal(OS_FAULT_CORRUPTION, heap_why_refused(&heap, region, address), address);
}

void *memalign(size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment))
        return fail(EINVAL);

    size_t length = heap_room_for(&heap, size, alignment);

    if (length == 0)
        return fail(ENOMEM);

    struct heap_block *loose = heap_find(&heap, length);

    if (!loose)
        loose = grow(length, GROWTH);
    if (!loose)
        loose = grow(length, PAGE);
    return loose ? heap_carve_aligned(&heap, loose, size, alignment) : fail(ENOMEM);
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return memalign(alignment, size);
}

int posix_memalign(void **result, size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment) || alignment < sizeof(void *))
        return EINVAL;

    void *allocation = memalign(alignment, size);

    if (!allocation)
        return ENOMEM;
    *result = allocation;
    return 0;
}

void *malloc(size_t size)
{
    void *allocation = heap_take(&heap, MAX(size, 1));

    return allocation ? allocation : memalign(HEAP_UNIT, size);
}

void *calloc(size_t count, size_t size)
{
    size_t bytes;

    if (__builtin_mul_overflow(count, size, &bytes))
        return fail(ENOMEM);

    void *allocation = malloc(bytes);

    return allocation ? memset(allocation, 0, bytes) : NULL;
}

static void give_back_if_large(struct heap_block *block)
{
    if ((block->tag.word & TAG_FREE) && heap_length(block) * HEAP_UNIT >= GIVE_BACK)
        give_back(block);
}

void free(void *allocation)
{
    if (!allocation)
        return;
    vouch_for(allocation);
    give_back_if_large(heap_give(&heap, allocation));
}

void *realloc(void *allocation, size_t size)
{
    if (!allocation)
        return malloc(size);

    size_t old_size = malloc_usable_size(allocation);

    if (heap_resize(&heap, allocation, MAX(size, 1))) {
        give_back_if_large(heap_next(heap_block_of(allocation)));
        return allocation;
    }

    void *moved = malloc(size);

    if (moved) {
        memcpy(moved, allocation, old_size);
        free(allocation);
    }
    return moved;
}

size_t malloc_usable_size(void *allocation)
{
    if (!allocation)
        return 0;
    vouch_for(allocation);
    return heap_usable_size(allocation);
}

struct mallinfo mallinfo(void)
{
    return (struct mallinfo){
        .arena = heap.size, .uordblks = heap.used, .fordblks = heap.size - heap.used};
}
