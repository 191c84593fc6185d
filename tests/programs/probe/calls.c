/* System calls with wrong arguments: chosen ones, and random ones. */
#include "probe.h"

unsigned long seed;

int bad_pointers(void)
{
    const long page = map(0, PAGE);
    const long ranges[][2] = {
        {0, 8},        {KERNEL_ADDRESS, 8}, {-4, 8}, {page + PAGE - 4, 8}, {page, -1},
        {page, -page}, {page | 1L << 39, 8}};

    for (size_t i = 0; i < sizeof ranges / sizeof ranges[0]; i++) {
        const long at = ranges[i][0], size = ranges[i][1];
        const long refusal = size == sizeof(long) ? OS_EFAULT : OS_EINVAL;

        EXPECT(os_syscall(OS_SYS_WRITE, at, size, 0, 0) == OS_EFAULT);
        EXPECT(os_syscall(OS_SYS_READ, at, size, 0, 0) == OS_EFAULT);
        EXPECT(os_syscall(OS_SYS_SEND, OUTBOX, at, size, 0) == refusal);
        EXPECT(os_syscall(OS_SYS_RECEIVE, INBOX, at, size, 0) == refusal);
    }
    EXPECT(os_syscall(OS_SYS_READ, (long)bad_pointers, 1, 0, 0) == OS_EFAULT);
    EXPECT(os_syscall(OS_SYS_RECEIVE, INBOX, (long)bad_pointers, sizeof(long), 0) == OS_EFAULT);
    return 0;
}

int bad_handles(void)
{
    long message = 0;

    EXPECT(transfer(OS_SYS_SEND, INBOX, &message, 0) == OS_EPERM);
    EXPECT(transfer(OS_SYS_RECEIVE, OUTBOX, &message, 0) == OS_EPERM);
    EXPECT(transfer(OS_SYS_SEND, 2, &message, 0) == OS_EINVAL);
    EXPECT(transfer(OS_SYS_SEND, -1, &message, 0) == OS_EINVAL);
    EXPECT(transfer(OS_SYS_SEND, OUTBOX | 1L << 32, &message, 0) == OS_EINVAL);
    EXPECT(os_syscall(-1, 0, 0, 0, 0) == OS_ENOTSUP);
    EXPECT(os_syscall(OS_SYS_PID | 1L << 32, 0, 0, 0, 0) == OS_ENOTSUP);
    return 0;
}

int mapping(void)
{
    const long at = map(0, 3 * PAGE);

    EXPECT(at >= MAP_START);
    EXPECT(unmap(at + PAGE, 1) == OS_OK);
    EXPECT(unmap(at, 3 * PAGE) == OS_EFAULT);
    EXPECT(map(at + PAGE, 2 * PAGE) == OS_EBUSY);
    EXPECT(map(0, 2 * PAGE) == at + 3 * PAGE);
    EXPECT(map(0, 1) == at + PAGE);
    EXPECT(unmap(at, 5 * PAGE) == OS_OK);
    EXPECT(map(0, 0) == OS_EINVAL && map(0, -1) == OS_EINVAL && map(at + 1, 1) == OS_EINVAL);
    EXPECT(map(at, -at) == OS_EINVAL && map(KERNEL_ADDRESS, 1) == OS_EINVAL);
    EXPECT(unmap((long)OS_SYS_IMAGE_START, PAGE) == OS_EINVAL && unmap(at, -PAGE) == OS_EINVAL);
    EXPECT(map(0, 1L << 36) == OS_ENOMEM);
    return 0;
}

static long random_below(long bound)
{
    seed = seed * 6364136223846793005 + 1442695040888963407;
    return (long)((seed >> 1) / 1024 % (unsigned long)bound);
}

/* Wholly random words would all fail the first check, so most lie near something that matters. */
static long random_argument(void)
{
    const long near[] = {
        0, 0, MAP_START, MAP_START, (long)OS_SYS_MAP_END, 1L << 38, KERNEL_ADDRESS};
    const long base = near[random_below(sizeof near / sizeof near[0])];

    switch (random_below(6)) {
    case 0:
        return (long)seed;
    case 1:
        return random_below(2);
    case 2:
        return sizeof(long);
    case 3:
        return base + random_below(32) - 16;
    default:
        return base + random_below(16) * PAGE;
    }
}

int random_calls(void)
{
    long worked = 0;

    for (int i = 0; i < 5000; i++) {
        const long call = 1 + random_below(OS_SYS_PID + 2);
        long a = random_argument(), b = random_argument();
        long c = random_argument(), d = random_argument();

        /* Short waits, and no flood of zeros on the console. */
        a = call == OS_SYS_SLEEP ? a % 1000 : a;
        b = call == OS_SYS_WRITE && b > 0 && b < 16 * PAGE ? 0 : b;
        c = call == OS_SYS_READ ? c % 1000 : c;

        const long result = os_syscall(call, a, b, c, d % 1000);

        EXPECT(result >= OS_ENOEXEC);
        worked += result >= 0 && (call == OS_SYS_MAP || call == OS_SYS_UNMAP);
    }
    EXPECT(worked > 10);
    return 0;
}
