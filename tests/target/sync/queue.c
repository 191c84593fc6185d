/* Message queues. */
#include <os/queue.h>

#include "suite.h"

enum { MESSAGE = 0x5a17c3e9, GUARD = 0xee, LARGEST = 17, SLOTS = 3 };

static os_queue_t queue;
static uint32_t slot;

static void open_empty(void)
{
    CHECK_OK(os_queue_init(&queue, sizeof slot, &slot, sizeof slot));
}

static int send(os_time_t timeout)
{
    return os_queue_send(&queue, &(uint32_t){MESSAGE}, timeout);
}

static int receive(os_time_t timeout)
{
    uint32_t message = 0;
    const int result = os_queue_receive(&queue, &message, timeout);

    CHECK_EQUAL(message, result == OS_OK ? MESSAGE : 0);
    return result;
}

static void send_now(void)
{
    CHECK_OK(send(OS_NO_WAIT));
}

static void receive_now(void)
{
    CHECK_OK(receive(OS_NO_WAIT));
}

static void open_full(void)
{
    open_empty();
    send_now();
}

static int destroy(void)
{
    return os_queue_destroy(&queue);
}

const struct kind receive_kind = {"a message", open_empty, receive, send_now, .destroy = destroy};
const struct kind send_kind = {"room", open_full, send, receive_now, .destroy = destroy};

static void send_numbered(size_t size, unsigned number)
{
    _Alignas(8) uint8_t message[LARGEST + 1];
    uint8_t *from = message + number % 2;

    for (size_t i = 0; i < size; i++)
        from[i] = (uint8_t)(number * 19 + i);
    CHECK_OK(os_queue_send(&queue, from, OS_NO_WAIT));
}

static void receive_numbered(size_t size, unsigned number)
{
    _Alignas(8) uint8_t message[LARGEST + 2];
    uint8_t *to = message + number / 2 % 2;

    to[size] = GUARD;
    CHECK_OK(os_queue_receive(&queue, to, OS_NO_WAIT));
    for (size_t i = 0; i < size; i++)
        CHECK_EQUAL(to[i], (uint8_t)(number * 19 + i));
    CHECK_EQUAL(to[size], GUARD);
}

static void go_round(size_t size, uint8_t *storage)
{
    storage[-1] = storage[SLOTS * size] = GUARD;
    CHECK_OK(os_queue_init(&queue, size, storage, (SLOTS + 1) * size - 1));
    send_numbered(size, 0);
    send_numbered(size, 1);
    for (unsigned number = 0; number < 4 * SLOTS; number++) {
        send_numbered(size, number + 2);
        CHECK_EQUAL(os_queue_count(&queue), SLOTS);
        CHECK_EQUAL(os_queue_send(&queue, storage, OS_NO_WAIT), OS_ETIMEDOUT);
        receive_numbered(size, number);
    }
    CHECK(storage[-1] == GUARD && storage[SLOTS * size] == GUARD);
}

static void any_size_and_alignment_wraps_intact(void)
{
    _Alignas(8) uint8_t storage[8 + (SLOTS + 1) * LARGEST];

    for (size_t size = 1; size <= LARGEST; size++) {
        for (size_t offset = 1; offset <= 8; offset++)
            go_round(size, storage + offset);
    }
}

static os_queue_t *created;

static int send_letter(void *letter)
{
    return os_queue_send(created, letter, OS_FOREVER);
}

static void waiting_senders_go_behind_what_is_queued(void)
{
    char letter;

    CHECK_OK(os_queue_create(&created, 1, 2));
    CHECK_OK(send_letter((void *)"a"));
    CHECK_OK(send_letter((void *)"b"));

    os_task_t *low = start(LOW, send_letter, "d");
    os_task_t *high = start(HIGH, send_letter, "c");

    CHECK_OK(os_queue_receive(created, &letter, OS_NO_WAIT));
    CHECK_EQUAL(os_queue_send(created, "x", OS_NO_WAIT), OS_ETIMEDOUT);
    do
        note(letter);
    while (os_queue_receive(created, &letter, OS_NO_WAIT) == OS_OK);
    CHECK_NOTES("abcd");
    CHECK_OK(join(low));
    CHECK_OK(join(high));
    CHECK_OK(os_queue_destroy(created));
}

static void destroy_created(void *unused)
{
    (void)unused;
    CHECK_OK(os_queue_destroy(created));
}

static void handler_frees_a_queue_under_its_waiter(void)
{
    CHECK_OK(os_queue_create(&created, 1, 1));
    CHECK_OK(send_letter((void *)"a"));

    os_task_t *sender = start(LOW, send_letter, "b");

    in_handler(destroy_created, NULL);
    CHECK_EQUAL(join(sender), OS_EDESTROYED);
}

static void check_unusable(os_queue_t *bad)
{
    CHECK_EQUAL(os_queue_send(bad, &slot, OS_FOREVER), OS_EINVAL);
    CHECK_EQUAL(os_queue_receive(bad, &slot, OS_FOREVER), OS_EINVAL);
    CHECK_EQUAL(os_queue_destroy(bad), OS_EINVAL);
    CHECK_EQUAL(os_queue_count(bad), 0);
}

static void wrong_queues_are_refused(void)
{
    CHECK_EQUAL(os_queue_init(NULL, 4, &slot, 4), OS_EINVAL);
    CHECK_EQUAL(os_queue_init(&queue, 0, &slot, 4), OS_EINVAL);
    CHECK_EQUAL(os_queue_init(&queue, 5, &slot, 4), OS_EINVAL);
    CHECK_EQUAL(os_queue_init(&queue, 4, NULL, 4), OS_EINVAL);
    CHECK_EQUAL(os_queue_create(NULL, 1, 1), OS_EINVAL);
    CHECK_EQUAL(os_queue_create(&created, 0, 1), OS_EINVAL);
    CHECK_EQUAL(os_queue_create(&created, 1, 0), OS_EINVAL);
    CHECK_EQUAL(os_queue_create(&created, 2, SIZE_MAX / 2 + 2), OS_ENOMEM);
    CHECK_EQUAL(os_queue_create(&created, 1, SIZE_MAX - sizeof queue), OS_ENOMEM);
    open_full();
    CHECK_EQUAL(os_queue_send(&queue, NULL, OS_FOREVER), OS_EINVAL);
    CHECK_EQUAL(os_queue_receive(&queue, NULL, OS_FOREVER), OS_EINVAL);
    CHECK_OK(destroy());
    check_unusable(&queue);
    check_unusable(&(os_queue_t){0});
    check_unusable(NULL);
}

void test_queue(void)
{
    RUN(any_size_and_alignment_wraps_intact);
    RUN(waiting_senders_go_behind_what_is_queued);
    RUN(handler_frees_a_queue_under_its_waiter);
    RUN(wrong_queues_are_refused);
}
