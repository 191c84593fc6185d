/* Text on the console. A mutex keeps each call's text together, and lets urgent tasks go first. */
#include <os/mutex.h>

#include "kernel/console.h"
#include "kernel/cpu.h"
#include "kernel/hook.h"
#include "kernel/sched/sched.h"
#include "lib/format.h"

HOOK_DECLARE(console_holder, const struct console_holder);

static os_mutex_t writer;
static bool panicking;

void console_enter_panic(void)
{
    panicking = true;
}

/* A caller that cannot wait for the mutex prints without it: mixed text is better than none. */
static bool lock_writer(void)
{
    if (panicking || !arch_cpu()->current)
        return false;

    const int result = os_mutex_lock(&writer, OS_FOREVER);

    return result == OS_OK || result == OS_EOWNERDEAD;
}

/* What the caller printed earlier goes first. */
static bool begin_writing(void)
{
    const struct console_holder *holder = HOOK_GET(console_holder);
    const bool locked = lock_writer();

    if (holder && !panicking && arch_cpu()->current && !cpu_in_interrupt())
        holder->send(current_task()->id);
    return locked;
}

static void end_writing(bool locked)
{
    if (locked)
        os_mutex_unlock(&writer);
}

void console_flush_task(unsigned task_id)
{
    const struct console_holder *holder = HOOK_GET(console_holder);

    if (!holder || cpu_in_interrupt() || !holder->holds(task_id))
        return;

    const bool locked = lock_writer();

    holder->send(task_id);
    end_writing(locked);
}

void console_flush(void)
{
    console_flush_task(current_task()->id);
}

void console_flush_all(void)
{
    const struct console_holder *holder = HOOK_GET(console_holder);

    if (holder)
        holder->send_all();
}

static void put_text(void *context, const char *text, size_t size)
{
    (void)context;
    for (size_t i = 0; i < size; i++) {
        if (text[i] == '\n')
            console_put('\r');
        console_put(text[i]);
    }
}

int os_console_write(const char *text, size_t size)
{
    if (!text)
        return OS_EINVAL;

    const bool locked = begin_writing();

    put_text(NULL, text, size);
    end_writing(locked);
    return OS_OK;
}

int os_vprintf(const char *format, va_list args)
{
    if (!format)
        return OS_EINVAL;

    const bool locked = begin_writing();
    const int length = format_to_sink(put_text, NULL, format, args);

    end_writing(locked);
    return length;
}

int os_printf(const char *format, ...)
{
    va_list args;

    va_start(args, format);
    const int length = os_vprintf(format, args);
    va_end(args);
    return length;
}

int os_snprintf(char *buffer, size_t size, const char *format, ...)
{
    va_list args;

    if (!format || (!buffer && size > 0))
        return OS_EINVAL;
    va_start(args, format);
    const int length = format_to_buffer(buffer, size, format, args);
    va_end(args);
    return length;
}
