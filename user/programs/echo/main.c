/* Repeats each line of its input, until Ctrl-D. */
#include <stdbool.h>
#include <stdio.h>

int main(void)
{
    bool starts_line = true;

    for (int c = getchar(); c != EOF; c = getchar()) {
        if (starts_line)
            (void)fputs("echo: ", stdout);
        putchar(c);
        starts_line = c == '\n';
    }
    return ferror(stdin) ? 1 : 0;
}
