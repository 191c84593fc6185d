/*
 * Thread-specific data. A key is a slot's index plus a multiple of PTHREAD_KEYS_MAX that is new
 * each time, and values remember their key: so deleting one need not visit any thread.
 */
#include <os/malloc.h>

#include "lib/posix/thread.h"

typedef void destructor_t(void *);

struct slot {
    pthread_key_t key; /* 0 if unused */
    union {
        destructor_t *destructor; /* in `keys` */
        void *value;              /* in `values` */
    };
};

struct table {
    struct slot *slots;
    unsigned count;
};

static os_mutex_t keys_lock = OS_MUTEX_INITIALIZER(0);
static struct table keys;
static unsigned generation;
static _Thread_local struct table values;

static struct slot *find(const struct table *table, pthread_key_t key)
{
    const unsigned index = key % PTHREAD_KEYS_MAX;

    return key && index < table->count && table->slots[index].key == key ? &table->slots[index]
                                                                         : NULL;
}

static int store(struct table *table, struct slot slot)
{
    const unsigned index = slot.key % PTHREAD_KEYS_MAX;

    if (index >= table->count) {
        struct slot *slots = os_realloc(table->slots, (index + 1) * sizeof *slots);

        if (!slots)
            return ENOMEM;
        table->slots = slots;
        while (table->count <= index)
            slots[table->count++].key = 0;
    }
    table->slots[index] = slot;
    return 0;
}

int pthread_key_create(pthread_key_t *key, destructor_t *destructor)
{
    unsigned index = 0;
    int error = key ? posix_lock(&keys_lock) : EINVAL;

    if (error)
        return error;
    while (index < keys.count && keys.slots[index].key)
        index++;
    generation = generation % (~0U / PTHREAD_KEYS_MAX) + 1;

    const struct slot slot = {.key = generation * PTHREAD_KEYS_MAX + index,
                              .destructor = destructor};

    error = index < PTHREAD_KEYS_MAX ? store(&keys, slot) : EAGAIN;
    if (!error)
        *key = slot.key;
    os_mutex_unlock(&keys_lock);
    return error;
}

int pthread_key_delete(pthread_key_t key)
{
    const int error = posix_lock(&keys_lock);

    if (error)
        return error;

    struct slot *slot = find(&keys, key);

    if (slot)
        slot->key = 0;
    os_mutex_unlock(&keys_lock);
    return slot ? 0 : EINVAL;
}

/* EINVAL if the key does not exist. */
static int look_up(pthread_key_t key, destructor_t **destructor)
{
    const int error = posix_lock(&keys_lock);

    if (error)
        return error;

    const struct slot *slot = find(&keys, key);

    if (slot)
        *destructor = slot->destructor;
    os_mutex_unlock(&keys_lock);
    return slot ? 0 : EINVAL;
}

void *pthread_getspecific(pthread_key_t key)
{
    const struct slot *slot = find(&values, key);

    return slot ? slot->value : NULL;
}

int pthread_setspecific(pthread_key_t key, const void *value)
{
    destructor_t *destructor;
    const int error = look_up(key, &destructor);

    if (error)
        return error;
    (void)pthread_self(); /* makes a task a thread, at whose end the values are destroyed */
    return store(&values, (struct slot){.key = key, .value = (void *)value});
}

/* A destructor may set values, and so move the table. */
static void destroy_values(void)
{
    for (unsigned i = 0; i < values.count; i++) {
        const struct slot slot = values.slots[i];
        destructor_t *destructor;

        if (slot.key && slot.value && !look_up(slot.key, &destructor) && destructor) {
            values.slots[i].value = NULL;
            destructor(slot.value);
        }
    }
}

void posix_keys_finish(void)
{
    if (!values.slots)
        return;
    for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; round++)
        destroy_values();
    os_free(values.slots);
    values = (struct table){0};
}
