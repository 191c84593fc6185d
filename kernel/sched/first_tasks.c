/* The two tasks that every system has. Their stacks are in the image, so neither needs the heap. */
#include <os/block.h>

#include "kernel/fault.h"
#include "kernel/sched/cpu_time.h"
#include "kernel/sched/stack.h"
#include "kernel/sched/task.h"
#include "kernel/sched/timeout.h"
#include "kernel/sections.h"
#include "lib/compiler.h"

#define STACK_SECTION(name) __attribute__((section(".stack." name), used))

#ifdef __OPTIMIZE__
enum { IDLE_STACK_SIZE = ARCH_MIN_STACK };
#else
enum { IDLE_STACK_SIZE = 3 * ARCH_MIN_STACK }; /* nothing is inlined, and frames are far deeper */
#endif

/* os.ld adds room for thread-local storage to each, and gives the result its symbols. */
static _Alignas(16) char idle_stack[IDLE_STACK_SIZE] STACK_SECTION("idle");
static _Alignas(16) char main_stack[CONFIG_MAIN_STACK] STACK_SECTION("main");

static os_task_t idle_task, main_task;

/* Lets go of the lock meanwhile. A pending interrupt ends the wait even while masked. */
static void await_interrupt(void)
{
    sched_leave(IRQ_STATE_MASKED, OS_OK);
    arch_wait_for_interrupt();
    lock_acquire_masked(&sched_lock);
}

/* The one stretch that may be too long to count with a word of the clock. */
static void rest(void)
{
    if (!CLOCK_WORD_WRAPS) {
        await_interrupt();
        return;
    }

    os_task_t *task = current_task();
    const uint64_t before = arch_clock();
    const uint64_t so_far =
        cpu_time_ticks(task) + (uintptr_t)((uintptr_t)before - arch_cpu()->charged_until);

    await_interrupt();

    const uint64_t after = arch_clock(), total = so_far + (after - before);

    task->cpu_ticks = (uintptr_t)total;
    task->cpu_wraps = (uint32_t)(total >> 32);
    arch_cpu()->charged_until = (uintptr_t)after;
}

static int idle(void *arg)
{
    (void)arg;
    for (;;) {
        const irq_state_t irq = sched_enter();

        /* It may take interrupts for ever without being switched out, and checked there. */
        if (!stack_is_intact(current_task(), arch_sp()))
            stack_overflowed(current_task());
        timeout_cancel(&arch_cpu()->slice_end);
        timeout_before_idle();
        rest();
        timeout_after_idle();
        sched_leave(irq, OS_OK);
    }
    return 0;
}

static INIT_CODE void start(os_task_t *task, uintptr_t stack, uintptr_t end,
                            const os_task_config_t *config)
{
    task_prepare(task, (void *)stack, end - stack, config);
    registry_add(task);
    ready_add(task);
}

INIT_CODE void tasks_start(int (*entry)(void *))
{
    /* The idle task is not made valid, so no call can suspend it or change its priority. */
    start(&idle_task, IDLE_STACK_START, IDLE_STACK_END,
          &(os_task_config_t){
              .name = "idle", .entry = idle, .priority = IDLE_PRIORITY, .affinity = OS_CPU(0)});
    start(&main_task, MAIN_STACK_START, MAIN_STACK_END,
          &(os_task_config_t){.name = "main", .entry = entry, .priority = OS_PRIORITY_MAIN});
    main_task.self = &main_task;
    living_tasks = 1;
    (void)sched_enter();
#if CONFIG_CPUS > 1
    arch_cpu()->idle = &idle_task;
#endif
    arch_leave(sched_choose);
}

#if CONFIG_CPUS > 1
void tasks_join(void)
{
    const size_t stack_size = ARCH_MIN_STACK + OS_TASK_STACK_MIN + stack_tls_bytes();
    char *stack = os_block_alloc(stack_size + sizeof(os_task_t));
    const os_task_config_t config = {.name = "idle",
                                     .entry = idle,
                                     .priority = IDLE_PRIORITY,
                                     .affinity = OS_CPU(os_cpu_self())};

    if (!stack)
        panic("no memory for the idle task of CPU %u", os_cpu_self());

    os_task_t *task = (os_task_t *)(void *)(stack + stack_size);

    task_prepare(task, stack, stack_size, &config);
    (void)sched_enter();
    registry_add(task);
    ready_add(task);
    arch_cpu()->idle = task;
    cpus_online++;
    timeout_after_idle();
    arch_leave(sched_choose);
}
#endif
