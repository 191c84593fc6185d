/* Takes all the memory that it may have, and then all the CPU time. `hog memory` stops between. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PIECE = 4000 };

static void *volatile latest; /* or the compiler would drop the allocations */

int main(int argc, char **argv)
{
    size_t bytes = 0;

    if (argc > 2 || (argc == 2 && strcmp(argv[1], "memory") != 0)) {
        puts("usage: hog [memory]");
        return 2;
    }
    while ((latest = malloc(PIECE)) != NULL)
        bytes += PIECE;
    printf("hog: malloc gave %zu KiB, and then NULL\n", bytes / 1024);
    if (argc == 2)
        return 0;
    for (;;) {
    }
}
