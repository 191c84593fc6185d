/*
 * A periodic control loop: an urgent task brings a simulated motor up to speed. Each deadline is
 * the last one plus the period, so a step that starts late does not delay those after it.
 */
#include <os/console.h>
#include <os/task.h>

#define PERIOD OS_MS(2)

enum { STEPS = 100, TARGET_RPM = 3000, TOLERANCE_RPM = 10 };

struct loop {
    int rpm, error_sum;
    os_time_t worst_delay;
};

/* A proportional-integral controller, and a motor that follows its drive with a lag. */
static void control(struct loop *loop)
{
    const int error = TARGET_RPM - loop->rpm;

    loop->error_sum += error;
    loop->rpm += (error / 2 + loop->error_sum / 8 - loop->rpm) / 4;
}

/* Printing can wait for the UART, so the loop leaves that to main(). */
static int run_loop(void *arg)
{
    struct loop *loop = arg;
    os_time_t deadline = os_time_now();

    for (int step = 0; step < STEPS; step++) {
        deadline += PERIOD;
        os_sleep_until(deadline);

        const os_time_t delay = os_time_now() - deadline;

        if (delay < 0)
            return 1; /* a sleep never ends early */
        if (delay > loop->worst_delay)
            loop->worst_delay = delay;
        control(loop);
    }
    return 0;
}

int main(void)
{
    struct loop loop = {0};
    const os_task_config_t config = {
        .name = "control",
        .entry = run_loop,
        .arg = &loop,
        .priority = OS_PRIORITY_MAX,
        .stack_size = OS_TASK_STACK_MIN + 512,
    };
    const os_time_t start = os_time_now();
    os_task_t *task;
    int woke_early;
    int result = os_task_create(&task, &config);

    if (result == OS_OK)
        result = os_task_join(task, &woke_early, OS_FOREVER);
    if (result != OS_OK) {
        os_printf("cannot run the loop: %s\n", os_strerror(result));
        return 1;
    }
    os_printf("%d steps of %lld us took %lld us\n", STEPS, (long long)(PERIOD / OS_US(1)),
              (long long)((os_time_now() - start) / OS_US(1)));
    os_printf("the worst started %lld us late\n", (long long)(loop.worst_delay / OS_US(1)));
    os_printf("the motor turns at %d rpm, for a target of %d\n", loop.rpm, TARGET_RPM);

    const int error = TARGET_RPM - loop.rpm;

    return !woke_early && error >= -TOLERANCE_RPM && error <= TOLERANCE_RPM ? 0 : 1;
}
