/* Reads one letter, and tries one of the things that reach from one CPU to another. */
#include <os/console.h>
#include <os/fault.h>
#include <os/irq.h>
#include <os/process.h>
#include <os/sched.h>
#include <os/system.h>

#include "kernel/console.h"
#include "kernel/fault.h"
#include "kernel/mm/vm/vm.h"
#include "kernel/sched/sched.h"

#define REQUIRE(condition) ((condition) ? (void)0 : panic("line %d: %s", __LINE__, #condition))

static char letter;
static unsigned last;
static atomic_uint step, arrived, turns, handled_on;
static volatile char *_Atomic place;

static void move_to(unsigned cpu)
{
    REQUIRE(os_task_set_affinity(os_task_self(), OS_CPU(cpu)) == OS_OK && os_cpu_self() == cpu);
}

static os_task_t *start_on(unsigned cpu, int (*entry)(void *), unsigned flags)
{
    const os_task_config_t config = {
        .name = "other", .entry = entry, .affinity = OS_CPU(cpu), .flags = flags};
    os_task_t *task;

    REQUIRE(os_task_create(&task, &config) == OS_OK);
    return task;
}

static void await(const atomic_uint *word, unsigned value)
{
    while (*word < value)
        arch_spin_pause();
}

static void note_cpu(void *arg)
{
    (void)arg;
    handled_on = 1 + os_cpu_self();
}

/* Every move pokes both CPUs, and none of that may pass for the software interrupt. */
static void roll_call(void)
{
    REQUIRE(os_irq_attach(OS_IRQ_SOFTWARE, note_cpu, NULL) == OS_OK);
    for (unsigned cpu = 0; cpu <= last; cpu++) {
        handled_on = 0;
        move_to(cpu);
        os_irq_raise();
        os_sleep(OS_MS(1));
        move_to((cpu + 1) % (last + 1));
        REQUIRE(handled_on == 0);
        os_irq_enable(OS_IRQ_SOFTWARE);
        await(&handled_on, 1);
        REQUIRE(handled_on == 1 + cpu);
        handled_on = 0;
        move_to(cpu);
        REQUIRE(handled_on == 0);
        os_irq_mask(OS_IRQ_SOFTWARE);
        os_printf("CPU %u is core %lu\n", cpu, (unsigned long)arch_cpu()->id);
    }
    os_irq_detach(OS_IRQ_SOFTWARE);
}

static int raise(void *arg)
{
    (void)arg;
    os_irq_raise();
    return 0;
}

static void raise_on_last(os_irq_handler_t *handler)
{
    os_irq_attach(OS_IRQ_SOFTWARE, handler, NULL);
    os_irq_enable(OS_IRQ_SOFTWARE);
    start_on(last, raise, OS_TASK_DETACHED);
}

static void outlast_detach(void *arg)
{
    (void)arg;
    step = 1;
    while (os_irq_enable(OS_IRQ_SOFTWARE) == OS_OK) {
    }
    for (const os_time_t end = os_time_now() + OS_MS(20); os_time_now() < end;) {
    }
    step = 2;
}

static void detach_waits(void)
{
    move_to(0);
    raise_on_last(outlast_detach);
    await(&step, 1);
    REQUIRE(os_irq_detach(OS_IRQ_SOFTWARE) == OS_OK && step == 2);
}

static int contend(void *arg)
{
    static unsigned sum;

    (void)arg;
    arrived++;
    await(&arrived, last + 1);
    for (int i = 0; i < 1000; i++) {
        const os_critical_t entered = os_critical_enter();

        REQUIRE(sum++ == turns++);

        /* Now and then, long enough for the others to doze. */
        for (int turn = 0; i % 100 == 0 && turn < 20000; turn++)
            arch_spin_pause();
        os_critical_exit(entered);
    }
    return 0;
}

static void locks_wake_their_waiters(void)
{
    for (unsigned cpu = 1; cpu <= last; cpu++)
        start_on(cpu, contend, OS_TASK_DETACHED);
    contend(NULL);
    while (turns < 1000 * (last + 1))
        os_sleep(OS_MS(1));
}

#if CONFIG_MMU
/* Gives whether the process was running. */
static bool move_process(unsigned pid, unsigned cpu)
{
    const irq_state_t irq = sched_enter();
    os_task_t *found = NULL;

    for (const struct cpu *other = cpus; other <= cpus + last; other++) {
        if (other->current->id == pid)
            found = other->current;
    }
    if (found)
        found->affinity = (uint8_t)OS_CPU(cpu);
    sched_preempt(irq);
    return found;
}

