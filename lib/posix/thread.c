/* The life of a thread. A task that was made otherwise becomes one when it first needs to be. */
#include "lib/posix/thread.h"

#include <os/malloc.h>

#include "kernel/application.h"

/* In an id, so that joining such a thread gives the same error before and after its end. */
enum { BORN_DETACHED = 1, ID_STEP = 2 };

os_mutex_t posix_threads_lock = OS_MUTEX_INITIALIZER(0);

static struct thread *threads;
static pthread_t last_id;
static os_task_t *main_task;

static _Thread_local pthread_t own_id;
static _Thread_local struct __pthread_cleanup *cleanups;

/* Ahead of the application's constructors, which may start threads. */
__attribute__((constructor(101))) static void note_main(void)
{
    main_task = os_task_self();
}

static pthread_t new_id(bool detached)
{
    return __atomic_add_fetch(&last_id, ID_STEP, __ATOMIC_RELAXED) | (detached ? BORN_DETACHED : 0);
}

static void enlist(struct thread *thread)
{
    posix_lock(&posix_threads_lock);
    thread->next = threads;
    threads = thread;
    os_mutex_unlock(&posix_threads_lock);
}

/* Under the lock. */
static void forget(struct thread *thread)
{
    struct thread **link = &threads;

    while (*link != thread)
        link = &(*link)->next;
    *link = thread->next;
    os_free(thread);
}

/* Under the lock. */
static struct thread *find(pthread_t id)
{
    struct thread *thread = threads;

    while (thread && thread->id != id)
        thread = thread->next;
    return thread;
}

int posix_thread_lock(pthread_t id, struct thread **thread)
{
    const int error = posix_lock(&posix_threads_lock);

    if (error)
        return error;
    *thread = find(id);
    if (*thread)
        return 0;
    os_mutex_unlock(&posix_threads_lock);
    return ESRCH;
}

/* Tasks other than main count as detached: joining them is left to os_task_join(). */
static void adopt(void)
{
    os_task_t *task = os_task_self();
    struct thread *thread = os_malloc(sizeof *thread);
    const bool is_main = task == main_task;
    os_task_info_t info;

    own_id = new_id(!is_main);
    if (!thread)
        return;
    *thread = (struct thread){.id = own_id, .task = task, .detached = !is_main};
    if (os_task_info(task, &info) == OS_OK &&
        !(is_main && info.base_priority == OS_PRIORITY_MAIN)) {
        thread->policy = SCHED_FIFO;
        thread->priority = info.base_priority;
    }
    enlist(thread);
}

pthread_t pthread_self(void)
{
    if (!own_id)
        adopt();
    return own_id;
}

int pthread_equal(pthread_t one, pthread_t other)
{
    return one == other;
}

void __pthread_cleanup_push(struct __pthread_cleanup *cleanup)
{
    cleanup->__outer = cleanups;
    cleanups = cleanup;
}

void __pthread_cleanup_pop(int execute)
{
    const struct __pthread_cleanup *cleanup = cleanups;

    cleanups = cleanup->__outer;
    if (execute)
        cleanup->__routine(cleanup->__arg);
}

/* Does nothing the second time. */
static void finish(void *result)
{
    struct thread *thread;

    posix_keys_finish();
    if (!own_id || posix_thread_lock(own_id, &thread))
        return;
    if (!thread->ended)
        thread->value = result;
    thread->ended = true;
    if (thread->detached)
        forget(thread);
    os_mutex_unlock(&posix_threads_lock);
}

void application_task_ends(void)
{
    finish(NULL);
}

void pthread_exit(void *result)
{
    while (cleanups)
        __pthread_cleanup_pop(1);
    finish(result);
    os_task_exit(0);
}

static int run(void *arg)
{
    const struct thread *thread = arg;

    own_id = thread->id;
    finish(thread->start(thread->value));
    return 0;
}

