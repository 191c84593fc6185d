/*
 * Blocking, waking and timing out on two CPUs, after kernel/sched/{sem,wait,sched_smp,timeout}.c,
 * whose names it keeps. Two tasks take from a semaphore, one of them with a time-out, and a third
 * gives twice. Spin tries every interleaving, order of priorities and set of affinities.
 *
 * Memory is sequentially consistent here, so this says nothing of barriers. Each WITHOUT_ macro
 * takes one step out of the protocol, and test_model.py checks that the model then fails.
 */
#define CPUS 2
#define TASKS 3
#define TIMED 0
#define PATIENT 1
#define GIVER 2
#define IDLE 3
#define NONE 4
#define GIFTS 2

#define is_ready(t) (!waiting[t] && !ended[t])
#define may_run_on(t, c) (affinity[t] >> (c) & 1)
#define may_stay(c) (current[c] != IDLE && is_ready(current[c]))
#define urgency(c) (may_stay(c) -> prio[current[c]] : 0)
#define outranks(t, c) (is_open[c] && may_run_on(t, c) && urgency(c) < prio[t])
#define first_waiter \
    (waiting[TIMED] && (!waiting[PATIENT] || prio[TIMED] > prio[PATIENT]) -> TIMED : PATIENT)

byte prio[TASKS], affinity[TASKS], calls[TASKS];
bool waiting[TASKS], ended[TASKS], timed_out[TASKS];
bool in_registers[TASKS + 1];

byte current[CPUS] = IDLE, next[CPUS] = IDLE;
bool poked[CPUS], ipi[CPUS];

bool locked, timeout_pending;
byte armed_by, count, taken;

hidden byte rank, each, seat;
hidden byte is_open[CPUS];

inline sched_enter() { atomic { !locked -> locked = true } }
inline sched_leave() { locked = false }

inline poke(c) {
    if
    :: next[c] != current[c] && c != me && !poked[c] ->
        poked[c] = true;
#ifndef WITHOUT_IPI
        ipi[c] = true
#endif
    :: else
    fi
}

/* A running task keeps its CPU. Any other gets the weakest that it outranks, ours in a tie. */
inline seat_task(t) {
    if
    :: current[0] == t -> seat = 0
    :: current[1] == t -> seat = 1
    :: else ->
        if
        :: outranks(t, me) && (!outranks(t, 1 - me) || urgency(me) <= urgency(1 - me)) -> seat = me
        :: else -> seat = (outranks(t, 1 - me) -> 1 - me : NONE)
        fi
    fi;
    if
    :: seat != NONE && is_open[seat] -> next[seat] = t; is_open[seat] = false
    :: else
    fi
}

inline place() {
    d_step {
        next[0] = IDLE; next[1] = IDLE; is_open[0] = true; is_open[1] = true;
        for (rank : 0 .. TASKS - 1) {
            for (each : 0 .. TASKS - 1) {
                if
                :: prio[each] == TASKS - rank && is_ready(each) -> seat_task(each)
                :: else
                fi
            }
        }
        poke(0);
        poke(1)
    }
}

inline arch_switch() {
    in_registers[from] = false;
    atomic {
        on_one_cpu = current[me] == IDLE || !in_registers[current[me]];
        assert(on_one_cpu);
        in_registers[current[me]] = true
    }
}

inline sched_switch() {
    place();
    if
    :: next[me] == current[me] -> sched_leave()
    :: else ->
        from = current[me];
        current[me] = next[me];
        if
        :: from != IDLE && is_ready(from) -> place()
        :: else
        fi;
#ifdef WITHOUT_LOCK_THROUGH_SWITCH
        sched_leave();
        arch_switch();
#else
        arch_switch();
        sched_leave();
#endif
        from = 0
    fi
}

inline sem_take(task) {
    sched_enter();
    if
    :: count > 0 -> count--; sched_leave()
    :: else ->
#ifdef WITHOUT_LOCK_UNTIL_QUEUED
        sched_leave();
        sched_enter();
#endif
        waiting[task] = true;
        if
        :: task == TIMED -> timeout_pending = true; armed_by = me
        :: else
        fi;
        sched_switch()
    fi
}

/* The waiter is handed the token, which so never shows in the count. */
inline sem_give() {
    sched_enter();
    if
    :: waiting[TIMED] || waiting[PATIENT] ->
        waiter = first_waiter;
#ifndef WITHOUT_CANCEL
        timeout_pending = timeout_pending && waiter != TIMED;
#endif
#ifdef WITHOUT_HAND_OVER
        count++;
#endif
        waiting[waiter] = false;
        waiter = 0;
        sched_switch()
    :: else ->
        count++;
#ifndef WITHOUT_RELEASE
        sched_leave()
#endif
    fi
}

inline task_exit(task) {
    taken = taken + (task != GIVER && !timed_out[task]);
    sched_enter();
    ended[task] = true;
    sched_switch()
}

/* The waker may have come between the interrupt and the lock. */
inline timeout_interrupt() {
    sched_enter();
    if
    :: timeout_pending -> timeout_pending = false; timed_out[TIMED] = true; waiting[TIMED] = false
    :: else
    fi;
    sched_leave()
}

inline sched_after_interrupt() {
    sched_enter();
    poked[me] = false;
    sched_switch()
}

/* Interrupts come between a task's calls, as each call masks them. */
proctype cpu(byte me) {
    byte from, waiter; /* zero when not in use, which saves states */
    bool on_one_cpu = true;
end:
    do
    :: atomic { ipi[me] -> ipi[me] = false }; sched_after_interrupt()
    :: timeout_pending && armed_by == me -> timeout_interrupt(); sched_after_interrupt()
    :: current[me] != IDLE ->
        calls[current[me]]++;
        if
        :: current[me] == GIVER && calls[GIVER] <= GIFTS -> sem_give()
        :: current[me] != GIVER && calls[current[me]] == 1 -> sem_take(current[me])
        :: else -> task_exit(current[me])
        fi
    od
}

inline choose(task) {
    if
    :: affinity[task] = 1
    :: affinity[task] = 2
    :: affinity[task] = 3
    fi;
    if
    :: prio[task] = 1
    :: prio[task] = 2
    :: prio[task] = 3
    fi
}

init {
    atomic {
        choose(TIMED); choose(PATIENT); choose(GIVER);
        if
        :: (1 << prio[0] | 1 << prio[1] | 1 << prio[2]) != 14 -> goto done
        :: else
        fi;
        ipi[0] = true;
        run cpu(0);
        run cpu(1)
    }

    /* Once nothing can move any more. */
    timeout;

    bool no_deadlock = !locked;
    bool no_lost_wake_up = ended[TIMED] && ended[PATIENT] && ended[GIVER];
    bool no_lost_token = taken + count >= GIFTS;
    bool no_doubled_token = taken + count <= GIFTS;

    assert(no_deadlock);
    assert(no_lost_wake_up);
    assert(no_lost_token);
    assert(no_doubled_token);
done:
    skip
}
