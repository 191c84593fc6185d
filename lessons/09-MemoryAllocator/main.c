/* Lesson 09: watches the allocator at work, and then counts what it costs. */
#include "mem.h"
#include "page.h"
#include "print.h"
#include "riscv.h"
#include "task.h"
#include "timer.h"
#include "trap.h"

/* Prints the flags of the first five blocks, and checks them. */
static void show_flags(const char *when, const char *expected)
{
    print("%s", when);
    for (unsigned i = 0; i < 5; i++)
        print(" %x%x", block_flags[i] >> 4, block_flags[i] & 0xf);
    print("\n");
    for (unsigned i = 0; i < 5; i++)
        check(block_flags[i] == expected[i], "the flags are as expected");
}

static void allocate_and_free(void)
{
    show_flags("at first:   ", "\x00\x00\x00\x00\x00");
    void *memory = malloc(513);
    show_flags("malloc(513):", "\x01\x01\x11\x00\x00");
    free(memory);
    show_flags("free:       ", "\x00\x00\x00\x00\x00");

    memory = malloc(HEAP_END - HEAP_START);
    check(memory == NULL, "more than there is cannot be had");
    free(memory); /* freeing NULL does nothing */
}

static void worker(unsigned me)
{
    unsigned long local = (unsigned long)&me;

    check(local >= HEAP_START && local < HEAP_END, "the task's stack is in the heap");
    print("task: my stack is in the heap, near 0x%lx\n", local);
}

static void run_a_task(void)
{
    task_create(worker, 0);
    task_wait_all();
    show_flags("task ended: ", "\x00\x00\x00\x00\x00");
}

/* The CSR minstret counts the instructions that the CPU has completed. */
static unsigned long cost_of_malloc(void)
{
    interrupts_off(); /* or we might count a tick as well */
    unsigned long before = csr_read(minstret);
    void *memory = malloc(1);
    unsigned long cost = csr_read(minstret) - before;
    interrupts_on();

    free(memory);
    return cost;
}

static void count_instructions(void)
{
    for (unsigned long taken = 10; taken <= 100000; taken *= 100) {
        void *ballast = malloc(taken * BLOCK_SIZE);
        unsigned long cost = cost_of_malloc();

        print("malloc(1) behind %lu taken blocks: %lu instructions\n", taken, cost);
        check(cost > taken, "first-fit looks at every taken block");
        free(ballast);
    }
}

int main(void)
{
    page_init();
    trap_init();
    timer_init();
    allocate_and_free();
    run_a_task();
    count_instructions();
    return 0;
}
