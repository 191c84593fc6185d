/* Finds the GPIO controller, and the LEDs on its pins. */
#include "kernel/machine/discover.h"

#include "lib/string.h"

enum { BCM2835_PINS = 54, BCM2711_PINS = 58, FLAG_ACTIVE_LOW = 1 };

static void add_gpio(struct discovery *discovery, const struct dt_node *node,
                     struct machine_gpio gpio)
{
    struct range registers;

    if (discovery->machine->gpio.kind != GPIO_NONE || !node_registers(node, 0, &registers))
        return;
    gpio.base = registers.base;
    discovery->machine->gpio = gpio;
    discovery->gpio_phandle = node_phandle(node);
}

void add_bcm2835_gpio(struct discovery *discovery, const struct dt_node *node)
{
    add_gpio(discovery, node, (struct machine_gpio){.kind = GPIO_BCM2835, .pins = BCM2835_PINS});
}

void add_bcm2711_gpio(struct discovery *discovery, const struct dt_node *node)
{
    add_gpio(discovery, node, (struct machine_gpio){.kind = GPIO_BCM2711, .pins = BCM2711_PINS});
}

/* Some LEDs hang on another controller, such as the Pi's power LED, which only its GPU reaches. */
static void add_led(struct discovery *discovery, const struct dt_node *node)
{
    struct machine *machine = discovery->machine;
    struct dt_value wiring = dt_property(node, "gpios");
    uint64_t controller, pin;

    if (machine->led_count == MACHINE_MAX_LEDS || !dt_take(&wiring, 1, &controller) ||
        controller != discovery->gpio_phandle || !dt_take(&wiring, 1, &pin) ||
        pin >= machine->gpio.pins)
        return;

    struct machine_led *led = &machine->leds[machine->led_count++];
    const char *label = dt_string(dt_property(node, "label"));
    const char *name = *label ? label : dt_name(node);

    memcpy(led->name, name, strnlen(name, sizeof(led->name) - 1));
    led->pin = (uint8_t)pin;
    led->active_low = dt_cell(wiring, 0) & FLAG_ACTIVE_LOW;
}

static void add_leds(struct discovery *discovery, const struct dt_node *node)
{
    struct dt_node led = *node;

    for (bool more = dt_to_first_child(&led); more; more = dt_to_next_sibling(&led)) {
        if (node_is_enabled(&led))
            add_led(discovery, &led);
    }
}

const struct device_kind led_kinds[] = {
    {"gpio-leds", add_leds},
    {0},
};
