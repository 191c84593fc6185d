/* Any bytes as a program: what the parser accepts must be safe to load without another check. */
#include "kernel/proc/elf.h"
#include "tests/fuzz/fuzz.h"

enum { LOW = 0x10000, MACHINE_OFFSET = 18 };
#define HIGH (UINT64_C(1) << 37)

static void require_loadable(const struct elf_segment *segment, size_t size)
{
    REQUIRE(segment->memory_size != 0 && segment->file_size <= segment->memory_size);
    REQUIRE(segment->offset <= size && segment->file_size <= size - segment->offset);
    REQUIRE(segment->address >= LOW && segment->address < HIGH);
    REQUIRE(segment->memory_size <= HIGH - segment->address);
    REQUIRE(__builtin_popcountll(segment->alignment) == 1);
    REQUIRE(segment->flags == ELF_READ || segment->flags == (ELF_READ | ELF_WRITE) ||
            segment->flags == (ELF_READ | ELF_EXECUTE));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* The seed is built for the host, so any machine with a number below 256 is the right one. */
    const struct elf_target target = {size > MACHINE_OFFSET ? data[MACHINE_OFFSET] : 0, LOW, HIGH};
    struct elf_program program;
    uint64_t last_page = 0;
    bool starts_in_code = false;

    if (elf_parse(data, size, &target, &program))
        return 0;
    REQUIRE(program.count >= 1 && program.count <= ELF_MAX_SEGMENTS);
    for (size_t i = 0; i < program.count; i++) {
        const struct elf_segment *segment = &program.segments[i];

        require_loadable(segment, size);
        REQUIRE(segment->address / ELF_PAGE_SIZE > last_page);
        last_page = (segment->address + segment->memory_size - 1) / ELF_PAGE_SIZE;
        if (segment->flags & ELF_EXECUTE)
            starts_in_code |= program.entry - segment->address < segment->file_size;
    }
    REQUIRE(starts_in_code);
    if (program.tls.memory_size != 0)
        require_loadable(&program.tls, size);
    return 0;
}
