/* The shell, with a sound domain and a damaged one to show. It is linked with --wrap=main. */
#include <os/domain.h>

/* NOLINTBEGIN(bugprone-reserved-identifier) */
int __real_main(void);
int __wrap_main(void);

int __wrap_main(void)
{
    static os_domain_t audio, damaged;

    os_domain_init(&audio, "audio", 8, 2);
    os_domain_pin(&audio, os_domain_alloc(&audio, 3, 0));
    os_domain_alloc(&audio, 8, 0);
    os_domain_init(&damaged, "damaged", 0, SIZE_MAX);
    damaged.used++;
    return __real_main();
}
/* NOLINTEND(bugprone-reserved-identifier) */
