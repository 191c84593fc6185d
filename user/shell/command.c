/* The command table: finds a command, checks its arguments, and lists them all for `help`. */
#include "command.h"
#include "parser.h"

#include <os/console.h>

static void help(char *const args[]);

static const struct command help_commands[] = {
    {"help", "[COMMAND]", "list the commands, or describe one; numbers: 513, 0x200, 4K", 0, 1,
     help},
    {0},
};

static const struct command *const groups[] = {
    help_commands,  memory_commands, picture_commands, vm_commands,
    audit_commands, task_commands,   top_commands,     process_commands,
    demo_commands,  disk_commands,   system_commands,  NULL,
};

/* Says so if there is no such command. */
static const struct command *find(const char *name)
{
    for (const struct command *const *group = groups; *group; group++)
        for (const struct command *command = *group; command->name; command++)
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

static void help(char *const args[])
{
    if (args[0]) {
        const struct command *command = find(args[0]);

        if (command)
            describe(command);
        return;
    }
    for (const struct command *const *group = groups; *group; group++)
        for (const struct command *command = *group; command->name; command++)
            describe(command);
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
