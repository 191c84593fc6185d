/*
 * .eh_frame is a list of records. An FDE covers one function and refers back to a CIE, which holds
 * what many functions share. Both end in a small program; run as far as some pc, the two give the
 * rules that hold there. This reads what GCC emits on little-endian machines, bar expressions.
 */
#include "lib/eh_frame.h"

#include "lib/string.h"

/* The DW_CFA_ instructions. The last three have an operand in their low six bits. */
enum {
    NOP = 0x00,
    ADVANCE_LOC1 = 0x02,
    ADVANCE_LOC2 = 0x03,
    ADVANCE_LOC4 = 0x04,
    OFFSET_EXTENDED = 0x05,
    RESTORE_EXTENDED = 0x06,
    UNDEFINED = 0x07,
    SAME_VALUE = 0x08,
    REGISTER = 0x09,
    REMEMBER_STATE = 0x0a,
    RESTORE_STATE = 0x0b,
    DEF_CFA = 0x0c,
    DEF_CFA_REGISTER = 0x0d,
    DEF_CFA_OFFSET = 0x0e,
    DEF_CFA_EXPRESSION = 0x0f,
    EXPRESSION = 0x10,
    OFFSET_EXTENDED_SF = 0x11,
    DEF_CFA_SF = 0x12,
    DEF_CFA_OFFSET_SF = 0x13,
    VAL_OFFSET = 0x14,
    VAL_OFFSET_SF = 0x15,
    VAL_EXPRESSION = 0x16,
    GNU_ARGS_SIZE = 0x2e,
    ADVANCE_LOC = 0x40,
    OFFSET = 0x80,
    RESTORE = 0xc0,
    INLINE_OPERAND = 0x3f,
};

/* The DW_EH_PE_ encodings of an address. */
enum {
    POINTER_SIZED = 0x00,
    TWO_BYTES = 0x02,
    EIGHT_BYTES = 0x04,
    SIZE_MASK = 0x07,
    SIGNED = 0x08,
    PC_RELATIVE = 0x10,
    BASE_MASK = 0x70,
};

enum { WORD_BITS = 8 * sizeof(uintptr_t), NO_REGISTER = UNWIND_REGISTERS };

/* Reading past the end gives zeros and sets `failed`, so one check serves many reads. */
struct reader {
    const uint8_t *next, *end;
    bool failed;
};

struct cie {
    uintptr_t code_factor, data_factor; /* signed values wrap, here and below */
    uintptr_t return_column;
    uint8_t address_encoding;
    bool has_augmentation_data, is_signal_frame;
    struct reader program;
};

struct instruction {
    uint8_t opcode;
    uintptr_t column, operand;
};

static uint8_t read_byte(struct reader *in)
{
    if (in->next < in->end)
        return *in->next++;
    in->failed = true;
    return 0;
}

/* Little-endian groups of `step` bits: `count` whole bytes, or LEB128 if `count` is 0. */
static uintptr_t read_number(struct reader *in, unsigned count, bool is_signed)
{
    unsigned step = count ? 8 : 7, shift = 0;
    uintptr_t value = 0;
    uint8_t byte;

    do {
        byte = read_byte(in);
        if (shift < WORD_BITS)
            value |= (uintptr_t)(byte & ((1U << step) - 1)) << shift;
        shift += step;
    } while (count ? shift < 8 * count : byte & 0x80);
    if (is_signed && shift < WORD_BITS && (byte >> (step - 1) & 1))
        value |= UINTPTR_MAX << shift;
    return value;
}

static uintptr_t read_uleb(struct reader *in)
{
    return read_number(in, 0, false);
}

static uintptr_t read_sleb(struct reader *in)
{
    return read_number(in, 0, true);
}

static uintptr_t read_address(struct reader *in, unsigned encoding)
{
    uintptr_t base = (encoding & BASE_MASK) == PC_RELATIVE ? (uintptr_t)in->next : 0;
    unsigned size = encoding & SIZE_MASK;

    if ((encoding & BASE_MASK) > PC_RELATIVE || size > EIGHT_BYTES)
        in->failed = true;
    if (size == POINTER_SIZED)
        return base + read_number(in, sizeof(uintptr_t), false);
    return base + read_number(in, size < TWO_BYTES ? 0 : 1U << (size - 1), encoding & SIGNED);
}

/* Splits off the next `size` bytes. */
static struct reader read_block(struct reader *in, uintptr_t size)
{
    const uint8_t *start = in->next;

    if (size > (size_t)(in->end - start))
        in->failed = true;
    else
        in->next += size;
    return (struct reader){start, in->next, in->failed};
}

static struct reader read_record(struct reader *in)
{
    return read_block(in, read_number(in, 4, false));
}

/* Each letter after the "z" announces one item of `data`. */
static bool read_augmentation(const uint8_t *letters, struct reader data, struct cie *cie)
{
    for (; *letters; letters++) {
        if (*letters == 'R')
            cie->address_encoding = read_byte(&data);
        else if (*letters == 'S')
            cie->is_signal_frame = true;
        else if (*letters == 'P') /* this and the next serve C++ exceptions */
            read_address(&data, read_byte(&data));
        else if (*letters == 'L')
            read_byte(&data);
        else
            return false;
    }
    return !data.failed;
}

