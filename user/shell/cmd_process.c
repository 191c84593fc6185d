/* run, jobs and kill: programs as isolated processes. */
#include "command.h"
#include "parser.h"

#include <os/console.h>
#include <os/process.h>

static const char RUN_USAGE[] = "usage: run [-g PAGES] [-l PAGES] [-p PRIORITY] NAME [ARGS] [&]\n";

/* Below the shell, which could otherwise never get to kill an endless loop. */
enum { HIGHEST_PRIORITY = OS_PRIORITY_MAIN - 1 };

static bool supported(void)
{
    os_process_info_t any;

    if (os_process_next(0, &any) != OS_ENOTSUP)
        return true;
    os_printf("error: not supported: processes need a board with an MMU\n");
    return false;
}

static void report_end(const os_process_info_t *process)
{
    if (process->state == OS_PROCESS_EXITED)
        os_printf("[%u] %s exited with status %d\n", process->pid, process->name, process->status);
    else if (process->state == OS_PROCESS_KILLED)
        os_printf("[%u] %s was killed\n", process->pid, process->name);
    else
        os_printf("[%u] %s died: %s at pc 0x%zx, address 0x%zx\n", process->pid, process->name,
                  process->reason, (size_t)process->pc, (size_t)process->address);
}

void process_report_ended(void)
{
    os_process_info_t process = {0};

    while (os_process_next(process.pid, &process) == OS_OK) {
        os_process_info_t ended;

        if (process.state != OS_PROCESS_RUNNING &&
            os_process_wait(process.pid, &ended, OS_NO_WAIT) == OS_OK)
            report_end(&ended);
    }
}

static void list_programs(void)
{
    os_printf("programs:");
    for (size_t i = 0; os_process_program(i); i++)
        os_printf(" %s", os_process_program(i));
    os_printf("%s\n", os_process_program(0) ? "" : " none; building them needs picolibc");
}

/* Takes an option and its value, or says what is wrong with them. */
static bool take_option(const char *option, const char *word, os_process_config_t *config)
{
    uintptr_t value;

    if (!word || !(word_is(option, "-g") || word_is(option, "-l") || word_is(option, "-p"))) {
        os_printf("%s", RUN_USAGE);
        return false;
    }
    if (!command_number(word, &value))
        return false;
    if (word_is(option, "-g")) {
        config->guarantee = value;
    } else if (word_is(option, "-l")) {
        config->limit = value;
    } else if (value <= HIGHEST_PRIORITY) {
        config->priority = (int)value;
    } else {
        os_printf("error: the priority must be below the shell's: 0 to %d\n", HIGHEST_PRIORITY);
        return false;
    }
    return true;
}

/* Copies the words but for a final `&`, which may touch the last. Gives whether there was one. */
static bool take_words(char *const args[], const char *words[])
{
    size_t count = 0;

    for (; args[count]; count++)
        words[count] = args[count];
    if (count == 0)
        return false;

    char *last = args[count - 1];

    while (last[1])
        last++;
    if (*last != '&')
        return false;
    *last = '\0';
    if (last == args[count - 1])
        words[count - 1] = NULL;
    return true;
}

static void start(const os_process_config_t *config, bool background)
{
    const char *reason = NULL;
    os_process_info_t ended;
    unsigned pid;
    int result = os_process_start(&pid, config, &reason);

    if (result != OS_OK) {
        os_printf("error: cannot run '%s': %s\n", config->name,
                  reason ? reason : os_strerror(result));
        if (result == OS_ENOENT)
            list_programs();
    } else if (background) {
        os_printf("[%u] %s started\n", pid, config->name);
    } else if ((result = os_process_wait_foreground(pid, &ended)) == OS_OK) {
        report_end(&ended);
    } else {
        os_printf("error: cannot wait for process %u: %s\n", pid, os_strerror(result));
    }
}

static void run(char *const args[])
{
    const char *words[COMMAND_ARGS_MAX + 1] = {0};
    const bool background = take_words(args, words);
    os_process_config_t config = {.priority = HIGHEST_PRIORITY, .argv = words};

    if (!supported())
        return;
    for (; config.argv[0] && config.argv[0][0] == '-'; config.argv += 2)
        if (!take_option(config.argv[0], config.argv[1], &config))
            return;
    config.name = config.argv[0];
    if (config.name) {
        start(&config, background);
    } else {
        os_printf("%s", RUN_USAGE);
        list_programs();
    }
}

static void jobs(char *const args[])
{
    os_process_info_t process = {0};

    (void)args;
    if (!supported())
        return;
    os_printf("PID NAME            STATE   PRIO   PAGES    PEAK GUARANTEE   LIMIT\n");
    while (os_process_next(process.pid, &process) == OS_OK) {
        char limit[24] = "none";

        if (process.limit != 0)
            os_snprintf(limit, sizeof(limit), "%zu", process.limit);
        os_printf("%3u %-15s %-7s %4d %7zu %7zu %9zu %7s\n", process.pid, process.name,
                  process.state == OS_PROCESS_RUNNING ? "running" : "ended", process.priority,
                  process.pages, process.peak, process.guarantee, limit);
    }
}

static void kill(char *const args[])
{
    os_process_info_t ended;
    uintptr_t number;

    if (!supported() || !command_number(args[0], &number))
        return;

    const unsigned pid = (unsigned)number;
    int result = pid == number ? os_process_kill(pid) : OS_ENOENT;

    if (result == OS_OK)
        result = os_process_wait(pid, &ended, OS_FOREVER);
    if (result == OS_OK)
        report_end(&ended);
    else if (result == OS_ENOENT)
        os_printf("error: no process %s; 'jobs' lists them\n", args[0]);
    else
        os_printf("error: cannot end process %u: %s\n", pid, os_strerror(result));
}

const struct command process_commands[] = {
    {"run", "[NAME ARGS]", "run a program, or list them; end with & not to wait", 0,
     COMMAND_ARGS_MAX, run},
    {"jobs", "", "list the processes and their pages", 0, 0, jobs},
    {"kill", "PID", "end a process", 1, 1, kill},
    {0},
};
