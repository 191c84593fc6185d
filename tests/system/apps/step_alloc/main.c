/* One call of each kind for `os step-alloc` and `os step-free`; test_gdb_step.py has the order. */
#include <os/block.h>
#include <os/console.h>
#include <os/domain.h>
#include <os/fault.h>
#include <os/heap.h>
#include <os/malloc.h>
#include <os/page.h>
#include <os/slab.h>
#include <os/task.h>

static os_slab_cache_t cache;
static os_domain_t domain;
static os_heap_t heap;
static _Alignas(16) char storage[4096];
static void *results[32];
static size_t result_count;

static void *noted(void *result)
{
    return results[result_count++] = result;
}

static void forgive(const os_fault_t *fault)
{
    (void)fault;
}

static int intrude(void *arg)
{
    (void)arg;
    os_page_free(os_page_alloc(77, 0));
    return 0;
}

/* Has a more urgent task allocate in the very middle of os_slab_alloc(). */
static os_task_t *intruder;

static void construct(void *object)
{
    os_task_t *task = intruder;

    (void)object;
    intruder = NULL;
    if (task)
        os_task_set_priority(task, OS_PRIORITY_MAIN + 1);
}

static __attribute__((noinline)) void scenes(void)
{
    os_free(noted(os_malloc(24)));
    os_free(noted(os_calloc(3, 7000)));
    os_free(noted(os_aligned_alloc(8192, 10)));
    os_free(noted(os_realloc(noted(os_malloc(600)), 900)));
    os_block_free(noted(os_block_alloc(8 * 4096)));
    os_page_free(noted(os_page_alloc(256, 0)));
    os_domain_free(&domain, noted(os_domain_alloc(&domain, 2, 0)));
    os_heap_free(&heap, noted(os_heap_alloc(&heap, 100)));
    os_slab_free(&cache, noted(os_slab_alloc(&cache)));
    noted(os_malloc((size_t)1 << 30));
    os_free(results[0]);
}

int main(void)
{
    os_fault_set_handler(forgive);
    os_slab_init(&cache,
                 &(os_slab_config_t){.name = "thing", .size = 64, .constructor = construct});
    os_domain_init(&domain, "own", 4, 0);
    os_heap_init(&heap, storage, sizeof storage);
    os_task_create(&intruder,
                   &(os_task_config_t){.name = "intruder", .entry = intrude, .priority = 1});
    scenes();
    for (size_t i = 0; i < result_count; i++)
        os_printf("guest got %lx\n", (unsigned long)results[i]);
    return intruder != NULL;
}
