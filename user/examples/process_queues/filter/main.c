/* The untrusted half: answers each reading with the mean so far. It has a bug for negative ones. */
#include <os/program.h>

enum { READINGS, MEANS }; /* the handles, in the order in which ../main.c lists the queues */

static int *volatile rejected; /* the bug: nothing ever sets this */

int main(void)
{
    int reading = 0, sum = 0, count = 0;

    while (os_sys_receive(READINGS, &reading, sizeof reading, OS_FOREVER) == OS_OK) {
        if (reading < 0)
            *rejected = reading;
        sum += reading;

        const int mean = sum / ++count;

        if (os_sys_send(MEANS, &mean, sizeof mean, OS_FOREVER) != OS_OK)
            break;
    }
    return 1;
}
