/* Lesson 02: switches to a task and back, and compares the registers it was given and had. */
#include "context.h"
#include "print.h"

static _Alignas(16) char task_stack[4096]; /* RISC-V wants sp to be a multiple of 16 */
static struct context main_context, given, found;

static void task(void)
{
    print("task: running on my own stack\n");
    context_switch(&found, &main_context);
    check(false, "nobody resumes the task");
}

static void compare_registers(void)
{
    print("ra: given 0x%lx, found 0x%lx\n", given.ra, found.ra);
    print("sp: given 0x%lx, found 0x%lx\n", given.sp, found.sp);
    check(found.sp > (unsigned long)task_stack && found.sp < given.sp, "the task used its stack");
    for (unsigned i = 0; i < 12; i++) {
        print("s%u: given %lu, found %lu\n", i, given.s[i], found.s[i]);
        check(found.s[i] == given.s[i], "the switch carries every s register");
    }
}

int main(void)
{
    /* The task has never run, so we make up the context in which it "paused". */
    given.ra = (unsigned long)task;
    given.sp = (unsigned long)(task_stack + sizeof task_stack);
    for (unsigned i = 0; i < 12; i++)
        given.s[i] = 100 + i;

    print("main: switching to the task\n");
    context_switch(&main_context, &given);
    print("main: back again\n");
    compare_registers();
    return 0;
}
