/* Prints and ends in the way that each line of its input names. */
#include <os/console.h>
#include <os/task.h>
#include <os/timer.h>

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static __attribute__((constructor(200))) void second(void)
{
    printf("second\n");
}

static __attribute__((constructor(101))) void first(void)
{
    printf("first ");
}

static __attribute__((destructor)) void last(void)
{
    printf("destructor");
}

static void at_exit(void)
{
    printf("atexit ");
}

static int chatter(void *letter)
{
    for (int line = 0; line < 4; line++) {
        for (int i = 0; i < 150; i++) {
            const os_time_t until = os_time_now() + OS_US(5);

            (void)fputs(letter, i % 2 ? stdout : stderr);
            while (os_time_now() < until) {
            }
        }
        putchar('\n');
    }
    return 0;
}

static int unfinished(void *wait)
{
    printf(wait ? "killed" : "ended");
    return wait ? os_sleep(OS_FOREVER) : 0;
}

static os_task_t *start(int (*entry)(void *), const char *arg)
{
    os_task_t *task = NULL;

    os_task_create(
        &task, &(os_task_config_t){.entry = entry, .arg = (void *)arg, .time_slice = OS_US(100)});
    return task;
}

static void from_handler(void *arg)
{
    printf("%s\n", (char *)arg);
}

static void print_from_everywhere(void)
{
    static os_timer_t timer;
    os_task_t *tasks[] = {start(chatter, "a"), start(chatter, "b"), start(chatter, "c")};

    for (int i = 0; i < 3; i++)
        os_task_join(tasks[i], NULL, OS_FOREVER);
    os_task_join(start(unfinished, NULL), NULL, OS_FOREVER);
    tasks[0] = start(unfinished, "wait");
    os_sleep(OS_MS(20));
    os_task_kill(tasks[0]);
    printf(" 1");
    os_printf("2");
    (void)fprintf(stderr, "3");
    (void)fflush(NULL);
    printf("held");
    os_timer_init(&timer, from_handler, (void *)"handler");
    os_timer_start(&timer, OS_MS(1), 0);
    os_sleep(OS_MS(20));
    putchar('\n');
}

int main(int argc, char **argv)
{
    char line[32] = "";

    for (int i = 0; i < argc; i++)
        printf("[%s]", argv[i]);
    (void)atexit(at_exit);
    while (printf("? ") && fgets(line, sizeof line, stdin)) {
        printf("<%s>", line);
        assert(strcmp(line, "assert\n") != 0);
        if (strcmp(line, "print\n") == 0)
            print_from_everywhere();
        if (strcmp(line, "abort\n") == 0)
            abort();
        if (strcmp(line, "exit\n") == 0)
            exit(3);
        if (strcmp(line, "_Exit\n") == 0)
            _Exit(4);
        if (strcmp(line, "task_exit\n") == 0)
            os_task_exit(9);
    }
    return getchar() == EOF && !argv[argc] ? 5 : 1;
}
