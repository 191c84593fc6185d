/* The Raspberry Pi's pins. The Pi 3's BCM2835 design and the Pi 4's BCM2711 differ in the pulls. */
#include "kernel/drivers/gpio.h"
#include "kernel/drivers/mmio.h"
#include "lib/compiler.h"

/* In words. Each is the first of several registers that hold a field for each pin. */
enum { FUNCTION = 0x00 / 4, SET = 0x1c / 4, CLEAR = 0x28 / 4, LEVEL = 0x34 / 4 };
enum { BCM2835_PULL = 0x94 / 4, BCM2835_PULL_CLOCK = 0x98 / 4 };
enum { BCM2711_PULL = 0xe4 / 4 }; /* beyond the size that the devicetree states */

enum { FUNCTION_BITS = 3, PULL_BITS = 2, WORD_BITS = 32 };
enum { INPUT = 0, OUTPUT = 1, ALT0 = 4, ALT3 = 7, ALT5 = 2 };

/* Header pins 8 and 10, and the Bluetooth chip's. The next pin after each receives. */
enum { HEADER_TX = 14, BLUETOOTH_TX = 32 };
enum { FIRST_PL011 = 0x1000 }; /* its distance from these registers */

static volatile uint32_t *registers;
static bool is_bcm2711;

static uint32_t get_field(unsigned first, unsigned bits, unsigned pin)
{
    const unsigned per_word = WORD_BITS / bits;

    return mmio_read32(registers + first + pin / per_word) >> (pin % per_word * bits) &
           ((1U << bits) - 1);
}

static void set_field(unsigned first, unsigned bits, unsigned pin, uint32_t value)
{
    const unsigned per_word = WORD_BITS / bits, shift = pin % per_word * bits;
    volatile uint32_t *word = registers + first + pin / per_word;

    mmio_write32(word, (mmio_read32(word) & ~(((1U << bits) - 1) << shift)) | value << shift);
}

/* For the registers in which a 0 does nothing. */
static void strobe(unsigned first, unsigned pin)
{
    mmio_write32(registers + first + pin / WORD_BITS, 1U << pin % WORD_BITS);
}

static void set_direction(unsigned pin, os_gpio_direction_t direction)
{
    set_field(FUNCTION, FUNCTION_BITS, pin, direction == OS_GPIO_OUTPUT ? OUTPUT : INPUT);
}

/* The pads need 150 of the GPIO block's cycles, and each read takes at least one. */
static void let_pads_settle(void)
{
    for (int i = 0; i < 150; i++)
        (void)mmio_read32(registers + LEVEL);
}

/* One setting goes to all pads, and the pad that is clocked takes it. */
static void clock_in_pull(unsigned pin, uint32_t code)
{
    mmio_write32(registers + BCM2835_PULL, code);
    let_pads_settle();
    strobe(BCM2835_PULL_CLOCK, pin);
    let_pads_settle();
    mmio_write32(registers + BCM2835_PULL_CLOCK + pin / WORD_BITS, 0);
    mmio_write32(registers + BCM2835_PULL, 0);
}

/* The two chips have the codes for up and down the other way round. */
static bool set_pull(unsigned pin, os_gpio_pull_t pull)
{
    static const uint8_t bcm2835_codes[] = {[OS_GPIO_PULL_UP] = 2, [OS_GPIO_PULL_DOWN] = 1};
    static const uint8_t bcm2711_codes[] = {[OS_GPIO_PULL_UP] = 1, [OS_GPIO_PULL_DOWN] = 2};

    if (is_bcm2711)
        set_field(BCM2711_PULL, PULL_BITS, pin, bcm2711_codes[pull]);
    else
        clock_in_pull(pin, bcm2835_codes[pull]);
    return true;
}

static bool read_pin(unsigned pin)
{
    return get_field(LEVEL, 1, pin);
}

static void write_pin(unsigned pin, bool high)
{
    strobe(high ? SET : CLEAR, pin);
}

/* A UART must not listen to two pins, so it loses Bluetooth's if it had them. */
static INIT_CODE void connect_header(uint32_t function, uint32_t bluetooth_function)
{
    for (unsigned i = 0; i < 2; i++) {
        if (get_field(FUNCTION, FUNCTION_BITS, BLUETOOTH_TX + i) == bluetooth_function)
            set_direction(BLUETOOTH_TX + i, OS_GPIO_INPUT);
        set_field(FUNCTION, FUNCTION_BITS, HEADER_TX + i, function);
    }
    set_pull(HEADER_TX, OS_GPIO_PULL_NONE);
    set_pull(HEADER_TX + 1, OS_GPIO_PULL_UP); /* with no cable, the line is idle and not noisy */
}

/* The Pi 4's four further PL011s have other pins, which stay as the firmware set them. */
INIT_CODE const struct gpio_driver *gpio_driver_init(const struct machine *machine)
{
    static const struct gpio_driver driver = {set_direction, set_pull, read_pin, write_pin};
    const struct machine_uart *console = &machine->console;

    if (machine->gpio.kind != GPIO_BCM2835 && machine->gpio.kind != GPIO_BCM2711)
        return NULL;
    registers = arch_map_device(machine->gpio.base);
    is_bcm2711 = machine->gpio.kind == GPIO_BCM2711;
    if (console->kind == UART_BCM_MINI)
        connect_header(ALT5, ALT5);
    else if (console->kind == UART_PL011 && console->base == machine->gpio.base + FIRST_PL011)
        connect_header(ALT0, ALT3);
    return &driver;
}
