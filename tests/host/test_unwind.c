/* lib/unwind.c on tables written byte by byte, and on this program's own stack. */
#define _GNU_SOURCE
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

#include "lib/compiler.h"
#include "lib/unwind.h"

/* A made-up machine with RISC-V's register numbers. Each function is 0x1000 bytes of code. */
enum { RA = 1, SP = 2, S0 = 8, S1 = 9, TRAP_PC = 64, WORD = sizeof(uintptr_t) };
enum { F = 0x1000, G = 0x2000, NO_TABLE = 0x8000, CODE_END = 0x9000, STACK = 0x100000 };

#define ADVANCE(bytes) (0x40 | (bytes))
#define CFA_OFFSET(words) 0x0e, (words)*WORD
#define CFA(reg, words) 0x0c, reg, (words)*WORD
#define SAVED(reg, words_below) (0x80 | (reg)), words_below
#define RESTORE(reg) (0xc0 | (reg))
#define REMEMBER 0x0a
#define RECALL 0x0b
#define BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})
#define AT(slot) (STACK + (slot)*WORD)

static uint8_t table[512];
static size_t last_cie;
static uintptr_t stack[64];
static struct unwind_image image;
static struct unwind_frame frame;

static bool read_stack(uintptr_t address, uintptr_t *word)
{
    assert_int_equal(address % WORD, 0);
    if (address - STACK >= sizeof(stack))
        return false;
    *word = stack[(address - STACK) / WORD];
    return true;
}

static bool is_return_address(uintptr_t value)
{
    return value >= F && value < CODE_END;
}

static void emit(const void *bytes, size_t size)
{
    memcpy(table + image.eh_frame_size, bytes, size);
    image.eh_frame_size += size;
}

static void emit32(size_t value)
{
    emit(&(uint32_t){(uint32_t)value}, 4);
}

static void add_cie(const char *augmentation, uint8_t return_column)
{
    last_cie = image.eh_frame_size;
    emit32(14 + strlen(augmentation));
    emit32(0);
    emit(BYTES(1));
    emit(augmentation, strlen(augmentation) + 1);
    emit(BYTES(1, 0x80 - WORD, return_column, 1, 0x03 /* absolute, four bytes */, CFA(SP, 0)));
}

static void add_function(uintptr_t start, const uint8_t *program, size_t size)
{
    emit32(13 + size);
    emit32(image.eh_frame_size - last_cie);
    emit32(start);
    emit32(0x1000);
    emit(BYTES(0));
    emit(program, size);
}

static void reset(void)
{
    image = (struct unwind_image){.eh_frame = table,
                                  .sp_register = SP,
                                  .link_register = RA,
                                  .read_stack = read_stack,
                                  .is_return_address = is_return_address};
    memset(stack, 0, sizeof(stack));
    add_cie("zR", RA);
}

static void stop_at(uintptr_t pc, uintptr_t ra)
{
    frame = (struct unwind_frame){.pc = pc, .registers = {[RA] = ra, [SP] = STACK, [S0] = 80}};
}

static void expect_step(uintptr_t pc, uintptr_t sp)
{
    assert_true(unwind_step(&image, &frame));
    assert_int_equal(frame.pc, pc);
    assert_int_equal(frame.registers[SP], sp);
}

static void rules_change_through_prologue_and_epilogues(void **state)
{
    (void)state;
    const struct {
        uintptr_t offset, pc, sp;
    } cases[] = {
        {0, G + 1, AT(0)},     {3, G + 1, AT(0)},     {4, G + 1, AT(4)},  {8, G + 2, AT(4)},
        {12, G + 1, AT(4)},    {16, G + 1, AT(0)},    {20, G + 1, AT(4)}, {24, G + 2, AT(4)},
        {0x217, G + 2, AT(4)}, {0x218, G + 2, AT(6)},
    };

    reset();
    add_function(F, BYTES(ADVANCE(4), CFA_OFFSET(4), ADVANCE(4), SAVED(RA, 1), SAVED(40, 2),
                          ADVANCE(4), REMEMBER, RESTORE(RA), ADVANCE(4), REMEMBER, CFA_OFFSET(0),
                          ADVANCE(4), RECALL, ADVANCE(4), RECALL, 0x03, 0, 2, CFA_OFFSET(6)));
    stack[3] = stack[5] = G + 2;
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        stop_at(F + cases[i].offset, G + 1);
        expect_step(cases[i].pc, cases[i].sp);
        assert_true(frame.after_call && !frame.guessed && frame.registers[S0] == 80);
    }
}

