/* The two tasks that every system has. Their stacks are in the image, so neither needs the heap. */
#include "kernel/sched/task.h"
#include "kernel/sched/timeout.h"
#include "kernel/sections.h"
#include "lib/compiler.h"

#define STACK_SECTION(name) __attribute__((section(".stack." name), used))

/* os.ld adds room for thread-local storage to each, and gives the result its symbols. */
static _Alignas(16) char idle_stack[ARCH_MIN_STACK] STACK_SECTION("idle");
static _Alignas(16) char main_stack[CONFIG_MAIN_STACK] STACK_SECTION("main");

static os_task_t idle_task, main_task;

static int idle(void *arg)
{
    (void)arg;
    for (;;) {
        const irq_state_t irq = sched_enter();

        timeout_cancel(&arch_cpu()->slice_end);
        timeout_before_idle();
        /* A pending interrupt ends the wait even while masked, so none can slip in before it. */
        sched_leave(IRQ_STATE_MASKED, OS_OK);
        arch_wait_for_interrupt();
        arch_irq_restore(irq);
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
