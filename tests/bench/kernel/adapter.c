/* port.h on Cairn's public API. A tick is a millisecond. */
#include "port.h"

#include <os/console.h>
#include <os/irq.h>
#include <os/mutex.h>
#include <os/pool.h>
#include <os/queue.h>
#include <os/sem.h>
#include <os/system.h>

#include "../instret.h"

enum { STACK_BYTES = 256 * sizeof(void *) };

struct port_task {
    os_task_t task;
    void (*entry)(void *);
    void *arg;
    char stack[STACK_BYTES];
};

struct port_sem {
    os_sem_t sem;
};

struct port_mutex {
    os_mutex_t mutex;
};

struct port_queue {
    os_queue_t queue;
    port_message storage[PORT_QUEUE_DEPTH];
};

static os_pool_t pool;

static void must(int result)
{
    if (result != OS_OK) {
        os_printf("FAIL adapter: %s\n", os_strerror(result));
        os_system_exit(1);
    }
}

/* Counts off the next of `capacity` objects. */
static unsigned next_of(unsigned *used, unsigned capacity)
{
    must(*used < capacity ? OS_OK : OS_ENOMEM);
    return (*used)++;
}

static int run_task(void *arg)
{
    const port_task *task = arg;

    task->entry(task->arg);
    return 0;
}

port_task *port_task_create(void (*entry)(void *), void *arg, unsigned priority)
{
    static port_task tasks[PORT_TASKS];
    static unsigned used;
    port_task *task = &tasks[next_of(&used, PORT_TASKS)];
    const os_task_config_t config = {
        .entry = run_task, .arg = task, .priority = (int)priority, .flags = OS_TASK_SUSPENDED};

    task->entry = entry;
    task->arg = arg;
    must(os_task_init(&task->task, task->stack, sizeof task->stack, &config));
    return task;
}

void port_task_resume(port_task *task)
{
    os_task_resume(&task->task);
}

void port_task_suspend(port_task *self)
{
    os_task_suspend(&self->task);
}

void port_yield(void)
{
    os_task_yield();
}

void port_sleep(uint32_t ticks)
{
    os_sleep(OS_MS(ticks));
}

port_sem *port_sem_create(void)
{
    static port_sem sems[PORT_SEMS];
    static unsigned used;
    port_sem *sem = &sems[next_of(&used, PORT_SEMS)];

    must(os_sem_init(&sem->sem, 0, OS_SEM_NO_LIMIT));
    return sem;
}

void port_sem_give(port_sem *sem)
{
    os_sem_give(&sem->sem);
}

void port_sem_give_from_irq(port_sem *sem)
{
    os_sem_give(&sem->sem);
}

void port_sem_take(port_sem *sem)
{
    os_sem_take(&sem->sem, OS_FOREVER);
}

bool port_sem_take_within(port_sem *sem, uint32_t ticks)
{
    return os_sem_take(&sem->sem, OS_MS(ticks)) == OS_OK;
}

port_mutex *port_mutex_create(void)
{
    static port_mutex mutexes[PORT_MUTEXES];
    static unsigned used;
    port_mutex *mutex = &mutexes[next_of(&used, PORT_MUTEXES)];

    must(os_mutex_init(&mutex->mutex, 0));
    return mutex;
}

void port_mutex_lock(port_mutex *mutex)
{
    os_mutex_lock(&mutex->mutex, OS_FOREVER);
}

void port_mutex_unlock(port_mutex *mutex)
{
    os_mutex_unlock(&mutex->mutex);
}

port_queue *port_queue_create(void)
{
    static port_queue queues[PORT_QUEUES];
    static unsigned used;
    port_queue *queue = &queues[next_of(&used, PORT_QUEUES)];

    must(os_queue_init(&queue->queue, sizeof(port_message), queue->storage, sizeof queue->storage));
    return queue;
}

void port_queue_send(port_queue *queue, const port_message *message)
{
    os_queue_send(&queue->queue, message, OS_FOREVER);
}

void port_queue_receive(port_queue *queue, port_message *message)
{
    os_queue_receive(&queue->queue, message, OS_FOREVER);
}

void *port_pool_alloc(void)
{
    return os_pool_alloc(&pool, OS_NO_WAIT);
}

void port_pool_free(void *block)
{
    os_pool_free(&pool, block);
}

void port_irq_raise(void)
{
    os_irq_raise();
}

uint32_t port_instret(void)
{
    return (uint32_t)instret();
}

void port_print(const char *text)
{
    os_printf("%s", text);
}

_Noreturn void port_exit(int status)
{
    os_system_exit(status);
}

static void on_interrupt(void *arg)
{
    (void)arg;
    bench_irq();
}

int main(void)
{
    static char blocks[OS_POOL_STORAGE_SIZE(PORT_BLOCK_BYTES, PORT_POOL_BLOCKS)];

    instret_start();
    must(os_pool_init(&pool, PORT_BLOCK_BYTES, blocks, sizeof blocks));
    must(os_irq_attach(OS_IRQ_SOFTWARE, on_interrupt, NULL));
    must(os_irq_enable(OS_IRQ_SOFTWARE));
    must(os_task_set_priority(os_task_self(), PORT_PRIORITY_MIN));
    bench_main();
}