/* Half of them exit, and half are killed in a loop that makes no call. */
static void processes_move_and_die(void)
{
    for (unsigned round = 0; round < 6; round++) {
        const bool spins = round % 2;
        const char *const argv[] = {"hog", spins ? NULL : "memory", NULL};
        const os_process_config_t config = {
            .name = "hog", .argv = argv, .priority = 1, .limit = 300};
        os_process_info_t info;
        unsigned pid, moves = 0;

        move_to(0);
        REQUIRE(os_process_start(&pid, &config, NULL) == OS_OK);
        while (os_process_wait(pid, &info, OS_US(200)) != OS_OK) {
            moves += move_process(pid, 1 + moves % last);
            if (spins && moves >= 100)
                os_process_kill(pid);
        }
        REQUIRE(info.state == (spins ? OS_PROCESS_KILLED : OS_PROCESS_EXITED));
        for (unsigned cpu = 0; cpu <= last; cpu++) {
            move_to(cpu);
            REQUIRE(!arch_cpu()->resident && arch_vm_is_active(&kernel_space));
        }
    }
}
#endif

static int show_stack(void *arg)
{
    (void)arg;
    place = (volatile char *)os_task_self()->stack_bottom;
    return 0;
}

/* Masked throughout, so only a shoot-down can take the page out of this CPU's TLB. */
static int read_twice(void *arg)
{
    (void)arg;
    (void)arch_irq_save();
    (void)*place;
    step = 1;
    await(&step, 2);
    (void)*place;
    os_system_exit(2);
}

static void unmap_under_a_reader(void)
{
    os_task_t *owner = start_on(0, show_stack, OS_TASK_GUARDED);

    while (!place)
        os_sleep(OS_MS(1));
    start_on(last, read_twice, 0);
    await(&step, 1);
    os_printf("read once\n");
    os_task_join(owner, NULL, OS_FOREVER);
    step = 2;
}

/* NOLINTNEXTLINE(misc-no-recursion): that is the point */
static NOINLINE int recurse(int depth)
{
    volatile int frame[8] = {depth};

    return depth < 0 ? 0 : recurse(depth + 1) + frame[0];
}

static void faulty_handler(void *arg)
{
    *(volatile int *)arg = letter == 'o' ? recurse(0) : 0;
    step = 1;
}

static int panic_together(void *arg)
{
    (void)arg;
    (void)arch_irq_save();
    arrived++;
    await(&arrived, last + 1);
    panic("from CPU %u", os_cpu_self());
}

/* One CPU keeps the scheduler's lock and prints, one waits for that lock, and one just runs. */
static int obstruct(void *arg)
{
    const unsigned cpu = os_cpu_self();

    (void)arg;
    arrived++;
    await(&step, cpu);
    if (cpu == 1) {
        (void)sched_enter();
        for (step = 3;;)
            console_put('.');
    }
    if (cpu == 2)
        (void)sched_enter();
    while (step > 0)
        turns++;
    return 0;
}

static void check_silence(const os_fault_t *fault)
{
    const unsigned before = turns;

    (void)fault;
    for (const os_time_t end = os_time_now() + OS_MS(20); os_time_now() < end;) {
    }
    os_printf("\n%u CPUs, %u turns\n", os_cpu_count(), turns - before);
}

static void end_among_obstacles(void)
{
    for (unsigned cpu = 1; cpu <= last; cpu++)
        start_on(cpu, obstruct, 0);
    await(&arrived, last);
    os_fault_set_handler(check_silence);
    (void)arch_irq_save();
    step = 1;
    await(&step, 3);
    if (letter == 'e')
        os_system_exit(7);
    panic("the end");
}

int main(void)
{
    last = os_cpu_count() - 1;
    os_console_read(&letter, 1, OS_FOREVER);
    move_to(0);
    if (letter == 'r' || letter == 'a')
        roll_call();
    if (letter == 'a') {
        detach_waits();
        locks_wake_their_waiters();
#if CONFIG_MMU
        processes_move_and_die();
#endif
    }
    if (letter == 'r' || letter == 'a')
        return 0;
    if (letter == 'u')
        unmap_under_a_reader();
    if (letter == 'o' || letter == 'h')
        raise_on_last(faulty_handler);
    for (unsigned cpu = 0; letter == 'p' && cpu <= last; cpu++)
        start_on(last - cpu, panic_together, 0);
    if (letter == 'l' || letter == 'e')
        end_among_obstacles();
    return os_sleep(OS_FOREVER);
}
