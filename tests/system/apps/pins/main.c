/* Prints what the calls on pins and LEDs give, and ends with a status that is easy to tell. */
#include <os/console.h>
#include <os/gpio.h>

enum { PIN = 40, LED_PIN = 29, NO_SUCH_PIN = 54 };

int main(void)
{
    os_printf("output %d\n", os_gpio_set_direction(PIN, OS_GPIO_OUTPUT));
    os_printf("pull %d\n", os_gpio_set_pull(PIN, OS_GPIO_PULL_UP));
    for (int level = 1; level >= 0; level--) {
        const int written = os_gpio_write(PIN, level), lit = os_led_set(0, level);

        os_printf("level %d %d %d %d\n", written, os_gpio_read(PIN), lit, os_gpio_read(LED_PIN));
    }
    os_printf("wrong %d %d %d %d %d\n", os_gpio_read(NO_SUCH_PIN), os_gpio_write(NO_SUCH_PIN, true),
              os_led_set(1, true), os_gpio_set_direction(PIN, 2), os_gpio_set_pull(PIN, 3));
    return 42;
}
