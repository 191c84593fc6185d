/* A round-robin scheduler: the tasks sit in a table, and each in turn gets the CPU. */
#include "task.h"

#include "context.h"
#include "page.h"
#include "print.h"
#include "riscv.h"

#define MAX_TASKS 8
#define STACK_SIZE 4096

struct task {
    bool alive;
    struct context context;
    void (*function)(unsigned);
    unsigned argument;
    char *stack;
};

/* Task 0 is main(), which is running already, on the stack from start.s. */
static struct task tasks[MAX_TASKS] = {{.alive = true}};
static unsigned current;

/* Every new task begins here, so that its function has somewhere to return to. */
static void task_start(void)
{
    struct task *self = &tasks[current];

    interrupts_on(); /* task_yield() turned them off on the way here */
    self->function(self->argument);
    self->alive = false;
    task_yield(); /* never returns: only living tasks get a turn */
}

void task_create(void (*function)(unsigned), unsigned argument)
{
    char *stack = malloc(STACK_SIZE); /* with interrupts on, since it may wait for a lock */
    check(stack != NULL, "there is memory for another stack");

    bool were_on = interrupts_off(); /* nobody may take our slot, or run a half-made task */
    unsigned id = 1;

    while (id < MAX_TASKS && tasks[id].alive)
        id++;
    check(id < MAX_TASKS, "there is room for another task");

    struct task *task = &tasks[id];
    char *old_stack = task->stack; /* of a task that has ended, if any */
    task->stack = stack;
    task->function = function;
    task->argument = argument;
    task->context.ra = (unsigned long)task_start;
    task->context.sp = (unsigned long)(stack + STACK_SIZE);
    task->alive = true;
    if (were_on)
        interrupts_on();
    free(old_stack);
}

void task_yield(void)
{
    bool were_on = interrupts_off(); /* a tick must not start a switch within this one */
    unsigned previous = current;

    do
        current = (current + 1) % MAX_TASKS;
    while (!tasks[current].alive); /* this ends, since main() is always alive */
    context_switch(&tasks[previous].context, &tasks[current].context);
    if (were_on)
        interrupts_on();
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

    /* A task cannot free the stack that it is running on, so we do it afterwards. */
    for (unsigned id = 1; id < MAX_TASKS; id++) {
        free(tasks[id].stack);
        tasks[id].stack = NULL;
    }
}