/* A stack of the caller's also holds the control block, which has to outlast a detached thread. */
static int make_task(struct thread *thread, const pthread_attr_t *attr)
{
    os_task_config_t config = {
        .name = "pthread",
        .entry = run,
        .arg = thread,
        .priority = posix_task_priority(thread),
        .flags = OS_TASK_SUSPENDED | (thread->detached ? OS_TASK_DETACHED : 0),
        .stack_size = attr->__stack_size,
        .time_slice = posix_task_slice(thread),
    };

    if (attr->__stack) {
        const size_t size = (attr->__stack_size - sizeof(os_task_t)) & -_Alignof(os_task_t);

        thread->task = (os_task_t *)(void *)((char *)attr->__stack + size);
        return os_task_init(thread->task, attr->__stack, size, &config);
    }
    if (attr->__guard_size) {
        config.flags |= OS_TASK_GUARDED;

        const int result = os_task_create(&thread->task, &config);

        if (result != OS_ENOTSUP)
            return result;
        config.flags &= ~(unsigned)OS_TASK_GUARDED;
    }
    return os_task_create(&thread->task, &config);
}

static int choose_scheduling(struct thread *thread, const pthread_attr_t *attr)
{
    struct thread *creator;

    if (posix_thread_lock(pthread_self(), &creator))
        return EAGAIN;

    const bool inherits = attr->__inherit == PTHREAD_INHERIT_SCHED;

    thread->policy = inherits ? creator->policy : attr->__policy;
    thread->priority = inherits ? creator->priority : attr->__priority;
    /* main() has had no equals to share with until it first comes here. */
    if (creator->policy == SCHED_OTHER)
        os_task_set_time_slice(creator->task, POSIX_TIME_SLICE);
    os_mutex_unlock(&posix_threads_lock);
    return posix_is_priority(thread->policy, thread->priority) ? 0 : EINVAL;
}

int pthread_create(pthread_t *id, const pthread_attr_t *attr, void *(*start)(void *), void *arg)
{
    static const pthread_attr_t defaults = {.__stack_size = CONFIG_PTHREAD_STACK};

    if (!attr)
        attr = &defaults;
    if (!id || !start || attr->__stack_size < PTHREAD_STACK_MIN)
        return EINVAL;

    struct thread *thread = os_malloc(sizeof *thread);
    const bool detached = attr->__detach_state == PTHREAD_CREATE_DETACHED;

    if (!thread)
        return EAGAIN;
    *thread =
        (struct thread){.id = new_id(detached), .start = start, .value = arg, .detached = detached};

    int error = choose_scheduling(thread, attr);

    if (!error)
        error = posix_error(make_task(thread, attr));
    if (error) {
        os_free(thread);
        return error == EBUSY ? EAGAIN : error;
    }
    *id = thread->id;
    enlist(thread);
    os_task_resume(thread->task);
    return 0;
}

/* As posix_thread_lock(), for a thread that nobody has yet taken on to free. */
static int lock_joinable(pthread_t id, struct thread **thread)
{
    const int error = id & BORN_DETACHED ? EINVAL : posix_thread_lock(id, thread);

    if (error || !((*thread)->detached || (*thread)->joiner))
        return error;
    os_mutex_unlock(&posix_threads_lock);
    return EINVAL;
}

/* Whether it is joining the caller, directly or through others. Under the lock. */
static bool joins_caller(const struct thread *thread)
{
    const struct thread *link = find(own_id);

    while (link && link != thread)
        link = find(link->joiner);
    return link != NULL;
}

/* The kernel refuses while the task waits for a mutex of the caller's, but that may time out. */
static int wait_for_end(os_task_t *task)
{
    int result;

    while ((result = os_task_join(task, NULL, OS_FOREVER)) == OS_EDEADLOCK) {
        result = os_sleep(POSIX_TIME_SLICE);
        if (result)
            break;
    }
    return result == OS_EKILLED ? 0 : posix_error(result);
}

int pthread_join(pthread_t id, void **value)
{
    struct thread *thread;
    int error = id == pthread_self() ? EDEADLK : lock_joinable(id, &thread);

    if (error)
        return error;
    if (joins_caller(thread)) {
        os_mutex_unlock(&posix_threads_lock);
        return EDEADLK;
    }
    thread->joiner = own_id;
    os_mutex_unlock(&posix_threads_lock);
    error = wait_for_end(thread->task);
    posix_lock(&posix_threads_lock);
    thread->joiner = 0;
    if (!error && value)
        *value = thread->ended ? thread->value : NULL;
    if (!error)
        forget(thread);
    os_mutex_unlock(&posix_threads_lock);
    return error;
}

int pthread_detach(pthread_t id)
{
    struct thread *thread;
    const int error = lock_joinable(id, &thread);

    if (error)
        return error;
    thread->detached = true;
    os_task_detach(thread->task);
    if (thread->ended)
        forget(thread);
    os_mutex_unlock(&posix_threads_lock);
    return 0;
}
