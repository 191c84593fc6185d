/* Reads one letter, and has a task with a guarded stack, "culprit", run into one of the walls. */
#include <os/console.h>
#include <os/disk.h>
#include <os/irq.h>
#include <os/task.h>

#include "kernel/arch/arch.h"
#include "kernel/sections.h"

static volatile bool interrupted;

/* NOLINTNEXTLINE(misc-no-recursion): that is the point */
static NOINLINE int recurse(int depth)
{
    volatile int frame[8] = {depth};

    return depth < 0 ? 0 : recurse(depth + 1) + frame[0];
}

static void handler(void *letter)
{
    interrupted = *(const char *)letter != 'h' || recurse(0);
}

/* Leaves too little of the stack for an interrupt's frame, or for a switch. */
static NOINLINE void fill_stack(char letter)
{
    volatile char *frame =
        __builtin_alloca(arch_sp() - (uintptr_t)os_task_self()->stack_bottom - 64);

    if (letter == 's')
        os_task_suspend(os_task_self());
    arch_software_interrupt();
    while (!interrupted) {
    }
    frame[0] = 0;
}

static int read_disk_to_stack(void)
{
    char sector[OS_DISK_SECTOR_SIZE] = "";
    const int result = os_disk_read(0, sector, 1, OS_FOREVER);

    os_printf("read %.5s\n", sector);
    return result;
}

static int culprit(void *arg)
{
    const char letter = *(const char *)arg;

    if (letter == 'i' || letter == 's')
        fill_stack(letter);
    if (letter == 'h')
        arch_software_interrupt();
    if (letter == 't' || letter == 'c')
        *(volatile char *)(letter == 't' ? TEXT_START : RODATA_START) = 0;
    if (letter == 'x' || letter == 'f')
        ((void (*)(void))(letter == 'x' ? DATA_START : INIT_TEXT_START))();
    if (letter == 'd')
        return read_disk_to_stack();
    return letter == 'r' ? recurse(0) : os_sleep(OS_MS(100));
}

int main(void)
{
    static char letter;
    os_task_t *task;
    int status = 2;

    os_console_read(&letter, 1, OS_FOREVER);
    if (letter == 'm')
        return recurse(0);
    os_irq_attach(OS_IRQ_SOFTWARE, handler, &letter);
    os_irq_enable(OS_IRQ_SOFTWARE);

    const os_task_config_t config = {
        .name = "culprit", .entry = culprit, .arg = &letter, .flags = OS_TASK_GUARDED};

    if (os_task_create(&task, &config) == OS_OK)
        os_task_join(task, &status, OS_FOREVER);
    return status;
}
