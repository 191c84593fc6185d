/* Names the embedded programs, on every board: where there is no MMU, their table is empty. */
#include <os/process.h>

#include "kernel/proc/programs.h"

const char *os_process_program(size_t index)
{
    const struct program *program = embedded_programs;

    for (; program->name && index > 0; index--)
        program++;
    return program->name;
}