static bool read_cie(struct reader section, struct cie *cie)
{
    struct reader in = read_record(&section);
    uintptr_t id = read_number(&in, 4, false);
    uint8_t version = read_byte(&in);
    const uint8_t *letters = in.next;

    while (read_byte(&in) != '\0')
        continue;
    if (in.failed || id != 0 || (version != 1 && version != 3))
        return false;

    *cie = (struct cie){.has_augmentation_data = *letters == 'z'};
    cie->code_factor = read_uleb(&in);
    cie->data_factor = read_sleb(&in);
    cie->return_column = version == 1 ? read_byte(&in) : read_uleb(&in);
    bool understood = cie->has_augmentation_data
                          ? read_augmentation(letters + 1, read_block(&in, read_uleb(&in)), cie)
                          : *letters == '\0';
    cie->program = in;
    return understood && !in.failed;
}

/* Gives the program of the FDE that covers `pc`, its CIE, and how far into the function `pc` is. */
static bool find_fde(const uint8_t *start, size_t size, uintptr_t pc, struct cie *cie,
                     struct reader *fde, uintptr_t *distance)
{
    struct reader section = {start, start + size, false};
    const uint8_t *last_cie = NULL;
    bool cie_is_good = false;

    while (section.next < section.end && !section.failed) {
        *fde = read_record(&section);
        const uint8_t *id = fde->next;
        uintptr_t back_to_cie = read_number(fde, 4, false);

        if (back_to_cie == 0 || back_to_cie > (size_t)(id - start))
            continue;
        if (id - back_to_cie != last_cie) {
            last_cie = id - back_to_cie;
            cie_is_good = read_cie((struct reader){last_cie, section.end, false}, cie);
        }
        if (!cie_is_good)
            continue;
        *distance = pc - read_address(fde, cie->address_encoding);
        if (*distance < read_address(fde, cie->address_encoding & SIZE_MASK)) {
            if (cie->has_augmentation_data)
                read_block(fde, read_uleb(fde));
            return !fde->failed;
        }
    }
    return false;
}

/* What follows each opcode: a column or not, and then one kind of operand or none. */
enum { KNOWN = 1, COLUMN = 2, PLAIN = 4, FACTORED = 8, SIGNED_FACTORED = 16, BLOCK = 32 };

static const uint8_t operands_of[] = {
    [NOP] = KNOWN,
    [OFFSET_EXTENDED] = COLUMN | FACTORED,
    [RESTORE_EXTENDED] = COLUMN,
    [UNDEFINED] = COLUMN,
    [SAME_VALUE] = COLUMN,
    [REGISTER] = COLUMN | PLAIN,
    [REMEMBER_STATE] = KNOWN,
    [RESTORE_STATE] = KNOWN,
    [DEF_CFA] = COLUMN | PLAIN,
    [DEF_CFA_REGISTER] = COLUMN,
    [DEF_CFA_OFFSET] = PLAIN,
    [DEF_CFA_EXPRESSION] = BLOCK,
    [EXPRESSION] = COLUMN | BLOCK,
    [OFFSET_EXTENDED_SF] = COLUMN | SIGNED_FACTORED,
    [DEF_CFA_SF] = COLUMN | SIGNED_FACTORED,
    [DEF_CFA_OFFSET_SF] = SIGNED_FACTORED,
    [VAL_OFFSET] = COLUMN | FACTORED,
    [VAL_OFFSET_SF] = COLUMN | SIGNED_FACTORED,
    [VAL_EXPRESSION] = COLUMN | BLOCK,
    [GNU_ARGS_SIZE] = PLAIN,
};

/* All forms of advance come out as ADVANCE_LOC, and all operands in bytes. */
static struct instruction decode(struct reader *in, const struct cie *cie)
{
    uint8_t opcode = read_byte(in), low = opcode & INLINE_OPERAND;

    if (opcode >= RESTORE)
        return (struct instruction){RESTORE_EXTENDED, low, 0};
    if (opcode >= OFFSET)
        return (struct instruction){OFFSET_EXTENDED, low, read_uleb(in) * cie->data_factor};
    if (opcode >= ADVANCE_LOC)
        return (struct instruction){ADVANCE_LOC, 0, low * cie->code_factor};
    if (opcode >= ADVANCE_LOC1 && opcode <= ADVANCE_LOC4) {
        uintptr_t delta = read_number(in, 1U << (opcode - ADVANCE_LOC1), false);
        return (struct instruction){ADVANCE_LOC, 0, delta * cie->code_factor};
    }

    unsigned operands = opcode < sizeof(operands_of) ? operands_of[opcode] : 0;
    struct instruction step = {opcode, operands & COLUMN ? read_uleb(in) : 0, 0};

    if (operands & PLAIN)
        step.operand = read_uleb(in);
    else if (operands & (FACTORED | SIGNED_FACTORED))
        step.operand = read_number(in, 0, operands & SIGNED_FACTORED) * cie->data_factor;
    else if (operands & BLOCK)
        read_block(in, read_uleb(in));
    else if (!operands)
        in->failed = true;
    return step;
}

