/* Drives the timer. Its interrupt is pending whenever mtime >= mtimecmp. */
#include "timer.h"

#include "riscv.h"

/* Both have 64 bits. We reach them in halves, which is all that rv32 can do. */
#define MTIME ((volatile uint32_t *)0x200bff8)
#define MTIMECMP ((volatile uint32_t *)0x2004000)
enum { LOW, HIGH };

volatile unsigned ticks;

uint64_t timer_now(void)
{
    uint32_t high, low;

    do {
        high = MTIME[HIGH];
        low = MTIME[LOW];
    } while (high != MTIME[HIGH]); /* the low half wrapped around in between */
    return (uint64_t)high << 32 | low;
}

static void set_next_tick(void)
{
    uint64_t when = timer_now() + TICK_LENGTH;

    MTIMECMP[HIGH] = UINT32_MAX; /* so that the half-written value is never in the past */
    MTIMECMP[LOW] = (uint32_t)when;
    MTIMECMP[HIGH] = when >> 32;
}

void timer_init(void)
{
    set_next_tick();
    csr_set(mie, 1UL << INTERRUPT_TIMER);
}

void timer_interrupt(void)
{
    ticks++;
    set_next_tick(); /* this is also what ends the present interrupt */
}
