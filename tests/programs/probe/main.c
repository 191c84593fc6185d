/* The program of tests/target/process: `probe WHAT SEED` behaves, or misbehaves, as it is told. */
#include "probe.h"

#include <stdlib.h>
#include <string.h>

static volatile long target, counter = 41;

static int count(void)
{
    return (int)++counter;
}

static int read_null(void)
{
    return *(volatile int *)target;
}

static int read_kernel(void)
{
    target = KERNEL_ADDRESS;
    return read_null();
}

static int write_text(void)
{
    target = (long)count;
    return *(volatile char *)target = 0;
}

static int use_unmapped(void)
{
    const long page = map(0, PAGE);

    *(volatile char *)page = 1;
    unmap(page, PAGE);
    return *(volatile char *)page = 2;
}

static int jump_to_stack(void)
{
    volatile long code = 0;

    target = (long)&code;
    return ((int (*)(void))target)() + (int)code;
}

static int mask_interrupts(void)
{
#ifdef __riscv
    __asm__ volatile("csrci sstatus, 2");
#else
    __asm__ volatile("msr daifset, #2");
#endif
    return 0;
}

/* NOLINTNEXTLINE(misc-no-recursion): that is the test */
static int recurse(void)
{
    volatile int frame[32];

    frame[0] = 1;
    return counter ? recurse() + frame[0] : 0;
}

static int spin(void)
{
    while (counter)
        continue;
    return 0;
}

/* Checks that each page is fresh, and leaves it dirty for the next owner. */
static int fill(void)
{
    for (long page; (page = map(0, PAGE)) != OS_ENOMEM;) {
        for (long *word = (long *)page; word < (long *)(page + PAGE); word++) {
            EXPECT(*word == 0);
            *word = -1;
        }
    }
    return 0;
}

static int hog(void)
{
    while (counter) {
        const long first = map(0, 64 * PAGE);
        long size = 64 * PAGE;

        while (map(0, 64 * PAGE) > 0)
            size += 64 * PAGE;
        unmap(first, size);
    }
    return 0;
}

static int doze(void)
{
    return (int)os_syscall(OS_SYS_SLEEP, OS_FOREVER, 0, 0, 0);
}

static int nap(void)
{
    while (counter)
        os_syscall(OS_SYS_SLEEP, seed++ % 2 ? OS_US(20) : 1, 0, 0, 0);
    return 0;
}

static int listen(void)
{
    char byte;

    while (os_syscall(OS_SYS_READ, (long)&byte, 1, OS_FOREVER, 0) == 1)
        continue;
    return 1;
}

static int doubler(void)
{
    long value = 0;

    while (transfer(OS_SYS_RECEIVE, INBOX, &value, OS_FOREVER) == OS_OK && value) {
        value *= 2;
        EXPECT(transfer(OS_SYS_SEND, OUTBOX, &value, OS_FOREVER) == OS_OK);
    }
    return 0;
}

/* The sum lives in a scratch FP register, across calls in which another process uses it too. */
static int add_up(void)
{
    const double step = (double)seed;
    double sum = 0;

    for (int i = 0; i < 100; i++) {
        sum += step;
        os_syscall(OS_SYS_YIELD, 0, 0, 0, 0);
    }
    return (int)sum;
}

#define PART(function)      \
    {                       \
#function, function \
    }

static const struct {
    const char *name;
    int (*run)(void);
} parts[] = {
    PART(count),
    PART(read_null),
    PART(read_kernel),
    PART(write_text),
    PART(use_unmapped),
    PART(jump_to_stack),
    PART(mask_interrupts),
    PART(recurse),
    PART(spin),
    PART(fill),
    PART(hog),
    PART(doze),
    PART(nap),
    PART(listen),
    PART(doubler),
    PART(add_up),
    PART(bad_pointers),
    PART(bad_handles),
    PART(mapping),
    PART(random_calls),
};

int main(int argc, char **argv)
{
    EXPECT(argc == 3 && !argv[argc]);
    seed = strtoul(argv[2], NULL, 0);
    for (size_t i = 0; i < sizeof parts / sizeof parts[0]; i++) {
        if (strcmp(argv[1], parts[i].name) == 0)
            return parts[i].run();
    }
    return -1;
}
