/* Starts the probe before main(), and prints the longest masked stretch once main() has returned.
 */
#include <os/console.h>
#include <os/system.h>

#include "arch_irq.h"

/* probe.s knows this layout. */
volatile struct {
    unsigned long opened_at, started, longest, longest_from, longest_to;
} masked_state;

extern const char probe_vectors[];

static void expect_longest(unsigned long expected)
{
    const unsigned long measured = masked_state.longest;

    if (measured != expected) {
        os_printf("the probe counts %lu instructions where there are %lu\n", measured, expected);
        os_system_exit(1);
    }
}

/* A stretch is all that runs masked, so the instruction that unmasks is its last. */
#define KNOWN_STRETCH(middle)                                        \
    __asm__ volatile("csrrc zero, " STATUS_NAME ", %0\n" middle "\n" \
                     "csrs " STATUS_NAME ", %0"                      \
                     :                                               \
                     : "i"(STATUS_IE)                                \
                     : "memory")
#define NAME_OF(csr) CSR_NAME(csr)
#define STATUS_NAME NAME_OF(CSR_STATUS)

__attribute__((constructor)) static void start_probe(void)
{
    csr_write(CSR_TVEC, probe_vectors + TVEC_MODE);
    masked_state.longest = 0;
    KNOWN_STRETCH("nop\n nop");
    expect_longest(3);
    KNOWN_STRETCH("csrrc zero, " STATUS_NAME ", %0\n nop\n csrs " STATUS_NAME ", zero");
    expect_longest(4);
    masked_state.longest = 0;
}

__attribute__((destructor)) static void report(void)
{
    const unsigned long longest = masked_state.longest;
    const unsigned long from = masked_state.longest_from, to = masked_state.longest_to;

    os_printf("masked %lu from %#lx to %#lx\n", longest, from, to);
}
