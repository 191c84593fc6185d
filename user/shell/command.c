/* The command table: finds a command, checks its arguments, and lists them all for `help`. */
#include "command.h"
#include "parser.h"

#include <os/console.h>

static void help(char *const args[]);

static const struct command help_commands[] = {
    {"help", "[COMMAND]", "list the commands, or describe one", 0, 1, help},
    {0},
};

/* A title starts a line of `help`, and a group without one joins the line before. */
static const struct group {
    const char *title;
    const struct command *commands;
} groups[] = {
    {"shell", help_commands},
    {"allocate", memory_commands},
    {"see memory", picture_commands},
    {NULL, vm_commands},
    {"audit", audit_commands},
    {"tasks", task_commands},
    {NULL, top_commands},
    {NULL, demo_commands},
    {"processes", process_commands},
    {"disk", disk_commands},
    {"machine", led_commands},
    {NULL, system_commands},
    {0},
};

/* Says so if there is no such command. */
static const struct command *find(const char *name)
{
    for (const struct group *group = groups; group->commands; group++)
        for (const struct command *command = group->commands; command->name; command++)
            if (word_is(name, command->name))
                return command;
    os_printf("error: unknown command '%s'; 'help' lists the commands\n", name);
    return NULL;
}

static void describe(const struct command *command)
{
    char synopsis[32];

    os_snprintf(synopsis, sizeof(synopsis), "%s %s", command->name, command->usage);
    os_printf("  %-16s %s\n", synopsis, command->summary);
}

static void list_group(const struct group *group)
{
    if (group->title)
        os_printf("%s  %-12s", group == groups ? "" : "\n", group->title);
    for (const struct command *command = group->commands; command->name; command++)
        os_printf("%s %s%s%s", group->title && command == group->commands ? "" : ",", command->name,
                  *command->usage ? " " : "", command->usage);
}

static void help(char *const args[])
{
    if (args[0]) {
        const struct command *command = find(args[0]);

        if (command)
            describe(command);
        return;
    }
    for (const struct group *group = groups; group->commands; group++)
        list_group(group);
    os_printf("\n'help COMMAND' says what one does. Write numbers as 513, 0x200 or 4K.\n"
              "Up and Down recall lines; Ctrl-C drops one.\n");
}

void command_run_line(char *line)
{
    char *words[1 + COMMAND_ARGS_MAX + 1] = {0};
    int args = parse_words(line, words, 1 + COMMAND_ARGS_MAX) - 1;
    const struct command *command = args >= 0 ? find(words[0]) : NULL;

    if (!command)
        return;
    if (args < command->min_args || args > command->max_args)
        os_printf("usage: %s%s%s\n", command->name, *command->usage ? " " : "", command->usage);
    else
        command->run(words + 1);
}

bool command_number(const char *word, uintptr_t *value)
{
    number_result_t result = parse_number(word, value);

    if (result == NUMBER_MALFORMED)
        os_printf("error: bad number '%s'; write it as 513, 0x200 or 4K\n", word);
    else if (result == NUMBER_TOO_LARGE)
        os_printf("error: number '%s' is too large for %zu bits\n", word, sizeof(*value) * 8);
    return result == NUMBER_OK;
}
