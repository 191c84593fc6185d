/*
 * The soak: workers and interrupt handlers take random steps, each of which uses the kernel and
 * checks what it gave. Any step may be interrupted, preempted or suspended anywhere.
 */
#ifndef TESTS_SOAK_SOAK_H
#define TESTS_SOAK_SOAK_H

#include <os/mutex.h>

/* For 16 KiB of RAM. */
enum { TINY = CONFIG_PAGE_SHIFT < 12 };

/* An actor is a worker or, from WORKERS on, the handlers of one CPU. */
enum { WORKERS = TINY ? 3 : 8, ACTORS = WORKERS + CONFIG_CPUS };

/* Few, so that tasks are often equals. main() is above them all. */
enum { PRIORITIES = 6 };

/* A pattern covers both ends of a long allocation, and samples its middle. */
enum { PATTERN_EDGE = 48, PATTERN_STRIDE = 251 };

#define REQUIRE(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition, 0))
#define REQUIRE_OK(call) require_ok(__FILE__, __LINE__, #call, call)

/* For the allocators' own checks, which give the broken invariant in words. */
#define REQUIRE_SOUND(check) require_sound(__FILE__, __LINE__, check)

/* True for OS_OK and false for `excuse`; any other result is a failure. */
#define SUCCEEDS(call, excuse) succeeds(__FILE__, __LINE__, #call, call, excuse)

/* Gives the new value. Nothing is published through a counter, so it needs no ordering. */
#define ADD(counter, amount) __atomic_add_fetch(&(counter), amount, __ATOMIC_RELAXED)

#define COUNT_OF(array) (sizeof(array) / sizeof(array)[0])

/* What the last line reports, to show that the run was not an idle one. */
struct tally {
    unsigned steps, interrupts, timeouts, refusals, tasks, kills, processes;
};

extern struct tally tally;
extern os_task_t *workers[WORKERS];

/* support.c */
OS_NORETURN void fail(const char *file, int line, const char *what, int result);
void require_ok(const char *file, int line, const char *what, int result);
void require_sound(const char *file, int line, const char *broken);
bool succeeds(const char *file, int line, const char *what, int result, int excuse);
uint32_t scramble(uint32_t value);
void random_start(uint32_t seed);
uint32_t random_below(uint32_t bound);
bool one_in(uint32_t count);
int random_priority(void);
os_time_t moment(void);
os_time_t patience(void);   /* no wait, a moment or, in a task, for ever */
os_time_t short_wait(void); /* the same but never for ever, for what may not come */
void spin(void);
void linger(void); /* spins, yields, sleeps or does nothing */
void fill(void *memory, size_t size, uint32_t key);
bool is_filled(const void *memory, size_t size, uint32_t key);

/* The steps. Those in the second group may also be taken by a handler. */
typedef void step_t(unsigned actor);

step_t step_mutexes, step_cond, step_timer, step_sleep, step_sched_lock, step_raise, step_audit;
step_t step_victim, step_detached, step_destroy, step_process, step_domain, step_famine;

step_t step_tokens, step_signals, step_queue, step_event, step_pool, step_work;
step_t step_critical, step_retune, step_suspend, step_memory;

/* Each part is started before the first step. Its end checks its accounts and frees what it has. */
void locks_start(void);
void locks_end(void);
void messages_start(void);
void messages_end(void);
void memory_start(void);
void memory_audit(void);
void memory_end(void);
void pool_audit(void);

/* Wakes a worker, if one waits in step_signals(). Any context. */
void give_signal(void);

/* Starts a task, in the domain unless that is NULL, and sees it to its end. */
void run_victim(os_domain_t *domain);

#endif
