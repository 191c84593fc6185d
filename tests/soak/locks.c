/* Steps that take something for themselves alone, and check that nobody else has it. */
#include "soak.h"

#include <os/cond.h>
#include <os/event.h>
#include <os/irq.h>
#include <os/sched.h>
#include <os/sem.h>

enum { MUTEXES = 4, TOKENS = 2, SEATS = 2, FLAGS = 0xf };

static os_mutex_t mutexes[MUTEXES] = {OS_MUTEX_INITIALIZER(0), OS_MUTEX_INITIALIZER(0),
                                      OS_MUTEX_INITIALIZER(0), OS_MUTEX_INITIALIZER(0)};
static os_task_t *volatile holders[MUTEXES];

static os_sem_t tokens = OS_SEM_INITIALIZER(TOKENS, TOKENS);
static unsigned tokens_out;

static os_mutex_t seat_mutex = OS_MUTEX_INITIALIZER(OS_MUTEX_RECURSIVE);
static os_cond_t seat_freed = OS_COND_INITIALIZER;
static unsigned seats_taken;

/* Each flag is a token: it is set while nobody has it. */
static os_event_t flags = OS_EVENT_INITIALIZER;
static uint32_t flags_out;

void locks_start(void)
{
    REQUIRE_OK(os_event_set(&flags, FLAGS));
}

static bool lock(unsigned which, bool already_mine)
{
    const int result = os_mutex_lock(&mutexes[which], patience());

    if (already_mine)
        REQUIRE(result == OS_EDEADLOCK);
    if (result == OS_EDEADLOCK)
        return false;
    if (result != OS_EOWNERDEAD) {
        if (!SUCCEEDS(result, OS_ETIMEDOUT))
            return false;
        REQUIRE(holders[which] == NULL);
    }
    holders[which] = os_task_self();
    return true;
}

/* In any order, so chains and cycles form. Victims take this step too, and are killed in it. */
void step_mutexes(unsigned actor)
{
    unsigned mine = 0;

    (void)actor;
    for (uint32_t tries = 1 + random_below(MUTEXES); tries > 0; tries--) {
        const unsigned which = random_below(MUTEXES);

        if (lock(which, mine >> which & 1))
            mine |= 1U << which;
        linger();
    }
    for (unsigned which = random_below(MUTEXES); mine; which = (which + 1) % MUTEXES) {
        if (!(mine >> which & 1)) {
            REQUIRE(os_mutex_unlock(&mutexes[which]) == OS_EPERM);
            continue;
        }
        REQUIRE(holders[which] == os_task_self());
        holders[which] = NULL;
        REQUIRE_OK(os_mutex_unlock(&mutexes[which]));
        mine &= ~(1U << which);
    }
}

void step_tokens(unsigned actor)
{
    (void)actor;
    if (!SUCCEEDS(os_sem_take(&tokens, patience()), OS_ETIMEDOUT))
        return;
    REQUIRE(ADD(tokens_out, 1) <= TOKENS);
    linger();
    ADD(tokens_out, -1);
    REQUIRE_OK(os_sem_give(&tokens));
}

static bool take_seat(void)
{
    const uint32_t depth = 1 + random_below(3);
    bool patient = true;

    for (uint32_t i = 0; i < depth; i++)
        REQUIRE_OK(os_mutex_lock(&seat_mutex, OS_FOREVER));
    while (seats_taken == SEATS && patient)
        patient = SUCCEEDS(os_cond_wait(&seat_freed, &seat_mutex, patience()), OS_ETIMEDOUT);

    const bool seated = seats_taken < SEATS;

    seats_taken += seated;
    for (uint32_t i = 0; i < depth; i++)
        REQUIRE_OK(os_mutex_unlock(&seat_mutex));
    REQUIRE(os_mutex_unlock(&seat_mutex) == OS_EPERM);
    return seated;
}

void step_cond(unsigned actor)
{
    (void)actor;
    if (!take_seat())
        return;
    REQUIRE_OK(os_sleep(moment()));
    REQUIRE_OK(os_mutex_lock(&seat_mutex, OS_FOREVER));

    const unsigned taken = seats_taken;

    REQUIRE(taken >= 1 && taken <= SEATS);
    linger();
    seats_taken = taken - 1;
    REQUIRE_OK(os_mutex_unlock(&seat_mutex));
    REQUIRE_OK(one_in(2) ? os_cond_signal(&seat_freed) : os_cond_broadcast(&seat_freed));
}

void step_event(unsigned actor)
{
    const uint32_t wanted = 1 + random_below(FLAGS);
    const unsigned all = one_in(2) ? OS_EVENT_ALL : OS_EVENT_ANY;
    uint32_t got;

    (void)actor;
    if (!SUCCEEDS(os_event_wait(&flags, wanted, all | OS_EVENT_CONSUME, &got, patience()),
                  OS_ETIMEDOUT)) {
        REQUIRE(got == 0);
        return;
    }
    REQUIRE(all ? got == wanted : got != 0 && (got & ~wanted) == 0);
    REQUIRE((__atomic_fetch_or(&flags_out, got, __ATOMIC_RELAXED) & got) == 0);
    linger();
    ADD(flags_out, -got);
    REQUIRE_OK(os_event_set(&flags, got));
}

/* Whoever the step inside wakes must wait for the section's end. */
void step_critical(unsigned actor)
{
    static volatile unsigned entries;
    const os_critical_t outer = os_critical_enter();
    const unsigned entry = ++entries;

    os_critical_exit(os_critical_enter());
    give_signal();
    if (actor < WORKERS)
        REQUIRE(os_sleep(OS_FOREVER) == OS_ECONTEXT);
    spin();
    REQUIRE(entries == entry);
    os_critical_exit(outer);
}

void step_sched_lock(unsigned actor)
{
    static volatile unsigned entries[CONFIG_CPUS];

    (void)actor;
    REQUIRE_OK(os_sched_lock());

    const unsigned cpu = os_cpu_self(), entry = ++entries[cpu], steps = tally.steps;

    give_signal();
    os_irq_raise();
    REQUIRE(os_sleep(OS_FOREVER) == OS_ECONTEXT);
    spin();
    REQUIRE(os_cpu_self() == cpu && entries[cpu] == entry);
    REQUIRE(CONFIG_CPUS > 1 || tally.steps == steps);
    REQUIRE_OK(os_sched_unlock());
}

void locks_end(void)
{
    for (unsigned which = 0; which < MUTEXES; which++) {
        (void)SUCCEEDS(os_mutex_lock(&mutexes[which], OS_NO_WAIT), OS_EOWNERDEAD);
        REQUIRE_OK(os_mutex_unlock(&mutexes[which]));
    }
    REQUIRE(os_sem_count(&tokens) == TOKENS);
    REQUIRE(seats_taken == 0);
    REQUIRE(os_event_get(&flags) == FLAGS);
}
