/* What a command is. To add a group of them, write a cmd_*.c and name it here and in command.c. */
#ifndef SHELL_COMMAND_H
#define SHELL_COMMAND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { COMMAND_ARGS_MAX = 63 }; /* as many as fit on a line */

struct command {
    const char *name;  /* in lower case */
    const char *usage; /* of the arguments */
    const char *summary;
    uint8_t min_args, max_args;
    void (*run)(char *const args[]); /* the words after the name, as typed, and then NULL */
};

/* Each group ends with an entry that has no name. */
extern const struct command memory_commands[];
extern const struct command picture_commands[];
extern const struct command vm_commands[];
extern const struct command audit_commands[];
extern const struct command task_commands[];
extern const struct command top_commands[];
extern const struct command process_commands[];
extern const struct command demo_commands[];
extern const struct command disk_commands[];
extern const struct command led_commands[];
extern const struct command system_commands[];

/* Runs a line, which it cuts up, or says what is wrong with it. */
void command_run_line(char *line);

/* Reads an argument as a number, or says why it is not one and gives false. */
bool command_number(const char *word, uintptr_t *value);

/* Says how each process that has ended in the background did so, and forgets it. */
void process_report_ended(void);

/* The bytes that are free in the page and block layers together. */
size_t memory_free_bytes(void);

static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

/* The column of ps and top for the CPU that a task is on, or -1. Empty if there is only one. */
const char *core_heading(void);
const char *core_cell(int cpu);

#endif
