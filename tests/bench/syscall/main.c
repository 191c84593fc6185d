/* Runs the program that measures a system call, where there can be one. */
#include <os/process.h>

int main(void)
{
    unsigned pid;
    os_process_info_t info;
    const int started = os_process_start(&pid, &(os_process_config_t){.name = "null_call"}, NULL);

    if (started == OS_ENOTSUP)
        return 0;
    if (started != OS_OK || os_process_wait(pid, &info, OS_FOREVER) != OS_OK)
        return 1;
    return info.state == OS_PROCESS_EXITED ? info.status : 1;
}
