/*
 * Builds the address space of a new process:
 *
 *     OS_SYS_IMAGE_START   the program's segments; the read-only ones are shared
 *     OS_SYS_MAP_START     what it maps
 *     OS_SYS_MAP_END       nothing, so that a stack that overflows faults
 *     stack_bottom         its stack, and above that its arguments, up to USER_STACK_TOP
 */
#include "kernel/mm/boot.h"
#include "kernel/proc/elf.h"
#include "kernel/proc/process.h"
#include "lib/bits.h"
#include "lib/list.h"
#include "lib/string.h"

#define PAGE ((uintptr_t)OS_SYS_PAGE_SIZE)

enum { DEFAULT_STACK = 64 * 1024, STACK_ALIGNMENT = 16 };

static uintptr_t first_page(const struct elf_segment *segment)
{
    return ALIGN_DOWN(segment->address, PAGE);
}

static size_t span(const struct elf_segment *segment)
{
    return ALIGN_UP(segment->address + segment->memory_size, PAGE) - first_page(segment);
}

static size_t text_pages(const struct elf_program *program)
{
    size_t size = 0;

    for (size_t i = 0; i < program->count; i++)
        size += program->segments[i].flags & ELF_WRITE ? 0 : span(&program->segments[i]);
    return size / PAGE;
}

/* Gives one more reference to the text of another instance, or NULL. */
static void *shared_text(const void *image)
{
    list_for_each (link, &process_table) {
        const struct process *other = container_of(link, struct process, all);

        if (other->text && other->image == image && os_page_share(other->text) == OS_OK)
            return other->text;
    }
    return NULL;
}

static void *fresh_text(const char *image, const struct elf_program *program)
{
    char *text = os_page_alloc(text_pages(program), OS_PAGE_ZERO), *at = text;

    for (size_t i = 0; text && i < program->count; i++) {
        const struct elf_segment *segment = &program->segments[i];

        if (!(segment->flags & ELF_WRITE)) {
            memcpy(at + segment->address % PAGE, image + segment->offset, segment->file_size);
            at += span(segment);
        }
    }
    return text;
}

static int load_data(struct process *process, const struct elf_segment *segment)
{
    const int result = user_populate(process, first_page(segment), span(segment));

    if (result == OS_OK)
        user_write(process, segment->address, (const char *)process->image + segment->offset,
                   segment->file_size);
    return result;
}

static int load_segments(struct process *process, const struct elf_program *program)
{
    process->text = shared_text(process->image);
    if (!process->text)
        process->text = fresh_text(process->image, program);
    if (!process->text)
        return OS_ENOMEM;

    uint64_t text = virt_to_phys(process->text);
    int result = OS_OK;

    for (size_t i = 0; i < program->count && result == OS_OK; i++) {
        const struct elf_segment *segment = &program->segments[i];
        const unsigned execute = segment->flags & ELF_EXECUTE ? OS_VM_EXECUTE : 0;

        if (segment->flags & ELF_WRITE) {
            result = load_data(process, segment);
            continue;
        }
        result = vm_map(&process->space, first_page(segment), text, span(segment),
                        OS_VM_READ | OS_VM_USER | execute);
        text += span(segment);
    }
    return result;
}

/* Counts the arguments, and gives their size with their pointers. Stops once that is too much. */
static size_t measure_arguments(const char *const *argv, uintptr_t *argc)
{
    size_t size = sizeof(uintptr_t);

    for (*argc = 0; size <= OS_PROCESS_ARGS_MAX && argv[*argc]; ++*argc)
        size += sizeof(uintptr_t) + strlen(argv[*argc]) + 1;
    return size;
}

/* The pointers come first. The NULL that ends them is there already, as the page is fresh. */
static void write_arguments(const struct process *process, const char *const *argv)
{
    uintptr_t text = process->argv + (process->argc + 1) * sizeof text;

    for (size_t i = 0; argv[i]; i++) {
        const size_t size = strlen(argv[i]) + 1;

        user_write(process, process->argv + i * sizeof text, &text, sizeof text);
        user_write(process, text, argv[i], size);
        text += size;
    }
}

static int load_stack(struct process *process, const os_process_config_t *config,
                      const char **reason)
{
    const char *const just_name[] = {config->name, NULL};
    const char *const *argv = config->argv ? config->argv : just_name;
    const size_t arguments = measure_arguments(argv, &process->argc);
    const size_t size = ALIGN_UP(config->stack_size ? config->stack_size : DEFAULT_STACK, PAGE);

    if (arguments > OS_PROCESS_ARGS_MAX) {
        *reason = "the arguments are too long";
        return OS_EINVAL;
    }
    process->stack_bottom = USER_STACK_TOP - size;
    process->argv = ALIGN_DOWN(USER_STACK_TOP - arguments, STACK_ALIGNMENT);

    const int result = user_populate(process, process->stack_bottom, size);

    if (result == OS_OK)
        write_arguments(process, argv);
    return result;
}

int process_load(struct process *process, const os_process_config_t *config, const char **reason)
{
    const struct elf_target target = {arch_elf_machine, OS_SYS_IMAGE_START, OS_SYS_MAP_START};
    struct elf_program program;

    *reason = elf_parse(config->image, config->image_size, &target, &program);
    if (*reason)
        return OS_ENOEXEC;
    /* Text is charged to nobody, which must not be a way round the limit. */
    if (config->limit && text_pages(&program) > config->limit)
        return OS_ENOMEM;
    process->image = config->image;
    process->entry = program.entry;
    process->mapped_to = OS_SYS_MAP_START;

    int result = vm_space_init(&process->space, &process->domain);

    if (result == OS_OK)
        result = load_segments(process, &program);
    return result ? result : load_stack(process, config, reason);
}
