/* What happens around main(), with or without a C library. */
#include "kernel/application.h"

#include <os/system.h>

#include "lib/string.h"

typedef void routine_t(void);

/* From os.ld. The arguments are strings, one after another. */
extern routine_t *const __preinit_array_start[], *const __init_array_end[];
extern routine_t *const __fini_array_start[], *const __fini_array_end[];
extern const char _arguments_start[], _arguments_end[];

int main(int argc, char **argv, char **environment);

void application_run(void)
{
    const size_t size = (uintptr_t)_arguments_end - (uintptr_t)_arguments_start;
    int argc = 0;

    for (size_t i = 0; i < size; i++)
        argc += _arguments_start[i] == '\0';

    /* main() may write to them, and on its stack they take no other RAM. */
    char **argv = __builtin_alloca((argc + 1) * sizeof *argv + size);
    char *text = memcpy(&argv[argc + 1], _arguments_start, size);

    for (int i = 0; i < argc; i++, text += strlen(text) + 1)
        argv[i] = text;
    argv[argc] = NULL;
    for (routine_t *const *each = __preinit_array_start; each < __init_array_end; each++)
        (*each)();
    application_exit(main(argc, argv, &argv[argc]));
}

__attribute__((weak)) void application_exit(int status)
{
    for (routine_t *const *each = __fini_array_end; each > __fini_array_start; each--)
        each[-1]();
    os_system_exit(status);
}
