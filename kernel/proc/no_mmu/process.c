/* <os/process.h> on a board that has no MMU to keep a process in with. */
#include <os/process.h>

/* NOLINTNEXTLINE(readability-non-const-parameter): the header decides */
int os_process_start(unsigned *pid, const os_process_config_t *config, const char **reason)
{
    (void)pid, (void)config;
    if (reason)
        *reason = "not supported: this board has no MMU";
    return OS_ENOTSUP;
}

int os_process_wait(unsigned pid, os_process_info_t *info, os_time_t timeout)
{
    (void)pid, (void)info, (void)timeout;
    return OS_ENOTSUP;
}

int os_process_wait_foreground(unsigned pid, os_process_info_t *info)
{
    return os_process_wait(pid, info, OS_FOREVER);
}

int os_process_kill(unsigned pid)
{
    (void)pid;
    return OS_ENOTSUP;
}

int os_process_next(unsigned after, os_process_info_t *info)
{
    (void)after, (void)info;
    return OS_ENOTSUP;
}