static void registers_come_from_the_callees_values(void **state)
{
    (void)state;
    reset();
    add_function(F, BYTES(0x09, RA, S1, 0x09, S1, RA, 0x14, S0, 2, 0x15, SP, 0x7d));
    stop_at(F, 77);
    frame.registers[S1] = G;
    expect_step(G, AT(3));
    assert_int_equal(frame.registers[S1], 77);
    assert_int_equal(frame.registers[S0], AT(-2));
}

static void a_walk_crosses_stacks_and_a_trap_and_ends_at_the_outermost_frame(void **state)
{
    (void)state;
    enum { TRAMPOLINE = 0x3000, ENTRY = 0x4000 };

    reset();
    add_function(F, BYTES(CFA_OFFSET(2), SAVED(RA, 1), SAVED(S0, 2)));
    add_function(G, BYTES(0));
    add_function(TRAMPOLINE, BYTES(CFA(S0, 2), SAVED(RA, 1)));
    add_function(0x5000, BYTES(0x07, RA));
    add_cie("zRS", TRAP_PC);
    add_function(ENTRY, BYTES(CFA_OFFSET(4), 0x05, TRAP_PC, 1, SAVED(RA, 2)));
    stack[50] = AT(10);
    stack[51] = TRAMPOLINE + 0x1000; /* its last instruction is the call */
    stack[11] = ENTRY + 8;
    stack[15] = G; /* trapped at its first instruction */
    stack[14] = 0x5008;
    stack[20] = F + 4; /* a search would find this */

    stop_at(F + 8, 0);
    frame.registers[SP] = AT(50);
    expect_step(TRAMPOLINE + 0x1000, AT(52));
    expect_step(ENTRY + 8, AT(12));
    expect_step(G, AT(16));
    assert_false(frame.after_call);
    expect_step(0x5008, AT(16));
    assert_false(frame.guessed || unwind_step(&image, &frame));

    stack[3] = 0; /* a call through a null pointer */
    stack[2] = F + 4;
    stop_at(ENTRY, 0);
    expect_step(0, AT(4));
    expect_step(F + 4, AT(4));
    assert_true(frame.guessed);
}

static void code_without_a_table_is_guessed_through(void **state)
{
    (void)state;
    reset();
    add_function(F, BYTES(CFA_OFFSET(2), SAVED(RA, 1)));
    stack[1] = 12;
    stack[5] = F + 8;
    stack[7] = G + 4;

    stop_at(NO_TABLE, 99);
    expect_step(F + 8, AT(6));
    assert_true(frame.guessed && frame.after_call);
    expect_step(G + 4, AT(8));
    assert_true(frame.guessed);
    assert_false(unwind_step(&image, &frame));

    stop_at(NO_TABLE, F + 4); /* it has a frame, so F's table finds 12 */
    expect_step(F + 4, AT(0));
    expect_step(F + 8, AT(6));

    image.link_register = UNWIND_REGISTERS;
    stop_at(NO_TABLE, F + 4);
    expect_step(F + 8, AT(6));
}

static void an_expression_is_guessed_through(void **state)
{
    (void)state;
    reset();
    add_function(F, BYTES(0x0f, 2, 0x72, 0));
    add_function(G, BYTES(0x10, RA, 2, 0x72, 0));
    for (uintptr_t pc = F; pc <= G; pc += 0x1000) {
        stop_at(pc, NO_TABLE);
        expect_step(NO_TABLE, AT(0));
        assert_true(frame.guessed);
    }
}

static void a_senseless_stack_ends_the_walk(void **state)
{
    (void)state;
    const uintptr_t pointers[] = {0, STACK + 1, AT(63), STACK};

    reset();
    add_function(F, BYTES(CFA_OFFSET(2), SAVED(RA, 1)));
    add_function(G, BYTES(0));
    for (size_t i = 0; i < ARRAY_SIZE(pointers); i++) {
        stop_at(F, G);
        frame.registers[SP] = pointers[i];
        assert_false(unwind_step(&image, &frame));
    }
    stop_at(G, G + 4);
    expect_step(G + 4, STACK);
    assert_false(unwind_step(&image, &frame));
}

