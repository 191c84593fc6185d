/* Processes: their life, and what keeps them apart. */
#include "suite.h"

static void what_is_not_there_is_refused(void)
{
    const int expected = CONFIG_MMU ? OS_ENOENT : OS_ENOTSUP;
    const char *reason = NULL;
    os_process_info_t info;
    unsigned pid;

    CHECK_EQUAL(os_process_start(&pid, &(os_process_config_t){.name = "none"}, &reason), expected);
    CHECK(reason);
    CHECK_EQUAL(os_process_wait(0, &info, OS_FOREVER), expected);
    CHECK_EQUAL(os_process_wait_foreground(0, &info), expected);
    CHECK_EQUAL(os_process_kill(0), expected);
    CHECK_EQUAL(os_process_next(0, &info), expected);
}

int main(void)
{
    RUN(what_is_not_there_is_refused);
#if CONFIG_MMU
    test_life();
    test_isolation();
#endif
    return 0;
}
