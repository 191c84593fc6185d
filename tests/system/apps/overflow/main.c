/*
 * Reads one letter, and overflows the stack of a task named "culprit" by a little. The memory
 * below that stack is spare, so only the kernel's checks can notice. With "d" it is the idle
 * task's.
 */
#include <os/console.h>
#include <os/irq.h>
#include <os/task.h>
#include <os/timer.h>

#include "kernel/arch/arch.h"

enum { SPARE = 1024, STACK = 2048 };

static _Alignas(16) char memory[SPARE + STACK];
static volatile bool interrupted;

static void handler(void *arg)
{
    (void)arg;
    interrupted = true;
}

/* Takes the stack down to `left` bytes above its end, or below that if negative. */
static NOINLINE void descend(int left, char letter)
{
    const size_t size = arch_sp() - (uintptr_t)&memory[SPARE + left];
    volatile char *frame = __builtin_alloca(size);

    for (size_t i = 0; letter == 's' && i < size; i++)
        frame[i] = 0;
    if (letter == 'l')
        os_task_yield();
    if (letter == 'i') {
        arch_software_interrupt();
        while (!interrupted) {
        }
    }
    frame[size - 1] = 0;
}

/* A small overflow; a large frame that leaves the canary alone; no room for an interrupt. */
static int culprit(void *arg)
{
    const char letter = *(const char *)arg;

    descend(letter == 's' ? -16 : letter == 'l' ? -512 : 64, letter);
    return 0;
}

/* In a handler that has interrupted the idle task: does what a frame too many would do. */
static void overflow_idle(void *unused)
{
    volatile char *bottom = (volatile char *)os_task_self()->stack_bottom;

    (void)unused;
    for (int i = -SPARE; i < 16; i++)
        bottom[i] = -1;
}

/* No task ever wakes, so the idle task is not switched out again. */
static int idle_for_ever(void)
{
    static os_timer_t timer;

    os_timer_init(&timer, overflow_idle, NULL);
    os_timer_start(&timer, OS_MS(1), 0);
    return os_sleep(OS_FOREVER);
}

int main(void)
{
    static os_task_t task;
    char letter;

    os_console_read(&letter, 1, OS_FOREVER);
    if (letter == 'd')
        return idle_for_ever();
    os_irq_attach(OS_IRQ_SOFTWARE, handler, NULL);
    os_irq_enable(OS_IRQ_SOFTWARE);
    os_task_init(&task, &memory[SPARE], STACK,
                 &(os_task_config_t){.name = "culprit", .entry = culprit, .arg = &letter});
    if (letter == 'k') {
        *task.stack_bottom = 0; /* as the registers that a switch saves can */
        return os_task_kill(&task);
    }
    return os_task_join(&task, NULL, OS_FOREVER);
}
