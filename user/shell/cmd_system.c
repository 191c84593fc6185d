/* uptime, reboot and poweroff: the machine as a whole. */
#include "command.h"

#include <os/console.h>
#include <os/system.h>

static void uptime(char *const args[])
{
    unsigned long long ms = (unsigned long long)(os_time_now() / OS_MS(1));

    (void)args;
    os_printf("up %llu.%03llu s\n", ms / 1000, ms % 1000);
}

static void reboot(char *const args[])
{
    (void)args;
    os_printf("error: cannot restart: %s\n", os_strerror(os_system_reset()));
}

static void poweroff(char *const args[])
{
    (void)args;
    os_system_exit(0);
}

const struct command system_commands[] = {
    {"uptime", "", "show the time since reset", 0, 0, uptime},
    {"reboot", "", "restart the machine", 0, 0, reboot},
    {"poweroff", "", "stop the machine, as Ctrl-D does", 0, 0, poweroff},
    {0},
};
