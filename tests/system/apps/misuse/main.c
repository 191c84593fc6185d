/* Commits the misuse that the first letter of the input names, in a task called "culprit". */
#include <os/console.h>
#include <os/malloc.h>
#include <os/slab.h>
#include <os/task.h>

static void *announce(void *address)
{
    os_printf("freeing %p\n", address);
    return address;
}

static void free_to_the_wrong_cache(void)
{
    const os_slab_config_t config = {.name = "twin", .size = 32};
    static os_slab_cache_t right, wrong;

    os_slab_init(&right, &config);
    os_slab_init(&wrong, &config);
    os_slab_free(&wrong, announce(os_slab_alloc(&right)));
}

static int culprit(void *arg)
{
    const char letter = *(const char *)arg;
    char *allocation = os_malloc(100);
    static _Alignas(16) char foreign[64];

    if (letter == 'd') {
        os_free(allocation);
        os_free(announce(allocation));
    } else if (letter == 'm') {
        os_free(announce(allocation + 16));
    } else if (letter == 'n') {
        os_free(announce(foreign + 32));
    } else {
        free_to_the_wrong_cache();
    }
    return 0;
}

int main(void)
{
    char letter = 0;
    os_task_t *task;

    os_console_read(&letter, 1, OS_FOREVER);
    os_task_create(&task, &(os_task_config_t){.name = "culprit", .entry = culprit, .arg = &letter});
    return os_task_join(task, NULL, OS_FOREVER);
}
