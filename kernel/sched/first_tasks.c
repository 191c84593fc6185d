/* The two tasks that every system has. Their stacks are in the image, so neither needs the heap. */
#include "kernel/sched/cpu_time.h"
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

/* The one stretch that may be too long to count with a word of the clock. */
static void rest(void)
{
    if (!CLOCK_WORD_WRAPS) {
        arch_wait_for_interrupt();
        return;
    }

    const uint64_t before = arch_clock();
    const uintptr_t uncharged = (uintptr_t)before - arch_cpu()->charged_until;

    arch_wait_for_interrupt();

    const uint64_t after = arch_clock();
    const uint64_t total = cpu_time_ticks(current_task()) + uncharged + (after - before);

    current_task()->cpu_ticks = (uintptr_t)total;
    current_task()->cpu_wraps = (uint32_t)(total >> 32);
    arch_cpu()->charged_until = (uintptr_t)after;
}

static int idle(void *arg)
{
    (void)arg;
    for (;;) {
        const irq_state_t irq = sched_enter();

        timeout_cancel(&arch_cpu()->slice_end);
        timeout_before_idle();
        /* A pending interrupt ends the wait even while masked, so none can slip in before it. */
        sched_leave(IRQ_STATE_MASKED, OS_OK);
        rest();
        lock_acquire_masked(&sched_lock);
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
          &(os_task_config_t){.name = "idle", .entry = idle, .priority = IDLE_PRIORITY});
    start(&main_task, MAIN_STACK_START, MAIN_STACK_END,
          &(os_task_config_t){.name = "main", .entry = entry, .priority = OS_PRIORITY_MAIN});
    main_task.self = &main_task;
    living_tasks = 1;
    (void)sched_enter();
    arch_leave(sched_choose);
}
