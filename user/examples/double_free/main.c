/* Wrong on purpose: two functions each think that a message is theirs. See docs/debugging.md. */
#include <os/console.h>
#include <stdlib.h>

/* Takes the message over, and frees it. */
static void send(char *message)
{
    os_printf("sending %p\n", message);
    free(message);
}

int main(void)
{
    char *message = malloc(40);

    if (!message)
        return 1;
    send(message);
    free(message); /* NOLINT(clang-analyzer-unix.Malloc): the mistake */
    return 0;
}
