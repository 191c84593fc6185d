/*
 * Work queues: a handler submits an item, and a task calls its function. You start that task, so
 * its priority and stack are yours to choose:
 *
 *     static os_work_queue_t queue = OS_WORK_QUEUE_INITIALIZER;
 *     os_task_config_t worker = {.entry = os_work_queue_run, .arg = &queue, .priority = 20};
 *     os_task_create(NULL, &worker);
 */
#ifndef OS_WORK_H
#define OS_WORK_H

#include <os/task.h>

OS_BEGIN_DECLS

typedef struct {
    struct os_link items; /* all zero until the first use */
    struct os_task_queue workers;
    bool destroyed;
} os_work_queue_t;

typedef struct {
    struct os_link link; /* all zero unless it is pending */
    void (*function)(void *arg);
    void *arg;
} os_work_t;

/* For static objects, in place of the _init calls. */
#define OS_WORK_QUEUE_INITIALIZER   \
    {                               \
        {NULL, NULL}, {NULL}, false \
    }
#define OS_WORK_INITIALIZER(function, arg) \
    {                                      \
        {NULL, NULL}, (function), (arg)    \
    }

/* Any context; constant time. */
int os_work_queue_init(os_work_queue_t *queue);

/*
 * The entry of a worker, whose argument is the queue: runs its items in order, until it is
 * destroyed and empty. Several workers may serve one queue. Tasks only; may block.
 *
 * Each item wakes one worker. If that one is killed or suspended before it takes the item, no other
 * is woken in its place: the item stays pending until a worker next runs, as after the next submit.
 */
int os_work_queue_run(void *queue);

/*
 * Refuses further items, and lets the workers return once they have run those that are pending.
 * Join them before reusing its storage. Any context; linear in the workers, one at a time.
 */
int os_work_queue_destroy(os_work_queue_t *queue);

/* The item must not be pending. Any context; constant time. */
int os_work_init(os_work_t *work, void (*function)(void *arg), void *arg);

/*
 * OS_EBUSY if it is already pending; it then runs once for both. It stops being pending just before
 * its function starts, which may so submit or free it. Any context; constant time.
 */
int os_work_submit(os_work_queue_t *queue, os_work_t *work);

/* OS_ENOENT if it is not pending, though it may be running. Any context; constant time. */
int os_work_cancel(os_work_t *work);

OS_END_DECLS

#endif
