/* led: the board's lights. */
#include "command.h"
#include "parser.h"

#include <os/console.h>
#include <os/gpio.h>

static void list(void)
{
    for (unsigned i = 0; os_led_name(i); i++)
        os_printf("%u  %s\n", i, os_led_name(i));
}

static void set(const char *which, const char *state)
{
    unsigned led = 0;
    uintptr_t number;

    while (which && os_led_name(led) && !word_is(which, os_led_name(led)) &&
           !(parse_number(which, &number) == NUMBER_OK && number == led))
        led++;
    if (!word_is(state, "on") && !word_is(state, "off"))
        os_printf("usage: led [[NAME] on|off]\n");
    else if (os_led_set(led, word_is(state, "on")) != OS_OK)
        os_printf("error: there is no LED '%s'; 'led' lists them\n", which);
}

static void led(char *const args[])
{
    if (!os_led_name(0))
        os_printf("error: not supported: this board has no LED that Cairn can drive\n");
    else if (!args[0])
        list();
    else if (!args[1])
        set(NULL, args[0]);
    else
        set(args[0], args[1]);
}

const struct command led_commands[] = {
    {"led", "[[NAME] on|off]", "list the LEDs, or switch one: the first, if none is named", 0, 2,
     led},
    {0},
};
