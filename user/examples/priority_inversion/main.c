/*
 * Priority inversion, shown and cured. Low holds a lock that high needs, while medium, which needs
 * no lock, has work to do. If the lock is a semaphore, medium keeps low from releasing it, and so
 * delays high. A mutex lends high's priority to low, and medium has to wait.
 */
#include <os/console.h>
#include <os/cpu.h>
#include <os/mutex.h>
#include <os/sem.h>
#include <os/system.h>

enum { LOW = OS_PRIORITY_MAIN, MEDIUM, HIGH }; /* main() plays low */

static os_sem_t semaphore = OS_SEM_INITIALIZER(1, 1);
static os_mutex_t mutex = OS_MUTEX_INITIALIZER(0);
static bool use_mutex;

/* The tasks note their turns for main() to print: waiting for the UART would change the order. */
static const char *turns[2];
static int turn_count;

static void must(int result)
{
    if (result != OS_OK) {
        os_printf("error: %s\n", os_strerror(result));
        os_system_exit(1);
    }
}

static void lock(void)
{
    must(use_mutex ? os_mutex_lock(&mutex, OS_FOREVER) : os_sem_take(&semaphore, OS_FOREVER));
}

static void unlock(void)
{
    must(use_mutex ? os_mutex_unlock(&mutex) : os_sem_give(&semaphore));
}

static int medium(void *arg)
{
    (void)arg;
    turns[turn_count++] = "medium";
    return 0;
}

static int high(void *arg)
{
    (void)arg;
    lock();
    turns[turn_count++] = "high";
    unlock();
    return 0;
}

static void start(const char *name, int (*entry)(void *), int priority)
{
    const os_task_config_t config = {
        .name = name,
        .entry = entry,
        .priority = priority,
        .stack_size = OS_TASK_STACK_MIN + 512,
        .affinity = OS_CPU(0),
    };

    must(os_task_create(NULL, &config));
}

/* Gives whether medium got ahead of high. */
static bool is_inverted(bool with_mutex)
{
    use_mutex = with_mutex;
    turn_count = 0;

    lock();
    start("high", high, HIGH); /* runs at once, and waits for the lock */
    start("medium", medium, MEDIUM);

    const int priority = os_task_priority(os_task_self());
    const bool inverted = turn_count > 0;

    unlock(); /* both have ended by the time that low runs again */
    os_printf("%s: low held it at priority %d; %s ran before %s\n",
              with_mutex ? "mutex" : "semaphore", priority, turns[0], turns[1]);
    return inverted;
}

int main(void)
{
    /* All three share a CPU. With one each, medium would be in nobody's way. */
    os_task_set_affinity(os_task_self(), OS_CPU(0));
    os_printf("priorities: low %d, medium %d, high %d\n", LOW, MEDIUM, HIGH);

    const bool shown = is_inverted(false);
    const bool cured = !is_inverted(true);

    return shown && cured ? 0 : 1;
}
