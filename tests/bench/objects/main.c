/* Prints the sizes of the kernel's objects. */
#include <os/console.h>
#include <os/mutex.h>
#include <os/queue.h>
#include <os/sem.h>
#include <os/task.h>

int main(void)
{
    os_printf("task_bytes %zu\n", sizeof(os_task_t));
    os_printf("sem_bytes %zu\n", sizeof(os_sem_t));
    os_printf("mutex_bytes %zu\n", sizeof(os_mutex_t));
    os_printf("queue_bytes %zu\n", sizeof(os_queue_t));
    return 0;
}
