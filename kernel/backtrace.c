/* Prints a call stack, reading no memory that could cause another fault. */
#include <os/console.h>

#include "kernel/cpu.h"
#include "kernel/fault_report.h"
#include "kernel/sections.h"

enum { MAX_FRAMES = 24 };

static bool within(uintptr_t address, uintptr_t start, uintptr_t end)
{
    return address >= start && address < end;
}

static bool read_stack(uintptr_t address, uintptr_t *word)
{
    const struct cpu *cpu = arch_cpu();
    const os_task_t *task = cpu->current;
    const uintptr_t irq_top = (uintptr_t)cpu->irq_stack_top;

    if (!within(address, irq_top - CONFIG_IRQ_STACK, irq_top) &&
        !(task && within(address, (uintptr_t)task->stack_bottom, (uintptr_t)task->stack_top)))
        return false;
    *word = *(const uintptr_t *)address;
    return true;
}

void backtrace_print(struct unwind_frame *frame)
{
    const struct unwind_image image = {
        .eh_frame = (const void *)EH_FRAME_START,
        .eh_frame_size = EH_FRAME_END - EH_FRAME_START,
        .sp_register = ARCH_DWARF_SP,
        .link_register = ARCH_DWARF_RA,
        .read_stack = read_stack,
        .is_return_address = arch_is_return_address,
    };
    int depth = 0;

    os_printf("backtrace:\n");
    do {
        os_printf("  #%-2d %p%s\n", depth, (void *)frame->pc, frame->guessed ? " ?" : "");
    } while (++depth < MAX_FRAMES && unwind_step(&image, frame));
}
