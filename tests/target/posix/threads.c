/* The life of threads, their attributes and their keys. */
#include "suite.h"

static sem_t go, done;
static pthread_key_t key;
static atomic_int count;

static void *identify(void *id)
{
    *(pthread_t *)id = pthread_self();
    return (void *)42;
}

static void join_gives_the_result(void)
{
    pthread_t seen;
    const pthread_t thread = start(identify, &seen);

    EQUAL(finish(thread), 42);
    TRUE(pthread_equal(thread, seen) && !pthread_equal(thread, pthread_self()));
    EQUAL(pthread_join(pthread_self(), NULL), EDEADLK);
#ifndef __linux__ /* where an id is the address of memory that has been freed */
    EQUAL(pthread_join(thread, NULL), ESRCH);
    EQUAL(pthread_detach(thread), ESRCH);
#endif
}

static void *wait_to_go(void *arg)
{
    OK(sem_wait(&go));
    OK(sem_post(&done));
    return arg;
}

/* More of them than fit at once on the smallest board. */
static void detached_threads_free_themselves(void)
{
    pthread_attr_t attr;
    pthread_t thread;

    OK(pthread_attr_init(&attr));
    for (int i = 0; i < 20; i++) {
        OK(pthread_attr_setdetachstate(&attr,
                                       i % 2 ? PTHREAD_CREATE_DETACHED : PTHREAD_CREATE_JOINABLE));
        OK(pthread_create(&thread, &attr, wait_to_go, NULL));
        EQUAL(pthread_detach(thread), i % 2 ? EINVAL : 0);
        EQUAL(pthread_join(thread, NULL), EINVAL);
        OK(sem_post(&go));
        OK(sem_wait(&done));
        OK(sched_yield());
    }
}

static void *print_and_locate(void *arg)
{
    char text[8];

    (void)arg;
    EQUAL(snprintf(text, sizeof text, "%.2f", 1.5), 4);
    return __builtin_frame_address(0);
}

static void stacks_follow_the_attributes(void)
{
    const size_t size = 2 * PTHREAD_STACK_MIN;
    pthread_attr_t attr;
    pthread_t thread;
    void *stack;

    OK(pthread_attr_init(&attr));
    EQUAL(pthread_attr_setstacksize(&attr, PTHREAD_STACK_MIN - 1), EINVAL);
    EQUAL(pthread_attr_setdetachstate(&attr, 99), EINVAL);
    EQUAL(pthread_attr_setscope(&attr, PTHREAD_SCOPE_PROCESS), ENOTSUP);
    OK(pthread_attr_setguardsize(&attr, 1));
    OK(pthread_create(&thread, &attr, print_and_locate, NULL));
    TRUE(finish(thread));
    OK(pthread_attr_setstacksize(&attr, (size_t)LONG_MAX / 2));
    EQUAL(pthread_create(&thread, &attr, print_and_locate, NULL), EAGAIN);
    OK(posix_memalign(&stack, 64, size));
    OK(pthread_attr_setstack(&attr, stack, size));
    OK(pthread_create(&thread, &attr, print_and_locate, NULL));
    TRUE((unsigned long)finish(thread) - (unsigned long)stack < size);
    OK(pthread_attr_destroy(&attr));
    free(stack);
}

static void append(void *digit)
{
    count = count * 10 + (int)(long)digit;
}

static void append_and_set_again(void *digit)
{
    TRUE(!pthread_getspecific(key));
    append(digit);
    OK(pthread_setspecific(key, digit));
}

static void *exit_with_handlers(void *arg)
{
    TRUE(!pthread_getspecific(key));
    OK(pthread_setspecific(key, (void *)4));
    pthread_cleanup_push(append, (void *)3);
    pthread_cleanup_push(append, (void *)2);
    pthread_cleanup_push(append, (void *)9);
    pthread_cleanup_push(append, (void *)1);
    pthread_cleanup_pop(1);
    pthread_cleanup_pop(0);
    pthread_exit(arg);
    pthread_cleanup_pop(0);
    pthread_cleanup_pop(0);
}

static void handlers_run_and_then_destructors(void)
{
    OK(pthread_key_create(&key, append_and_set_again));
    OK(pthread_setspecific(key, &key));
    EQUAL(finish(start(exit_with_handlers, (void *)5)), 5);
    EQUAL(count, 1234444);
    EQUAL(pthread_getspecific(key), &key);
    OK(pthread_key_delete(key));
    OK(pthread_key_create(&key, NULL));
    TRUE(!pthread_getspecific(key));
    OK(pthread_key_delete(key));
}

static void initialise_slowly(void)
{
    OK(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, soon(CLOCK_MONOTONIC), NULL));
    count++;
}

static void *call_once(void *arg)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    OK(pthread_once(&once, initialise_slowly));
    EQUAL(count, 1);
    return arg;
}

static void once_holds_back_other_callers(void)
{
    count = 0;

    const pthread_t other = start(call_once, NULL);

    call_once(NULL);
    finish(other);
}

#ifndef __linux__
#include <os/task.h>

static int use_a_key(void *id)
{
    identify(id);
    return pthread_setspecific(key, (void *)6);
}

static void tasks_are_threads_too(void)
{
    pthread_t id;
    os_task_t *task;
    struct sched_param param;
    int policy;

    count = 0;
    OK(pthread_key_create(&key, append));
    OK(os_task_create(&task, &(os_task_config_t){.entry = use_a_key, .arg = &id}));
    EQUAL(os_task_set_time_slice(task, -1), OS_EINVAL);
    OK(os_task_join(task, NULL, OS_FOREVER));
    EQUAL(count, 6);
    EQUAL(pthread_getschedparam(id, &policy, &param), ESRCH);
}

static void yield_and_append(void *digit)
{
    OK(sched_yield());
    append(digit);
}

static int use_a_key_and_die(void *digit)
{
    OK(pthread_setspecific(key, digit));
    return os_task_kill(os_task_self());
}

static void task_that_kills_itself_finishes_its_destructors(void)
{
    os_task_t *task;

    count = 0;
    OK(pthread_key_delete(key));
    OK(pthread_key_create(&key, yield_and_append));
    OK(os_task_create(&task, &(os_task_config_t){.entry = use_a_key_and_die, .arg = (void *)8}));
    EQUAL(os_task_join(task, NULL, OS_FOREVER), OS_EKILLED);
    EQUAL(count, 8);
}
#endif

void test_threads(void)
{
    OK(sem_init(&go, 0, 0));
    OK(sem_init(&done, 0, 0));
    RUN(join_gives_the_result);
    RUN(detached_threads_free_themselves);
    RUN(stacks_follow_the_attributes);
    RUN(handlers_run_and_then_destructors);
    RUN(once_holds_back_other_callers);
#ifndef __linux__
    RUN(tasks_are_threads_too);
    RUN(task_that_kills_itself_finishes_its_destructors);
#endif
}
