/* Steps from a frame to its caller's: by the tables where there are any, else by guessing. */
#include "lib/unwind.h"

#include "lib/bits.h"
#include "lib/compiler.h"
#include "lib/eh_frame.h"
#include "lib/string.h"

enum { WORD = sizeof(uintptr_t), MAX_SEARCH_WORDS = 1024 };

static bool recover(const struct unwind_image *image, const struct unwind_frame *frame,
                    const struct frame_rules *rules, unsigned column, uintptr_t *value)
{
    struct register_rule rule = rules->columns[column];
    uintptr_t cfa = frame->registers[rules->cfa_register] + (uintptr_t)rules->cfa_offset;
    uintptr_t address = cfa + (uintptr_t)(intptr_t)rule.value;

    switch (rule.kind) {
    case RULE_SAVED_AT_OFFSET:
        return address % WORD == 0 && image->read_stack(address, value);
    case RULE_IS_OFFSET:
        *value = address;
        return true;
    case RULE_IN_REGISTER:
        *value = frame->registers[rule.value];
        return true;
    case RULE_UNCHANGED:
        if (column == image->sp_register)
            *value = cfa;
        else
            *value = column < UNWIND_REGISTERS ? frame->registers[column] : 0;
        return true;
    default:
        *value = 0;
        return true;
    }
}

/* Not inlined, so that its copy of the registers is not on the stack while tables are read. */
static NOINLINE bool follow_rules(const struct unwind_image *image, struct unwind_frame *frame,
                                  const struct frame_rules *rules)
{
    uintptr_t caller[UNWIND_REGISTERS + 1];

    /* A function that has made a call no longer has its own return address in the register. */
    if (frame->after_call && rules->columns[rules->return_column].kind == RULE_UNCHANGED)
        return false;
    for (unsigned column = 0; column < ARRAY_SIZE(caller); column++) {
        if (!recover(image, frame, rules, column, &caller[column]))
            return false;
    }

    /* A trap can come from any address, even 0. */
    uintptr_t pc = caller[rules->return_column];
    if (!rules->is_signal_frame && (pc == 0 || (frame->guessed && !image->is_return_address(pc))))
        return false;

    memcpy(frame->registers, caller, sizeof(frame->registers));
    frame->pc = pc;
    frame->after_call = !rules->is_signal_frame;
    return true;
}

static bool accept_guess(const struct unwind_image *image, struct unwind_frame *frame, uintptr_t pc)
{
    if (!image->is_return_address(pc))
        return false;
    frame->pc = pc;
    frame->after_call = frame->guessed = true;
    return true;
}

static bool guess(const struct unwind_image *image, struct unwind_frame *frame)
{
    uintptr_t *sp = &frame->registers[image->sp_register];
    uintptr_t address = ALIGN_UP(*sp, WORD), word;

    if (!frame->after_call && image->link_register < UNWIND_REGISTERS &&
        accept_guess(image, frame, frame->registers[image->link_register]))
        return true;

    for (unsigned i = 0; i < MAX_SEARCH_WORDS && image->read_stack(address, &word); i++) {
        address += WORD;
        if (accept_guess(image, frame, word)) {
            *sp = address; /* right if the return address is the top word of its frame */
            return true;
        }
    }
    return false;
}

bool unwind_step(const struct unwind_image *image, struct unwind_frame *frame)
{
    /* A call that never returns may be the last instruction of its function. */
    uintptr_t pc = frame->after_call ? frame->pc - 1 : frame->pc;
    struct frame_rules rules;

    if (!eh_frame_find(image->eh_frame, image->eh_frame_size, pc, &rules))
        return guess(image, frame);
    if (rules.columns[rules.return_column].kind == RULE_UNDEFINED)
        return false;

    /* After a guess the stack pointer may be off, and then the table leads nowhere. */
    return follow_rules(image, frame, &rules) || (frame->guessed && guess(image, frame));
}
