/* Takes all of RAM in large runs, and checks that both ends of each are real and distinct. */
#include <os/console.h>
#include <os/page.h>

struct run {
    struct run *next;
    struct run **far_end;
};

int main(void)
{
    struct run *runs = NULL;
    uint64_t bytes = 0;

    for (size_t pages = 512; pages > 0; pages /= 2) {
        const size_t size = pages * os_page_size();

        for (struct run *run; (run = os_page_alloc(pages, 0)); runs = run, bytes += size) {
            *run = (struct run){runs, (struct run **)((uintptr_t)run + size) - 1};
            *run->far_end = run;
        }
    }
    for (; runs; runs = runs->next) {
        if (*runs->far_end != runs)
            return 1;
    }
    os_printf("touched %llu KiB\n", (unsigned long long)bytes / 1024);
    return 0;
}
