/* A round-robin scheduler: the tasks sit in a table, and each in turn gets the CPU. */
#include "task.h"

#include "context.h"
#include "print.h"

#define MAX_TASKS 8
#define STACK_SIZE 4096

struct task {
    bool alive;
    struct context context;
    void (*function)(unsigned);
    unsigned argument;
};

/* Task 0 is main(), which is running already, on the stack from start.s. */
static struct task tasks[MAX_TASKS] = {{.alive = true}};
static unsigned current;
static _Alignas(16) char stacks[MAX_TASKS][STACK_SIZE];

/* Every new task begins here, so that its function has somewhere to return to. */
static void task_start(void)
{
    struct task *self = &tasks[current];

    self->function(self->argument);
    self->alive = false;
    task_yield(); /* never returns: only living tasks get a turn */
}

void task_create(void (*function)(unsigned), unsigned argument)
{
    unsigned id = 1;

    while (id < MAX_TASKS && tasks[id].alive)
        id++;
    check(id < MAX_TASKS, "there is room for another task");

    struct task *task = &tasks[id];
    task->function = function;
    task->argument = argument;
    task->context.ra = (unsigned long)task_start;
    task->context.sp = (unsigned long)(stacks[id] + STACK_SIZE);
    task->alive = true;
}

void task_yield(void)
{
    unsigned previous = current;

    do
        current = (current + 1) % MAX_TASKS;
    while (!tasks[current].alive); /* this ends, since main() is always alive */
    context_switch(&tasks[previous].context, &tasks[current].context);
}

static bool others_alive(void)
{
    for (unsigned id = 1; id < MAX_TASKS; id++)
        if (tasks[id].alive)
            return true;
    return false;
}

void task_wait_all(void)
{
    while (others_alive())
        task_yield();
}
