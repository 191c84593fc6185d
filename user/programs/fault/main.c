/* Does the wrong thing that its argument names, to show that only this process suffers. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define KERNEL_TEXT 0xffffffc000200000

/* Addresses pass through here, so that the compiler cannot see the mistake and leave it out. */
static volatile uintptr_t target;

static void write_null(void)
{
    *(volatile char *)target = 1;
}

static void read_kernel(void)
{
    target = KERNEL_TEXT;
    (void)*(volatile char *)target;
}

static void write_text(void)
{
    target = (uintptr_t)write_text;
    *(volatile char *)target = 1;
}

static void jump_to_stack(void)
{
    volatile uint32_t code[4] = {0};

    target = (uintptr_t)code;
    ((void (*)(void))target)();
    target = code[0];
}

static void mask_interrupts(void)
{
#ifdef __riscv
    __asm__ volatile("csrw sie, zero");
#else
    __asm__ volatile("msr daifset, #2");
#endif
}

static void recurse(void)
{
    volatile char frame[256];

    frame[0] = 0;
    if (target == 0)
        recurse();
    frame[1] = frame[0];
}

static void loop(void)
{
    for (;;) {
    }
}

static const struct {
    const char *name;
    void (*commit)(void);
} faults[] = {
    {"null", write_null},
    {"kernel", read_kernel},
    {"text", write_text},
    {"stack", jump_to_stack},
    {"privileged", mask_interrupts},
    {"recursion", recurse},
    {"loop", loop},
    {"abort", abort},
};

int main(int argc, char **argv)
{
    const size_t count = sizeof(faults) / sizeof(faults[0]);

    for (size_t i = 0; argc == 2 && i < count; i++) {
        if (strcmp(argv[1], faults[i].name) == 0) {
            faults[i].commit();
            puts("fault: nothing stopped it");
            return 1;
        }
    }
    (void)fputs("usage: fault ", stdout);
    for (size_t i = 0; i < count; i++) {
        (void)fputs(faults[i].name, stdout);
        putchar(i + 1 < count ? '|' : '\n');
    }
    return 2;
}