static void damaged_tables_are_read_within_bounds(void **state)
{
    (void)state;
    reset();
    add_function(F, BYTES(CFA_OFFSET(2), REMEMBER, 0x09, S0, S1, ADVANCE(2), RECALL, SAVED(RA, 1)));
    stack[1] = G;
    for (size_t whole = image.eh_frame_size, size = 1; size <= whole; size++) {
        uint8_t *copy = memcpy(malloc(size), table, size);

        image.eh_frame = copy;
        image.eh_frame_size = size;
        for (size_t change = 0; change < size * 256; change++) {
            copy[change / 256] = (uint8_t)change;
            stop_at(F + 8, 0);
            unwind_step(&image, &frame);
            copy[change / 256] = table[change / 256];
        }
        stop_at(F + 8, 0);
        expect_step(G, AT(2));
        assert_int_equal(frame.guessed, size < whole);
        free(copy);
    }
}

/* The program's .eh_frame_hdr points to its .eh_frame, which ends with an empty record. */
static int find_own_table(struct dl_phdr_info *program, size_t size, void *unused)
{
    (void)size, (void)unused;
    for (int i = 0; i < program->dlpi_phnum; i++) {
        if (program->dlpi_phdr[i].p_type != PT_GNU_EH_FRAME)
            continue;
        const int32_t *header = (void *)(program->dlpi_addr + program->dlpi_phdr[i].p_vaddr);
        const uint32_t *first = header[1] / 4 + (const uint32_t *)&header[1], *record = first;

        while (*record)
            record += 1 + *record / 4;
        image.eh_frame = first;
        image.eh_frame_size = 4 * (size_t)(record - first);
    }
    return 1;
}

static bool read_own_stack(uintptr_t address, uintptr_t *word)
{
    *word = *(const uintptr_t *)address;
    return true;
}

static void take_registers(const mcontext_t *context)
{
    frame = (struct unwind_frame){.after_call = true};
#if defined(__x86_64__)
    image.sp_register = 7;
    frame.pc = context->gregs[REG_RIP];
    frame.registers[6] = context->gregs[REG_RBP];
    frame.registers[7] = context->gregs[REG_RSP];
#elif defined(__aarch64__)
    image.sp_register = 31;
    frame.pc = context->pc;
    frame.registers[29] = context->regs[29];
    frame.registers[31] = context->sp;
#else
    (void)context;
    skip();
#endif
}

enum { DEPTH = 5 };

static NOINLINE void descend(int level, uintptr_t *returns)
{
    volatile int intact = level; /* keeps the recursion from becoming a loop */
    ucontext_t context;

    returns[level] = (uintptr_t)__builtin_return_address(0);
    if (level + 1 < DEPTH) {
        descend(level + 1, returns);
    } else {
        getcontext(&context);
        take_registers(&context.uc_mcontext);
        for (int i = level; i >= 0; i--) {
            assert_true(unwind_step(&image, &frame) && !frame.guessed);
            assert_int_equal(frame.pc, returns[i]);
        }
    }
    assert_int_equal(intact, level);
}

static void the_compilers_own_tables_lead_through_this_stack(void **state)
{
    (void)state;
    uintptr_t returns[DEPTH];

    reset();
    image.read_stack = read_own_stack;
    dl_iterate_phdr(find_own_table, NULL);
    descend(0, returns);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rules_change_through_prologue_and_epilogues),
        cmocka_unit_test(registers_come_from_the_callees_values),
        cmocka_unit_test(a_walk_crosses_stacks_and_a_trap_and_ends_at_the_outermost_frame),
        cmocka_unit_test(code_without_a_table_is_guessed_through),
        cmocka_unit_test(an_expression_is_guessed_through),
        cmocka_unit_test(a_senseless_stack_ends_the_walk),
        cmocka_unit_test(damaged_tables_are_read_within_bounds),
        cmocka_unit_test(the_compilers_own_tables_lead_through_this_stack),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
