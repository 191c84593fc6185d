/* A reader is killed after a byte has woken it. The next reader must get that byte. */
#include <os/console.h>
#include <os/task.h>

static int read_one(void *byte)
{
    return os_console_read(byte, 1, OS_FOREVER);
}

static void await(os_task_t *task, bool waiting)
{
    os_task_info_t info;

    while (os_task_info(task, &info) == OS_OK && (info.waits_for != NULL) != waiting)
        os_sleep(OS_MS(1));
}

int main(void)
{
    char byte = '?';
    os_task_t *reader;

    if (os_task_create(&reader, &(os_task_config_t){.entry = read_one, .arg = &byte}) != OS_OK)
        return 1;
    await(reader, true);
    os_task_suspend(reader);
    os_printf("type\n");
    await(reader, false);
    os_task_kill(reader);

    const int count = os_console_read(&byte, 1, OS_NO_WAIT);

    os_printf("read %d: %c.\n", count, byte);
    return 0;
}
