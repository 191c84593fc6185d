/* A thread for each CPU prints lines, a character at a time, and all at once. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

enum { MOST_CPUS = 8, LINES = 100, WIDTH = 150 }; /* wider than the first buffer of a line */

static intptr_t count;
static atomic_int arrivals;

static void *print(void *letter)
{
    for (int line = 0; line < LINES; line++) {
        /* They spin, as a wake-up would take too long for them to start together. */
        arrivals++;
        while (arrivals < (line + 1) * count) {
        }
        for (int column = 0; column < WIDTH; column++)
            putchar((int)(intptr_t)letter);
        putchar('\n');
    }
    return NULL;
}

int main(void)
{
    pthread_t threads[MOST_CPUS];

    count = sysconf(_SC_NPROCESSORS_ONLN);
    for (intptr_t i = 0; i < count; i++) {
        if (pthread_create(&threads[i], NULL, print, (void *)('a' + i)))
            return 1;
    }
    for (intptr_t i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
    return 0;
}
