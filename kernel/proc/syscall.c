/*
 * The system calls of <os/syscall.h>. Each runs as the process's task with interrupts on, and
 * checks all of its arguments before it does anything, so a refused call loses no input or message.
 */
#include <os/console.h>

#include "kernel/proc/process.h"
#include "kernel/sched/sched.h"

/* Between pieces of this size, other tasks get the console. */
enum { CONSOLE_PIECE = 128 };

/* Lets a kill abort the wait that follows. False if it has come already. */
static bool begin_wait(struct process *process)
{
    const irq_state_t irq = sched_enter();

    process->interruptible = !process->killed;
    return sched_leave(irq, process->interruptible);
}

static int end_wait(struct process *process, int result)
{
    const irq_state_t irq = sched_enter();

    process->interruptible = false;
    return sched_leave(irq, result);
}

static NOINLINE long sys_exit(struct process *process, int status)
{
    process->info.status = status;
    process_end(process, OS_PROCESS_EXITED);
}

static NOINLINE long sys_read(struct process *process, uintptr_t buffer, size_t size,
                              os_time_t timeout)
{
    char bytes[CONSOLE_PIECE];

    if (!user_can(process, buffer, size, OS_VM_WRITE))
        return OS_EFAULT;
    if (!begin_wait(process))
        return OS_EKILLED;

    const int count = end_wait(process, os_console_read(bytes, MIN(size, sizeof bytes), timeout));

    if (count > 0)
        user_write(process, buffer, bytes, (size_t)count);
    return count;
}

static NOINLINE long sys_write(struct process *process, uintptr_t text, size_t size)
{
    char bytes[CONSOLE_PIECE];

    if (!user_can(process, text, size, OS_VM_READ))
        return OS_EFAULT;
    for (size_t done = 0, piece; done < size && !process_is_killed(process); done += piece) {
        piece = MIN(size - done, sizeof bytes);
        user_read(process, bytes, text + done, piece);
        os_console_write(bytes, piece);
    }
    return (long)size;
}

static NOINLINE long sys_sleep(struct process *process, os_time_t duration)
{
    return begin_wait(process) ? end_wait(process, os_sleep(duration)) : OS_EKILLED;
}

/* A message passes through the kernel stack, because its waker may run in another space. */
static NOINLINE long sys_transfer(struct process *process, uintptr_t handle, uintptr_t message,
                                  size_t size, os_time_t timeout, unsigned right)
{
    uintptr_t copy[OS_SYS_MESSAGE_MAX / sizeof(uintptr_t)];
    const bool sends = right == OS_PROCESS_SEND;

    if (handle >= process->queue_count)
        return OS_EINVAL;

    os_queue_t *queue = process->queues[handle].queue;

    if (!(process->queues[handle].rights & right))
        return OS_EPERM;
    if (size != queue->message_size || size > sizeof copy)
        return OS_EINVAL;
    if (!user_can(process, message, size, sends ? OS_VM_READ : OS_VM_WRITE))
        return OS_EFAULT;
    if (sends)
        user_read(process, copy, message, size);
    if (!begin_wait(process))
        return OS_EKILLED;

    const int result = end_wait(process, sends ? os_queue_send(queue, copy, timeout)
                                               : os_queue_receive(queue, copy, timeout));

    if (!sends && result == OS_OK)
        user_write(process, message, copy, size);
    return result;
}

static NOINLINE long sys_unmap(struct process *process, uintptr_t address, size_t size)
{
    return user_unmap(process, address, size);
}

static NOINLINE long sys_yield(void)
{
    return os_task_yield();
}

/* Every case is a jump to a function of its own, so this needs no stack frame. */
long process_call(uintptr_t first, uintptr_t second, uintptr_t third, uintptr_t fourth,
                  struct process *process, uintptr_t number)
{
    switch (number) {
    case OS_SYS_EXIT:
        return sys_exit(process, (int)first);
    case OS_SYS_READ:
        return sys_read(process, first, second, (os_time_t)third);
    case OS_SYS_WRITE:
        return sys_write(process, first, second);
    case OS_SYS_SLEEP:
        return sys_sleep(process, (os_time_t)first);
    case OS_SYS_YIELD:
        return sys_yield();
    case OS_SYS_TIME:
        return os_time_now();
    case OS_SYS_MAP:
        return user_map(process, first, second);
    case OS_SYS_UNMAP:
        return sys_unmap(process, first, second);
    case OS_SYS_SEND:
        return sys_transfer(process, first, second, third, (os_time_t)fourth, OS_PROCESS_SEND);
    case OS_SYS_RECEIVE:
        return sys_transfer(process, first, second, third, (os_time_t)fourth, OS_PROCESS_RECEIVE);
    case OS_SYS_PID:
        return process->info.pid;
    default:
        return OS_ENOTSUP;
    }
}
