/* Failing, chance and patterns: what all steps use. */
#include "soak.h"

#include <os/irq.h>

#include "kernel/fault.h"

/* With several CPUs the clock is the host's, and far less gets done in a microsecond. */
enum { SLOWNESS = CONFIG_CPUS == 1 ? 1 : 16 };

static uint32_t draws, longest_moment;

/* A panic has a stack of its own, which a handler on a small board needs, and shows a backtrace. */
void fail(const char *file, int line, const char *what, int result)
{
    panic("soak: step %u: %s:%d: %s (%d)", tally.steps, file, line, what, result);
}

void require_ok(const char *file, int line, const char *what, int result)
{
    if (result != OS_OK)
        fail(file, line, what, result);
}

void require_sound(const char *file, int line, const char *broken)
{
    if (broken)
        fail(file, line, broken, 0);
}

bool succeeds(const char *file, int line, const char *what, int result, int excuse)
{
    if (result != excuse)
        require_ok(file, line, what, result);
    if (result == OS_ETIMEDOUT)
        ADD(tally.timeouts, 1);
    if (result == OS_ENOMEM)
        ADD(tally.refusals, 1);
    return result == OS_OK;
}

uint32_t scramble(uint32_t value)
{
    for (int round = 0; round < 3; round++)
        value = (value ^ value >> 15) * 0x9e3779b1U;
    return value ^ value >> 16;
}

void random_start(uint32_t seed)
{
    draws = scramble(seed);
    longest_moment = (20000U << random_below(4)) * SLOWNESS;
}

uint32_t random_below(uint32_t bound)
{
    return scramble(ADD(draws, 1)) % bound;
}

bool one_in(uint32_t count)
{
    return random_below(count) == 0;
}

int random_priority(void)
{
    return (int)random_below(PRIORITIES);
}

/* Often so short that it ends while the wait is still being set up. */
os_time_t moment(void)
{
    return 1 + random_below(one_in(4) ? longest_moment / 32 : longest_moment);
}

os_time_t short_wait(void)
{
    return os_irq_in_handler() || one_in(4) ? OS_NO_WAIT : moment();
}

/* A wait without a time-out turns a lost wake-up into a hang, which is noticed. */
os_time_t patience(void)
{
    return os_irq_in_handler() || one_in(2) ? short_wait() : OS_FOREVER;
}

void spin(void)
{
    for (volatile uint32_t left = random_below(200); left > 0; left--) {
    }
}

void linger(void)
{
    const uint32_t choice = os_irq_in_handler() ? 0 : random_below(4);

    if (choice == 1)
        spin();
    if (choice == 2)
        REQUIRE_OK(os_task_yield());
    if (choice == 3)
        REQUIRE_OK(os_sleep(moment()));
}

static size_t next_in_pattern(size_t at, size_t size)
{
    if (at < PATTERN_EDGE || at + PATTERN_EDGE >= size)
        return at + 1;
    return at + PATTERN_STRIDE + PATTERN_EDGE < size ? at + PATTERN_STRIDE : size - PATTERN_EDGE;
}

/* A key of 0 stands for zeros. */
static uint8_t pattern_at(size_t at, uint32_t key)
{
    return (uint8_t)(key * (uint32_t)(at + 1) >> 24);
}

void fill(void *memory, size_t size, uint32_t key)
{
    for (size_t at = 0; at < size; at = next_in_pattern(at, size))
        ((uint8_t *)memory)[at] = pattern_at(at, key);
}

bool is_filled(const void *memory, size_t size, uint32_t key)
{
    for (size_t at = 0; at < size; at = next_in_pattern(at, size)) {
        if (((const uint8_t *)memory)[at] != pattern_at(at, key))
            return false;
    }
    return true;
}
