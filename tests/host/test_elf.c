/* kernel/proc/elf.c, on images built from the host's own <elf.h> */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <elf.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/proc/elf.h"

enum { TEXT, DATA, TLS, HEADERS = 12 };

static const struct elf_target target = {ELF_MACHINE_RISCV, 0x10000, 0x100000000};
static struct elf_program program;

static struct image {
    Elf64_Ehdr file;
    Elf64_Phdr headers[HEADERS];
    char contents[64];
} image;

static void reset(void)
{
    const size_t contents = offsetof(struct image, contents);

    image = (struct image){
        .file = {.e_ident = {0x7f, 'E', 'L', 'F', ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
                 .e_type = ET_EXEC,
                 .e_machine = EM_RISCV,
                 .e_entry = 0x10004,
                 .e_phoff = sizeof(Elf64_Ehdr),
                 .e_phentsize = sizeof(Elf64_Phdr),
                 .e_phnum = HEADERS},
        .headers = {{PT_LOAD, PF_R | PF_X, contents, 0x10000, 0, 32, 32, 4},
                    {PT_LOAD, PF_R | PF_W, contents + 32, 0x11010, 0, 32, 0x2000, 8},
                    {PT_TLS, PF_R, contents + 48, 0x11020, 0, 16, 24, 0}},
    };
}

/* From an odd address, with the sanitizer's red zone right after the last byte. */
static const char *parse(size_t size)
{
    char *copy = malloc(1 + size);

    memcpy(copy + 1, &image, size);

    const char *reason = elf_parse(copy + 1, size, &target, &program);

    free(copy);
    return reason;
}

static void expect_refusal(size_t size, const char *words)
{
    const char *reason = parse(size);

    if (!reason || !strstr(reason, words))
        fail_msg("wanted '%s', got '%s'", words, reason ? reason : "no refusal");
}

#define REFUSED(change, words) (reset(), image.change, expect_refusal(sizeof(image), words))

static void a_sound_image_is_described(void **state)
{
    (void)state;
    reset();
    assert_null(parse(sizeof(image)));
    assert_int_equal(program.entry, 0x10004);
    assert_int_equal(program.count, 2);
    assert_int_equal(program.segments[TEXT].flags, ELF_READ | ELF_EXECUTE);
    assert_int_equal(program.segments[DATA].flags, ELF_READ | ELF_WRITE);
    assert_int_equal(program.segments[DATA].address, 0x11010);
    assert_int_equal(program.segments[DATA].offset, sizeof(image) - 32);
    assert_int_equal(program.segments[DATA].file_size, 32);
    assert_int_equal(program.segments[DATA].memory_size, 0x2000);
    assert_int_equal(program.tls.memory_size, 24);
    assert_int_equal(program.tls.alignment, 1);

    image.headers[DATA].p_memsz = target.high - 0x11010;
    assert_null(parse(sizeof(image)));
}

static void every_truncation_is_refused(void **state)
{
    (void)state;
    reset();
    for (size_t size = 0; size < sizeof(image); size++)
        expect_refusal(size, "truncated");
    REFUSED(file.e_phoff = UINT64_MAX - 8, "truncated");
    REFUSED(headers[DATA].p_offset = UINT64_MAX - 8, "truncated");
}

static void other_kinds_of_file_are_refused(void **state)
{
    (void)state;
    REFUSED(file.e_ident[1] = 'e', "not an ELF");
    REFUSED(file.e_ident[EI_CLASS] = ELFCLASS32, "wrong architecture");
    REFUSED(file.e_ident[EI_DATA] = ELFDATA2MSB, "wrong architecture");
    REFUSED(file.e_machine = EM_AARCH64, "wrong architecture");
    REFUSED(file.e_type = ET_REL, "not an executable");
    REFUSED(file.e_type = ET_DYN, "dynamic");
    REFUSED(headers[3].p_type = PT_INTERP, "dynamic");
    REFUSED(headers[3].p_type = PT_DYNAMIC, "dynamic");
    REFUSED(file.e_phentsize = 32, "version");
    REFUSED(file.e_phnum = 0, "nothing to load");
    REFUSED(file.e_phnum = PN_XNUM, "oversized");
}

static void bad_segments_are_refused(void **state)
{
    (void)state;
    REFUSED(headers[DATA].p_vaddr = 0x10010, "overlapping");
    REFUSED(headers[DATA].p_vaddr = 0x10fff, "overlapping");
    REFUSED(headers[TEXT].p_memsz = 0x1001, "overlapping");
    REFUSED(headers[DATA].p_memsz = 31, "oversized");
    REFUSED(headers[DATA].p_memsz = 1ULL << 40, "oversized");
    REFUSED(headers[DATA].p_memsz = UINT64_MAX, "wraps");
    REFUSED(headers[DATA].p_vaddr = UINT64_MAX - 0xfff, "wraps");
    REFUSED(headers[DATA].p_vaddr = target.high - 0x1fff, "outside the addresses");
    REFUSED(headers[TEXT].p_vaddr = 0, "outside the addresses");
    REFUSED(headers[DATA].p_flags |= PF_X, "writable and executable");
    REFUSED(headers[TLS].p_align = 24, "power of two");
    REFUSED(headers[3] = image.headers[TLS], "more than one");
    REFUSED(file.e_entry = 0x10020, "entry");
    REFUSED(file.e_entry = 0x11010, "entry");

    reset();
    for (uint64_t i = 3; i < HEADERS; i++)
        image.headers[i] = (Elf64_Phdr){PT_LOAD, PF_R, 0, i << 20, 0, 0, 1, 0};
    expect_refusal(sizeof(image), "too many segments");
}

static void what_is_accepted_after_any_bit_flip_is_safe_to_load(void **state)
{
    (void)state;
    for (size_t bit = 0; bit < 8 * sizeof(image); bit++) {
        uint64_t end = target.low;

        reset();
        ((unsigned char *)&image)[bit / 8] ^= 1U << bit % 8;
        if (parse(sizeof(image)))
            continue;
        for (size_t i = 0; i < program.count; i++) {
            const struct elf_segment *segment = &program.segments[i];

            assert_in_range(segment->offset, 0, sizeof(image));
            assert_in_range(segment->file_size, 0, sizeof(image) - segment->offset);
            assert_in_range(segment->address, end, target.high);
            assert_in_range(segment->memory_size, 1, target.high - segment->address);
            end = segment->address + segment->memory_size;
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sound_image_is_described),
        cmocka_unit_test(every_truncation_is_refused),
        cmocka_unit_test(other_kinds_of_file_are_refused),
        cmocka_unit_test(bad_segments_are_refused),
        cmocka_unit_test(what_is_accepted_after_any_bit_flip_is_safe_to_load),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
