/*
 * Holds each task's unfinished line, so that lines come out whole though printf takes no lock. No
 * task waits for another to finish its line.
 *
 * The kernel sends a task's held text before anything else that the task writes, before it reads
 * the console and when it ends; and everybody's when the machine stops.
 */
#include <os/block.h>
#include <os/irq.h>
#include <os/sched.h>
#include <os/task.h>

#include "kernel/console.h"
#include "kernel/hook.h"
#include "lib/libc/libc.h"

#include <string.h>

enum { SHORTEST = 128, LONGEST = 4096 };

struct line {
    struct line *next;
    unsigned task_id;
    unsigned length, capacity;
    unsigned sent; /* lets another finish the line of a task that is killed while sending it */
    char *text;
};

/* Only tasks change the list, between lock_lines() and unlock_lines(). */
static struct line *lines;

/* Most programs need no other, and so can print without allocating. Free while it has no text. */
static struct line spare;
static char spare_text[SHORTEST];

/* The scheduler lock leaves interrupts on, but does not keep out other CPUs. */
static os_critical_t lock_lines(void)
{
    if (CONFIG_CPUS > 1)
        return os_critical_enter();
    os_sched_lock();
    return 0;
}

static void unlock_lines(os_critical_t entered)
{
    if (CONFIG_CPUS > 1)
        os_critical_exit(entered);
    else
        os_sched_unlock();
}

static struct line **link_to(unsigned task_id)
{
    struct line **link = &lines;

    while (*link && (*link)->task_id != task_id)
        link = &(*link)->next;
    return link;
}

static struct line *line_of(unsigned task_id)
{
    const os_critical_t entered = lock_lines();
    struct line *line = *link_to(task_id);

    unlock_lines(entered);
    return line;
}

static void drop(struct line *line)
{
    *link_to(line->task_id) = line->next;
    if (line == &spare)
        spare.text = NULL;
    else
        os_block_free(line);
}

/* Gives the task a line with room, in place of its full one, if any. NULL if there is none. */
static struct line *make_room(unsigned task_id, struct line *full)
{
    const unsigned capacity = full ? 2 * full->capacity : SHORTEST;
    struct line *line = &spare;

    if (full || spare.text)
        line = capacity <= LONGEST ? os_block_alloc(sizeof *line + capacity) : NULL;
    if (!line)
        return NULL;
    *line = (struct line){.task_id = task_id, .capacity = capacity};
    line->text = line == &spare ? spare_text : (char *)(line + 1);
    if (full) {
        line->length = full->length;
        memcpy(line->text, full->text, full->length);
        drop(full);
    }
    *link_to(task_id) = line;
    return line;
}

static bool hold(char c)
{
    const unsigned task_id = os_task_self()->id;
    const os_critical_t entered = lock_lines();
    struct line *line = *link_to(task_id);

    if (!line || line->length == line->capacity)
        line = make_room(task_id, line);
    if (line)
        line->text[line->length++] = c;
    unlock_lines(entered);
    return line != NULL;
}

void libc_put(char c)
{
    if (c == '\n' || os_irq_in_handler() || !hold(c))
        os_console_write(&c, 1);
}

static bool holds(unsigned task_id)
{
    return line_of(task_id) != NULL;
}

static void put_rest(struct line *line)
{
    while (line->sent < line->length)
        console_put(line->text[line->sent++]);
}

static void send(unsigned task_id)
{
    struct line *line = line_of(task_id);

    if (!line)
        return;
    put_rest(line);

    const os_critical_t entered = lock_lines();

    drop(line);
    unlock_lines(entered);
}

/* Frees nothing, and empties the list first: memory may be what broke. */
static void send_all(void)
{
    struct line *line = lines;

    for (lines = NULL; line; line = line->next) {
        if (line->sent == 0 && line->task_id != os_task_self()->id)
            console_fresh_line();
        put_rest(line);
    }
}

static const struct console_holder holder __attribute__((used)) = {holds, send, send_all};

HOOK_SET(console_holder, holder, libc_put);
