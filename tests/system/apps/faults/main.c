/* Reads one letter, and makes that fault in a task named "culprit". */
#include <os/console.h>
#include <os/fault.h>
#include <os/irq.h>

#include "lib/compiler.h"

static volatile int *volatile null_pointer;
static void (*volatile null_function)(void);
static volatile int returns; /* counting them keeps calls from becoming jumps */

static NOINLINE void inner(void)
{
    *null_pointer = 1;
}

static NOINLINE void outer(void)
{
    inner();
    returns++;
}

static void faulty_handler(void *arg)
{
    (void)arg;
    outer();
    returns++;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static NOINLINE void descend(int levels, bool yield)
{
    volatile char frame[64];

    for (size_t i = 0; i < sizeof frame; i++)
        frame[i] = 0;
    if (yield)
        os_task_yield();
    if (levels > 0)
        descend(levels - 1, yield);
    returns += frame[0];
}

static void tell(const os_fault_t *fault)
{
    os_printf("handler saw kind %d in %s\n", fault->kind, os_task_name(fault->task));
}

static void fault_again(const os_fault_t *fault)
{
    (void)fault;
    null_function();
}

static void raise_interrupt(void)
{
    os_irq_attach(OS_IRQ_SOFTWARE, faulty_handler, NULL);
    os_irq_enable(OS_IRQ_SOFTWARE);
    os_irq_raise();
    os_sleep(OS_SEC(10));
}

static void wreck_registers(void)
{
#ifdef __riscv
    __asm__ volatile("li sp, 8\n li gp, 8\n sw zero, (sp)");
#else
    __asm__ volatile("mov x0, 16\n mov sp, x0\n str xzr, [sp]");
#endif
}

static int culprit(void *arg)
{
    const char letter = *(const char *)arg;

    if (letter == 'h' || letter == 'H')
        os_fault_set_handler(letter == 'h' ? tell : fault_again);
    if (letter == 'i')
        __asm__ volatile(".4byte 0");
    else if (letter == 'j')
        null_function();
    else if (letter == 'q')
        raise_interrupt();
    else if (letter == 'r')
        wreck_registers();
    else if (letter == 'o')
        descend(1000000, true);
    else
        outer();
    return returns;
}

int main(void)
{
    os_task_t *task;
    char letter;

    os_console_read(&letter, 1, OS_FOREVER);
    if (letter >= '0' && letter <= '9')
        return letter == '9' ? 256 : letter - '0';
    if (letter == 'e')
        os_task_exit(5);
    os_task_create(&task, &(os_task_config_t){.name = "culprit", .entry = culprit, .arg = &letter});
    os_task_join(task, NULL, OS_FOREVER);
    return 0;
}
