/*
 * The ring of events, which only a build with TRACE=1 has. The kernel does no more than write to
 * it. tools/trace_ring.py reads it from the machine's RAM afterwards, and mirrors the layout.
 */
#include "kernel/trace.h"

#include "kernel/cpu.h"
#include "kernel/lock.h"
#include "kernel/sched/sched.h"
#include "lib/string.h"

#define TRACE_MARK 0x436169726e547263U

/* The machine may stop while one slot is half written, so the reader leaves that one out. */
enum { SLOTS = CONFIG_TRACE_EVENTS + 1 };

_Static_assert(CONFIG_TRACE_EVENTS > 0, "CONFIG_TRACE_EVENTS must be at least 1");

enum trace_kind {
    EVENT_NONE,
    EVENT_TASK_START, /* name */
    EVENT_TASK_END,   /* name */
    EVENT_SWITCH,     /* name */
    EVENT_WAIT,       /* detail: enum wait_kind; words: the queue, the blocker's id */
    EVENT_WAKE,       /* detail: the result; name */
    EVENT_IRQ_ENTER,  /* detail: its number */
    EVENT_IRQ_LEAVE,
    EVENT_ALLOC, /* detail: the layer; words: address, bytes, the layer's total, bytes requested */
    EVENT_FREE,  /* likewise */
    EVENT_STOP,  /* detail: the status */
};

/* Names and totals are repeated, so that an event makes sense when those before it are lost. */
struct trace_event {
    uint64_t ticks;
    uint32_t task; /* its id; 0 while booting */
    int16_t detail;
    uint8_t kind, cpu;
    union {
        uintptr_t words[4];
        char name[OS_TASK_NAME_SIZE];
    };
};

struct trace_ring {
    uint64_t mark;     /* TRACE_MARK ^ its own address, by which the reader finds the ring */
    uint64_t recorded; /* lost events included */
    uint32_t clock_hz, slots, event_size, cpus;
    struct trace_event lost_switch[CONFIG_CPUS]; /* who was running at the oldest event */
    struct trace_event events[SLOTS];
} trace_ring;

static struct lock trace_lock = LOCK("trace", LOCK_TRACE);
static size_t next_slot;
static size_t bytes_in_use[TRACE_LAYERS];

/* The caller holds the lock. */
static void append(struct trace_event *event)
{
    event->ticks = arch_clock();
    event->cpu = (uint8_t)(arch_cpu() - cpus);
    trace_ring.events[next_slot] = *event;
    next_slot = next_slot + 1 == SLOTS ? 0 : next_slot + 1;

    const struct trace_event *lost = &trace_ring.events[next_slot];

    if (lost->kind == EVENT_SWITCH)
        trace_ring.lost_switch[lost->cpu] = *lost;
    __atomic_signal_fence(__ATOMIC_RELEASE); /* counted only once it is whole */
    trace_ring.recorded++;
}

static void record(struct trace_event *event)
{
    const irq_state_t irq = lock_acquire(&trace_lock);

    append(event);
    lock_release(&trace_lock, irq);
}

static uint32_t id_of(const os_task_t *task)
{
    return task ? task->id : 0;
}

static struct trace_event event_of(enum trace_kind kind, uint32_t task, int detail)
{
    return (struct trace_event){.task = task, .detail = (int16_t)detail, .kind = kind};
}

static void record_plain(enum trace_kind kind, int detail)
{
    struct trace_event event = event_of(kind, id_of(current_task()), detail);

    record(&event);
}

static void record_named(enum trace_kind kind, const os_task_t *task, int detail)
{
    struct trace_event event = event_of(kind, task->id, detail);

    memcpy(event.name, task->name, sizeof event.name);
    record(&event);
}

static void record_memory(enum trace_kind kind, enum trace_layer layer, const void *address,
                          size_t bytes, size_t requested)
{
    struct trace_event event = event_of(kind, id_of(current_task()), (int)layer);
    const irq_state_t irq = lock_acquire(&trace_lock);

    bytes_in_use[layer] += kind == EVENT_ALLOC ? bytes : -bytes;
    event.words[0] = (uintptr_t)address;
    event.words[1] = bytes;
    event.words[2] = bytes_in_use[layer];
    event.words[3] = requested;
    append(&event);
    lock_release(&trace_lock, irq);
}

void trace_init(uint32_t clock_hz)
{
    trace_ring.clock_hz = clock_hz;
    trace_ring.slots = SLOTS;
    trace_ring.event_size = sizeof(struct trace_event);
    trace_ring.cpus = CONFIG_CPUS;
    __atomic_signal_fence(__ATOMIC_RELEASE);
    trace_ring.mark = TRACE_MARK ^ (uintptr_t)&trace_ring;
}

void trace_stop(int status)
{
    /* A fault early in the boot may have come from reading the clock. */
    if (trace_ring.mark)
        record_plain(EVENT_STOP, status);
}

void trace_task_start(const os_task_t *task)
{
    record_named(EVENT_TASK_START, task, 0);
}

void trace_task_end(const os_task_t *task)
{
    record_named(EVENT_TASK_END, task, 0);
}

void trace_switch(const os_task_t *to)
{
    record_named(EVENT_SWITCH, to, 0);
}

void trace_wait(const os_task_t *task, const os_task_t *blocker)
{
    struct trace_event event = event_of(EVENT_WAIT, task->id, task->waits_for);

    event.words[0] = (uintptr_t)task->queue;
    event.words[1] = id_of(blocker);
    record(&event);
}

void trace_wake(const os_task_t *task)
{
    record_named(EVENT_WAKE, task, task->result);
}

void trace_irq_enter(int irq)
{
    record_plain(EVENT_IRQ_ENTER, irq);
}

void trace_irq_leave(void)
{
    record_plain(EVENT_IRQ_LEAVE, 0);
}

void trace_alloc(enum trace_layer layer, const void *address, size_t bytes)
{
    record_memory(EVENT_ALLOC, layer, address, bytes, 0);
}

void trace_free(enum trace_layer layer, const void *address, size_t bytes)
{
    if (bytes != 0)
        record_memory(EVENT_FREE, layer, address, bytes, 0);
}

void trace_malloc(const void *address, size_t bytes, size_t requested)
{
    record_memory(EVENT_ALLOC, TRACE_MALLOC, address, bytes, requested);
}
