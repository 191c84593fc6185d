/*
 * A domain holds its guarantee against a hog. The hog takes every page that it can get, and the
 * audio domain, which has not asked for any yet, still gets all that it was promised.
 */
#include <os/console.h>
#include <os/domain.h>

enum { AUDIO_PAGES = 4 };

static os_domain_t audio, hog;

/* Long runs first, to be quick, and in the end single pages, to leave none. */
static size_t take_all(os_domain_t *domain)
{
    size_t taken = 0;

    for (size_t run = 256; run > 0; run /= 2) {
        while (os_domain_alloc(domain, run, 0))
            taken += run;
    }
    return taken;
}

int main(void)
{
    int result = os_domain_init(&audio, "audio", AUDIO_PAGES, 0);

    if (result == OS_OK)
        result = os_domain_init(&hog, "hog", 0, SIZE_MAX); /* no promise, and no limit */
    if (result != OS_OK) {
        os_printf("cannot start the domains: %s\n", os_strerror(result));
        return 1;
    }
    os_printf("the hog took %zu pages\n", take_all(&hog));

    const bool exhausted = os_page_alloc(1, 0) == NULL;

    os_printf("a request with no guarantee %s\n", exhausted ? "fails" : "succeeds");

    const size_t granted = take_all(&audio);

    os_printf("audio got %zu of its %d pages\n", granted, AUDIO_PAGES);

    /* A domain knows its pages, so nobody had to keep their addresses. */
    const bool recovered = os_domain_destroy(&hog) == OS_OK && os_page_alloc(1, 0) != NULL;

    os_printf("with the hog destroyed, the request %s\n", recovered ? "succeeds" : "fails");
    return exhausted && granted == AUDIO_PAGES && recovered ? 0 : 1;
}
