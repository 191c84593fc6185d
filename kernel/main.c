/* Boot, from the first line of C to the application's main(). */
#include <os/page.h>

#include "kernel/application.h"
#include "kernel/console.h"
#include "kernel/drivers/gpio.h"
#include "kernel/fault.h"
#include "kernel/irq.h"
#include "kernel/mm/boot.h"
#include "kernel/ram.h"
#include "kernel/sched/clock.h"
#include "kernel/sched/task.h"
#include "kernel/sched/timeout.h"
#include "kernel/sections.h"
#include "kernel/smp/smp.h"
#include "kernel/system.h"
#include "kernel/trace.h"
#include "lib/compiler.h"

static size_t devicetree_pages; /* those that it lay in, and that are free now */

static INIT_CODE void discover(uintptr_t cpu_id, uintptr_t devicetree)
{
    machine_init(cpu_id, devicetree);
    arch_cpu()->id = cpu_id;
    for (unsigned i = 0; i < this_machine.cpu_count; i++) {
        if (this_machine.cpus[i].id == cpu_id)
            arch_cpu()->description = &this_machine.cpus[i];
    }
    if (!arch_cpu()->description)
        panic("devicetree: the boot CPU, %lu, is not in it", (unsigned long)cpu_id);
}

static INIT_CODE void log_range(const char *name, uintptr_t start, uintptr_t end)
{
    os_printf("%-7s %p - %p %8lu KiB\n", name, (void *)start, (void *)end,
              (unsigned long)(end - start + 1023) / 1024);
}

static INIT_CODE void log_memory(void)
{
    log_range("TEXT", TEXT_START, TEXT_END);
    log_range("RODATA", RODATA_START, RODATA_END);
    log_range("INIT", INIT_TEXT_START, INIT_TEXT_END);
    log_range("DATA", DATA_START, DATA_END);
    log_range("BSS", BSS_START, BSS_END);
    log_range("HEAP", HEAP_START, ram_heap_end(&this_machine));
    for (unsigned i = 0; i < this_machine.ram_count; i++) {
        const uintptr_t start = (uintptr_t)phys_to_virt(this_machine.ram[i].base);

        log_range("RAM", start, start + (uintptr_t)this_machine.ram[i].size);
    }
}

static void free_boot_memory(void)
{
    const size_t init_pages = ram_free_init();
    os_page_stats_t pages;

    os_printf("FREED   %zu KiB of init code and data, %zu KiB of devicetree\n",
              init_pages * os_page_size() / 1024, devicetree_pages * os_page_size() / 1024);
    os_page_stats(&pages);
    os_printf("PAGES   %zu of %u bytes, %zu free\n", pages.total, 1U << CONFIG_PAGE_SHIFT,
              pages.free);
}

static int run_main(void *arg)
{
    (void)arg;
    smp_start();
    free_boot_memory();
    application_run();
}

INIT_CODE void kernel_main(uintptr_t cpu_id, uintptr_t devicetree, uintptr_t virt_minus_phys)
{
    boot_init(virt_minus_phys);
    discover(cpu_id, devicetree);
    TRACE(trace_init(this_machine.timer_hz));
    gpio_init(&this_machine);
    console_init(&this_machine.console);
    os_printf("Cairn %s on %s, CPU %lu\n", CONFIG_VERSION, this_machine.model,
              (unsigned long)cpu_id);

    ram_init(&this_machine);
    irq_init(&this_machine);
    mm_init();
    devicetree_pages = ram_usable_pages(devicetree, this_machine.devicetree_size);
    log_memory();

    clock_init(this_machine.timer_hz);
    arch_timer_init(&this_machine);
    timeout_init();
    console_start_interrupts(&this_machine.console);
    tasks_start(run_main);
}
