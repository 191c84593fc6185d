/* Checks a static ELF64 program. Sizes are compared by subtraction, so that no sum can wrap. */
#include "kernel/proc/elf.h"

#include "lib/string.h"

enum { CLASS_64 = 2, LITTLE_ENDIAN_DATA = 1, CURRENT_VERSION = 1 };
enum { TYPE_EXECUTABLE = 2, TYPE_SHARED = 3 };
enum { SEGMENT_LOAD = 1, SEGMENT_DYNAMIC = 2, SEGMENT_INTERPRETER = 3, SEGMENT_TLS = 7 };
enum { MAX_HEADERS = 64 };

struct file_header {
    uint8_t magic[4], class, data, ident_version, unused[9];
    uint16_t type, machine;
    uint32_t version;
    uint64_t entry, headers_offset, sections_offset;
    uint32_t flags;
    uint16_t size, header_size, headers, section_size, sections, section_names;
};

struct program_header {
    uint32_t type, flags;
    uint64_t offset, address, physical_address, file_size, memory_size, alignment;
};

_Static_assert(sizeof(struct file_header) == 64 && sizeof(struct program_header) == 56,
               "the layouts are the file's");

static const char DYNAMIC[] = "dynamic or position-independent: link it with -static -no-pie";

/* Whether `length` bytes from `start` end at or before `end`. */
static bool fits(uint64_t start, uint64_t length, uint64_t end)
{
    return start <= end && length <= end - start;
}

static const char *read_file_header(const void *image, size_t size, uint16_t machine,
                                    struct file_header *file)
{
    if (size >= sizeof(file->magic) && memcmp(image, "\177ELF", sizeof(file->magic)) != 0)
        return "not an ELF file";
    if (size < sizeof(*file))
        return "truncated: the file header is incomplete";
    memcpy(file, image, sizeof(*file));
    if (file->class != CLASS_64 || file->data != LITTLE_ENDIAN_DATA)
        return "wrong architecture: not 64-bit little-endian";
    if (file->machine != machine)
        return "wrong architecture: built for another machine";
    if (file->type == TYPE_SHARED)
        return DYNAMIC;
    if (file->type != TYPE_EXECUTABLE)
        return "not an executable";
    if (file->ident_version != CURRENT_VERSION ||
        file->header_size != sizeof(struct program_header))
        return "unknown version of ELF";
    if (file->headers > MAX_HEADERS)
        return "oversized: too many program headers";
    if (!fits(file->headers_offset, (uint64_t)file->headers * file->header_size, size))
        return "truncated: the program headers are incomplete";
    return NULL;
}

static const char *read_segment(const struct program_header *header, size_t size,
                                const struct elf_target *target, struct elf_segment *segment)
{
    if (header->file_size > header->memory_size)
        return "oversized: a segment is larger in the file than in memory";
    if (header->file_size != 0 && !fits(header->offset, header->file_size, size))
        return "truncated: a segment runs past the end of the file";
    if (!fits(header->address, header->memory_size, UINT64_MAX))
        return "oversized: a segment wraps around the address space";
    if (header->memory_size > target->high - target->low)
        return "oversized: a segment is larger than the room for a program";
    if (header->address < target->low || !fits(header->address, header->memory_size, target->high))
        return "a segment lies outside the addresses for a program";
    if ((header->alignment & (header->alignment - 1)) != 0)
        return "a segment's alignment is not a power of two";
    if ((header->flags & ELF_WRITE) && (header->flags & ELF_EXECUTE))
        return "a segment is both writable and executable";

    *segment = (struct elf_segment){
        .address = header->address,
        .memory_size = header->memory_size,
        .offset = header->file_size != 0 ? header->offset : 0,
        .file_size = header->file_size,
        .alignment = header->alignment != 0 ? header->alignment : 1,
        .flags = ELF_READ | (header->flags & (ELF_WRITE | ELF_EXECUTE)),
    };
    return NULL;
}

/* Rights are given by the page, so two segments may not even share one. */
static const char *add_segment(struct elf_program *program, const struct elf_segment *segment)
{
    if (program->count == ELF_MAX_SEGMENTS)
        return "oversized: too many segments";
    if (program->count > 0) {
        const struct elf_segment *before = &program->segments[program->count - 1];
        uint64_t last_page = (before->address + before->memory_size - 1) / ELF_PAGE_SIZE;

        if (segment->address / ELF_PAGE_SIZE <= last_page)
            return "overlapping segments: each must start on a page after the one before";
    }
    program->segments[program->count++] = *segment;
    return NULL;
}

static const char *take_header(const struct program_header *header, size_t size,
                               const struct elf_target *target, struct elf_program *program)
{
    if (header->type == SEGMENT_DYNAMIC || header->type == SEGMENT_INTERPRETER)
        return DYNAMIC;
    if (header->type != SEGMENT_LOAD && header->type != SEGMENT_TLS)
        return NULL;
    if (header->memory_size == 0 && header->file_size == 0)
        return NULL;

    struct elf_segment segment;
    const char *reason = read_segment(header, size, target, &segment);

    if (reason)
        return reason;
    if (header->type == SEGMENT_LOAD)
        return add_segment(program, &segment);
    if (program->tls.memory_size != 0)
        return "more than one segment of thread-local data";
    program->tls = segment;
    return NULL;
}

static bool starts_in_code(const struct elf_program *program)
{
    for (size_t i = 0; i < program->count; i++) {
        const struct elf_segment *segment = &program->segments[i];

        if ((segment->flags & ELF_EXECUTE) && program->entry >= segment->address &&
            program->entry - segment->address < segment->file_size)
            return true;
    }
    return false;
}

const char *elf_parse(const void *image, size_t size, const struct elf_target *target,
                      struct elf_program *program)
{
    struct file_header file;
    const char *reason = read_file_header(image, size, target->machine, &file);

    if (reason)
        return reason;

    *program = (struct elf_program){.entry = file.entry};
    for (size_t i = 0; i < file.headers; i++) {
        struct program_header header;

        memcpy(&header, (const char *)image + file.headers_offset + i * sizeof(header),
               sizeof(header));
        reason = take_header(&header, size, target, program);
        if (reason)
            return reason;
    }
    if (program->count == 0)
        return "nothing to load";
    return starts_in_code(program) ? NULL : "the entry point is outside the code";
}
