/*
 * The core runs either from an inexact ring oscillator or from the PLL's output. The crystal
 * reaches it only through the PLL's bypass, and that path must not be changed while the core runs
 * from it.
 */
#include "kernel/drivers/fe310_clock.h"

#include <stdbool.h>

#include "kernel/drivers/mmio.h"
#include "lib/compiler.h"

enum { RING_CONFIG, CRYSTAL_CONFIG, PLL_CONFIG, PLL_DIVIDER }; /* in words */

#define OSCILLATOR_ENABLE (UINT32_C(1) << 30)
#define OSCILLATOR_READY (UINT32_C(1) << 31)

enum { PLL_SELECT = 1 << 16, PLL_FROM_CRYSTAL = 1 << 17, PLL_BYPASS = 1 << 18 };
enum { DIVIDE_BY_1 = 1 << 8 };

/* A crystal starts in milliseconds, and this many reads take tens of them even at 320 MHz. */
enum { MOST_POLLS = 1 << 22 };

static INIT_CODE void change(volatile uint32_t *address, uint32_t clear, uint32_t set)
{
    mmio_write32(address, (mmio_read32(address) & ~clear) | set);
}

static INIT_CODE bool start_oscillator(volatile uint32_t *config)
{
    change(config, 0, OSCILLATOR_ENABLE);
    for (unsigned polls = 0; polls < MOST_POLLS; polls++) {
        if (mmio_read32(config) & OSCILLATOR_READY)
            return true;
    }
    return false;
}

INIT_CODE const char *fe310_clock_init(volatile uint32_t *prci)
{
    if (!start_oscillator(&prci[RING_CONFIG]))
        return "the ring oscillator does not start";
    change(&prci[PLL_CONFIG], PLL_SELECT, 0);

    if (!start_oscillator(&prci[CRYSTAL_CONFIG]))
        return "the crystal oscillator does not start";
    change(&prci[PLL_CONFIG], 0, PLL_FROM_CRYSTAL | PLL_BYPASS);
    change(&prci[PLL_DIVIDER], 0, DIVIDE_BY_1);
    change(&prci[PLL_CONFIG], 0, PLL_SELECT);
    return NULL;
}
