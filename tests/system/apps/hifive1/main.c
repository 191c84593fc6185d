/* Reads one letter, and tries that part of the HiFive1. */
#include <os/console.h>
#include <os/gpio.h>
#include <os/task.h>

#include <stdio.h>

static volatile const uint32_t *const gpio = (volatile uint32_t *)0x10012000;
static volatile const uint32_t *const uart = (volatile uint32_t *)0x10013000;
static volatile const uint32_t *const mtime = (volatile uint32_t *)0x0200bff8;

static void show_wiring(void)
{
    os_printf("divisor %u, device pins %#x, second device %#x\n", (unsigned)uart[0x18 / 4],
              (unsigned)gpio[0x38 / 4], (unsigned)gpio[0x3c / 4]);
    for (unsigned led = 0; os_led_name(led); led++) {
        os_led_set(led, true);
        os_printf("%s pulls down %#x\n", os_led_name(led), (unsigned)(gpio[2] & ~gpio[3]));
        os_led_set(led, false);
    }
    os_gpio_set_pull(2, OS_GPIO_PULL_UP);
    os_gpio_write(3, true);
    os_gpio_set_direction(3, OS_GPIO_OUTPUT);
    os_printf("levels %d %d %d\n", os_gpio_read(1), os_gpio_read(2), os_gpio_read(3));
    os_printf("refused %d %d\n", os_gpio_set_pull(2, OS_GPIO_PULL_DOWN) == OS_ENOTSUP,
              os_gpio_read(32) == OS_EINVAL);
}

static void time_a_second(void)
{
    const uint32_t start = *mtime;

    os_sleep(OS_SEC(1));
    os_printf("%u ticks\n", (unsigned)(*mtime - start));
}

/* The scanner puts a byte back, which picolibc does with lr and sc where it may. */
static void scan(void)
{
    char word[4] = "";

    if (sscanf("abc1", "%3[a-z]", word) == 1)
        os_printf("scanned %s\n", word);
}

int main(void)
{
    char letter = 0;

    os_console_read(&letter, 1, OS_FOREVER);
    if (letter == 'w')
        show_wiring();
    else if (letter == 't')
        time_a_second();
    else
        scan();
    return 0;
}
