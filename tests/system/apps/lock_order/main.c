/* Calls the scheduler while it holds a lock that comes later in the order. */
#include <os/task.h>

#include "kernel/lock.h"

int main(void)
{
    static struct lock late = LOCK("late", LOCK_MM);
    const irq_state_t irq = lock_acquire(&late);

    os_task_priority(os_task_self());
    lock_release(&late, irq);
    return 0;
}
