/* All that the portable kernel asks of a processor. */
#ifndef KERNEL_ARCH_H
#define KERNEL_ARCH_H

#include <os/task.h>

/* irq_state_t, IRQ_STATE_MASKED, arch_irq_save(), arch_irq_restore(), arch_irq_were_on() */
#include "arch_irq.h"

/*
 * ARCH_... constants, arch_cpu(), arch_sp(), arch_clock(), arch_clock_word(), arch_clock_hz(),
 * arch_wait_for_interrupt(), arch_io_barrier()
 */
#include "arch_inline.h"

#include "kernel/machine/machine.h"

/* Sets up the stack so that the first switch to `task` runs os_task_exit(entry(arg)). */
void arch_task_prepare(os_task_t *task, int (*entry)(void *), void *arg);

/*
 * Runs `to` in place of `from`; interrupts must be masked. When `from` runs again, restores `irq`
 * and returns from->result.
 */
int arch_switch(os_task_t *from, os_task_t *to, irq_state_t irq);

/* Gives up this stack for good: calls `choose` on the interrupt stack, and runs its task. */
OS_NORETURN void arch_leave(os_task_t *(*choose)(void));

/* The timer interrupts for as long as arch_clock() is at or past the ticks last set. */
void arch_timer_init(const struct machine *machine);
void arch_timer_set(uint64_t ticks);
void arch_timer_stop(void);

/* Raises OS_IRQ_SOFTWARE on this CPU. */
void arch_software_interrupt(void);
void arch_software_interrupt_set_enabled(bool enabled);

/* With several CPUs: sends a core to the entry code. Gives NULL, or why that cannot be done. */
const char *arch_cpu_start(const struct machine_cpu *core);

/* With several CPUs: on each, the first too. Opens it to pokes, and protects memory from it. */
void arch_cpu_init(void);

/*
 * With several CPUs: interrupts one, which sees all that we wrote before, and passes through
 * smp_interrupt() and sched_after_interrupt(). The caller has interrupts masked.
 */
void arch_cpu_poke(struct cpu *cpu);

/*
 * With several CPUs: sleeps, with interrupts masked, until another wakes this one. A wake-up that
 * came first counts. It may return without one, and leaves every interrupt pending.
 */
void arch_cpu_doze(void);
void arch_cpu_wake(struct cpu *cpu);

/* With several CPUs: puts this one to sleep for good. Interrupts are masked. */
OS_NORETURN void arch_cpu_halt(void);

/* With several CPUs: one turn of a loop that waits for another. */
void arch_spin_pause(void);

/* The first physical address that is too high to use as RAM. */
uint64_t arch_ram_limit(void);

/* Makes every bank reachable through phys_to_virt(), and protects the image as far as it can. */
void arch_map_ram(const struct machine *machine);

/* A pointer to a device. Works from the first line of C, and until arch_map_ram() for RAM too. */
void *arch_map_device(uint64_t physical);

/* The console and the power switch that need no devicetree. Powering off may fail, and return. */
void arch_early_put(char c);
void arch_power_off(int status);

/* Asks the firmware for a restart. Returns if there is none, or it cannot. */
void arch_reset(void);

/* Whether the value points just behind a call instruction. */
bool arch_is_return_address(uintptr_t value);

/* What the architecture calls: from its entry code, and on the way out of every interrupt. */
OS_NORETURN void kernel_main(uintptr_t cpu_id, uintptr_t devicetree, uintptr_t virt_minus_phys);
void sched_after_interrupt(void);

/* With several CPUs a new task starts with interrupts masked, and calls this before its entry. */
void sched_task_begin(void);

#endif
