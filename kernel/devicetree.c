/* Learns the machine from its devicetree. A board that is passed none has a board.c instead. */
#include "kernel/arch/arch.h"
#include "kernel/fault.h"
#include "kernel/ram.h"
#include "kernel/system.h"

/* No loader says how long the devicetree is. This only bounds what a broken header can claim. */
enum { DEVICETREE_LIMIT = 2 << 20 };

struct machine this_machine;

INIT_CODE void machine_init(uintptr_t cpu_id, uintptr_t devicetree)
{
    const char *problem = devicetree ? machine_discover(&this_machine, arch_map_device(devicetree),
                                                        DEVICETREE_LIMIT, cpu_id)
                                     : "the loader passed none";

    if (problem)
        panic("devicetree: %s", problem);
    if (!this_machine.timer_hz)
        this_machine.timer_hz = arch_clock_hz();
    ram_clip_banks(&this_machine);
}
