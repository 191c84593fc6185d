/* The HiFive1 Rev B's bootloader passes no devicetree, so this says what the board has. */
#include "kernel/arch/arch.h"
#include "kernel/drivers/fe310_clock.h"
#include "kernel/drivers/gpio.h"
#include "kernel/drivers/sifive_gpio.h"
#include "kernel/fault.h"
#include "kernel/system.h"

enum { CLINT = 0x02000000, PLIC = 0x0c000000, PRCI = 0x10008000 };
enum { GPIO = 0x10012000, UART0 = 0x10013000 };
enum { UART_TXDATA = 0, UART_TXCTRL = 2, UART_DIV = 6 }; /* in words */
enum { BAUD = 115200, UART0_PINS = 1 << 16 | 1 << 17, RED_LED = 0 };

extern const char _timer_hz[]; /* a number from the linker: see board.mk */

const struct machine this_machine = {
    .model = "SiFive HiFive1 Rev B",
    .ram = {{0x80000000, 16 << 10}},
    .ram_count = 1,
    .cpus = {{.id = 0, .plic_context_m = 0, .plic_context_s = -1}},
    .cpu_count = 1,
    .console = {.kind = UART_SIFIVE, .base = UART0, .irq = 3, .clock_hz = FE310_CLOCK_HZ},
    .irq_controller = {.kind = IRQ_CONTROLLER_PLIC, .registers = {PLIC, 0x4000000}, .sources = 52},
    .gpio = {.kind = GPIO_SIFIVE, .base = GPIO, .pins = 32},
    .leds = {{"red", 22, true}, {"green", 19, true}, {"blue", 21, true}},
    .led_count = 3,
    .timer_hz = (uintptr_t)_timer_hz,
    .clint = CLINT,
};

/* The bootloader has changed the clock and used the UART, so neither is as after a reset. */
INIT_CODE void machine_init(uintptr_t cpu_id, uintptr_t devicetree)
{
    volatile uint32_t *uart = arch_map_device(UART0);
    const char *problem = fe310_clock_init(arch_map_device(PRCI));

    (void)cpu_id;
    (void)devicetree;
    uart[UART_DIV] = (FE310_CLOCK_HZ + BAUD / 2) / BAUD - 1;
    uart[UART_TXCTRL] = 1;
    sifive_gpio_give_to_device(arch_map_device(GPIO), UART0_PINS);
    if (problem) {
        gpio_init(&this_machine); /* at the wrong speed the text is garbled, but the LED tells */
        panic("%s", problem);
    }
}

void arch_early_put(char c)
{
    volatile int32_t *uart = arch_map_device(UART0);

    while (uart[UART_TXDATA] < 0 && uart[UART_TXCTRL] & 1) { /* the top bit says "full" */
    }
    uart[UART_TXDATA] = (uint8_t)c;
}

/* There is no power switch. A failure shows also to someone who has no terminal attached. */
void arch_power_off(int status)
{
    if (status != 0)
        os_led_set(RED_LED, true);
}
