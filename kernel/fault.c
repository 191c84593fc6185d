/*
 * Reporting faults. One that software finds is noted and then turned into a trap, so that all take
 * the same way: onto a stack that is known to be good, with the registers saved for a backtrace.
 *
 * The first CPU to fault claims the stop, and with it all that is static here. Others halt.
 */
#include <os/system.h>

#include "kernel/console.h"
#include "kernel/cpu.h"
#include "kernel/fault_report.h"
#include "kernel/sched/stack.h"
#include "kernel/sched/task.h"
#include "kernel/smp/smp.h"
#include "lib/format.h"

enum { FAULT_STATUS = 1 };

static os_fault_handler_t *custom_handler;
static os_fault_t noted;
static unsigned depth; /* above 1, dealing with a fault has caused another */

os_fault_handler_t *os_fault_set_handler(os_fault_handler_t *handler)
{
    return __atomic_exchange_n(&custom_handler, handler, __ATOMIC_ACQ_REL);
}

static os_fault_t describe(os_fault_kind_t kind, const char *cause, uintptr_t address, uintptr_t pc,
                           uintptr_t sp)
{
    os_task_t *task = arch_cpu()->current;

    return (os_fault_t){kind, cause, address, pc, task, task && cpu_is_irq_stack(sp)};
}

static ALWAYS_INLINE void note(os_fault_kind_t kind, const char *cause, const void *address,
                               void *caller)
{
    (void)arch_irq_save();
    smp_claim_stop();
    noted = describe(kind, cause, (uintptr_t)address, (uintptr_t)caller, arch_sp());
}

static ALWAYS_INLINE OS_NORETURN void raise(os_fault_kind_t kind, const char *cause,
                                            const void *address, void *caller)
{
    note(kind, cause, address, caller);
    __builtin_trap();
}

void fault_stack_overflow(const os_task_t *task)
{
    note(OS_FAULT_STACK_OVERFLOW, "stack overflow", task->stack_bottom,
         __builtin_return_address(0));
    noted.task = (os_task_t *)task;
    __builtin_trap();
}

void fault_fatal(os_fault_kind_t kind, const char *cause, const void *address)
{
    raise(kind, cause, address, __builtin_return_address(0));
}

void panic(const char *format, ...)
{
    static char message[96];
    va_list args;

    (void)arch_irq_save();
    smp_claim_stop();
    va_start(args, format);
    format_to_buffer(message, sizeof message, format, args);
    va_end(args);
    raise(OS_FAULT_PANIC, message, NULL, __builtin_return_address(0));
}

void fault_misuse(const char *cause, const void *address)
{
    os_fault_handler_t *handler = custom_handler;
    void *caller = __builtin_return_address(0);

    if (!handler)
        raise(OS_FAULT_MISUSE, cause, address, caller);

    const irq_state_t irq = arch_irq_save();
    const os_fault_t fault =
        describe(OS_FAULT_MISUSE, cause, (uintptr_t)address, (uintptr_t)caller, arch_sp());

    handler(&fault);
    arch_irq_restore(irq);
    if (arch_irq_were_on(irq))
        sched_preempt(sched_enter()); /* the handler may have woken a task */
}

/* A trap is often only the symptom: the stack ran into a guard page, or over something else. */
static bool stack_is_to_blame(const os_fault_t *fault, uintptr_t sp)
{
    if (fault->in_interrupt)
        return fault->address - cpu_irq_stack_guard() < GUARD_SIZE;
    return fault->task && !stack_is_intact(fault->task, sp);
}

static os_fault_t classify(const char *cause, uintptr_t address, const struct unwind_frame *frame)
{
    const uintptr_t sp = frame->registers[ARCH_DWARF_SP];
    os_fault_t fault = describe(OS_FAULT_TRAP, cause, address, frame->pc, sp);

    fault.in_interrupt |= sp - cpu_irq_stack_guard() < GUARD_SIZE;
    if (depth > 1)
        return fault;

    /* A switch saves registers below sp, and by then the next task counts as the current one. */
    const bool below_sp = !fault.in_interrupt && sp - address < (1U << CONFIG_PAGE_SHIFT);
    os_task_t *switching = below_sp ? registry_find_overflowed(address) : NULL;

    if (switching)
        fault.task = switching;
    if (switching || stack_is_to_blame(&fault, sp)) {
        fault.kind = OS_FAULT_STACK_OVERFLOW;
        fault.cause = "stack overflow";
    }
    return fault;
}

static void print(const os_fault_t *fault)
{
    console_fresh_line();
    os_printf("PANIC: %s\n", fault->cause);
    os_printf("  pc       %p\n", (void *)fault->pc);
    if (fault->kind != OS_FAULT_PANIC)
        os_printf("  address  %p\n", (void *)fault->address);
    os_printf("  task     %.*s%s\n", OS_TASK_NAME_SIZE,
              fault->task ? fault->task->name : "none (booting)",
              fault->in_interrupt ? " (interrupted; the fault is in a handler)" : "");
    if (CONFIG_CPUS > 1)
        os_printf("  cpu      %u\n", cpu_number(arch_cpu()));
}

static void report(const char *cause, uintptr_t address, struct unwind_frame *frame)
{
    static os_fault_t first;
    const os_fault_t fault = noted.cause ? noted : classify(cause, address, frame);

    noted.cause = NULL;
    if (depth == 1) {
        first = fault;
        if (custom_handler)
            custom_handler(&fault);
    } else {
        print(&first);
        os_printf("and then, while dealing with that:\n");
    }
    print(&fault);
    backtrace_print(frame);
}

void fault_from_trap(const char *cause, uintptr_t address, struct unwind_frame *frame)
{
    smp_stop_others();
    console_enter_panic();
    if (++depth <= 2)
        report(cause, address, frame);
    if (depth <= 3)
        os_system_exit(FAULT_STATUS);

    /* Even the console and the exit fault, so try what needs no driver, once. */
    if (depth == 4) {
        for (const char *c = "\r\nPANIC: faults within faults\r\ncairn: halted with status 1\r\n";
             *c; c++)
            arch_early_put(*c);
        arch_power_off(FAULT_STATUS);
    }
    for (;;)
        arch_wait_for_interrupt();
}