/* Where a column's rule is kept; -1 for one that we do not track, such as a floating-point one. */
static int index_of(const struct cie *cie, uintptr_t column)
{
    if (column < UNWIND_REGISTERS)
        return (int)column;
    return column == cie->return_column ? EXTRA_COLUMN : -1;
}

static struct register_rule make_rule(enum rule_kind kind, uintptr_t value)
{
    const intptr_t limit = 1 << 28;

    if ((intptr_t)value < -limit || (intptr_t)value >= limit)
        return (struct register_rule){RULE_UNSUPPORTED, 0};
    return (struct register_rule){kind, (int)value};
}

static void change_rule(struct register_rule *rule, struct instruction step,
                        struct register_rule initial)
{
    switch (step.opcode) {
    case OFFSET_EXTENDED:
    case OFFSET_EXTENDED_SF:
        *rule = make_rule(RULE_SAVED_AT_OFFSET, step.operand);
        break;
    case VAL_OFFSET:
    case VAL_OFFSET_SF:
        *rule = make_rule(RULE_IS_OFFSET, step.operand);
        break;
    case REGISTER:
        *rule = make_rule(step.operand < UNWIND_REGISTERS ? RULE_IN_REGISTER : RULE_UNSUPPORTED,
                          step.operand);
        break;
    case RESTORE_EXTENDED:
        *rule = initial;
        break;
    case SAME_VALUE:
        *rule = make_rule(RULE_UNCHANGED, 0);
        break;
    case UNDEFINED:
        *rule = make_rule(RULE_UNDEFINED, 0);
        break;
    case EXPRESSION:
    case VAL_EXPRESSION:
        *rule = make_rule(RULE_UNSUPPORTED, 0);
        break;
    default:
        break;
    }
}

static void change_cfa(struct frame_rules *rules, struct instruction step)
{
    bool sets_both = step.opcode == DEF_CFA || step.opcode == DEF_CFA_SF;

    if (sets_both || step.opcode == DEF_CFA_REGISTER)
        rules->cfa_register = step.column < UNWIND_REGISTERS ? (unsigned)step.column : NO_REGISTER;
    if (sets_both || step.opcode == DEF_CFA_OFFSET || step.opcode == DEF_CFA_OFFSET_SF)
        rules->cfa_offset = (intptr_t)step.operand;
    if (step.opcode == DEF_CFA_EXPRESSION)
        rules->cfa_register = NO_REGISTER;
}

/* Uses up some of the distance to the pc; false if the step would pass it. */
static bool advance(uintptr_t *distance, struct instruction step)
{
    if (step.opcode != ADVANCE_LOC)
        return true;
    if (step.operand > *distance)
        return false;
    *distance -= step.operand;
    return true;
}

/*
 * Called behind a REMEMBER_STATE. If its RESTORE_STATE comes before the pc, nothing between the two
 * matters, so we skip it all; if not, the state is never wanted back. Neither needs a copy of it.
 */
static void skip_if_restored(struct reader *program, const struct cie *cie, uintptr_t *distance)
{
    struct reader ahead = *program;
    uintptr_t left = *distance;

    for (unsigned open = 1; open > 0;) {
        struct instruction step = decode(&ahead, cie);

        if (ahead.failed || !advance(&left, step))
            return;
        open += step.opcode == REMEMBER_STATE;
        open -= step.opcode == RESTORE_STATE;
    }
    *program = ahead;
    *distance = left;
}

static bool run(struct reader *program, const struct cie *cie, uintptr_t distance,
                const struct register_rule *initial, struct frame_rules *rules)
{
    while (program->next < program->end) {
        struct instruction step = decode(program, cie);
        int index = index_of(cie, step.column);

        if (program->failed || step.opcode == RESTORE_STATE)
            return false;
        if (!advance(&distance, step))
            break;
        if (step.opcode == REMEMBER_STATE)
            skip_if_restored(program, cie, &distance);
        change_cfa(rules, step);
        if (index >= 0)
            change_rule(&rules->columns[index], step, initial[index]);
    }
    return true;
}

bool eh_frame_find(const void *eh_frame, size_t size, uintptr_t pc, struct frame_rules *rules)
{
    struct register_rule initial[UNWIND_REGISTERS + 1];
    struct cie cie = {0};
    struct reader program;
    uintptr_t distance;

    if (size == 0 || !find_fde(eh_frame, size, pc, &cie, &program, &distance))
        return false;

    memset(rules, 0, sizeof(*rules));
    rules->cfa_register = NO_REGISTER;
    rules->return_column = (unsigned)index_of(&cie, cie.return_column);
    rules->is_signal_frame = cie.is_signal_frame;
    if (!run(&cie.program, &cie, distance, rules->columns, rules))
        return false;
    memcpy(initial, rules->columns, sizeof(initial));
    return run(&program, &cie, distance, initial, rules) && rules->cfa_register != NO_REGISTER &&
           rules->columns[rules->return_column].kind != RULE_UNSUPPORTED;
}
